// Every place in every state meets WCAG 2.2 AA as far as axe-core can tell, and fits the screen, in both themes.

import { readFileSync, readdirSync } from "node:fs";

import { expectAccessible } from "../support/access.js";
import { expect, test } from "../support/fixtures.js";
import { tourAnalysis, tourOthers, tourTroubles } from "../support/tour.js";

test.describe.configure({ mode: "parallel", timeout: 300_000 });

for (const [colorScheme, width] of [
  ["light", 360],
  ["dark", 1280],
]) {
  for (const tour of [tourAnalysis, tourTroubles, tourOthers]) {
    test(`${tour.name}, ${colorScheme}, ${width} px wide`, async ({ page }) => {
      await page.emulateMedia({ colorScheme });
      await page.setViewportSize({ width, height: 800 });
      await page.goto("./");
      await tour(page, (stop) => test.step(stop, () => expectAccessible(page)));
    });
  }
}

test("no two places' sheets style one class, since all apply everywhere", () => {
  const folder = new URL("../../site/style/", import.meta.url);
  const sheets = readdirSync(folder).filter((name) => !["controls.css", "printed.css"].includes(name));
  const classesIn = (sheet) => new Set(readFileSync(new URL(sheet, folder), "utf8").match(/^\.[\w-]+(?= \{)/gm));
  const all = sheets.flatMap((sheet) => [...classesIn(sheet)]);
  expect(all.length).toBeGreaterThan(100);
  expect(all.filter((name, place) => all.indexOf(name) !== place)).toEqual([]);
});
