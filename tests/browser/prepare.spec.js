import { expectAccessible } from "../support/access.js";
import { csvFile } from "../support/data.js";
import { expect, test } from "../support/fixtures.js";
import {
  addStep,
  beginStep,
  finishStep,
  gridLine,
  previewStatus,
  stepForm,
  stepList,
  suggestion,
  tickColumns,
} from "../support/prepare.js";
import { button, chooseFiles, field, goTo, headline, openTable, train, wideCsv } from "../support/site.js";

/** Sixty simulated counts of birds: `X` is seen but not counted, and -999 is an unknown temperature. */
const COUNTS = [
  "site,day,birds,celsius,wind",
  ...Array.from({ length: 60 }, (_, row) => {
    const day = `2024-0${1 + (row % 6)}-1${row % 10}`;
    return [row % 4, day, row % 10 === 3 ? "X" : row % 7, row % 20 === 5 ? -999 : row / 4, row % 15 ? row % 9 : ""].join();
  }),
].join("\n");

async function openCounts(page) {
  await openTable(page, COUNTS, "counts.csv");
  await goTo(page, "Prepare");
}

const typeInto = (label, text) => (form) => field(form, label).fill(text);

test("every form makes its step, and previews what it does", { tag: "@firefox" }, async ({ page }) => {
  await openCounts(page);
  await expect(headline(page)).toHaveText("No steps yet: 60 rows and 5 columns.");
  let form = await beginStep(page, "Replace values");
  await expect(previewStatus(page)).toHaveText("Tick at least one column.");
  await field(form, "birds").check();
  await field(form, "Old value 1").fill("X");
  await field(form, "New value 1").fill("1");
  await expect(gridLine(page, "Rows after the step", 4).first()).toHaveText("1");
  await finishStep(page, "Removes no rows and changes 6 cells.");

  form = await beginStep(page, "Make codes missing");
  await field(form, "Column 1").selectOption("celsius");
  await field(form, "Codes 1").fill("-999, 9999");
  await finishStep(page, "Removes no rows and changes 3 cells.");
  await addStep(page, "Fill missing values", (form) => field(form, "wind").check(), "Removes no rows and changes 4 cells.");

  form = await beginStep(page, "Drop rows with missing values");
  await field(form, "Look only at some columns").check();
  await field(form, "celsius").check();
  await finishStep(page, "Removes 3 of 60 rows.");

  form = await beginStep(page, "Take parts of a date");
  await field(form, "Column").selectOption("day");
  await field(form, "Month").check();
  await expect(field(form, "Hour")).toBeHidden();
  await finishStep(page, "Removes no rows and adds 1 column.");

  form = await beginStep(page, "Compute a column");
  await field(form, "Name").fill("kelvin");
  await field(form, "Expression").fill("273 + ");
  await field(form, "Insert a column").selectOption("celsius");
  await finishStep(page, "Removes no rows and adds 1 column.");
  await addStep(page, "Filter rows", typeInto("Condition", "day < '2024-06-01'"), "Removes 9 of 57 rows.");
  await addStep(page, "Sample rows", typeInto("Rows", "40"), "Removes 8 of 48 rows.");
  const kept = "kelvin, day_month, birds, wind";
  await addStep(page, "Keep columns", (form) => tickColumns(form, kept), "Removes no rows and drops 3 columns.");

  form = await beginStep(page, "Rename columns");
  await field(form, "Column 1").selectOption("wind");
  await field(form, "New name 1").fill("wind speed");
  await finishStep(page, "Removes no rows.");
  await addStep(page, "Run a query", typeInto("Query", "SELECT * FROM counts LIMIT 30"), "Removes 10 of 40 rows.");

  await expect(headline(page)).toHaveText("11 steps leave 30 of 60 rows and 4 columns.");
  await expect(gridLine(page, "Prepared rows", 0)).toContainText(["kelvin", "day_month", "birds", "wind speed"]);
  await expect(field(page, "Target")).toHaveValue("wind speed");
  await train(page);
  // Firefox's driver reports no downloads, so the recipe is read as text.
  await goTo(page, "Models");
  await button(page, "Edit as JSON").click();
  const recipe = JSON.parse(await page.getByRole("dialog").getByRole("textbox").inputValue());
  expect(recipe.steps).toEqual([
    { op: "replace", columns: ["birds"], values: { X: 1 } },
    { op: "missing", codes: { celsius: [-999, 9999] } },
    { op: "fill", columns: ["wind"], value: 0 },
    { op: "drop_missing", columns: ["celsius"] },
    { op: "date_parts", column: "day", parts: ["month"] },
    { op: "derive", name: "kelvin", sql: "273 + celsius" },
    { op: "filter", sql: "day < '2024-06-01'" },
    { op: "sample", rows: 40 },
    { op: "select", columns: kept.split(", ") },
    { op: "rename", names: { wind: "wind speed" } },
    { op: "sql", sql: "SELECT * FROM counts LIMIT 30" },
  ]);
});

test("steps are edited, reordered, removed and undone, and one that fails says why", async ({ page }) => {
  await openCounts(page);
  await addStep(page, "Filter rows", typeInto("Condition", "site = 0"), "Removes 45 of 60 rows.");
  await addStep(page, "Keep columns", (form) => tickColumns(form, "birds, celsius"), /drops 3 columns/);
  await expect(field(page, "Target")).toHaveValue("celsius");

  await button(page, "Edit step 1").click();
  await field(page, "Condition").fill("sight = 1");
  await expect(page.getByRole("alert")).toContainText('Did you mean "site"?');
  await expect(button(page, "Save the step")).toBeDisabled();
  await goTo(page, "Data");
  await goTo(page, "Prepare");
  await expect(field(page, "Condition")).toHaveValue("sight = 1");
  await field(page, "Condition").fill("site > 0");
  await finishStep(page, "Removes 15 of 60 rows.");
  await expect(stepList(page).first()).toContainText("Removes 15 of 60 rows.");

  await button(page, "Move step 1 down").click();
  await expect(headline(page)).toHaveText("Step 2 needs mending.");
  await expect(button(page, "Move step 2 down")).toBeFocused();
  await goTo(page, "Models");
  await expect(page.getByRole("alert")).toContainText('Step 2: The SQL names a column "site", and there is none.');
  await button(page, "Mend the step").click();
  await expect(field(stepForm(page), "Condition")).toHaveValue("site > 0");

  await button(page, "Undo").click();
  await expect(headline(page)).toHaveText("2 steps leave 45 of 60 rows and 2 columns.");
  await button(page, "Remove step 1").click();
  await expect(headline(page)).toHaveText("One step leaves 60 rows and 2 columns.");
  for (let undone = 0; undone < 3; undone++) await button(page, "Undo").click();
  await expect(headline(page)).toHaveText("One step leaves 15 of 60 rows and 5 columns.");
  await expect(field(page, "Target")).toHaveValue("wind");
});

test("the target follows a rename, also while a later step is broken", async ({ page }) => {
  await openCounts(page);
  await field(page, "Target").selectOption("site");
  const form = await beginStep(page, "Rename columns");
  await field(form, "Column 1").selectOption("site");
  await field(form, "New name 1").fill("plot");
  await finishStep(page, "Removes no rows.");
  await addStep(page, "Filter rows", typeInto("Condition", "plot > 0"), "Removes 15 of 60 rows.");
  await button(page, "Remove step 1").click();
  await expect(headline(page)).toHaveText("Step 1 needs mending.");
  await button(page, "Remove step 1").click();
  await expect(headline(page)).toHaveText("No steps yet: 60 rows and 5 columns.");
  await expect(field(page, "Target")).toHaveValue("site");
});

test("a step of a thousand columns opens in its form", async ({ page }) => {
  await openTable(page, wideCsv(1000).replaceAll(/(?<=^|,)13(?=,|$)/gm, "X"));
  await goTo(page, "Prepare");
  await button(suggestion(page, 'columns are numbers but for "X"'), "Adjust").click();
  await expect(previewStatus(page)).toContainText("changes");
  expect(await stepForm(page).getByRole("option").count()).toBeLessThan(3000);
  await field(page, "Column 2").focus();
  await expect(field(page, "Column 2").getByRole("option")).toHaveCount(1000);
});

test("one click takes each suggestion, and then it is gone", async ({ page }) => {
  const sites = csvFile("sites.csv", "site,place\n0,58.4/15.6\n1,59.3/18.1\n2,55.6/13.0\n");
  await page.goto("./");
  await chooseFiles(page, [csvFile("counts.csv", COUNTS), sites]);
  await expect(field(page, "Target")).toBeVisible();
  await goTo(page, "Prepare");
  await button(suggestion(page, '"sites" can be joined on "site"'), "Join it").click();
  await expect(stepList(page).first()).toContainText("Removes 15 of 60 rows and adds 1 column.");
  await button(suggestion(page, '"place" holds 2 values'), "Split it").click();
  await button(suggestion(page, 'In "celsius", -999 may'), "Make it missing").click();
  await button(suggestion(page, '"birds" is numbers but for "X"'), "Make the words missing").click();
  await expect(page.getByRole("region", { name: "Suggestions" })).toContainText("None:");
  await expect(headline(page)).toHaveText("4 steps leave 45 of 60 rows and 8 columns.");
});

test("a table to join is added from the form", async ({ page }) => {
  await openCounts(page);
  const form = await beginStep(page, "Join a table");
  await form.getByLabel("Add a table").setInputFiles(csvFile("sites.csv", "height,site\n5,0\n70,1\n"));
  await expect(previewStatus(page)).toHaveText("Removes 30 of 60 rows and adds 1 column.");
  await field(form, "Keep rows with no match").check();
  await finishStep(page, "Removes no rows and adds 1 column.");
  await expect(stepList(page)).toContainText(['Kept, with missing values, for having no match in "sites": 30 rows.']);
});

test("names and cells that look like code stay text", async ({ page }) => {
  const name = '<img src=x onerror="throw 1">"); DROP TABLE t; --';
  const cell = "<script>throw 2</script>";
  const rows = Array.from({ length: 9 }, (_, row) => `${row === 0 ? cell : row},${row}`);
  await openTable(page, [`"${name.replaceAll('"', '""')}",y`, ...rows].join("\n"), "t.csv");
  await goTo(page, "Prepare");
  await expect(suggestion(page, name)).toContainText(cell);
  const form = await beginStep(page, "Compute a column");
  await field(form, "Name").fill("=1+1");
  await field(form, "Insert a column").selectOption(name);
  await expect(gridLine(page, "Rows after the step", 1)).toHaveText([cell, cell, "0"]);
  await finishStep(page, /adds 1 column/);
  await expect(stepList(page)).toContainText(['=1+1 = "<img src=x']);
  await expect(page.locator("main img, main script")).toHaveCount(0);
});

for (const isolated of [true, false]) {
  test.describe(isolated ? "with threads" : "without threads", () => {
    test.use({ isolated });

    test("the preview of an endless step is cancelled, and the next one works", async ({ page }) => {
      await openCounts(page);
      const form = await beginStep(page, "Filter rows");
      const endless = "(WITH RECURSIVE up(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM up) SELECT count(*) FROM up)";
      await field(form, "Condition").fill(endless);
      await button(page, "Cancel").click();
      await expect(previewStatus(page)).toHaveText("The preview was stopped.");
      await field(form, "Condition").fill("site = 1");
      await finishStep(page, "Removes 45 of 60 rows.");
    });
  });
}

for (const [colorScheme, width] of [["light", 1280], ["dark", 360]]) {
  test(`Prepare is accessible: ${colorScheme}, ${width} px`, async ({ page }) => {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height: 900 });
    await openCounts(page);
    await button(suggestion(page, "-999"), "Make it missing").click();
    await expect(stepList(page)).toContainText(["changes 3 cells"]);
    await expect(button(page, "Make the words missing")).toBeEnabled();
    await expectAccessible(page);
    for (const title of ["Replace values", "Join a table", "Run a query"]) {
      await beginStep(page, title);
      await expectAccessible(page);
    }
  });
}

test("a form that was left comes back as it was, and one that was discarded does not", async ({ page }) => {
  await openTable(page);
  await goTo(page, "Prepare");
  const query = async () => (await beginStep(page, "Run a query")).getByRole("textbox");
  await (await query()).fill("SELECT area FROM");
  await expect(await query()).toHaveValue("SELECT area FROM");
  await button(stepForm(page), "Discard").click();
  await expect(await query()).toHaveValue(/^SELECT \* FROM /);
  await stepForm(page).getByRole("textbox").fill("SELECT age FROM");
  await chooseFiles(page, csvFile("other.csv", "a,b\n1,2\n2,4\n3,7\n"));
  await expect(field(page, "Target")).toHaveValue("b");
  await goTo(page, "Prepare");
  await expect(await query()).toHaveValue(/^SELECT \* FROM /);
});
