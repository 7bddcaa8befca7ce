// Archives, workbooks, pasted cells, the other reading, and several tables.

import { gzipSync } from "node:zlib";

import { expectAccessible } from "../support/access.js";
import { csvFile, makeCsv, sharedPath } from "../support/data.js";
import { expect, test } from "../support/fixtures.js";
import { binaryFile, xlsx, zip } from "../support/packing.js";
import { button, chooseFiles, enter, field, goTo, headline, openTable, savedRecipe, train } from "../support/site.js";

const grid = (page) => page.getByRole("table", { name: "All rows" });
const firstRow = (page) => grid(page).locator("tbody tr").first().locator("> *");
const tables = (page) => page.getByRole("radiogroup", { name: "Table shown" }).locator("> *");
const table = (page, name) => page.getByRole("radio", { name, exact: true });

async function open(page, ...files) {
  await page.goto("./");
  await chooseFiles(page, files);
}

async function copy(page, text) {
  await page.context().grantPermissions(["clipboard-write"]);
  await page.evaluate((text) => navigator.clipboard.writeText(text), text);
}

const BOOK = xlsx({
  trees: [["Survey"], [], ["plot", "planted", "height"], ["007", new Date("2021-03-04"), 1.125], ["012", new Date("2022-01-02"), 2.5], ["020", new Date("2022-01-03"), 3]],
  plots: [["plot", "area"], ["007", 30], ["012", 45]],
});

test("a gzip file is known by its content, and trains @firefox", async ({ page }) => {
  await open(page, binaryFile("houses.dat", gzipSync(makeCsv())));
  await expect(headline(page)).toContainText("500 rows");
  await expect(page.getByText("Taken out of gzip. Lines end in LF.")).toBeVisible();
  await train(page);
});

test("a wide bzip2 file opens and pages", async ({ page }) => {
  const path = sharedPath("data/birds/labeled.csv.bz2");
  test.skip(!path, "needs ../shared");
  await open(page, path);
  await expect(headline(page)).toContainText("12,000 rows and 1,653 columns");
  await enter(field(page, "Go to row"), "9000");
  await expect(firstRow(page).first()).toHaveText("9,000");
  await expect(firstRow(page).nth(1)).toHaveText(/^S\d+$/);
});

test("a zip's files of one table are stacked, and any one can be chosen", async ({ page }) => {
  const files = { "README.txt": "Hello", "train.csv": makeCsv(), "test.csv": makeCsv({ rows: 70, seed: 2 }), "towns.csv": "town,people\nÅre,3\n" };
  await open(page, binaryFile("all.zip", zip(files)));
  await expect(headline(page)).toContainText("570 rows");
  await expect(page.getByRole("button", { name: "Train" })).toHaveCount(1);
  await button(page, "Read only the largest").click();
  await expect(field(page, "File in the archive")).toHaveValue("train.csv");
  await field(page, "File in the archive").selectOption("towns.csv");
  await expect(firstRow(page)).toHaveText(["1", "Åre", "3"]);
  await field(page, "File in the archive").selectOption("Those of the largest table");
  await expect(headline(page)).toContainText("570 rows");
});

test("a workbook keeps its types, and each sheet can be a table @firefox", async ({ page }) => {
  await open(page, binaryFile("park.xlsx", BOOK));
  await expect(firstRow(page)).toHaveText(["1", "007", "2021-03-04", "1.125"]);
  await expect(field(page, "Delimiter")).toHaveCount(0);
  await field(page, "Add a table").setInputFiles(binaryFile("park.xlsx", BOOK));
  await expect(table(page, "park_2")).toBeChecked();
  await field(page, "Sheet").selectOption("plots");
  await expect(firstRow(page)).toHaveText(["1", "007", "30"]);
  await table(page, "park").check();
  await expect(field(page, "Sheet")).toHaveValue("trees");
  await expect(page.getByLabel("Target", { exact: true })).toHaveValue("height");
});

test("a damaged archive, a bomb and a huge recipe are refused by name", async ({ page }) => {
  await openTable(page);
  await chooseFiles(page, binaryFile("cut.zip", BOOK.subarray(0, 300)));
  await expect(page.getByRole("alert")).toContainText("cut.zip is damaged");
  await expect(page.getByRole("alert").getByRole("button")).toHaveCount(0);
  await chooseFiles(page, binaryFile("bomb.gz", Buffer.concat(Array(1000).fill(gzipSync("1,2\n".repeat(1e6))))));
  await expect(page.getByRole("alert")).toContainText("the limit of 500 times its own size");
  await chooseFiles(page, binaryFile("recipe.json", Buffer.alloc(16_000_001, " ")));
  await expect(page.getByRole("alert")).toContainText("the limit of 16 MB");
  await expect(headline(page)).toContainText("500 rows");
});

test("cells can be pasted on any place, but a field keeps what is pasted into it", async ({ page }) => {
  await page.goto("./");
  await expect(headline(page)).toBeVisible();
  await copy(page, "hello");
  await page.keyboard.press("ControlOrMeta+V");
  await expect(page.getByRole("alert")).toContainText("not a table");
  await copy(page, 'town\tsize\r\n"Åre\nby"\t1,5\r\nNew York\t2,25\r\n');
  await page.keyboard.press("ControlOrMeta+V");
  await expect(firstRow(page)).toHaveText(["1", "Åre by", "1.50"]);

  await copy(page, "a\tb\n1\t2\n");
  await field(page, "Title").press("ControlOrMeta+V");
  await expect(field(page, "Title")).toHaveValue(/a\sb/);
  await goTo(page, "Models");
  await page.keyboard.press("ControlOrMeta+V");
  await expect(headline(page)).toContainText("1 row and 2 columns");
});

test("Home has a box to paste cells into", async ({ page }) => {
  await page.goto("./");
  await button(page, "Paste a link, or cells from a spreadsheet").click();
  await expect(field(page, "Pasted text")).toBeFocused();
  await expectAccessible(page);
  await field(page, "Pasted text").fill(makeCsv({ rows: 40 }).replaceAll(",", "\t"));
  await button(page, "Open it").click();
  await expect(headline(page)).toContainText("40 rows");
});

test("one click takes the other reading, and undo takes it back", async ({ page }) => {
  await openTable(page, 'day,amount\n01/02/2021,"1,250"\n03/04/2021,"2,500"\n');
  await expect(firstRow(page)).toHaveText(["1", "2021-01-02", "1250"]);
  await button(page, "Read day first").click();
  await expect(field(page, "Order in dates")).toHaveValue("dmy");
  await button(page, "Read as decimals").click();
  await expect(firstRow(page)).toHaveText(["1", "2021-02-01", "1.25"]);
  await button(page, "Undo").click();
  await expect(firstRow(page)).toHaveText(["1", "2021-02-01", "1250"]);
});

test("thousands marks, signs, empty rows and notes below are shown and can be corrected", async ({ page }) => {
  await openTable(page, "n;people;rent\r\n1;1 250;$5\r\n;;\r\n2;3 000;$6\r\n3;4 000;$7\r\nMade up\r\n");
  await expect(firstRow(page)).toHaveText(["1", "1", "1250", "5"]);
  await expect(field(page, "Lines to skip at the end")).toHaveValue("1");
  await expect(field(page, "Thousands marks")).toContainText("as in 1 250");
  await field(page, "Thousands marks").selectOption("Make the column text");
  await expect(firstRow(page).nth(2)).toHaveText("1 250");
  await field(page, "Currency and percent signs").selectOption("Make the column text");
  await expect(firstRow(page).nth(3)).toHaveText("$5");
  await field(page, "Empty rows").selectOption("Keep as missing values");
  await expect(headline(page)).toContainText("4 rows");
  await enter(field(page, "Lines to skip at the end"), "2");
  await expect(headline(page)).toContainText("3 rows");
});

test("unlike files become tables that can be corrected, renamed, swapped and removed", async ({ page }) => {
  const readings = (from) => Array.from({ length: 20 }, (_, row) => `${row % 2};2021-03-${from};${row}.5\n`).join("");
  await open(page, csvFile("stations.csv", "0;Åre;63.4\n1;Umeå;63.8\n"), csvFile("a.csv", readings(14)), csvFile("b.csv", readings(15)));
  await expect(headline(page)).toContainText("40 rows");
  await expect(tables(page)).toHaveText(["aMain", "stationsLook-up"]);

  await table(page, "stations").check();
  await expect(firstRow(page)).toHaveText(["1", "0", "Åre", "63.4"]);
  await expect(grid(page)).not.toContainText("Target");
  await enter(field(page, "Your names"), "station, town, north");
  await expect(grid(page)).toContainText("north");
  await field(page, "Type of column 1").selectOption("Text");
  await expect(field(page, "Type of column 1")).toHaveValue("text");
  await field(page, "Add").setInputFiles(csvFile("more.csv", "2;Lund;55.7\n"));
  await expect(headline(page)).toContainText("3 rows");
  await expectAccessible(page);
  await enter(field(page, "Table name"), "A");
  await expect(page.getByRole("alert")).toContainText("no other table has");
  await enter(field(page, "Table name"), "places");
  const { sources, target } = await savedRecipe(page);
  expect([target, ...sources]).toEqual([
    "column_3",
    { name: "a", files: ["a.csv", "b.csv"] },
    { name: "places", files: ["stations.csv", "more.csv"], read: { names: ["station", "town", "north"], types: { station: "text" } } },
  ]);

  await goTo(page, "Data");
  await table(page, "places").check();
  await expect(headline(page)).toContainText("3 rows");
  await button(page, "Make it the main table").click();
  await expect(page.getByLabel("Target", { exact: true })).toHaveValue("north");
  await table(page, "a").check();
  await button(page, "Remove it").click();
  await expect(tables(page)).toHaveCount(0);
  await button(page, "Undo").click();
  await expect(tables(page)).toHaveText(["placesMain", "aLook-up"]);
});

test("packed cells are offered splitting, and times their UTC", async ({ page }) => {
  const rows = Array.from({ length: 12 }, (_, row) => `2022-01-03T${10 + row}:00+01:00,"+01${10 + row},${row % 2}",${row}.5\n`);
  await open(page, csvFile("weather.csv", `at,TMP,y\n${rows.join("")}`));
  await expect(firstRow(page).nth(1)).toHaveText("2022-01-03 10:00:00");
  await expect(button(page, "Read as numbers")).toHaveCount(0);
  await button(page, "Convert to UTC").click();
  await expect(firstRow(page).nth(1)).toHaveText("2022-01-03 09:00:00");
  await page.getByRole("link", { name: "Split on Prepare" }).click();
  await expect(button(page, "Split it")).toBeVisible();
});

test("spellings are merged and the rarer class is the positive one, until the user says otherwise", async ({ page }) => {
  const rows = Array.from({ length: 60 }, (_, row) => `${row % 7},${["Oak", "ash"][row % 2]},${["Ill", "well", "Well", "well"][row % 4]}\n`);
  await openTable(page, `x,tree,health\n${rows.join("")}`);
  await field(page, "Target").selectOption("health");
  await goTo(page, "Models");
  await expect(field(page, "Positive class").locator("option:checked")).toHaveText("Default (Ill)");
  await field(page, "Positive class").selectOption("well");
  expect((await savedRecipe(page)).positive).toBe("well");
  await field(page, "Positive class").selectOption("");
  await field(page, "Merge spellings, such as Yes and yes").uncheck();
  await expect(page.getByText("3 classes")).toBeVisible();
  await expect(field(page, "Positive class")).toHaveCount(0);
});
