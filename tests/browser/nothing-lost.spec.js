// What a reload, a project or leaving the page must not lose.

import { expectAccessible } from "../support/access.js";
import { csvFile, makeCsv } from "../support/data.js";
import { show } from "../support/explore.js";
import { expect, test } from "../support/fixtures.js";
import { binaryFile } from "../support/packing.js";
import { islandReadings, readingsCsv, widthField } from "../support/predict.js";
import { beginStep, stepForm } from "../support/prepare.js";
import { drawn, figure, modelsTable, openRecipe, saved } from "../support/results.js";
import { expectReproduced, recentWork, savedState } from "../support/sharing.js";
import { button, chooseFiles, enter, field, goTo, headline, openTable, train } from "../support/site.js";
import { holdsBack, keepRows, reloadSaved, rowsQuestion, stored } from "../support/storage.js";
import { assignmentPanel, openAsTeacher, setAssignment, shareAs } from "../support/teaching.js";

const QUICK = { models: [{ kind: "linear" }] };

async function exportedProject(page) {
  await button(page, "Export").click();
  const project = binaryFile("work.kwproject", await saved(button(page, "Download the project")));
  await page.keyboard.press("Escape");
  return project;
}

test("an assignment's link resumes the work that waits for its rows, in this tab or another", async ({ page, freshPage }) => {
  await openAsTeacher(page);
  const [link, student] = [await setAssignment(page, { withRows: true }), await freshPage()];
  await student.goto(link);
  await button(student, "Start the assignment").click();
  await expect(rowsQuestion(student)).toBeVisible();
  await train(student);
  const verdict = await headline(student).innerText();
  await expect(savedState(student)).toHaveText("Saved without data");
  await student.reload();
  await expect(student.getByText("or with the link or project that held it")).toBeVisible();
  await student.goto(link);
  await expect(headline(student)).toHaveText(verdict);
  await expect(rowsQuestion(student)).toBeVisible();

  const tab = await student.context().newPage();
  await student.close();
  await tab.goto(link);
  await expect(tab.getByRole("region", { name: "Saved work" })).toContainText("1 run");
  await expectAccessible(tab);
  await button(tab, "Carry on with it").click();
  await expect(headline(tab)).toHaveText(verdict);
  await expect(assignmentPanel(tab)).toContainText("Every lock holds");
});

test("waiting work that takes another project's data offers that project, and gives way to another assignment", async ({ page, freshPage }) => {
  await openAsTeacher(page);
  const [first, project] = [await setAssignment(page, { withRows: true }), await exportedProject(page)];
  await goTo(page, "Data");
  await field(page, "Target").selectOption("area");
  await train(page);
  const [second, student] = [await setAssignment(page, { withRows: true }), await freshPage()];
  const wait = async () => {
    await expect(savedState(student)).toHaveText("Saved without data");
    await student.reload();
    await expect(student.getByText("or with the link or project that held it")).toBeVisible();
  };
  await student.goto(first);
  await button(student, "Start the assignment").click();
  await wait();
  await student.goto(second);
  await button(student, "Start the assignment").click();
  await expect(field(student, "Target")).toHaveValue("area");
  await wait();
  await chooseFiles(student, project);
  await expect(field(student, "Target")).toHaveValue("area");
  await expectAccessible(student);
  await button(student, "Open the project instead").click();
  await expect(field(student, "Target")).toHaveValue("price");
});

test("pasted text outlasts a visit to the Guide, and its cells hold the page back beside other data", async ({ page }) => {
  const cells = makeCsv({ rows: 60 }).replaceAll(",", "\t");
  await page.goto("./");
  await page.getByRole("button", { name: "Paste a link" }).click();
  await field(page, "Pasted text").fill(cells);
  await page.getByRole("link", { name: "Guide" }).first().click();
  await expect(headline(page)).toHaveText("Guide");
  await page.goBack();
  await expect(field(page, "Pasted text")).toHaveValue(cells);
  await button(page, "Open it").click();
  await expect(savedState(page)).toHaveText("Saved without data");
  await chooseFiles(page, csvFile("other.csv", makeCsv({ rows: 40 })));
  await expect(headline(page)).toContainText("40 rows");
  await expect(savedState(page)).toHaveText("Saved without data");
  expect(await holdsBack(page)).toBe(true);
});

test("a project holds texts, runs and later edits, and its claim can be checked at any time", async ({ page, freshPage }) => {
  await openRecipe(page, QUICK);
  await train(page);
  for (const seed of ["2", "3"]) {
    await goTo(page, "Models");
    await enter(field(page, "Seed"), seed);
    if (seed === "2") await train(page);
  }
  await shareAs(page, "Course pack");
  await field(page, "Lesson text").fill("## One\nNotice: Look.");
  await page.keyboard.press("Escape");
  const project = await exportedProject(page);

  for (const way of ["Run it again", "Open without running"]) {
    const other = await freshPage();
    await other.goto(page.url().split("#")[0]);
    await chooseFiles(other, project);
    await button(other, way).click();
    await expect(rowsQuestion(other)).toBeVisible();
    if (way === "Open without running") {
      await expect(other.getByText("were not computed on this device")).toBeVisible();
      await expectAccessible(other);
      await expect(savedState(other)).toHaveText("Saved without data");
      await other.reload();
      await expect(other.getByText("was saved without its data")).toBeVisible();
      await chooseFiles(other, project);
      await expect(other.getByText("were not computed on this device")).toBeVisible();
      await button(other, "Run it again").click();
    }
    await expectReproduced(other);
    await expect(other.getByRole("table", { name: "Earlier runs" }).getByRole("rowheader")).toHaveText(["3", "2", "1"]);
    await goTo(other, "Models");
    await expect(field(other, "Seed")).toHaveValue("3");
    await shareAs(other, "Course pack");
    await expect(field(other, "Lesson text")).toHaveValue("## One\nNotice: Look.");
  }
});

test("a reload keeps a half-written step, the SQL box, chart labels and Predict's choices", async ({ page }) => {
  await openRecipe(page, { models: [{ kind: "linear" }, { kind: "tree" }] });
  await keepRows(page);
  await train(page);
  await button(modelsTable(page), "Decision tree").click();
  await drawn(page);
  await button(figure(page, "Residuals"), "Download or relabel").click();
  await field(figure(page, "Residuals"), "Title").fill("My errors");
  await goTo(page, "Explore");
  await show(page, "SQL");
  await field(page, "Query").fill("SELECT area FR");
  await goTo(page, "Predict");
  await field(page, "area").fill("123.25");
  await field(page, "Choose a file to predict").setInputFiles(csvFile("new.csv", makeCsv({ rows: 30, seed: 5 })));
  await enter(field(page, "Name of the predictions’ column"), "guess");
  await goTo(page, "Prepare");
  await field(await beginStep(page, "Filter rows"), "Condition").fill("age <");

  await reloadSaved(page);
  await expect(field(stepForm(page), "Condition")).toHaveValue("age <");
  await goTo(page, "Explore");
  await expect(field(page, "Query")).toHaveValue("SELECT area FR");
  await goTo(page, "Results");
  await expect(page.getByRole("heading", { name: "Decision tree in detail" })).toBeVisible();
  await expect(figure(page, "Residuals").getByRole("heading")).toHaveText("My errors");
  await goTo(page, "Predict");
  await expect(page.getByRole("textbox", { name: "area" })).toHaveValue("123.25");
  await expect(field(page, "Name of the predictions’ column")).toHaveValue("guess");
  expect(await holdsBack(page)).toBe(false);
});

test("the kernel map's widths are undone by themselves, and outlast a reload", async ({ page }) => {
  await openTable(page, readingsCsv(islandReadings(600)), "readings.csv");
  await keepRows(page);
  await enter(field(page, "Title"), "Island");
  await goTo(page, "Predict");
  const first = await widthField(page, "Distance").inputValue();
  await button(page, "Find widths").click();
  await expect(widthField(page, "Distance")).not.toHaveValue(first);
  const found = await widthField(page, "Distance").inputValue();
  await button(page, "Undo").click();
  await expect(widthField(page, "Distance")).toHaveValue(first);
  await expect(field(page, "Title")).toHaveValue("Island");
  await button(page, "Redo").click();
  await field(page, "Date").fill("2013-02-03");
  await reloadSaved(page);
  await expect(widthField(page, "Distance")).toHaveValue(found);
  await expect(field(page, "Date")).toHaveValue("2013-02-03");
});

test("cells that no file holds are not stored unasked, and hold the page back", async ({ page }) => {
  await page.goto("./");
  await page.getByRole("button", { name: "Paste a link" }).click();
  await field(page, "Pasted text").fill(makeCsv({ rows: 60 }).replaceAll(",", "\t"));
  await expect.poll(() => holdsBack(page)).toBe(true);
  await button(page, "Open it").click();
  await train(page);
  await goTo(page, "Predict");
  await field(page, "area").fill("987.625");
  await expect(savedState(page)).toHaveText("Saved without data");
  expect(await stored(page)).not.toContain("987.625");
  expect(await holdsBack(page)).toBe(true);

  await page.evaluate(() => {
    document.documentElement.dataset.offline = "update";
    dispatchEvent(new Event("kernelwood-offline"));
  });
  await expect(page.getByRole("region", { name: "New version" })).toContainText("would lose the cells that you pasted");
  const asked = page.waitForEvent("dialog").then((dialog) => dialog.dismiss().then(() => dialog.message()));
  await button(page, "Switch now").click();
  expect(await asked).toContain("Switch anyway?");
  await goTo(page, "Data");
  await keepRows(page);
  expect(await holdsBack(page)).toBe(false);
});

test("the same work done again is one row of Recent work, and other work says how it differs", async ({ page }) => {
  for (const target of ["price", "price", "area"]) {
    await openTable(page, makeCsv({ rows: 80 }));
    await field(page, "Target").selectOption(target);
    await train(page);
    await expect(savedState(page)).toHaveText("Saved without data");
  }
  await page.goto("./");
  await expect(recentWork(page).getByRole("rowheader")).toHaveText([/Target area · 1 run/, /Target price · 1 run/]);
});
