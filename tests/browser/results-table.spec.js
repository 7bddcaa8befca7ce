// The verdict, the Models table, training as it goes, grids and earlier runs.

import { makeCsv, seededRandom } from "../support/data.js";
import { expect, test } from "../support/fixtures.js";
import * as results from "../support/results.js";
import { button, enter, field, goTo, headline, modelCard, savedRecipe, train } from "../support/site.js";

const { drawn, figure, modelsTable, numberIn, plot, readout, records, saved, savedJson, savedReport } = results;
const { TITLES, openRecipe, savedChart, showResults, tableOf } = results;
const names = (page) => modelsTable(page).getByRole("button");

test("the table and the verdict agree with the report", async ({ page }) => {
  await showResults(page);
  const report = await savedReport(page);
  const ranked = report.models.toSorted((a, b) => a.cv.mean - b.cv.mean);
  await expect(names(page)).toHaveText(ranked.map(({ name }) => TITLES[name]));
  await expect(modelsTable(page).getByRole("row").filter({ hasText: "Best" })).toContainText(TITLES[ranked[0].name]);
  const [error, guess] = [ranked[0], report.models[0]].map(({ test }) => test.rmse.toFixed(0));
  await expect(headline(page)).toContainText(`predicts price best. It is at an RMSE of ${error}, against ${guess} `);

  await button(page, "Full digits").click();
  await expect(page.getByText(report.digest)).toBeVisible();
  for (const [index, { cv, train, test, intervals }] of ranked.entries()) {
    const cells = await modelsTable(page).locator("tbody tr").nth(index).getByRole("cell").allTextContents();
    const shown = [...cells[0].split("±"), ...cells.slice(1, 6).flatMap((cell) => cell.split("–"))].map(numberIn);
    const { low, high } = intervals.find(({ metric }) => metric === "rmse");
    const scores = [cv.mean, cv.sd, train.rmse, test.rmse, low, high, test.mae, test.r2];
    expect(shown).toEqual(scores.map((score) => Number(score.toPrecision(8))));
  }
});

test("a row is chosen by mouse or keyboard, and the charts follow", async ({ page }) => {
  await showResults(page);
  const { models } = await savedReport(page);
  const expectShown = async (name) => {
    await expect(page.getByRole("heading", { name: `${TITLES[name]} in detail` })).toBeVisible();
    const r2 = models.find((model) => model.name === name).test.r2.toFixed(3);
    await expect(figure(page, "Predicted against actual")).toContainText(`R² is ${r2}.`);
  };
  await modelsTable(page).getByRole("row", { name: "forest" }).getByRole("cell").last().click();
  await expectShown("forest");
  await button(page, "Linear regression").press("Enter");
  await expectShown("linear");
  await expect(button(page, "Linear regression")).toBeFocused();
});

test("no model is called best when none beats the baseline", async ({ page }) => {
  const random = seededRandom(5);
  const noise = tableOf("x,price", 300, () => [random(), random()]);
  await showResults(page, { models: [{ kind: "forest" }] }, noise);
  await expect(headline(page)).toContainText("No model beats guessing the mean of price.");
  await expect(names(page)).toHaveText(["Baseline", "Random forest"]);
  await expect(modelsTable(page)).not.toContainText("Best");
});

test("with no test rows and no folds, the page says what the scores are worth", async ({ page }) => {
  await showResults(page, { split: { kind: "none" }, folds: { kind: "none" } });
  await expect(headline(page)).toContainText("is untested on new rows");
  await expect(modelsTable(page)).not.toContainText(/Test|Cross-validated/);
  await expect(page.getByRole("table", { name: "Training rows" })).toHaveAttribute("aria-rowcount", "501");
});

test("rows appear as models finish, and stay when the run is cancelled", async ({ page }) => {
  const models = [{ kind: "linear" }, { kind: "boosting", params: { trees: 100_000 } }];
  await openRecipe(page, { models }, makeCsv({ rows: 5000 }));
  await goTo(page, "Results");
  await expect(headline(page)).toHaveText("There are no results yet.");
  await button(page, "Train").click();
  await expect(names(page)).toHaveText(["Linear regression", "Baseline"]);
  await expect(page.getByRole("progressbar")).toBeVisible();
  await button(page, "Cancel").click();
  await expect(headline(page)).toHaveText("Training stopped after 1 of 2 models.");
  await drawn(page);
  await expect(figure(page, "Residuals").getByRole("img")).toHaveAccessibleName(/on 1,000 test rows/);
});

test("a curve warns once that its winner is on the edge, and the button widens the grid", async ({ page }) => {
  await showResults(page, { models: [{ kind: "tree", grid: { max_depth: [2, 1] } }] });
  const { grid, grid_edges: edges } = (await savedReport(page)).models[1];
  await expect(page.getByText(/edge|most you tried/)).toHaveCount(2);
  await plot(page, "Validation curve").press("End");
  await expect(readout(page, "Validation curve")).toContainText("the best Maximum depth = 2");
  expect(numberIn(await readout(page, "Validation curve").textContent())).toBeCloseTo(grid[0].mean, 1);

  await button(page, `Add ${edges[0].beyond.join(" and ")}`).click();
  await expect(figure(page, "Validation curve")).toContainText("Best of 4 settings");
  expect((await savedRecipe(page)).models[0].grid.max_depth).toEqual([1, 2, ...edges[0].beyond]);
});

test("a heat map shows any two parameters, at the winner's value of the third", async ({ page }) => {
  const grid = { max_depth: [null, 2], features_per_split: ["all", 1], trees: [2, 5, 9] };
  await showResults(page, { models: [{ kind: "forest", grid }] });
  const forest = (await savedReport(page)).models[1];
  await expect(figure(page, "Grid")).toContainText(`Shown at Trees = ${forest.params.trees}.`);
  await field(figure(page, "Grid"), "Down").selectOption("trees");
  await expect(figure(page, "Grid").getByRole("img")).toHaveAccessibleName(/heat map .* at 6 settings/);

  for (const key of ["Home", "ArrowRight", "ArrowDown"]) await plot(page, "Grid").press(key);
  const { features_per_split: held } = forest.params;
  await expect(readout(page, "Grid")).toContainText(`Maximum depth = no limit, Features per split = ${held}, Trees = 5`);
  const isCell = ({ params }) => params.max_depth === null && params.features_per_split === held && params.trees === 5;
  expect(numberIn(await readout(page, "Grid").textContent())).toBeCloseTo(forest.grid.find(isCell).mean, 1);
  const means = records(await savedChart(page, "Grid", "CSV")).map((point) => point.rmse_mean);
  expect(means).toEqual(forest.grid.map(({ mean }) => mean));
});

test("an edit outdates the results, and runs are compared, downloaded and restored", async ({ page }) => {
  await showResults(page, { models: [{ kind: "tree" }] });
  const first = await savedReport(page);
  const firstFinding = await figure(page, "Residuals").locator("figcaption > p").textContent();
  const edit = async (change) => {
    await goTo(page, "Models");
    await change();
    await goTo(page, "Results");
    await expect(page.getByText("Outdated")).toBeVisible();
  };
  await edit(() => enter(field(modelCard(page, "tree"), "Maximum depth"), "1"));
  await expect(figure(page, "Residuals")).toContainText(firstFinding);
  await train(page);
  await expect(page.getByText("Outdated")).toBeHidden();
  await expect(modelsTable(page)).toContainText("depth 1");

  const comparison = page.getByRole("table", { name: "Comparison" });
  await field(page, "Compare run 1").check();
  await expect(comparison.getByRole("row", { name: "Decision tree: Maximum depth" }).getByRole("cell")).toHaveText(["1", "5"]);
  await expect(page.getByText("not comparable")).toBeHidden();

  await edit(() => enter(field(page, "Seed"), "2"));
  await train(page);
  await field(page, "Compare run 2").check();
  await expect(page.getByText("The scores of runs 3 and 2 are not comparable")).toBeVisible();
  await expect(comparison.getByRole("row", { name: "Seed" }).getByRole("cell")).toHaveText(["2", "1"]);

  expect(await savedJson(button(page, "Download the JSON report of run 1"))).toEqual(first);
  expect((await savedJson(button(page, "Download the recipe of run 3"))).seed).toBe(2);
  const lines = String(await saved(button(page, "Download all runs"))).split("\n");
  expect(lines[2]).toContain(`,rmse,${first.models[1].cv.mean},`);

  await button(page, "Restore run 1").click();
  await expect(modelsTable(page)).toContainText("depth 5");
  await expect(figure(page, "Residuals")).toContainText(firstFinding);
  await expect(page.getByText("Outdated")).toBeHidden();
  expect((await savedRecipe(page)).seed).toBe(1);
});
