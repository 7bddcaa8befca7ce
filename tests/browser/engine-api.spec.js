/* global createEngine, failureOf, files */

import { rmSync, utimesSync, writeFileSync } from "node:fs";

import { csvFile, housesRecipe, makeCsv } from "../support/data.js";
import { openApi, runInPage } from "../support/engine.js";
import { expect, test } from "../support/fixtures.js";

const HOUSES = csvFile("houses.csv", makeCsv({ rows: 500 }));
const LINEAR = housesRecipe({ models: [{ kind: "linear" }] });

for (const isolated of [true, false]) {
  test.describe(isolated ? "with threads" : "where the page is not isolated", { tag: "@firefox" }, () => {
    test.use({ isolated, basePath: "/some course/lab/" });

    test("inspect and run work under a sub-path, and report progress in order", async ({ page, server }) => {
      await openApi(page, server.url, [HOUSES]);
      const { threads, summary, report, progress } = await page.evaluate(async (recipe) => {
        const engine = await createEngine({ threads: 2 });
        const progress = [];
        const report = await engine.run(recipe, files, { onProgress: (step) => progress.push(step) });
        return { threads: engine.threads, summary: await engine.inspect(files[0]), report, progress };
      }, housesRecipe());
      expect(threads).toBe(isolated ? 2 : 1);
      expect(summary.rows).toBe(500);
      expect(summary.columns.map(({ name }) => name)).toEqual(["area", "age", "rooms", "district", "price"]);
      expect(report.rows).toEqual({ read: 500, used: 500, train: 400, test: 100 });
      expect(report.models.map(({ name }) => name)).toEqual(["baseline", "linear", "forest", "boosting"]);
      for (const model of report.models.slice(1)) {
        expect(model.test.r2).toBeGreaterThan(0.8);
        expect(model.fit_seconds).toBeGreaterThanOrEqual(0);
        expect(model.fit_seconds).toBeLessThanOrEqual(report.seconds);
      }
      const fractions = progress.filter(({ stage }) => stage === "training").map(({ fraction }) => fraction);
      expect(fractions.length).toBeGreaterThan(0);
      expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
      expect(fractions.every((fraction) => fraction >= 0 && fraction <= 1)).toBe(true);
    });

    test("a file of several slices is read whole", async ({ page, server }, info) => {
      const rows = 1_000_000;
      const csv = makeCsv({ rows });
      expect(csv.length).toBeGreaterThan(3 * 2 ** 23);
      writeFileSync(info.outputPath("large.csv"), csv);
      await openApi(page, server.url, [info.outputPath("large.csv")]);
      const summary = await page.evaluate(async () => (await createEngine({ threads: 2 })).inspect(files[0]));
      const records = csv.trimEnd().split("\n").slice(1);
      expect(summary.rows).toBe(rows);
      expect(summary.columns[2].sum).toBe(records.reduce((sum, record) => sum + Number(record.split(",")[2]), 0));
      expect(summary.tail.at(-1).at(-1)).toBe(Number(records.at(-1).split(",").at(-1)));
    });
  });
}

const CHANGES = {
  deleted: (path) => rmSync(path),
  lengthened: (path) => writeFileSync(path, makeCsv({ rows: 600, seed: 2 })),
  shortened: (path) => writeFileSync(path, makeCsv({ rows: 400, seed: 2 })),
};

for (const [changed, change] of Object.entries(CHANGES)) {
  test(`a file ${changed} since it was chosen is asked for again @firefox`, async ({ page, server }, info) => {
    const path = info.outputPath("houses.csv");
    writeFileSync(path, HOUSES.buffer);
    utimesSync(path, 1e9, 1e9);
    await openApi(page, server.url, [path]);
    // A browser first looks at the file when its size is asked for.
    const engine = await page.evaluateHandle(() => (files[0].size, createEngine()));
    change(path);
    const failure = await engine.evaluate((engine) => failureOf(engine.inspect(files[0])));
    expect(failure).toMatchObject({ code: "unreadable_file", remedy: "Choose the file again." });
    expect(failure.message).toContain("houses.csv");

    writeFileSync(path, makeCsv({ rows: 450 }));
    await page.locator("input").setInputFiles([]);
    await page.locator("input").setInputFiles(path);
    const summary = await engine.evaluate((engine) => engine.inspect(document.querySelector("input").files[0]));
    expect(summary.rows).toBe(450);
  });
}

test("a File is read once, and is never mistaken for another of its name and size", async ({ page, server }, info) => {
  const path = info.outputPath("a.csv");
  writeFileSync(path, "x,y\n1,2\n3,4\n");
  await openApi(page, server.url, [path]);
  const engine = await page.evaluateHandle(() => createEngine());
  const sumOfChosen = () => engine.evaluate(async (engine) => (await engine.inspect(files[0])).columns[0].sum);
  expect(await sumOfChosen()).toBe(4);
  const sumOfTwin = await engine.evaluate(async (engine) => {
    const twin = new File(["x,y\n5,6\n7,8\n"], "a.csv", { lastModified: files[0].lastModified });
    return (await engine.inspect(twin)).columns[0].sum;
  });
  expect(sumOfTwin).toBe(12);
  rmSync(path);
  expect(await sumOfChosen()).toBe(4);
});

test("a recipe may be an object or text, and its files match by base name", async ({ page, server }) => {
  await openApi(page, server.url, [csvFile("other.csv", "a\n1\n"), HOUSES]);
  const asObject = await runInPage(page, LINEAR);
  const asText = await runInPage(page, JSON.stringify({ ...LINEAR, sources: [{ files: ["data/2024/houses.csv"] }] }));
  expect(asText.report.rows.read).toBe(500);
  expect(asText.report.digest).toBe(asObject.report.digest);
});

test("each bad request gets an Error with its cause and remedy, and the engine goes on", async ({ page, server }) => {
  await openApi(page, server.url, [HOUSES]);
  const { failures, report } = await page.evaluate(async (recipe) => {
    const engine = await createEngine();
    const circular = { ...recipe };
    circular.title = circular;
    const source = { files: ["houses.csv"], read: { delimeter: ";" } };
    const attempts = {
      misspelt: engine.run({ ...recipe, tagret: "price" }, files),
      misspeltInText: engine.run(JSON.stringify({ ...recipe, tagret: "price" }), files),
      misspeltInSource: engine.send(JSON.stringify({ ask: "inspect", source }), files),
      notJson: engine.run('{"version": 1,', files),
      noRecipe: engine.run(undefined, files),
      circular: engine.run(circular, files),
      notFinite: engine.run({ ...recipe, seed: NaN }, files),
      fileMissing: engine.run(recipe, []),
      fileTwice: engine.run(recipe, [files[0], new File(["price\n1\n"], "houses.csv")]),
      notAList: engine.run(recipe, files[0]),
      notAFile: engine.inspect("houses.csv"),
      notASignal: engine.inspect(files[0], { signal: new AbortController() }),
      notARequest: engine.send("[]", files),
      noThreads: createEngine({ threads: 0 }),
    };
    const settled = Object.entries(attempts).map(async ([name, attempt]) => [name, await failureOf(attempt)]);
    return { failures: Object.fromEntries(await Promise.all(settled)), report: await engine.run(recipe, files) };
  }, LINEAR);
  expect(Object.fromEntries(Object.entries(failures).map(([name, { code }]) => [name, code]))).toEqual({
    misspelt: "unknown_key",
    misspeltInText: "unknown_key",
    misspeltInSource: "unknown_key",
    notJson: "bad_json",
    noRecipe: "bad_value",
    circular: "bad_argument",
    notFinite: "bad_argument",
    fileMissing: "missing_file",
    fileTwice: "ambiguous_file",
    notAList: "bad_argument",
    notAFile: "bad_argument",
    notASignal: "bad_argument",
    notARequest: "bad_request",
    noThreads: "bad_argument",
  });
  for (const failure of Object.values(failures)) {
    expect(failure).toMatchObject({ isError: true, text: `${failure.message} ${failure.remedy}` });
  }
  expect(failures.misspelt.remedy).toContain('Did you mean "target"?');
  expect(failures.fileMissing.text).toMatch(/houses\.csv.*Choose the file again/);
  expect(report.rows.read).toBe(500);
});

test("close rejects what is pending and what comes later, and ends the workers", async ({ page, server }) => {
  await openApi(page, server.url, [HOUSES]);
  const engine = await page.evaluateHandle(() => createEngine({ threads: 2 }));
  await expect.poll(() => page.workers().length).toBe(3);
  const codes = await engine.evaluate(async (engine) => {
    const pending = failureOf(engine.inspect(files[0]));
    engine.close();
    return [(await pending).code, (await failureOf(engine.inspect(files[0]))).code];
  });
  expect(codes).toEqual(["closed", "closed"]);
  await expect.poll(() => page.workers().length).toBe(0);
});
