// A browser that lacks something gets a page that says what.

import { readFileSync } from "node:fs";
import { join } from "node:path";

import { DIST } from "../../scripts/static-server.js";
import { expectAccessible } from "../support/access.js";
import { expect, test } from "../support/fixtures.js";
import { headline, openTable, train } from "../support/site.js";
import { onDisk } from "../support/teaching.js";

const LACKS = [
  [["WebAssembly"], () => delete globalThis.WebAssembly],
  [["WebAssembly SIMD"], () => (WebAssembly.validate = (bytes) => !bytes.includes(0x7b))],
  [["WebAssembly shared memory", "Web workers"], () => delete WebAssembly.Memory && delete globalThis.Worker],
  [["The CSS function light-dark()"], () => (CSS.supports = (...words) => !String(words).includes("light-dark"))],
];

async function expectRefusal(page, names) {
  await expect(headline(page)).toHaveText("This browser can’t run Kernelwood.");
  await expect(page.getByRole("listitem")).toHaveText(names);
  await expect(page.getByRole("main")).toContainText("a current Chrome, Edge or Firefox");
}

for (const [names, takeAway] of LACKS) {
  test(`with no ${names.join(" and no ")}`, async ({ page }, info) => {
    await page.addInitScript(takeAway);
    await page.goto("./");
    await expectRefusal(page, names);
    await expectAccessible(page);
    await page.goto(onDisk(info, "copy.html", readFileSync(join(DIST, "kernelwood.html"))));
    await expectRefusal(page, names);
  });
}

test("one that is isolated but can't share memory trains on one thread", async ({ page }) => {
  await page.addInitScript(() => delete globalThis.SharedArrayBuffer);
  await openTable(page);
  await train(page);
  await expect(headline(page)).toContainText("predicts price best");
  expect(await page.evaluate(() => crossOriginIsolated)).toBe(true);
  expect(page.workers()).toHaveLength(1);
});

test("the check does not wait for a page whose script the browser can't parse", async ({ page, faults }) => {
  await page.addInitScript(LACKS[0][1]);
  await page.route("**/page.js", (route) => route.fulfill({ contentType: "text/javascript", body: "too new (" }));
  await page.goto("./");
  await expectRefusal(page, ["WebAssembly"]);
  expect(faults.splice(0)).toEqual([expect.stringContaining("Unexpected")]);
});
