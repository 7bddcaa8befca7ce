// The benchmark's simulated files, and the labs' recipes for them.

import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync } from "node:fs";

import { PYTHON, here } from "./contenders.js";
import { readOptions } from "./options.js";

const SEED = 1;
const TEST_SHARE = 0.1;
const scaled = (rows) => Math.round(rows * readOptions().scale);

/** Gives the folder that a maker fills. It is filled once, and again if the maker changes. */
function made(name, ...args) {
  const maker = here(`make_${name}.py`);
  const version = createHash("sha256").update(readFileSync(maker)).update(args.join()).digest("hex").slice(0, 8);
  const folder = here(`../../target/bench/simulated-${name}-${args[0]}-${version}`);
  if (!existsSync(folder)) {
    console.error(`  Making ${folder}`);
    mkdirSync(`${folder}.part`, { recursive: true });
    execFileSync(PYTHON, [maker, `${folder}.part`, ...args.map(String)], { stdio: "inherit" });
    renameSync(`${folder}.part`, folder);
  }
  return folder;
}

/** Each of these gives a job: a recipe, and the paths of its files. */
export function tableJob({ rows, features, task = "regression", model }) {
  const folder = made("table", scaled(rows), features, SEED, TEST_SHARE, task);
  const recipe = {
    version: 2,
    sources: [{ files: ["table.csv"] }],
    target: "y",
    seed: SEED,
    split: { kind: "spark", weights: [TEST_SHARE, 1 - TEST_SHARE], test_part: 0 },
    folds: { kind: "none" },
    models: [model],
  };
  return { folder, recipe, files: [`${folder}/table.csv`] };
}

export const BOOSTING = {
  rows: 1_000_000,
  features: 28,
  model: {
    kind: "boosting",
    params: { trees: 100, max_leaves: 31, max_bins: 255, learning_rate: 0.1, min_leaf_rows: 20, lambda: 0, max_step: null },
  },
};
export const FOREST = {
  rows: 500_000,
  features: 14,
  model: { kind: "forest", params: { trees: 70, max_depth: 12, max_bins: 255, features_per_split: 5, min_leaf_rows: 1 } },
};

export const labRecipe = (name) => JSON.parse(readFileSync(here(`labs/${name}.json`), "utf8"));

/** The Vadstena lab with the models of these kinds, on a share of 67 million readings. */
export function readingsJob(kinds, share = 1) {
  const [folder, lab] = [made("readings", scaled(67_000_000 * share), 800, SEED), labRecipe("temperature-vadstena")];
  const recipe = { ...lab, models: lab.models.filter(({ kind }) => kinds.includes(kind)) };
  return { folder, recipe, files: lab.sources.map(({ files }) => `${folder}/${files[0]}`) };
}

export function birdsJob(share = 1) {
  const folder = made("checklists", scaled(1_700_000 * share), SEED);
  return { folder, recipe: labRecipe("bird-sightings"), files: [`${folder}/checklists.csv`] };
}
