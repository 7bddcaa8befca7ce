// From a first result to predictions that can be acted on: submissions, ranges, costs, forecasts and reasons.

/* global createEngine, files */

import { expectAccessible } from "../support/access.js";
import { csvFile, housesRecipe, makeCsv, seededRandom } from "../support/data.js";
import { openApi } from "../support/engine.js";
import { expect, test } from "../support/fixtures.js";
import { addStep } from "../support/prepare.js";
import { drawn, figure, modelsTable, records, saved, savedReport, showResults, tableOf } from "../support/results.js";
import { button, chooseFiles, enter, field, goTo, openTable, savedRecipe, train } from "../support/site.js";
import { reloadSaved } from "../support/storage.js";

const LINEAR = [{ kind: "linear" }];

/** Simulated customers, who leave more often the more they call. */
function customers(first, rows, hasTarget = true) {
  const random = seededRandom(first + 1);
  return tableOf(`CustomerId,calls,plan${hasTarget ? ",left,reason" : ""}`, rows, (row) => {
    const calls = Math.round(100 * random()) / 10;
    const left = random() < (calls / 10) ** 3 ? "True" : "False";
    return [first + row, calls, ["basic", "plus"][row % 2], ...(hasTarget ? [left, left === "True" ? "price" : "none"] : [])];
  });
}

/** Simulated daily sales of two shops, with a weekly cycle. */
function sales() {
  const random = seededRandom(3);
  return tableOf("day,shop,sales", 600, (row) => {
    const day = Math.floor(row / 2);
    const level = 50 + 30 * (row % 2) + [0, 2, 3, 5, 12, 25, 18][day % 7] + day / 20 + 4 * random();
    return [new Date(Date.UTC(2023, 0, 1 + day)).toISOString().slice(0, 10), ["east", "west"][row % 2], level.toFixed(1)];
  });
}

async function retrained(page, control) {
  await control.click();
  await expect(control).toBeHidden();
  await expect(modelsTable(page)).toBeVisible();
  await drawn(page);
}

test("three actions lead from a competition's files to its submission, which outlasts a reload", async ({ page }) => {
  const sample = tableOf("CustomerId,left", 50, (row) => [901 + row, "False"]);
  await page.addInitScript(() => localStorage.setItem("kernelwood-keeps-rows", "yes"));
  await page.goto("./");
  await chooseFiles(page, [csvFile("sample_submission.csv", sample), csvFile("test.csv", customers(901, 50, false)), csvFile("train.csv", customers(1, 600))]);
  await button(page, "Train").click();
  const submission = String(await saved(button(page, "Download the submission")));

  const [header, ...lines] = submission.trim().split("\n");
  expect(header).toBe("CustomerId,left");
  expect(lines.map((line) => Number(line.split(",")[0]))).toEqual(Array.from({ length: 50 }, (_, row) => 901 + row));
  const calls = records(customers(901, 50, false)).map((row) => row.calls);
  const answers = (isAmong) => new Set(lines.filter((_, row) => isAmong(calls[row])).map((line) => line.split(",")[1]));
  expect([answers((calls) => calls < 5), answers((calls) => calls > 9.3)]).toEqual([new Set(["False"]), new Set(["True"])]);
  expect(await savedReport(page)).toMatchObject({ target: "left", features: ["calls", "plan"], rows: { read: 600 } });

  await field(page, "What to submit").selectOption("probability");
  expect(records(await saved(button(page, "Download the submission"))).every(({ left }) => left >= 0 && left <= 1)).toBe(true);
  await reloadSaved(page);
  expect(String(await saved(button(page, "Download the submission")))).toBe(submission);
});

test("a file's predictions are a table with the riskiest rows first, their ids and their reasons", async ({ page }) => {
  await showResults(page, { target: "left", features: ["calls", "plan"], models: LINEAR }, customers(1, 600));
  await goTo(page, "Predict");
  await expect(page.getByText(/fitted again to all 600 rows.*from its fit to the 480 training rows/)).toBeVisible();
  await field(page, "Choose a file to predict").setInputFiles(csvFile("new.csv", customers(901, 200, false)));
  await expect(field(page, "CustomerId")).toBeChecked();
  await button(page, "Predict the file").click();
  const all = records(await saved(button(page, "Download predictions")));
  const riskiest = all.toSorted((a, b) => b.p_true - a.p_true)[0];

  const rows = page.getByRole("table", { name: "Predicted rows" }).locator("tbody tr");
  await expect(rows.first().getByRole("cell")).toContainText([String(riskiest.CustomerId), "true", riskiest.p_true.toFixed(3)]);
  await expect(figure(page, "Reasons")).toContainText(`Row ${riskiest.CustomerId - 900}`);
  await expect(figure(page, "Reasons")).toContainText(`the bars lead to ${riskiest.p_true.toFixed(3).slice(0, 3)}`);
  await button(page.getByRole("table", { name: "Predicted rows" }), "CustomerId").click();
  await rows.nth(2).getByRole("button", { name: "3", exact: true }).click();
  await expect(figure(page, "Reasons")).toContainText("Row 3");
  await expect(figure(page, "Reasons")).toContainText(`calls = ${records(customers(901, 200, false))[2].calls}`);
  await expect(figure(page, "Distribution of the predictions")).toHaveAttribute("aria-busy", "false");
  await expectAccessible(page);
});

test("a skewed target is logged in one click, and each prediction has a range of its own", async ({ page }) => {
  const random = seededRandom(5);
  await showResults(page, { models: LINEAR }, tableOf("x,price", 800, (row) => [row / 100, Math.exp(row / 130 + random() / 2).toFixed(3)]));
  await retrained(page, button(page, "Use a log target"));
  const { coverage, params } = (await savedReport(page)).models[1];
  expect(params.target_scale).toBe("log");
  await expect(page.getByRole("region", { name: "Prediction intervals" })).toContainText((100 * coverage.share).toFixed(1));

  await goTo(page, "Predict");
  await expect(page.getByRole("status", { name: "Prediction" })).toContainText(/90\s% interval [\d.]+ to [\d.]+/);
  await field(page, "Choose a file to predict").setInputFiles(csvFile("new.csv", "x\n1\n7\n"));
  await button(page, "Predict the file").click();
  const [low, high] = records(await saved(button(page, "Download predictions")));
  expect(low.lower < low.prediction && low.prediction < low.upper).toBe(true);
  expect(high.upper - high.lower).toBeGreaterThan(10 * (low.upper - low.lower));
});

test("typed costs choose the threshold, and the slider's can take its place", async ({ page }) => {
  await showResults(page, { target: "left", features: ["calls"], models: LINEAR }, customers(1, 1500));
  const before = (await savedReport(page)).models[1].test.confusion;
  await enter(field(page, "Cost of a miss"), "5");
  await expect(figure(page, "Cost against threshold")).toContainText(`At 0.50, the mistakes in 300 rows cost ${5 * before[1][0] + before[0][1]}.`);
  await retrained(page, button(page, "Choose the threshold by these costs"));
  const { threshold, test } = (await savedReport(page)).models[1];
  expect(threshold).toBeLessThan(0.3);
  expect(300 * test.cost).toBeLessThan(5 * before[1][0] + before[0][1]);
  await expect(figure(page, "Cost against threshold")).toContainText(`cost ${Math.round(300 * test.cost)}.`);
  await expect(modelsTable(page)).toContainText("Cross-validated cost");
  for (const name of ["Calibration", "Lift"]) await expect(figure(page, name)).toContainText("“true”");

  await field(page, "Threshold").fill("0.8");
  await retrained(page, button(page, "Predict by this threshold"));
  await goTo(page, "Predict");
  await expect(page.getByText('It predicts "true" from a probability of 0.80.')).toBeVisible();
  await goTo(page, "Models");
  await expect(field(page, "Cost of a miss")).toHaveValue("5");
  await expectAccessible(page);
  await field(page, "Row weights").selectOption("CustomerId");
  expect(await savedRecipe(page)).toMatchObject({ costs: { false_positive: 1, false_negative: 5 }, threshold: 0.8, weights: "CustomerId" });
  await goTo(page, "Data");
  await field(page, "Target").selectOption("calls");
  await goTo(page, "Models");
  expect(Object.keys(await savedRecipe(page))).not.toContain("costs");
});

test("a lag step makes a forecast by mouse, whose horizon Predict can change", async ({ page }) => {
  await openTable(page, sales(), "sales.csv");
  await goTo(page, "Prepare");
  await addStep(page, "Add earlier values", (form) => field(form, "Horizon").fill("7"), /adds \d+ columns/);
  await train(page);
  await drawn(page);
  await expect(page.getByText(/tested on the latest 120, by day.*beats the seasonal baseline/)).toBeVisible();
  await expect(figure(page, "Actual and predicted over time")).toContainText("it looks 7 days ahead");
  await expectAccessible(page);

  await goTo(page, "Predict");
  await expect(figure(page, "Forecast")).toContainText("For 2023-11-03");
  await enter(field(page, "Periods ahead"), "10");
  await expect(figure(page, "Forecast")).toContainText("For 2023-11-06");
  const next = records(await saved(button(page, "Download the forecast")));
  expect(next.map(({ shop }) => shop)).toEqual([...Array(10).fill("east"), ...Array(10).fill("west")]);
  const expected = (row) => 52 + 30 * Math.floor(row / 10) + [0, 2, 3, 5, 12, 25, 18][(300 + (row % 10)) % 7] + 15;
  expect(next.every(({ prediction, lower, upper }, row) => Math.abs(prediction - expected(row)) < 4 && lower < prediction && prediction < upper)).toBe(true);
  await expectAccessible(page);
});

test("the JavaScript API explains, gives ranges, follows a sample and forecasts", async ({ page, server }) => {
  const more = [csvFile("sales.csv", sales()), csvFile("new.csv", "Id,area,age,rooms,district\n7,80,10,3,north\n"), csvFile("sample.csv", "Id,price\n7,0\n")];
  await openApi(page, server.url, [csvFile("houses.csv", makeCsv()), ...more]);
  const series = { version: 2, sources: [{ files: ["sales.csv"] }], target: "sales", steps: [{ op: "lag", column: "sales", time: "day", horizon: 3 }], models: LINEAR };
  const { overview, ranged, submission, forecast } = await page.evaluate(
    async ([houses, series]) => {
      const engine = await createEngine();
      const model = await engine.model(houses, files, "linear");
      return {
        overview: await engine.explain(houses, files, "linear", { row: 2 }),
        ranged: await engine.predict(model, files[2], { interval: 0.8, keepId: true }),
        submission: await engine.predict(model, files[2], { like: files[3] }),
        forecast: await engine.forecast(await engine.model(series, files, "linear"), { periods: 2 }),
      };
    },
    [housesRecipe({ models: LINEAR }), series],
  );
  expect([overview.importance[0].feature, overview.effects[0].feature, overview.row.row]).toEqual(["area", "area", 2]);
  const [row] = records(ranged);
  expect(Object.keys(row)).toEqual(["Id", "prediction", "lower", "upper"]);
  expect(records(submission)).toEqual([{ Id: 7, price: row.prediction }]);
  expect(records(forecast).map(({ day }) => day)).toEqual(["2023-10-28", "2023-10-29", "2023-10-28", "2023-10-29"]);
});
