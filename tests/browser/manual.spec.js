// Runs the commands, recipes and programs of the README and the docs, on simulated files with the names that they use.

import { execFile } from "node:child_process";
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { promisify } from "node:util";

import { ROOT } from "../../scripts/site/files.js";
import { csvFile, makeCsv } from "../support/data.js";
import { openApi } from "../support/engine.js";
import { expect, test } from "../support/fixtures.js";
import { EXAMPLES, examples } from "../support/manual.js";
import { PROGRAM, kernelwoodText } from "../support/native.js";
import { islandReadings, readingsCsv } from "../support/predict.js";
import { tableOf } from "../support/results.js";

const PLANT = makeCsv({ rows: 200 }).replace("price", "PE");
const [PLANT_RECIPE, QUERIES] = examples("docs/recipe.md", "json");
const BIRDS = tableOf("id,x,seen", 60, (row) => [row + 1, row % 7, Number(row % 7 > 3)]);
const recipeOf = (file, target, more) => ({ version: 2, sources: [{ files: [file] }], target, ...more });
const FILES = {
  "plant.csv": PLANT,
  "data/plant.csv": PLANT,
  "new.csv": makeCsv({ rows: 5, seed: 2 }),
  "recipe.json": PLANT_RECIPE,
  "penguins.json": examples("docs/getting-started.md", "json")[0],
  "birds.csv": BIRDS,
  "train.csv": BIRDS,
  "test.csv": "id,x\n61,5\n",
  "sample_submission.csv": "id,seen\n61,0\n",
  "forecast.json": examples("docs/forecasts.md", "json")[0],
  "customers.csv": tableOf("calls,accounts,left", 200, (row) => [row % 10, 1 + (row % 3), (row * 7) % 11 < row % 10 ? "yes" : "no"]),
  "birds.json": JSON.stringify(recipeOf("birds.csv", "seen")),
  "unlabelled.csv.bz2": BIRDS,
  "readings.csv": tableOf("station,celsius", 20, (row) => [row % 2, row]),
  "stations.csv": "station,name\n0,Lund\n1,Ystad\n",
  "bare.csv": tableOf("01,2024-01-01,-999", 30, (row) => [`0${row % 3}`, `2024-02-${10 + (row % 9)}`, row % 11]),
  "days.csv": "day,n\n01/02/2021,1\n03/04/2021,2\n",
  "islands.csv": readingsCsv(islandReadings(300)),
  "weather.csv": tableOf("STATION,DATE,WND,y", 60, (row) => [row % 2, `2003-0${1 + (row % 2)}-11`, `"${row % 5 ? row : 999},1,N,00${row}"`, row % 13]),
  "places.csv": "STATION,height\n0,10\n1,20\n",
};

/** Commands that this file can't run, and what does. */
const RUN_ELSEWHERE = [
  [/^(\.\/dev test|npm ci|npx playwright test )/, "this very run"],
  [/^(KERNELWOOD_PUBLIC_URL=\S+ )?\.\/dev build/, "this run's build; links.spec.js gives it an address"],
  [/^\.\/dev serve/, "tests/export/commands.spec.js"],
  [/^spark-submit /, "tests/export/commands.spec.js"],
  [/^(npm install PATH|python3 -m http\.server)/, "tests/export/packages.spec.js"],
  [/cargo[ -]fuzz|fuzz\/corpus/, "nothing, since it takes minutes and a tool of its own"],
];

function stocked() {
  for (const [name, text] of Object.entries(FILES)) {
    mkdirSync(dirname(test.info().outputPath(name)), { recursive: true });
    writeFileSync(test.info().outputPath(name), text);
  }
  mkdirSync(test.info().outputPath("target"));
  symlinkSync(dirname(PROGRAM), test.info().outputPath("target/release"));
  return test.info().outputPath();
}

function bash(script, cwd) {
  const env = { ...process.env, PATH: dirname(PROGRAM) + delimiter + process.env.PATH };
  return promisify(execFile)("bash", ["-euo", "pipefail", "-c", script], { cwd, env });
}

for (const { page, text } of EXAMPLES.filter(({ language }) => language === "sh")) {
  const lines = text.split("\n").filter((line) => !RUN_ELSEWHERE.some(([pattern]) => pattern.test(line)));
  if (lines.length === 0) continue;
  test(`${page}: ${lines[0]}`, async () => {
    const folder = stocked();
    for (const line of lines) {
      // A benchmark takes an hour, so only its arguments are checked.
      if (line.startsWith("./dev bench")) await bash(line.replace("./dev bench", "node tests/bench/options.js"), ROOT);
      else {
        const { stdout } = await bash(line, folder);
        const [, file] = line.match(/ > (\S+)/) ?? [];
        expect(file ? readFileSync(join(folder, file), "utf8") : stdout, line).toMatch(/\w/);
      }
    }
  });
}

const keys = (text) => JSON.parse(`{${text}}`);
const islands = (more) => recipeOf("islands.csv", "celsius", more);
const whole = (text) => JSON.parse(text);
/** For each JSON block of a page, the recipe that it is a part of. */
const RECIPES = {
  "docs/getting-started.md": [whole],
  "docs/acting.md": [whole],
  "docs/forecasts.md": [whole],
  "docs/recipe.md": [whole, () => islands({ features: ["latitude", "longitude", "date", "time"], ...keys(QUERIES) })],
  "docs/kernels.md": [(text) => islands({ models: [whole(text)] })],
  "docs/best-model.md": [(text) => recipeOf("plant.csv", "PE", { models: [whole(text)] })],
  "docs/splits.md": [(text) => islands(keys(text))],
  "docs/reading.md": [undefined, (text) => ({ version: 2, sources: [{ ...whole(text), files: ["bare.csv"] }], target: "celsius" })],
  "docs/steps.md": [
    (text) => ({ version: 2, sources: [{ files: ["weather.csv"] }, { name: "stations", files: ["places.csv"] }], target: "y", ...keys(text) }),
  ],
};

for (const [page, makers] of Object.entries(RECIPES)) {
  test(`${page}: its recipes run`, async () => {
    const path = join(stocked(), "example.json");
    for (const [place, text] of examples(page, "json").entries()) {
      if (!makers[place]) continue;
      writeFileSync(path, JSON.stringify(makers[place](text)));
      const { models, queries = [] } = JSON.parse(await kernelwoodText(["run", path, "--json"]));
      expect(models.at(-1).test.rmse ?? models.at(-1).test.cost).toBeGreaterThan(0);
      expect(models.at(-1).predictions).toEqual(queries.map(() => expect.any(Number)));
    }
  });
}

test("docs/reading.md: a notice looks as it says", async () => {
  const { notices } = JSON.parse(await kernelwoodText(["inspect", join(stocked(), "days.csv"), "--json"]));
  const shown = whole(examples("docs/reading.md", "json")[0]);
  expect(notices).toContainEqual({ ...shown, message: expect.stringContaining(shown.message.replace(" …", "")) });
});

test("docs/lessons.md: the lesson gets its numbers", async () => {
  writeFileSync(test.info().outputPath("lesson.md"), examples("docs/lessons.md", "markdown")[0]);
  expect(await kernelwoodText(["lesson", test.info().outputPath("lesson.md")])).toMatch(/It is off by \d+ g on \d+ new penguins\./);
});

test("docs/javascript.md: the program trains", async ({ page, server }) => {
  server.pages["example.js"] = examples("docs/javascript.md", "js")[0];
  await openApi(page, server.url, [csvFile("houses.csv", makeCsv())]);
  const table = await page.evaluate(async () => {
    let printed;
    console.table = (rows) => (printed = rows);
    await import("./example.js");
    return printed;
  });
  expect(table).toEqual(["baseline", "linear", "forest", "boosting"].map((name) => ({ name, rmse: expect.any(Number) })));
});

test("docs/development.md: the browser test passes", async ({ page }) => {
  const program = examples("docs/development.md", "js")[0].replace(/^import .*/gm, "");
  const run = new Function("test", "expect", "csvFile", "makeCsv", `return ${program.trim()}`);
  await run((_, body) => body({ page }), expect, csvFile, makeCsv);
  await expect(page).toHaveURL(/#\/results/);
});

test("no example is passed over", () => {
  const tested = [
    ...Object.entries(RECIPES).flatMap(([page, makers]) => makers.map(() => `${page} json`)),
    ...["docs/lessons.md markdown", "docs/javascript.md js", "docs/development.md js", "docs/embedding.md html"],
  ];
  const all = EXAMPLES.filter(({ language }) => language !== "sh").map(({ page, language }) => `${page} ${language}`);
  expect(all.sort()).toEqual(tested.sort());
});
