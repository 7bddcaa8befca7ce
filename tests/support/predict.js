// The Predict place: tables for it, a user's steps on it, and a kernel by brute force.

import { seededRandom, sharedPath } from "./data.js";
import { expect } from "./fixtures.js";
import { suggestion } from "./prepare.js";
import { button, chooseFiles, enter, field, goTo, headline } from "./site.js";

export const HOURS = [4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24];

export const dayTable = (page) => page.getByRole("table", { name: "The day’s predictions" });
export const mapFigure = (page) => page.getByRole("figure", { name: "Map" });
export const widthField = (page, term) => field(page, `${term} width, typed`);

/** The paths of the readings and the stations, or undefined. */
export function smhiFiles() {
  const paths = ["temperature-readings.csv", "stations.csv"].map((name) => sharedPath(`data/smhi/${name}`));
  return paths.every(Boolean) ? paths : undefined;
}

/** From Home to Predict, as a new user goes: names the columns of both files, and accepts the join. */
export async function openSmhi(page, files, timeout = 30_000) {
  const name = async (names) => {
    await enter(field(page, "Your names"), names);
    await expect(page.getByRole("table", { name: "All rows" }).getByRole("columnheader").nth(1)).toContainText("station", { timeout });
  };
  await chooseFiles(page, files);
  await name("station, date, time, temperature, quality");
  await page.getByRole("radio", { name: "stations", exact: true }).check();
  await expect(field(page, "Your names")).toHaveValue("");
  await name("station, name, height, latitude, longitude, opened, closed, elevation");
  await goTo(page, "Prepare");
  await button(suggestion(page, "stations"), "Join it").click();
  await goTo(page, "Predict");
  await expect(headline(page)).toContainText("predicts", { timeout });
}

/** The query and the widths, as the page's fields show them. */
export async function shownSettings(page) {
  const number = async (input) => Number(await input.inputValue());
  const query = page.getByRole("region", { name: "Query" });
  return {
    latitude: await number(field(query, "Latitude")),
    longitude: await number(field(query, "Longitude")),
    date: await field(query, "Date").inputValue(),
    widths: await Promise.all(["Distance", "Day of year", "Hour"].map((term) => number(widthField(page, term)))),
  };
}

/** The numbers under a heading of the day's table, once it has caught up. */
export async function dayColumn(page, heading) {
  await expect(dayTable(page)).toHaveAttribute("aria-busy", "false");
  return dayTable(page).evaluate((table, heading) => {
    const index = [...table.tHead.rows[0].cells].findIndex((cell) => cell.textContent === heading);
    return [...table.tBodies[0].rows].map((row) => Number(row.cells[index].textContent.replace("−", "-")));
  }, heading);
}

const dayNumber = (date) => Date.parse(date) / 86_400_000;

/** The sum's and the product's predictions for each hour, from the earlier of `readings`, with the usual periods. */
function bruteForce(readings, { latitude, longitude, date, widths }) {
  const radians = (degrees) => (degrees * Math.PI) / 180;
  const haversine = (degrees) => Math.sin(radians(degrees) / 2) ** 2;
  const around = (difference, period) => Math.min(Math.abs(difference) % period, period - (Math.abs(difference) % period));
  const rows = readings.map((reading) => {
    const across = Math.cos(radians(latitude)) * Math.cos(radians(reading.latitude));
    const chord = haversine(reading.latitude - latitude) + across * haversine(reading.longitude - longitude);
    return { ...reading, km: 2 * 6371 * Math.asin(Math.sqrt(chord)), days: dayNumber(reading.date) - dayNumber(date) };
  });
  const predict = (combine) => (hour) => {
    let [weighted, total] = [0, 0];
    for (const row of rows.filter((row) => row.days < 0 || (row.days === 0 && row.hour < hour))) {
      const distances = [row.km, around(row.days, 365.25), around(row.hour - hour, 24)];
      const weight = distances.map((distance, term) => Math.exp(-((distance / widths[term]) ** 2))).reduce(combine);
      weighted += weight * row.value;
      total += weight;
    }
    return weighted / total;
  };
  return { Product: HOURS.map(predict((a, b) => a * b)), Sum: HOURS.map(predict((a, b) => a + b)) };
}

/** Expects the table, with full digits shown, to agree with brute force for the settings that the page shows. */
export async function expectBruteForce(page, readings) {
  for (const [heading, values] of Object.entries(bruteForce(readings, await shownSettings(page)))) {
    expect(await dayColumn(page, heading), heading).toEqual(values.map((value) => expect.closeTo(value, 7)));
  }
}

/** Simulated temperatures of 2020 and 2021 from twelve islands on both sides of the date line. */
export function islandReadings(count = 4000) {
  const random = seededRandom(4);
  const islands = Array.from({ length: 12 }, (_, index) => {
    const east = 177 + index / 2;
    return { name: `Isle ${"ABCDEFGHIJKL"[index]}`, latitude: -19 + ((index * 5) % 12) / 4, longitude: east > 180 ? east - 360 : east };
  });
  return Array.from({ length: count }, (_, index) => {
    const [island, day, hour] = [islands[index % 12], Math.floor(731 * random()), 3 * Math.floor(8 * random())];
    const cycles = 9 * Math.cos((2 * Math.PI * day) / 365.25) - 3 * Math.cos((2 * Math.PI * (hour - 2)) / 24);
    const date = new Date(Date.UTC(2020, 0, 1 + day)).toISOString().slice(0, 10);
    return { ...island, date, hour, value: Math.round(10 * (40 + island.latitude + cycles + random())) / 10 };
  });
}

export function readingsCsv(readings, columns = ["name", "latitude", "longitude", "date", "time", "celsius"]) {
  const cells = (reading) => ({ ...reading, time: `${String(reading.hour).padStart(2, "0")}:00:00`, celsius: reading.value });
  return [columns, ...readings.map(cells).map((row) => columns.map((column) => row[column]))].join("\n");
}
