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
  const summarise = ([name, results]) => {
    const times = results.map(({ seconds }) => seconds);
    return [name, { ...results[0], name, times, seconds: median(times) }];
  };
  return Object.fromEntries([...runs].map(summarise));
}

/** Each of `references` gets a column of the ratios to its time. */
export function printTable(results, references) {
  const all = Object.values(results);
  const columns = [
    ["", ({ name }) => name],
    ["Median, s", ({ seconds }) => seconds.toFixed(2)],
    ["Range, s", ({ times }) => `${Math.min(...times).toFixed(2)}–${Math.max(...times).toFixed(2)}`],
    ["Runs", ({ times }) => String(times.length)],
    ...references.map((name) => [`Time ÷ ${name}'s`, ({ seconds }) => (seconds / results[name].seconds).toFixed(2)]),
    ...(all[0].rmse === undefined ? [] : [["Test RMSE", ({ rmse }) => rmse.toFixed(4)]]),
  ].map(([title, cell]) => {
    const cells = all.map(cell);
    const width = Math.max(title.length, ...cells.map(({ length }) => length));
    return [title, "-".repeat(width), ...cells].map((text) => (title ? text.padStart(width) : text.padEnd(width)));
  });
  for (const line of columns[0].keys()) console.log(`| ${columns.map((column) => column[line]).join(" | ")} |`);
}
