import { expectAccessible } from "../support/access.js";
import { csvFile, seededRandom } from "../support/data.js";
import { expect, test } from "../support/fixtures.js";
import { button, chooseFiles, enter, field, goTo, modelCard, openTable, recipeFile, savedRecipe, train } from "../support/site.js";

/** 400 simulated visits: 10 clinics on each of 40 days. `set` marks every fifth day. */
function visitsCsv() {
  const random = seededRandom(4);
  const line = (_, row) => {
    const [clinic, day, dose] = [row % 10, Math.floor(row / 10), Math.round(100 * random())];
    const date = new Date(Date.UTC(2024, 0, 1 + day)).toISOString().slice(0, 10);
    return [`c${clinic}`, date, day % 5 === 0 ? "<b>test</b>" : "train", dose, (3 * dose * dose) / 100 + clinic + random()].join(",");
  };
  return ["clinic,day,set,dose,effect", ...Array.from({ length: 400 }, line)].join("\n");
}

async function openModels(page) {
  await openTable(page, visitsCsv(), "visits.csv");
  await goTo(page, "Models");
  await button(modelCard(page, "forest"), "Remove model").click();
}

test("a time split takes the folds along, and each fold is drawn after its past", async ({ page }) => {
  await openModels(page);
  await field(page, "Split").selectOption("By time");
  await expect(field(page, "Split column")).toHaveValue("day");
  await enter(field(page, "Fold count"), "3");
  await expect(page.getByText("The test starts at 2024-02-02.")).toBeVisible();
  await expect(page.locator(".folds-picture .scored")).toHaveCount(3);
  await expect(page.locator(".folds-picture .unused")).toHaveCount(3);
  await expect(field(page, "day")).toBeChecked();
  expect(await savedRecipe(page)).toMatchObject({
    split: { kind: "time", column: "day", test: 0.2 },
    folds: { kind: "time", column: "day", count: 3 },
  });

  await field(page, "Fold column").selectOption("clinic");
  await expect(page.getByRole("alert")).toContainText("its order in time is not known");
  await field(page, "Fold column").selectOption("day");
  await train(page);
  await expect(page.getByRole("main")).toContainText("tested on the latest 80, by day.");
});

test("a group column stops being a feature, and too few groups are explained", async ({ page }) => {
  await openModels(page);
  await field(page, "Split").selectOption("By group");
  await expect(field(page, "Split column")).toHaveValue("clinic");
  await expect(field(page, "clinic")).not.toBeChecked();
  await expect(page.getByText("The test has 2 of 10 groups.")).toBeVisible();
  await enter(field(page, "Fold count"), "9");
  await expect(page.getByRole("alert")).toContainText("Use at most 8 folds");
  await field(page, "Folds").selectOption("By value");
  await field(page, "Fold column").selectOption("clinic");
  await train(page);
  await expect(page.getByRole("main")).toContainText("which share no clinic with them");
  await expect(page.getByRole("main")).toContainText("spread over 8 folds");
});

test("test values are ticked, and a tick too many can be taken back", async ({ page }) => {
  await openModels(page);
  await field(page, "Split").selectOption("By value");
  const values = page.getByRole("group", { name: "Test values" });
  await expect(values.getByRole("listitem")).toHaveText(["<b>test</b>80 rows", "train320 rows"]);
  await field(values, "<b>test</b>").check();
  await field(values, "train").check();
  await expect(page.getByRole("alert")).toContainText("leaves 0 rows to train on");
  await field(values, "train").uncheck();
  await expect(page.getByText("Training 320 rows")).toBeVisible();
  await expectAccessible(page);
  expect((await savedRecipe(page)).split).toEqual({ kind: "column", column: "set", test_values: ["<b>test</b>"] });
  await train(page);
  await expect(page.getByRole("main")).toContainText("tested on the 80 whose set is <b>test</b>.");
});

test("a recipe's misspelt test value is named, and mended in the form", async ({ page }) => {
  const split = { kind: "column", column: "set", test_values: ["trian"] };
  await page.goto("./");
  await chooseFiles(page, [
    csvFile("visits.csv", visitsCsv()),
    recipeFile({ version: 2, sources: [{ files: ["visits.csv"] }], target: "effect", split }),
  ]);
  await goTo(page, "Models");
  await expect(page.getByRole("alert")).toContainText('Did you mean "train"?');
  await field(page, "trian").click();
  await field(page, "train").check();
  await expect(page.getByText("Training 80 rows")).toBeVisible();
});

test("a degree and a scale are searched, and the equation has the square", async ({ page }) => {
  await openModels(page);
  await button(modelCard(page, "boosting"), "Remove model").click();
  const linear = modelCard(page, "linear");
  await field(linear, "Degree").selectOption("Try 1 and 2");
  await enter(field(linear, "Penalty λ"), "0.01");
  await button(linear, "More settings").click();
  await field(linear, "Scale").selectOption("Try all");
  expect((await savedRecipe(page)).models[0].grid).toEqual({ degree: [1, 2], scale: ["none", "minmax", "standard"] });
  await train(page);
  await expect(page.getByRole("figure", { name: "Grid" })).toContainText("Best of 6 settings: Degree = 2, Scale = standard.");
  await button(page, "All checks").click();
  await expect(button(page, "Add 3")).toBeVisible();
  await button(page, "Equation").click();
  await expect(page.getByRole("group", { name: "Equation" })).toContainText(/0\.0(29|30)\d* × dose\^2/);
});
