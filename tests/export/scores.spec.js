// On Kernelwood's split and folds, the scripts must give its scores.

import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

import { expect, test } from "@playwright/test";

import { housesRecipe, makeCsv, seededRandom } from "../support/data.js";
import { driven, output, reportDifferences, saved, submitted, TARGETS } from "../support/exporting.js";

const NAMES = [
  'it\'s "quoted"',
  "back`tick.and dot",
  "two\nlines",
  '""" + open("escaped", "w").name + """',
  "'); open('escaped', 'w'); ('\\",
  "${spark.app.name} {x} %s",
];
const inSql = (name) => `"${name.replaceAll('"', '""')}"`;

function awkwardNames() {
  const [quotes, dotted, broken, code, more, price] = NAMES;
  const body = makeCsv({ rows: 200, gaps: 0.03 }).replace(/.*\n/, "").replaceAll("north", inSql(code));
  const files = { "a 'b' {c}.csv": `${[quotes, dotted, broken, code, price].map(inSql)}\n${body}` };
  const query = { [quotes]: 90, [dotted]: null, [broken]: 3, [code]: code };
  const terms = [
    { kind: "number", column: more, width: 30 },
    { kind: "number", column: dotted, width: 40 },
  ];
  return saved(
    {
      version: 2,
      title: NAMES.join(" "),
      sources: [{ name: code, files: Object.keys(files) }],
      steps: [
        { op: "derive", name: more, sql: `${inSql(quotes)} + ${inSql(broken)} * ${inSql(broken)} / 2` },
        { op: "filter", sql: `${inSql(code)} IS NOT '${more.replaceAll("'", "''")}'` },
      ],
      target: price,
      folds: { kind: "random", count: 2 },
      models: [
        { name: code, kind: "linear", grid: { lambda: [0.1, 5] } },
        { name: broken, kind: "kernel", params: { terms } },
      ],
      queries: [query],
    },
    { files },
  );
}

for (const target of TARGETS) {
  test(`${target}: names stay names, and the scores are Kernelwood's`, async () => {
    const one = await awkwardNames();
    const [found, wanted] = [
      await submitted(target, one, ["--split", await one.exported("split")]),
      await one.report(),
    ];
    expect(reportDifferences(found, wanted, () => 1e-6)).toEqual([]);
    expect(Object.keys(found.models[1].coefficients).sort()).toEqual(Object.keys(wanted.models[1].coefficients).sort());
    expect(existsSync(join(one.folder, "escaped"))).toBe(false);
    await output("ruff", ["check", "--isolated", "--no-cache", "--select", "F,B", await one.exported(target)]);
  });
}

for (const target of TARGETS) {
  test(`${target}: spellings, bounds and the positive class give Kernelwood's scores`, { tag: target === "pyspark" ? "@full" : [] }, async () => {
    const random = seededRandom(4);
    const row = () => {
      const [level, soil] = [Math.round(random() * 100), Math.floor(random() * 4)];
      const isAlarm = level / 100 + soil / 8 + random() > 1.5;
      const written = level < 5 ? "<5" : level > 95 ? "95+" : level;
      return `${written},${["Clay", "clay", "Sand", "SAND"][soil]},${isAlarm ? "alarm" : ["quiet", "Quiet"][level % 2]}\n`;
    };
    const models = [{ kind: "tree", features: ["level"], params: { max_depth: 2 } }, { kind: "linear", params: { lambda: 0.1 } }];
    const one = await saved(
      { version: 2, sources: [{ files: ["a.csv"] }], target: "y", metric: "f1", folds: { kind: "none" }, models },
      { files: { "a.csv": `level,soil,y\n${Array.from({ length: 300 }, row).join("")}` } },
    );
    const [found, wanted] = [await submitted(target, one, ["--split", await one.exported("split")]), await one.report()];
    expect([wanted.positive, wanted.classes.length, wanted.features]).toEqual(["alarm", 2, ["level", "soil"]]);
    expect(reportDifferences(found, wanted, () => (target === "pyspark" ? 0.01 : 1e-5))).toEqual([]);
  });
}

/** Sales by weekday, by one of 120 shops, by a price and by a word of the remark. */
function sales(models, more) {
  const [random, words] = [seededRandom(6), ["the", "for", "you", "now", "call", "me", "today"]];
  const row = (_, day) => {
    const [shop, price, isGood] = [Math.floor(random() * 120), random(), random() < 0.5];
    const remark = [...Array.from({ length: 5 }, () => words[Math.floor(random() * 7)]), isGood ? "good" : "poor"].join(" ");
    const date = new Date(Date.UTC(2020, 0, 1 + day)).toISOString().slice(0, 10);
    return `${date},s${shop},${price},${remark},${5 + 4 * (day % 7 === 3) + (shop % 3) + Math.sin(6 * price) + 2 * isGood + random()}\n`;
  };
  const files = { "a.csv": `day,shop,price,remark,y\n${Array.from({ length: 1500 }, row).join("")}` };
  return saved({ version: 2, sources: [{ files: ["a.csv"] }], target: "y", folds: { kind: "none" }, models, ...more }, { files });
}

for (const target of TARGETS) {
  test(`${target}: a date's parts give Kernelwood's equation`, { tag: target === "pyspark" ? "@full" : [] }, async () => {
    const one = await sales([{ kind: "linear", features: ["day", "price"] }], { queries: [{ day: "2021-03-06", price: 0.5 }] });
    const [found, wanted] = [await submitted(target, one, ["--split", await one.exported("split")]), await one.report()];
    expect(reportDifferences(found, wanted, () => 1e-5)).toEqual([]);
    expect(Object.keys(found.models[1].coefficients)).toContain("day (weekday)=6");
  });
}

test("sklearn: plain kernel ridge and a log target give Kernelwood's scores", async () => {
  const plain = (kernel) => ({ name: kernel, kind: "kernel_ridge", params: { kernel, rounds: 0, width: 2, lambda: 0.1 } });
  const logged = { kind: "linear", params: { target_scale: "log" } };
  const one = await sales([plain("laplace"), plain("gaussian"), logged], { features: ["day", "price"], date_parts: false });
  const [found, wanted] = [await submitted("sklearn", one, ["--split", await one.exported("split")]), await one.report()];
  expect(reportDifferences(found, wanted, () => 1e-6)).toEqual([]);
});

test("sklearn: the defaults, a network and a blend's members come near Kernelwood's scores, with levels and text", async () => {
  const models = [{ kind: "linear" }, { kind: "boosting" }, { kind: "neural" }, { kind: "auto", params: { max_members: 2 } }];
  const one = await sales(models);
  const [found, wanted] = [await submitted("sklearn", one, ["--split", await one.exported("split")]), await one.report()];
  for (const place of [1, 2, 3]) expect(found.models[place].test.rmse / wanted.models[place].test.rmse).toBeLessThan(1.25);
  const blended = wanted.models[4].members.filter(({ weight }) => weight > 0);
  expect(found.models.slice(4).map(({ name }) => name)).toEqual(blended.map(({ name }) => `auto: ${name}`));
  expect(readFileSync(await one.exported("sklearn"), "utf8")).toContain("does not search or blend");
});

test("the notebook runs in Jupyter, and prints the script's report", async () => {
  const one = await awkwardNames();
  const path = await one.exported("notebook");
  await output("jupyter", ["execute", "--inplace", path], { cwd: one.folder });
  const printed = JSON.parse(readFileSync(path, "utf8"))
    .cells.at(-2)
    .outputs.flatMap(({ text }) => text)
    .join("");
  expect(JSON.parse(printed)).toEqual(await submitted("sklearn", one));
  expect(existsSync(join(one.folder, "escaped"))).toBe(false);
});

test("a script stops at a split file of other rows, and at a cell of another type", async () => {
  const csv = makeCsv({ rows: 50 });
  const one = await saved(housesRecipe({ models: [{ kind: "linear" }] }), { files: { "houses.csv": csv } });
  const [script, split] = [await one.exported("sklearn"), await one.exported("split")];
  writeFileSync(join(one.folder, "houses.csv"), makeCsv({ rows: 40 }));
  await expect(output("python", [script, one.data, "--split", split])).rejects.toThrow("lists 50 rows, and 40 of them");
  writeFileSync(join(one.folder, "houses.csv"), `${csv}12 m2,1,1,north,100\n`);
  await expect(output("python", [script, one.data])).rejects.toThrow(/not the number .*: 12 m2/);
});

test("sklearn: a tiny table with a rare class and few columns gives Kernelwood's scores", async () => {
  const files = { "a.csv": "a,b,y,rare\n1,0,0,p\n20,0,5,p\n2,1,100,p\n3,1,101,p\n4.5,1,103,p\n19,1,107,q\n" };
  const tiny = (changes) => ({
    version: 2,
    sources: [{ files: ["a.csv"] }],
    features: ["a", "b"],
    split: { kind: "none" },
    ...changes,
  });
  const models = [
    { kind: "tree", params: { max_depth: 2 } },
    { kind: "knn", params: { k: 9 } },
    { kind: "linear", params: { pca: 3, lambda: 0.1 } },
  ];
  const ofClasses = [models[2], { kind: "naive_bayes", params: { class_weight: "balanced" } }];
  const cases = [
    await saved(
      tiny({
        target: "y",
        models,
        folds: { kind: "none" },
        queries: [
          { a: 2, b: 0 },
          { a: null, b: 0 },
        ],
      }),
      { files },
    ),
    await saved(tiny({ target: "rare", models: ofClasses, folds: { kind: "random", count: 2 } }), { files }),
  ];
  for (const [place, found] of (await driven("sklearn", "same rows", cases)).entries()) {
    expect(reportDifferences(found, await cases[place].report(), () => 1e-6)).toEqual([]);
  }
});

/** Simulated readings, with a number and two kinds of class to predict. */
function readings() {
  const random = seededRandom(5);
  const lines = ["station,latitude,longitude,day,clock,wind,soil,warmth,is_warm,band"];
  for (let row = 0; row < 900; row++) {
    const [station, day, hour, wind] = [row % 12, Math.floor(row / 3), Math.floor(24 * random()), 10 * random()];
    const soil = Math.floor(3 * random());
    const warmth = 8 * Math.sin(day / 58) - 3 * Math.cos(hour / 3.82) - station / 2 - wind / 2 + soil + 6 * random();
    const when = [
      new Date(Date.UTC(2020, 0, 1 + day)).toISOString().slice(0, 10),
      `${String(hour).padStart(2, "0")}:00:00`,
    ];
    const labels = [warmth.toFixed(2), warmth > 2, warmth < -3 ? "cold" : warmth < 4 ? "mild" : "warm"];
    const gappy = random() < 0.03 ? "" : wind.toFixed(2);
    lines.push([
      station,
      55 + station / 2,
      12 + ((station * 5) % 7),
      ...when,
      gappy,
      ["clay", "peat", "sand"][soil],
      ...labels,
    ]);
  }
  return { "readings.csv": `${lines.join("\n")}\n` };
}

function ofReadings(changes) {
  const features = ["latitude", "longitude", "day", "clock", "wind", "soil"];
  const recipe = { version: 2, sources: [{ files: ["readings.csv"] }], target: "warmth", features };
  return saved({ ...recipe, folds: { kind: "none" }, ...changes }, { files: readings() });
}

const TERMS = [
  { kind: "distance", latitude: "latitude", longitude: "longitude", width: 150 },
  { kind: "date", column: "day", width: 20 },
  { kind: "hour", column: "clock", width: 3 },
  { kind: "number", column: "wind", width: 4 },
];
const WHOLE = ["latitude", "longitude", "day", "clock"];
const QUERIES = [
  { latitude: 57, longitude: 14, day: "2020-06-01", clock: "24:00:00", wind: 3, soil: "peat" },
  { latitude: -60, longitude: 170, day: "2020-03-01", clock: null, wind: null, soil: "sand" },
  { latitude: 57, longitude: 14, day: "2019-01-01", clock: "12:00:00", wind: 3, soil: "clay" },
];

/** Each with its tolerance in Spark and in scikit-learn. `undefined` is for a model that is known to differ. */
const MODELS = [
  [{ kind: "linear", params: { lambda: 0.1, l1_ratio: 0.5 } }, 0.01, 1e-5],
  [{ kind: "linear", params: { lambda: 0.01, class_weight: "balanced" } }, 0.01, 1e-6],
  [{ kind: "linear", params: { lambda: 0.01, degree: 2, scale: "standard" } }, 0.01, 1e-6],
  [{ kind: "linear", params: { lambda: 0.01, pca: 3, scale: "minmax" } }, 0.01, 1e-6],
  [{ kind: "tree", params: { max_depth: 3, max_bins: 32 }, features: WHOLE }, 1e-6, 1e-6],
  // With 100 trees, the accuracy on these few test rows moves by 5 % from seed to seed.
  [{ kind: "forest", params: { trees: 500, max_depth: 6 } }, 0.03, 0.03],
  [{ kind: "boosting", params: { trees: 10, max_leaves: 8 } }, undefined, 0.03],
  [{ kind: "kernel", params: { terms: TERMS } }, 1e-6, 1e-6],
  [{ kind: "kernel", params: { terms: TERMS, combine: "sum", past_only: true } }, 1e-6, 1e-6],
  [{ kind: "kernel", params: { class_weight: "balanced" }, features: [...WHOLE, "wind"] }, 1e-6, 1e-6],
  [{ kind: "knn" }, undefined, 1e-6],
  [{ kind: "svm" }, undefined, 0.01],
];

for (const [place, target] of TARGETS.entries()) {
  for (const column of ["warmth", "is_warm", "band"]) {
    test(`${target}: every kind of model predicts ${column} as Kernelwood's does`, { tag: "@full" }, async () => {
      const ofTask =
        column === "warmth"
          ? [{ kind: "boosting", params: { trees: 4, max_depth: 3, spark_style: true }, features: WHOLE }, 0.03, 0.03]
          : [{ kind: "naive_bayes" }, 1e-6, 1e-6];
      const all = [...MODELS, ofTask].map(([model, ...shares], at) => ({
        model: { ...model, name: `${model.kind} ${at}` },
        share: shares[place],
      }));
      if (column === "warmth") for (const { model } of all) model.params = { ...model.params, class_weight: "none" };
      const one = await ofReadings({ target: column, models: all.map(({ model }) => model), queries: QUERIES });
      const [found] = await driven(target, "same rows", [one]);
      const tolerance = ({ name }) => (name === "baseline" ? 1e-9 : all.find(({ model }) => model.name === name).share);
      expect(reportDifferences(found, await one.report(), tolerance)).toEqual([]);
      const leftOut = all.filter(({ model }) => !found.models.some(({ name }) => name === model.name));
      const notes = found.notices.map(({ message }) => message).join();
      for (const { model } of leftOut) expect(notes).toContain(`${model.name}" is left out`);
    });
  }

  test(`${target}: every kind of split and folds runs, alone and from the split file`, { tag: "@full" }, async () => {
    const models = [{ kind: "linear", grid: { lambda: [0.01, 1] }, features: WHOLE }];
    const sample = [
      { op: "filter", sql: "station <> 4" },
      { op: "sample", rows: 500 },
    ];
    const divisions = [
      {
        split: { kind: "column", column: "station", test_values: [1, "2"] },
        folds: { kind: "column", column: "soil" },
      },
      { split: { kind: "spark", weights: [1, 1, 2], test_part: 1 }, seed: -7 },
      { split: { kind: "group", column: "day", test: 0.25 }, folds: { kind: "group", column: "station", count: 3 } },
      { split: { kind: "time", column: "day", test: 0.25 }, folds: { kind: "time", column: "day", count: 3 } },
      { split: { kind: "random", test: 0.25 }, folds: { kind: "random", count: 2 }, steps: sample },
    ];
    const cases = await Promise.all(divisions.map((it) => ofReadings({ models: it.folds ? models : [], date_parts: false, ...it })));
    const [alone, listed] = [await driven(target, "report", cases), await driven(target, "same rows", cases)];
    for (const [at, one] of cases.entries()) {
      const wanted = await one.report();
      expect.soft(reportDifferences(listed[at], wanted, () => 1e-6)).toEqual([]);
      if (at < 2) expect.soft(reportDifferences(alone[at], wanted, () => 1e-6)).toEqual([]);
      expect(alone[at].error).toBeUndefined();
      expect(alone[at].rows.used).toBe(wanted.rows.used);
      expect(Math.abs(alone[at].rows.test / wanted.rows.test - 1)).toBeLessThan(0.25);
      expect(alone[at].models[0].cv?.folds.length).toBe(wanted.models[0].cv?.folds.length);
    }
  });
}
