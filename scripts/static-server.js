// Serves the built site on loopback, for the browser tests and the benchmark.

import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname, join, sep } from "node:path";
import { fileURLToPath } from "node:url";

export const DIST = fileURLToPath(new URL("../dist", import.meta.url));

const TYPES = {
  ".css": "text/css; charset=utf-8",
  ".csv": "text/csv; charset=utf-8",
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".json": "application/json",
  ".png": "image/png",
  ".svg": "image/svg+xml",
  ".wasm": "application/wasm",
  ".webmanifest": "application/manifest+json",
};

const ISOLATION = { "Cross-Origin-Opener-Policy": "same-origin", "Cross-Origin-Embedder-Policy": "require-corp" };

/**
 * Port 0 takes any free one. `base` is the path that the site lives under, and `pages` adds files by name.
 * `onRequest` is told of each request.
 * @returns {Promise<{ url: string, close: () => Promise<void> }>}
 */
export async function serve({ port = 0, isolated = true, base = "/", pages = {}, onRequest } = {}) {
  async function find(address) {
    const path = decodeURIComponent(new URL(address, "http://localhost").pathname);
    const name = path.slice(base.length) || "index.html";
    const file = join(DIST, name);
    if (!path.startsWith(base) || !file.startsWith(DIST + sep)) throw new Error("outside the site");
    const body = Object.hasOwn(pages, name) ? pages[name] : await readFile(file);
    return { status: 200, type: TYPES[extname(name)] ?? "application/octet-stream", body };
  }

  const server = createServer(async (request, response) => {
    onRequest?.(request);
    const notFound = { status: 404, type: "text/plain", body: "Not found\n" };
    const { status, type, body } = await find(request.url).catch(() => notFound);
    response.writeHead(status, { "Content-Type": type, "Cache-Control": "no-cache", ...(isolated && ISOLATION) });
    response.end(body);
  });
  await new Promise((resolve, reject) => server.once("error", reject).listen(port, "127.0.0.1", resolve));
  const close = () =>
    new Promise((resolve) => {
      server.close(() => resolve());
      server.closeAllConnections();
    });
  return { url: `http://127.0.0.1:${server.address().port}${base}`, close };
}
