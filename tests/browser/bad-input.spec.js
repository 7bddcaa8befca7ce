// Bad input gets an alert that says what to do, and the page goes on working.

import { csvFile, makeCsv } from "../support/data.js";
import { crashNextRun } from "../support/engine.js";
import { expect, test } from "../support/fixtures.js";
import { button, chooseFiles, enter, field, goTo, headline, openTable, recipeFile, train } from "../support/site.js";

const table = (rows, target) =>
  `x,y\n${Array.from({ length: rows }, (_, row) => `${((row * 7) % 11) + 0.5},${target(row)}\n`).join("")}`;

const UNREADABLE = {
  "an empty file": [() => csvFile("nothing.csv", ""), /nothing\.csv.*empty/],
  "a picture": [
    async (page) => ({ name: "photo.png", mimeType: "image/png", buffer: await page.screenshot() }),
    /photo\.png.*picture/,
  ],
  "a header with no rows": [() => csvFile("header.csv", "area,age,price\n"), /header\.csv.*no rows/],
  "JSON that is no recipe": [() => recipeFile([{ x: 1 }]), /not a recipe.*save it as CSV/],
};

for (const [name, [make, message]] of Object.entries(UNREADABLE)) {
  test(`${name} is refused, on Home and over work in hand`, async ({ page }) => {
    await page.goto("./");
    const file = await make(page);
    await chooseFiles(page, file);
    await expect(page.getByRole("alert")).toContainText(message);

    await chooseFiles(page, csvFile("houses.csv", makeCsv()));
    await page.getByLabel("Target", { exact: true }).selectOption("age");
    await expect(page.getByRole("alert")).toHaveCount(0);
    await chooseFiles(page, file);
    await expect(page.getByRole("alert")).toContainText(message);
    await expect(page.getByLabel("Target", { exact: true })).toHaveValue("age");
    await train(page);
    await expect(page.getByRole("alert")).toHaveCount(0);
  });
}

test("a bad file of the same name leaves the good one in place", async ({ page }) => {
  await openTable(page);
  await chooseFiles(page, csvFile("houses.csv", ""));
  await expect(page.getByRole("alert")).toContainText("empty");
  await train(page);
});

test("a file that cannot be read as detected can be opened to say how", async ({ page }) => {
  await page.goto("./");
  await chooseFiles(page, csvFile("one-line.csv", "north,east\n"));
  await button(page, "Say how to read it").click();
  await field(page, "Column names").selectOption("Not in the file");
  await expect(headline(page)).toContainText("1 row and 2 columns");
  await expect(page.getByLabel("Target", { exact: true })).toHaveValue("column_2");
  await expect(page.getByRole("alert")).toHaveCount(0);
});

test("a constant target is refused where another can be chosen", async ({ page }) => {
  await openTable(page, makeCsv().replace(/\n/g, ",7\n").replace(",7\n", ",year\n"));
  await expect(page.getByLabel("Target", { exact: true })).toHaveValue("price");
  await page.getByLabel("Target", { exact: true }).selectOption("year");
  await button(page, "Train").click();
  await expect(page.getByRole("alert")).toContainText(/"year".*another column/);
  await page.getByLabel("Target", { exact: true }).selectOption("price");
  await expect(page.getByRole("alert")).toHaveCount(0);
  await train(page);
});

test("fewer rows than folds is mended on Models", async ({ page }) => {
  await openTable(page, table(5, (row) => row * 1.5));
  await button(page, "Train").click();
  await expect(page.getByRole("alert")).toContainText("folds");
  await goTo(page, "Models");
  await enter(field(page, "Fold count"), "2");
  await expect(page.getByRole("alert")).toHaveCount(0);
  await train(page);
});

test("a two-valued target is classes, unless the task says otherwise", async ({ page }) => {
  await openTable(page, table(60, (row) => row % 2));
  await page.getByLabel("Target", { exact: true }).selectOption("y");
  await train(page);
  await expect(page.getByRole("table", { name: "Models" })).toContainText("Test accuracy");
  await goTo(page, "Models");
  await field(page, "Task").selectOption("Regression");
  await train(page);
  await expect(page.getByRole("table", { name: "Models" })).toContainText("Test RMSE");
});

test("a misspelt recipe key is named, and can be mended", async ({ page }) => {
  await page.goto("./");
  const recipe = { version: 2, sources: [{ files: ["houses.csv"] }], targit: "age" };
  await chooseFiles(page, [recipeFile(recipe), csvFile("houses.csv", makeCsv())]);
  await expect(page.getByRole("alert")).toContainText('Did you mean "target"?');
  await button(page, "Mend the recipe").click();
  const text = page.getByRole("dialog").getByRole("textbox");
  await text.fill((await text.inputValue()).replace("targit", "target"));
  await button(page, "Apply").click();
  await expect(page.getByLabel("Target", { exact: true })).toHaveValue("age");
});

test("a crash of the engine leaves the recipe as it was", async ({ page }) => {
  await openTable(page);
  await page.getByLabel("Target", { exact: true }).selectOption("area");
  await crashNextRun(page, "panic");
  await button(page, "Train").click();
  await expect(page.getByRole("alert")).toContainText("has been restarted");
  await train(page);
  await expect(headline(page)).toContainText("area");
});

test("names and cells that look like HTML or like the page's own controls stay text", async ({ page }) => {
  const markup = "<img src=x onerror=alert(1)>";
  const rows = Array.from({ length: 30 }, (_, row) => `<b>${row % 3}</b>,${row % 7},${row * 1.5}`);
  await openTable(page, [`${markup},train,target`, ...rows].join("\n"), "train.csv");
  const grid = page.getByRole("table", { name: "All rows" });
  await expect(grid).toContainText(markup);
  await expect(grid).toContainText("<b>2</b>");
  await expect(grid.locator("img, b")).toHaveCount(0);
  for (const label of ["Target", "Choose files"]) await expect(page.getByLabel(label)).toHaveCount(1);
  await goTo(page, "Models");
  await expect(field(page, markup)).toBeChecked();
  await train(page);
});
