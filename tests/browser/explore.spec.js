// Explore: measures, sorting, pairs and the matrix.

import { expectAccessible } from "../support/access.js";
import { makeCsv } from "../support/data.js";
import { ask, expectRows, explore, gridRows, settled, show } from "../support/explore.js";
import { expect, test } from "../support/fixtures.js";
import { figure, openRecipe, plot, readout, records, savedChart, tableOf } from "../support/results.js";
import { button, enter, field, goTo, headline, openTable, wideCsv } from "../support/site.js";

const SMALL = "town,day,x\nb,2024-01-01,1\na,2024-01-03,2\nb,2024-01-05,\nb,,4\n,2024-01-07,7\nc,2024-01-09,11\nb,2024-01-11,16\n";
const columnsTable = (page) => page.getByRole("table", { name: "Columns" });
const measures = (page, name) => columnsTable(page).getByRole("row").filter({ has: button(page, name) }).getByRole("cell");

test("every kind of column is measured, and a bar leads to its rows", async ({ page }) => {
  await explore(page, SMALL);
  await expect(headline(page)).toHaveText("7 rows and 3 columns.");
  await expect(measures(page, "x")).toHaveText(["Whole number", "", "6", "1", "6.8", "5.8", "1", "2.5", "5.5", "10", "16"]);
  await expect(measures(page, "day").nth(8)).toHaveText("2024-01-06");
  await expect(measures(page, "town").last()).toHaveText(/^3 values: b \(67.%\), a \(17.%\), c \(17.%\)$/);

  await button(page, "town").click();
  await expect(figure(page, "Distribution")).toContainText("The commonest value is b");
  await plot(page, "Distribution").press("Home");
  await expect(readout(page, "Distribution")).toContainText("4 rows");
  await plot(page, "Distribution").press("Enter");
  await expect(page.getByRole("heading", { name: "4 rows with town b" })).toBeFocused();
  await expect.poll(async () => (await gridRows(page, "Chosen rows")).map((row) => row[3])).toEqual(["1", "missing", "4", "16"]);
  await button(page, "Close").click();
  await expect(plot(page, "Distribution")).toBeFocused();
});

test("it is the prepared table that is explored", async ({ page }) => {
  await openRecipe(page, { target: "x", steps: [{ op: "filter", sql: "x > 2" }] }, SMALL);
  await goTo(page, "Explore");
  await expect(headline(page)).toHaveText("4 rows and 3 columns, after 1 step.");
  await expect(measures(page, "x").nth(4)).toHaveText("9.5");
});

test("a heading sorts up, down and not at all, with missing values last and the rows' own numbers", async ({ page }) => {
  await explore(page, SMALL, "Rows");
  const heading = page.getByRole("columnheader", { name: "town" });
  const numbers = () => gridRows(page, "Prepared rows").then((rows) => rows.map((row) => row[0]).join(""));
  for (const [direction, order] of [["ascending", "2134765"], ["descending", "6134725"], [null, "1234567"]]) {
    await button(heading, "town").press("Enter");
    await expect.poll(numbers).toBe(order);
    expect(await heading.getAttribute("aria-sort")).toBe(direction);
  }
});

test("Data sorts a table that is longer than one stretch of the order", async ({ page }) => {
  const rows = 300_007;
  await openTable(page, tableOf("x,y", rows, (index) => [(index * 1000) % rows, index]));
  await button(page, "Sort by column 1").click();
  await enter(field(page, "Go to position"), "262140");
  const row = (x) => {
    const index = Array.from({ length: 1000 }, (_, turns) => (x + turns * rows) / 1000).find(Number.isInteger);
    return [(index + 1).toLocaleString("en"), String(x), String(index)];
  };
  await expectRows(page, "All rows", Array.from({ length: 13 }, (_, offset) => row(262_139 + offset)));
});

test("the most telling column comes first, and leads to the large pair and the matrix", async ({ page }) => {
  await explore(page, makeCsv(), "Target");
  await expect(headline(page)).toHaveText(/^area alone explains about \d\d.% of how price varies\.$/);
  await expect(page.getByRole("figure").getByRole("heading")).toHaveText(["area", "district", /age|rooms/, /age|rooms/]);
  await button(figure(page, "price against district"), "Enlarge").click();
  await expect(figure(page, "Two columns").getByRole("heading")).toHaveText("price against district");
  await expect(headline(page)).toHaveText(/^area and price are the closest pair here: r.=.\+0\.9\d\.$/);

  for (const key of ["Home", "ArrowDown", "Enter"]) await plot(page, "Correlations").press(key);
  await expect(figure(page, "Two columns").getByRole("heading")).toHaveText("age against area");
  const points = records(await savedChart(page, "Two columns", "CSV"));
  const sum = (term) => points.reduce((total, point) => total + term(point), 0);
  const products = (a, b) => sum((it) => it[a] * it[b]) - (sum((it) => it[a]) * sum((it) => it[b])) / 500;
  const r = products("age", "area") / Math.sqrt(products("age", "age") * products("area", "area"));
  expect(records(await savedChart(page, "Correlations", "CSV"))[1].area).toBeCloseTo(r, 10);
  expect(String((await savedChart(page, "Correlations", "PNG")).subarray(1, 4))).toBe("PNG");
});

test("many rows are drawn as density, with a code set apart until the full range is asked for", async ({ page }) => {
  const row = (index) => [index % 5 ? (index % 997) / 10 : 9999, (index % 997) + (index % 31)];
  await explore(page, tableOf("x,price", 20_000, row), "Pairs");
  await expect(figure(page, "Two columns").getByRole("img")).toHaveAccessibleName(/^A density plot.*set apart/);
  const cells = records(await savedChart(page, "Two columns", "CSV"));
  const rowsIn = (some) => some.reduce((total, cell) => total + cell.rows, 0);
  expect([rowsIn(cells), rowsIn(cells.filter((cell) => cell["x below"] === ""))]).toEqual([20_000, 4000]);
  for (const key of ["End", "Enter"]) await plot(page, "Two columns").press(key);
  await expect(page.getByRole("table", { name: "Chosen rows" })).toHaveAttribute("aria-rowcount", `${cells.at(-1).rows + 1}`);
  await field(page, "Full range").check();
  await expect(figure(page, "Two columns")).not.toContainText("set apart");
});

test("1,657 columns are searched and paged", async ({ page }) => {
  await explore(page, wideCsv(1657));
  await expect(columnsTable(page).getByRole("rowheader")).toHaveCount(12);
  await button(page, "Next").click();
  await expect(page.getByText("13–24 of 1,657")).toBeVisible();
  await field(page, "Find columns").fill("x1234, x999");
  await expect(columnsTable(page).getByRole("rowheader")).toHaveText(["x999", "x1234"]);
  await show(page, "Target");
  await expect(page.getByRole("figure")).toHaveCount(12);
  await expect(page.getByRole("figure").first()).toHaveAccessibleName("x1657 against x8");
  await show(page, "Pairs");
  await field(page, "Columns in the matrix").selectOption("24");
  await expect(figure(page, "Correlations").getByRole("img")).toHaveAccessibleName(/of 24 columns/);
});

for (const [name, filter] of [["extremes, constants and missing values", "1"], ["one row", "tiny < 1.5e-9"], ["no rows", "0"]]) {
  test(`every part is drawn for ${name}`, async ({ page }) => {
    const text = "ends,tiny,same,empty,flag,at,price\n-1.7e308,1e-9,0.1,,true,2024-01-01 10:00,1e300\n1.7e308,2e-9,0.1,,false,2024-01-01 11:00,2e300\n0,4e-9,0.1,,true,,5e300\n";
    await openRecipe(page, { steps: [{ op: "filter", sql: filter }] }, text);
    await goTo(page, "Explore");
    const expectSound = async () => {
      await settled(page);
      expect(await page.locator("main").innerHTML()).not.toMatch(/NaN|\binf\b/);
      await expect(page.getByRole("alert")).toHaveCount(0);
    };
    for (const column of text.split("\n")[0].split(",")) {
      await button(page, column).click();
      await expect(figure(page, "Distribution").getByRole("heading")).toHaveText(`Distribution of ${column}`);
      await expectSound();
    }
    for (const part of ["Target", "Pairs", "Rows"]) {
      await show(page, part);
      await expectSound();
    }
  });
}

for (const [colorScheme, width] of [["light", 1280], ["dark", 360]]) {
  test(`accessible in ${colorScheme}, ${width} px wide, with a long name`, async ({ page }) => {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height: 800 });
    await explore(page, makeCsv({ rows: 200, gaps: 0.1 }).replace("area", "a_name_with_no_spaces_".repeat(5)));
    for (const part of ["Columns", "Target", "Pairs", "Rows"]) {
      await show(page, part);
      await expectAccessible(page);
    }
    await show(page, "SQL");
    await ask(page, "SELECT district, avg(price) FROM prepared GROUP BY 1");
    await expect(page.getByRole("table", { name: "Result" })).toContainText("north");
    await expectAccessible(page);
    await button(page, "Chart").click();
    await settled(page);
    await expectAccessible(page);
  });
}

test("values that differ in their eighth digit are not called the same", async ({ page }) => {
  await explore(page, tableOf("north,y", 9, (row) => [`51.50740${row + 1}`, row]));
  await button(page, "north").click();
  await expect(figure(page, "Distribution")).toContainText("between 51.507403 and 51.507407");
});

test("a title is edited apart from an axis with the same words", async ({ page }) => {
  await explore(page, makeCsv(), "Target");
  const chart = figure(page, "price against area");
  await button(chart, "Download or relabel").click();
  await field(chart, "Title").fill("Size matters");
  await expect(chart.getByRole("heading")).toHaveText("Size matters");
  await button(chart, "Download or relabel").click();
  await button(chart, "Download or relabel").click();
  await expect(field(chart, "Horizontal axis")).toHaveValue("area");
});
