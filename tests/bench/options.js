// The benchmark's arguments. As a program it only checks them, so that a slip is caught before the long build.

import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";

/** Each is the function of its name, in a file of the folder `parts`. */
export const PARTS = {
  boosting: { file: "peers", about: "100 trees of 31 leaves on 1,000,000 × 28, beside LightGBM, XGBoost and scikit-learn" },
  classes: { file: "peers", about: "The same with two classes" },
  forest: { file: "peers", about: "70 trees of depth 12 on 500,000 × 14, beside LightGBM, scikit-learn and Spark" },
  plant: { file: "peers", about: "The whole power plant lab, beside Spark's fitting" },
  reading: { file: "peers", about: "The boosting table's CSV, beside pandas and pyarrow" },
  kernels: { file: "large", about: "67 million readings: reading, joining, the day's curve and new queries" },
  trees: { file: "large", about: "The Vadstena lab, with its forest and boosting, on those readings" },
  birds: { file: "large", about: "1.7 million × 1,657: opened with no recipe, then the bird lab" },
  grid: { file: "growth", about: "A forest's grid of 3 × 3, beside its largest point" },
  threads: { file: "growth", about: "One thread beside more" },
  rows: { file: "growth", about: "Each stage's time and memory, beside those for a tenth of the rows" },
  fifty: { file: "growth", about: "The memory of fifty runs in a row" },
  cancel: { file: "cancel", about: "How long cancelled work goes on" },
  checks: { file: "checks", about: "What the checks add to a run's time" },
  visit: { file: "visit", about: "A first visit at 20 Mbit/s, and the size of the download" },
  lessons: { file: "lessons", about: "From a click on each lesson's card to its first chart, on a first visit" },
  newcomer: { file: "newcomer", about: "From choosing the power plant's file to its finished results, on the site" },
  slider: { file: "slider", about: "From a move of a kernel's slider to the redrawn curve, beside NumPy" },
  accuracy: { file: "accuracy", about: "Find the best model and the defaults on 28 real tables, beside CatBoost and AutoGluon" },
  search: { file: "accuracy", about: "Find the best model's time and memory, on the power plant and on 1,000,000 × 28" },
  text: { file: "accuracy", about: "Free text with the linear model, beside scikit-learn's TF-IDF" },
  intervals: { file: "acting", about: "The coverage and width of prediction intervals on real tables, beside MAPIE's" },
  costs: { file: "acting", about: "What saved models' labels cost on a churn table, beside their probabilities" },
  forecast: { file: "acting", about: "An hour's and a day's forecast of the bundled weather, beside the seasonal baseline" },
  classic: { file: "peers", about: "The default models' scores on five classic tables, beside LightGBM's and scikit-learn's" },
};

const USAGE = `Usage: ./dev bench [PART]... [--repeat N] [--threads N] [--scale X]

${Object.entries(PARTS).map(([name, { about }]) => `  ${name.padEnd(12)} ${about}`).join("\n")}

  --repeat N   Runs of each contender (3)
  --threads N  Threads for each contender (2)
  --scale X    Multiplies the rows; 0.02 checks that the benchmark works (1)`;

function parse() {
  const number = (fallback) => ({ type: "string", default: fallback });
  const options = { repeat: number("3"), threads: number("2"), scale: number("1"), help: { type: "boolean" } };
  const { values, positionals } = parseArgs({ options, allowPositionals: true });
  const unknown = positionals.find((part) => !Object.hasOwn(PARTS, part));
  if (unknown !== undefined) throw new Error(`There is no part "${unknown}".`);
  const [repeat, threads, scale] = [values.repeat, values.threads, values.scale].map(Number);
  if (![repeat, threads].every((count) => Number.isInteger(count) && count > 0)) {
    throw new Error("--repeat and --threads take a whole number, 1 or more.");
  }
  if (!(scale >= 0.001 && scale <= 100)) throw new Error("--scale takes a number from 0.001 to 100.");
  return { parts: positionals.length > 0 ? positionals : Object.keys(PARTS), repeat, threads, scale, help: values.help };
}

export function readOptions() {
  try {
    return parse();
  } catch (error) {
    console.error(`${USAGE}\n\nerror: ${error.message}`);
    process.exit(1);
  }
}

if (process.argv[1] === fileURLToPath(import.meta.url) && readOptions().help) console.log(USAGE);
