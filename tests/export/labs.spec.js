// The five course labs, as scripts on the real files.

import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";

import { expect, test } from "@playwright/test";

import { sharedPath } from "../support/data.js";
import { unmetChecks } from "../support/expected.js";
import { environment, output, reportDifferences, saved, submitted } from "../support/exporting.js";

const LABS = ["power-plant", "temperature-linkoping", "temperature-vadstena", "sea-level-pressure", "bird-sightings"];
const labFile = (name) => JSON.parse(readFileSync(sharedPath(`labs/${name}.json`), "utf8"));
const labOf = (name) => saved(labFile(name), { data: sharedPath("data") });

test.skip(!sharedPath("labs"), "The labs' files are not here.");

for (const name of LABS) {
  test(`${name} gives the expected numbers on Spark`, { tag: "@full" }, async () => {
    const report = await submitted("pyspark", await labOf(name), [], ["--master", "local[2]", "--driver-memory", "4g"]);
    expect(unmetChecks(report, labFile(`${name}.expected`).checks)).toEqual([]);
  });

  test(`${name} gives Kernelwood's numbers in scikit-learn`, { tag: "@full" }, async () => {
    const lab = await labOf(name);
    const report = await submitted("sklearn", lab, ["--split", await lab.exported("split")]);
    const tolerance = ({ kind, params }) => {
      if (["baseline", "linear", "kernel"].includes(kind)) return 1e-6;
      return kind === "forest" && params.trees === 3 ? undefined : 0.03;
    };
    expect(reportDifferences(report, await lab.report(), tolerance)).toEqual([]);
  });
}

// Three trees are so few that Kernelwood differs from itself by over 3 % from one seed to the next.
test("Vadstena's forest agrees in scikit-learn, in the mean over seeds", { tag: "@full" }, async () => {
  const recipe = labFile("temperature-vadstena");
  const forest = recipe.models.find(({ kind }) => kind === "forest");
  const models = Array.from({ length: 40 }, (_, seed) => ({ ...forest, name: `seed ${seed}`, seed }));
  const lab = await saved({ ...recipe, models }, { data: sharedPath("data") });
  const errors = (report) => report.models.slice(1).map(({ train }) => train.rmse);
  const [own, found] = [errors(await lab.report()), errors(await submitted("sklearn", lab))];
  const sum = (values) => values.reduce((total, value) => total + value);
  expect(Math.max(...own) / Math.min(...own)).toBeGreaterThan(1.06);
  expect(Math.abs(sum(found) / sum(own) - 1)).toBeLessThan(0.03);
});

test("a kernel lab runs on a master with two worker processes", { tag: "@full" }, async () => {
  const lab = await labOf("temperature-linkoping");
  const home = (await output("python", ["-c", "import pyspark; print(pyspark.__path__[0])"])).trim();
  const env = environment({
    SPARK_HOME: home,
    SPARK_MASTER_OPTS: "-Dspark.master.rest.enabled=false",
    SPARK_SCALA_VERSION: "2.13",
  });
  const daemons = [];
  async function start(role, args, sign) {
    const ports = ["--host", "127.0.0.1", "--port", "0", "--webui-port", "0"];
    const daemon = {
      log: "",
      process: spawn(`${home}/bin/spark-class`, [`org.apache.spark.deploy.${role}`, ...ports, ...args], { env }),
    };
    daemons.push(daemon);
    for (const stream of [daemon.process.stdout, daemon.process.stderr])
      stream.on("data", (text) => (daemon.log += text));
    await expect.poll(() => daemon.log, { timeout: 120_000 }).toMatch(sign);
    return daemon;
  }
  try {
    const [master] = (await start("master.Master", [], /spark:\/\/[\d.:]+\s/)).log.match(/spark:\/\/[\d.:]+/);
    const worker = (name) =>
      start("worker.Worker", ["-c", "1", "-m", "1g", "-d", `${lab.folder}/${name}`, master], /Successfully registered/);
    const workers = await Promise.all(["first", "second"].map(worker));
    const settings = ["spark.scheduler.minRegisteredResourcesRatio=1", "spark.cores.max=2"];
    const report = await submitted(
      "pyspark",
      lab,
      [],
      ["--master", master, ...settings.flatMap((it) => ["--conf", it])],
    );
    expect(unmetChecks(report, labFile("temperature-linkoping.expected").checks)).toEqual([]);
    expect(workers.filter(({ log }) => log.includes("Asked to launch executor"))).toHaveLength(2);
    for (const name of ["first", "second"]) {
      expect(await output("grep", ["-rl", "Finished task", `${lab.folder}/${name}`])).toContain("stderr");
    }
  } finally {
    daemons.forEach((daemon) => daemon.process.kill());
  }
});
