// The npm package and the command line, installed outside the checkout as a user would.

import { spawn } from "node:child_process";
import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

import { test as base, expect } from "@playwright/test";

import { ROOT } from "../../scripts/site/files.js";
import { csvFile, housesRecipe, makeCsv, sharedPath } from "../support/data.js";
import { unmetChecks } from "../support/expected.js";
import { output, saved } from "../support/exporting.js";
import { examples } from "../support/manual.js";
import { kernelwoodText } from "../support/native.js";

const VITE = "vite@8.4.6";
const manual = await readFile(join(ROOT, "docs/embedding.md"), "utf8");
const [PAGE] = examples("docs/embedding.md", "html");
const [PACKAGE] = manual.match(/target\/npm\/[^`]+/);

const test = base.extend({
  // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern
  outside: async ({}, use) => {
    const folder = await mkdtemp(join(tmpdir(), "kernelwood-"));
    await use(folder);
    await rm(folder, { recursive: true });
  },
  /** Gives a function that starts a server there, and gives its address. */
  serving: async ({ outside }, use) => {
    const servers = [];
    await use(async (program, args) => {
      let said = "";
      servers.push(spawn(program, args, { cwd: outside, env: { ...process.env, NO_COLOR: "1", FORCE_COLOR: "0" } }));
      servers.at(-1).stdout.on("data", (text) => (said += text));
      await expect.poll(() => said, { timeout: 60_000 }).toMatch(/http:\/\/127[\d.:]+\//);
      return said.match(/http:\/\/127[\d.:]+\//)[0];
    });
    servers.forEach((server) => server.kill());
  },
});

async function install(folder, ...more) {
  await writeFile(join(folder, "package.json"), '{ "private": true, "type": "module" }');
  await writeFile(join(folder, "index.html"), PAGE);
  await output("npm", ["install", "--no-audit", "--no-fund", join(ROOT, PACKAGE), ...more], { cwd: folder });
}

async function expectTraining(page, address) {
  const { models } = await (await saved(housesRecipe(), { files: { "houses.csv": makeCsv() } })).report();
  await page.goto(address);
  await page.getByLabel("A CSV file").setInputFiles(csvFile("houses.csv", makeCsv()));
  const lines = models.map((model) => `${model.name}: rmse ${model.test.rmse.toPrecision(4)}`);
  await expect(page.locator("pre")).toHaveText(lines.join("\n"), { timeout: 60_000 });
}

test("the manual's page trains with the packed engine, whose types hold", async ({ outside, page, serving }) => {
  expect(PAGE.trim().split("\n").length).toBeLessThanOrEqual(20);
  await install(outside);
  await expectTraining(page, await serving("python3", ["-u", "-m", "http.server", "--bind", "127.0.0.1", "0"]));
  const program = `import { createEngine, type Recipe } from "kernelwood";
    const recipe: Recipe = { version: 2, sources: [{ files: ["a.csv"] }], target: "y", models: [{ kind: "forest" }] };
    const engine = await createEngine({ threads: 2 });
    export const error: number | null | undefined = (await engine.run(recipe, [])).models[0].test?.rmse;
    // @ts-expect-error There is no such kind.
    await engine.run({ ...recipe, models: [{ kind: "wood" }] }, []);`;
  await writeFile(join(outside, "use.ts"), program);
  const options = ["--noEmit", "--strict", "--target", "es2022", "--module", "nodenext", "use.ts"];
  await output(join(ROOT, "node_modules/.bin/tsc"), options, { cwd: outside });
});

test(
  "the page trains under Vite, in development and once built",
  { tag: "@full" },
  async ({ outside, page, serving }) => {
    await install(outside, VITE);
    const [vite, loopback] = [join(outside, "node_modules/.bin/vite"), ["--host", "127.0.0.1", "--port", "0"]];
    await expectTraining(page, await serving(vite, loopback));
    await output(vite, ["build"], { cwd: outside });
    await expectTraining(page, await serving(vite, ["preview", ...loopback]));
  },
);

test(
  "cargo installs the command line from the repository, and it runs a lab",
  { tag: "@full" },
  async ({ outside }) => {
    test.skip(!sharedPath("labs"), "The labs' files are not here.");
    const options = ["--locked", "--git", pathToFileURL(ROOT).href, "--root", outside];
    await output("cargo", ["install", ...options, "kernelwood"], { cwd: outside });
    const lab = ["run", sharedPath("labs/power-plant.json"), "--data", sharedPath("data"), "--json"];
    const report = JSON.parse(await output(join(outside, "bin/kernelwood"), lab, { cwd: outside }));
    const { checks } = JSON.parse(await readFile(sharedPath("labs/power-plant.expected.json"), "utf8"));
    expect(unmetChecks(report, checks)).toEqual([]);
  },
);

test("bash completes a command and a flag's value", async () => {
  const script = await kernelwoodText(["completions", "bash"]);
  const completed = (...words) => {
    const ask = `COMP_WORDS=(kernelwood ${words.join(" ")}); COMP_CWORD=${words.length}`;
    const call = `_kernelwood kernelwood ${words.at(-1)} ${words.at(-2) ?? "kernelwood"}`;
    return output("bash", [], { input: `${script}\n${ask}; ${call}; echo "\${COMPREPLY[@]}"` });
  };
  expect(await completed("exp")).toBe("explain export\n");
  expect(await completed("export", "--to", "py")).toBe("pyspark\n");
});
