// The kernel view.

import { readFile } from "node:fs/promises";

import { expectAccessible } from "../support/access.js";
import { csvFile, sharedPath } from "../support/data.js";
import { holdRequests } from "../support/engine.js";
import { expect, test } from "../support/fixtures.js";
import {
  dayColumn,
  dayTable,
  expectBruteForce,
  islandReadings,
  mapFigure,
  openSmhi,
  readingsCsv,
  shownSettings,
  smhiFiles,
  widthField,
} from "../support/predict.js";
import { button, chooseFiles, enter, field, goTo, headline, openTable, savedRecipe } from "../support/site.js";

const ISLANDS = islandReadings();
const query = (page, label) => field(page.getByRole("region", { name: "Query" }), label);
const surface = (page) => mapFigure(page).getByRole("application");

async function openIslands(page, columns) {
  await openTable(page, readingsCsv(ISLANDS, columns), "islands.csv");
  await goTo(page, "Predict");
  await expect(headline(page)).toContainText("predicts");
}

async function smhiReadings(files) {
  const split = async (path) => (await readFile(path, "utf8")).trim().split(/\r?\n/).map((line) => line.split(";"));
  const [readings, stations] = await Promise.all(files.map(split));
  const places = new Map(stations.map((cells) => [cells[0], { latitude: Number(cells[3]), longitude: Number(cells[4]) }]));
  return readings.map(([station, date, time, value]) => {
    const [hours, minutes, seconds] = time.split(":").map(Number);
    return { ...places.get(station), date, hour: hours + minutes / 60 + seconds / 3600, value: Number(value) };
  });
}

test("a new user does the temperature lab, and reads what brute force gives", async ({ page }) => {
  const files = smhiFiles();
  test.skip(!files, "needs ../shared");
  await page.goto("./");
  await openSmhi(page, files);
  await expect(page.getByLabel("Earlier rows only")).toBeChecked();
  const readings = await smhiReadings(files);
  const places = new Set(readings.map(({ latitude, longitude }) => `${latitude} ${longitude}`));
  await expect(mapFigure(page)).toContainText(`${places.size} stations`);
  await expect(mapFigure(page)).toContainText("NORWAY");

  await query(page, "Date").fill("2013-08-12");
  const { width, height } = await surface(page).boundingBox();
  await surface(page).click({ position: { x: width * 0.4, y: height * 0.76 } });
  await expect(query(page, "Latitude")).toHaveValue(/^58\.\d+$/);
  await page.getByLabel("Full digits").check();
  await expect(dayTable(page).getByRole("rowheader")).toHaveText([/^04:00$/, ...Array(9).fill(/:00$/), /^24:00$/]);
  await expectBruteForce(page, readings);
  await expect(headline(page)).toContainText("pulled towards the mean");
});

test("a lab's recipe opens on its own terms and queries", async ({ page }) => {
  const [files, lab] = [smhiFiles(), sharedPath("labs/temperature-linkoping.json")];
  test.skip(!files || !lab, "needs ../shared");
  await page.goto("./");
  await chooseFiles(page, [lab, ...files]);
  await goTo(page, "Predict");
  await expect(headline(page)).toContainText("At 14:00 the product of the kernels predicts 13.6.", { timeout: 30_000 });
  await page.getByLabel("Full digits").check();
  const shown = { product: await dayColumn(page, "Product"), sum: await dayColumn(page, "Sum") };
  const { checks } = JSON.parse(await readFile(lab.replace(".json", ".expected.json"), "utf8"));
  const predictions = checks.filter(({ at }) => at.includes("/predictions/"));
  expect([...shown.product, ...shown.sum]).toEqual(predictions.map(({ value }) => expect.closeTo(value, 6)));
  // The recipe filters that day out.
  await expect(page.getByRole("table", { name: "That day’s real readings" })).toContainText("km");
});

test("keys, a search and the sliders move the query across the date line", { tag: "@firefox" }, async ({ page }) => {
  await openIslands(page);
  await page.getByLabel("Full digits").check();
  await enter(field(page, "Find a station"), "isle g");
  await expect(query(page, "Longitude")).toHaveValue("180");
  await expect(mapFigure(page)).toContainText("Nearest: Isle G, 0.0 km away.");
  await surface(page).press("Shift+ArrowRight");
  await expect(query(page, "Longitude")).toHaveValue(/^-179\./);
  await page.getByRole("slider", { name: "Hour width" }).press("ArrowRight");
  await enter(widthField(page, "Distance"), "60");
  await expect(page.getByRole("figure", { name: "Distance weight" })).toContainText("Half weight at 50 km.");
  await expectBruteForce(page, ISLANDS);

  await enter(query(page, "Latitude"), "91");
  await expect(page.getByRole("alert")).toHaveText("Type degrees from −90 to 90.");
  await enter(query(page, "Latitude"), "90");
  await expect(page.getByText("Too few readings carry the product").or(page.getByText("a guess from afar"))).toBeVisible();
  await query(page, "Date").fill("2019-06-01");
  await expect(headline(page)).toHaveText("No reading is earlier than this, so there is no prediction.");
  await expect(page.getByRole("main")).not.toContainText("NaN");
  await page.getByLabel("Earlier rows only").uncheck();
  await expect(headline(page)).toContainText("predicts");
});

test("the recipe takes the view's settings, and a drag is one step of undo", async ({ page }) => {
  await openIslands(page);
  await button(page, "Put in the recipe").click();
  await expect(page.getByText("The recipe holds these terms and this day’s queries.")).toBeVisible();
  const before = await shownSettings(page);
  const slider = page.getByRole("slider", { name: "Distance width" });
  await slider.hover();
  const { x, y, height } = await slider.boundingBox();
  await page.mouse.down();
  await page.mouse.move(x + 40, y + height / 2, { steps: 12 });
  await page.mouse.up();
  const dragged = await shownSettings(page);
  expect(dragged.widths[0]).toBeLessThan(before.widths[0]);
  await button(page, "Undo").click();
  await expect(widthField(page, "Distance")).toHaveValue(String(before.widths[0]));
  await button(page, "Redo").click();
  await query(page, "Date").fill("2021-02-03");
  await page.getByLabel("Full digits").check();
  const shown = [await dayColumn(page, "Sum"), await dayColumn(page, "Product")];

  const recipe = await savedRecipe(page);
  expect(recipe.models.map(({ params }) => params.terms.map(({ width }) => width))).toEqual([dragged.widths, dragged.widths]);
  const report = await page.evaluate(
    async ([recipe, text]) => {
      const { createEngine } = await import("./engine/kernelwood.js");
      return (await createEngine({ threads: 1 })).run({ ...recipe, folds: { kind: "none" } }, [new File([text], "islands.csv")]);
    },
    [recipe, readingsCsv(ISLANDS)],
  );
  const closeTo = (values) => values.map((value) => expect.closeTo(value, 7));
  expect(report.models.slice(1).map(({ predictions }) => predictions)).toEqual(shown.map(closeTo));
});

test("the recipe is said to hold only the terms that it does", async ({ page }) => {
  await openIslands(page);
  await button(page, "Put in the recipe").click();
  const held = page.getByText("The recipe holds these terms and this day’s queries.");
  const release = await holdRequests(page, '"outline"');
  await button(page, "Remove the hour term").click();
  await goTo(page, "Models");
  await release();
  await goTo(page, "Predict");
  await expect(held).toBeVisible();
  expect((await savedRecipe(page)).models[0].params.terms.map(({ kind }) => kind)).toEqual(["distance", "date"]);

  await goTo(page, "Predict");
  await button(page, "Add an hour term").click();
  await field(page.getByRole("group", { name: "Hour term" }), "Column").selectOption("longitude");
  await expect(page.getByText("No change goes into the recipe until these terms work.")).toBeVisible();
  await expect(button(page, "Download recipe")).toBeHidden();
});

test("typed values stay with their target", async ({ page }) => {
  await openTable(page, readingsCsv(ISLANDS.map((reading, row) => ({ ...reading, rain: row % 50 })), ["latitude", "longitude", "date", "time", "rain", "celsius"]));
  const typed = field(page, "Your value, 14:00");
  await goTo(page, "Predict");
  await enter(typed, "28");
  for (const [target, value] of [["rain", ""], ["celsius", "28"]]) {
    await goTo(page, "Data");
    await field(page, "Target").selectOption(target);
    await goTo(page, "Predict");
    await expect(page.getByText(`A weighted mean of ${target}`)).toBeVisible();
    await expect(typed).toHaveValue(value);
  }
});

test("trees, typed values, the field and the search for widths are accessible, light and dark", async ({ page }) => {
  await openIslands(page);
  await page.getByRole("switch", { name: "Forest and boosting" }).check();
  await expect(dayTable(page).getByRole("columnheader", { name: "Boosting" })).toBeVisible({ timeout: 20_000 });
  const [product, forest] = [await dayColumn(page, "Product"), await dayColumn(page, "Forest")];
  expect(Math.abs(forest[5] - product[5])).toBeLessThan(3);
  await enter(field(page, "Your value, 14:00"), String(product[5] + 2));
  await expect(page.getByText("Mean distance from your values: product 2.0")).toBeVisible();

  await enter(widthField(page, "Day of year"), "300");
  await button(page, "Find widths").click();
  await expect(page.getByText("The search took the product’s RMSE from")).toBeVisible({ timeout: 20_000 });
  expect((await shownSettings(page)).widths[1]).toBeLessThan(60);
  await expect(page.getByRole("table", { name: "Left-out scores" }).getByRole("rowheader")).toHaveCount(2);
  await button(page, "Predicted field").click();
  await expect(mapFigure(page)).toContainText("The product’s prediction at 14:00");
  await expectAccessible(page);
  await page.emulateMedia({ colorScheme: "dark" });
  await page.setViewportSize({ width: 360, height: 740 });
  await expect.poll(() => page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  await expectAccessible(page);
});

test("a table with only dates has no map, and one with nothing is told what to do", async ({ page }) => {
  const requests = [];
  page.on("request", (request) => requests.push(request.url()));
  await openIslands(page, ["name", "date", "celsius"]);
  await expect(headline(page)).toContainText("On 31 December 2021 the kernel predicts");
  await expect(page.getByRole("slider")).toHaveCount(1);
  expect(await dayColumn(page, "Product")).toEqual([expect.closeTo(31, -0.5)]);
  expect(requests.filter((url) => url.includes("world-atlas"))).toEqual([]);

  const sizes = csvFile("sizes.csv", ["plot,area,price", ...Array.from({ length: 90 }, (_, row) => [row % 3, row + 0.5, 2 * row])].join("\n"));
  await chooseFiles(page, [sizes, csvFile("plots.csv", "plot,latitude,longitude\n0,58,15\n1,59,16\n2,57,14\n")]);
  await expect(field(page, "Target")).toHaveValue("price");
  await goTo(page, "Predict");
  await expect(headline(page)).toHaveText("This table has no coordinates, date or time.");
  await expect(page.getByRole("link", { name: "Join it on Prepare" })).toBeVisible();
  await button(page, "Add a number term").click();
  await enter(query(page, "area"), "30.5");
  await expect(headline(page)).toContainText("The kernel predicts 60");
});
