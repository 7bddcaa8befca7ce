/* global createEngine, failureOf, files */

import { csvFile, housesRecipe, makeCsv } from "../support/data.js";
import { openApi } from "../support/engine.js";
import { expect, test } from "../support/fixtures.js";

const HOUSES = csvFile("houses.csv", makeCsv({ rows: 20_000 }));
const SHORT = housesRecipe({ models: [{ kind: "tree" }] });
/** Its second model would take hours, so a test that ends has stopped it. */
const ENDLESS = housesRecipe({
  folds: { count: 100 },
  models: [{ kind: "linear" }, { kind: "boosting", params: { trees: 20_000 }, grid: { max_leaves: [20, 30, 40] } }],
});

/** Starts an engine and ENDLESS in it, and waits until it reports training. */
async function startEndlessRun(page, server) {
  await openApi(page, server.url, [HOUSES]);
  return page.evaluateHandle(async (recipe) => {
    const engine = await createEngine({ threads: 2 });
    const controller = new AbortController();
    const run = { engine, abort: () => controller.abort(), isOver: false };
    await new Promise((resolve) => {
      const onProgress = ({ stage }) => stage === "training" && resolve();
      run.failure = failureOf(engine.run(recipe, files, { signal: controller.signal, onProgress }));
      run.failure.then(() => resolve((run.isOver = true)));
    });
    return run;
  }, ENDLESS);
}

for (const isolated of [true, false]) {
  test.describe(isolated ? "with threads" : "where the page is not isolated", { tag: "@firefox" }, () => {
    test.use({ isolated });

    test("an abort stops the run, and the request behind it is answered", async ({ page, server }) => {
      const run = await startEndlessRun(page, server);
      const { failure, report } = await run.evaluate(async ({ engine, abort, failure }, recipe) => {
        const behind = engine.run(recipe, files);
        abort();
        return { failure: await failure, report: await behind };
      }, SHORT);
      expect(failure).toMatchObject({ isError: true, name: "AbortError", code: "cancelled" });
      expect(report.models[1].test.r2).toBeGreaterThan(0.8);
    });

    test("a waiting request can be aborted, and is never run", async ({ page, server }) => {
      const run = await startEndlessRun(page, server);
      const outcome = await run.evaluate(async (run, recipe) => {
        const controller = new AbortController();
        const waiting = failureOf(run.engine.run({ ...recipe, seed: 2 }, files, { signal: controller.signal }));
        controller.abort();
        const { name } = await waiting;
        const wasOver = run.isOver;
        run.abort();
        const { rows } = await run.engine.run({ ...recipe, models: [] }, files);
        return { name, wasOver, read: rows.read };
      }, ENDLESS);
      expect(outcome).toEqual({ name: "AbortError", wasOver: false, read: 20_000 });
    });
  });
}

test("a signal that is already aborted rejects", async ({ page, server }) => {
  await openApi(page, server.url, [HOUSES]);
  const failure = await page.evaluate(async () => {
    return failureOf((await createEngine()).inspect(files[0], { signal: AbortSignal.abort() }));
  });
  expect(failure).toMatchObject({ name: "AbortError", code: "cancelled" });
});

test("with threads, an abort keeps the workers", async ({ page, server }) => {
  let started = 0;
  page.on("worker", () => started++);
  const run = await startEndlessRun(page, server);
  await run.evaluate(({ engine, abort }, recipe) => (abort(), engine.run(recipe, files)), SHORT);
  expect(started).toBe(3);
});

test(
  "during a run, the file and each finished model can be looked at",
  { tag: "@firefox" },
  async ({ page, server }) => {
    await openApi(page, server.url, [HOUSES]);
    const outcome = await page.evaluate(async (recipe) => {
      const engine = await createEngine({ threads: 2 });
      const send = async (request, options) => JSON.parse(await engine.send(JSON.stringify(request), files, options));
      let isOver = false;
      const partials = [];
      const onEvent = (json) => JSON.parse(json).kind === "partial" && partials.push(JSON.parse(json).value);
      failureOf(send({ ask: "run", recipe }, { onEvent })).then(() => (isOver = true));
      // These arrive before there is anything to answer them with, so they wait until they have become quick.
      const view = { kind: "rows", filter: "all", columns: [], start: 0, count: 3 };
      const early = await Promise.all([engine.inspect(files[0]), send({ ask: "view", recipe, model: "linear", view })]);
      const table = { prepared: { sources: recipe.sources, steps: [], seed: 1 } };
      const late = await send({ ask: "rows", table, columns: ["price"], start: 0, count: 7 });
      const outcome = {
        read: early[0].rows,
        testRows: early[1].value.total,
        pageRows: late.value.rows.length,
        finished: partials.at(-1).models.map(({ name }) => name),
        isOver,
      };
      engine.close();
      return outcome;
    }, ENDLESS);
    expect(outcome).toEqual({
      read: 20_000,
      testRows: 4000,
      pageRows: 7,
      finished: ["baseline", "linear"],
      isOver: false,
    });
  },
);
