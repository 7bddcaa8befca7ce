import { expectAccessible } from "../support/access.js";
import { seededRandom } from "../support/data.js";
import { holdRequests } from "../support/engine.js";
import { expect, test } from "../support/fixtures.js";
import { drawn, figure, modelsTable, plot, readout, records, savedChart, savedReport, showResults, tableOf } from "../support/results.js";
import { button, field, goTo, train } from "../support/site.js";

const BOOSTING = { models: [{ kind: "boosting" }] };
const numbers = async (page, name) => records(await savedChart(page, name, "CSV"));

async function show(page, tab) {
  await button(page, tab).click();
  await expect(page.getByRole("figure").first()).toBeVisible();
  await drawn(page);
}

function planted(target = (value) => value) {
  const random = seededRandom(5);
  return tableOf("idle,strong,left,right,price", 1200, () => {
    const [idle, strong, left, right] = [0, 0, 0, 0].map(() => 2 * random() - 1);
    return [idle, strong, left, right, target(4 * strong + 4 * left * right + random())];
  });
}

test("importance, interactions and dependence show the planted truth", async ({ page }) => {
  await showResults(page, BOOSTING, planted());
  await show(page, "Importance");
  for (const name of ["Permutation importance", "Split importance"]) {
    const features = (await numbers(page, name)).map(({ feature }) => feature);
    expect([features[0], features[3]]).toEqual(["strong", "idle"]);
  }
  await expect(figure(page, "Interactions")).toContainText("The strongest pair is left × right");
  await show(page, "Effects");
  await expect(field(page, "Feature")).toHaveValue("strong");
  await expect(field(page, "Across")).toHaveValue("strong");
  await expect(field(page, "Up")).toHaveValue(/^(left|right)$/);
  await expect(figure(page, "Partial dependence")).toContainText("the same strong");
  for (const { strong, mean } of await numbers(page, "Partial dependence")) expect(Math.abs(mean - 4 * strong - 0.5)).toBeLessThan(0.5);
  await field(page, "Feature").selectOption("idle");
  await show(page, "Importance");
  await show(page, "Effects");
  await expect(figure(page, "Partial dependence")).toContainText("the same idle");
});

test("Effects waits for its ranking only as long as the user likes, and ranks again for another target", async ({ page }) => {
  await showResults(page, BOOSTING, planted());
  const release = await holdRequests(page, '"permutation"');
  await button(page, "Effects").click();
  await button(page, "Cancel").first().click();
  for (const name of ["Partial dependence", "Surface"]) await expect(figure(page, name)).toContainText("Not drawn.");
  await drawn(page);
  await field(page, "Feature").selectOption("right");
  await expect(figure(page, "Partial dependence")).toContainText("the same right");
  await release();
  await button(page, "Try again").click();
  await expect(field(page, "Across")).toHaveValue("strong");
  await expect(field(page, "Feature")).toHaveValue("right");

  await goTo(page, "Data");
  await field(page, "Target").selectOption("strong");
  await train(page);
  await expect(field(page, "Across")).toHaveValue("price");
});

test("after a cancel, Effects can go on in the table's order", async ({ page }) => {
  await showResults(page, BOOSTING, planted());
  await holdRequests(page, '"permutation"');
  await button(page, "Effects").click();
  await button(page, "Cancel").first().click();
  await button(page, "Use the first features").first().click();
  await expect(figure(page, "Partial dependence")).toContainText("idle");
  await expect(plot(page, "Surface")).toBeVisible();
});

test("the surface follows its slider, and comes back", async ({ page }) => {
  await showResults(page, { models: [{ kind: "tree" }] }, planted());
  await show(page, "Effects");
  await field(page, "Across").selectOption("strong");
  await field(page, "Up").selectOption("left");
  const levels = async () => {
    await drawn(page);
    return new Set((await numbers(page, "Surface")).map(({ prediction }) => prediction)).size;
  };
  const trained = await levels();
  await page.getByRole("slider").press("Home");
  await expect(figure(page, "Surface")).toContainText("Fitted again to 960 rows");
  expect(await levels()).toBe(2);
  await page.getByRole("slider").fill("4");
  await expect(page.getByRole("slider")).toHaveAttribute("aria-valuetext", "5, as trained");
  await expect(figure(page, "Surface")).not.toContainText("Fitted again");
  expect(await levels()).toBe(trained);
  await plot(page, "Surface").press("End");
  await expect(readout(page, "Surface")).toContainText("Predicted price");
});

test("a row's contributions add up to its listed prediction", async ({ page }) => {
  const query = { idle: 0.5, strong: -0.25, left: 0.75, right: 0.5 };
  await showResults(page, { ...BOOSTING, queries: [query], final_fit: "training" }, `${planted()}${Object.values(query)},1\n`);
  const report = await savedReport(page);
  await show(page, "SHAP values");
  await field(page, "Row").fill("1201");
  await expect(figure(page, "SHAP values")).toContainText("Row 1,201’s actual value is 1");
  const sum = (await numbers(page, "SHAP values")).reduce((sum, { contribution }) => sum + contribution, 0);
  expect(sum).toBeCloseTo(report.models[1].predictions[0], 9);
});

test("every tab of a classifier is accessible on a phone, and the baseline has none", async ({ page }) => {
  const models = [{ kind: "forest", params: { trees: 20 } }, { kind: "knn" }];
  await showResults(page, { models }, planted((value) => (value > 0.5 ? "dear" : "cheap")));
  await page.setViewportSize({ width: 360, height: 800 });
  await button(modelsTable(page), "Random forest").click();
  for (const tab of ["Importance", "Effects", "SHAP values", "Learning"]) {
    await show(page, tab);
    await expectAccessible(page);
  }
  const depths = await numbers(page, "Score against depth");
  expect(depths.at(-1).training).toBeGreaterThan(depths.at(-1).validation);
  await button(modelsTable(page), "k-nearest neighbours").click();
  await expect(page.getByRole("figure")).toHaveCount(1);
  await button(modelsTable(page), "Baseline").click();
  await expect(page.getByRole("group", { name: "What to show" })).toHaveCount(0);
  await expect(page.getByRole("alert")).toHaveCount(0);
});

test("a forest is checked and explained in each browser", { tag: "@firefox" }, async ({ page }) => {
  await showResults(page, { models: [{ kind: "forest", params: { trees: 20 } }] }, planted());
  await expect(page.getByRole("region", { name: "Checks" })).toContainText("No target leakage");
  await show(page, "Importance");
  await expect(figure(page, "Permutation importance")).toContainText("Shuffling strong in 240 test rows");
  await show(page, "Effects");
  await page.getByRole("slider").press("Home");
  await expect(figure(page, "Surface")).toContainText("Fitted again to 960 rows");
});
