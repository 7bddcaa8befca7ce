// Drives the Explore place.

import { expect } from "./fixtures.js";
import { button, field, goTo, openTable } from "./site.js";

/** Shows a part of Explore, and waits until it has what it asked for. */
export async function show(page, part) {
  await button(page.getByRole("group", { name: "What to explore" }), part).click();
  await settled(page);
}

export const settled = (page) => expect(page.locator("[aria-busy=true]")).toHaveCount(0);

export async function explore(page, text, part = "Columns") {
  await openTable(page, text);
  await goTo(page, "Explore");
  await show(page, part);
}

export async function ask(page, sql) {
  await field(page, "Query").fill(sql);
  await field(page, "Query").press("Control+Enter");
}

/** The rows in view of a grid, each with its number first. */
export function gridRows(page, name) {
  const rows = page.getByRole("table", { name, exact: true }).locator("tbody tr");
  return rows.evaluateAll((all) => all.map((row) => [...row.children].map((cell) => cell.textContent)));
}

export const expectRows = (page, name, rows) => expect.poll(() => gridRows(page, name)).toEqual(rows);
