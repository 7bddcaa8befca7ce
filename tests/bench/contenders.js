// Runs one contender once: Kernelwood in Chromium or natively, or a peer. Each gives its time and peak memory.

import { readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { fileURLToPath } from "node:url";

import { chromium } from "@playwright/test";

import { serve } from "../../scripts/static-server.js";
import { LAUNCH } from "../support/browsers.js";
import { openApi } from "../support/engine.js";
import { BLANK_PAGES } from "../support/fixtures.js";
import { PROGRAM, jsonFrom } from "../support/native.js";

export const IN_BROWSER = "Kernelwood in Chromium";
export const NATIVE = "Kernelwood, native";
export const PYTHON = process.env.KERNELWOOD_PYTHON ?? "python3";
export const here = (name) => fileURLToPath(new URL(name, import.meta.url));

export async function timed(work) {
  const start = performance.now();
  const result = await work();
  return { ...result, seconds: (performance.now() - start) / 1000 };
}

/** The bytes of the largest tab's process: `VmHWM` for their peak, or `VmRSS` for now. Only Linux tells. */
async function tabBytes(browser, key) {
  if (process.platform !== "linux") return undefined;
  const { processInfo } = await (await browser.newBrowserCDPSession()).send("SystemInfo.getProcessInfo");
  const bytes = ({ id }) => 1024 * readFileSync(`/proc/${id}/status`, "utf8").match(`${key}:\\s*(\\d+)`)[1];
  return Math.max(...processInfo.filter(({ type }) => type === "renderer").map(bytes));
}

/**
 * A new browser each time, so that every run pays for compiling the engine, as a first visit does.
 * `measure` is given the page and the site's address. The page may call `tabBytes`.
 */
export async function inChromium(measure) {
  const [server, browser] = await Promise.all([serve({ pages: BLANK_PAGES }), chromium.launch(LAUNCH.chromium)]);
  try {
    const page = await browser.newPage();
    await page.exposeFunction("tabBytes", (key) => tabBytes(browser, key));
    // A browser that has just started is still busy with its own work.
    await page.waitForTimeout(1500);
    return { ...(await measure(page, server.url)), peak: await tabBytes(browser, "VmHWM") };
  } finally {
    await Promise.all([browser.close(), server.close()]);
  }
}

/** Runs `work` in a page that has the globals `engine` and `files`. */
export function withEngine(files, threads, work, argument) {
  return inChromium(async (page, url) => {
    await openApi(page, url, files);
    await page.evaluate(async (threads) => void (globalThis.engine = await globalThis.createEngine({ threads })), threads);
    return page.evaluate(work, argument);
  });
}

/** Gives the report, and each stage that showed progress, with its time and the peak memory by its end. */
export function runInChromium({ recipe, files }, threads) {
  const run = async (recipe) => {
    const idle = await globalThis.tabBytes("VmHWM");
    const [start, stages, peaks] = [performance.now(), [], []];
    let [last, longestSilence] = [start, 0];
    const note = (name) => {
      const now = performance.now();
      [last, longestSilence] = [now, Math.max(longestSilence, now - last)];
      if (stages.at(-1)?.name === name) return;
      stages.push({ name, from: now });
      peaks.push(globalThis.tabBytes("VmHWM"));
    };
    const onProgress = ({ stage, subject }) => note(stage === "training" ? subject : stage);
    const report = await globalThis.engine.run(recipe, globalThis.files, { onProgress });
    note();
    const byStage = {};
    for (const [index, { name, from }] of stages.slice(0, -1).entries()) {
      const seconds = (byStage[name]?.seconds ?? 0) + (stages[index + 1].from - from) / 1000;
      byStage[name] = { seconds, bytes: (await peaks[index + 1]) - idle };
    }
    return { report, seconds: (last - start) / 1000, stages: byStage, longestSilence: longestSilence / 1000 };
  };
  return withEngine(files, threads, run, recipe);
}

const measured = (...command) => jsonFrom(PYTHON, [here("measure.py"), ...command]);

/** The time is the whole process's. */
export async function natively(args, threads) {
  const { output, ...measures } = await measured(PROGRAM, ...args, "--json", "--threads", threads);
  return { report: output, ...measures };
}

export function runNatively({ recipe, files }, threads) {
  const path = here("../../target/bench-recipe.json");
  writeFileSync(path, JSON.stringify(recipe));
  return natively(["run", path, "--data", dirname(files[0])], threads);
}

/** A peer times its own work. */
export async function peer(script, ...args) {
  const { output, peak } = await measured(PYTHON, here(script), ...args);
  return { peak, ...output };
}

/** Kernelwood's two contenders for a job. `read` picks figures from the report. */
export function kernelwoods(job, threads, read = () => ({})) {
  const figures = ({ report, ...measures }) => ({ ...measures, digest: report.digest, ...read(report) });
  return {
    [IN_BROWSER]: async () => figures(await runInChromium(job, threads)),
    [NATIVE]: async () => figures(await runNatively(job, threads)),
  };
}
