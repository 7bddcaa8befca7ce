// Classification on the site, from choosing a target to reading the results.

import { expectAccessible } from "../support/access.js";
import { seededRandom } from "../support/data.js";
import { expect, test } from "../support/fixtures.js";
import {
  drawn,
  figure,
  modelsTable,
  openRecipe,
  plot,
  records,
  saved,
  savedChart,
  savedReport,
  showResults,
  tableOf,
} from "../support/results.js";
import { button, field, goTo, headline, modelCard, openTable, savedRecipe, train, wideCsv } from "../support/site.js";

/** Simulated rows whose class follows x, with some noise. */
function classesCsv(names, rows = 400) {
  const random = seededRandom(3);
  return tableOf("x,z,kind", rows, () => {
    const x = random();
    return [x.toFixed(3), random().toFixed(3), names[Math.floor((0.7 * x + 0.3 * random()) * names.length)]];
  });
}

const ONE_FOREST = { target: "kind", models: [{ kind: "forest", params: { trees: 20 } }] };
const listedRows = async (page) => records(await saved(button(page, "Download rows")));

test("cells, slices and the threshold list the rows that the report counts", async ({ page }) => {
  await showResults(page, ONE_FOREST, classesCsv(["no", "yes"]));
  const { test: scores, oob } = (await savedReport(page)).models[1];
  await expect(headline(page)).toContainText(`right on ${Math.round(100 * scores.accuracy)}`);
  await expect(modelsTable(page)).toContainText(oob.accuracy.toFixed(3));

  for (const key of ["Home", "ArrowRight", "Enter"]) await plot(page, "Confusion matrix").press(key);
  await drawn(page);
  const confused = await listedRows(page);
  expect(confused).toHaveLength(scores.confusion[0][1]);
  expect(new Set(confused.map((row) => `${row.kind} ${row.prediction}`))).toEqual(new Set(["no yes"]));

  for (const key of ["Home", "Enter"]) await plot(page, "Right and wrong by class").press(key);
  await drawn(page);
  expect(await listedRows(page)).toHaveLength(scores.confusion[0][0]);

  await button(page, "Show all 80").click();
  await drawn(page);
  const isFlagged = (row) => row.kind === "yes" && row.prediction === "yes" && row.probability > 0.82;
  const flagged = (await listedRows(page)).filter(isFlagged);
  await field(page, "Threshold").fill("0.82");
  const found = page.getByRole("table", { name: "Flagged rows" }).getByRole("button").first();
  await expect(found).toHaveText(String(flagged.length));
  await found.click();
  await drawn(page);
  expect(await listedRows(page)).toEqual(flagged);

  const curve = records(await savedChart(page, "ROC curve", "CSV"));
  const [x, y] = ["false_positive_rate", "true_positive_rate"];
  const strips = curve.slice(1).map((to, at) => ((to[x] - curve[at][x]) * (to[y] + curve[at][y])) / 2);
  expect(strips.reduce((sum, strip) => sum + strip)).toBeCloseTo(scores.auc, 9);
});

for (const [colorScheme, width] of [
  ["light", 1280],
  ["dark", 360],
]) {
  test(`many classes with awkward names, ${colorScheme}, ${width} px wide`, async ({ page }) => {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height: 800 });
    const names = ["<img src=x>", "a_long_name_with_no_spaces_".repeat(4), "=1+1", ..."abcdefghi"];
    await showResults(page, { target: "kind", models: [{ kind: "tree" }, { kind: "linear" }] }, classesCsv(names));
    await expect(figure(page, "Right and wrong by class")).toContainText("<img src=x>");
    expect(String(await savedChart(page, "Confusion matrix", "CSV"))).not.toMatch(/(^|,)=1/m);
    await expectAccessible(page);
    for (const [model, view] of [
      ["Decision tree", "Tree"],
      ["Logistic regression", "Equation"],
    ]) {
      await button(page, model).click();
      await button(page, view).click();
      await drawn(page);
      await expectAccessible(page);
    }
    await goTo(page, "Predict");
    await expect(page.getByRole("status", { name: "Prediction" }).getByRole("listitem")).toHaveCount(6);
    await expectAccessible(page);
  });
}

const COUNTS = tableOf("x,birds", 300, (row) => [row, row % 25 === 0 ? "X" : Math.max(0, (row % 40) - 15)]);

for (const [offer, task, target] of [
  ["Replace the word", "regression", "birds"],
  ["Predict whether it is above a value", "classification", "birds_above_0"],
]) {
  test(`counts with an X among them are offered "${offer}"`, async ({ page }) => {
    await openTable(page, COUNTS);
    await page.getByLabel("Target", { exact: true }).selectOption("birds");
    const card = page.getByRole("region", { name: "Words in the target" });
    await expect(card).toContainText('"X" in 12 rows');
    await expectAccessible(page);
    await button(card, offer).click();
    await expect(card).toBeHidden();
    await train(page);
    expect(await savedReport(page)).toMatchObject({ task, target, features: ["x"], rows: { used: 300 } });
  });
}

test("a few of 1,657 columns are chosen by range, pattern and list, for all models or for one", async ({ page }) => {
  await openTable(page, wideCsv(1657, 20));
  await goTo(page, "Models");
  await button(page, "Clear").click();
  for (const words of ["x10:x13", "x2*99", "['x7', 'x1001']"]) {
    await field(page, "Search the columns").fill(words);
    await button(page, "Add these").click();
  }
  const card = modelCard(page, "forest");
  await button(card, "More settings").click();
  await field(card, "Features of its own").check();
  await card.getByRole("searchbox").fill("x7");
  await field(card, "x7").uncheck();
  const recipe = await savedRecipe(page);
  expect(recipe.features).toEqual(["x7", "x10", "x11", "x12", "x13", "x299", "x1001"]);
  expect(recipe.models[1].features).toEqual(recipe.features.slice(1));
});

test("a slow model says so before it starts, and trains on a sample", async ({ page }) => {
  const keys = { target: "kind", split: { test: 0.01 }, folds: { kind: "none" }, models: [{ kind: "svm" }] };
  await openRecipe(page, keys, tableOf("x,kind", 100_000, (row) => [row % 1000, row % 1000 < 500 ? "a" : "b"]));
  await button(page, "Train").click();
  await expect(page.getByRole("alert")).toContainText(/99,000 rows.*minutes/);
  await button(page, "Train on a sample").click();
  await drawn(page);
  const [, { params, test: scores }] = (await savedReport(page)).models;
  expect(params.sample_rows).toBeLessThan(99_000);
  expect(scores.accuracy).toBeGreaterThan(0.98);
});

test("settings for the other task are taken out in one click", async ({ page }) => {
  await openRecipe(page, { metric: "auc", models: [{ kind: "naive_bayes" }, { kind: "tree" }] });
  await button(page, "Train").click();
  await button(page, "Keep what suits regression").click();
  await drawn(page);
  expect((await savedReport(page)).models.map((model) => model.name)).toEqual(["baseline", "tree"]);
});
