// The parts that compare Kernelwood with itself: with a grid, with more threads, with more rows, and run after run.

import { IN_BROWSER, NATIVE, kernelwoods, natively, runInChromium, runNatively, withEngine } from "../contenders.js";
import { BOOSTING, FOREST, birdsJob, readingsJob, tableJob } from "../data.js";
import { count, median, megabytes, printHeading, printRows, race } from "../race.js";
import { inspectInChromium } from "./peers.js";

const GRID = { trees: [30, 50, 70], max_depth: [8, 10, 12] };
const RUNS_IN_A_ROW = 50;

/** Races two jobs, whose digests may differ. */
async function raceTwo(runs, repeat) {
  const withoutDigest = (run) => async () => ({ ...(await run()), digest: undefined });
  return Object.values(await race({ first: withoutDigest(runs[0]), second: withoutDigest(runs[1]) }, repeat));
}

function ratioCells([first, second]) {
  return [first, second, first / second].map((figure) => figure.toFixed(2));
}

export async function grid({ threads, repeat }) {
  const { trees, max_depth, ...params } = FOREST.model.params;
  const jobOf = (more, grid) => {
    const job = tableJob({ ...FOREST, model: { kind: "forest", params: { ...params, ...more }, grid } });
    return { ...job, recipe: { ...job.recipe, folds: { kind: "random", count: 3 } } };
  };
  const [whole, largest] = [jobOf({}, GRID), jobOf({ trees, max_depth })];
  const rows = [["", "Grid, s", "Largest point, s", "Ratio"]];
  for (const name of [IN_BROWSER, NATIVE]) {
    const results = await raceTwo([whole, largest].map((job) => kernelwoods(job, threads)[name]), repeat);
    rows.push([name, ...ratioCells(results.map(({ seconds }) => seconds))]);
  }
  for (const { params, mean, sd } of (await runNatively(whole, threads)).report.models[1].grid) {
    const { cv } = (await runNatively(jobOf(params), threads)).report.models[1];
    if (cv.mean !== mean || cv.sd !== sd) throw new Error(`Alone, ${JSON.stringify(params)} gets other scores.`);
  }
  printHeading("A forest's grid of 3 × 3", "The whole run, with three folds. Each point's scores equal those of a run of its own.");
  printRows(rows);
}

/** Runs that share nothing show how much the machine's cores can give to this work. */
function sideBySide(run, copies) {
  return async () => {
    const results = await Promise.all(Array.from({ length: copies }, () => run()));
    return { seconds: median(results.map(({ seconds }) => seconds)) / copies };
  };
}

export async function threads({ threads, repeat }) {
  const fit = (table) => (name, threads) =>
    kernelwoods(tableJob(table), threads, ({ models }) => ({ seconds: models[1].fit_seconds }))[name];
  const [file] = tableJob(BOOSTING).files;
  const works = {
    Boosting: fit(BOOSTING),
    Forest: fit(FOREST),
    Reading: (name, threads) => () => (name === NATIVE ? natively(["inspect", file], threads) : inspectInChromium(file, threads)),
    "Vadstena, a tenth of the rows": (name, threads) => kernelwoods(readingsJob(["kernel", "forest", "boosting"], 0.1), threads)[name],
  };
  const rows = [["", "One thread, s", `${threads} threads, s`, "Ratio", "Ceiling"]];
  for (const [work, contender] of Object.entries(works)) {
    for (const [where, name] of Object.entries({ Chromium: IN_BROWSER, native: NATIVE })) {
      const alone = contender(name, 1);
      const { one, more, apart } = await race({ one: alone, more: contender(name, threads), apart: sideBySide(alone, threads) }, repeat);
      rows.push([`${work}, ${where}`, ...ratioCells([one.seconds, more.seconds]), (one.seconds / apart.seconds).toFixed(2)]);
    }
  }
  printHeading("More threads", `The digests are equal. The ceiling is the gain of ${threads} separate one-thread runs at once.`);
  printRows(rows);
}

export async function rows({ threads, repeat }) {
  const ofTable = (table) => (share) => tableJob({ ...table, rows: table.rows * share });
  const works = {
    Vadstena: (share) => readingsJob(["kernel", "forest", "boosting"], share),
    "Birds, 170,000 rows": (share) => birdsJob(share / 10),
    Boosting: ofTable(BOOSTING),
    Forest: ofTable(FOREST),
  };
  const table = [["", "All, s", "A tenth, s", "Ratio", "All, MB", "A tenth, MB", "Ratio"]];
  for (const [work, jobOf] of Object.entries(works)) {
    const results = await raceTwo([1, 0.1].map((share) => () => runInChromium(jobOf(share), threads)), repeat);
    for (const stage of Object.keys(results[0].stages)) {
      const figures = (key) => results.map(({ runs }) => median(runs.map(({ stages }) => stages[stage][key])));
      const [all, tenth] = figures("bytes");
      table.push([`${work}: ${stage}`, ...ratioCells(figures("seconds")), megabytes(all), megabytes(tenth), (all / tenth).toFixed(1)]);
    }
  }
  printHeading("Ten times the rows", "In Chromium, stage by stage. Memory is the tab's peak so far, less that of an idle engine.");
  printRows(table);
}

export async function fifty({ threads }) {
  const { recipe, files } = tableJob({ ...FOREST, rows: FOREST.rows / 10 });
  const runAll = async ([recipe, runs]) => {
    const sizes = [];
    for (let seed = 1; seed <= runs; seed++) {
      await globalThis.engine.run({ ...recipe, seed }, globalThis.files);
      sizes.push(await globalThis.tabBytes("VmRSS"));
    }
    return { sizes };
  };
  const models = [...recipe.models, BOOSTING.model, { kind: "linear" }];
  const { sizes } = await withEngine(files, threads, runAll, [{ ...recipe, models }, RUNS_IN_A_ROW]);
  const shown = [1, 5, 10, 20, 30, 40, RUNS_IN_A_ROW];
  printHeading(
    "Fifty runs in a row",
    `A forest, boosting and a linear model on ${count(FOREST.rows / 10)} rows in Chromium, each time with a new seed.`,
  );
  printRows([
    ["After run", ...shown],
    ["The tab's memory, MB", ...shown.map((run) => megabytes(sizes[run - 1]))],
  ]);
}
