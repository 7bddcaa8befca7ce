// Exporting a recipe as code from the site. tests/export runs such scripts.

import { readFile } from "node:fs/promises";

import { csvFile, housesRecipe, makeCsv } from "../support/data.js";
import { saved } from "../support/exporting.js";
import { expect, test } from "../support/fixtures.js";
import { chooseFiles } from "../support/site.js";

async function openTab(page, name) {
  await page.getByRole("button", { name: "Export" }).click();
  await page.getByRole("dialog").getByRole("button", { name }).click();
}

async function downloaded(page, what) {
  const [file] = await Promise.all([
    page.waitForEvent("download"),
    page.getByRole("button", { name: `Download the ${what}` }).click(),
  ]);
  return { name: file.suggestedFilename(), text: await readFile(await file.path(), "utf8") };
}

test("the site's scripts, notebook and split file are the command line's", async ({ page }) => {
  const csv = makeCsv({ gaps: 0.02 });
  const native = await saved(housesRecipe(), { files: { "houses.csv": csv } });
  const expected = async (name, form) => ({ name, text: await readFile(await native.exported(form), "utf8") });
  await page.goto("./");
  await chooseFiles(page, csvFile("houses.csv", csv));
  await openTab(page, "PySpark");
  await expect(page.getByRole("dialog")).toContainText("Spark's trees take no missing values");
  expect(await downloaded(page, "script")).toEqual(await expected("houses-pyspark.py", "pyspark"));
  expect(await downloaded(page, "split file")).toEqual(await expected("houses-split.csv", "split"));
  await page.getByRole("button", { name: "scikit-learn" }).click();
  await expect(page.getByRole("dialog")).toContainText("python houses-sklearn.py FOLDER");
  expect(await downloaded(page, "script")).toEqual(await expected("houses-sklearn.py", "sklearn"));
  expect(await downloaded(page, "notebook")).toEqual(await expected("houses.ipynb", "notebook"));
  await expect(page.getByRole("button", { name: "Download the data" })).toHaveCount(0);
});

test("a lesson's script comes with its data", async ({ page }) => {
  await page.goto("./");
  await page
    .getByRole("link", { name: /power plant/i })
    .first()
    .click();
  await expect(page.getByRole("figure").first()).toBeVisible();
  await openTab(page, "scikit-learn");
  const [data, script] = [await downloaded(page, "data"), await downloaded(page, "script")];
  expect(data.text).toMatch(/^AT,V,AP,RH,PE\n/);
  expect(script.text).toContain(`name = "${data.name}"`);
});
