// Taking lessons, setting assignments and handing them in.

import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";

import { csvFile, housesRecipe, makeCsv } from "./data.js";
import { expect } from "./fixtures.js";
import { linkBox } from "./sharing.js";
import { button, chooseFiles, field, goTo, recipeFile } from "./site.js";

const FOLDER = new URL("../../site/lessons/", import.meta.url);

/** Each with its path, its title and its steps' titles. */
export const LESSONS = readdirSync(FOLDER)
  .filter((name) => name.endsWith(".md"))
  .map((name) => {
    const [head, ...steps] = readFileSync(new URL(name, FOLDER), "utf8").split("\n## ");
    return { path: `site/lessons/${name}`, title: head.match(/^# (.*)/)[1], steps: steps.map((step) => step.split("\n")[0]) };
  });

export const lessonCard = (page, title) => page.getByRole("link", { name: title });
export const lessonPanel = (page) => page.getByRole("complementary", { name: "Lesson" });
export const assignmentPanel = (page) => page.getByRole("complementary", { name: "Assignment" });
export const classTable = (page) => page.getByRole("table", { name: "Class" });
export const classRow = (page, name) => classTable(page).getByRole("row").filter({ has: page.getByRole("button", { name, exact: true }) });

/** Waits until the step has all its numbers, and the page beside it has drawn all that it asked for. */
export async function settledStep(page, title) {
  await expect(lessonPanel(page).getByRole("heading", { level: 2 })).toHaveText(title);
  await expect(lessonPanel(page)).not.toContainText("…", { timeout: 60_000 });
  await expect(button(page, "Cancel")).toHaveCount(0, { timeout: 60_000 });
  await expect(page.locator('main [aria-busy="true"]')).toHaveCount(0, { timeout: 60_000 });
  await expect(page.getByRole("alert")).toHaveCount(0);
}

/** Gives the address of a page that is written to the disk. */
export function onDisk(info, name, content) {
  writeFileSync(info.outputPath(name), content);
  return pathToFileURL(info.outputPath(name)).href;
}

export const HOUSES = csvFile("houses.csv", makeCsv());
export const SET_RECIPE = housesRecipe({ title: "House prices", seed: 7, folds: { kind: "random", count: 3 }, models: [{ kind: "linear" }] });

export async function openAsTeacher(page) {
  await page.goto("./");
  await chooseFiles(page, [HOUSES, recipeFile(SET_RECIPE)]);
  await expect(field(page, "Title")).toHaveValue("House prices");
}

export async function shareAs(page, way) {
  await button(page, "Share").click();
  await button(page, way).click();
}

/** Gives the link. */
export async function setAssignment(page, { withRows } = {}) {
  await shareAs(page, "Assignment");
  await field(page, "Instructions").fill("Beat the line.\nHand in by <b>Friday</b>.");
  if (withRows) await field(page, "Include the rows").check();
  await expect(page.getByRole("dialog")).toContainText(withRows ? "Every row and column" : "No rows");
  const link = await linkBox(page).inputValue();
  await page.keyboard.press("Escape");
  return link;
}

export async function editRecipe(page, change) {
  await goTo(page, "Models");
  await button(page, "Edit as JSON").click();
  const text = page.getByRole("dialog").getByRole("textbox");
  await text.fill(JSON.stringify({ ...JSON.parse(await text.inputValue()), ...change }));
  await button(page, "Apply").click();
}

/** Gives the link, and leaves the dialog open. */
export async function handIn(page, name) {
  await button(page, "Hand in").click();
  await field(page, "Your name").fill(name);
  await expect(linkBox(page)).toBeVisible();
  return linkBox(page).inputValue();
}
