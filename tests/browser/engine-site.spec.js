// What the page does when its engine fails.

import { crashNextRun, inEveryWorker } from "../support/engine.js";
import { csvFile, makeCsv } from "../support/data.js";
import { expect, test } from "../support/fixtures.js";
import { button, chooseFiles, goTo, openTable, savedRecipe, train } from "../support/site.js";

for (const isolated of [true, false]) {
  test.describe(isolated ? "with threads" : "where the page is not isolated", () => {
    test.use({ isolated });

    test("after running out of memory the page says so, keeps the recipe and trains again", async ({ page }) => {
      await openTable(page);
      await page.getByLabel("Target", { exact: true }).selectOption("area");
      const recipe = await savedRecipe(page);
      await crashNextRun(page, "memory");
      await button(page, "Train").click();
      await expect(page.getByRole("alert")).toContainText("ran out of memory");

      expect(await savedRecipe(page)).toEqual(recipe);
      await goTo(page, "Data");
      await train(page);
      await expect(page.getByRole("figure", { name: "Residuals" })).toHaveAttribute("aria-busy", "false");
      await expect(page.getByRole("alert")).toHaveCount(0);
    });
  });
}

test("a page whose engine is of another build asks for a reload", async ({ page }) => {
  await inEveryWorker(page, () => {
    const post = postMessage;
    globalThis.postMessage = (message) => post({ ...message, buildId: "another" });
  });
  await page.goto("./");
  await chooseFiles(page, csvFile("houses.csv", makeCsv()));
  await expect(page.getByRole("alert")).toContainText("different versions");
});
