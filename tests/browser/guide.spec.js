// The manual on the site.

import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";

import { ROOT } from "../../scripts/site/files.js";
import { DIST } from "../../scripts/static-server.js";
import { csvFile, makeCsv } from "../support/data.js";
import { expect, test } from "../support/fixtures.js";
import { expectReproduced, savedState, sharedLink } from "../support/sharing.js";
import { button, chooseFiles, field, goTo, headline, openTable, train } from "../support/site.js";
import { onDisk } from "../support/teaching.js";

const guideLink = (page) => page.getByRole("banner").getByRole("link", { name: "Guide" });
const pageList = (page) => page.getByRole("navigation", { name: "Pages of the Guide" });

test("it has every page of the docs, and their links lead to their headings", async ({ page }) => {
  await page.goto("./");
  await guideLink(page).click();
  await expect(headline(page)).toHaveText("Guide");
  const names = readdirSync(join(ROOT, "docs")).filter((name) => name.endsWith(".md"));
  await expect(pageList(page).getByRole("link")).toHaveCount(names.length);
  for (const name of names) {
    await pageList(page).locator(`[href="#/guide/${name.replace(".md", "")}"]`).click();
    await expect(headline(page)).toHaveText(readFileSync(join(ROOT, "docs", name), "utf8").match(/^# (.*)/)[1]);
  }
  await pageList(page).getByRole("link", { name: "Privacy" }).click();
  await page.getByRole("link", { name: "What a file gives away" }).click();
  const heading = page.getByRole("heading", { name: "What a file gives away" });
  await expect(heading).toBeFocused();
  await expect(heading).toBeInViewport();
  await expect(page).toHaveTitle("Model files and new rows · Guide · Kernelwood");
  await page.goBack();
  await expect(headline(page)).toHaveText("Privacy");
});

test("each place leads to its own passage, and the work stays", async ({ page }) => {
  await openTable(page);
  const passages = { Data: "Data", Prepare: "On the site", Explore: "Explore", Models: "Models", Results: "Results", Predict: "Model files and new rows" };
  for (const [place, name] of Object.entries(passages)) {
    await goTo(page, place);
    await guideLink(page).click();
    await expect(page.getByRole("heading", { name, exact: true })).toBeFocused();
  }
  await goTo(page, "Data");
  await expect(field(page, "Target")).toHaveValue("price");
});

for (const [answer, isBack] of [["Keep it", true], ["Don’t keep it", false]]) {
  test(`a reload stays on its page after "${answer}"`, async ({ page }) => {
    await openTable(page);
    await button(page, answer).click();
    await expect(savedState(page)).toHaveText(isBack ? "Saved" : "Saved without data");
    await guideLink(page).click();
    await pageList(page).getByRole("link", { name: "Words" }).click();
    await page.reload();
    if (isBack) await expect(page.getByRole("navigation", { name: "Places" })).toBeVisible();
    await expect(headline(page)).toHaveText("Words");
    await page.evaluate(() => (location.hash = "#/data"));
    await expect(headline(page)).toContainText(isBack ? "500 rows" : "Machine learning");
  });
}

test("a link keeps its chosen files over a look at it", async ({ page, freshPage }) => {
  const file = csvFile("houses.csv", makeCsv());
  await openTable(page);
  await train(page);
  const [link, other] = [await sharedLink(page), await freshPage()];
  await other.goto(link);
  await chooseFiles(other, file);
  await expectReproduced(other);
  await guideLink(other).click();
  await expect(pageList(other)).toBeVisible();
  await other.goBack();
  await expectReproduced(other);
});

test("a search finds a passage, and keeps HTML as text", async ({ page }) => {
  await page.goto("./#/guide/nothing");
  await expect(page.getByRole("main")).toContainText("The Guide has no page at that address.");
  await page.getByRole("searchbox").fill("<img src=x>");
  await expect(page.getByRole("status")).toContainText('Nothing has "<img src=x>".');
  for (let twice = 0; twice < 2; twice++) {
    await page.getByRole("searchbox").fill("course PACKS");
    await page.getByRole("main").getByRole("listitem").first().getByRole("link").click();
    await expect(page.getByRole("heading", { name: "Course packs" })).toBeFocused();
  }
});

test("one that could not be fetched is tried again", async ({ page }) => {
  await page.route("**/guide.json", (route) => route.abort(), { times: 1 });
  await page.goto("./#/guide/words");
  await expect(page.getByRole("alert")).toContainText("The Guide could not be fetched.");
  await button(page, "Try again").click();
  await expect(headline(page)).toHaveText("Words");
});

test("the offline copy carries it", { tag: "@firefox" }, async ({ page, server }, info) => {
  await server.close();
  await page.goto(onDisk(info, "copy.html", readFileSync(join(DIST, "kernelwood.html"))));
  await guideLink(page).click();
  await pageList(page).getByRole("link", { name: "Teaching a class" }).click();
  await expect(headline(page)).toHaveText("Teaching a class");
});
