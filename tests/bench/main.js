// ./dev bench. Results go to standard output as Markdown, and progress to standard error.

import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { availableParallelism, cpus } from "node:os";
import { basename } from "node:path";
import { fileURLToPath } from "node:url";

import { chromium } from "@playwright/test";

import { serve } from "../../scripts/static-server.js";
import { LAUNCH } from "../support/browsers.js";
import { sharedPath } from "../support/data.js";
import { openApi, runInPage } from "../support/engine.js";
import { BLANK_PAGES } from "../support/fixtures.js";
import { PROGRAM, jsonFrom, kernelwood } from "../support/native.js";
import { smhiFiles } from "../support/predict.js";
import { readOptions } from "./options.js";
import { printTable, race } from "./race.js";
import { dragSliders, printMoves } from "./slider.js";

const SEED = 1;
const TEST_SHARE = 0.1;
const IN_BROWSER = "Kernelwood in Chromium";
const NATIVE = "Kernelwood, native";

const BOOSTING = {
  rows: 1_000_000,
  features: 28,
  kind: "boosting",
  params: { trees: 100, max_leaves: 31, max_bins: 255, learning_rate: 0.1, min_leaf_rows: 20 },
};
const FOREST = {
  rows: 500_000,
  features: 14,
  kind: "forest",
  params: { trees: 70, max_depth: 12, max_bins: 255, features_per_split: 5, min_leaf_rows: 1 },
};

const { parts, repeat, threads, scale } = readOptions();
const python = process.env.KERNELWOOD_PYTHON ?? "python3";
const here = (name) => fileURLToPath(new URL(name, import.meta.url));
const peer = (...args) => jsonFrom(python, [here("peers.py"), ...args]);
const count = (number) => number.toLocaleString("en");

/** Gives the table's path without its ending. It is made once, and again if its maker changes. */
function tableOf({ rows, features }) {
  const maker = here("make_table.py");
  const args = [Math.round(rows * scale), features, SEED, TEST_SHARE].map(String);
  const version = createHash("sha256").update(readFileSync(maker)).update(args.join()).digest("hex").slice(0, 8);
  const stem = here(`../../target/bench/simulated-${args[0]}x${features}-${version}`);
  if (!existsSync(`${stem}.csv`)) {
    console.error(`  Making ${basename(stem)}.csv`);
    mkdirSync(here("../../target/bench"), { recursive: true });
    execFileSync(python, [maker, stem, ...args], { stdio: "inherit" });
  }
  return stem;
}

/** A new browser each time, so that every run pays for compiling the engine, as a first visit does. */
async function inChromium(measure) {
  const browser = await chromium.launch(LAUNCH.chromium);
  try {
    const page = await browser.newPage();
    // A browser that has just started is still busy with its own work.
    await page.waitForTimeout(1500);
    return await measure(page);
  } finally {
    await browser.close();
  }
}

async function timed(work) {
  const start = performance.now();
  const result = await work();
  return { ...result, seconds: (performance.now() - start) / 1000 };
}

/** The mean's test RMSE depends on every row's side of the split, so it shows that all had the same rows. */
function checkSameRows(results) {
  const [first, ...others] = Object.values(results);
  const odd = others.find(({ rows, baseline }) => rows !== first.rows || Math.abs(baseline - first.baseline) > 1e-9);
  if (odd) throw new Error(`${odd.name} and ${first.name} were not given the same rows.`);
  return first.rows;
}

async function training(job) {
  const stem = tableOf(job);
  const model = { kind: job.kind, params: job.params };
  const recipe = {
    version: 1,
    sources: [{ files: [`${basename(stem)}.csv`] }],
    target: "y",
    seed: SEED,
    split: { kind: "spark", weights: [TEST_SHARE, 1 - TEST_SHARE], test_part: 0 },
    folds: { kind: "none" },
    models: [model],
  };
  writeFileSync(`${stem}.json`, JSON.stringify(recipe));
  const measured = ({ rows, models: [baseline, fitted] }) => ({
    seconds: fitted.fit_seconds,
    rows: rows.train,
    rmse: fitted.test.rmse,
    baseline: baseline.test.rmse,
  });
  const inPage = async (page) => {
    await openApi(page, server.url, [`${stem}.csv`]);
    return measured((await runInPage(page, recipe, threads)).report);
  };
  const contenders = {
    [IN_BROWSER]: () => inChromium(inPage),
    [NATIVE]: async () => measured(await kernelwood(["run", `${stem}.json`], threads)),
    LightGBM: () => peer("lightgbm", stem, threads, JSON.stringify(model)),
    "scikit-learn": () => peer("scikit-learn", stem, threads, JSON.stringify(model)),
  };
  const results = await race(contenders, repeat);
  const settings = Object.entries(job.params).map((entry) => entry.join(" "));
  console.log(`\n## Fitting ${job.kind} on ${count(checkSameRows(results))} × ${job.features}, binning included\n`);
  console.log(`Simulated data; ${settings.join(", ")}.\n`);
  printTable(results, ["LightGBM", "scikit-learn"]);
}

async function reading() {
  const stem = tableOf(BOOSTING);
  const inPage = async (page) => {
    await openApi(page, server.url, [`${stem}.csv`]);
    const engine = await page.evaluateHandle((threads) => globalThis.createEngine({ threads }), threads);
    return timed(() => engine.evaluate((engine) => engine.inspect(globalThis.files[0])));
  };
  const contenders = {
    [IN_BROWSER]: () => inChromium(inPage),
    [NATIVE]: () => timed(() => kernelwood(["inspect", `${stem}.csv`], threads)),
    pandas: () => peer("pandas", stem),
  };
  const results = await race(contenders, repeat);
  const megabytes = Math.round(statSync(`${stem}.csv`).size / 1e6);
  console.log(`\n## Reading ${megabytes} MB of CSV, ${count(checkSameRows(results))} rows\n`);
  console.log("Kernelwood's inspect, beside read_csv with its defaults, which use one thread.\n");
  printTable(results, ["pandas"]);
}

async function newcomer() {
  const file = sharedPath("data/ccpp/CCPP.csv");
  if (!file) return console.log("\n## A newcomer's first results\n\nSkipped: ../shared/data/ccpp/CCPP.csv is absent.");
  const inPage = async (page) => {
    await page.goto(server.url);
    const chooser = page.getByLabel("Choose files");
    await chooser.waitFor({ state: "attached" });
    return timed(async () => {
      await chooser.setInputFiles(file);
      await page.getByRole("button", { name: "Train", exact: true }).click();
      await page.evaluate(untilResultsAreShown);
    });
  };
  const results = await race({ [IN_BROWSER]: () => inChromium(inPage) }, repeat);
  console.log("\n## A newcomer's first results\n");
  console.log("From choosing CCPP.csv, through Train, to the finished Models table and both figures, on every core.\n");
  printTable(results, []);
}

async function slider() {
  const files = smhiFiles();
  console.log("\n## The day's curve under a slider\n");
  if (!files) return console.log("Skipped: ../shared/data/smhi is absent.");
  let dragged;
  const contenders = {
    [IN_BROWSER]: async () => (dragged = await inChromium((page) => dragSliders(page, server.url, files))),
    NumPy: () => jsonFrom(python, [here("kernel_peer.py"), ...files, JSON.stringify(dragged.job)]),
  };
  await printMoves(contenders, repeat);
}

function accuracy() {
  const folder = sharedPath("data/classic");
  console.log("\n## Accuracy with default settings\n");
  if (!folder) return console.log("Skipped: ../shared/data/classic is absent.");
  console.log("The mean of five folds, the same for all, drawn with three seeds.\n");
  execFileSync(python, [here("accuracy.py"), PROGRAM, folder], { stdio: "inherit" });
}

/** Looks on every frame, because Playwright's own waiting backs off to half a second. */
async function untilResultsAreShown() {
  const isShown = (selector) => document.querySelector(selector)?.checkVisibility();
  const isDrawn = (name) => isShown(`figure[aria-label="${name}"][aria-busy="false"]`);
  const isWorking = () =>
    [...document.querySelectorAll("button")].some(
      (button) => button.innerText === "Cancel" && button.checkVisibility(),
    );
  const isFinished = () => isShown('table[aria-label="Models"] tbody tr:nth-child(4)') && !isWorking();
  const deadline = performance.now() + 60_000;
  while (!(isFinished() && isDrawn("Residuals") && isDrawn("Share of rows by error"))) {
    if (performance.now() > deadline) throw new Error(`No results came. The page says: ${document.body.innerText}`);
    await new Promise(requestAnimationFrame);
  }
}

const PARTS = {
  boosting: () => training(BOOSTING),
  forest: () => training(FOREST),
  reading,
  newcomer,
  slider,
  accuracy,
};

const server = await serve({ pages: BLANK_PAGES });
try {
  const browser = await inChromium((page) => page.context().browser().version());
  const peers = readFileSync(here("requirements.txt"), "utf8").trim().replaceAll("==", " ").split("\n");
  console.log(`${cpus()[0].model}, ${availableParallelism()} cores, ${threads} threads each.`);
  console.log(`Chromium ${browser}, ${peers.join(", ")}.`);
  for (const part of parts) await PARTS[part]();
} finally {
  await server.close();
}
