// The error charts, their downloads, and the rows behind them.

import { makeCsv, seededRandom } from "../support/data.js";
import { holdRequests } from "../support/engine.js";
import { expect, test } from "../support/fixtures.js";
import * as results from "../support/results.js";
import { button, field } from "../support/site.js";

const { drawn, figure, numberIn, plot, readout, records, saved, savedChart, savedReport } = results;
const { showResults, tableOf } = results;
const LINEAR = { models: [{ kind: "linear" }] };
const PIE = "Share of rows by error";
const listed = (page) => page.getByRole("table", { name: "Test rows" });
const savedRows = async (page) => records(await saved(button(page, "Download rows")));

test("the downloaded rows are the file's, and give the report's RMSE", async ({ page }) => {
  // Wide and long enough for the download to come in several pages.
  const [random, features] = [seededRandom(2), Array.from({ length: 96 }, (_, index) => `x${index}`)];
  const text = tableOf([...features, "price"].join(), 7000, () => [...features, 0].map(() => random().toFixed(2)));
  await showResults(page, { ...LINEAR, split: { kind: "random", test: 0.8 }, folds: { kind: "none" } }, text);
  const [rows, table, report] = [await savedRows(page), records(text), await savedReport(page)];

  expect(rows).toHaveLength(5600);
  expect(new Set(rows.map(({ row }) => row)).size).toBe(5600);
  expect(rows.find(({ price, prediction, residual }) => residual !== price - prediction)).toBeUndefined();
  const isAltered = ({ row, price, x95 }) => price !== table[row - 1].price || x95 !== table[row - 1].x95;
  expect(rows.find(isAltered)).toBeUndefined();
  const squares = rows.reduce((sum, { residual }) => sum + residual ** 2, 0);
  expect(Math.sqrt(squares / rows.length)).toBeCloseTo(report.models[1].test.rmse, 10);

  await listed(page).hover();
  await page.mouse.wheel(0, 1e6);
  await expect(listed(page).getByRole("rowheader").last()).toHaveText(rows.at(-1).row.toLocaleString("en"));
  const shown = await listed(page).getByRole("row").last().getByRole("cell").nth(2).textContent();
  expect(numberIn(shown)).toBeCloseTo(rows.at(-1).residual, 2);
});

test("a click on a slice lists exactly its rows, with a way back", async ({ page }) => {
  await showResults(page, LINEAR, makeCsv({ rows: 2000 }));
  const [all, { rmse }] = [await savedRows(page), (await savedReport(page)).models[1].test];
  const middling = all.filter(({ residual }) => Math.abs(residual) > rmse && Math.abs(residual) <= 2 * rmse);
  const slices = records(await savedChart(page, PIE, "CSV"));
  expect(slices[1].rows).toBe(middling.length);
  expect(slices.reduce((sum, { rows }) => sum + rows, 0)).toBe(400);

  await plot(page, PIE).getByText("1 to 2").click();
  const name = `${middling.length} test rows with an error of 1 to 2 RMSE`;
  await expect(page.getByRole("heading", { name })).toBeFocused();
  await expect(listed(page)).toHaveAttribute("aria-rowcount", String(middling.length + 1));
  await expect(listed(page)).toBeInViewport();
  expect(await savedRows(page)).toEqual(middling);

  await button(page, "Show all 400").click();
  await expect(listed(page)).toHaveAttribute("aria-rowcount", "401");
});

test("the histogram's bins and unit can be changed, and Enter lists a bar's rows", async ({ page }) => {
  await showResults(page, LINEAR, makeCsv({ rows: 2000 }));
  const [all, { rmse }] = [await savedRows(page), (await savedReport(page)).models[1].test];
  const histogram = figure(page, "Residuals");
  await field(histogram, "Bins").fill("201");
  await expect(histogram).toContainText("Type 1 to 200.");
  await field(histogram, "Bins").fill("7");
  await expect(histogram.getByRole("img")).toHaveAccessibleName(/in 7 bars/);

  const bars = records(await savedChart(page, "Residuals", "CSV"));
  const within = ({ from, to }) => all.filter(({ residual }) => from <= residual && residual < to);
  expect(bars.map(({ rows }) => rows)).toEqual(bars.map((bar) => within(bar).length));

  for (const key of ["Home", "ArrowRight", "ArrowRight"]) await plot(page, "Residuals").press(key);
  await expect(readout(page, "Residuals")).toContainText(`${bars[2].rows} rows, `);
  await page.keyboard.press("Enter");
  await expect(listed(page)).toHaveAttribute("aria-rowcount", String(bars[2].rows + 1));
  expect(await savedRows(page)).toEqual(within(bars[2]));
  await button(page, "Back to the chart").press("Enter");
  await expect(plot(page, "Residuals")).toBeFocused();

  await button(histogram, "× RMSE").click();
  await expect(histogram).toContainText("in RMSEs");
  const scaled = records(await savedChart(page, "Residuals", "CSV"));
  expect(scaled.map((bar) => bar.to_rmse)).toEqual(bars.map(({ to }) => to / rmse));
});

test("the error is plotted against a number, a category or a date", async ({ page }) => {
  const random = seededRandom(4);
  const day = (index) => new Date(Date.UTC(2020, 0, 1 + index * 4)).toISOString().slice(0, 10);
  const text = tableOf("size,kind,day,price", 400, (index) => [random(), "abc"[index % 3], day(index), random()]);
  await showResults(page, LINEAR, text);
  const [name, all] = ["Error against a feature", await savedRows(page)];
  for (const [feature, tick] of [["size", "0.4"], ["kind", "b"], ["day", "2022"]]) {
    await field(page, "Plot against").selectOption({ label: feature });
    await expect(plot(page, name).getByText(tick, { exact: true })).toBeVisible();
    await drawn(page);
    const points = records(await savedChart(page, name, "CSV"));
    const point = ({ row, [feature]: x, prediction, residual }) => ({ row, [feature]: x, prediction, residual });
    expect(points).toEqual(all.map(point));
  }
  await plot(page, name).press("End");
  await expect(readout(page, name)).toContainText(`Row ${all.at(-1).row}, error`);
  await expect(readout(page, name)).toContainText(`day ${all.at(-1).day}`);

  const anchor = ({ style }) => ({ x: parseFloat(style.left), y: parseFloat(style.top) });
  const lastPoint = await readout(page, name).evaluate(anchor);
  await page.keyboard.press("Escape");
  await expect(readout(page, name)).toBeHidden();
  await plot(page, name).hover({ position: lastPoint });
  await expect(readout(page, name)).toContainText(`Row ${all.at(-1).row}, error`);
});

test("dots are painted again when the theme changes", async ({ page }) => {
  await showResults(page, LINEAR);
  const hasColour = (colour) =>
    plot(page, "Predicted against actual")
      .locator("canvas")
      .evaluate((canvas, colour) => {
        const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
        const isNear = (at) => colour.every((part, index) => Math.abs(data[at + index] - part) < 3);
        return data.some((_, at) => at % 4 === 0 && isNear(at));
      }, colour);
  await expect.poll(() => hasColour([0x0e, 0x60, 0x6d])).toBe(true);
  await page.emulateMedia({ colorScheme: "dark" });
  await expect.poll(() => hasColour([0x62, 0xc3, 0xd0])).toBe(true);
});

test("pictures stand alone, with the edited labels and the user's names as text", async ({ page }) => {
  const [target, title, name] = ["<b>R&D</b>", "Figure 1: a < b", "Predicted against actual"];
  await page.emulateMedia({ colorScheme: "dark" });
  await showResults(page, { ...LINEAR, target }, makeCsv().replace("price", target));
  await button(figure(page, name), "Download or relabel").click();
  await field(figure(page, name), "Title").fill(title);
  await field(figure(page, name), "Vertical axis").fill("Estimate, in €");
  await expect(figure(page, name).getByRole("heading")).toHaveText(title);
  await expect(page.locator("main b")).toHaveCount(0);

  const svg = String(await savedChart(page, name, "SVG"));
  const parsed = await page.evaluate((svg) => {
    const file = new DOMParser().parseFromString(svg, "image/svg+xml");
    const all = (selector) => [...file.querySelectorAll(selector)];
    const size = ["width", "height"].map((side) => Number(file.documentElement.getAttribute(side)));
    const tags = [...new Set(all("*").map((node) => node.tagName))];
    return { size, tags, dots: all("circle").length, words: all("text").map((node) => node.textContent) };
  }, svg);
  expect(parsed.tags.toSorted()).toEqual(["circle", "desc", "g", "path", "rect", "svg", "text", "title"]);
  expect(parsed.dots).toBe(100);
  expect(parsed.words).toEqual(expect.arrayContaining([title, "Estimate, in €", `Actual ${target}`]));
  expect(svg).not.toMatch(/var\(|class=/);

  const png = await savedChart(page, name, "PNG");
  expect(png.toString("latin1", 1, 4)).toBe("PNG");
  expect([png.readUInt32BE(16), png.readUInt32BE(20)]).toEqual(parsed.size.map((side) => side * 3));
});

test("one model's numbers are neither shown nor saved under another's name", async ({ page }) => {
  await showResults(page, { models: [{ kind: "linear" }] });
  const [pie, tallies] = [figure(page, "Share of rows by error"), page.getByRole("table", { name: "Errors beside a normal" })];
  await button(pie, "Download or relabel").click();
  await expect(tallies).toContainText("Model");
  const release = await holdRequests(page, '"residuals"');
  await button(page, "Baseline").click();
  await expect(tallies).toBeHidden();
  await expect(button(pie, "Download CSV")).toBeDisabled();
  await release();
  await expect(tallies).toContainText("Baseline");
  await expect(button(pie, "Download CSV")).toBeEnabled();
});
