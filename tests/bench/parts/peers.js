// The parts that race Kernelwood against other libraries.

import { execFileSync } from "node:child_process";
import { statSync } from "node:fs";

import { sharedPath } from "../../support/data.js";
import { PROGRAM } from "../../support/native.js";
import { IN_BROWSER, NATIVE, PYTHON, here, kernelwoods, natively, peer, withEngine } from "../contenders.js";
import { BOOSTING, FOREST, labRecipe, tableJob } from "../data.js";
import { count, megabytes, printHeading, printTable, race } from "../race.js";

/** The baseline's test error depends on every row's side of the split, so it shows that all had the same rows. */
function checkSameRows(results) {
  const [first, ...others] = Object.values(results);
  const odd = others.find(({ rows, baseline }) => rows !== first.rows || Math.abs(baseline - first.baseline) > 1e-9);
  if (odd) throw new Error(`${odd.name} and ${first.name} were not given the same rows.`);
  return count(first.rows);
}

function scores({ rows, models }) {
  const [baseline, error] = [models[0], models.at(-1)].map(({ test }) => test.rmse ?? test.log_loss);
  return { rows: rows.train, baseline, error };
}

async function fitting(table, names, { threads, repeat }) {
  const job = tableJob(table);
  const args = [job.folder, threads, JSON.stringify(table.model)];
  const run = (name) => (name === "Spark" ? peer("spark_peer.py", "forest", ...args) : peer("peers.py", name.toLowerCase(), ...args));
  const own = kernelwoods(job, threads, (report) => ({ ...scores(report), seconds: report.models[1].fit_seconds }));
  const results = await race({ ...own, ...Object.fromEntries(names.map((name) => [name, () => run(name)])) }, repeat);
  const { kind, params } = table.model;
  printHeading(
    `Fitting ${kind} on ${checkSameRows(results)} × ${table.features}, ${table.task ?? "regression"}`,
    `Simulated data; binning included; ${Object.entries(params).map((entry) => entry.map(String).join(" ")).join(", ")}.`,
  );
  printTable(results, names, table.task ? "Test log loss" : "Test RMSE");
}

const BOOSTERS = ["LightGBM", "XGBoost", "scikit-learn"];
export const boosting = (options) => fitting(BOOSTING, BOOSTERS, options);
export const classes = (options) => fitting({ ...BOOSTING, task: "classification" }, BOOSTERS, options);
export const forest = (options) => fitting(FOREST, ["LightGBM", "scikit-learn", "Spark"], options);

export async function plant({ threads, repeat }) {
  const [file, recipe] = [sharedPath("data/ccpp/CCPP.csv"), labRecipe("power-plant")];
  if (!file) return printHeading("The power plant lab", "Skipped: ../shared/data/ccpp/CCPP.csv is absent.");
  const Spark = () => peer("spark_peer.py", "lab", file, threads, JSON.stringify(recipe));
  const results = await race({ ...kernelwoods({ recipe, files: [file] }, threads, scores), Spark }, repeat);
  const text = "Kernelwood reads, splits, fits and scores, beside Spark's fitting alone";
  printHeading("The power plant lab", `${text}, on ${checkSameRows(results)} training rows.`);
  printTable(results, ["Spark"], "The forest's test RMSE");
}

export function inspectInChromium(file, threads) {
  return withEngine([file], threads, async () => {
    const start = performance.now();
    const { rows } = await globalThis.engine.inspect(globalThis.files[0]);
    return { rows, seconds: (performance.now() - start) / 1000 };
  });
}

export async function reading({ threads, repeat }) {
  const { folder, files } = tableJob(BOOSTING);
  const contenders = {
    [IN_BROWSER]: () => inspectInChromium(files[0], threads),
    [NATIVE]: () => natively(["inspect", files[0]], threads).then(({ report, ...rest }) => ({ ...rest, rows: report.rows })),
    pandas: () => peer("peers.py", "pandas", folder, threads),
    pyarrow: () => peer("peers.py", "pyarrow", folder, threads),
  };
  const results = await race(contenders, repeat);
  printHeading(
    `Reading ${megabytes(statSync(files[0]).size)} MB of CSV, ${checkSameRows(results)} rows`,
    "Kernelwood's inspect, beside each peer's read_csv.",
  );
  printTable(results, ["pandas", "pyarrow"]);
}

export function classic() {
  const [title, folder] = ["Accuracy with default settings", sharedPath("data/classic")];
  if (!folder) return printHeading(title, "Skipped: ../shared/data/classic is absent.");
  printHeading(title, "The mean of five folds, the same for all, drawn with three seeds.");
  execFileSync(PYTHON, [here("classic.py"), PROGRAM, folder], { stdio: "inherit" });
}
