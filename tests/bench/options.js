// The benchmark's arguments. As a program it only checks them, so that a slip is caught before the long build.

import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";

const PARTS = ["boosting", "forest", "reading", "newcomer", "slider", "accuracy"];

const USAGE = `Usage: ./dev bench [PART]... [--repeat N] [--threads N] [--scale X]

  boosting     100 trees of 31 leaves on 1,000,000 × 28, beside LightGBM and scikit-learn
  forest       70 trees of depth 12 on 500,000 × 14, beside the same
  reading      The boosting table's CSV, beside pandas
  newcomer     From choosing the power plant's file to its finished results, on the site
  slider       From a move of a kernel's slider to the redrawn curve, on 114,950 readings, beside NumPy
  accuracy     The default models' scores on five classic tables, beside LightGBM's and scikit-learn's

  --repeat N   Runs of each contender (3)
  --threads N  Threads for each contender (2)
  --scale X    Multiplies the rows; 0.02 checks that the benchmark works (1)`;

function parse() {
  const number = (fallback) => ({ type: "string", default: fallback });
  const options = { repeat: number("3"), threads: number("2"), scale: number("1"), help: { type: "boolean" } };
  const { values, positionals } = parseArgs({ options, allowPositionals: true });
  const unknown = positionals.find((part) => !PARTS.includes(part));
  if (unknown !== undefined) throw new Error(`There is no part "${unknown}".`);
  const [repeat, threads, scale] = [values.repeat, values.threads, values.scale].map(Number);
  if (![repeat, threads].every((count) => Number.isInteger(count) && count > 0)) {
    throw new Error("--repeat and --threads take a whole number, 1 or more.");
  }
  if (!(scale >= 0.001 && scale <= 100)) throw new Error("--scale takes a number from 0.001 to 100.");
  return { parts: positionals.length > 0 ? positionals : PARTS, repeat, threads, scale, help: values.help };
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
