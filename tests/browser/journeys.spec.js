// From a file to a link and to predictions: by mouse, by keys alone and by touch.

import { readFileSync } from "node:fs";

import { csvFile, makeCsv, sharedPath } from "../support/data.js";
import { expect, test } from "../support/fixtures.js";
import { drawn, modelsTable, plot } from "../support/results.js";
import { expectReproduced, linkBox, sharedLink } from "../support/sharing.js";
import { button, chooseFiles, field, goTo, headline, openTable, train, wideCsv } from "../support/site.js";

const HOUSES = csvFile("houses.csv", makeCsv());

async function expectLinkToHold(page, link, file) {
  await page.goto(link);
  await chooseFiles(page, file);
  await expectReproduced(page);
}

async function expectPredictions(page, file, rows) {
  await goTo(page, "Predict");
  await expect(page.getByRole("status", { name: "Prediction" }).locator("strong")).toHaveText(/\w/);
  await field(page, "Choose a file to predict").setInputFiles(file);
  await button(page, "Predict the file").click();
  await expect(page.getByRole("main")).toContainText(`Predicted ${rows} rows.`);
}

test("a file gives results, a link that holds, and predictions", { tag: "@firefox-smoke" }, async ({ page, freshPage }) => {
  await page.goto("./");
  await chooseFiles(page, HOUSES);
  await train(page);
  await drawn(page);
  await expect(headline(page)).toContainText("predicts price best");
  const link = await sharedLink(page);
  await expectPredictions(page, csvFile("new.csv", makeCsv({ rows: 40, seed: 2 })), 40);
  await expectLinkToHold(await freshPage(), link, HOUSES);
});

for (const [name, target, rows] of [
  ["adult.data", "column_15", "32,561"],
  ["auto-mpg.data", "column_1", "398"],
  ["housing.csv", "median_house_value", "20,640"],
  ["titanic.csv", "survived", "891"],
  ["winequality-red.csv", "quality", "1,599"],
]) {
  test(`${name} is dropped, shared and predicted`, async ({ page, freshPage }) => {
    const path = sharedPath(`data/classic/${name}`);
    test.skip(!path, "../shared is absent");
    await page.goto("./");
    await expect(headline(page)).toContainText("Machine learning");
    const dataTransfer = await page.evaluateHandle(
      ([text, name]) => {
        const dragged = new DataTransfer();
        dragged.items.add(new File([text], name));
        return dragged;
      },
      [readFileSync(path, "utf8"), name],
    );
    await page.getByRole("main").dispatchEvent("drop", { dataTransfer });
    await field(page, "Target").selectOption(target);
    await train(page);
    await expect(headline(page)).toContainText(`predicts ${target} best`);
    const link = await sharedLink(page);
    await expectPredictions(page, path, rows);
    await expectLinkToHold(await freshPage(), link, path);
  });
}

/** Fails if the control is further than `mostPresses` away, or shows no sign of the focus. */
async function tabTo(control, mostPresses, key = "Tab") {
  await expect(control).toBeAttached();
  for (let press = 0; press < mostPresses; press++) {
    await control.page().keyboard.press(key);
    if (!(await control.evaluate((element) => element === document.activeElement))) continue;
    const outlines = await control.evaluate((it) => [it, it.parentElement].map((own) => getComputedStyle(own).outlineStyle));
    return expect(outlines).toContain("solid");
  }
  throw new Error(`${mostPresses} presses of ${key} did not reach ${control}`);
}

test("keys alone lead from a file to a link on the clipboard", async ({ page, context, freshPage }) => {
  await context.grantPermissions(["clipboard-read", "clipboard-write"]);
  const { keyboard } = page;
  // Playwright takes a moment to start catching choosers, and a key press would overtake it.
  const chooser = page.waitForEvent("filechooser");
  await page.goto("./");
  await tabTo(page.getByLabel("Choose files"), 5);
  await keyboard.press("Enter");
  await (await chooser).setFiles(HOUSES);
  await tabTo(field(page, "Target"), 3);
  await keyboard.type("area");
  await tabTo(button(page, "Train"), 1);
  await keyboard.press("Enter");
  await expect(headline(page)).toContainText("predicts area best", { timeout: 60_000 });
  await drawn(page);
  await tabTo(button(page, "Share"), 1, "Shift+Tab");
  await keyboard.press("Enter");
  await expect(linkBox(page)).toBeVisible();
  await tabTo(button(page, "Copy"), 6);
  await keyboard.press("Enter");
  await expect.poll(() => page.evaluate(() => navigator.clipboard.readText())).toContain("#/link/");
  await keyboard.press("Escape");
  await expect(button(page, "Share")).toBeFocused();
  await expectLinkToHold(await freshPage(), await page.evaluate(() => navigator.clipboard.readText()), HOUSES);
});

test("Tab gets past a wide table", async ({ page }) => {
  await openTable(page, wideCsv(200));
  await page.getByRole("group", { name: "Scroll with the arrow keys" }).focus();
  // Each column in view has a type and a sort button.
  await tabTo(field(page, "Find column"), 12);
});

test.describe("on a phone", () => {
  test.use({ hasTouch: true, isMobile: true, viewport: { width: 360, height: 740 }, permissions: ["clipboard-read", "clipboard-write"] });

  test("taps alone lead from a file to a link on the clipboard", async ({ page, freshPage }) => {
    await page.goto("./");
    const [chooser] = await Promise.all([page.waitForEvent("filechooser"), page.getByLabel("Choose files").tap()]);
    await chooser.setFiles(HOUSES);
    await button(page, "Train").tap();
    await expect(modelsTable(page)).toContainText("Best", { timeout: 60_000 });
    await button(page, "Linear regression").tap();
    await expect(page.getByRole("heading", { name: "Linear regression in detail" })).toBeVisible();
    await drawn(page);
    await plot(page, "Residuals").tap();
    await expect(page.getByRole("heading", { name: /test rows with an error from/ })).toBeInViewport();
    await button(page, "Share").tap();
    await button(page, "Copy").tap();
    await expect.poll(() => page.evaluate(() => navigator.clipboard.readText())).toContain("#/link/");
    await button(page, "Close").tap();
    await expect(page.getByRole("dialog")).toBeHidden();
    await expectLinkToHold(await freshPage(), await page.evaluate(() => navigator.clipboard.readText()), HOUSES);
  });
});
