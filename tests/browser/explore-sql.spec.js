// The SQL box: it answers, only reads, can be cancelled, and keeps users' text as text.

import { makeCsv } from "../support/data.js";
import { ask, expectRows, explore, settled, show } from "../support/explore.js";
import { expect, test } from "../support/fixtures.js";
import { figure, plot, readout, records, saved, savedChart, showResults, tableOf } from "../support/results.js";
import { button, field, goTo, train } from "../support/site.js";

const SALES = "shop,unit price,day\na,1,2024-01-01\nb,5,2024-01-02\na,3,2024-01-03\n";
const ENDLESS = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT max(i) FROM n";
const listed = (page, name) => button(page.getByRole("region", { name: "Tables" }), name);
const resultChart = (page) => figure(page, "Result chart").getByRole("img");

test("names are put in by a click, and the result is a table, a chart and a file that outlast a visit", async ({ page }) => {
  await explore(page, SALES, "SQL");
  await field(page, "Query").fill("SELECT shop, sum(");
  await button(page, "unit price").click();
  await page.keyboard.type(") AS total FROM");
  await button(page, "houses").click();
  await page.keyboard.type(" GROUP BY 1");
  await button(page, "Run").click();
  await expectRows(page, "Result", [["1", "a", "4"], ["2", "b", "5"]]);
  expect(String(await saved(button(page, "Download rows")))).toBe("shop,total\na,4\nb,5\n");
  await button(page, "Chart").click();
  await goTo(page, "Data");
  await goTo(page, "Explore");
  await expect(field(page, "Query")).toHaveValue('SELECT shop, sum("unit price") AS total FROM houses GROUP BY 1');
  await expect(resultChart(page)).toHaveAccessibleName(/^A bar chart of total by shop, with 2 bars\. b is highest/);

  await ask(page, 'SELECT day, "unit price" FROM prepared');
  await expect(resultChart(page)).toHaveAccessibleName(/^A line chart of unit price against day/);
  await button(page, "Points").click();
  await expect(resultChart(page)).toHaveAccessibleName(/^A scatter plot/);
});

test("every example runs, the one on the predictions too", async ({ page }) => {
  await showResults(page, { models: [{ kind: "linear" }] }, makeCsv({ rows: 200 }));
  await goTo(page, "Explore");
  await show(page, "SQL");
  const sizes = {
    "First rows": "100 rows and 5 columns",
    "Mean price by district": "5 rows and 3 columns",
    "Highest price": "20 rows and 5 columns",
    "Worst errors of linear": "20 rows and 10 columns",
  };
  await expect(page.getByRole("list", { name: "Examples" }).getByRole("button")).toHaveText(Object.keys(sizes));
  for (const [name, size] of Object.entries(sizes)) {
    await button(page, name).click();
    await expect(page.getByText(size)).toBeVisible();
  }
  await button(page, "Columns of predictions").click();
  await expect(listed(page, "baseline")).toBeVisible();
});

test("a classifier's mistakes are listed, and go with their run", async ({ page }) => {
  const text = tableOf("x,z,price", 200, (x) => [x, x % 3, (x > 100) !== (x % 7 === 0) ? "dear" : "cheap"]);
  await showResults(page, { models: [{ kind: "linear" }] }, text);
  await goTo(page, "Explore");
  await show(page, "SQL");
  await button(page, "Mistakes of linear").click();
  const rows = records(await saved(button(page, "Download rows")));
  expect(rows.length).toBeGreaterThan(0);
  expect(rows.filter(({ price, linear, part }) => price === linear || part !== "test")).toEqual([]);

  await goTo(page, "Data");
  await field(page, "Target").selectOption("z");
  await train(page);
  await goTo(page, "Explore");
  await expect(field(page, "Query")).toHaveValue(/price <> linear/);
  await expect(button(page, "Download rows")).toHaveCount(0);
});

test("a mistake has a remedy, and nothing can be written, attached or loaded", async ({ page }) => {
  await explore(page, SALES, "SQL");
  await ask(page, "SELECT shp FROM prepared");
  await expect(page.getByRole("alert")).toContainText('Did you mean "shop"?');
  for (const [sql, word] of [
    ["DELETE FROM houses", /DELETE.*only read/i],
    ["DROP TABLE prepared", /DROP.*only read/i],
    ["ATTACH ':memory:' AS other", /ATTACH.*only read/i],
    ["SELECT load_extension('none')", /load_extension/],
    ["PRAGMA writable_schema = 1", /PRAGMA.*only read/i],
  ]) {
    await ask(page, sql);
    await expect(page.getByRole("alert")).toHaveText(word);
  }
  await ask(page, "SELECT count(*) FROM houses");
  await expectRows(page, "Result", [["1", "3"]]);
});

test("a guess is told, and the longest chain of operators runs", async ({ page }) => {
  await explore(page, SALES, "SQL");
  await ask(page, `SELECT count(*) FROM prepared WHERE shop > '5' AND ${Array(900).fill("`unit price`").join(" + ")} > 900`);
  await expectRows(page, "Result", [["1", "2"]]);
  await expect(page.getByRole("main").locator(".notices")).toContainText('"shop" is compared as text');
});

for (const isolated of [true, false]) {
  test.describe(isolated ? "with threads" : "without threads", () => {
    test.use({ isolated });

    test("an endless query is cancelled, replaced or left, and the next one works", { tag: "@firefox" }, async ({ page }) => {
      await explore(page, SALES, "SQL");
      const start = async () => {
        await ask(page, ENDLESS);
        await expect(page.getByText("Running the query")).toBeVisible();
      };
      await start();
      await button(page, "Cancel").click();
      await expect(page.getByText("The query was cancelled.")).toBeVisible();
      await start();
      await ask(page, "SELECT count(*) FROM prepared");
      await expectRows(page, "Result", [["1", "3"]]);

      await start();
      await show(page, "Target");
      await expect(page.getByRole("figure")).toHaveCount(2);
      await show(page, "SQL");
      await expect(field(page, "Query")).toHaveValue(ENDLESS);
      await ask(page, "SELECT max(shop) FROM prepared");
      await expectRows(page, "Result", [["1", "b"]]);
    });
  });
}

test("names and cells that look like HTML, SQL or formulas stay text", async ({ page }) => {
  const [html, sql, formula] = ["<img src=x onerror=alert(1)>", `x"'); DROP TABLE houses; --`, "=1+1"];
  const quoted = (text) => `"${text.replaceAll('"', '""')}"`;
  const lines = [[html, sql, formula], [html, 1, 2], [sql, 2, 3], [sql, 3, 7], [formula, 4, 5]];
  await explore(page, lines.map((line) => `${line.map((cell) => quoted(String(cell))).join(",")}\n`).join(""));
  const expectText = async () => {
    await settled(page);
    await expect(page.locator("main img")).toHaveCount(0);
    await expect(page.getByRole("alert")).toHaveCount(0);
  };

  await button(page, html).click();
  await expectText();
  await plot(page, "Distribution").press("Home");
  await expect(readout(page, "Distribution")).toContainText("DROP TABLE");
  await plot(page, "Distribution").press("Enter");
  await expectRows(page, "Chosen rows", [["1", sql, "2", "3"], ["2", sql, "3", "7"]]);
  expect(String(await savedChart(page, "Distribution", "CSV"))).toBe(`${html},rows\n${quoted(sql)},2\n${html},1\n'=1+1,1\n`);
  const svg = await page.evaluate(
    (text) => {
      const picture = new DOMParser().parseFromString(text, "image/svg+xml");
      return { strays: picture.querySelectorAll("img, parsererror").length, words: picture.documentElement.textContent };
    },
    String(await savedChart(page, "Distribution", "SVG")),
  );
  expect(svg).toEqual({ strays: 0, words: expect.stringContaining(html) });

  for (const part of ["Target", "Pairs", "Rows", "SQL"]) {
    await show(page, part);
    await expectText();
  }
  await page.getByRole("button", { name: /^Mean / }).click();
  await expect(page.getByText("3 rows and 3 columns")).toBeVisible();
  await field(page, "Query").fill("SELECT");
  for (const [name, after] of [[html, ","], [sql, ","], [formula, " FROM houses LIMIT 2 OFFSET 2"]]) {
    await listed(page, name).click();
    await page.keyboard.type(after);
  }
  await button(page, "Run").click();
  await expectRows(page, "Result", [["1", sql, "3", "7"], ["2", formula, "4", "5"]]);
  await expectText();
  expect(String(await saved(button(page, "Download rows")))).toBe(`${html},${quoted(sql)},'=1+1\n${quoted(sql)},3,7\n'=1+1,4,5\n`);
});
