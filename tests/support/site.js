// Drives the site as a user does.

import { readFile } from "node:fs/promises";

import { csvFile, makeCsv } from "./data.js";
import { expect } from "./fixtures.js";

export const headline = (page) => page.getByRole("heading", { level: 1 });
export const button = (page, name) => page.getByRole("button", { name, exact: true });
export const field = (scope, label) => scope.getByLabel(label, { exact: true });
export const modelCard = (page, name) => page.getByRole("region", { name, exact: true });

/** Waits until the page has taken over from the first screen. */
export const started = (page) => page.locator(".topbar-actions").waitFor();

/** `files` are paths, or what `csvFile` and `recipeFile` give. */
export function chooseFiles(page, files) {
  return page.getByLabel("Choose files").setInputFiles(files);
}

export function recipeFile(recipe) {
  return { name: "recipe.json", mimeType: "application/json", buffer: Buffer.from(JSON.stringify(recipe)) };
}

/** Loads the site, and opens a table on Data. */
export async function openTable(page, text = makeCsv(), name = "houses.csv") {
  await page.goto("./");
  await chooseFiles(page, csvFile(name, text));
  await expect(page.getByLabel("Target", { exact: true })).toBeVisible();
}

export async function goTo(page, place) {
  const link = page.getByRole("navigation", { name: "Places" }).getByRole("link", { name: place });
  await link.click();
  await expect(link).toHaveAttribute("aria-current", "page");
}

/** Presses Train, and waits for the run to end on Results. */
export async function train(page) {
  await page.getByRole("button", { name: "Train" }).click();
  await expect(page.getByRole("table", { name: "Models" })).toBeVisible();
  await expect(button(page, "Cancel")).toBeHidden({ timeout: 60_000 });
}

export async function enter(input, text) {
  await input.fill(text);
  await input.press("Enter");
}

/** Goes to Models, and downloads the recipe. */
export async function savedRecipe(page) {
  await goTo(page, "Models");
  const [download] = await Promise.all([page.waitForEvent("download"), button(page, "Download recipe").click()]);
  return JSON.parse(await readFile(await download.path(), "utf8"));
}

/** A simulated table of columns x1, x2 and so on, in which the cell of row r and column c is r × c mod 97. */
export function wideCsv(columns, rows = 60) {
  const line = (cell) => Array.from({ length: columns }, (_, index) => cell(index + 1)).join(",");
  const body = Array.from({ length: rows }, (_, index) => line((column) => ((index + 1) * column) % 97));
  return `${[line((column) => `x${column}`), ...body].join("\n")}\n`;
}

export async function goHome(page) {
  await page.getByRole("link", { name: "Kernelwood home" }).click();
  await expect(headline(page)).toContainText("Machine learning");
}
