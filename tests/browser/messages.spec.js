// What crosses between the page and the engine as JavaScript values arrives as it was.

import { csvFile } from "../support/data.js";
import { gridRows, settled, show } from "../support/explore.js";
import { expect, test } from "../support/fixtures.js";
import { drawn, saved } from "../support/results.js";
import { button, chooseFiles, goTo, openTable, recipeFile, train } from "../support/site.js";

const tableOf = (header, cells) => [header, ...Array.from({ length: 60 }, (_, row) => cells(row).join(","))].join("\n");

test("columns named as numbers keep their order, and long ids their digits", async ({ page }) => {
  const csv = tableOf("id,2020,__proto__,2019,y", (row) => [9007199254740993n + BigInt(row), row % 7, row % 3, row % 5, row]);
  const recipe = { version: 2, sources: [{ files: ["years.csv"] }], target: "y", models: [{ kind: "linear" }] };
  await page.goto("./");
  await chooseFiles(page, [csvFile("years.csv", csv), recipeFile({ ...recipe, features: ["2020", "__proto__", "2019"] })]);
  await expect.poll(async () => (await gridRows(page, "All rows")).flat()).toContain("9007199254740993");
  await train(page);
  expect(String(await saved(button(page, "Download JSON")))).toMatch(/"coefficients": ?\{\s*"2020":[^}]+"__proto__":[^}]+"2019":/);
});

test("numbers that overflow, and columns that never vary, give the page no NaN or infinity", async ({ page }) => {
  await page.addInitScript(() => {
    globalThis.strays = [];
    const walk = (value, path) => {
      if (typeof value === "number" && !Number.isFinite(value)) globalThis.strays.push(path);
      const entries = value instanceof Map ? value : Object.entries(typeof value === "object" ? (value ?? {}) : {});
      for (const [key, inner] of entries) walk(inner, `${path}/${key}`);
    };
    globalThis.Worker = class extends Worker {
      constructor(...given) {
        super(...given);
        this.addEventListener("message", ({ data }) => walk(data.value, data.value?.kind));
      }
    };
  });
  await openTable(page, tableOf("huge,flat,once,x,y", (row) => [`${1 + (row % 7) / 10}e308`, 1, row === 3 ? 5 : "", row % 9, (row % 9) + (row % 2)]));
  await goTo(page, "Explore");
  for (const part of ["Columns", "Target", "Pairs"]) await show(page, part);
  await goTo(page, "Models");
  await train(page);
  for (const tab of await page.locator(".section-head .segmented").first().getByRole("button").all()) {
    await tab.click();
    await drawn(page);
  }
  await goTo(page, "Predict");
  await settled(page);
  expect(await page.evaluate(() => [...new Set(globalThis.strays)])).toEqual([]);
});
