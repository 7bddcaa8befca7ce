// The `visit` part: a first visit over a slow line.

import { readdirSync } from "node:fs";
import { createServer } from "node:http";
import { join, relative } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";

import { DIST } from "../../../scripts/static-server.js";
import { csvFile, makeCsv } from "../../support/data.js";
import { inChromium } from "../contenders.js";
import { count, median, printHeading, printRows } from "../race.js";

const [BYTES_A_SECOND, ROUND_TRIP_MILLISECONDS, PACKET] = [20e6 / 8, 20, 16_384];

/** Each of the site's files as a host would send it, gzipped. */
async function packedFiles(url) {
  const entries = readdirSync(DIST, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const pack = async (name) => {
    const response = await fetch(url + name);
    return [name, { type: response.headers.get("content-type"), body: gzipSync(await response.arrayBuffer()) }];
  };
  return new Map(await Promise.all(entries.map((entry) => pack(relative(DIST, join(entry.parentPath, entry.name))))));
}

/** All responses share one line, the service worker's too. Like GitHub Pages, it sends no headers that allow threads. */
async function serveSlowly(files) {
  let freeAt = 0;
  const server = createServer(async (request, response) => {
    const file = files.get(request.url.slice(1) || "index.html");
    await sleep(ROUND_TRIP_MILLISECONDS);
    if (!file) return response.writeHead(404).end();
    response.writeHead(200, { "Content-Type": file.type, "Content-Encoding": "gzip", "Cache-Control": "max-age=600" });
    for (let start = 0; start < file.body.length && !response.destroyed; start += PACKET) {
      const packet = file.body.subarray(start, start + PACKET);
      // A timer that is a little late must not slow the line.
      freeAt = Math.max(freeAt, performance.now() - 3) + (1000 * packet.length) / BYTES_A_SECOND;
      await sleep(freeAt - performance.now());
      response.write(packet);
    }
    response.end();
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  return server;
}

/** Seconds from the navigation to each stage. The file is chosen as soon as the page has started. */
async function timeVisit(page, address) {
  const began = performance.now();
  const until = async (selector) => {
    await page.waitForFunction((selector) => document.querySelector(selector)?.checkVisibility(), selector);
    return (performance.now() - began) / 1000;
  };
  await page.goto(address, { waitUntil: "commit" });
  const shown = await until(".dropzone input");
  const started = await until(".topbar-actions");
  await page.getByLabel("Choose files").setInputFiles(csvFile("houses.csv", makeCsv()));
  return { shown, started, read: await until('table[aria-label="All rows"]') };
}

export async function visit({ repeat }) {
  const runs = [];
  let files;
  while (runs.length < repeat) {
    const measure = async (page, url) => {
      const server = await serveSlowly((files ??= await packedFiles(url)));
      try {
        return await timeVisit(page, `http://127.0.0.1:${server.address().port}/`);
      } finally {
        server.close().closeAllConnections();
      }
    };
    runs.push(await inChromium(measure));
  }
  printHeading("A first visit", "At 20 Mbit/s, with a round trip of 20 ms and nothing cached.");
  const stages = { shown: "Home shows, and takes a file", started: "The page has started", read: "The file's rows show" };
  const times = (key) => [median, (all) => Math.max(...all)].map((of) => of(runs.map((run) => run[key])).toFixed(2));
  printRows([["", "Median, s", "Worst, s"], ...Object.entries(stages).map(([key, name]) => [name, ...times(key)])]);
  const parts = { "The page": /^(page-|index)/, "The engine": /^engine/, "All but the single file": /^(?!kernelwood\.html)/ };
  const bytes = (pattern) => [...files].reduce((sum, [name, { body }]) => sum + (pattern.test(name) ? body.length : 0), 0);
  console.log();
  printRows([["", "Gzipped, KB"], ...Object.entries(parts).map(([name, it]) => [name, count(Math.round(bytes(it) / 1000))])]);
}
