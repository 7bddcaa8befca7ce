// A linear model's equation, and trees as diagrams and as text.

import { makeCsv } from "../support/data.js";
import { expect, test } from "../support/fixtures.js";
import * as results from "../support/results.js";
import { button, field } from "../support/site.js";

const { drawn, figure, plot, readout, records, saved, savedChart, savedReport, showResults, tableOf } = results;
const TREE = "Tree diagram";
const nodes = async (page) => records(await savedChart(page, TREE, "CSV"));
const expectInSight = (page, count) =>
  expect(figure(page, TREE).getByRole("img")).toHaveAccessibleName(new RegExp(`with ${count} nodes? in sight`));

test.use({ permissions: ["clipboard-read", "clipboard-write"] });

async function copied(page) {
  await button(page, "Copy").click();
  await expect(button(page, "Copied")).toBeVisible();
  return page.evaluate(() => navigator.clipboard.readText());
}

test("the equation is the one that made the data", async ({ page }) => {
  const text = tableOf("a,b,price", 60, (index) => [index, index % 7, 5 + 2 * index - 0.25 * (index % 7)]);
  await showResults(page, { models: [{ kind: "linear" }] }, text);
  await button(page, "Equation").click();
  await expect(page.getByRole("group", { name: "Equation" })).toHaveText("price = 5.000 + 2.000 × a − 0.2500 × b");
  const spilt = (parts) => parts.filter((part) => part.scrollWidth > part.clientWidth + 1).map((part) => part.textContent);
  expect(await page.locator(".equation span").evaluateAll(spilt), "parts that run into the next").toEqual([]);
  const { intercept, coefficients } = (await savedReport(page)).models[1];
  expect(await copied(page)).toBe(`price = ${intercept} + ${coefficients.a} * a - ${-coefficients.b} * b`);
});

test("an equation of hundreds of terms shows and downloads them all", async ({ page }) => {
  const row = (index) => [...[17, 18, 19].map((step) => `v${(index * step) % 101}`), (index * index) % 89];
  const keys = { models: [{ kind: "linear", params: { lambda: 1 } }], folds: { kind: "none" }, target_means: false };
  await showResults(page, keys, tableOf("a,b,c,price", 2000, row));
  await button(page, "Equation").click();
  await expect(page.getByRole("group", { name: "Equation of 303 terms" }).locator("var")).toHaveCount(304);
  const { coefficients } = (await savedReport(page)).models[1];
  const terms = records(await saved(button(page, "Download coefficients"))).slice(1);
  expect(Object.fromEntries(terms.map(({ term, coefficient }) => [term, coefficient]))).toEqual(coefficients);
});

test("a tree's diagram and text tell the same story", async ({ page }) => {
  const text = tableOf("x,price", 200, (index) => [index % 4, [10, 20, 100, 130][index % 4]]);
  await showResults(page, { models: [{ kind: "tree" }] }, text);
  await button(page, "Tree").click();
  await expectInSight(page, 7);
  const shown = await nodes(page);
  const story = shown.map(({ test, value }) => test || Math.round(value));
  expect(story).toEqual(["≤ 1.5", "≤ 0.5", 10, 20, "≤ 2.5", 100, 130]);
  expect(shown[0].rows).toBe(160);

  const rules = await page.getByRole("group", { name: "The tree as text" }).textContent();
  expect(rules).toMatch(/^if x ≤ 1.5:\s+if x ≤ 0.5:\s+predict 10\b.*\s+else:\s+predict 20\b/);
  expect(await copied(page)).toBe(rules);
  expect(String(await saved(button(page, "Download text")))).toBe(rules);

  await plot(page, TREE).getByText("x ≤ 0.5").click();
  await expectInSight(page, 5);
  for (const key of ["Home", "Enter"]) await plot(page, TREE).press(key);
  await expectInSight(page, 1);
  await expect(readout(page, TREE)).toContainText("Folded");
});

test("any tree of a forest is shown, and deep branches are fetched as they are unfolded", async ({ page }) => {
  const models = [{ kind: "forest", params: { trees: 12 } }];
  await showResults(page, { models }, makeCsv({ rows: 4000, categories: false }));
  await button(page, "Trees").click();
  await expectInSight(page, 15);
  const first = await nodes(page);
  await field(figure(page, TREE), "Tree").fill("12");
  await expect(figure(page, TREE)).toContainText("Tree 12 of 12");
  await drawn(page);
  expect(await nodes(page)).not.toEqual(first);

  await field(figure(page, TREE), "Levels").fill("1");
  await expectInSight(page, 3);
  // Always unfolds the larger child, down past what the first request brought.
  for (let depth = 1; depth <= 8; depth++) {
    const shown = await nodes(page);
    const [larger] = shown.filter((node) => node.depth === depth).toSorted((a, b) => b.rows - a.rows);
    const keys = ["Home", ...Array(shown.indexOf(larger)).fill("ArrowDown"), "Enter"];
    for (const key of keys) await plot(page, TREE).press(key);
    await expectInSight(page, 3 + 2 * depth);
  }
  await expect(readout(page, TREE)).toBeInViewport();
  const shown = await nodes(page);
  const rowsOf = (id) => shown.find(({ node }) => node === id)?.rows;
  const unfolded = shown.filter(({ yes }) => rowsOf(yes) !== undefined);
  expect(unfolded).toHaveLength(9);
  expect(unfolded.map(({ yes, no }) => rowsOf(yes) + rowsOf(no))).toEqual(unfolded.map(({ rows }) => rows));
});
