// What version 1 stored, with a division of whole numbers in it, gives the numbers that it gave.

import { readFileSync } from "node:fs";

import { expect, test } from "../support/fixtures.js";
import { savedReport } from "../support/results.js";
import { expectReproduced, fixture, standing } from "../support/sharing.js";
import { button, chooseFiles, goTo, train } from "../support/site.js";
import { storeAsVersion1 } from "../support/storage.js";
import { lessonCard, lessonPanel, settledStep } from "../support/teaching.js";

const path = (name) => fixture(`division/${name}`);
const text = (name) => readFileSync(path(name), "utf8");
const expectDigest = async (page) => expect((await savedReport(page)).digest).toBe(text("digest.txt").trim());

test("a recipe says how its SQL is run", async ({ page }) => {
  await page.goto("./");
  await chooseFiles(page, [path("pairs.csv"), path("recipe.json")]);
  await goTo(page, "Prepare");
  await expect(page.getByRole("main")).toContainText("a DIV b");
  await train(page);
  await expectDigest(page);
});

test("a link is reproduced, and says that the versions differ", async ({ page, server }) => {
  await page.goto(`${server.url}#${text("link.txt").trim().split("#")[1]}`);
  await chooseFiles(page, path("pairs.csv"));
  await expectReproduced(page);
  await expect(standing(page)).toContainText("It was made by version");
});

test("a project is reproduced", async ({ page }) => {
  await page.goto("./");
  await chooseFiles(page, path("pairs.kwproject"));
  await button(page, "Run it again").click();
  await expectReproduced(page);
  await expectDigest(page);
});

test("a course's lesson has its figure", async ({ page, server }) => {
  Object.assign(server.pages, { "course.json": text("course.json"), "course-0.data": text("pairs.csv") });
  await page.goto("./");
  await lessonCard(page, "Quotients").click();
  await settledStep(page, "Halved");
  await expect(lessonPanel(page)).toContainText("The test RMSE is 1.56.");
});

test("stored work has its run marked as an earlier version's, until it is trained again", async ({ page }) => {
  await page.goto("blank.html");
  await storeAsVersion1(page, "division/stored-work.json", "division/pairs.csv");
  await page.goto("./");
  await button(page, "Simulated pairs").click();
  await expect(page.getByText("An earlier version made these results")).toBeVisible();
  await expectDigest(page);
  await train(page);
  await expect(page.getByText("An earlier version made these results")).toBeHidden();
  await expectDigest(page);
});
