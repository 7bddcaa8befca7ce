// The `cancel` part: how long cancelled work goes on, in each stage of the large jobs.

import { withEngine } from "../contenders.js";
import { BOOSTING, FOREST, birdsJob, readingsJob, tableJob } from "../data.js";
import { median, printHeading, printRows } from "../race.js";

/**
 * Runs in the page. Finished stages are kept, so a run that is cancelled later and later gets through in the end, and is
 * stopped at moments all over each stage. A new file's turn comes only when the cancelled work has ended.
 */
async function cancelAgainAndAgain(recipe) {
  const [SHORTEST_MS, GROWTH] = [150, 3];
  const [waits, seen] = [{}, new Set()];
  for (let delay = SHORTEST_MS; ; ) {
    const [stop, before] = [new AbortController(), seen.size];
    let current = "starting";
    const onProgress = ({ stage, subject }) => {
      current = stage === "training" ? subject : stage;
      seen.add(`${stage} ${subject}`);
    };
    const timer = setTimeout(() => stop.abort(), delay);
    const { code, text } = await globalThis.failureOf(globalThis.engine.run(recipe, globalThis.files, { signal: stop.signal, onProgress }));
    clearTimeout(timer);
    if (code === "did not fail") return { waits };
    if (code !== "cancelled") throw new Error(text);
    const since = performance.now();
    await globalThis.engine.inspect(new File(["a,b\n1,2\n"], "next.csv"));
    (waits[current] ??= []).push(performance.now() - since);
    delay = seen.size > before ? SHORTEST_MS : delay * GROWTH;
  }
}

export async function cancel({ threads }) {
  const jobs = {
    Vadstena: readingsJob(["kernel", "forest", "boosting"]),
    "Vadstena's boosting alone": readingsJob(["boosting"]),
    Birds: birdsJob(),
    Boosting: tableJob({ ...BOOSTING, task: "classification" }),
    Forest: tableJob(FOREST),
  };
  const rows = [["", "Cancels", "Median, ms", "Worst, ms", "In"]];
  for (const [name, { recipe, files }] of Object.entries(jobs)) {
    const { waits } = await withEngine(files, threads, cancelAgainAndAgain, recipe);
    Object.entries(waits).forEach(([stage, times]) => console.error(`  ${name}, ${stage}: ${times.map(Math.round).join(" ")} ms`));
    const all = Object.values(waits).flat();
    const worst = Math.max(0, ...all);
    const stage = Object.keys(waits).find((stage) => waits[stage].includes(worst));
    rows.push([name, all.length, median(all).toFixed(0), worst.toFixed(0), stage]);
  }
  printHeading("Cancelling", "In Chromium, from the cancel until the engine has answered its next request.");
  printRows(rows);
}
