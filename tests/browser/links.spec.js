// Links: what they show at once, and what running them again says.

import { execFile } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { promisify } from "node:util";

import { firefox } from "@playwright/test";
import jsQR from "jsqr";

import { ROOT } from "../../scripts/site/files.js";
import { expectAccessible } from "../support/access.js";
import { LAUNCH } from "../support/browsers.js";
import { csvFile, housesRecipe, makeCsv, sharedPath } from "../support/data.js";
import { expect, test } from "../support/fixtures.js";
import { kernelwoodText } from "../support/native.js";
import { smhiFiles } from "../support/predict.js";
import { figure, modelsTable, openRecipe, savedChart, showResults } from "../support/results.js";
import { edited, expectReproduced, fixture, linkBox, packed, sharedLink, standing, unpacked } from "../support/sharing.js";
import { button, chooseFiles, field, goTo, headline, train } from "../support/site.js";

const QUICK = { models: [{ kind: "linear" }, { kind: "forest", grid: { trees: [5, 10] } }] };
const HOUSES = csvFile("houses.csv", readFileSync(fixture("houses.csv"), "utf8"));
const kept = (server, name) => `${server.url}#${readFileSync(fixture(name), "utf8").trim().split("#")[1]}`;

/** Gives a function that lists the kinds of request that the page has sent to its engine. */
async function overhear(page) {
  await page.addInitScript(() => {
    const { postMessage } = Worker.prototype;
    globalThis.asked = [];
    Worker.prototype.postMessage = function (message, ...rest) {
      if (message.request) globalThis.asked.push(message.request.ask);
      postMessage.call(this, message, ...rest);
    };
  });
  return () => page.evaluate(() => globalThis.asked);
}

test("classes that are written as 0.0 and 1.0 are the same on the page and the command line", async ({ page }, info) => {
  const csv = makeCsv({ rows: 200 }).replace(/[\d.]+$/gm, (price) => (price > 350 ? "1.0" : "0.0"));
  const recipe = housesRecipe({ task: "classification", models: [{ kind: "linear" }] });
  writeFileSync(info.outputPath("houses.csv"), csv);
  writeFileSync(info.outputPath("recipe.json"), JSON.stringify(recipe));
  const link = await kernelwoodText(["link", info.outputPath("recipe.json")]);
  await page.goto(`./#${link.trim().split("#")[1]}`);
  await chooseFiles(page, csvFile("houses.csv", csv));
  await expectReproduced(page);
});

test("a link is reproduced in a fresh profile, in Firefox and on the command line", async ({ page, freshPage }, info) => {
  await showResults(page, QUICK);
  const [table, bars] = [await modelsTable(page).innerText(), String(await savedChart(page, "Residuals", "CSV"))];
  const link = await sharedLink(page, { notes: "Area matters most." });
  expect(unpacked(link)).not.toContain("harbour");
  const copy = makeCsv().replaceAll("\n", "\r\n");

  const fresh = await freshPage();
  await fresh.goto(link);
  await expect(standing(fresh)).toContainText("Sender’s claim");
  await expect(headline(fresh)).toHaveText(await headline(page).innerText());
  expect(await modelsTable(fresh).innerText()).toBe(table);
  expect(String(await savedChart(fresh, "Residuals", "CSV"))).toBe(bars);
  await expect(figure(fresh, "Share of rows by error")).toContainText("within 1 RMSE");
  await expectAccessible(fresh);
  await chooseFiles(fresh, csvFile("renamed.csv", copy));
  await expectReproduced(fresh);
  await expect(fresh.getByText("Area matters most.")).toBeVisible();

  const other = await firefox.launch(LAUNCH.firefox);
  try {
    const inFirefox = await freshPage(other);
    await inFirefox.goto(link);
    await chooseFiles(inFirefox, csvFile("renamed.csv", copy));
    await expectReproduced(inFirefox);
  } finally {
    await other.close();
  }

  mkdirSync(info.outputPath(), { recursive: true });
  writeFileSync(info.outputPath("renamed.csv"), copy);
  expect(await kernelwoodText(["verify", link, "--data", info.outputPath()])).toBe("Reproduced. Every number matches.\n");
});

test("an edited score and a changed cell are not reproduced, and the page says why", async ({ page }) => {
  await showResults(page, QUICK);
  const link = await sharedLink(page);
  await page.goto(edited(link, (claim) => (claim.results.models[1].test.rmse -= 2)));
  await button(page, "Run it again").click();
  await expect(standing(page)).toContainText("Does not match");
  await expect(page.getByRole("alert")).toContainText("1 number differs. The results or the recipe were edited");
  await expect(page.getByRole("table", { name: "Differences" })).toContainText(/Test RMSE\s*linear.*\+2\.00/s);
  await expectAccessible(page);

  await page.goto(link);
  await page.reload();
  await chooseFiles(page, csvFile("made.csv", makeCsv().replace("north", "south")));
  await expect(page.getByRole("alert")).toContainText("has the same 500 rows and 5 columns, but a cell");
  await button(page, "Run on this data anyway").click();
  await expect(standing(page)).toContainText("Does not match");
  await expect(page.getByRole("alert")).toContainText(/The data differs, and \d+ numbers differ/);
});

test("rows go in only when ticked, and large ones never", async ({ page, freshPage }) => {
  await showResults(page, { target: "district", models: [{ kind: "tree" }] });
  const link = await sharedLink(page, { withRows: true });
  expect(unpacked(link)).toContain(makeCsv());
  const fresh = await freshPage();
  await fresh.goto(link);
  await expect(figure(fresh, "Confusion matrix")).toContainText("harbour");
  await button(fresh, "Run it again").click();
  await expectReproduced(fresh);

  await openRecipe(page, {}, makeCsv({ rows: 10_000 }));
  await button(page, "Share").click();
  await expect(page.getByRole("dialog")).toContainText("There are no results yet");
  const untrained = await linkBox(page).inputValue();
  await field(page, "Include the rows").check();
  await expect(page.getByRole("alert")).toContainText("too large for a link");
  await expect(linkBox(page)).toBeHidden();

  await fresh.goto(untrained);
  await expect(headline(fresh)).toHaveText('This is a recipe for predicting "price".');
  await button(fresh, "Open it").click();
  await expect(fresh.getByRole("alert")).toContainText("has 500 rows and 5 columns, where the original had 10,000");
  await chooseFiles(fresh, csvFile("made.csv", makeCsv({ rows: 10_000 })));
  await expect(headline(fresh)).toContainText("10,000 rows");
});

test("the example goes by name, and its QR code holds the link", async ({ page, freshPage }) => {
  await page.goto("./");
  await page.getByRole("button", { name: "Simulated data" }).click();
  await train(page);
  await button(page, "Share").click();
  const link = await linkBox(page).inputValue();
  await expectAccessible(page);
  const picture = await page.getByRole("img", { name: "QR code" }).screenshot();
  const { pixels, side } = await page.evaluate(async (bytes) => {
    const image = await createImageBitmap(new Blob([new Uint8Array(bytes)]));
    const pen = new OffscreenCanvas(image.width, image.width).getContext("2d");
    pen.drawImage(image, 0, 0);
    return { pixels: pen.getImageData(0, 0, image.width, image.width).data.join(), side: image.width };
  }, [...picture]);
  expect(jsQR(Uint8ClampedArray.from(pixels.split(",")), side, side)?.data).toBe(link);

  const fresh = await freshPage();
  await fresh.goto(link);
  await button(fresh, "Run it again").click();
  await expectReproduced(fresh);
});

test("the temperature lab's link draws the day's curve at once, and takes its files one by one", async ({ page, server }) => {
  const [recipe, files] = [sharedPath("labs/temperature-linkoping.json"), smhiFiles()];
  test.skip(!recipe || !files, "needs ../shared");
  await page.goto((await kernelwoodText(["link", recipe, "--data", sharedPath("data"), "--site", server.url])).trim());
  await expect(figure(page, "The day’s curve")).toContainText(/The sum runs from .*, and the product from/);
  await chooseFiles(page, csvFile("places.csv", readFileSync(files[1])));
  await expect(page.getByRole("region", { name: "Data" })).toContainText(/Still needed.*Found/s);
  await chooseFiles(page, files[0]);
  await expectReproduced(page);
});

test("Home opens a link that mail has wrapped or encoded", async ({ page, server }) => {
  const link = kept(server, "link.txt").replace(server.url, "https://elsewhere.example.org/");
  for (const text of [`Look:\n> ${link.replace(/.{70}/g, "$&\n> ")}\nThanks`, encodeURIComponent(link)]) {
    await page.goto("./");
    await page.getByRole("button", { name: "Paste a link" }).click();
    await field(page, "Pasted text").fill(text);
    await button(page, "Open it").click();
    await expect(modelsTable(page)).toBeVisible();
  }
  await page.reload();
  await expect(standing(page)).toContainText("Sender’s claim");
});

test("a link that is cut off, newer or huge gets a message, and the open work stays", async ({ page, server }) => {
  const link = kept(server, "link.txt");
  await openRecipe(page);
  await expect(field(page, "Target")).toBeVisible();
  for (const [bad, words] of [
    [link.slice(0, -200), "cut off or damaged"],
    [link.replace("/link/1-", "/link/7-"), "has version 7"],
    [packed(link, " ".repeat(50e6)), "unpacks to over"],
  ]) {
    await page.goto(bad);
    await expect(page.getByRole("alert")).toContainText(words);
  }
  await page.getByRole("link", { name: "Carry on with" }).click();
  await expect(headline(page)).toContainText("500 rows");
});

test("a link's HTML stays text, and its endless query is not started", async ({ page, server }) => {
  const html = '<img src=x onerror="throw 1"></svg><script>throw 2</script>';
  const endless = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT max(i) FROM n";
  const asked = await overhear(page);
  const hostile = edited(kept(server, "link.txt"), (claim) => {
    const { recipe } = claim;
    claim.notes = claim.engine = recipe.title = recipe.target = recipe.sources[0].files[0] = html;
    recipe.models.forEach((model, index) => (model.name = html + index));
    recipe.steps = [{ op: "sql", sql: endless }];
  });
  await page.goto(hostile);
  await expect(page.getByRole("region", { name: "The sender’s notes" })).toContainText(html);
  await expect(figure(page, "Residuals")).toContainText("<img");
  await expect(page.locator("main :is(img, script)")).toHaveCount(0);
  expect(await asked()).toEqual([]);

  await page.goto(kept(server, "link-with-rows.txt"));
  await expect(figure(page, "Confusion matrix")).toBeVisible();
  expect(await asked()).toEqual([]);
  await button(page, "Run it again").click();
  await expectReproduced(page);
  expect(await asked()).toContain("run");
});

test("a version 1 link is reproduced, and can be worked on", { tag: "@firefox" }, async ({ page, server }) => {
  await page.goto(kept(server, "link.txt"));
  await chooseFiles(page, HOUSES);
  await expectReproduced(page);
  await goTo(page, "Data");
  await field(page, "Target").selectOption("area");
  await goTo(page, "Results");
  await expect(page.getByText("Outdated")).toBeVisible();
  await expect(page.getByText("Reproduced")).toBeHidden();
});

test("links point at the public address, where the build has one", async ({ page, server }, info) => {
  const env = { ...process.env, KERNELWOOD_PUBLIC_URL: "https://example.org/ml" };
  await promisify(execFile)("node", ["scripts/assemble-site.js", info.outputPath("site")], { env, cwd: ROOT });
  server.pages["index.html"] = readFileSync(info.outputPath("site/kernelwood.html"));
  await openRecipe(page);
  expect(await sharedLink(page)).toMatch(/^https:\/\/example\.org\/ml\/#\/link\/1-[\w-]+$/);
});
