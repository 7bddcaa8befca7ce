// Setting an assignment, handing it in, and checking a class.

import { readFileSync, writeFileSync } from "node:fs";

import { expectAccessible } from "../support/access.js";
import { csvFile, makeCsv } from "../support/data.js";
import { expect, test } from "../support/fixtures.js";
import { kernelwood, kernelwoodText } from "../support/native.js";
import { binaryFile, zip } from "../support/packing.js";
import { saved } from "../support/results.js";
import { edited, fixture, linkBox, savedState } from "../support/sharing.js";
import { button, chooseFiles, field, headline, train } from "../support/site.js";
import { HOUSES, SET_RECIPE, assignmentPanel, classRow, classTable, editRecipe, handIn, openAsTeacher, setAssignment } from "../support/teaching.js";

async function paste(page, text) {
  await field(page, "Pasted links").fill(text);
  await button(page, "Add").click();
}

/** Gives a function that makes a hand-in on the command line, of the set recipe with changes. */
function handInMaker(info) {
  writeFileSync(info.outputPath("houses.csv"), HOUSES.buffer);
  writeFileSync(info.outputPath("easier.csv"), makeCsv({ seed: 2 }));
  let made = 0;
  return async (student, changes = {}) => {
    const path = info.outputPath(`recipe-${made++}.json`);
    writeFileSync(path, JSON.stringify({ ...SET_RECIPE, ...changes }));
    const link = await kernelwoodText(["link", path, "--site", "https://example.org/ml/", "--threads", 1]);
    return { path, link: edited(link.trim(), (claim) => (claim.student = student)) };
  };
}

test("a student is held to the locks, and hands in a file that the teacher checks", async ({ page, freshPage }) => {
  await openAsTeacher(page);
  const [link, student] = [await setAssignment(page), await freshPage()];
  await student.goto(link);
  await expect(student.getByRole("region", { name: "Instructions" })).toContainText("Hand in by <b>Friday</b>.");
  await expectAccessible(student);
  await chooseFiles(student, { ...HOUSES, name: "renamed.csv" });
  await expect(assignmentPanel(student)).toContainText("Every lock holds");
  await expect(field(student, "Target")).toBeDisabled();
  await button(student, "Keep it").click();

  await editRecipe(student, { seed: 8 });
  await expect(student.getByRole("alert")).toContainText("The assignment locks the seed");
  await expect(field(student, "Seed")).toHaveValue("7");
  for (const label of ["Seed", "Metric", "Split", "Folds"]) await expect(field(student, label)).toBeDisabled();
  await editRecipe(student, { steps: [{ op: "filter", sql: "price < 450" }] });
  await expect(assignmentPanel(student)).toContainText("Broken lock: test rows.");
  await expectAccessible(student);
  await editRecipe(student, { steps: [{ op: "derive", name: "aged", sql: "age * age" }] });
  await expect(assignmentPanel(student)).toContainText("Every lock holds");
  await train(student);
  await expect(savedState(student)).toHaveText("Saved");
  await student.reload();
  await expect(student.getByRole("table", { name: "Models" })).toBeVisible();

  await button(student, "Export").click();
  const project = await saved(button(student, "Download the project"));
  await student.keyboard.press("Escape");
  await button(student, "Hand in").click();
  await expect(field(student, "Your name")).toBeVisible();
  await expect(linkBox(student)).toBeHidden();
  await field(student, "Your name").fill("Student Å");
  const file = binaryFile("mine.txt", await saved(button(student, "As a file")));
  await expectAccessible(student);

  await page.getByRole("link", { name: "Kernelwood home" }).click();
  await page.getByRole("link", { name: "Check hand-ins" }).click();
  await paste(page, link);
  await chooseFiles(page, file);
  await expect(headline(page)).toHaveText("1 of 1 hand-in reproduced.");
  await expect(classRow(page, "Student Å").getByRole("cell").nth(2)).toBeEmpty();
  await expectAccessible(page);

  const elsewhere = await freshPage();
  await elsewhere.goto(link.split("#")[0]);
  await chooseFiles(elsewhere, file);
  await expect(elsewhere.getByText("Handed in by Student Å.")).toBeVisible();
  await chooseFiles(elsewhere, binaryFile("mine.kwproject", project));
  await button(elsewhere, "Open without running").click();
  await expect(assignmentPanel(elsewhere)).toContainText("Every lock holds");
});

test("an assignment that holds its rows needs no file from anyone", async ({ page, freshPage }) => {
  await openAsTeacher(page);
  const [link, student] = [await setAssignment(page, { withRows: true }), await freshPage()];
  await student.goto(link);
  await button(student, "Start the assignment").click();
  await train(student);
  const handed = await handIn(student, "Student A");
  const teacher = await freshPage();
  await teacher.goto(`${link.split("#")[0]}#/class`);
  await paste(teacher, `Here is mine: ${handed}\n\n> Homework: ${link}`);
  await expect(headline(teacher)).toHaveText("1 of 1 hand-in reproduced.");
});

test("each of 200 hand-ins is marked rightly, with a stop on the way", async ({ page, freshPage }, info) => {
  await openAsTeacher(page);
  const [assignment, make] = [await setAssignment(page), handInMaker(info)];
  const honest = [];
  for (let number = 0; number < 187; number++) {
    const linear = { kind: "linear", params: { lambda: (number % 150) / 10 } };
    const models = number % 5 === 0 ? [linear, { kind: "forest", params: { trees: 10 + (number % 150) } }] : [linear];
    honest.push({ name: `Student ${number}`, ...(await make(`Student ${number}`, { models })) });
  }
  const link = async (...given) => (await make(...given)).link;
  const tree = { models: [{ kind: "tree" }] };
  const odd = {
    edited: edited(await link("Edited"), (claim) => (claim.results.models[1].test.rmse /= 2)),
    filtered: await link("Filtered", { steps: [{ op: "filter", sql: "age > 15" }] }),
    derived: await link("Derived", { steps: [{ op: "derive", name: "per_room", sql: "price / rooms" }] }),
    scaled: await link("Scaled", { steps: [{ op: "derive", name: "price", sql: "price / 10" }] }),
    reseeded: await link("Reseeded", { seed: 3 }),
    otherData: await link("Other data", { sources: [{ files: ["easier.csv"] }] }),
    untrained: edited(await link("Untrained"), (claim) => delete claim.results),
    second: await link("Student 1", tree),
    formula: await link("=1+1<img src=x>", { models: [{ kind: "tree", params: { max_depth: 4 } }] }),
  };
  const rows = [...honest.slice(0, 100).map(({ name, link }) => `${name},${link}`), `Cut Short,${honest[5].link.slice(0, 400)}`];
  const files = Object.fromEntries(honest.slice(100).map(({ name, link }) => [`${name}/hand-in.txt`, link]));
  const repeats = [2, 3, 120].map((number) => honest[number].link);
  const mail = [...Object.values(odd), ...repeats].join("\nThanks!\n").replace(/.{72}/g, "$&\n> ");
  expect(rows.length + Object.keys(files).length + Object.keys(odd).length + repeats.length).toBe(200);

  const teacher = await freshPage();
  await teacher.goto(`${assignment.split("#")[0]}#/class`);
  await paste(teacher, assignment);
  await chooseFiles(teacher, [
    csvFile("answers.csv", `name,link\n${rows.join("\n")}\n`),
    binaryFile("uploads.zip", zip({ ...files, "Student 999/report.pdf": "%PDF-1.7" })),
    csvFile("mail.txt", mail),
  ]);
  await expect(headline(teacher)).toHaveText("1 of 197 hand-ins checked.");
  await expect(teacher.getByText("uploads.zip/Student 999/report.pdf")).toBeVisible();
  await field(teacher, "Choose the data").setInputFiles({ ...HOUSES, name: "data for week 3.csv" });

  await expect(classRow(teacher, "Student 3")).toContainText("Reproduced");
  await button(teacher, "Stop").click();
  await expect(button(teacher, "Resume")).toBeVisible();
  const stopped = await headline(teacher).innerText();
  await teacher.getByRole("link", { name: "Kernelwood home" }).click();
  await teacher.getByRole("link", { name: "Check hand-ins" }).click();
  await teacher.waitForTimeout(500);
  await expect(headline(teacher)).toHaveText(stopped);
  expect(stopped).toMatch(/of 197 hand-ins checked/);
  await button(teacher, "Resume").click();
  await expect(headline(teacher)).toHaveText("193 of 197 hand-ins reproduced.", { timeout: 90_000 });
  await expect(teacher.getByText("No hand-in was found in 1 item")).toBeVisible();

  const cells = (line) => [...line.matchAll(/(?:^|,)(?:"((?:[^"]|"")*)"|([^,]*))/g)].map(([, quoted, bare]) => quoted ?? bare);
  const lines = String(await saved(button(teacher, "Download CSV"))).trim().split("\n").slice(1);
  const table = lines.map(cells).map(([name, score, , , ...rest]) => [name, Number(score), ...rest]);
  expect(table).toHaveLength(197);
  const marks = (name) => table.filter((row) => row[0] === name).map(([, , result, locks, checks]) => [result, locks, /leakage/.test(checks)]);
  for (const { name } of honest) expect(marks(name), name).toEqual(Array(name === "Student 1" ? 2 : 1).fill(["Reproduced", "", false]));
  expect(["Edited", "Cut Short", "Filtered", "Derived", "Scaled", "Reseeded", "Other data", "Untrained", "'=1+1<img src=x>"].flatMap(marks)).toEqual([
    ["Does not match", "", false],
    ["Damaged link", "", false],
    ["Reproduced", "test rows", false],
    ["Reproduced", "", true],
    ["Reproduced", "test targets", false],
    ["Reproduced", "seed; test rows", false],
    ["Wrong data", "data", false],
    ["No results", "", false],
    ["Reproduced", "", false],
  ]);
  const row = (name) => table.find((row) => row[0] === name);
  expect([2, 3, 120, 4].map((number) => /Sent 2 times/.test(row(`Student ${number}`)[5]))).toEqual([true, true, true, false]);
  expect(row("Student 1")[5]).toContain("One of 2 under this name");
  for (const number of [0, 45, 186]) {
    const [best] = (await kernelwood(["run", honest[number].path], 1)).models.sort((a, b) => a.cv.mean - b.cv.mean);
    expect(row(`Student ${number}`)[1]).toBeCloseTo(best.test.rmse, 9);
  }
  expect(row("Edited")[1]).toBe(row("Student 0")[1]);

  const first = classTable(teacher).getByRole("rowheader").first();
  await button(teacher, "Score, RMSE").click();
  await expect(first).toContainText("Scaled");
  await button(teacher, "Warnings").click();
  await expect(first).toContainText("Derived");
  await button(teacher, "Derived").click();
  await expect(classTable(teacher)).toContainText('"per_room" is made from "price" in a step');
  await button(teacher, "=1+1<img src=x>").click();
});

test("an endless hand-in can be skipped, and a forged assignment does not take the teacher's place", async ({ page }, info) => {
  await openAsTeacher(page);
  const [assignment, make] = [await setAssignment(page), handInMaker(info)];
  const sql = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT * FROM houses WHERE (SELECT max(i) FROM n)";
  const endless = edited((await make("Endless")).link, (claim) => (claim.recipe.steps = [{ op: "sql", sql }]));
  const forged = edited(assignment, (claim) => (claim.recipe.seed = 3));
  await page.goto("./#/class");
  await paste(page, assignment);
  await paste(page, [endless, forged, (await make("Reseeded", { seed: 3 })).link].join("\n"));
  await expect(page.getByText("Running Endless")).toBeVisible();
  await button(page, "Skip").click();
  await expect(headline(page)).toHaveText("1 of 2 hand-ins reproduced.");
  await expect(classRow(page, "Endless")).toContainText("Skipped");
  await expect(classRow(page, "Reseeded")).toContainText("seed");
  await expect(page.getByText("Several assignments were found.")).toBeVisible();
});

test("a version 1 assignment still knows its test rows", { tag: "@firefox" }, async ({ page }) => {
  await page.goto("./#/class");
  await chooseFiles(page, ["assignment.txt", "hand-in.txt"].map((name) => csvFile(name, readFileSync(fixture(name)))));
  await expect(headline(page)).toHaveText("1 of 1 hand-in reproduced.");
  await expect(page.getByRole("region", { name: "The assignment" })).toContainText("test rows");
  await expect(classRow(page, "Student A").getByRole("cell").nth(2)).toBeEmpty();
});
