// Copies of the site that share a host or a disk.

import { readFileSync } from "node:fs";
import { join } from "node:path";

import { DIST } from "../../scripts/static-server.js";
import { expectAccessible } from "../support/access.js";
import { csvFile, makeCsv } from "../support/data.js";
import { expect, test } from "../support/fixtures.js";
import { saved } from "../support/results.js";
import { expectReproduced, fixture, recentWork, savedState } from "../support/sharing.js";
import { button, chooseFiles, field, goTo, openTable } from "../support/site.js";
import { rowsQuestion, storeAsVersion1, stored } from "../support/storage.js";
import { onDisk } from "../support/teaching.js";

const titles = (page) => recentWork(page).getByRole("rowheader").getByRole("button");

test("copies in two folders each import version 1's work once, and then keep their own", async ({ page, context }) => {
  await context.route(/\/[ab]\//, (route) => route.continue({ url: route.request().url().replace(/\/[ab]\//, "/") }));
  await page.goto("blank.html");
  await storeAsVersion1(page);
  const other = await context.newPage();
  for (const [tab, folder] of [[page, "a/"], [other, "b/"]]) {
    await tab.goto(folder);
    await expect(titles(tab)).toHaveText(["Simulated houses"]);
  }
  await chooseFiles(page, csvFile("only-in-a.csv", makeCsv({ rows: 40 })));
  await expect(savedState(page)).toHaveText("Saved");
  await other.reload();
  await expect(titles(other)).toHaveText(["Simulated houses"]);

  await page.goto("a/#/");
  await button(page, "Erase everything").click();
  await Promise.all([page.waitForEvent("load"), button(page, "Erase").click()]);
  await chooseFiles(page, csvFile("again.csv", makeCsv({ rows: 40 })));
  await expect(rowsQuestion(page)).toBeVisible();
  await page.goto("a/#/");
  await expect(titles(page)).toHaveText(["again.csv"]);
  await other.reload();
  await expect(other.getByLabel("Keep data too")).toBeChecked();
  await button(other, "Simulated houses").click();
  await expectReproduced(other);
});

test("erasing in one copy leaves version 1's work to a copy that has yet to import it, unless told", async ({ page, context }) => {
  await context.route(/\/[ab]\//, (route) => route.continue({ url: route.request().url().replace(/\/[ab]\//, "/") }));
  await page.goto("blank.html");
  await storeAsVersion1(page);
  for (const [folder, answer] of [["a/", "Erase"], ["b/", "Erase that too"]]) {
    await page.goto(folder);
    await expect(titles(page)).toHaveText(["Simulated houses"]);
    await button(page, "Erase everything").click();
    await Promise.all([page.waitForEvent("load"), button(page, answer).click()]);
  }
  expect(await stored(page)).toBe("");
});

test("the offline copy stores no rows, and offers a project, also of those that version 1 stored", async ({ page }, info) => {
  await page.goto(onDisk(info, "other.html", "<title>Another page</title>"));
  await storeAsVersion1(page);
  await page.goto(onDisk(info, "kernelwood.html", readFileSync(join(DIST, "kernelwood.html"))));
  await button(page, "Simulated houses").click();
  await expectReproduced(page);
  await expect(rowsQuestion(page)).toContainText("any other page on this disk can read it");
  await expectAccessible(page);
  await button(page, "Save a project").click();
  const rows = readFileSync(fixture("houses.csv"), "utf8");
  expect(String(await saved(button(page, "Download the project")))).toContain(rows);
  await page.keyboard.press("Escape");
  expect(await stored(page)).toContain(rows);
  await button(page, "Remove the stored data").click();
  await expect(savedState(page)).toHaveText("Saved without data");
  expect(await stored(page)).not.toContain(rows);

  await chooseFiles(page, csvFile("new.csv", makeCsv({ rows: 40, seed: 9 })));
  await expect(field(page, "Title")).toHaveValue("new.csv");
  await expect(rowsQuestion(page)).toContainText("stores none of your data");
  await expect(savedState(page)).toHaveText("Saved without data");
  expect(await stored(page)).not.toContain(makeCsv({ rows: 40, seed: 9 }));
});

for (const isGranted of [true, false]) {
  test(`Home tells of lasting storage only if it is refused: ${isGranted ? "granted" : "refused"}`, async ({ page }) => {
    await page.addInitScript((answer) => (navigator.storage.persist = async () => ((globalThis.wasAsked = true), answer)), isGranted);
    await openTable(page);
    await goTo(page, "Models");
    await expect.poll(() => page.evaluate(() => globalThis.wasAsked)).toBe(true);
    await page.getByRole("link", { name: "Kernelwood home" }).click();
    await expect(recentWork(page)).toBeVisible();
    await expect(page.getByText("has not promised to keep it")).toHaveCount(isGranted ? 0 : 1);
  });
}

test("a tab that died at work goes on with one worker", async ({ page }) => {
  await openTable(page);
  expect(page.workers().length).toBeGreaterThan(1);
  await page.goto("blank.html");
  await page.evaluate(() => sessionStorage.setItem("kernelwood-at-work", "true"));
  await openTable(page);
  expect(page.workers()).toHaveLength(1);
});
