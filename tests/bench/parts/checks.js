// The `checks` part: what the checks add to a run.

import { mkdirSync, writeFileSync } from "node:fs";

import { seededRandom, sharedPath } from "../../support/data.js";
import { IN_BROWSER, NATIVE, here, kernelwoods } from "../contenders.js";
import { BOOSTING, FOREST, birdsJob, labRecipe, readingsJob, tableJob } from "../data.js";
import { median, printHeading, printRows, race } from "../race.js";

const usual = (file, target, keys = {}) => ({ files: [file], recipe: { version: 2, sources: [{ files: [file.split("/").at(-1)] }], target, ...keys } });

/** Simulated visits of patients, which make the checks fit a model again. */
function visits(name, rows, hasDates) {
  const [random, folder] = [seededRandom(1), here("../../target/bench")];
  const patients = Array.from({ length: rows / 20 }, () => [random(), 4 * random()]);
  const line = (_, row) => {
    const [patient, date] = [row % patients.length, new Date(1.6e12 + (1e11 * row) / rows).toISOString().slice(0, 10)];
    const [[height, level], dose] = [patients[patient], random()];
    return [patient, hasDates ? date : random(), height, dose, level + dose + row / rows + random()].join(",");
  };
  mkdirSync(folder, { recursive: true });
  writeFileSync(`${folder}/${name}.csv`, ["patient,taken,height,dose,y", ...Array.from({ length: rows }, line)].join("\n"));
  return `${folder}/${name}.csv`;
}

export async function checks({ threads, repeat }) {
  const plant = sharedPath("data/ccpp/CCPP.csv");
  const jobs = {
    "The power plant, default recipe": plant && usual(plant, "PE"),
    "The power plant lab": plant && { recipe: labRecipe("power-plant"), files: [plant] },
    "Groups, 20,000 rows, default recipe": usual(visits("simulated-groups", 20_000, false), "y"),
    "Groups and dates, the same": usual(visits("simulated-visits", 20_000, true), "y"),
    "Groups and dates, one forest, no folds": usual(visits("simulated-visits", 20_000, true), "y", { models: [{ kind: "forest" }], folds: { kind: "none" } }),
    "Boosting, two classes": tableJob({ ...BOOSTING, task: "classification" }),
    "A linear model alone, 500,000 × 14": tableJob({ ...FOREST, model: { kind: "linear" } }),
    "Vadstena, a tenth of the rows": readingsJob(["kernel", "forest", "boosting"], 0.1),
    "Birds, a hundredth of the rows": birdsJob(0.01),
  };
  const rows = [["", "Run in Chromium, s", "Added, %", "Run natively, s", "Added, %"]];
  const read = ({ seconds, check_seconds: added }) => ({ seconds, added: added / (seconds - added) });
  for (const [name, job] of Object.entries(jobs).filter(([, job]) => job)) {
    const results = await race(kernelwoods(job, threads, read), repeat);
    const cells = ({ seconds, runs }) => [seconds.toFixed(2), (100 * median(runs.map(({ added }) => added))).toFixed(1)];
    rows.push([name, ...cells(results[IN_BROWSER]), ...cells(results[NATIVE])]);
  }
  printHeading("The checks", "Their time, over that of the rest of the same run.");
  printRows(rows);
}
