// A walk through every place, empty, busy, failed and full. `look` is called with the name of each stop.

import { csvFile, makeCsv } from "./data.js";
import { crashNextRun } from "./engine.js";
import { ask, settled, show } from "./explore.js";
import { expect } from "./fixtures.js";
import { islandReadings, readingsCsv } from "./predict.js";
import { beginStep, finishStep } from "./prepare.js";
import { drawn } from "./results.js";
import { linkBox, sharedLink, standing } from "./sharing.js";
import { button, chooseFiles, enter, field, goHome, goTo, headline, modelCard, train } from "./site.js";
import { classRow, handIn, lessonCard, lessonPanel, LESSONS, setAssignment, settledStep } from "./teaching.js";

const HOUSES = csvFile("houses.csv", makeCsv({ gaps: 0.05 }));
const alerted = (page) => expect(page.getByRole("alert").first()).toBeVisible();

/** The six places of an analysis of this file, with all their tabs and dialogs. */
export async function tourAnalysis(page, look, file = HOUSES, target = undefined) {
  await chooseFiles(page, file);
  await expect(page.getByRole("table", { name: "All rows" }).locator("tbody td").first()).toHaveText(/\S/);
  if (target) await field(page, "Target").selectOption(target);
  await look("data");
  for (const place of ["Prepare", "Models", "Results", "Predict"]) {
    await goTo(page, place);
    await expect(headline(page)).toBeVisible();
    await settled(page);
    await look(`${place.toLowerCase()}-untrained`);
  }
  await goTo(page, "Explore");
  for (const part of ["Columns", "Target", "Pairs", "Rows", "SQL"]) {
    await show(page, part);
    await look(`explore-${part.toLowerCase()}`);
  }
  await goTo(page, "Models");
  await train(page);
  await drawn(page);
  const tabs = page.locator(".section-head .segmented").first().getByRole("button");
  for (const name of await tabs.allTextContents()) {
    await tabs.getByText(name, { exact: true }).click();
    await drawn(page);
    await look(`results-${name.toLowerCase().replace(" ", "-")}`);
  }
  for (const dialog of ["Share", "Export"]) {
    await button(page, dialog).click();
    await expect(page.getByRole("dialog")).toBeVisible();
    for (const tab of await page.locator(".share-ways").getByRole("button").all()) {
      await tab.click();
      await expect(page.getByRole("dialog").getByRole("button", { name: /^(Copy|Download)/ }).first()).toBeVisible();
      await look(`${dialog}-${await tab.textContent()}`.toLowerCase().replace(" ", "-"));
    }
    await page.keyboard.press("Escape");
  }
  await goTo(page, "Predict");
  await field(page, "Choose a file to predict").setInputFiles(file);
  await button(page, "Predict the file").click();
  await expect(button(page, "Download predictions")).toBeVisible();
  await look("predict");
}

export async function tourTroubles(page, look) {
  await chooseFiles(page, csvFile("empty.csv", ""));
  await alerted(page);
  await look("home-failed");
  await chooseFiles(page, HOUSES);
  await field(page, "Delimiter").selectOption(";");
  await expect(headline(page)).not.toContainText("5 columns");
  await look("data-misread");
  await button(page, "Undo").click();
  await goTo(page, "Prepare");
  const form = await beginStep(page, "Filter rows");
  await field(form, "Condition").fill("aera > 50");
  await alerted(page);
  await look("prepare-failed");
  await field(form, "Condition").fill("area > 50");
  await finishStep(page, /^Removes \d+/);
  await look("prepare");
  await goTo(page, "Explore");
  await show(page, "SQL");
  await ask(page, "SELECT aera FROM houses");
  await alerted(page);
  await look("explore-failed");
  await ask(page, "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i FROM n) SELECT count(*) FROM n");
  await expect(button(page, "Cancel")).toBeVisible();
  await look("explore-busy");
  await button(page, "Cancel").click();
  await goTo(page, "Models");
  await button(page, "Clear").click();
  await alerted(page);
  await look("models-failed");
  await button(page, "Undo").click();
  await enter(field(modelCard(page, "boosting"), "Trees"), "100000");
  await button(page, "Train").click();
  await expect(page.getByRole("table", { name: "Models" })).toContainText("forest");
  await look("results-busy");
  await button(page, "Cancel").click();
  await button(page, "Undo").click();
  await crashNextRun(page, "memory");
  await page.getByRole("button", { name: "Train" }).click();
  await alerted(page);
  await look("results-failed");
  await train(page);
  await goTo(page, "Predict");
  await field(page, "Choose a file to predict").setInputFiles(csvFile("other.csv", "a,b\n1,2\n"));
  await alerted(page);
  await look("predict-failed");
  await page.goto("./#/link/1-cut");
  await alerted(page);
  await look("claim-failed");
}

/** The places outside an analysis, a lesson and the kernel map. */
export async function tourOthers(page, look) {
  await expect(lessonCard(page, LESSONS[0].title)).toBeVisible();
  await look("home-empty");
  await page.getByRole("link", { name: "Check hand-ins" }).click();
  await expect(headline(page)).not.toContainText("Machine learning");
  await look("class-empty");
  for (const [id, title] of Object.entries({ "": "Guide", models: "Models", "getting-started": "Getting started" })) {
    await page.goto(`./#/guide/${id}`);
    await expect(headline(page)).toHaveText(title);
    await look(`guide-${id || "contents"}`);
  }
  await page.getByRole("searchbox").fill("seed");
  await look("guide-search");

  await goHome(page);
  await lessonCard(page, LESSONS[0].title).click();
  await settledStep(page, LESSONS[0].steps[0]);
  await look("lesson");
  await lessonPanel(page).getByRole("button", { name: "Leave" }).click();

  await chooseFiles(page, csvFile("islands.csv", readingsCsv(islandReadings())));
  await expect(headline(page)).toContainText("4,000 rows");
  await goTo(page, "Predict");
  await expect(headline(page)).toContainText("predicts");
  await settled(page);
  await look("kernel-map");

  await chooseFiles(page, HOUSES);
  await train(page);
  const [link, assignment] = [await sharedLink(page), await setAssignment(page, { withRows: true })];
  await page.goto(link);
  await expect(standing(page)).toContainText("Sender’s claim");
  await look("claim");
  await page.goto(assignment);
  await expect(page.getByRole("region", { name: "Instructions" })).toBeVisible();
  await look("assignment");
  await page.getByRole("button", { name: /^Start/ }).click();
  await train(page);
  const handed = await handIn(page, "Åsa");
  await expect(linkBox(page)).toBeVisible();
  await look("hand-in");
  await page.keyboard.press("Escape");
  await goHome(page);
  await expect(page.getByRole("table", { name: "Recent work" })).toBeVisible();
  await look("home");
  await page.getByRole("link", { name: "Check hand-ins" }).click();
  await expect(headline(page)).toContainText("hand-ins");
  await page.locator("main input[type=file]").first().setInputFiles(csvFile("links.txt", `${assignment}\n${handed}\n`));
  await expect(classRow(page, "Åsa")).toContainText("Reproduced");
  await look("class");
}
