// Exports recipes with the command line, and runs the scripts with the Python that ./dev test installs.

import { execFile } from "node:child_process";
import { mkdir, writeFile } from "node:fs/promises";
import { delimiter, join } from "node:path";

import { test } from "@playwright/test";

import { ROOT } from "../../scripts/site/files.js";
import { kernelwood, kernelwoodText } from "./native.js";

export const TARGETS = ["pyspark", "sklearn"];

/** In which the scripts' Python comes first, and Spark stays on loopback. */
export function environment(more) {
  const venv = process.env.KERNELWOOD_EXPORT_VENV;
  if (!venv) throw new Error("KERNELWOOD_EXPORT_VENV is not set. Run ./dev test export.");
  const PATH = join(venv, "bin") + delimiter + process.env.PATH;
  return { ...process.env, PATH, PYSPARK_PYTHON: join(venv, "bin/python"), SPARK_LOCAL_IP: "127.0.0.1", ...more };
}

/** Gives what a program prints, or rejects with what it said on standard error. */
export function output(program, args, { input = "", env, ...options } = {}) {
  const settings = { maxBuffer: 1 << 28, env: environment(env), ...options };
  return new Promise((resolve, reject) => {
    const done = (error, stdout, stderr) =>
      error ? reject(new Error(`${program} failed: ${stdout.slice(-2000)}\n${stderr.slice(-4000)}`)) : resolve(stdout);
    execFile(program, args, settings, done).stdin.end(input);
  });
}

/** Spark's 200 partitions would take most of a small table's time. */
const SMALL_SPARK = [
  "spark.sql.shuffle.partitions=2",
  "spark.ui.enabled=false",
  "spark.driver.host=127.0.0.1",
].flatMap((it) => ["--conf", it]);

let folders = 0;

/** Saves a recipe in a new folder. Its data is `files`, or else in `data`. */
export async function saved(recipe, { files = {}, data } = {}) {
  const folder = test.info().outputPath(`case-${++folders}`);
  await mkdir(folder, { recursive: true });
  const path = join(folder, "recipe.json");
  await writeFile(path, JSON.stringify(recipe));
  for (const [name, content] of Object.entries(files)) await writeFile(join(folder, name), content);
  const where = [path, "--data", data ?? folder];
  return {
    data: data ?? folder,
    folder,
    report: () => kernelwood(["run", ...where], 2),
    /** Gives the path of the script, the notebook or the split file. */
    async exported(form) {
      const file = join(folder, { split: "split.csv", notebook: "recipe.ipynb" }[form] ?? `to_${form}.py`);
      await writeFile(file, await kernelwoodText(["export", ...where, "--to", form]));
      return file;
    },
    /** The prepared table, as `{ columns, rows }` of text, with "" for a gap. */
    async table() {
      const csv = await kernelwoodText(["sql", "SELECT * FROM prepared", ...where]);
      const rows = [[]];
      for (const [, quoted, bare, end] of csv.matchAll(/(?:"((?:[^"]|"")*)"|([^,\n]*))([,\n])/g)) {
        rows.at(-1).push((quoted?.replaceAll('""', '"') ?? bare).replace(/^'(?=[-=+@\t\r])/, ""));
        if (end === "\n") rows.push([]);
      }
      return { columns: rows[0], rows: rows.slice(1, -1) };
    },
  };
}

/** Runs each case's script for its prepared `table`, its `report`, or its report on the `same rows` as Kernelwood. */
export async function driven(target, wants, cases) {
  const jobs = [];
  for (const one of cases) {
    const split = wants === "same rows" ? await one.exported("split") : undefined;
    jobs.push({ script: await one.exported(target), folder: one.data, wants, split });
  }
  const env = { PYSPARK_SUBMIT_ARGS: `--master local[2] ${SMALL_SPARK.join(" ")} pyspark-shell` };
  const options = { input: JSON.stringify(jobs), env, cwd: cases[0].folder };
  return JSON.parse(await output("python", [join(ROOT, "tests/export/drive.py")], options));
}

/** Runs a script as its user would. */
export async function submitted(target, one, args = [], spark = ["--master", "local[2]"]) {
  const start = target === "pyspark" ? ["spark-submit", ...spark, ...SMALL_SPARK] : ["python"];
  const all = [...start.slice(1), await one.exported(target), one.data, ...args];
  return JSON.parse(await output(start[0], all, { cwd: one.folder }));
}

/** Describes the cells in which a script's table is not Kernelwood's. */
export function tableDifferences(found, wanted) {
  if (found.error) return [found.error];
  if (found.rows.length !== wanted.rows.length) return [`${found.rows.length} rows, not ${wanted.rows.length}`];
  return wanted.columns.flatMap((name, place) => {
    const own = found.columns.indexOf(name);
    if (own < 0) return [`no column ${name}`];
    const isSame = (cell, text) =>
      typeof cell === "string" || cell === null || text === ""
        ? (cell ?? "") === text
        : String(cell) === text || Math.abs(cell - Number(text)) <= 1e-12 * Math.abs(cell);
    const row = wanted.rows.findIndex((cells, at) => !isSame(found.rows[at][own], cells[place]));
    return row < 0 ? [] : [`${name}, row ${row + 1}: ${found.rows[row][own]}, not ${wanted.rows[row][place]}`];
  });
}

/** Describes the numbers that differ by more than the share that `tolerance` gives for their model. */
export function reportDifferences(found, wanted, tolerance) {
  if (found.error) return [found.error];
  const differences = [];
  function compare(path, own, right, share) {
    if (right !== null && typeof right === "object") {
      for (const key of Object.keys(right)) compare(`${path}/${key}`, own?.[key], right[key], share);
    } else if (
      typeof right === "number"
        ? !(Math.abs(own - right) <= share * Math.max(Math.abs(right), 1e-3))
        : (own ?? null) !== right
    ) {
      differences.push(`${path} is ${own}, not ${right}`);
    }
  }
  compare("rows", found.rows, wanted.rows, 0);
  for (const model of wanted.models) {
    const [own, share] = [found.models.find(({ name }) => name === model.name), tolerance(model)];
    if (share === undefined) continue;
    if (share <= 1e-4) {
      const { cv, grid, train, test: tested, predictions } = model;
      compare(model.name, own, { cv, grid, train, test: tested, predictions }, share);
    } else {
      const score = (it) => ({ cv: it?.cv?.mean ?? null, score: (it?.test ?? it?.train)?.[wanted.metric] ?? null });
      compare(model.name, score(own), score(model), share);
    }
  }
  return differences;
}
