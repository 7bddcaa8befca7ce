import { makeCsv } from "../support/data.js";
import { expect, test } from "../support/fixtures.js";
import { openRecipe, tableOf } from "../support/results.js";
import { button, enter, field, goTo, headline, modelCard, openTable, savedRecipe, train, wideCsv } from "../support/site.js";

async function openModels(page, text) {
  await openTable(page, text);
  await goTo(page, "Models");
}

test("features show their correlation, or why they are left out", async ({ page }) => {
  const rows = Array.from({ length: 40 }, (_, row) => `${row + 1},${-2.5 * (row % 9)},7,${row % 9}`);
  await openModels(page, ["id,down,flat,y", ...rows].join("\n"));
  await expect(headline(page)).toHaveText("Three models predict y from one feature.");
  const line = (name) => page.getByRole("listitem").filter({ has: field(page, name) });
  await expect(line("down")).toContainText("−1.00");
  await expect(line("id")).toContainText("Looks like an identifier");
  await expect(line("flat")).toContainText("Never changes");

  await field(page, "id").check();
  expect((await savedRecipe(page)).features).toEqual(["id", "down"]);
  await button(page, "Clear").click();
  await expect(page.getByRole("alert")).toContainText("feature");
  await button(page, "Default").click();
  await expect(field(page, "down")).toBeChecked();
  await expect(page.getByRole("alert")).toHaveCount(0);
});

test("a few of 1,657 columns are picked by a pasted list or by correlation", async ({ page }) => {
  await openModels(page, wideCsv(1657));
  await button(page, "Sort").click();
  // 1657 is 8 modulo 97, so x8 is the first copy of the target.
  await expect(page.getByRole("checkbox").first()).toHaveAccessibleName("x8");
  await page.getByRole("searchbox").fill("x3, x165*, nope");
  await expect(page.getByRole("status")).toHaveText('9 found, but not "nope".');
  await button(page, "Only these").click();
  await expect(headline(page)).toHaveText("Three models predict x1657 from nine features.");
});

test("the split, folds, metric and seed go into the recipe", async ({ page }) => {
  await openModels(page);
  await enter(field(page, "Test share"), "30");
  await expect(page.getByText("Training 350 rows")).toBeVisible();
  await field(page, "Split").selectOption("spark");
  await enter(field(page, "Weights"), "0.2, 0.8");
  await field(page, "Test part").selectOption("Part 1, weight 0.2");
  await enter(field(page, "Fold count"), "3");
  await field(page, "Metric").selectOption("MAE");
  await enter(field(page, "Seed"), "1800009193");
  expect(await savedRecipe(page)).toMatchObject({
    split: { kind: "spark", weights: [0.2, 0.8], test_part: 0 },
    folds: { kind: "random", count: 3 },
    metric: "mae",
    seed: 1800009193,
  });
});

test("several values make a grid, which needs folds", async ({ page }) => {
  await openModels(page);
  const forest = modelCard(page, "forest");
  await expect(forest).toContainText("scikit-learn max_depth Spark maxDepth");
  await enter(field(forest, "Maximum depth"), "2, 4");
  await enter(field(forest, "Maximum depth"), "8 none");
  await button(forest, "Remove 4").click();
  expect((await savedRecipe(page)).models[1].grid).toEqual({ max_depth: [2, 8, null] });

  await field(page, "Folds").selectOption("None");
  await expect(page.getByRole("alert")).toContainText("has a grid, but there are no folds");
  await page.getByRole("main").press("Control+z");
  await expect(page.getByRole("alert")).toHaveCount(0);
});

test("a value outside its domain is explained, and holds Train back", async ({ page }) => {
  await openModels(page);
  const share = field(modelCard(page, "linear"), "L1 ratio");
  await share.fill("2");
  await button(page, "Train").click();
  await expect(page.getByRole("alert")).toHaveText('Not "2". Make it a number from 0 to 1.');
  await expect(share).toBeFocused();
  await share.press("Escape");
  await expect(share).toHaveValue("0");
  await train(page);
});

test("Spark's defaults fill in what is unsaid, in new models too", async ({ page }) => {
  await openModels(page);
  await enter(field(modelCard(page, "forest"), "Maximum depth"), "8");
  const spark = page.getByRole("switch", { name: "Spark's defaults" });
  await spark.check();
  await expect(field(modelCard(page, "forest"), "Bins")).toHaveValue("32");
  await button(page, "Add a model").click();
  await page.getByRole("button", { name: /^Decision tree/ }).click();
  const params = async () => (await savedRecipe(page)).models.map((model) => model.params);
  expect(await params()).toEqual([
    { lambda: 0 },
    { trees: 20, max_depth: 8, max_bins: 32 },
    { trees: 20, max_depth: 5, max_bins: 32, spark_style: true },
    { max_depth: 5, max_bins: 32 },
  ]);
  await spark.uncheck();
  expect(await params()).toEqual([undefined, { max_depth: 8 }, undefined, undefined]);
});

test("models are renamed and removed, and keep their scores until they change", async ({ page }) => {
  await openModels(page);
  await enter(field(modelCard(page, "linear"), "Model name"), "forest");
  await expect(page.getByRole("alert")).toContainText("a name that no other has");
  await enter(field(modelCard(page, "linear"), "Model name"), "ridge");
  await button(modelCard(page, "forest"), "Remove model").click();
  await expect(headline(page)).toContainText("Two models");
  await train(page);

  await goTo(page, "Models");
  await button(modelCard(page, "boosting"), "More settings").click();
  await expect(modelCard(page, "boosting")).toContainText(/RMSE \d/);
  await enter(field(modelCard(page, "boosting"), "Bins"), "16");
  await expect(modelCard(page, "boosting")).not.toContainText("RMSE");
  await expect(modelCard(page, "ridge")).toContainText(/RMSE \d/);
});

test("the JSON editor keeps text that it refuses", async ({ page }) => {
  await openModels(page);
  await button(page, "Edit as JSON").click();
  const text = page.getByRole("dialog").getByRole("textbox");
  await expect(text).toBeFocused();
  const misspelt = (await text.inputValue()).replace('"seed": 1', '"sead": 7');
  await text.fill(misspelt);
  await button(page, "Apply").click();
  await expect(page.getByRole("alert")).toContainText('Did you mean "seed"?');
  await text.press("Escape");
  await button(page, "Edit as JSON").click();
  await expect(text).toHaveValue(misspelt);
  await text.fill(misspelt.replace("sead", "seed"));
  await button(page, "Apply").click();
  await expect(field(page, "Seed")).toHaveValue("7");
});

for (const isolated of [true, false]) {
  test.describe(isolated ? "with threads" : "without threads", () => {
    test.use({ isolated });

    test("a long run shows how far it is, and can be cancelled", async ({ page }) => {
      await openModels(page, makeCsv({ rows: 5000 }));
      const trees = field(modelCard(page, "boosting"), "Trees");
      await button(modelCard(page, "forest"), "Remove model").click();
      await enter(trees, "100000");
      await button(page, "Train").click();
      await expect(page.getByRole("table", { name: "Models" })).toContainText("Linear regression");
      await goTo(page, "Models");
      await expect(modelCard(page, "boosting")).toContainText("Training");
      await expect(modelCard(page, "linear")).toContainText(/RMSE \d/);
      await page.getByRole("button", { name: "Cancel" }).click();
      await enter(trees, "5");
      await expect(page.getByRole("alert")).toHaveCount(0);
      await train(page);
      await expect(page.getByRole("table", { name: "Models" })).toContainText("5 trees");
    });
  });
}

test("while a step fails, the task is still the target's and the features are not guessed", async ({ page }) => {
  const text = tableOf("x,price", 40, (x) => [x, x % 2 ? "dear" : "cheap"]);
  await openRecipe(page, { steps: [{ op: "derive", name: "z", sql: "absent + 1" }] }, text);
  await expect(page.getByRole("alert")).toContainText("absent");
  await goTo(page, "Models");
  await expect(field(page, "Task").locator(":checked")).toHaveText(/^Classification/);
  await expect(field(page, "x")).toBeDisabled();
  await expect(headline(page)).toHaveText("Three models predict price.");
});
