// Drives the Results place.

import { readFile } from "node:fs/promises";
import { setTimeout as sleep } from "node:timers/promises";

import { csvFile, makeCsv } from "./data.js";
import { expect } from "./fixtures.js";
import { button, chooseFiles, recipeFile, train } from "./site.js";

/** What the page calls the models that have no name of their own, for a target of numbers. */
export const TITLES = {
  baseline: "Baseline",
  linear: "Linear regression",
  tree: "Decision tree",
  forest: "Random forest",
  boosting: "Gradient boosting",
};

export const figure = (page, name) => page.getByRole("figure", { name });
export const plot = (page, name) => figure(page, name).getByRole("application");
export const readout = (page, name) => figure(page, name).locator(".readout");
export const modelsTable = (page) => page.getByRole("table", { name: "Models" });

/** Waits until every chart shows what was last asked for. */
export async function drawn(page) {
  await expect(page.getByRole("heading", { name: "in detail" })).toBeVisible();
  await expect(page.locator("[aria-busy=true]")).toHaveCount(0);
}

/** Unfolds the notices, and the checks that are not the first warning. */
export const showAllChecks = (page) => button(page, "All checks").click();

/** Opens a table with a recipe that has these keys, and does not train it. */
export async function openRecipe(page, keys = {}, text = makeCsv()) {
  const recipe = { version: 2, sources: [{ files: ["made.csv"] }], target: "price", ...keys };
  await page.goto("./");
  await chooseFiles(page, [csvFile("made.csv", text), recipeFile(recipe)]);
}

export async function showResults(page, keys, text) {
  await openRecipe(page, keys, text);
  await train(page);
  await drawn(page);
}

/** When each download began. Chromium silently drops the eleventh within a second. */
const downloadTimes = [];

/** Clicks a control, and gives the bytes that it downloads. */
export async function saved(control) {
  await sleep(Math.max(0, (downloadTimes.at(-10) ?? 0) + 1100 - Date.now()));
  const [download] = await Promise.all([control.page().waitForEvent("download"), control.click()]);
  downloadTimes.push(Date.now());
  return readFile(await download.path());
}

export const savedJson = async (control) => JSON.parse(await saved(control));
export const savedReport = (page) => savedJson(button(page, "Download JSON"));

/** `format` is SVG, PNG or CSV. */
export async function savedChart(page, name, format) {
  const opener = button(figure(page, name), "Download or relabel");
  if ((await opener.getAttribute("aria-expanded")) === "false") await opener.click();
  return saved(button(figure(page, name), `Download ${format}`));
}

/** The rows of a CSV that has no quotes, as objects. Cells that are numbers become numbers. */
export function records(bytes) {
  const [header, ...lines] = String(bytes).trimEnd().split("\n");
  const value = (cell) => (cell === "" || Number.isNaN(Number(cell)) ? cell : Number(cell));
  return lines.map((line) => {
    const cells = line.split(",");
    return Object.fromEntries(header.split(",").map((name, index) => [name, value(cells[index])]));
  });
}

/** A CSV of `rows` rows, each made from its index. */
export function tableOf(header, rows, row) {
  return `${[header, ...Array.from({ length: rows }, (_, index) => row(index).join(","))].join("\n")}\n`;
}

/** The first number in a text, as the page sets it. */
export function numberIn(text) {
  return Number(text.replaceAll("−", "-").replaceAll(",", "").match(/-?\d[\d.]*(e-?\d+)?/)[0]);
}
