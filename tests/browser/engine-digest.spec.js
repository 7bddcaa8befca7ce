// Each browser's digest is compared with the command line's, and so with the other's.

import { readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";

import { housesRecipe, makeCsv, sharedPath } from "../support/data.js";
import { openApi, runInPage } from "../support/engine.js";
import { unmetChecks } from "../support/expected.js";
import { expect, test } from "../support/fixtures.js";
import { kernelwood } from "../support/native.js";

/** Every kind of model and every source of randomness. */
const EVERY_KIND = housesRecipe({
  seed: 20240229,
  folds: { count: 2 },
  models: [
    { kind: "linear" },
    { name: "elastic net", kind: "linear", params: { l1_ratio: 0.5 }, grid: { lambda: [0.01, 1] } },
    { kind: "tree", grid: { max_depth: [4, 9] } },
    { kind: "forest", params: { trees: 3, max_depth: 10, subsample: 0.7 } },
    { kind: "boosting", params: { trees: 5, subsample: 0.8, lambda: 1 } },
    { name: "spark boosting", kind: "boosting", params: { trees: 3, spark_style: true, max_bins: 32 } },
  ],
});

const readJson = (path) => JSON.parse(readFileSync(path, "utf8"));

for (const isolated of [true, false]) {
  test.describe(isolated ? "with 1 and 2 threads" : "where the page is not isolated", { tag: "@firefox" }, () => {
    test.use({ isolated });

    /** Gives the reports, once it has seen that they all have one digest. */
    async function runEverywhere(page, server, recipePath, dataFolder, ...files) {
      await openApi(page, server.url, files);
      const reports = {};
      for (const threads of isolated ? [1, 2] : [1]) {
        const inBrowser = await runInPage(page, readJson(recipePath), threads);
        expect(inBrowser.threads).toBe(threads);
        reports[`browser, ${threads}`] = inBrowser.report;
        reports[`native, ${threads}`] = await kernelwood(["run", recipePath, "--data", dataFolder], threads);
      }
      const { digest } = reports["native, 1"];
      expect(digest).toMatch(/[0-9a-f]{16}/);
      for (const [where, report] of Object.entries(reports)) expect(report.digest, where).toBe(digest);
      return Object.values(reports);
    }

    test("the power plant lab has the native digest, and Spark's results", async ({ page, server }) => {
      const [recipe, file] = [sharedPath("labs/power-plant.json"), sharedPath("data/ccpp/CCPP.csv")];
      test.skip(!recipe || !file, "../shared is absent");
      const { checks } = readJson(sharedPath("labs/power-plant.expected.json"));
      expect(checks.length).toBeGreaterThan(0);
      for (const report of await runEverywhere(page, server, recipe, sharedPath("data"), file)) {
        expect(unmetChecks(report, checks)).toEqual([]);
      }
    });

    test("the sea-level pressure lab has the native digest, and Spark's results", async ({ page, server }) => {
      const recipe = sharedPath("labs/sea-level-pressure.json");
      test.skip(!recipe, "../shared is absent");
      const { checks } = readJson(sharedPath("labs/sea-level-pressure.expected.json"));
      const files = readJson(recipe).sources[0].files.map((file) => sharedPath(`data/${file}`));
      for (const report of await runEverywhere(page, server, recipe, sharedPath("data"), ...files)) {
        expect(unmetChecks(report, checks)).toEqual([]);
      }
    });

    for (const lab of isolated ? ["vadstena", "linkoping"] : []) {
      test(`the temperature lab of ${lab} has the native digest, and brute force's results`, async ({ page, server }) => {
        const recipe = sharedPath(`labs/temperature-${lab}.json`);
        test.skip(!recipe, "../shared is absent");
        const { checks } = readJson(sharedPath(`labs/temperature-${lab}.expected.json`));
        expect(checks.length).toBeGreaterThan(0);
        const files = readJson(recipe).sources.map((source) => sharedPath(`data/${source.files[0]}`));
        for (const report of await runEverywhere(page, server, recipe, sharedPath("data"), ...files)) {
          expect(unmetChecks(report, checks)).toEqual([]);
        }
      });
    }

    test("SQL's arithmetic, dates and sample give the native digest", async ({ page, server }, info) => {
      const [recipe, file] = [info.outputPath("recipe.json"), info.outputPath("houses.csv")];
      const sql = "ln(area) * sin(age) + exp(rooms / 7.0) + pow(area, 0.37) + atan2(age, area) + round(age / 3, 2)";
      const steps = [
        { op: "derive", name: "mixed", sql },
        { op: "derive", name: "spelt", sql: "CAST(mixed || '' AS REAL) + julianday('2020-01-01', age || ' days')" },
        { op: "sample", rows: 1500 },
        { op: "sql", sql: "SELECT *, avg(mixed) OVER (PARTITION BY district) AS usual FROM houses ORDER BY rooms" },
      ];
      const models = [{ kind: "linear" }, { kind: "kernel", features: ["mixed", "age"], grid: { combine: ["sum", "product"] } }];
      writeFileSync(recipe, JSON.stringify(housesRecipe({ steps, models, folds: { count: 2 } })));
      writeFileSync(file, makeCsv({ rows: 2000, gaps: 0.03 }));
      const [report] = await runEverywhere(page, server, recipe, dirname(file), file);
      expect(report.features.slice(-3)).toEqual(["mixed", "spelt", "usual"]);
    });

    test("a large table with categories and missing values has the native digest", async ({ page, server }, info) => {
      const [recipe, file] = [info.outputPath("recipe.json"), info.outputPath("houses.csv")];
      writeFileSync(recipe, JSON.stringify(EVERY_KIND));
      // Enough training rows for the work within a node to be shared, and for the bins to come from a sample.
      writeFileSync(file, makeCsv({ rows: 260_000, gaps: 0.03 }));
      const [report] = await runEverywhere(page, server, recipe, dirname(file), file);
      expect(report.features).toEqual(["area", "age", "rooms", "district"]);
      expect(report.models).toHaveLength(1 + EVERY_KIND.models.length);
    });

    test("blends, kernel ridge, networks and derived features have the native digest", async ({ page, server }, info) => {
      const [recipe, file] = [info.outputPath("recipe.json"), info.outputPath("houses.csv")];
      const steps = [
        { op: "derive", name: "street", sql: "'s' || CAST(CAST(area AS INT) % 40 AS TEXT)" },
        { op: "derive", name: "remark", sql: "district || ' with ' || CAST(rooms AS TEXT) || ' rooms by ' || street" },
      ];
      const models = [
        { kind: "auto", params: { effort: "quick" } },
        { kind: "kernel_ridge", params: { leaf_rows: 100, kernel: "gaussian" } },
        { kind: "neural", params: { activation: "tanh", epochs: 5 } },
        { kind: "forest", params: { trees: 3, random_cuts: true } },
      ];
      writeFileSync(file, makeCsv({ rows: 400, gaps: 0.03 }));
      for (const more of [{ text: ["remark"] }, { target: "district", features: ["area", "price", "street"] }]) {
        writeFileSync(recipe, JSON.stringify(housesRecipe({ steps, models, folds: { count: 2 }, ...more })));
        const [report] = await runEverywhere(page, server, recipe, dirname(file), file);
        expect(report.notices.map(({ code }) => code)).toContain(more.text ? "tf_idf" : "target_means");
      }
    });

    test("classes, components and machines have the native digest", async ({ page, server }, info) => {
      const [recipe, file] = [info.outputPath("recipe.json"), info.outputPath("houses.csv")];
      const models = [
        ...["linear", "tree", "kernel", "knn", "naive_bayes", "svm"].map((kind) => ({ kind })),
        { name: "lasso", kind: "linear", params: { lambda: 0.01, l1_ratio: 1, pca: 3 } },
        { kind: "forest", params: { trees: 5, class_weight: "balanced" } },
        { kind: "boosting", params: { trees: 10, patience: 2 } },
      ];
      writeFileSync(recipe, JSON.stringify(housesRecipe({ target: "district", models, folds: { count: 2 } })));
      writeFileSync(file, makeCsv({ rows: 800, gaps: 0.03 }));
      const [report] = await runEverywhere(page, server, recipe, dirname(file), file);
      expect(report.models.at(-1).test.confusion).toHaveLength(5);
    });

    test("curves, groups and times have the native digest", async ({ page, server }, info) => {
      const [recipe, file] = [info.outputPath("recipe.json"), info.outputPath("houses.csv")];
      const grid = { degree: [2, 3], scale: ["none", "minmax", "standard"], l1_ratio: [0, 1] };
      const [split, folds] = [{ kind: "group", column: "area" }, { kind: "time", column: "age", count: 3 }];
      const models = [{ kind: "linear", params: { lambda: 0.01 }, grid, features: ["area", "age", "rooms", "district"] }];
      writeFileSync(recipe, JSON.stringify(housesRecipe({ split, folds, models })));
      writeFileSync(file, makeCsv({ rows: 40_000 }));
      const [report] = await runEverywhere(page, server, recipe, dirname(file), file);
      expect(report.models[1].grid).toHaveLength(12);
    });
  });
}

test("the digest changes with the results", async ({ page, server }, info) => {
  writeFileSync(info.outputPath("houses.csv"), makeCsv());
  await openApi(page, server.url, [info.outputPath("houses.csv")]);
  const first = await runInPage(page, EVERY_KIND);
  const second = await runInPage(page, { ...EVERY_KIND, seed: 2 });
  expect(second.report.digest).not.toBe(first.report.digest);
});
