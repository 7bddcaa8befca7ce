// Files that are read in several slices, which Chromium streams.

import { appendFileSync, utimesSync, writeFileSync } from "node:fs";

import { makeCsv } from "../support/data.js";
import { inEveryWorker, openApi } from "../support/engine.js";
import { expect, test } from "../support/fixtures.js";
import { kernelwood } from "../support/native.js";

/** About 60 MB. */
function longFile(testInfo) {
  const [path, text] = [testInfo.outputPath("long.csv"), makeCsv({ rows: 100_003 })];
  writeFileSync(path, text + text.slice(text.indexOf("\n") + 1).repeat(21));
  return path;
}

test("a long file is read as the command line reads it, also after a cancel", { tag: "@firefox" }, async ({ page, server }, testInfo) => {
  const path = longFile(testInfo);
  await openApi(page, server.url, [path]);
  const [{ code }, { rows, fingerprint }] = await page.evaluate(async () => {
    const [engine, stop] = [await globalThis.createEngine({ threads: 2 }), new AbortController()];
    const onProgress = ({ fraction }) => fraction > 0 && stop.abort();
    const cancelled = await globalThis.failureOf(engine.inspect(globalThis.files[0], { signal: stop.signal, onProgress }));
    return [cancelled, await engine.inspect(globalThis.files[0])];
  });
  expect([code, rows]).toEqual(["cancelled", 22 * 100_003]);
  expect(fingerprint).toBe((await kernelwood(["inspect", path], 2)).fingerprint);
});

test("collecting garbage does not end a long read", async ({ page, server }, testInfo) => {
  await inEveryWorker(page, () => setInterval(() => new ArrayBuffer(1 << 28), 5));
  await openApi(page, server.url, [longFile(testInfo)]);
  const inspect = async () => (await globalThis.createEngine({ threads: 2 })).inspect(globalThis.files[0]);
  expect((await page.evaluate(inspect)).rows).toBe(22 * 100_003);
});

test("an edit while a long file is being read is noticed", async ({ page, server }, testInfo) => {
  const path = longFile(testInfo);
  await openApi(page, server.url, [path]);
  await page.route("**/edit", (route) => {
    appendFileSync(path, "1,1,1,north,1\n");
    utimesSync(path, new Date(), new Date(Date.now() + 60_000));
    return route.fulfill({ body: "" });
  });
  const { code } = await page.evaluate(async () => {
    let edit;
    const onProgress = ({ fraction }) => fraction > 0 && (edit ??= fetch("edit"));
    return globalThis.failureOf((await globalThis.createEngine({ threads: 2 })).inspect(globalThis.files[0], { onProgress }));
  });
  expect(code).toBe("unreadable_file");
});
