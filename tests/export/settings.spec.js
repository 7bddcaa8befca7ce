// The scripts must follow a recipe's lags, weights, costs, log target and final fit.

import { expect, test } from "@playwright/test";

import { seededRandom } from "../support/data.js";
import { driven, reportDifferences, saved, tableDifferences, TARGETS } from "../support/exporting.js";

const dateOf = (day) => new Date(Date.UTC(2021, 0, 1 + day)).toISOString().slice(0, 10);
const notesOf = (report) => report.notices.map(({ message }) => message).join("\n");
const recipeOf = (changes) => ({ version: 2, sources: [{ files: ["a.csv"] }], target: "y", ...changes });

/** Each way to write the time of a period. */
const TIMES = {
  days: dateOf,
  weekdays: (period) => dateOf(3 + period + 2 * Math.floor(period / 5)),
  quarters: (period) => new Date(Date.UTC(1950, 3 * period + 1, 0)).toISOString().slice(0, 10),
  hours: (period) => new Date(Date.UTC(2021, 0, 1, period)).toISOString().slice(0, 19).replace("T", " "),
  years: (period) => (1949 + period / 12).toFixed(3),
};

/** Three shops' sales, out of order, with missing periods, missing values and one period twice. */
function shops(timeOf, changes) {
  const [random, rows] = [seededRandom(7), []];
  for (const [place, shop] of ["a", "b", ""].entries()) {
    for (let period = 5 * place; period < 140; period++) {
      const sales = 20 + 5 * place + period / 10 + 6 * (period % 7 === 2) + 4 * random();
      const isLost = random() < 0.05 || (place === 1 && period > 50 && period < 62);
      if (!isLost) rows.push([random(), `${timeOf(period)},${shop},${random() < 0.03 ? "" : sales.toFixed(2)}`]);
    }
  }
  const lines = rows.toSorted(([a], [b]) => a - b).map(([, line]) => line);
  return saved(recipeOf(changes), { files: { "a.csv": `when,shop,y\n${lines.join("\n")}\n${timeOf(30)},a,50\n` } });
}

const forecast = (changes) =>
  shops(dateOf, {
    steps: [
      { op: "lag", column: "y", time: "when", horizon: 3, lags: [3, 7], means: [4] },
      { op: "rename", names: { when: "day" } },
    ],
    features: ["day", "y_lag_3", "y_lag_7", "y_mean_4"],
    split: { kind: "time", column: "day", test: 0.2 },
    folds: { kind: "time", column: "day", count: 2 },
    models: [{ kind: "linear", params: { lambda: 0.1 } }],
    queries: [{ when: dateOf(141), shop: "a" }],
    ...changes,
  });

/** Policies with two kinds of weight, some of them 0 or missing, and a number and a class to predict. */
function policies(changes) {
  const random = seededRandom(8);
  const row = (_, day) => {
    const [age, size, area] = [random(), random(), Math.floor(3 * random())];
    const risk = 2 * age + size * size + area / 2 + 0.8 * (day % 7 === 2) + random();
    const [count, share] = [Math.floor(5 * random()), random() < 0.05 ? "" : (40 * random()).toFixed(2)];
    const claims = Math.floor(risk * random());
    return [dateOf(day), age, size, random() < 0.1 ? "" : size, "xyz"[area], count, share, Math.exp(risk), claims, risk > 3.1 ? "bad" : "good"];
  };
  const files = { "a.csv": `day,age,size,gappy,area,count,share,y,claims,kind\n${Array.from({ length: 400 }, row).join("\n")}\n` };
  const queries = [0.1, 0.7, 0.95].map((age) => ({ day: dateOf(402), age, size: 0.5, gappy: 0.4, area: "y" }));
  return saved(recipeOf({ features: ["age", "size", "area"], folds: { kind: "random", count: 2 }, queries, ...changes }), { files });
}

const RIDGE = { kind: "linear", params: { lambda: 0.1 } };
const TREE = { kind: "tree", features: ["age", "size"], params: { max_depth: 2, max_bins: 32 } };
const KERNEL = { kind: "kernel", features: ["age", "size"] };
const DECISION = { target: "kind", costs: { false_positive: 1, false_negative: 4 }, threshold: 0.3 };

/** Gives the scripts' reports. */
async function expectSameScores(target, wants, cases, tolerance = () => 1e-6) {
  const reports = await driven(target, wants, cases);
  for (const [place, found] of reports.entries()) {
    expect.soft(reportDifferences(found, await cases[place].report(), tolerance), `case ${place + 1}`).toEqual([]);
  }
  return reports;
}

for (const target of TARGETS) {
  const isSpark = target === "pyspark";
  const slowOnSpark = { tag: isSpark ? "@full" : [] };

  test(`${target}: lags and means go by the period in every calendar`, slowOnSpark, async () => {
    const lag = { op: "lag", column: "y", time: "when", horizon: 2, lags: [2, 9], means: [3, 20] };
    const cases = await Promise.all([
      ...Object.values(TIMES).map((timeOf) => shops(timeOf, { steps: [{ ...lag, by: ["shop"] }], features: ["shop"] })),
      shops(dateOf, { steps: [{ ...lag, by: [] }], features: ["shop"] }),
    ]);
    for (const [place, found] of (await driven(target, "table", cases)).entries()) {
      expect.soft(tableDifferences(found, await cases[place].table()), `case ${place + 1}`).toEqual([]);
    }
  });

  test(`${target}: a forecast learns only from the rows that were known in time`, slowOnSpark, async () => {
    const cases = [await forecast({ date_parts: false }), await forecast({ final_fit: "training" })];
    const [, found] = await expectSameScores(target, "same rows", cases);
    expect(Object.keys(found.models[1].coefficients)).toContain("day (weekday)=7");
    expect(Object.keys(found.models[1].coefficients)).not.toContain("day");
    if (!isSpark) return void (await expectSameScores(target, "report", cases));
    const [alone] = await driven(target, "report", cases.slice(0, 1));
    expect(Math.abs(alone.rows.used - found.rows.used)).toBeLessThan(4);
  });

  test(`${target}: weights, costs and a threshold give Kernelwood's scores`, slowOnSpark, async () => {
    const balanced = { kind: "naive_bayes", params: { class_weight: "balanced" } };
    const cases = [
      await policies({ weights: "share", metric: "r2", models: [RIDGE, KERNEL] }),
      await policies({ ...DECISION, weights: "count", models: [TREE, balanced] }),
    ];
    const [, found] = await expectSameScores(target, "same rows", cases);
    expect(found.models[1].test.cost).toBeGreaterThan(0);
  });

  test(`${target}: a recipe's log target holds for every model`, slowOnSpark, async () => {
    const dated = { ...RIDGE, features: ["day", "age", "size"] };
    const cases = [
      await policies({ target_scale: "log", folds: { kind: "none" }, final_fit: "training", models: [dated, KERNEL] }),
      await policies({ target_scale: "log", folds: { kind: "none" }, target: "claims", weights: "count", models: [TREE] }),
    ];
    await expectSameScores(target, "same rows", cases);
  });

  test(`${target}: what can't be followed is noted`, slowOnSpark, async () => {
    const boosting = (loss) => ({ name: loss, kind: "boosting", params: { loss, quantile: 0.8, trees: 10, learning_rate: 0.3, max_leaves: 4, min_leaf_rows: 10, subsample: 1, random_cuts: false, features_per_split: "all" } });
    const cases = [
      await policies({ split: { kind: "none" }, folds: { kind: "none" }, models: ["absolute", "quantile", "poisson"].map(boosting) }),
      await policies({ ...DECISION, threshold: undefined, calibrate: true, queries: [], models: [] }),
    ];
    const [losses, decided] = await expectSameScores(target, "same rows", cases, ({ kind }) => (kind === "boosting" && !isSpark ? 0.03 : undefined));
    expect(losses.models.map(({ name }) => name)).toEqual(["baseline", "absolute", ...(isSpark ? [] : ["quantile", "poisson"])]);
    expect(notesOf(losses)).toMatch(isSpark ? /"quantile" is left out[^]*"poisson" is left out/ : /for this loss/);
    expect(notesOf(decided)).toMatch(/not calibrated[^]*the costs' own/);
  });
}

test("sklearn: every kind of model heeds the weights", { tag: "@full" }, async () => {
  const ofBoth = [
    [{ kind: "linear", params: { lambda: 0.01, l1_ratio: 0.5 }, features: ["age", "gappy", "area"] }, 1e-4],
    [{ kind: "linear", params: { lambda: 0.01, degree: 2, scale: "standard" } }, 1e-5],
    [{ kind: "tree", params: { max_depth: 3, min_leaf_rows: 25 }, features: ["age", "gappy"] }, 1e-6],
    [{ kind: "kernel", features: ["age", "gappy"] }, 1e-6],
    [{ kind: "svm" }, 0.01],
    [{ kind: "forest", params: { trees: 300 } }, 0.15],
    [{ kind: "boosting" }, 0.25],
    [{ kind: "linear", params: { lambda: 0.01, pca: 4 } }, 0.25],
    [{ kind: "knn" }, undefined],
    [{ kind: "neural" }, undefined],
  ];
  const ofNumbers = [
    [{ kind: "kernel_ridge", params: { rounds: 0, width: 2, lambda: 0.1 }, features: ["age", "size"] }, 1e-6],
    [{ kind: "boosting", params: { trees: 4, max_depth: 3, min_leaf_rows: 20, spark_style: true }, features: ["age", "size"] }, 0.03],
  ];
  const ofClasses = [[{ kind: "linear", params: { lambda: 0.01, class_weight: "balanced" } }, 1e-5], [{ kind: "naive_bayes" }, 1e-6]];
  for (const [target, all] of [["y", [...ofBoth, ...ofNumbers]], ["kind", [...ofBoth, ...ofClasses]]]) {
    const models = all.map(([model], at) => ({ ...model, name: String(at) }));
    const cases = await Promise.all(["count", "share"].map((weights) => policies({ target, weights, models, folds: { kind: "none" } })));
    await expectSameScores("sklearn", "same rows", cases, ({ name }) => (name === "baseline" ? 1e-9 : all[name][1]));
  }
});
