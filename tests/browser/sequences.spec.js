// Steps that are each simple, but that meet: an edit just before Train, undo across files, a visit to another place.

import { csvFile, makeCsv } from "../support/data.js";
import { expect, test } from "../support/fixtures.js";
import {
  button,
  chooseFiles,
  enter,
  field,
  goTo,
  headline,
  modelCard,
  openTable,
  savedRecipe,
  train,
} from "../support/site.js";

const table = (header, rows, line) => [header, ...Array.from({ length: rows }, (_, row) => line(row))].join("\n");

test("Train waits for a correction that is still being read", async ({ page }) => {
  await openTable(page, table("x,y", 1000, (row) => `${row % 50},${row % 10 ? row % 50 : -999}`));
  await field(page, "Words for missing").fill("-999");
  // In one task, so that the file cannot have been read again in between.
  await button(page, "Train").evaluate((train) => {
    train.focus();
    train.click();
  });
  await expect(page.getByText("Trained on 720 rows")).toBeVisible();
  await expect(page.getByText("Outdated")).toBeHidden();
});

test("undo brings back a file whose name another has taken, with its results", async ({ page }) => {
  await openTable(page, makeCsv({ rows: 200 }), "data.csv");
  await train(page);
  const verdict = await headline(page).textContent();
  await chooseFiles(page, csvFile("data.csv", table("p,q", 90, (row) => `${row},${(row * 7) % 31}`)));
  await expect(headline(page)).toContainText("90 rows");

  await button(page, "Undo").click();
  await expect(headline(page)).toContainText("200 rows");
  await goTo(page, "Results");
  await expect(headline(page)).toHaveText(verdict);
  await expect(page.getByText("Outdated")).toBeHidden();

  await button(page, "Redo").click();
  await goTo(page, "Data");
  await expect(headline(page)).toContainText("90 rows");
  await train(page);
  await expect(page.getByRole("table", { name: "Earlier runs" })).toBeHidden();
  await button(page, "Undo").click();
  await expect(headline(page)).toHaveText(verdict);
  await goTo(page, "Data");
  await expect(headline(page)).toContainText("200 rows");
});

test("Spark's defaults spare a typed value that happens to be Spark's", async ({ page }) => {
  await openTable(page);
  await goTo(page, "Models");
  const forest = modelCard(page, "forest");
  const spark = page.getByRole("switch", { name: "Spark's defaults" });
  await enter(field(forest, "Trees"), "20");
  await spark.check();
  await enter(field(forest, "Maximum depth"), "9");
  await enter(field(forest, "Maximum depth"), "");
  await expect(field(forest, "Maximum depth")).toHaveValue("5");
  await spark.uncheck();
  expect((await savedRecipe(page)).models[1].params).toEqual({ trees: 20 });
});

test("Results names a grid's winner, and keeps its choices over a visit to Models", async ({ page }) => {
  await openTable(page);
  await goTo(page, "Models");
  await enter(field(modelCard(page, "boosting"), "Learning rate"), "0.01, 0.02");
  await train(page);
  await expect(page.getByRole("table", { name: "Models" })).toContainText(/\d+ trees, 5 leaves, learning rate 0.02/);
  await enter(field(page, "Bins"), "7");
  await goTo(page, "Models");
  await button(modelCard(page, "boosting"), "Remove model").click();
  await goTo(page, "Results");
  await expect(field(page, "Bins")).toHaveValue("7");
  await expect(page.getByRole("button", { name: /^Add 0\.04/ })).toBeHidden();
  await button(page, "Undo").click();
  await expect(page.getByRole("button", { name: /^Add 0\.04/ })).toBeVisible();
});
