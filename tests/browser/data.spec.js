import { writeFile } from "node:fs/promises";

import { csvFile, makeCsv } from "../support/data.js";
import { holdRequests } from "../support/engine.js";
import { expect, test } from "../support/fixtures.js";
import { button, chooseFiles, enter, field, goTo, headline, openTable, savedRecipe, train, wideCsv } from "../support/site.js";

const grid = (page) => page.getByRole("table", { name: "All rows" });
const heading = (page, name) => grid(page).getByRole("columnheader").filter({ has: page.getByText(name, { exact: true }) });
const firstRow = (page) => grid(page).locator("tbody tr").first().locator("> *");
const scroller = (page) => page.getByRole("group", { name: "Scroll with the arrow keys" });

test("it shows what was detected, each column's profile, and the rows", async ({ page }) => {
  await openTable(page, "town;size;price\nÅre;1,5;10\nUmeå;2,25;NA\nÅre;3;30\nÅre;5,25;50\n");
  await expect(headline(page)).toHaveText("4 rows and 3 columns, with 1 missing value.");
  await expect(field(page, "Delimiter")).toHaveValue(";");
  await expect(field(page, "Decimal mark")).toHaveValue(",");
  await expect(field(page, "Words for missing")).toHaveValue("NA");
  await expect(heading(page, "town").getByRole("listitem")).toHaveText(["Åre3", "Umeå1"]);
  await expect(heading(page, "price").getByRole("definition")).toHaveText(["30.0", "20.0", "3", "1"]);
  await expect(firstRow(page)).toHaveText(["1", "Åre", "1.50", "10"]);
  await expect(grid(page).getByRole("cell", { name: "missing" })).toHaveCount(1);
});

test("when a correction renames the columns, the recipe follows them", async ({ page }) => {
  await openTable(page, makeCsv({ categories: false }));
  await page.getByLabel("Target", { exact: true }).selectOption("age");
  await field(page, "Type of column 3").selectOption("Category");
  await field(page, "Column names").selectOption("Not in the file");
  await expect(page.getByLabel("Target", { exact: true })).toHaveValue("column_2");
  await enter(field(page, "Lines to skip"), "1");
  await expect(headline(page)).toContainText("500 rows");
  await enter(field(page, "Your names"), "a, b");
  await expect(page.getByRole("alert")).toHaveText("Give 4 names, not 2.");
  await enter(field(page, "Your names"), "a, b, c, d");
  await expect(page.getByLabel("Target", { exact: true })).toHaveValue("b");
  await train(page);

  await goTo(page, "Data");
  await button(page, "Detect again").click();
  await expect(page.getByLabel("Target", { exact: true })).toHaveValue("age");
});

test("a wrong delimiter is undone in one step", async ({ page }) => {
  await openTable(page);
  await field(page, "Type of column 3").selectOption("Text");
  await expect(heading(page, "rooms").getByRole("listitem")).toHaveCount(5);
  await field(page, "Delimiter").selectOption("Tab");
  await expect(headline(page)).toContainText("1 column,");
  await button(page, "Undo").click();
  await expect(page.getByLabel("Target", { exact: true })).toHaveValue("price");
  await expect(field(page, "Type of column 3")).toHaveValue("text");
});

test("a correction that is made while another is being read keeps both", async ({ page }) => {
  await openTable(page);
  const release = await holdRequests(page, '"inspect"');
  await field(page, "Type of column 2").selectOption("Text");
  await field(page, "Add").setInputFiles(csvFile("more.csv", makeCsv({ rows: 70, seed: 2 })));
  await field(page, "Type of column 3").selectOption("Text");
  await release();
  await expect(headline(page)).toContainText("570 rows");
  await expect(heading(page, "rooms").getByRole("listitem")).toHaveCount(5);
  expect((await savedRecipe(page)).sources[0].read.types).toEqual({ age: "text", rooms: "text" });
});

test("number codes can be made a category", async ({ page }) => {
  await openTable(page);
  await field(page, "Type of column 3").selectOption("Category");
  expect((await savedRecipe(page)).categorical).toEqual(["rooms"]);
  await goTo(page, "Data");
  await page.getByLabel("Target", { exact: true }).selectOption("rooms");
  await expect(field(page, "Type of column 3")).toHaveValue("integer");
});

test("files are stacked and removed, and a bad one is kept out", async ({ page }) => {
  await openTable(page);
  await field(page, "Add").setInputFiles(csvFile("more.csv", makeCsv({ rows: 70, seed: 2 })));
  await expect(headline(page)).toContainText("570 rows");
  await field(page, "Add").setInputFiles(csvFile("nothing.csv", ""));
  await expect(page.getByRole("alert")).toContainText("nothing.csv");
  await button(page, "Remove file").first().click();
  await expect(headline(page)).toHaveText(/^70 rows/);
});

test("a file that is edited and chosen again keeps its analysis", async ({ page }) => {
  await openTable(page);
  await page.getByLabel("Target", { exact: true }).selectOption("age");
  await chooseFiles(page, csvFile("houses.csv", makeCsv({ rows: 80 })));
  await expect(headline(page)).toHaveText(/^80 rows/);
  await expect(page.getByLabel("Target", { exact: true })).toHaveValue("age");
});

test("every one of two million rows can be reached, by keys, wheel and number @firefox", async ({ page }, info) => {
  const path = info.outputPath("long.csv");
  await writeFile(path, `n,digit\n${Array.from({ length: 2e6 }, (_, row) => `${row + 1},${row % 10}\n`).join("")}`);
  await page.goto("./");
  await chooseFiles(page, path);
  await expect(firstRow(page)).toHaveText(["1", "1", "0"]);

  await scroller(page).press("End");
  await expect(grid(page).getByRole("row").last().locator("> *")).toHaveText(["2,000,000", "2000000", "9"]);
  await enter(field(page, "Go to row"), "1,234,567");
  await expect(firstRow(page)).toHaveText(["1,234,567", "1234567", "6"]);
  await scroller(page).press("ArrowDown");
  await scroller(page).press("PageDown");
  await expect(firstRow(page).nth(1)).toHaveText("1234581");
  await scroller(page).hover();
  await page.mouse.wheel(0, 90);
  await expect(firstRow(page).nth(1)).toHaveText("1234584");
  await scroller(page).evaluate((element) => element.scrollTo(0, 0));
  await expect(firstRow(page).nth(1)).toHaveText("1");

  await enter(field(page, "Go to row"), "2000001");
  await expect(page.getByRole("alert")).toHaveText("Type a row from 1 to 2,000,000.");
});

test("of 1,657 columns, only those in view are drawn", async ({ page }) => {
  await openTable(page, wideCsv(1657));
  await expect(headline(page)).toContainText("1,657 columns");
  await enter(field(page, "Find column"), "x1200");
  await expect(heading(page, "x1200")).toBeInViewport({ ratio: 0.5 });
  await expect(grid(page).locator('tbody [aria-colindex="1201"]').nth(1)).toHaveText(String((2 * 1200) % 97));
  expect(await grid(page).getByRole("columnheader").count()).toBeLessThan(12);
  await scroller(page).evaluate((element) => element.scrollTo(element.scrollWidth, 0));
  await expect(heading(page, "x1657")).toContainText("Target");
});

test("a read that has to wait can be cancelled, and the table in hand stays", async ({ page }) => {
  await openTable(page);
  // A request that never reaches the worker stands for a very large file.
  await holdRequests(page, "huge.csv");
  await chooseFiles(page, csvFile("huge.csv", makeCsv({ rows: 9 })));
  await expect(page.getByRole("progressbar")).toBeVisible();
  await button(page, "Cancel").click();
  await expect(page.getByRole("progressbar")).toBeHidden();
  await expect(page.getByRole("alert")).toHaveCount(0);
  await expect(headline(page)).toContainText("500 rows");
});
