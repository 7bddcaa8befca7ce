// Project files, the printed report, and what downloads say of themselves.

import { readFileSync, writeFileSync } from "node:fs";

import { expectAccessible } from "../support/access.js";
import { csvFile, makeCsv } from "../support/data.js";
import { expect, test } from "../support/fixtures.js";
import { kernelwoodText } from "../support/native.js";
import { figure, modelsTable, openRecipe, saved, savedChart, savedReport, showResults } from "../support/results.js";
import { expectReproduced, fixture, standing } from "../support/sharing.js";
import { button, chooseFiles, field, goTo, headline, savedRecipe } from "../support/site.js";

const project = (buffer) => ({ name: "work.kwproject", mimeType: "application/octet-stream", buffer });
const toast = (page) => page.locator(".toast");

async function exported(page, what, notes) {
  await button(page, "Export").click();
  if (notes) await field(page, "Notes").fill(notes);
  const bytes = await saved(button(page, `Download the ${what}`));
  await page.keyboard.press("Escape");
  return bytes;
}

test("a project brings back its data, results, notes and later edits", async ({ page, freshPage, server }, info) => {
  await showResults(page, { models: [{ kind: "tree" }] });
  const [verdict, asRun] = [await headline(page).innerText(), await savedRecipe(page)];
  await goTo(page, "Data");
  await field(page, "Target").selectOption("area");
  const asEdited = await savedRecipe(page);
  const bytes = await exported(page, "project", "For Monday");
  await expect(toast(page)).toHaveText("Saved made.kwproject. It holds rows of your data.");

  const fresh = await freshPage();
  await fresh.goto(server.url);
  await chooseFiles(fresh, project(bytes));
  await expect(headline(fresh)).toHaveText(verdict);
  await button(fresh, "Run it again").click();
  await expectReproduced(fresh);
  await expect(headline(fresh)).toHaveText(verdict);
  expect(await savedRecipe(fresh)).toEqual(asEdited);
  await goTo(fresh, "Results");
  await button(fresh, "Restore run 2").click();
  expect(await savedRecipe(fresh)).toMatchObject(asRun);
  await button(fresh, "Export").click();
  await expect(field(fresh, "Notes")).toHaveValue("For Monday");
  await expectAccessible(fresh);

  writeFileSync(info.outputPath("work.kwproject"), bytes);
  expect(await kernelwoodText(["verify", info.outputPath("work.kwproject")])).toContain("Reproduced");
});

test("a project with no results opens on Data, and a bad one changes nothing", async ({ page }) => {
  await openRecipe(page, { title: "Untrained" });
  const bytes = await exported(page, "project");
  await page.goto("./");
  await chooseFiles(page, project(bytes));
  await expect(headline(page)).toContainText("500 rows");
  for (const [bad, words] of [
    [bytes.subarray(0, -1), "cut off or damaged"],
    [Buffer.from(String(bytes).replace("project 1", "project 2")), "has version 2"],
    [Buffer.from(makeCsv()), "not a Kernelwood project"],
  ]) {
    await chooseFiles(page, project(bad));
    await expect(page.getByRole("alert")).toContainText(words);
    await expect(field(page, "Title")).toHaveValue("Untrained");
  }
});

test("a version 1 project opens whole", { tag: "@firefox" }, async ({ page }) => {
  await page.goto("./");
  await chooseFiles(page, project(readFileSync(fixture("houses.kwproject"))));
  await expect(standing(page)).toContainText("claim");
  await expect(page.getByText("Simulated houses, kept as a fixture.")).toBeVisible();
  await button(page, "Open without running").click();
  await expect(headline(page)).toContainText("120 rows");
  await button(page, "Train").click();
  await expectReproduced(page);
});

test("the report is one page that needs nothing, and keeps names as text", async ({ page, server }) => {
  const html = "<script>throw 1</script><img src=x>";
  const models = [{ kind: "linear", name: html, grid: { lambda: [0, 1] } }];
  await showResults(page, { title: html, models }, makeCsv().replace("area", html));
  await savedChart(page, "Residuals", "CSV");
  await field(figure(page, "Residuals"), "Title").fill("Errors in euros");
  const score = await modelsTable(page).locator("strong").first().innerText();
  server.pages["report.html"] = await exported(page, "report", `${html}\nSecond line`);
  expect(String(server.pages["report.html"])).not.toContain(makeCsv().split("\n")[1]);

  await page.goto("report.html");
  await expect(headline(page)).toHaveText(html);
  await expect(page.getByRole("main")).toContainText(new RegExp(`Second line.*${score}.*Errors in euros`, "s"));
  await expect(page.locator("svg")).toHaveCount(3);
  await expect(page.locator("script, img, link")).toHaveCount(0);
  await page.setViewportSize({ width: 670, height: 960 });
  await page.emulateMedia({ media: "print" });
  expect(await page.evaluate(() => document.documentElement.scrollWidth - innerWidth)).toBeLessThanOrEqual(0);
  await page.getByRole("link", { name: "Run it again" }).click();
  await page.emulateMedia({ media: "screen" });
  await chooseFiles(page, csvFile("made.csv", makeCsv().replace("area", html)));
  await expectReproduced(page);
});

test("a download says whether it holds rows", async ({ page }) => {
  await showResults(page, { models: [{ kind: "linear" }] });
  await savedReport(page);
  await expect(toast(page)).toContainText("report.json. It holds no rows");
  await savedChart(page, "Predicted against actual", "SVG");
  await expect(toast(page)).toContainText(".svg. It holds values from single rows");
  await savedChart(page, "Residuals", "PNG");
  await expect(toast(page)).toContainText(".png. It holds no rows");
});
