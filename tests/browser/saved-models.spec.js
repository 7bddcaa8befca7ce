// Saving a model, opening it elsewhere, and predicting rows and files with it.

import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

import { expectAccessible } from "../support/access.js";
import { csvFile, housesRecipe, makeCsv, sharedPath } from "../support/data.js";
import { openApi } from "../support/engine.js";
import { unmetChecks } from "../support/expected.js";
import { expect, test } from "../support/fixtures.js";
import { kernelwoodText } from "../support/native.js";
import { addStep } from "../support/prepare.js";
import { drawn, records, saved, savedReport, showResults, tableOf } from "../support/results.js";
import { button, chooseFiles, enter, field, goTo, headline, openTable, train } from "../support/site.js";

const VERSION_1 = fileURLToPath(new URL("../../crate/cli/tests/fixtures/version-1/", import.meta.url));

const modelFile = (buffer, name = "best.kwmodel") => ({ name, mimeType: "application/octet-stream", buffer });
const outcome = (page) => page.getByRole("status", { name: "Outcome" });

async function predictedFile(page) {
  await button(page, "Predict the file").click();
  return String(await saved(button(page, "Download predictions")));
}

test("the bird lab's best model labels new checklists in a fresh page", async ({ page, freshPage, server }, info) => {
  const [recipe, unlabelled] = [sharedPath("labs/bird-sightings.json"), sharedPath("data/birds/unlabeled.csv.bz2")];
  test.skip(!recipe || !unlabelled, "../shared is absent");
  await page.goto("./");
  await chooseFiles(page, [recipe, sharedPath("data/birds/labeled.csv.bz2")]);
  await expect(page.getByLabel("Target", { exact: true })).toHaveValue("seen", { timeout: 60_000 });
  await train(page);
  await drawn(page);
  const report = await savedReport(page);
  const { checks } = JSON.parse(readFileSync(sharedPath("labs/bird-sightings.expected.json")));
  expect(checks.length).toBeGreaterThan(0);
  expect(unmetChecks(report, checks)).toEqual([]);
  const best = report.models.reduce((best, model) => (model.test.accuracy > best.test.accuracy ? model : best));
  const model = await saved(button(page, "Save model"));

  const fresh = await freshPage();
  await fresh.goto(server.url);
  await chooseFiles(fresh, modelFile(model));
  await expect(headline(fresh)).toHaveText(`Predict seen with ${best.name}.`);
  await field(fresh, "Choose a file to predict").setInputFiles(unlabelled);
  await field(fresh, "SAMPLING_EVENT_ID").check();
  await enter(field(fresh, "Name of the predictions’ column"), "SAW_AGELAIUS_PHOENICEUS");
  const csv = await predictedFile(fresh);
  await expect(outcome(fresh)).toContainText("Predicted 1,000 rows. None has a target that it can be scored on.");
  await fresh.close();

  const ids = records(await kernelwoodText(["sql", "SELECT SAMPLING_EVENT_ID FROM unlabeled", unlabelled]));
  expect(ids).toHaveLength(1000);
  expect(records(csv)).toMatchObject(ids);
  expect(new Set(records(csv).map((row) => row.SAW_AGELAIUS_PHOENICEUS))).toEqual(new Set([0, 1]));
  writeFileSync(info.outputPath("best.kwmodel"), model);
  const flags = ["--keep", "SAMPLING_EVENT_ID", "--as", "SAW_AGELAIUS_PHOENICEUS"];
  expect(await kernelwoodText(["predict", info.outputPath("best.kwmodel"), unlabelled, ...flags])).toBe(csv);
});

test("before any training, a table with no place or date is offered Train", async ({ page }) => {
  await openTable(page);
  await goTo(page, "Predict");
  await expect(headline(page)).toHaveText("There is no model to predict with yet.");
  await button(page, "Train").click();
  await expect(page.getByRole("link", { name: "Use on new rows" })).toBeVisible();
});

test("a typed row follows its sliders, and says when it leaves the training range", async ({ page }) => {
  const text = tableOf("x,soil,price", 100, (x) => [x, ["clay", "sand"][x % 2], 3 * x + 100 * (x % 2)]);
  await showResults(page, { models: [{ kind: "linear" }], split: { kind: "none" } }, text);
  await page.getByRole("link", { name: "Use on new rows" }).click();
  const answer = page.getByRole("status", { name: "Prediction" }).locator("strong");
  await field(page, "soil").selectOption("sand");
  await field(page, "Slider of x").fill("70");
  await expect(answer).toHaveText(/^310(\.0*)?$/);
  await expect(field(page, "x")).toHaveValue("70");
  await field(page, "x").fill("200");
  await expect(answer).toHaveText(/^700(\.0*)?$/);
  await expect(page.getByText("Outside the training range, so less sure: x.")).toBeVisible();
  await field(page, "x").fill("many");
  await expect(page.getByRole("alert")).toContainText('"many"');
  await button(page, "Reset").click();
  await expect(page.getByRole("alert")).toHaveCount(0);
});

test("what was typed and ticked holds for another model, and shows as it is used", async ({ page }) => {
  const table = (soils) => tableOf("x,soil,price", 90, (x) => [x, soils[x % 3], 3 * x + 100 * (x % 3)]);
  await showResults(page, { models: [{ kind: "linear" }, { kind: "tree" }] }, table(["clay", "peat", "sand"]));
  await goTo(page, "Predict");
  await field(page, "Choose a file to predict").setInputFiles(csvFile("new.csv", "id,x,soil\n7,1,clay\n"));
  await field(page, "id").check();
  await enter(field(page, "Name of the predictions’ column"), "guess");
  await field(page, "Model").selectOption("tree");
  await expect(headline(page)).toHaveText("Predict price with Decision tree.");
  expect(await predictedFile(page)).toMatch(/^id,guess,lower,upper\n7,/);

  const row = page.getByRole("region", { name: "One row" });
  await field(row, "soil").selectOption("sand");
  await goTo(page, "Prepare");
  await addStep(page, "Run a query", (form) => form.getByRole("textbox").fill("SELECT * FROM made WHERE soil <> 'sand'"), /30/);
  await goTo(page, "Models");
  await train(page);
  await drawn(page);
  await goTo(page, "Predict");
  await expect(row).toContainText("Never seen in training: soil.");
  await expect(field(row, "soil")).toHaveValue("sand");
});

test("a file gets the same digits before and after saving, and its targets are scored", async ({ page }) => {
  await showResults(page, { models: [{ kind: "knn" }] });
  await goTo(page, "Predict");
  // It has the training file's name, as next month's export would.
  const next = csvFile("made.csv", `${makeCsv({ rows: 70_000, seed: 2 })}9000,1,1,moon,\n`);
  await field(page, "Choose a file to predict").setInputFiles(next);
  const before = await predictedFile(page);
  expect(records(before)).toHaveLength(70_001);
  await expect(outcome(page)).toContainText(/The 70,000 with a target scored.*RMSE.*1 row had a category.*"moon"/s);
  await expect(outcome(page)).toContainText("outside the training range");
  await expectAccessible(page);
  const model = await saved(button(page, "Save model"));
  await expect(page.getByText("Saved knn.kwmodel. It holds training rows")).toBeVisible();

  await page.reload();
  await chooseFiles(page, [modelFile(model), next]);
  expect(await predictedFile(page)).toBe(before);
});

test("a bad model file or a file without a feature is explained, and the analysis stays", async ({ page }) => {
  await showResults(page, { models: [{ kind: "tree" }] });
  const whole = await saved(button(page, "Save model"));
  const changed = (place) => Buffer.from(whole.map((byte, at) => (at === place ? byte ^ 4 : byte)));
  await goTo(page, "Predict");
  for (const [bytes, words] of [
    [whole.subarray(0, 300), "cut off"],
    [changed(300), "has been altered"],
    [changed(12), "newer Kernelwood"],
    [Buffer.from("a,b\n1,2\n"), "not a Kernelwood model"],
  ]) {
    await field(page, "Open a model file").setInputFiles(modelFile(bytes));
    await expect(page.getByRole("alert")).toContainText(words);
  }
  await button(page, "Back to the trained models").click();
  await expect(headline(page)).toHaveText("Predict price with Decision tree.");
  await field(page, "Choose a file to predict").setInputFiles(csvFile("new.csv", "area,rooms,district\n50,2,north\n"));
  await expect(page.getByRole("alert")).toContainText('"age"');
});

test.describe("the JavaScript API", { tag: "@firefox" }, () => {
  test("saves a model that gives the run's own predictions", async ({ page, server }) => {
    const rows = "id,district,rooms,age,area\nA-1,north,2,10,50\n";
    await openApi(page, server.url, [csvFile("houses.csv", makeCsv()), csvFile("new.csv", rows)]);
    const recipe = housesRecipe({ queries: [{ area: 50, age: 10, rooms: 2, district: "north" }] });
    const { report, card, csv, summary, cutOff } = await page.evaluate(async (recipe) => {
      const [first, second] = [await globalThis.createEngine(), await globalThis.createEngine()];
      const [houses, fresh] = globalThis.files;
      const report = await first.run(recipe, [houses]);
      const model = await first.model(recipe, [houses], "boosting");
      let summary;
      const csv = await second.predict(model, fresh, { keep: ["id"], onSummary: (given) => (summary = given) });
      const cutOff = await globalThis.failureOf(second.predict(model.slice(0, 99), fresh));
      return { report, card: await second.describe(model), csv, summary, cutOff };
    }, recipe);
    expect(records(csv)).toEqual([{ id: "A-1", prediction: report.models[3].predictions[0] }]);
    expect(card).toMatchObject({ name: "boosting", target: "price", training_rows: 500 });
    expect(summary).toMatchObject({ rows: 1, scored: 0 });
    expect(cutOff).toMatchObject({ isError: true, code: "cut_off_model" });
  });

  for (const task of ["regression", "classification"]) {
    test(`gives the digits of version 1's models for ${task}`, async ({ page, server }) => {
      const names = readdirSync(`${VERSION_1}${task}`).filter((name) => name.endsWith(".kwmodel"));
      const paths = names.map((name) => `${VERSION_1}${task}/${name}`);
      expect(paths.length).toBeGreaterThan(7);
      await openApi(page, server.url, [`${VERSION_1}rows.csv`, ...paths]);
      const outputs = await page.evaluate(async () => {
        const [engine, [rows, ...models]] = [await globalThis.createEngine(), globalThis.files];
        return Promise.all(models.map((model) => engine.predict(model, rows)));
      });
      expect(outputs).toEqual(paths.map((path) => readFileSync(path.replace(/kwmodel$/, "csv"), "utf8")));
    });
  }
});
