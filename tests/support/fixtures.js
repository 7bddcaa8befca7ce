// The `test` that every spec uses. It serves dist/, and fails a test whose page misbehaves.

import { test as base, expect } from "@playwright/test";

import { serve } from "../../scripts/static-server.js";

export { expect };

const POLICY = "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'; worker-src 'self' blob:";

/** A page with nothing on it but a strict policy and a file input, for tests of the JavaScript API. */
export const BLANK_PAGES = {
  "blank.html": `<!doctype html><meta http-equiv="Content-Security-Policy" content="${POLICY}">
    <title>Blank</title><link rel="icon" href="blank.svg"><input type="file" multiple>`,
  "blank.svg": '<svg xmlns="http://www.w3.org/2000/svg"/>',
};

export const test = base.extend({
  /** Whether the server sends the headers that allow threads. Set it with `test.use`. */
  isolated: [true, { option: true }],
  /** The path that the site lives under. */
  basePath: ["/", { option: true }],

  server: async ({ isolated, basePath }, use) => {
    const server = await serve({ isolated, base: basePath, pages: BLANK_PAGES });
    await use(server);
    await server.close();
  },

  baseURL: ({ server }, use) => use(server.url),

  /** What has gone wrong on the page so far. A test that provokes a fault on purpose takes it off this list. */
  faults: [
    async ({ page, server }, use) => {
      const faults = [];
      const { origin } = new URL(server.url);
      page.on("pageerror", (error) => faults.push(`Uncaught: ${error.message}`));
      page.on("request", (request) => {
        const url = new URL(request.url());
        if (url.protocol !== "data:" && url.protocol !== "about:" && url.origin !== origin) {
          faults.push(`Request to another origin: ${url}`);
        }
      });
      await page.addInitScript(() => {
        addEventListener("securitypolicyviolation", ({ violatedDirective, blockedURI }) => {
          throw new Error(`the policy's ${violatedDirective} refused ${blockedURI}`);
        });
      });
      await use(faults);
      expect(faults, "faults on the page").toEqual([]);
    },
    { auto: true },
  ],
});
