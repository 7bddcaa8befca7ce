// The main job, on the real power plant data.

import { sharedPath } from "../support/data.js";
import { expect, test } from "../support/fixtures.js";
import { chooseFiles, headline, train } from "../support/site.js";

const PLANT = sharedPath("data/ccpp/CCPP.csv");
const LAB = sharedPath("labs/power-plant.json");
test.skip(!PLANT || !LAB, "../shared is absent");

test("a new user chooses a file, presses Train and sees the results @firefox", async ({ page }) => {
  await page.goto("./");
  await chooseFiles(page, PLANT);
  await expect(headline(page)).toHaveText("9,568 rows and 5 columns, with no missing values.");
  await expect(page.getByLabel("Target", { exact: true })).toHaveValue("PE");
  await train(page);

  const models = page.getByRole("table", { name: "Models" });
  for (const name of ["Baseline", "Linear regression", "Random forest", "Gradient boosting"]) await expect(models).toContainText(name);
  await expect(page.getByRole("figure", { name: "Residuals" })).toBeVisible();
  await expect(page.getByRole("figure", { name: "Share of rows by error" })).toBeVisible();
});

test("the power plant lab gives Spark's digits on the page", async ({ page }) => {
  await page.goto("./");
  await chooseFiles(page, [LAB, PLANT]);
  await train(page);
  await page.getByText("Full digits").click();

  const models = page.getByRole("table", { name: "Models" });
  await expect(models).toContainText("4.4267305");
  await expect(models).toContainText("5.1119445");
});
