// The manual's commands that need Spark or start a server. tests/browser/manual.spec.js runs the others.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { delimiter, dirname } from "node:path";

import { expect, test } from "@playwright/test";

import { ROOT } from "../../scripts/site/files.js";
import { housesRecipe, makeCsv } from "../support/data.js";
import { environment, output, saved } from "../support/exporting.js";
import { examples } from "../support/manual.js";
import { PROGRAM } from "../support/native.js";
import { started } from "../support/site.js";

test("docs/export.md: the commands give Kernelwood's score on Spark", { tag: "@full" }, async () => {
  const recipe = housesRecipe({ folds: { kind: "none" }, models: [{ kind: "linear", params: { lambda: 0.1 } }] });
  const one = await saved(recipe, { files: { "houses.csv": makeCsv({ categories: false }) } });
  const script = examples("docs/export.md", "sh")[0].replace("FOLDER", ".");
  const env = { PATH: dirname(PROGRAM) + delimiter + environment().PATH };
  const { models } = JSON.parse(await output("bash", ["-ec", script], { cwd: one.folder, env }));
  expect(models[1].test.rmse).toBeCloseTo((await one.report()).models[1].test.rmse, 5);
});

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

test("./dev serve gives the site with threads", async ({ page }, info) => {
  const [port, build] = [await freePort(), process.env.KERNELWOOD_FULL ? "--release" : "--quick"];
  // It must leave dist/ to the other tests.
  const env = { ...process.env, TRUNK_BUILD_DIST: info.outputPath("dist") };
  const server = spawn("./dev", ["serve", build, "--port", port], { cwd: ROOT, env, detached: true });
  try {
    let said = "";
    for (const stream of [server.stdout, server.stderr]) stream.on("data", (text) => (said += text));
    await expect.poll(() => said, { timeout: 600_000 }).toContain(`http://127.0.0.1:${port}/`);
    await page.goto(`http://127.0.0.1:${port}/`);
    await started(page);
    expect(await page.evaluate(() => crossOriginIsolated)).toBe(true);
  } finally {
    process.kill(-server.pid);
  }
});
