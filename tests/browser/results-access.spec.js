// Results meets WCAG 2.2 AA as far as axe-core can tell, fits the screen, and copes with awkward data.

import { expectAccessible } from "../support/access.js";
import { makeCsv, seededRandom } from "../support/data.js";
import { expect, test } from "../support/fixtures.js";
import { drawn, figure, modelsTable, plot, readout, showResults, tableOf } from "../support/results.js";
import { button, field, headline } from "../support/site.js";

const LONG = "a_name_with_no_spaces_".repeat(5);
const CHARTS = ["Residuals", "Share of rows by error", "Predicted against actual", "Error against a feature"];

for (const [colorScheme, width] of [
  ["light", 1920],
  ["light", 860],
  ["dark", 360],
]) {
  test(`${colorScheme}, ${width} px wide, with long names`, async ({ page }) => {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height: 800 });
    const text = makeCsv({ gaps: 0.1 }).replace("area", `${LONG}1`).replace("price", `${LONG}2`);
    const tree = { name: LONG, kind: "tree", grid: { max_depth: [1, 2], min_leaf_rows: [1, 5], max_bins: [32, 255] } };
    await showResults(page, { target: `${LONG}2`, models: [{ kind: "linear" }, tree] }, text);
    await button(page, LONG).click();
    await page.getByRole("button", { name: /^Add/ }).first().click();
    await field(page, "Compare run 1").check();
    await drawn(page);
    await button(figure(page, "Residuals"), "Download or relabel").click();
    for (const key of ["Home", "Enter"]) await plot(page, "Share of rows by error").press(key);
    await plot(page, /Grid search|Validation curve/).press("End");
    await expectAccessible(page);

    await button(page, "Full digits").click();
    await button(page, "Tree").click();
    await drawn(page);
    await expectAccessible(page);

    await button(page, "Linear regression").click();
    await button(page, "Undo").click();
    await expect(page.getByText("Outdated")).toBeVisible();
    await expectAccessible(page);
  });
}

test("a phone leaves out the lesser columns until asked, and charts follow the width", async ({ page }) => {
  await showResults(page);
  await page.setViewportSize({ width: 360, height: 800 });
  const headings = modelsTable(page).getByRole("columnheader");
  await expect(headings).toHaveText(["Model", "Cross-validated RMSE", "Test RMSE", "Test R²"]);
  await expect(headings.last()).toBeInViewport({ ratio: 1 });
  await expect.poll(async () => (await figure(page, "Residuals").getByRole("img").boundingBox())?.width).toBe(298);
  await button(page, "All columns").click();
  await expect(headings).toHaveCount(9);
  await expect(headings.filter({ hasText: "Out-of-bag RMSE" })).toHaveCount(1);
});

const random = seededRandom(8);
const scaled = (scale) => tableOf("x,price", 200, (index) => [index * scale, (index + 30 * random()) * scale]);
const steps = (rows) => tableOf("x,price", rows, (index) => [index % 3, 8 * (index % 3)]);
const line = tableOf("x,price", 10, (index) => [index, 2 * index + 1]);
const ONE_TEST_ROW = { split: { kind: "random", test: 0.1 } };

for (const [name, keys, text, verdict] of [
  ["a perfect fit", { ...ONE_TEST_ROW, models: [{ kind: "linear" }] }, line, /exactly right on every scored row,/],
  ["a fit that is perfect but for rounding", { models: [{ kind: "tree" }] }, steps(100), /exactly right on every/],
  ["ten rows, one of them for the test", ONE_TEST_ROW, makeCsv({ rows: 10 }), /at an RMSE of \d/],
  ["scores with no value", { ...ONE_TEST_ROW, metric: "r2", folds: { kind: "random", count: 9 } }, steps(10), /no R²/],
  ["values near 1e-9", {}, scaled(1e-11), /at an RMSE of \d\.\de−1\d/],
  ["values near 1e12", {}, scaled(1e10), /at an RMSE of \d\.\de1\d/],
]) {
  test(`every chart is drawn and read out for ${name}`, async ({ page }) => {
    await showResults(page, keys, text);
    await expect(headline(page)).toHaveText(verdict);
    for (const chart of CHARTS) {
      await plot(page, chart).press("End");
      await expect(readout(page, chart)).toHaveText(/\d rows?|Row \d/);
    }
    expect(await page.locator("main").innerHTML()).not.toMatch(/NaN|\binf\b/);
    await expect(page.getByRole("alert")).toHaveCount(0);
  });
}
