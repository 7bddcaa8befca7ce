// Find the best model, and the models and features that came with it.

import { expectAccessible } from "../support/access.js";
import { csvFile, makeCsv, seededRandom } from "../support/data.js";
import { expect, test } from "../support/fixtures.js";
import { drawn, figure, modelsTable, openRecipe, records, savedChart, savedReport, showResults, tableOf } from "../support/results.js";
import { expectReproduced, sharedLink } from "../support/sharing.js";
import { button, chooseFiles, enter, field, goTo, headline, modelCard, openTable, savedRecipe, train } from "../support/site.js";

const members = (page) => page.getByRole("table", { name: "Members" });
const finished = (page) => expect(button(page, "Cancel")).toBeHidden({ timeout: 60_000 });

async function findBest(page) {
  await button(page, "Find the best model").click();
  await expect(members(page)).toBeVisible({ timeout: 30_000 });
}

test("one press on Data gives a blend that can be explained and used, and a member becomes a model", async ({ page }) => {
  await openTable(page, makeCsv({ rows: 200 }));
  await findBest(page);
  await finished(page);
  await expect(page.getByRole("heading", { name: "Best blend in detail" })).toBeVisible();
  await expect(button(page, "Find the best model")).toBeHidden();
  const blend = (await savedReport(page)).models.at(-1);
  await expect(members(page).getByRole("row")).toHaveCount(1 + blend.members.length);
  await drawn(page);
  await expectAccessible(page);

  await button(page, "SHAP values").click();
  await expect(figure(page, "SHAP values")).toContainText("the bars lead to");
  await button(page, "Add as a model: kernel ridge").click();
  await expect(page.getByRole("heading", { name: "Kernel ridge in detail" })).toBeVisible({ timeout: 30_000 });
  const { cv, kind } = (await savedReport(page)).models.at(-1);
  expect([kind, cv]).toEqual(["kernel_ridge", blend.members.find(({ name }) => name === "kernel ridge").cv]);

  await button(page, "Best blend").click();
  await page.getByRole("link", { name: "Use on new rows" }).click();
  await expect(page.getByRole("main")).toContainText("Best blend");
  await goTo(page, "Models");
  await expect(button(page, "Find the best model")).toBeVisible();
});

test("Stop keeps the blend so far, as a recipe whose link reproduces", async ({ page }) => {
  const csv = makeCsv({ rows: 6000 });
  await openRecipe(page, { models: [{ kind: "linear" }] }, csv);
  await findBest(page);
  await button(page, "Stop").click();
  await expect(page.getByRole("heading", { name: "Best blend in detail" })).toBeVisible({ timeout: 30_000 });
  await expect(page.getByText("Outdated")).toBeHidden();
  await expect(page.getByRole("table", { name: "Earlier runs" })).toBeHidden();
  const { params, members: tried } = (await savedReport(page)).models.at(-1);
  expect(params.max_members).toBeLessThan(8);
  expect(tried).toHaveLength(1 + params.max_members);
  await expect(button(page, "Find the best model")).toBeVisible();

  const link = await sharedLink(page);
  expect((await savedRecipe(page)).models.at(-1)).toMatchObject({ kind: "auto", params: { max_members: params.max_members } });
  await page.goto("about:blank");
  await page.goto(link);
  await chooseFiles(page, csvFile("houses.csv", csv));
  await expectReproduced(page);
});

test("a network's curves are drawn as it learns, and its layers are typed with an x", async ({ page }) => {
  await openRecipe(page, { folds: { kind: "none" }, models: [{ kind: "neural", params: { epochs: 100_000, patience: null } }] });
  await goTo(page, "Models");
  await enter(field(modelCard(page, "neural"), "Hidden layers"), "16x8");
  await button(page, "Train").click();
  const epochs = async () => Number((await figure(page, "Loss by epoch").innerText()).match(/for ([\d,]+) epoch/)?.[1].replace(",", ""));
  await expect.poll(epochs).toBeGreaterThan(0);
  const seen = await epochs();
  await expect.poll(epochs).toBeGreaterThan(seen);
  await button(page, "Cancel").click();
  await expect(figure(page, "Loss by epoch")).toBeHidden();

  await goTo(page, "Models");
  await enter(field(modelCard(page, "neural"), "Patience"), "5");
  await train(page);
  await expect(modelsTable(page)).toContainText("16 × 8 units");
  await button(page, "Epochs").click();
  await expect(figure(page, "Loss by epoch")).toContainText("does best on the held-back rows");
});

test("kernel ridge shows the features and the direction that it has learnt", async ({ page }) => {
  const random = seededRandom(3);
  const csv = tableOf("idle,left,spare,right,price", 300, () => {
    const row = [0, 0, 0, 0].map(() => 2 * random() - 1);
    return [...row, Math.sin(2 * (row[1] - row[3]))];
  });
  await showResults(page, { models: [{ kind: "kernel_ridge" }] }, csv);
  await button(page, "Distance").click();
  await drawn(page);
  const [first, second, third] = records(await savedChart(page, "Learnt direction 1", "CSV"));
  expect([first.feature, second.feature].sort()).toEqual(["left", "right"]);
  expect([first.loading * second.loading < -0.4, Math.abs(third.loading) < 0.1]).toEqual([true, true]);
  await expect(figure(page, "Learnt distance")).toContainText(/(left|right) counts most/);
  await expectAccessible(page);
});

test("a table of messages and labels trains by default, and is explained by its words", async ({ page }) => {
  const [random, common] = [seededRandom(2), ["the", "for", "you", "now", "call", "me", "today", "<b>"]];
  const csv = tableOf("message,label", 300, () => {
    const [words, isSpam] = [Array.from({ length: 6 }, () => common[Math.floor(random() * common.length)]), random() < 0.3];
    return [[...words, isSpam ? "prize" : "dinner"].join(" "), isSpam ? "spam" : "ham"];
  });
  await openTable(page, csv);
  await train(page);
  await expect(headline(page)).toContainText("100");
  await button(page, "Words").click();
  await expect(figure(page, "Words of message for spam")).toContainText("prize");
  await button(page, "SHAP values").click();
  await expect(figure(page, "SHAP values")).toContainText(/message = … (prize|dinner)/);
  await goTo(page, "Models");
  await expect(page.getByRole("listitem").filter({ hasText: "message" }).first()).toContainText("Free text");
  await page.getByLabel("Use the words of free text").uncheck();
  expect((await savedRecipe(page)).text).toEqual([]);
});
