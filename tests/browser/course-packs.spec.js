// A teacher's own data, lesson and assignment, in the single file and in a hosted site.

import { execFile } from "node:child_process";
import { mkdirSync, readFileSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";

import { ROOT } from "../../scripts/site/files.js";
import { serve } from "../../scripts/static-server.js";
import { expectAccessible } from "../support/access.js";
import { csvFile, makeCsv } from "../support/data.js";
import { expect, test } from "../support/fixtures.js";
import { saved } from "../support/results.js";
import { fixture, savedState } from "../support/sharing.js";
import { button, chooseFiles, field, goHome, headline, train } from "../support/site.js";
import * as teaching from "../support/teaching.js";

const { HOUSES, SET_RECIPE, assignmentPanel, classRow, handIn, lessonCard, lessonPanel, onDisk, settledStep, shareAs } = teaching;
const LESSON = "# Rents </script><img src=x>\n## A line\nNotice: It learns from {rows/train} of {table/rows} houses, $& no more.";

async function takeLesson(page) {
  await lessonCard(page, "Rents </script><img src=x>").click();
  await settledStep(page, "A line");
  await expect(lessonPanel(page)).toContainText("It learns from 400 of 500 houses, $& no more.");
}

test("a pack made on the site opens from a disk, with its data, lesson and assignment", async ({ page, server, freshPage }, info) => {
  await teaching.openAsTeacher(page);
  await shareAs(page, "Course pack");
  await field(page, "Lesson text").fill("## A\nPlace: Reslts");
  await button(page, "Download the pack").click();
  await expect(page.getByRole("alert")).toContainText('Did you mean "Results"?');
  await field(page, "Lesson text").fill(LESSON);
  await button(page, "Add this page as a step").click();
  await expect(page.getByRole("dialog")).toContainText("2 steps.");
  await field(page, "Set it as an assignment too").check();
  await field(page, "Instructions").fill("Beat the line.");
  await expectAccessible(page);
  const pack = onDisk(info, "pack.html", await saved(button(page, "Download the pack")));
  await server.close();

  const student = await freshPage();
  await student.goto(pack);
  await takeLesson(student);
  await button(student, "Next step").click();
  await expect(headline(student)).toContainText("500 rows and 5 columns");
  await goHome(student);
  await lessonCard(student, "The assignment").click();
  await button(student, "Start the assignment").click();
  await train(student);
  await expect(savedState(student)).toHaveText("Saved");
  await student.reload();
  await expect(assignmentPanel(student)).toContainText("Every lock holds");
  await expect(student.getByRole("table", { name: "Models" })).toBeVisible();
  const handed = await handIn(student, "Student A");

  const teacher = await freshPage();
  await teacher.goto(`${pack}#/class`);
  await chooseFiles(teacher, csvFile("links.txt", handed));
  await expect(classRow(teacher, "Student A")).toContainText("Reproduced");

  // A pack makes another, which has nothing of the first one's course.
  await goHome(teacher);
  await chooseFiles(teacher, csvFile("flats.csv", makeCsv({ rows: 120 })));
  await shareAs(teacher, "Course pack");
  const second = String(await saved(button(teacher, "Download the pack")));
  expect(second.match(/data-file="course-\d/g)).toHaveLength(1);
  await student.goto(onDisk(info, "second.html", second));
  await expect(lessonCard(student, "The assignment")).toBeHidden();
  await student.getByRole("button", { name: "The data" }).click();
  await expect(headline(student)).toContainText("120 rows");
});

test("a folder becomes a hosted site's course, and its single file's", async ({ page, origins }, info) => {
  const [course, site] = [info.outputPath("course"), info.outputPath("site")];
  const assemble = () => promisify(execFile)("node", ["scripts/assemble-site.js", site], { env: { ...process.env, KERNELWOOD_COURSE: course }, cwd: ROOT });
  await expect(assemble()).rejects.toThrow("There is no folder");
  mkdirSync(course);
  const files = { "houses.csv": HOUSES.buffer, "recipe.json": JSON.stringify(SET_RECIPE), "week 1.md": LESSON, "README.md": "Not a lesson." };
  for (const [name, content] of Object.entries(files)) writeFileSync(join(course, name), content);
  writeFileSync(join(course, "assignment.txt"), readFileSync(fixture("assignment.txt")));
  await assemble();

  const names = readdirSync(site, { recursive: true }).filter((name) => statSync(join(site, name)).isFile());
  const hosted = await serve({ pages: Object.fromEntries(names.map((name) => [name, readFileSync(join(site, name))])) });
  origins.push(new URL(hosted.url).origin);
  for (const address of [hosted.url, onDisk(info, "copy.html", readFileSync(join(site, "kernelwood.html")))]) {
    await page.goto(address);
    await expect(page.getByRole("list", { name: "House prices" }).getByRole("listitem")).toHaveCount(3);
    await takeLesson(page);
  }
  await hosted.close();
});
