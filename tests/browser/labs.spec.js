// The five course labs from their raw files, with no recipe, as docs/labs.md says.

import { readFileSync, writeFileSync } from "node:fs";

import { sharedPath } from "../support/data.js";
import { unmetChecks } from "../support/expected.js";
import { expect, test } from "../support/fixtures.js";
import { kernelwoodText } from "../support/native.js";
import { openSmhi, smhiFiles, widthField } from "../support/predict.js";
import { addStep, beginStep, finishStep, stepForm, suggestion, tickColumns } from "../support/prepare.js";
import { TITLES, savedReport } from "../support/results.js";
import { button, chooseFiles, enter, field, goTo, headline, modelCard, savedRecipe, train } from "../support/site.js";

test.skip(!sharedPath("labs"), "../shared is absent");
test.beforeEach(({ page }) => page.goto("./"));

const labFile = (name) => JSON.parse(readFileSync(sharedPath(`labs/${name}.json`), "utf8"));

async function expectLab(page, name) {
  await train(page);
  expect(unmetChecks(await savedReport(page), labFile(`${name}.expected`).checks)).toEqual([]);
}

/** Each setting is a field's label, and what to type or choose there. */
async function set(scope, settings) {
  for (const [label, value] of Object.entries(settings)) {
    if ((await field(scope, label).count()) === 0) await button(scope, "More settings").click();
    const isList = await field(scope, label).evaluate((control) => control.tagName === "SELECT");
    await (isList ? field(scope, label).selectOption(value) : enter(field(scope, label), value));
  }
}

/** Each model is its kind, its name and its settings. */
async function addModels(page, models) {
  for (const [kind, name, settings] of models) {
    await button(page, "Add a model").click();
    await page.getByRole("button", { name: new RegExp(`^${TITLES[kind]}`) }).click();
    await enter(field(page, "Model name").last(), name);
    await set(modelCard(page, name), settings);
  }
}

async function replaceModels(page, models) {
  for (const name of ["linear", "forest", "boosting"]) await button(modelCard(page, name), "Remove model").click();
  await addModels(page, models);
}

test("power plant", async ({ page }) => {
  await chooseFiles(page, sharedPath("data/ccpp/CCPP.csv"));
  await goTo(page, "Models");
  await set(page, { Split: "As Spark does", Weights: "0.2, 0.8", "Test part": "Part 1, weight 0.2", "Fold count": "3", Seed: "1800009193" });
  await replaceModels(page, [
    ["linear", "ridge", { "Penalty λ": "0.1" }],
    ["linear", "tuned ridge", { "Penalty λ": "0.01, 0.02, 0.03, 0.04, 0.05, 0.06, 0.07, 0.08, 0.09, 0.1" }],
    ["tree", "tree", { "Maximum depth": "2, 3", Bins: "100" }],
    ["forest", "forest", { Trees: "30", "Maximum depth": "8", Bins: "50, 100" }],
  ]);
  await expectLab(page, "power-plant");
});

test("sea-level pressure", async ({ page }, info) => {
  const lab = labFile("sea-level-pressure");
  await chooseFiles(page, lab.sources[0].files.map((file) => sharedPath(`data/${file}`)));
  await expect(headline(page)).toContainText("8,056 rows");
  await goTo(page, "Prepare");
  for (const { column, into } of lab.steps.filter((step) => step.op === "unpack")) {
    await button(suggestion(page, `"${column}" holds`), "Adjust").click();
    const names = stepForm(page).getByLabel("Name of part");
    await expect(stepForm(page)).toContainText(/Part 1: \S*\d/);
    for (const name of await names.all()) await name.fill("");
    for (const [name, index] of Object.entries(into)) await names.nth(index).fill(name);
    await finishStep(page, new RegExp(`^Removes no rows and adds ${Object.keys(into).length} column`));
  }
  const { columns } = lab.steps.find((step) => step.op === "select");
  await addStep(page, "Keep columns", (form) => tickColumns(form, columns.join(", ")), /and drops \d+ columns/);
  await button(suggestion(page, "7 columns have a code"), "Make them all missing").click();
  await addStep(page, "Drop rows with missing values", () => {}, "Removes 3,209 of 8,056 rows.");
  await expect(headline(page)).toHaveText("9 steps leave 4,847 of 8,056 rows and 10 columns.");
  await field(page, "Target").selectOption("pressure");

  const own = info.outputPath("own.json");
  writeFileSync(own, JSON.stringify(await savedRecipe(page)));
  const prepared = (recipe, data) => kernelwoodText(["sql", "SELECT * FROM prepared", recipe, "--data", sharedPath(data)]);
  const [ours, labs] = [await prepared(own, "data/noaa"), await prepared(sharedPath("labs/sea-level-pressure.json"), "data")];
  expect(labs.trim().split("\n")).toHaveLength(1 + 4847);
  expect(ours === labs, "the two tables are equal").toBe(true);

  await set(page, { Split: "As Spark does", Weights: "0.7, 0.3", "Fold count": "3", Seed: "4" });
  await page.getByRole("switch", { name: "Spark's defaults" }).check();
  await replaceModels(page, [
    ["linear", "ridge", { "Penalty λ": "0.01, 0.1, 1" }],
    ["boosting", "boosting", { "Learning rate": "0.05, 0.1, 0.2" }],
    ["boosting", "boosting at 0.2", { "Learning rate": "0.2" }],
    ["forest", "forest", { Trees: "20, 30, 40", "Maximum depth": "5, 7, 9" }],
  ]);
  await expectLab(page, "sea-level-pressure");
});

test("bird sightings", async ({ page }) => {
  const lab = labFile("bird-sightings");
  const features = lab.steps.find((step) => step.op === "fill").columns.join(", ");
  await chooseFiles(page, sharedPath("data/birds/labeled.csv.bz2"));
  await field(page, "Target").selectOption("Agelaius_phoeniceus", { timeout: 60_000 });
  await button(page, "Predict whether it is above a value").click();
  for (const name of lab.categorical) {
    await enter(field(page, "Find column"), name);
    await page.getByRole("columnheader").filter({ has: page.getByTitle(name, { exact: true }) }).getByRole("combobox").selectOption("Category");
  }
  await goTo(page, "Prepare");
  await addStep(page, "Keep columns", (form) => tickColumns(form, `${features}, Agelaius_phoeniceus_above_0`), /drops 1,638 columns/);
  await addStep(page, "Fill missing values", (form) => tickColumns(form, features), /changes [\d,]+ cells/);
  await goTo(page, "Models");
  await set(page, { Split: "As Spark does", Weights: "0.8, 0.2", Folds: "None" });
  await replaceModels(page, lab.models.map(({ name, params }) => ["forest", name, { Trees: `${params.trees}`, "Maximum depth": `${params.max_depth}` }]));
  await expectLab(page, "bird-sightings");
});

async function askForDay(page, [Latitude, Longitude], date, widths, periods) {
  const query = page.getByRole("region", { name: "Query" });
  await expect(query).toBeVisible();
  await set(query, { Latitude, Longitude });
  await field(query, "Date").fill(date);
  for (const [place, term] of ["Distance", "Day of year", "Hour"].entries()) await enter(widthField(page, term), widths[place]);
  await set(page, { "Radius in km": "6367", "Wraps after, in days": periods[0], "Wraps after, in hours": periods[1] });
  await button(page, "Put in the recipe").click();
}

async function openEarlier(page, date) {
  await openSmhi(page, smhiFiles());
  await goTo(page, "Prepare");
  await addStep(page, "Filter rows", (form) => field(form, "Condition").fill(`date < '${date}'`), /^Removes [\d,]+ of/);
}

test("a June day in Linköping", async ({ page }) => {
  await openEarlier(page, "2014-06-07");
  await goTo(page, "Predict");
  await askForDay(page, ["58.394241", "15.583155"], "2014-06-07", ["200", "30", "6"], ["", ""]);
  await goTo(page, "Models");
  await expectLab(page, "temperature-linkoping");
});

test("a summer day in Vadstena", async ({ page }) => {
  await openEarlier(page, "2013-08-12");
  for (const [column, parts] of Object.entries({ date: ["Year", "Month", "Day"], time: ["Hour"] })) {
    const form = await beginStep(page, "Take parts of a date");
    await field(form, "Column").selectOption(column);
    for (const part of parts) await field(form, part).check();
    await finishStep(page, new RegExp(`adds ${parts.length} column`));
  }
  await goTo(page, "Predict");
  await askForDay(page, ["58.4274", "14.826"], "2013-08-12", ["100", "15", "2"], ["365", "24"]);
  await goTo(page, "Models");
  await field(page, "Search the columns").fill("date_*, time_hour, latitude, longitude");
  await button(page, "Only these").click();
  await addModels(page, [
    ["forest", "forest", { Trees: "3", "Maximum depth": "8", Bins: "32" }],
    ["boosting", "boosting", { Trees: "10", "Learning rate": "0.2", "Maximum depth": "8", Bins: "32", "Spark style": "On" }],
  ]);
  await expectLab(page, "temperature-vadstena");
});
