import { expectAccessible } from "../support/access.js";
import { seededRandom } from "../support/data.js";
import { expect, test } from "../support/fixtures.js";
import { drawn, modelsTable, openRecipe, records, saved, savedReport, showAllChecks } from "../support/results.js";
import { button, enter, field, goTo, headline, modelCard, savedRecipe, train } from "../support/site.js";

function readings() {
  const random = seededRandom(7);
  const lines = Array.from({ length: 300 }, (_, row) => {
    const [station, day, hour] = [row % 5, 1 + Math.floor(28 * random()), 10 + 4 * (row % 3)];
    const warmth = (day / 2 - station + hour / 4 + random()).toFixed(1);
    return `${14 + station},${57 + station},2020-02-${String(day).padStart(2, "0")},${hour}:00:00,${warmth}`;
  });
  return ["lon,lat,date,time,warmth", ...lines].join("\n");
}

test("a kernel model's terms are set on its card, and its widths are tuned", async ({ page }) => {
  await openRecipe(page, { target: "warmth", models: [] }, readings());
  await goTo(page, "Models");
  await button(page, "Add a model").click();
  await page.getByRole("button", { name: /^Kernel regression/ }).click();
  const card = modelCard(page, "kernel");
  const term = (name) => card.getByRole("group", { name });
  for (const kind of ["Number", "Distance", "Date", "Hour"]) await button(card, `${kind} term`).click();
  await enter(field(term("Term 3: date"), "Width"), "1, 30");
  await enter(field(term("Term 4: hour"), "Width"), "0");
  await expect(card.getByRole("alert")).toContainText("above 0");
  await enter(field(term("Term 4: hour"), "Width"), "3");
  await enter(field(term("Term 4: hour"), "Period"), "none");
  await button(term("Term 1: number"), "Remove term").click();
  await field(card, "Earlier rows only").selectOption("On");
  const [model] = (await savedRecipe(page)).models;
  expect(model.grid).toEqual({ "terms.1.width": [1, 30] });
  expect(model.params.terms).toEqual([
    { kind: "distance", latitude: "lat", longitude: "lon", width: 100, radius_km: 6371 },
    { kind: "date", column: "date", width: 15, period: 365.25 },
    { kind: "hour", column: "time", width: 3, period: null },
  ]);
  await expectAccessible(page);

  await train(page);
  await drawn(page);
  await expect(modelsTable(page)).toContainText("product, 100 km, 1 day, 3 hours, past only");
  await showAllChecks(page);
  await expect(page.getByText("Kernel regression did best with Term 2’s width at 1, the least you tried.")).toBeVisible();
  await expect(page.locator("main")).not.toContainText("NaN");
});

test("Results list the queries' predictions, and say why one has none", async ({ page }) => {
  const params = { past_only: true, terms: [{ kind: "date", column: "date", width: 2 }] };
  const queries = ["2020-02-29", "2019-12-31"].map((date) => ({ date, lat: 58 }));
  const none = { kind: "none" };
  await openRecipe(page, { target: "warmth", split: none, folds: none, models: [{ kind: "kernel", params }], queries }, readings());
  await train(page);
  await expect(headline(page)).toContainText("predicted warmth for 2 queries");
  const [baseline, kernel] = (await savedReport(page)).models.map((model) => model.predictions[0]);
  const rows = page.getByRole("table", { name: "Predictions" }).getByRole("row");
  await expect(rows.nth(1).getByRole("cell")).toHaveText(["2020-02-29", baseline.toFixed(2), kernel.toFixed(2)]);
  await expect(rows.nth(2).getByRole("cell")).toHaveText(["2019-12-31", baseline.toFixed(2), "–"]);
  await expect(page.getByText("Query 2 has no prediction: no training row is earlier")).toBeVisible();
  await expect(page.getByText("A kernel model is not scored on its own training rows.")).toBeVisible();
  await expect(page.getByRole("alert")).toHaveCount(0);
  expect(records(await saved(button(page, "Download predictions")))).toEqual([
    { lat: 58, date: "2020-02-29", baseline, kernel },
    { lat: 58, date: "2019-12-31", baseline, kernel: "" },
  ]);
  await expectAccessible(page);
});
