// The page says only what is so of the open analysis, and does only what was meant.

import { csvFile, makeCsv } from "../support/data.js";
import { expect, test } from "../support/fixtures.js";
import { islandReadings, mapFigure, readingsCsv } from "../support/predict.js";
import { beginStep, previewStatus, stepList } from "../support/prepare.js";
import { drawn, figure, modelsTable, openRecipe, showResults, tableOf } from "../support/results.js";
import { button, chooseFiles, enter, field, goTo, headline, modelCard, openTable, train } from "../support/site.js";
import { LESSONS, lessonCard, lessonPanel, settledStep } from "../support/teaching.js";

const detail = (page) => page.getByRole("heading", { name: "in detail" });

test("another target or other data starts from the best model, with its own runs", async ({ page }) => {
  await showResults(page, { models: [{ kind: "linear" }] });
  await button(modelsTable(page), "Baseline").click();
  await goTo(page, "Data");
  await field(page, "Target").selectOption("area");
  await train(page);
  await expect(detail(page)).toHaveText("Linear regression in detail");
  await button(modelsTable(page), "Baseline").click();
  await chooseFiles(page, csvFile("other.csv", tableOf("x,sold", 80, (row) => [row, row > 30 ? "yes" : "no"])));
  await expect(field(page, "Target")).toHaveValue("sold");
  await train(page);
  const best = await modelsTable(page).getByRole("rowheader").filter({ hasText: "Best" }).getByRole("button").innerText();
  await expect(detail(page)).toHaveText(`${best} in detail`);
  await expect(modelsTable(page)).toContainText("Logistic regression");
  await expect(page.getByRole("table", { name: "Earlier runs" })).toBeHidden();
  await button(page, "Undo").click();
  await expect(detail(page)).toHaveText("Baseline in detail");
});

test("a double click acts once", async ({ page }) => {
  await openRecipe(page, { steps: ["age > 1", "age > 2", "age > 3"].map((sql) => ({ op: "filter", sql })) });
  await goTo(page, "Prepare");
  await button(page, "Move step 1 down").dblclick();
  await expect(stepList(page)).toContainText(["age > 2", "age > 1", "age > 3"]);
  await button(page, "Remove step 1").dblclick();
  await expect(stepList(page)).toContainText(["age > 1", "age > 3"]);
  await button(page, "Undo").dblclick();
  await expect(stepList(page)).toContainText(["age > 1", "age > 2", "age > 3"]);
});

test("a number with a comma is not guessed at, and a grid can be emptied", async ({ page }) => {
  await openTable(page);
  await goTo(page, "Models");
  const card = modelCard(page, "forest");
  await enter(field(card, "Trees"), "1,500");
  await expect(card.getByRole("alert")).toHaveText("For one value write 1500. For two, write 1, 500.");
  await enter(field(card, "Trees"), "10, 20, 30");
  await field(card, "Trees").press("Backspace");
  await expect(card.locator(".chip")).toHaveText(["10", "20"]);
  await button(card, "Clear").click();
  await expect(field(card, "Trees")).toHaveValue("100");

  await goTo(page, "Prepare");
  const form = await beginStep(page, "Sample rows");
  await field(form, "Rows").fill("1,5");
  await expect(previewStatus(page)).toContainText("as a whole number");
  await field(form, "Rows").fill("1,500");
  await expect(previewStatus(page)).toContainText("Removes no rows");
});

test("Predict has no map for houses, answers a table before training, and starts from a typical row", async ({ page }) => {
  const cabins = tableOf("fare,cabin,y", 200, (row) => [row % 37, row % 5 ? "" : `C${row % 3}`, (row % 37) * 2 + (row % 3)]);
  await openRecipe(page, { target: "y", models: [{ kind: "forest" }] }, cabins);
  await goTo(page, "Predict");
  await expect(headline(page)).toContainText("no model to predict with yet");
  await expect(button(page, "Kernel map")).toBeHidden();
  await page.evaluate((text) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], "next.csv"));
    dispatchEvent(new DragEvent("drop", { dataTransfer }));
  }, cabins);
  await expect(page.getByText('"next.csv" waits for one.')).toBeVisible();
  await train(page);
  await goTo(page, "Predict");
  await expect(button(page, "Predict the file")).toBeVisible();
  await expect(field(page.getByRole("region", { name: "One row" }), "cabin")).toHaveValue("");
  await expect(page.getByRole("main")).toContainText("A leaf of few rows can reveal their target");
  await expect(page.getByRole("main")).not.toContainText("holds no training rows");
});

test("an equation gives a date its unit and origin", async ({ page }) => {
  const days = tableOf("day,y", 28, (row) => [`2024-02-${String(row + 1).padStart(2, "0")}`, row + (row % 3)]);
  await showResults(page, { target: "y", models: [{ kind: "linear" }] }, days);
  await button(page, "Equation").click();
  await expect(page.getByText("day counts days since 1 January 1970.")).toBeVisible();
});

test("one warning stands before the charts, of which a tuned model's first is its validation curve", async ({ page }) => {
  const leaky = makeCsv({ gaps: 0.05 }).replace(/^(.*,)(.+)$/gm, (line, _, price) => `${line},${price === "price" ? "tax" : price / 8}`);
  await showResults(page, { models: [{ kind: "tree", grid: { max_depth: [1, 2] } }] }, leaky);
  const checks = page.getByRole("region", { name: "Checks" });
  await expect(checks.locator(".notice:visible")).toHaveText([/Target leakage/]);
  await expect(checks).toContainText(/\d more warning/);
  await expect(page.getByRole("figure").getByRole("heading")).toContainText(["Validation curve", "Residuals", "Share of rows"]);
  await expect(page.getByRole("figure").first()).toHaveAccessibleName("Validation curve");
  await drawn(page);
  await expect(figure(page, "Residuals")).toBeVisible();
});

test("at 1280 × 800 the map, the curve and the sliders are in view together", async ({ page }) => {
  await page.setViewportSize({ width: 1280, height: 800 });
  await openTable(page, readingsCsv(islandReadings(600)), "readings.csv");
  await goTo(page, "Predict");
  const sliders = page.getByRole("slider", { name: /width$/ });
  await expect(sliders).toHaveCount(3);
  for (const part of [mapFigure(page).locator(".sheet"), page.getByRole("application", { name: "Enter opens one" }), ...(await sliders.all())]) {
    await expect(part).toBeInViewport({ ratio: 0.99 });
  }
});

for (const [width, height] of [[1024, 768], [1280, 800]]) {
  test(`presenting at ${width} × ${height} keeps Next step in view, and a clicker passes a slider by`, async ({ page }) => {
    await page.setViewportSize({ width, height });
    const { title, steps } = LESSONS[1];
    await page.goto("./");
    await lessonCard(page, title).click();
    await button(page, "Present").click();
    const slider = page.getByRole("slider").first();
    for (const step of steps.slice(0, -1)) {
      await settledStep(page, step);
      await expect(button(lessonPanel(page), "Next step")).toBeInViewport({ ratio: 0.99 });
      if (await slider.isVisible()) await slider.focus();
      await page.keyboard.press("PageDown");
    }
    await settledStep(page, steps.at(-1));
  });
}

test("on a phone the Guide is reached from an analysis, and long names keep their ends", async ({ page }) => {
  await page.setViewportSize({ width: 360, height: 740 });
  const name = "average_monthly_household_electricity_consumption_kwh";
  await openTable(page, tableOf(`${name}_2023,at,y`, 30, (row) => [row, `2024-02-03 14:05:${10 + row}`, row % 7]));
  await expect(page.locator(".profile strong").first()).toHaveText(/^average.*….*2023$/);
  const cell = page.getByRole("cell", { name: "2024-02-03 14:05:10" });
  expect(await cell.evaluate((it) => it.scrollWidth - it.clientWidth)).toBe(0);
  await page.getByRole("link", { name: "Guide" }).click();
  await expect(page).toHaveURL(/#\/guide/);
});
