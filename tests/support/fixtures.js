// The `test` that every spec uses. It serves dist/, and fails a test whose page misbehaves.

import { existsSync } from "node:fs";
import { join } from "node:path";

import { test as base, expect } from "@playwright/test";

import { DIST, serve } from "../../scripts/static-server.js";

export { expect };

const POLICY = "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'; worker-src 'self' blob:";

/** A page with nothing on it but a strict policy and a file input, for tests of the JavaScript API. */
export const BLANK_PAGES = {
  "blank.html": `<!doctype html><meta http-equiv="Content-Security-Policy" content="${POLICY}">
    <title>Blank</title><link rel="icon" href="blank.svg"><input type="file" multiple>`,
  "blank.svg": '<svg xmlns="http://www.w3.org/2000/svg"/>',
};

/** Adds to `faults` what goes wrong in a profile's pages and workers. `origins` are those that it may ask. */
async function watch(context, faults, origins) {
  context.on("weberror", (error) => faults.push(`Uncaught: ${error.error().message}`));
  context.on("request", (request) => {
    const url = new URL(request.url());
    const isLocal = ["data:", "about:", "file:"].includes(url.protocol) || url.href.startsWith("blob:null/");
    if (!isLocal && !origins.includes(url.origin)) faults.push(`Request to another origin: ${url}`);
  });
  await context.addInitScript(() => {
    addEventListener("securitypolicyviolation", ({ violatedDirective, blockedURI }) => {
      throw new Error(`the policy's ${violatedDirective} refused ${blockedURI}`);
    });
  });
}

/** A request could carry the user's data in its body, its query, its cookies or a path that names no file. */
function couldCarryData({ method, url, headers }, base, pages) {
  const name = decodeURI(url).slice(base.length);
  const isFile = Object.hasOwn(pages, name) || existsSync(join(DIST, name)) || url === "/favicon.ico";
  const isOfEngine = /^\w+\/(worker|engine)-[0-9a-f]{16}\.(js|wasm)$/.test(name);
  return method !== "GET" || !(isFile || isOfEngine) || "cookie" in headers || /[?#]/.test(headers.referer ?? "");
}

export const test = base.extend({
  /** Whether the server sends the headers that allow threads. Set it with `test.use`. */
  isolated: [true, { option: true }],
  /** The path that the site lives under. */
  basePath: ["/", { option: true }],

  /** What has gone wrong so far. A test that provokes a fault on purpose takes it off this list. */
  // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern
  faults: async ({}, use) => {
    const faults = [];
    await use(faults);
    expect(faults, "faults on the page").toEqual([]);
  },

  /** What is put in its `pages` is served in place of the site's own files. */
  server: async ({ isolated, basePath, faults }, use) => {
    const pages = { ...BLANK_PAGES };
    const onRequest = (request) => {
      if (couldCarryData(request, basePath, pages)) faults.push(`Not for a file: ${request.method} ${request.url}`);
    };
    const server = await serve({ isolated, base: basePath, pages, onRequest });
    await use({ ...server, pages });
    await server.close();
  },

  baseURL: ({ server }, use) => use(server.url),

  /** Those that pages may ask. A test that starts another server adds its own. */
  origins: [
    async ({ context, faults, server }, use) => {
      const origins = [new URL(server.url).origin];
      await watch(context, faults, origins);
      await use(origins);
    },
    { auto: true },
  ],

  /** Gives a function that opens a page in a profile of its own, which is watched too. */
  freshPage: async ({ browser, faults, origins }, use) => {
    const contexts = [];
    await use(async (other = browser) => {
      const context = await other.newContext();
      contexts.push(context);
      await watch(context, faults, origins);
      return context.newPage();
    });
    await Promise.all(contexts.map((context) => context.close().catch(() => {})));
  },
});
