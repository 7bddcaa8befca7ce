// The lessons, and presenter mode.

import { readFileSync } from "node:fs";
import { join } from "node:path";

import { DIST } from "../../scripts/static-server.js";
import { expectAccessible } from "../support/access.js";
import { sharedPath } from "../support/data.js";
import { expect, test } from "../support/fixtures.js";
import { kernelwood } from "../support/native.js";
import { expectReproduced, savedState, sharedLink } from "../support/sharing.js";
import { button, chooseFiles, enter, field, goTo, headline, train } from "../support/site.js";
import { HOUSES, LESSONS, lessonCard, lessonPanel, onDisk, settledStep } from "../support/teaching.js";

const [PLANT, KERNELS, , BIRDS, OVERFITTING] = LESSONS;

async function start(page, lesson) {
  await lessonCard(page, lesson.title).click();
  await settledStep(page, lesson.steps[0]);
}

async function next(page, lesson, step) {
  await button(page, "Next step").click();
  await settledStep(page, lesson.steps[step]);
}

/** Its words must be those that the command line gets from its own runs. */
async function takeWhole(page, lesson) {
  const { steps } = await kernelwood(["lesson", lesson.path], 1);
  await start(page, lesson);
  for (const [number, { paragraphs }] of steps.entries()) {
    if (number > 0) await next(page, lesson, number);
    await lessonPanel(page).getByText("Show the answer").click();
    const shown = await lessonPanel(page).locator("[aria-live] p").allInnerTexts();
    expect(shown).toEqual(paragraphs.map((text) => text.replace(/^(Notice|Try|Question|Answer): |\*\*|`/g, "")));
    if (lesson === BIRDS && number === steps.length - 1) {
      await button(page, "Predict the file").click();
      await expect(page.getByRole("status", { name: "Outcome" })).toContainText("Predicted 200 rows.");
    } else {
      await expect(page.locator("main").locator("figure, table").first()).toBeVisible();
    }
    const isSimulated = [PLANT, KERNELS, BIRDS].includes(lesson);
    await expect(lessonPanel(page)).toContainText(isSimulated ? "Simulated data" : "(CC0)");
    expect((await page.title()).includes("(simulated)")).toBe(isSimulated);
  }
  await button(page, "Finish").click();
  await expect(lessonCard(page, "Find the column")).toBeVisible();
}

test.describe("after one visit", () => {
  test.use({ serviceWorkers: "allow", isolated: false, basePath: "/course/" });

  test("every lesson runs to its end with the server stopped", async ({ page, server }) => {
    await page.goto("./");
    await expect(page.getByText("Works offline")).toBeVisible();
    await server.close();
    await page.reload();
    for (const lesson of LESSONS) await takeWhole(page, lesson);
  });
});

test("every lesson runs to its end from the single file", { tag: "@firefox" }, async ({ page, server }, info) => {
  await server.close();
  await page.goto(onDisk(info, "copy.html", readFileSync(join(DIST, "kernelwood.html"))));
  for (const lesson of LESSONS) await takeWhole(page, lesson);
});

test("the real power plant gives the course's number, and another file simply opens", async ({ page }) => {
  test.skip(!sharedPath("data/ccpp/CCPP.csv"), "../shared is absent");
  await page.goto("./#/lesson/power-plant");
  await settledStep(page, PLANT.steps[0]);
  await next(page, PLANT, 1);
  await chooseFiles(page, sharedPath("data/ccpp/CCPP.csv"));
  await expect(lessonPanel(page)).toContainText("Its RMSE is 4.43 MW");
  await expect(page.getByText(/simulated/i).filter({ visible: true })).toHaveCount(0);
  await next(page, PLANT, 2);
  await expect(lessonPanel(page)).toContainText("On CCPP.csv.");
  await chooseFiles(page, HOUSES);
  await expect(headline(page)).toContainText("500 rows");
  await expect(lessonPanel(page)).toBeHidden();
});

test("the kernels' real files are taken one at a time, in any order", async ({ page }) => {
  test.skip(!sharedPath("data/smhi"), "../shared is absent");
  await page.goto("./");
  await start(page, KERNELS);
  await chooseFiles(page, sharedPath("data/smhi/stations-latin1.csv"));
  await expect(lessonPanel(page)).toContainText("Now choose the file of the readings.");
  await field(page, "Use the real data").setInputFiles(sharedPath("data/smhi/temperature-readings.csv"));
  await expect(lessonPanel(page)).toContainText("On temperature-readings.csv and stations-latin1.csv.");
  await next(page, KERNELS, 1);
  await expect(lessonPanel(page)).toContainText("the product predicts 18.7 °C");
});

test("a step keeps its own numbers through an experiment and a reload, and its link needs no file", async ({ page, freshPage }) => {
  await page.goto("./");
  await start(page, OVERFITTING);
  await next(page, OVERFITTING, 1);
  const figures = () => lessonPanel(page).locator("b").allInnerTexts();
  const own = await figures();
  await goTo(page, "Models");
  await enter(field(page, "Seed"), "99");
  await train(page);
  await expect(lessonPanel(page)).toContainText("You have changed the recipe.");
  await expect(savedState(page)).toHaveText("Saved");
  await page.reload();
  await settledStep(page, OVERFITTING.steps[1]);
  expect(await figures()).toEqual(own);
  await button(page, "Reset the step").click();
  await expect(lessonPanel(page)).not.toContainText("You have changed");

  const [link, other] = [await sharedLink(page), await freshPage()];
  await other.goto(link);
  await button(other, "Run it again").click();
  await expectReproduced(other);
  expect((await kernelwood(["verify", link], 1)).reproduced).toBe(true);
});

test("steps may be pressed through faster than they train, and an unknown lesson is said", async ({ page }) => {
  await page.goto("./#/lesson/sea-level-pressure");
  for (const label of ["Next step", "Next step", "Next step", "Back"]) await button(page, label).click();
  await settledStep(page, LESSONS[2].steps[2]);
  await expect(page.getByText("Time leakage", { exact: true })).toBeVisible();
  await page.goto("./#/lesson/none");
  await expect(page.getByRole("alert")).toContainText('There is no lesson "none".');
});

test("presenter mode enlarges words and charts, whose bars still answer the pointer", async ({ page }) => {
  await page.setViewportSize({ width: 1920, height: 1080 });
  await page.goto("./");
  await start(page, PLANT);
  await next(page, PLANT, 1);
  const plot = page.getByRole("figure", { name: "Residuals" }).locator(".sheet");
  // A redrawn chart replaces its labels, so one is found and measured in the same turn of the page.
  const labelHeight = () => plot.evaluate((sheet) => sheet.querySelector("text").getBoundingClientRect().height);
  const heights = async () => [await labelHeight(), (await button(page, "Next step").boundingBox()).height];
  const middleBar = async () => {
    await plot.scrollIntoViewIfNeeded();
    const { x, y, width, height } = await plot.boundingBox();
    await page.mouse.move(x + 0.55 * width, y + 0.7 * height);
    const readout = await plot.locator(".readout").boundingBox();
    expect(Math.abs(readout.x - x - 0.55 * width)).toBeLessThan(0.15 * width);
  };
  await expect(plot.locator("text").first()).toBeVisible();
  const before = await heights();
  await button(page, "Present").click();
  await expect.poll(async () => (await heights()).every((height, index) => height > 1.4 * before[index])).toBe(true);
  await expect(middleBar).toPass();
  await expect(button(page, "Next step")).toBeVisible();
  await expectAccessible(page);
  await page.keyboard.press("PageDown");
  await settledStep(page, PLANT.steps[2]);
  await button(page, "Leave the lesson").click();
  await expect(page.locator("body")).not.toHaveAttribute("data-presenting");
});

test("a lesson is accessible on a phone, in the dark", async ({ page }) => {
  await page.setViewportSize({ width: 360, height: 740 });
  await page.emulateMedia({ colorScheme: "dark" });
  await page.goto("./");
  await expect(lessonCard(page, PLANT.title)).toBeVisible();
  await expectAccessible(page);
  await start(page, PLANT);
  await expectAccessible(page);
});
