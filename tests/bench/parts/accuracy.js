// The parts that judge the default models and Find the best model.

import { basename } from "node:path";

import { sharedPath } from "../../support/data.js";
import { jsonFrom } from "../../support/native.js";
import { PYTHON, here, runInChromium, runNatively } from "../contenders.js";
import { BOOSTING, tableJob } from "../data.js";
import { megabytes, printHeading, printRows } from "../race.js";

const WARNINGS = ["overfitting", "leakage", "dominant_feature", "time_column"];
const AUTO = [{ kind: "auto" }];

export const python = (...args) => jsonFrom(PYTHON, [here("real_tables.py"), ...args.map(String)]);
export const written = (...listings) => python("write", here("../../target/bench/real-tables"), ...listings);
const sum = (values) => values.reduce((total, value) => total + value, 0);
export const geometricMean = (values) => Math.exp(sum(values.map(Math.log)) / values.length);

export const leaderOf = (report) => report.models.slice(1).toSorted((a, b) => a.cv.mean - b.cv.mean)[0];

/** With no `models`, they are Train's. */
export function job({ file, target, metric }, models, more) {
  const split = { kind: "column", column: "part", test_values: [1] };
  return { files: [file], recipe: { version: 2, sources: [{ files: [basename(file)] }], target, metric, split, models, ...more } };
}

async function contest(table, threads) {
  const catboost = await python("catboost", table.file, table.target, threads);
  const auto = await runInChromium(job(table, AUTO), threads);
  const trained = (await runNatively(job(table), threads)).report;
  const kernel = (await runNatively(job(table, [{ kind: "kernel_ridge" }], { folds: { kind: "none" } }), threads)).report;
  const models = [auto.report.models[1], kernel.models[1], leaderOf(trained), trained.models.find(({ kind }) => kind === "boosting")];
  const losses = models.map(({ test }) => test[table.metric]);
  console.error(`  ${table.name}: ${auto.seconds.toFixed(1)} s`);
  return {
    name: table.name,
    ratios: losses.map((loss) => loss / catboost.loss),
    toAutoGluon: table.autogluon && losses[0] / table.autogluon.loss,
    seconds: [auto.seconds, catboost.seconds],
    warnings: trained.checks.filter(({ code, finding }) => finding === "fired" && WARNINGS.includes(code)).map(({ code }) => code),
  };
}

function printContests(results) {
  const row = ({ name, ratios, toAutoGluon, seconds, warnings }) => [
    name,
    ...ratios.map((ratio) => ratio.toFixed(3)),
    toAutoGluon?.toFixed(3) ?? "–",
    ...seconds.map((time) => time.toFixed(1)),
    warnings.join(", "),
  ];
  const all = {
    name: "All",
    ratios: [0, 1, 2, 3].map((place) => geometricMean(results.map(({ ratios }) => ratios[place]))),
    toAutoGluon: results[0].toAutoGluon && geometricMean(results.map(({ toAutoGluon }) => toAutoGluon)),
    seconds: [0, 1].map((place) => sum(results.map(({ seconds }) => seconds[place]))),
    warnings: [`on ${results.filter(({ warnings }) => warnings.length > 0).length}`],
  };
  const header = ["Table", "auto", "kernel_ridge", "Train's leader", "Boosting", "auto ÷ AutoGluon", "auto, s", "CatBoost, s", "Train warns"];
  printRows([header, ...[...results, all].map(row)]);
  console.log(`\nauto in Chromium takes ${(all.seconds[0] / all.seconds[1]).toFixed(2)} times CatBoost's time.`);
  if (all.toAutoGluon) {
    const ratios = results.map(({ toAutoGluon }) => toAutoGluon);
    console.log(`It is ahead of AutoGluon on ${ratios.filter((ratio) => ratio < 1).length}, and at worst ${Math.max(...ratios).toFixed(3)} of its loss.`);
  }
}

export async function accuracy({ threads }) {
  const listings = { "Sixteen tables": sharedPath("accuracy/tables.json"), "Twelve tables that no setting was tuned on": here("more_tables.json") };
  for (const [title, listing] of Object.entries(listings)) {
    printHeading(title, listing ? "The test loss over default CatBoost's, and its geometric mean." : "Skipped: ../shared is absent.");
    const results = [];
    for (const table of listing ? await written(listing) : []) results.push(await contest(table, threads));
    if (listing) printContests(results);
  }
}

export async function search({ threads }) {
  const file = sharedPath("data/ccpp/CCPP.csv");
  const plant = (models) => ({ files: [file], recipe: { version: 2, sources: [{ files: ["CCPP.csv"] }], target: "PE", models } });
  const large = (kind, folds) => {
    const { recipe, files } = tableJob({ ...BOOSTING, model: { kind } });
    return { recipe: { ...recipe, folds }, files };
  };
  const jobs = {
    ...(file && { "The power plant, Train": plant(), "The power plant, auto": plant(AUTO) }),
    "1,000,000 × 28, one default boosting": large("boosting", { kind: "none" }),
    "1,000,000 × 28, auto with five folds": large("auto", { kind: "random" }),
  };
  const rows = [["In Chromium", "Whole run, s", "The last model's fit, s", "Its test RMSE", "Peak, MB"]];
  for (const [name, one] of Object.entries(jobs)) {
    const { report, seconds, peak } = await runInChromium(one, threads);
    const { fit_seconds, test } = report.models.at(-1);
    rows.push([name, seconds.toFixed(1), fit_seconds.toFixed(1), test.rmse.toFixed(4), megabytes(peak)]);
  }
  printHeading("Find the best model", "One run of each. The large table is simulated.");
  printRows(rows);
}

export async function text({ threads }) {
  const rows = [["Table", "Accuracy", "scikit-learn's", "Log loss", "scikit-learn's"]];
  for (const table of await written(here("text_tables.json"))) {
    const { test } = (await runNatively(job(table, [{ kind: "linear" }], { folds: { kind: "none" } }), threads)).report.models[1];
    const peer = await python("tf-idf", table.file, table.target);
    rows.push([table.name, ...["accuracy", "log_loss"].flatMap((metric) => [test[metric].toFixed(4), peer[metric].toFixed(4)])]);
  }
  printHeading("Free text", "The default linear model, beside TF-IDF and logistic regression with a cross-validated penalty.");
  printRows(rows);
}
