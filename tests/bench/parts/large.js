// The parts that do the cluster-sized labs: on the site as a user would, and on the command line.

import { statSync } from "node:fs";

import { dayColumn, openSmhi } from "../../support/predict.js";
import { button, chooseFiles, field, recipeFile } from "../../support/site.js";
import { IN_BROWSER, NATIVE, inChromium, kernelwoods, timed } from "../contenders.js";
import { birdsJob, readingsJob } from "../data.js";
import { median, megabytes, printHeading, printRows, race } from "../race.js";

const PATIENCE_MS = 400_000;
const QUERIES = [
  ["Latitude", "58.4274"],
  ["Longitude", "14.826"],
  ["Date", "2013-08-12"],
  ["Latitude", "63.2"],
  ["Date", "2016-01-20"],
];

/** Runs in the page before its own scripts. It notes long tasks, and what the engine tells the page. */
function eavesdrop() {
  const heard = (globalThis.heard = { longestTask: 0, longestSilence: 0, pending: new Set() });
  const noteTasks = (list) => list.getEntries().forEach(({ duration }) => (heard.longestTask = Math.max(heard.longestTask, duration)));
  new PerformanceObserver(noteTasks).observe({ type: "longtask" });
  let run;
  const hear = ({ data: { kind, id, value } }) => {
    if (["response", "problem"].includes(kind)) heard.pending.delete(id);
    if (id === undefined || id !== run?.id) return;
    heard.longestSilence = Math.max(heard.longestSilence, (performance.now() - (run.last ?? Infinity)) / 1000);
    run.last = performance.now();
    if (kind === "response") heard.digest = value.value.digest;
    if (kind === "problem") heard.problem = JSON.stringify(value);
  };
  const { postMessage } = Worker.prototype;
  Worker.prototype.postMessage = function (message, ...rest) {
    this.addEventListener("message", hear);
    if (message.kind === "ask") heard.pending.add(message.id);
    if (message.kind === "cancel") heard.pending.delete(message.id);
    if (message.request?.ask === "run") run = { id: message.id };
    postMessage.call(this, message, ...rest);
  };
}

/** Waits until the page has all that it asked for. */
async function settled(page) {
  const isIdle = () => globalThis.heard.pending.size === 0;
  do {
    await page.waitForFunction(isIdle);
    await page.waitForTimeout(300);
  } while (!(await page.evaluate(isIdle)));
}

function onSite(work) {
  return inChromium(async (page, url) => {
    page.setDefaultTimeout(PATIENCE_MS);
    await page.setViewportSize({ width: 1280, height: 1000 });
    await page.addInitScript(eavesdrop);
    await page.goto(url);
    await page.getByLabel("Choose files").waitFor({ state: "attached" });
    // The page's start is not this part's business.
    await page.waitForTimeout(1000);
    await page.evaluate(() => (globalThis.heard.longestTask = 0));
    const result = await work(page);
    const { problem, ...heard } = await page.evaluate(() => ({ ...globalThis.heard, pending: undefined }));
    if (problem) throw new Error(problem);
    return { ...heard, ...result };
  });
}

async function trainToCharts(page) {
  await page.getByRole("button", { name: "Train" }).click();
  await page.getByRole("table", { name: "Models" }).waitFor();
  await button(page, "Cancel").waitFor({ state: "hidden" });
  await settled(page);
}

function printLab(title, job, text, results, more = {}) {
  const columns = {
    "": ({ name }) => name,
    "Time, s": ({ seconds }) => seconds.toFixed(1),
    "Peak, MB": ({ peak }) => megabytes(peak),
    // Browsers report no shorter task.
    "The page's longest task, ms": ({ longestTask }) => (longestTask === 0 ? "under 50" : longestTask?.toFixed(0)),
    ...more,
  };
  const cells = (result) => Object.values(columns).map((cell) => cell(result) ?? "–");
  printHeading(title, `${megabytes(statSync(job.files[0]).size)} MB of simulated data. ${text}`);
  printRows([Object.keys(columns), ...Object.values(results).map(cells)]);
}

const SILENCE = { "Longest wait for progress, s": ({ longestSilence }) => longestSilence?.toFixed(1) };

export async function kernels({ threads, repeat }) {
  const job = readingsJob(["kernel"]);
  const askAround = async (page) => {
    const { seconds } = await timed(() => openSmhi(page, job.files, PATIENCE_MS));
    const queries = [];
    for (const [label, value] of QUERIES) {
      await settled(page);
      const before = await dayColumn(page, "Product");
      await field(page.getByRole("region", { name: "Query" }), label).fill(value);
      const table = await page.getByRole("table", { name: "The day’s predictions" }).elementHandle();
      const shown = await table.textContent();
      const isNew = ([table, shown]) => table.ariaBusy === "false" && table.textContent !== shown;
      const asked = await timed(async () => {
        await page.keyboard.press("Enter");
        await page.waitForFunction(isNew, [table, shown]);
      });
      if (`${await dayColumn(page, "Product")}` === `${before}`) throw new Error(`The curve did not follow ${label}.`);
      queries.push(asked.seconds);
    }
    await settled(page);
    return { seconds, queries };
  };
  const results = await race({ [IN_BROWSER]: () => onSite(askAround), [NATIVE]: kernelwoods(job, threads)[NATIVE] }, repeat);
  const text = "From choosing the files to the sum and the product at eleven hours.";
  printLab("Kernels on the readings", job, text, results, {
    "A new query: median, s": ({ queries }) => queries && median(queries).toFixed(2),
    "Worst, s": ({ queries }) => queries && Math.max(...queries).toFixed(2),
  });
}

export async function trees({ threads, repeat }) {
  const job = readingsJob(["kernel", "forest", "boosting"]);
  const doLab = async (page) => {
    await chooseFiles(page, job.files);
    await page.getByLabel("Target", { exact: true }).waitFor();
    await openRecipe(page, job.recipe);
    await trainToCharts(page);
  };
  const contenders = { [IN_BROWSER]: () => onSite((page) => timed(() => doLab(page))), [NATIVE]: kernelwoods(job, threads)[NATIVE] };
  printLab("The Vadstena lab", job, "Both kernels and both trees; on the site, with the charts.", await race(contenders, repeat), SILENCE);
}

async function openRecipe(page, recipe) {
  await settled(page);
  await chooseFiles(page, recipeFile(recipe));
  await page.waitForFunction((title) => document.title.includes(title), recipe.title);
}

export async function birds({ threads, repeat }) {
  const job = birdsJob();
  const doLab = async (page) => {
    const opened = await timed(async () => {
      await chooseFiles(page, job.files);
      await page.getByLabel("Target", { exact: true }).waitFor();
    });
    await page.getByRole("button", { name: "Train" }).click();
    await page.waitForFunction(() => globalThis.heard.problem);
    const { code, message } = JSON.parse(await page.evaluate(() => globalThis.heard.problem));
    if (code !== "out_of_memory") throw new Error(message);
    await page.evaluate(() => Object.assign(globalThis.heard, { problem: undefined, longestSilence: 0 }));
    await openRecipe(page, job.recipe);
    await trainToCharts(page);
    return { refusal: message, opened: opened.seconds };
  };
  const contenders = { [IN_BROWSER]: () => onSite((page) => timed(() => doLab(page))), [NATIVE]: kernelwoods(job, threads)[NATIVE] };
  const results = await race(contenders, repeat);
  const text = `On the site it is first opened with no recipe, and Train is refused: “${results[IN_BROWSER].refusal}”`;
  printLab("The bird lab", job, text, results, {
    "Opened after, s": ({ opened }) => opened?.toFixed(1),
    ...SILENCE,
  });
}
