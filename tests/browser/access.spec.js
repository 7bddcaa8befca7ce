// Home, Data and Models meet WCAG 2.2 AA as far as axe-core can tell, and fit the screen, with long names.

import { expectAccessible } from "../support/access.js";
import { csvFile, makeCsv } from "../support/data.js";
import { expect, test } from "../support/fixtures.js";
import { button, chooseFiles, enter, field, goTo, modelCard } from "../support/site.js";

const LONG = "a_name_with_no_spaces_".repeat(5);

for (const [colorScheme, width] of [
  ["light", 1280],
  ["dark", 360],
]) {
  test(`${colorScheme}, ${width} px wide, with long names`, async ({ page }) => {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height: 800 });
    await page.goto("./");
    await chooseFiles(page, csvFile(`${LONG}.csv`, ""));
    await expect(page.getByRole("alert")).toBeVisible();
    await expectAccessible(page);

    const text = makeCsv({ gaps: 0.1 }).replace("area", `${LONG}1`).replace("price", `${LONG}2`);
    await chooseFiles(page, csvFile(`${LONG}.csv`, text));
    await expect(page.getByText("Rows 1–13 of 500")).toBeVisible();
    await expectAccessible(page);

    await goTo(page, "Models");
    await page.getByRole("switch").check();
    await enter(field(modelCard(page, "forest"), "Maximum depth"), "1 2 3 4 5 6 7 8 9 10 11 12");
    await enter(field(modelCard(page, "forest"), "Trees"), "many");
    await enter(field(modelCard(page, "linear"), "Model name"), LONG);
    await button(page, "Add a model").click();
    await expectAccessible(page);

    await button(page, "Edit as JSON").click();
    await expect(page.getByRole("dialog")).toBeVisible();
    await expectAccessible(page);
  });
}
