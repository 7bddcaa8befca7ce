// What is said of a column stays with it, whatever it comes to be called.

import { csvFile, makeCsv } from "../support/data.js";
import { expect, test } from "../support/fixtures.js";
import { binaryFile, xlsx } from "../support/packing.js";
import { addStep, beginStep, previewStatus, stepList, tickColumns } from "../support/prepare.js";
import { openRecipe, tableOf } from "../support/results.js";
import { button, chooseFiles, enter, field, goTo, headline, openTable, recipeFile, savedRecipe, train } from "../support/site.js";

const typeOf = (page, column) => field(page, `Type of column ${column}`);

test("types, steps and a join follow new names and a new main table", async ({ page }) => {
  const lines = (rows, row) => tableOf("", rows, row).slice(1);
  const files = [csvFile("sales.csv", lines(30, (row) => [row, row % 4, row * 1.5])), csvFile("shops.csv", lines(30, (row) => [row, 2 * row]))];
  const sources = [
    { name: "sales", files: ["sales.csv"], read: { names: ["a", "b", "c"] } },
    { name: "shops", files: ["shops.csv"], read: { names: ["a", "d"] } },
  ];
  const steps = [{ op: "join", source: "shops", on: "a" }, { op: "filter", sql: "c > 1 AND d > 0" }];
  await page.goto("./");
  await chooseFiles(page, [...files, recipeFile({ version: 2, sources, steps, target: "c" })]);
  await typeOf(page, 2).selectOption("text");
  await expect(typeOf(page, 2)).toHaveValue("text");
  await enter(field(page, "Your names"), "shop, kind, sold");
  await expect(field(page, "Target")).toHaveValue("sold");
  await expect(typeOf(page, 2)).toHaveValue("text");
  await page.getByRole("radio", { name: "shops" }).check();
  await expect(field(page, "Your names")).toHaveValue("a, d");
  await expect(headline(page)).toContainText("2 columns");
  await enter(field(page, "Your names"), "id, floor");
  await expect(page.getByRole("table", { name: "All rows" })).toContainText("floor");
  await button(page, "Make it the main table").click();
  await goTo(page, "Prepare");
  await expect(headline(page)).toHaveText("2 steps leave 29 of 30 rows and 4 columns.");
  await expect(stepList(page)).toContainText(["sales on id = shop", /sold"? > 1 AND "?floor/]);
});

test("a sheet gets its types and its target back", async ({ page }) => {
  const sheet = (header, row) => [header, ...Array.from({ length: 20 }, (_, index) => row(index))];
  const book = xlsx({ First: sheet(["code", "x", "y"], (row) => [row % 3, row, row * 2]), Second: sheet(["p", "q"], (row) => [row, 1 + row]) });
  await page.goto("./");
  await chooseFiles(page, binaryFile("book.xlsx", book));
  await field(page, "Target").selectOption("x");
  await typeOf(page, 1).selectOption("text");
  await expect(typeOf(page, 1)).toHaveValue("text");
  await field(page, "Sheet").selectOption("Second");
  await expect(field(page, "Target")).toHaveValue("q");
  await field(page, "Sheet").selectOption("First");
  await expect(field(page, "Target")).toHaveValue("x");
  await expect(typeOf(page, 1)).toHaveValue("text");
});

test("Category reaches a column that a step renames", async ({ page }) => {
  await openRecipe(page, { steps: [{ op: "rename", names: { rooms: "size" } }], models: [{ kind: "linear" }] });
  await typeOf(page, 3).selectOption("category");
  await expect(typeOf(page, 3)).toHaveValue("category");
  await train(page);
  expect((await savedRecipe(page)).categorical).toEqual(["size"]);
});

test("a target returns with the step that removed it", async ({ page }) => {
  await openTable(page);
  await goTo(page, "Prepare");
  await addStep(page, "Keep columns", (form) => tickColumns(form, "area, age"), /drops 3 columns/);
  await expect(field(page, "Target")).toHaveValue("age");
  await button(page, "Remove step 1").click();
  await expect(field(page, "Target")).toHaveValue("price");
});

test("a part of a split column cannot take another column's name", async ({ page }) => {
  await openTable(page, tableOf("pair,y", 20, (row) => [`a/${row}`, row]));
  await goTo(page, "Prepare");
  const form = await beginStep(page, "Split a column");
  await field(form, "Column").selectOption("pair");
  await field(form, "Mark between the parts").fill("/");
  await field(form, "Name of part 2").fill("y");
  await expect(previewStatus(page)).toContainText('The table already has a column "y"');
});

test("the file again with one more column keeps the steps", async ({ page }) => {
  await openRecipe(page, { steps: [{ op: "filter", sql: "age < 50" }] });
  await expect(headline(page)).toContainText("5 columns");
  await chooseFiles(page, csvFile("made.csv", makeCsv().replace(/^(.+)$/gm, (line, _, at) => `${line},${at ? at % 7 : "more"}`)));
  await expect(headline(page)).toContainText("6 columns");
  expect(await savedRecipe(page)).toMatchObject({ target: "price", steps: [{ sql: "age < 50" }] });
});

for (const [no, yes] of [["No", "Yes"], [0, 1], ["stays", "leaves"]]) {
  test(`a last column of ${no} and ${yes} is taken for the target`, async ({ page }) => {
    await openTable(page, tableOf("minutes,calls,churn", 60, (row) => [row * 2.5, row % 7, row % 5 ? no : yes]));
    await expect(field(page, "Target")).toHaveValue("churn");
  });
}

for (const [name, target] of [["species", "species"], ["region", "value"]]) {
  test(`with a last column of three levels called ${name}, the target is ${target}`, async ({ page }) => {
    await openTable(page, tableOf(`size,value,${name}`, 60, (row) => [row * 2.5, row % 7, ["north", "south", "west"][row % 3]]));
    await expect(field(page, "Target")).toHaveValue(target);
  });
}

test("swapping two typed names leaves the target and the types on their columns", async ({ page }) => {
  await openTable(page, tableOf("", 60, (row) => [row * 2.5, row % 7, row % 9]).trimStart());
  await enter(field(page, "Your names"), "a, b, c");
  await expect(field(page, "Target")).toHaveValue("c");
  await typeOf(page, 1).selectOption("text");
  await expect(typeOf(page, 1)).toHaveValue("text");
  await enter(field(page, "Your names"), "c, b, a");
  await expect(field(page, "Target")).toHaveValue("a");
  await expect(typeOf(page, 1)).toHaveValue("text");
  await expect(typeOf(page, 3)).not.toHaveValue("text");
});
