// Runs contenders in turn, and prints their medians as a Markdown table.

/** A run this long varies little, and repeating it would take most of the benchmark's time. */
const LONGEST_REPEATED_SECONDS = 30;

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/**
 * `contenders` maps a name to a function that gives `{ seconds }` and whatever else it measured.
 * They take turns, so that a slow spell of the machine falls on all of them.
 */
export async function race(contenders, repeat) {
  const runs = new Map(Object.keys(contenders).map((name) => [name, []]));
  for (let round = 1; round <= repeat; round++) {
    for (const [name, results] of runs) {
      if (results[0]?.seconds > LONGEST_REPEATED_SECONDS) continue;
      results.push(await contenders[name]());
      console.error(`  ${round}/${repeat} ${name}: ${results.at(-1).seconds.toFixed(2)} s`);
    }
  }
  const digests = new Set([...runs.values()].flat().flatMap(({ digest }) => digest ?? []));
  if (digests.size > 1) throw new Error(`The runs' digests differ: ${[...digests].join(", ")}.`);
  const summarise = ([name, results]) => {
    const [times, peak] = [results.map(({ seconds }) => seconds), Math.max(...results.map(({ peak }) => peak ?? NaN))];
    return [name, { ...results[0], name, times, seconds: median(times), peak, runs: results }];
  };
  return Object.fromEntries([...runs].map(summarise));
}

export const count = (number) => number.toLocaleString("en");
export const megabytes = (bytes) => (Number.isFinite(bytes) ? count(Math.round(bytes / 1e6)) : "–");

export function printHeading(title, text) {
  console.log(`\n## ${title}\n\n${text}\n`);
}

/** The first row is the header. */
export function printRows([header, ...rows]) {
  const rule = header.map((_, index) => (index > 0 ? "---:" : "---"));
  for (const row of [header, rule, ...rows]) console.log(`| ${row.join(" | ")} |`);
}

/** Each of `references` gets a column of the ratios to its time. `errorName` says what `error` is. */
export function printTable(results, references, errorName) {
  const all = Object.values(results);
  const range = (times) => `${Math.min(...times).toFixed(2)}–${Math.max(...times).toFixed(2)}`;
  const ratio = (value) => (value < 0.1 ? value.toPrecision(2) : value.toFixed(2));
  const columns = [
    ["", ({ name }) => name],
    ["Median, s", ({ seconds }) => seconds.toFixed(2)],
    ["Range, s", ({ times }) => (times.length > 1 ? range(times) : "one run")],
    ...references.map((name) => [`÷ ${name}`, ({ seconds }) => ratio(seconds / results[name].seconds)]),
    ...(errorName ? [[errorName, ({ error }) => error.toFixed(4)]] : []),
    ["Peak, MB", ({ peak }) => megabytes(peak)],
  ];
  printRows([columns.map(([title]) => title), ...all.map((result) => columns.map(([, cell]) => cell(result)))]);
}
