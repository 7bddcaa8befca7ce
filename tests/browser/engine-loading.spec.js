/* global createEngine, failureOf, files */

import { csvFile, housesRecipe, makeCsv } from "../support/data.js";
import { inEveryWorker, openApi, runInPage } from "../support/engine.js";
import { expect, test } from "../support/fixtures.js";

const HOUSES = csvFile("houses.csv", makeCsv({ rows: 200 }));

async function expectEngineToWork(page, server) {
  await openApi(page, server.url, [HOUSES]);
  const { threads, report } = await runInPage(page, housesRecipe(), 2);
  expect(threads).toBe(2);
  expect(report.models).toHaveLength(4);
}

test("it starts where 4 GB of memory is refused", async ({ page, server }) => {
  await inEveryWorker(page, () => {
    WebAssembly.Memory = new Proxy(WebAssembly.Memory, {
      construct(Memory, [limits]) {
        if (limits.maximum > 5000) throw new RangeError("Out of memory");
        return new Memory(limits);
      },
    });
  });
  await expectEngineToWork(page, server);
});

test("it works without Atomics.waitAsync", async ({ page, server }) => {
  await inEveryWorker(page, () => delete Atomics.waitAsync);
  await expectEngineToWork(page, server);
});

test("it works on a host that does not know WebAssembly's media type", async ({ page, server }) => {
  await page.route("**/*.wasm", async (route) => {
    await route.fulfill({ response: await route.fetch(), contentType: "application/octet-stream" });
  });
  await expectEngineToWork(page, server);
});

test("the page's policy binds the workers", async ({ page, server }) => {
  await openApi(page, server.url);
  const [worker] = await Promise.all([page.waitForEvent("worker"), page.evaluate(() => createEngine({ threads: 1 }))]);
  // The policy allows only the page's origin, which a data address is not.
  expect(
    await worker.evaluate(() =>
      fetch("data:,text").then(
        () => "allowed",
        () => "refused",
      ),
    ),
  ).toBe("refused");
});

test("baseUrl says where the engine is, with or without a last slash", async ({ page, server }) => {
  await openApi(page, server.url);
  const codes = await page.evaluate(async () => {
    const attempts = ["engine", "./engine/", new URL("/engine", location), "elsewhere/"];
    return Promise.all(attempts.map(async (baseUrl) => (await failureOf(createEngine({ baseUrl, threads: 1 }))).code));
  });
  expect(codes).toEqual(["did not fail", "did not fail", "did not fail", "engine_unavailable"]);
});

test("an engine of another build is refused", async ({ page, server }) => {
  await openApi(page, server.url);
  const failure = await page.evaluate(() => failureOf(createEngine({ buildId: "another" })));
  expect(failure).toMatchObject({ code: "stale_engine", remedy: expect.stringContaining("Reload") });
});

const BREAKAGES = {
  "a lost connection": (page) => page.route("**/*.wasm", (route) => route.abort()),
  "a damaged module": (page) => page.route("**/*.wasm", (route) => route.fulfill({ body: "<!doctype html>" })),
  "a damaged script": (page) => page.route("**/worker-*.js", (route) => route.fulfill({ body: "<!doctype html>" })),
  "a browser with no memory to give": (page) =>
    inEveryWorker(page, () => {
      WebAssembly.Memory = function () {
        throw new RangeError("Out of memory");
      };
    }),
};

for (const [breakage, arrange] of Object.entries(BREAKAGES)) {
  test(`${breakage} is a problem with a remedy`, async ({ page, server }) => {
    await arrange(page);
    await openApi(page, server.url);
    const failure = await page.evaluate(() => failureOf(createEngine()));
    expect(failure).toMatchObject({ code: "engine_unavailable", remedy: expect.stringContaining("reload") });
  });
}

test("a fresh worker needs no network", async ({ page, server }) => {
  await openApi(page, server.url, [HOUSES]);
  const engine = await page.evaluateHandle(() => createEngine({ threads: 2 }));
  await server.close();
  const outcome = await engine.evaluate(async (engine) => {
    const { code } = await failureOf(engine.send('{"ask": "drill", "failure": "panic", "is_quick": false}', []));
    return { code, rows: (await engine.inspect(files[0])).rows };
  });
  expect(outcome).toEqual({ code: "crash", rows: 200 });
});
