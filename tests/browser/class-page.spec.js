// Hand-ins as they really arrive, and what the class page keeps.

import { expectAccessible } from "../support/access.js";
import { csvFile, makeCsv } from "../support/data.js";
import { expect, test } from "../support/fixtures.js";
import { binaryFile, zip } from "../support/packing.js";
import { button, chooseFiles, field, goTo, headline, recipeFile, train } from "../support/site.js";
import { holdsBack, stored } from "../support/storage.js";
import { HOUSES, SET_RECIPE, assignmentPanel, classRow, classTable, editRecipe, handIn, setAssignment } from "../support/teaching.js";

test.use({ timezoneId: "UTC" });

function mail(from, parts) {
  const head = [`From: ${from} <student@example.org>`, "Date: Mon, 2 Mar 2026 09:30:00 +0100", 'Content-Type: multipart/alternative; boundary="b"'];
  const part = ([type, encoding, body]) => `--b\r\nContent-Type: ${type}\r\nContent-Transfer-Encoding: ${encoding}\r\n\r\n${body}\r\n`;
  return binaryFile(`${from}.eml`, Buffer.from(`${head.join("\r\n")}\r\n\r\n${parts.map(part).join("")}--b--\r\n`));
}

const base64 = (text) => Buffer.from(text).toString("base64").replace(/.{76}/g, "$&\r\n");

test("mails count once, with their times, and the class is checked, mended and kept", async ({ page, freshPage }) => {
  await page.goto("./");
  await chooseFiles(page, [HOUSES, recipeFile({ ...SET_RECIPE, features: ["area", "age"] })]);
  await expect(field(page, "Title")).toHaveValue("House prices");
  const [set, student] = [await setAssignment(page), await freshPage()];
  await student.goto(set);
  await chooseFiles(student, HOUSES);
  const links = [];
  for (const [name, features] of [["Student A", ["area"]], ["Student B", ["area", "rooms"]]]) {
    await editRecipe(student, { features });
    await train(student);
    links.push(await handIn(student, name));
    await student.keyboard.press("Escape");
  }
  const html = `<p><a href="${links[0]}">\r\n${links[0]}</a></p>`;
  const mails = [mail("A", [["text/plain", "7bit", links[0]], ["text/html", "7bit", html]]), mail("B", [["text/plain", "base64", base64(links[1])]])];

  const teacher = await freshPage();
  await teacher.goto(set.split("#")[0]);
  await chooseFiles(teacher, mails[1]);
  await expect(teacher.getByText("Handed in by Student B")).toBeVisible();
  await teacher.goto(set.split("#")[0]);
  await chooseFiles(teacher, [csvFile("set.txt", set), ...mails]);
  await expect(classRow(teacher, "Student A")).toContainText(/2026-03-0[12] \d\d:[03]0/);
  await expect(classTable(teacher)).not.toContainText("Sent 2");
  await expect(classTable(teacher)).not.toContainText("Sent 3");
  await chooseFiles(teacher, csvFile("houses.csv", makeCsv({ seed: 2 })));
  await expect(teacher.getByRole("region", { name: "The assignment" })).toContainText("Wrong data");
  await chooseFiles(teacher, binaryFile("all.zip", zip({ "a/link.txt": links[0], "a/houses.csv": String(HOUSES.buffer) })));
  await expect(headline(teacher)).toHaveText("2 of 2 hand-ins reproduced.");
  await expect(classRow(teacher, "Student B")).toContainText("left-out column");
  await expect(classRow(teacher, "Student A")).not.toContainText("left-out column");
  await teacher.setViewportSize({ width: 360, height: 740 });
  await teacher.getByText("left-out column").scrollIntoViewIfNeeded();
  expect(await classTable(teacher).evaluate((table) => table.scrollWidth)).toBeLessThan(360);
  await expectAccessible(teacher);

  expect(await stored(teacher)).not.toContain("Student");
  expect(await holdsBack(teacher)).toBe(true);
  await button(teacher, "Keep it").click();
  await button(teacher, "Student A").click();
  await button(teacher, "Remove this hand-in").click();
  await expect(headline(teacher)).toHaveText("1 of 1 hand-in reproduced.");
  await expect.poll(() => holdsBack(teacher)).toBe(false);
  await teacher.reload();
  await expect(headline(teacher)).toHaveText("1 of 1 hand-in reproduced.");
  await expect(teacher.getByRole("region", { name: "The assignment" })).toContainText("Found");
  await button(teacher, "Student B").click();
  await expect(classTable(teacher)).toContainText("which you left out");
  await button(teacher, "Clear the class").click();
  await button(teacher, "Really clear the class").click();
  await expect.poll(() => stored(teacher)).toBe("");
});

test("a student may drop training rows, and no test row", async ({ page, freshPage }) => {
  const numbered = csvFile("houses.csv", makeCsv().replace(/^.+$/gm, (line, at) => `${at || "place"},${line}`));
  await page.goto("./");
  await chooseFiles(page, [numbered, recipeFile(SET_RECIPE)]);
  await train(page);
  await goTo(page, "Explore");
  await button(page, "SQL").click();
  const placeOf = async (part) => {
    await field(page, "Query").fill(`SELECT '${part} ' || min(place) AS first FROM predictions WHERE part = '${part}'`);
    await button(page, "Run").click();
    return (await page.getByRole("cell", { name: new RegExp(`^${part} `) }).innerText()).split(" ")[1];
  };
  const [ofTraining, ofTest] = [await placeOf("train"), await placeOf("test")];
  const [set, student] = [await setAssignment(page, { withRows: true }), await freshPage()];
  await student.goto(set);
  await button(student, "Start the assignment").click();
  await editRecipe(student, { steps: [{ op: "filter", sql: `place <> ${ofTest}` }] });
  await expect(assignmentPanel(student)).toContainText("It is scored on 99 rows");
  await editRecipe(student, { steps: [{ op: "filter", sql: `place <> ${ofTraining}` }] });
  await train(student);
  await expect(student.getByRole("main")).toContainText("Trained on 399 rows");
  await expect(assignmentPanel(student)).toContainText("Every lock holds");
});

test("two tabs of one class keep each other's hand-ins", async ({ page }) => {
  const add = async (tab, name, count) => {
    await chooseFiles(tab, csvFile(`${name}.txt`, `${name} https://example.org/#/link/1-eNqlVT2P4zYQ7fMr${name}`));
    await expect(headline(tab)).toContainText(`of ${count} hand-in`);
  };
  await page.goto("./#/class");
  await add(page, "Ann", 1);
  await button(page, "Keep it").click();
  await expect.poll(() => stored(page)).toContain("Ann");
  const tab = await page.context().newPage();
  await tab.goto("./#/class");
  await expect(headline(tab)).toContainText("of 1 hand-in");
  await add(page, "Bob", 2);
  await expect.poll(() => stored(page)).toContain("Bob");
  await add(tab, "Cyd", 3);
  await expect.poll(() => stored(page)).toContain("Cyd");
  await page.reload();
  await expect(headline(page)).toContainText("of 3 hand-ins");
});
