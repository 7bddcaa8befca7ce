import { expectAccessible } from "../support/access.js";
import { makeCsv, seededRandom } from "../support/data.js";
import { expect, test } from "../support/fixtures.js";
import { drawn, modelsTable, savedReport, showResults, tableOf } from "../support/results.js";
import { button, goTo, savedRecipe } from "../support/site.js";

const LINEAR = { models: [{ kind: "linear" }] };
const checks = (page) => page.getByRole("region", { name: "Checks" });

/** Presses a remedy, and waits for the run that it starts. */
async function mend(page, label, heading) {
  await button(page, label).click();
  await expect(checks(page).getByText(heading, { exact: true })).toHaveCount(0);
  await drawn(page);
}

test("an honest table passes its checks, and its test score has an interval", async ({ page }) => {
  await showResults(page, LINEAR);
  const { models, checks: made } = await savedReport(page);
  const { low, high } = models[1].intervals.find(({ metric }) => metric === "rmse");
  await expect(modelsTable(page).getByRole("row", { name: /^Linear/ })).toContainText(`${low.toFixed(1)}–${high.toFixed(1)}`);
  expect(made.map(({ finding }) => finding)).toEqual(Array(6).fill("passed"));
  await expect(checks(page).getByText(made[0].evidence)).toBeHidden();
  await button(page, "All checks").click();
  for (const { evidence } of made) await expect(checks(page).getByText(evidence)).toBeVisible();
  await expectAccessible(page);
});

test("a leak is shown as text, and one click leaves it out", async ({ page }) => {
  const [header, ...lines] = makeCsv().trimEnd().split("\n");
  const leaking = [`<b>log</b>,${header}`, ...lines.map((line) => `${Math.log(line.split(",").at(-1)).toFixed(3)},${line}`)];
  await showResults(page, LINEAR, leaking.join("\n"));
  await expect(checks(page)).toContainText('"<b>log</b>" alone explains 100.0 % of "price"');
  await page.setViewportSize({ width: 360, height: 800 });
  await expectAccessible(page);
  await mend(page, 'Leave out "<b>log</b>"', "Target leakage");
  await expect(checks(page)).toContainText("No target leakage");
  expect((await savedRecipe(page)).features).toEqual(["area", "age", "rooms", "district"]);
});

test("a group's honest score is the one that its remedy gives", async ({ page }) => {
  const random = seededRandom(3);
  const patients = Array.from({ length: 40 }, () => [random(), 10 * random()]);
  const visits = tableOf("patient,height,dose,price", 800, (row) => {
    const [[height, level], dose] = [patients[row % 40], random()];
    return [`p${row % 40}`, height, dose, level + dose + random()];
  });
  await showResults(page, { models: [{ kind: "boosting" }] }, visits);
  const [, promised] = (await checks(page).textContent()).match(/and ([\d.]+) on groups that it has not seen/);
  await mend(page, 'Split by "patient"', "Group leakage");
  expect((await savedReport(page)).models[1].test.rmse.toPrecision(3)).toBe(promised);
  expect((await savedRecipe(page)).split).toEqual({ kind: "group", column: "patient", test: 0.2 });
});

test("repeated rows are dropped by a step that can be seen and undone", async ({ page }) => {
  const text = makeCsv({ rows: 300 });
  await showResults(page, LINEAR, text + text.slice(text.indexOf("\n") + 1));
  await mend(page, "Drop the repeated rows", "Test rows are also training rows");
  expect((await savedReport(page)).steps).toEqual([{ op: "drop_repeats", rows_in: 600, rows_out: 300 }]);
  await goTo(page, "Prepare");
  await expect(page.getByText("in every column")).toBeVisible();
  await page.getByRole("button", { name: "Undo" }).click();
  expect((await savedRecipe(page)).steps).toBeUndefined();
});
