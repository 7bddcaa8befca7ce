// Work that is saved in the browser.

import { expectAccessible } from "../support/access.js";
import { csvFile, makeCsv } from "../support/data.js";
import { expect, test } from "../support/fixtures.js";
import { drawn, figure, modelsTable, openRecipe, showResults } from "../support/results.js";
import { expectReproduced, recentWork, savedState } from "../support/sharing.js";
import { button, chooseFiles, enter, field, goTo, headline, openTable, train } from "../support/site.js";
import { rowsQuestion as question, storeAsVersion1, stored } from "../support/storage.js";

const QUICK = { models: [{ kind: "linear" }] };
const titles = (page) => recentWork(page).getByRole("rowheader").getByRole("button");

async function retitle(page, title) {
  await enter(field(page, "Title"), title);
  await expect.poll(() => stored(page)).toContain(title);
}

test("with leave to keep the data, a reload brings everything back", { tag: "@firefox" }, async ({ page }) => {
  await openRecipe(page, QUICK);
  await expect(savedState(page)).toHaveText("Saved without data");
  expect(await stored(page)).not.toContain(makeCsv());
  await button(question(page), "Keep it").click();
  await train(page);
  const table = await modelsTable(page).innerText();
  await retitle(page, "My houses");
  await expect(savedState(page)).toHaveText("Saved");

  await page.reload();
  await drawn(page);
  expect(await modelsTable(page).innerText()).toBe(table);
  await expect(field(page, "Title")).toHaveValue("My houses");
  await chooseFiles(page, csvFile("other.csv", makeCsv({ rows: 40 })));
  await expect(headline(page)).toContainText("40 rows");
  await expect(question(page)).toBeHidden();
});

test("after a crash the work is on Home, and comes back with a renamed copy of its file", async ({ page, context }) => {
  await openRecipe(page, QUICK);
  await button(question(page), "Don’t keep it").click();
  await train(page);
  const verdict = await headline(page).innerText();
  await expect.poll(() => stored(page)).toContain("digest");
  const session = await context.newCDPSession(page);
  const crashed = page.waitForEvent("crash");
  session.send("Page.crash").catch(() => {});
  await crashed;

  const next = await context.newPage();
  await next.goto("./");
  await expect(recentWork(next)).toContainText(/made.csv, 500 rows\s*Linear regression is at an RMSE of/);
  expect(await stored(next)).not.toContain(makeCsv().split("\n")[1]);
  await expectAccessible(next);
  await button(next, "made.csv").click();
  await expect(next.getByRole("heading", { name: "Now choose made.csv" })).toBeVisible();
  await chooseFiles(next, csvFile("copy.csv", makeCsv().replaceAll("\n", "\r\n")));
  await expect(headline(next)).toHaveText(verdict);
  await expect(figure(next, "Residuals")).toHaveAttribute("aria-busy", "false");
});

test("saved results are not shown for other data, and are not lost", async ({ page }) => {
  await showResults(page, QUICK);
  await expect.poll(() => stored(page)).toContain("digest");
  await page.reload();
  await chooseFiles(page, csvFile("made.csv", makeCsv().replace("north", "south")));
  await expect(page.getByRole("alert")).toContainText("The saved results are not shown");
  await expect(savedState(page)).toContainText("Saved");

  await page.reload();
  await chooseFiles(page, csvFile("new.csv", makeCsv({ rows: 40 })));
  await expect(headline(page)).toContainText("40 rows");
  await page.getByRole("link", { name: "Kernelwood home" }).click();
  await expect(titles(page)).toHaveText(["new.csv", "made.csv", "made.csv"]);
  await expect(recentWork(page).getByRole("row").last()).toContainText("at an RMSE of");
});

test("work that another tab removes is no longer called saved", async ({ page, context }) => {
  await page.goto("./");
  await page.getByRole("button", { name: "Simulated data" }).click();
  await expect(savedState(page)).toHaveText("Saved");
  const second = await context.newPage();
  await second.goto("./");
  for (const name of [/^Delete/, /^Really delete/]) await recentWork(second).getByRole("button", { name }).click();
  await expect(savedState(page)).toHaveText("Not saved");
  await retitle(page, "Back again");
  await expect(savedState(page)).toHaveText("Saved");
});

test("two tabs on one work keep both their edits", async ({ page, context }) => {
  await openRecipe(page, { title: "Both" });
  await button(question(page), "Keep it").click();
  await expect(savedState(page)).toHaveText("Saved");
  const second = await context.newPage();
  await second.goto("./");
  await button(second, "Both").click();
  await expect(headline(second)).toContainText("500 rows");

  await retitle(second, "Second tab");
  await page.reload();
  await expect(field(page, "Title")).toHaveValue("Both");
  await retitle(page, "First tab");
  for (const [tab, title] of [[page, "First tab"], [second, "Second tab"]]) {
    await expect(savedState(tab)).toHaveText("Saved");
    await tab.reload();
    await expect(field(tab, "Title")).toHaveValue(title);
    await expect(headline(tab)).toContainText("500 rows");
  }
  await page.goto("./");
  await expect(titles(page)).toHaveText(["First tab", "Second tab"]);
});

test("a file that is replaced, or whose name another has taken, loses no results", async ({ page }) => {
  await showResults(page, { ...QUICK, title: "Original" });
  await chooseFiles(page, csvFile("made.csv", makeCsv({ rows: 40 })));
  await expect(headline(page)).toContainText("40 rows");
  await retitle(page, "Replaced");
  await page.getByRole("link", { name: "Kernelwood home" }).click();
  await expect(titles(page)).toHaveText(["Replaced", "Original"]);
  await button(page, "Original").click();
  await expect(page.getByRole("heading", { name: "Now choose made.csv" })).toBeVisible();
  await chooseFiles(page, csvFile("made.csv", makeCsv()));
  await expect(headline(page)).toContainText("at an RMSE of");
});

test("undoing the opening of a file loses neither work", async ({ page }) => {
  await openTable(page);
  await chooseFiles(page, csvFile("few.csv", makeCsv({ rows: 40 })));
  await expect(headline(page)).toContainText("40 rows");
  await button(page, "Undo").click();
  await retitle(page, "Back again");
  await page.goto("./");
  await expect(titles(page)).toHaveText(["Back again", "few.csv"]);
});

test("full storage is said, and the recipe is still saved", async ({ page, context, server }) => {
  const session = await context.newCDPSession(page);
  await session.send("Storage.overrideQuotaForOrigin", { origin: new URL(server.url).origin, quotaSize: 300_000 });
  await openRecipe(page, QUICK, makeCsv({ rows: 40_000 }));
  await button(question(page), "Keep it").click();
  await expect(page.getByRole("alert")).toContainText("Your data could not be saved: this browser’s storage is full");
  await expect(savedState(page)).toHaveText("Saved without data");
  await page.reload();
  await expect(page.getByRole("heading", { name: "Now choose made.csv" })).toBeVisible();
});

test("forbidden storage is said once, and all else works", async ({ page }) => {
  await page.addInitScript(() => {
    for (const name of ["indexedDB", "localStorage", "sessionStorage"]) {
      Object.defineProperty(window, name, {
        get() {
          throw new DOMException("denied", "SecurityError");
        },
      });
    }
  });
  await openRecipe(page, QUICK);
  await expect(page.getByRole("alert")).toContainText("this browser does not let the page store it");
  await button(page, "Dismiss").click();
  await train(page);
  await expect(savedState(page)).toHaveText("Not saved");
  await expect(page.getByRole("alert")).toHaveCount(0);
});

test("the data can be taken out, one work deleted, and everything erased", async ({ page, context }) => {
  await openTable(page);
  await button(question(page), "Keep it").click();
  await chooseFiles(page, csvFile("few.csv", makeCsv({ rows: 40, seed: 2 })));
  await expect.poll(() => stored(page)).toContain(makeCsv({ rows: 40, seed: 2 }));
  await page.getByRole("link", { name: "Kernelwood home" }).click();
  await button(page, "Delete houses.csv").click();
  await button(page, "Really delete houses.csv").click();
  await expect(titles(page)).toHaveText(["few.csv"]);
  expect(await stored(page)).not.toContain(makeCsv());
  await page.getByLabel("Keep data too").uncheck();
  await expect.poll(() => stored(page)).not.toContain("area,age");
  await page.getByLabel("Keep data too").check();
  await expect.poll(() => stored(page)).toContain("area,age");

  const other = await context.newPage();
  await other.goto("./");
  await other.getByRole("button", { name: "Simulated data" }).click();
  await expect(savedState(other)).toHaveText("Saved");
  await button(page, "Erase everything").click();
  await Promise.all([page.waitForEvent("load"), button(page, "Erase").click()]);
  await expect(field(page, "Choose files")).toBeAttached();
  expect(await stored(page)).toBe("");
  await expect(other.getByText("Drop files here")).toBeVisible();
  for (const tab of [page, other]) await expect(tab.getByText(/Recent work|Carry on with/)).toHaveCount(0);
});

test("work that version 1 stored opens whole", async ({ page }) => {
  await page.goto("blank.html");
  await storeAsVersion1(page);
  await page.goto("./");
  await expect(recentWork(page)).toContainText("Reproduced");
  await button(page, "Simulated houses").click();
  await expectReproduced(page);
  await drawn(page);
  await expect(modelsTable(page).getByRole("rowheader")).toHaveCount(3);
  await goTo(page, "Prepare");
  await expect(page.getByRole("main")).toContainText("age < 95");
  await button(page, "Export").click();
  await expect(field(page, "Notes")).toHaveValue("Simulated houses, kept as a fixture.");
});
