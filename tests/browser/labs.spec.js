import { readFileSync, writeFileSync } from "node:fs";

import { sharedPath } from "../support/data.js";
import { expect, test } from "../support/fixtures.js";
import { kernelwoodText } from "../support/native.js";
import { addStep, finishStep, stepForm, suggestion, tickColumns } from "../support/prepare.js";
import { button, chooseFiles, field, goTo, headline, savedRecipe } from "../support/site.js";

test("the sea-level pressure lab's table is reached through forms and suggestions", async ({ page }, info) => {
  const labPath = sharedPath("labs/sea-level-pressure.json");
  test.skip(!labPath, "../shared is absent");
  const lab = JSON.parse(readFileSync(labPath, "utf8"));
  const files = lab.sources[0].files.map((file) => sharedPath(`data/${file}`));
  await page.goto("./");
  await chooseFiles(page, files);
  await expect(headline(page)).toContainText("8,056 rows");
  await goTo(page, "Prepare");

  for (const { column, into } of lab.steps.filter((step) => step.op === "unpack")) {
    await button(suggestion(page, `"${column}" holds`), "Adjust").click();
    const names = stepForm(page).getByLabel("Name of part");
    await expect(stepForm(page)).toContainText(/Part 1: \S*\d/);
    for (const name of await names.all()) await name.fill("");
    for (const [name, index] of Object.entries(into)) await names.nth(index).fill(name);
    await finishStep(page, new RegExp(`^Removes no rows and adds ${Object.keys(into).length} column`));
  }
  const { columns } = lab.steps.find((step) => step.op === "select");
  await addStep(page, "Keep columns", (form) => tickColumns(form, columns.join(", ")), /and drops \d+ columns/);
  await button(suggestion(page, "7 columns have a code"), "Make them all missing").click();
  await addStep(page, "Drop rows with gaps", () => {}, "Removes 3,209 of 8,056 rows.");
  await expect(headline(page)).toHaveText("9 steps leave 4,847 of 8,056 rows and 10 columns.");
  await field(page, "Target").selectOption("pressure");

  const own = info.outputPath("own.json");
  writeFileSync(own, JSON.stringify(await savedRecipe(page)));
  const prepared = (recipe, data) => kernelwoodText(["sql", "SELECT * FROM prepared", recipe, "--data", sharedPath(data)]);
  const [ours, labs] = [await prepared(own, "data/noaa"), await prepared(labPath, "data")];
  expect(labs.trim().split("\n")).toHaveLength(1 + 4847);
  expect(ours === labs, "the two tables are equal").toBe(true);
});
