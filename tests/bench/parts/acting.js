// The parts that judge prediction intervals, thresholds and forecasts.

import { readFileSync, writeFileSync } from "node:fs";
import { basename, dirname } from "node:path";

import { sharedPath } from "../../support/data.js";
import { kernelwoodText } from "../../support/native.js";
import { here, runNatively } from "../contenders.js";
import { count, printHeading, printRows } from "../race.js";
import { geometricMean, job, leaderOf, python, written } from "./accuracy.js";

const MISS = 5;
const percent = (share) => `${(100 * share).toFixed(1)} %`;
const shares = ({ share, quarters }) => [percent(share), percent(Math.min(...quarters.map((quarter) => quarter.share)))];
const linesOf = (file) => readFileSync(file, "utf8").trim().split("\n");

export async function intervals({ threads }) {
  const tables = await written(...[sharedPath("accuracy/tables.json"), here("more_tables.json")].filter(Boolean));
  const [rows, ratios] = [[["Table", "Leader", "Covered", "Worst quarter", "MAPIE's covered", "MAPIE's worst quarter", "Width ÷ MAPIE's"]], []];
  for (const table of tables.filter(({ file, metric }) => metric === "rmse" && linesOf(file).length > 1001)) {
    const { name, coverage } = leaderOf((await runNatively(job(table), threads)).report);
    const peer = await python("mapie", table.file, table.target, threads);
    ratios.push(coverage.mean_width / peer.mean_width);
    rows.push([table.name, name, ...shares(coverage), ...shares(peer), ratios.at(-1).toFixed(3)]);
  }
  printHeading("90 % prediction intervals", `Train's leader, on the test rows. The widths' geometric mean is ${geometricMean(ratios).toFixed(3)} of MAPIE's.`);
  printRows(rows);
}

/** The test rows are in a file of their own, so that the final fit has not seen them. */
export async function costs() {
  const listing = sharedPath("accuracy/tables.json");
  printHeading("Costs", listing ? `mlc_churn's test rows, where a miss costs ${MISS} false alarms.` : "Skipped: ../shared is absent.");
  if (!listing) return;
  const { file, target } = (await written(listing)).find(({ name }) => name === "mlc_churn");
  const [[header, ...lines], folder] = [linesOf(file), dirname(file)];
  for (const part of [0, 1]) writeFileSync(`${folder}/churn-${part}.csv`, [header, ...lines.filter((line) => line.endsWith(part))].join("\n"));
  const recipe = { version: 2, sources: [{ files: ["churn-0.csv"] }], target, costs: { false_positive: 1, false_negative: MISS } };
  writeFileSync(`${folder}/churn.json`, JSON.stringify(recipe));
  const report = JSON.parse(await kernelwoodText(["run", `${folder}/churn.json`, "--save", folder, "--json"]));
  const rows = [["Saved model", "Threshold", "Its labels cost", "Cut at 1/6", "Cut at 1/2"]];
  for (const { name, threshold } of report.models.slice(1)) {
    const csv = await kernelwoodText(["predict", `${folder}/${name}.kwmodel`, `${folder}/churn-1.csv`, "--keep", target]);
    const predictions = csv.trim().split("\n").slice(1).map((line) => line.split(","));
    const cost = (isFlagged) => predictions.reduce((sum, cells) => sum + (cells[0] === "yes" ? MISS * !isFlagged(cells) : isFlagged(cells)), 0);
    const cuts = [1 / 6, 1 / 2].map((cut) => cost((cells) => cells[3] >= cut));
    rows.push([name, threshold.toFixed(3), ...[cost((cells) => ["yes", "true"].includes(cells[1])), ...cuts].map(count)]);
  }
  printRows(rows);
}

export async function forecast({ threads }) {
  const file = here("../../crate/course/data/new-york-weather-2013.csv");
  const rows = [["Hours ahead", "Seasonal baseline", "linear", "forest", "boosting", "Leader", "Its intervals cover"]];
  for (const horizon of [1, 24]) {
    const steps = [{ op: "lag", column: "temp", time: "time_hour", horizon }];
    const { report } = await runNatively({ files: [file], recipe: { version: 2, sources: [{ files: [basename(file)] }], target: "temp", steps } }, threads);
    const scores = [report.seasonal_baseline, ...report.models.slice(1)].map(({ test }) => test.rmse.toFixed(2));
    rows.push([String(horizon), ...scores, leaderOf(report).name, percent(leaderOf(report).coverage.share)]);
  }
  printHeading("Forecasts", "The test RMSE of the bundled weather's temperature, in °F, with default settings.");
  printRows(rows);
}
