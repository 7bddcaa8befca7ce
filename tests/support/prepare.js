// A user's steps on the Prepare place.

import { expect } from "./fixtures.js";
import { button, field } from "./site.js";

export const stepList = (page) => page.getByRole("region", { name: "Steps" }).getByRole("listitem");
export const stepForm = (page) => page.getByRole("form");
export const previewStatus = (page) => page.getByRole("region", { name: "Preview" }).getByRole("status");

export function suggestion(page, text) {
  return page.getByRole("region", { name: "Suggestions" }).getByRole("listitem").filter({ hasText: text });
}

export async function beginStep(page, title) {
  await button(page, "Add a step").click();
  await page.getByRole("button", { name: title }).click();
  return stepForm(page);
}

/** Waits for the preview to say `effect`, and keeps the step. */
export async function finishStep(page, effect) {
  await expect(previewStatus(page)).toHaveText(effect);
  await page.getByRole("button", { name: /^(Add|Save) the step$/ }).click();
  await expect(stepForm(page)).toBeHidden();
}

/** `fill` is given the form. */
export async function addStep(page, title, fill, effect) {
  await fill(await beginStep(page, title));
  await finishStep(page, effect);
}

export async function tickColumns(form, list) {
  await expect(form.getByRole("checkbox").nth(1)).toBeVisible();
  await field(form, "Search the columns").fill(list);
  await button(form, "Tick these").click();
}

/** The texts of the first row of a grid, or of its headings. */
export function gridLine(page, name, row) {
  const line = page.getByRole("table", { name }).getByRole("row").nth(row);
  return line.getByRole(row === 0 ? "columnheader" : "cell");
}
