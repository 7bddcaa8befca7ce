/* global createEngine, failureOf, files */

import { csvFile, makeCsv } from "../support/data.js";
import { openApi } from "../support/engine.js";
import { expect, test } from "../support/fixtures.js";

const FAILURES = {
  panic: { code: "crash", message: /crate\/worker\/src\/crash\.rs:\d+[^]*this is a drill/, remedy: /Try again/ },
  memory: { code: "out_of_memory", message: /ran out of memory/, remedy: /fewer features/ },
};

const PLACES = [
  { place: "a pool thread", isolated: true, is_quick: false },
  { place: "the worker's own thread, beside a pool", isolated: true, is_quick: true },
  { place: "the only thread", isolated: false, is_quick: false },
];

for (const { place, isolated, is_quick } of PLACES) {
  test.describe(`in ${place}`, { tag: "@firefox" }, () => {
    test.use({ isolated });

    for (const [failure, expected] of Object.entries(FAILURES)) {
      test(`a ${failure} failure rejects its request alone, and the engine goes on`, async ({ page, server }) => {
        await openApi(page, server.url, [csvFile("houses.csv", makeCsv({ rows: 300 }))]);
        const { crashes, rows, threads } = await page.evaluate(
          async (drill) => {
            const engine = await createEngine({ threads: 2 });
            const [crashes, rows] = [[], []];
            for (let round = 0; round < 2; round++) {
              const crash = failureOf(engine.send(drill, []));
              const bystander = engine.inspect(files[0]);
              crashes.push(await crash);
              rows.push((await bystander).rows);
            }
            return { crashes, rows, threads: engine.threads };
          },
          JSON.stringify({ ask: "drill", failure, is_quick }),
        );
        for (const crash of crashes) {
          expect(crash).toMatchObject({ isError: true, code: expected.code });
          expect(crash.message).toMatch(expected.message);
          expect(crash.remedy).toMatch(expected.remedy);
        }
        expect(rows).toEqual([300, 300]);
        expect(threads).toBe(isolated && expected.code !== "crash" ? 2 : 1);
      });
    }
  });
}
