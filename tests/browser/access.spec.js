// Home, Data and Models meet WCAG 2.2 AA as far as axe-core can tell, fit the screen, and work by keyboard.

import { expectAccessible } from "../support/access.js";
import { csvFile, makeCsv } from "../support/data.js";
import { expect, test } from "../support/fixtures.js";
import { button, chooseFiles, enter, field, goTo, modelCard, openTable, wideCsv } from "../support/site.js";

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
    await enter(field(modelCard(page, "forest"), "Depth"), "1 2 3 4 5 6 7 8 9 10 11 12");
    await enter(field(modelCard(page, "forest"), "Trees"), "many");
    await enter(field(modelCard(page, "linear"), "Model name"), LONG);
    await button(page, "Add a model").click();
    await expectAccessible(page);

    await button(page, "Edit as JSON").click();
    await expect(page.getByRole("dialog")).toBeVisible();
    await expectAccessible(page);
  });
}

async function tabTo(page, control, mostPresses) {
  for (let press = 0; press < mostPresses; press++) {
    await page.keyboard.press("Tab");
    if (await control.evaluate((element) => element === document.activeElement)) return;
  }
  throw new Error(`${mostPresses} presses of Tab did not reach ${control}`);
}

test("the example is opened and trained with keys alone", async ({ page }) => {
  await page.goto("./");
  const example = page.getByRole("button", { name: "Simulated data" });
  await expect(example).toBeVisible();
  await tabTo(page, example, 5);
  await page.keyboard.press("Enter");
  await expect(page.getByLabel("Target")).toBeVisible();
  await tabTo(page, button(page, "Train"), 2);
  await page.keyboard.press("Enter");
  await expect(page.getByRole("table", { name: "Models" })).toBeVisible();
});

test("Tab gets past a wide table", async ({ page }) => {
  await openTable(page, wideCsv(200));
  await page.getByRole("group", { name: "Scroll with the arrow keys" }).focus();
  // Each column in view has a type and a sort button.
  await tabTo(page, field(page, "Find column"), 12);
});
