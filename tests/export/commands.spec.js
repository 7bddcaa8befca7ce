// The manual's commands that need Spark or start a server. tests/browser/manual.spec.js runs the others.

import { spawn } from "node:child_process";
import { delimiter, dirname } from "node:path";

import { expect, test } from "@playwright/test";

import { ROOT } from "../../scripts/site/files.js";
import { housesRecipe, makeCsv } from "../support/data.js";
import { environment, output, saved } from "../support/exporting.js";
import { examples } from "../support/manual.js";
import { PROGRAM } from "../support/native.js";

test("docs/export.md: the commands give Kernelwood's score on Spark", async () => {
  const recipe = housesRecipe({ folds: { kind: "none" }, models: [{ kind: "linear", params: { lambda: 0.1 } }] });
  const one = await saved(recipe, { files: { "houses.csv": makeCsv({ categories: false }) } });
  const script = examples("docs/export.md", "sh")[0].replace("FOLDER", ".");
  const env = { PATH: dirname(PROGRAM) + delimiter + environment().PATH };
  const { models } = JSON.parse(await output("bash", ["-ec", script], { cwd: one.folder, env }));
  expect(models[1].test.rmse).toBeCloseTo((await one.report()).models[1].test.rmse, 5);
});

test("the server that ./dev serve ends in gives the site with threads", async ({ page }) => {
  const server = spawn("node", ["scripts/serve.js", "0"], { cwd: ROOT });
  try {
    let said = "";
    for (const stream of [server.stdout, server.stderr]) stream.on("data", (text) => (said += text));
    await expect.poll(() => said).toMatch(/http:\/\/127[\d.:]+\//);
    await page.goto(said.match(/http:\/\/127[\d.:]+\//)[0]);
    await expect(page.getByLabel("Choose files")).toBeAttached();
    expect(await page.evaluate(() => crossOriginIsolated)).toBe(true);
  } finally {
    server.kill();
  }
});
