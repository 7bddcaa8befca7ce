// The service worker, the offline copy, and the size of the download.

import { readFileSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";

import { ROOT } from "../../scripts/site/files.js";
import { release } from "../../scripts/site/release.js";
import { DIST, serve } from "../../scripts/static-server.js";
import { csvFile, makeCsv } from "../support/data.js";
import { expect, test } from "../support/fixtures.js";
import { islandReadings, mapFigure, readingsCsv } from "../support/predict.js";
import { drawn, saved } from "../support/results.js";
import { expectReproduced, savedState, sharedLink, standing } from "../support/sharing.js";
import { button, chooseFiles, field, goTo, headline, started, train } from "../support/site.js";

const HOUSES = csvFile("houses.csv", makeCsv());
const isReady = (page) => expect(page.getByText("Works offline")).toBeVisible();
const isIsolated = (page) => page.evaluate(() => crossOriginIsolated);
const siteFiles = () => readdirSync(DIST, { recursive: true }).filter((name) => statSync(join(DIST, name)).isFile());

async function trainHouses(page) {
  await chooseFiles(page, HOUSES);
  await train(page);
  await expect(page.getByRole("figure", { name: "Residuals" })).toHaveAttribute("aria-busy", "false");
}

async function drawMap(page) {
  await chooseFiles(page, csvFile("island.csv", readingsCsv(islandReadings(300))));
  await expect(headline(page)).toContainText("300 rows");
  await goTo(page, "Predict");
  await expect(mapFigure(page)).toHaveAttribute("aria-busy", "false");
  await expect(page.getByRole("alert")).toHaveCount(0);
}

/** Counts the loads of the page. Not in its storage, of which Chromium may keep a stale copy when isolation changes. */
async function countLoads(page) {
  let loads = 0;
  page.on("console", (message) => (loads += Number(message.text() === "loading")));
  await page.addInitScript(() => location.protocol === "http:" && console.log("loading"));
  return () => loads;
}

/** Puts a version on the server in which the page's title and the engine's script end in `mark`. */
async function publish(server, mark) {
  const names = siteFiles().filter((name) => name !== "service-worker.js");
  const files = Object.fromEntries(names.map((name) => [name, readFileSync(join(DIST, name))]));
  files["index.html"] = String(files["index.html"]).replace("<html ", `<html data-mark="${mark}" `);
  files["engine/kernelwood.js"] += `\nglobalThis.engineMark = "${mark}";`;
  Object.assign(server.pages, await release(files));
}

async function expectVersion(page, mark) {
  const marks = () => page.evaluate(() => [document.documentElement.dataset.mark, globalThis.engineMark]).catch(() => []);
  await expect.poll(marks).toEqual([mark, mark]);
}

test.describe("under a sub-path of a server that sets no headers", () => {
  test.use({ serviceWorkers: "allow", isolated: false, basePath: "/courses/ml/" });

  test("one reload gives threads, and then all works with the server stopped", { tag: "@firefox" }, async ({ page, server }) => {
    const loads = await countLoads(page);
    await page.addInitScript(() => {
      globalThis.workers = 0;
      globalThis.Worker = new Proxy(Worker, { construct: (real, given) => (globalThis.workers++, new real(...given)) });
    });
    await page.goto("./", { waitUntil: "commit" });
    await isReady(page);
    expect([loads(), await isIsolated(page)]).toEqual([2, true]);
    await trainHouses(page);
    expect(await page.evaluate(() => globalThis.workers - navigator.hardwareConcurrency)).toBe(1);

    await server.close();
    await page.getByRole("link", { name: "Kernelwood home" }).click();
    await page.reload();
    await trainHouses(page);
    expect([loads(), await isIsolated(page)]).toEqual([3, true]);
    await drawMap(page);
    await page.getByRole("link", { name: "Guide" }).click();
    await expect(headline(page)).toHaveText("Model files and new rows");
  });

  test("a link survives the reload, and a hard reload trains with no further one", async ({ page, context, freshPage }) => {
    const loads = await countLoads(page);
    await page.goto("./");
    await isReady(page);
    const session = await context.newCDPSession(page);
    await Promise.all([page.waitForEvent("load"), session.send("Page.reload", { ignoreCache: true })]);
    await trainHouses(page);
    expect([loads(), await isIsolated(page)]).toEqual([3, false]);

    const fresh = await freshPage();
    await fresh.goto(await sharedLink(page));
    await expect(standing(fresh)).toContainText("Sender’s claim");
    await chooseFiles(fresh, HOUSES);
    await expectReproduced(fresh);
    expect(await isIsolated(fresh)).toBe(true);
  });

  test("a frame of another origin trains, and is not reloaded", async ({ page, server, origins }) => {
    const outer = await serve({ isolated: false, pages: { "index.html": `<iframe src="${server.url}" width="1200" height="700"></iframe>` } });
    const address = outer.url.replace("127.0.0.1", "localhost");
    origins.push(new URL(address).origin);
    try {
      await page.goto(address);
      const [frame] = page.mainFrame().childFrames();
      await trainHouses(frame);
      expect(await frame.evaluate(() => performance.getEntriesByType("navigation")[0].type)).toBe("navigate");
    } finally {
      await outer.close();
    }
  });

  test("a service worker that comes late reloads nothing", async ({ page }) => {
    const loads = await countLoads(page);
    await page.addInitScript(() => {
      const { register } = ServiceWorkerContainer.prototype;
      const held = new Promise((resolve) => (globalThis.letGo = resolve));
      ServiceWorkerContainer.prototype.register = function (...given) {
        return held.then(() => register.apply(this, given));
      };
    });
    await page.goto("./");
    await started(page);
    await chooseFiles(page, HOUSES);
    await page.evaluate(() => globalThis.letGo());
    await expect(page.locator("html")).toHaveAttribute("data-offline", "ready");
    await train(page);
    expect(loads()).toBe(1);
  });

  test("a version whose cache is gone gives way to the server's, whole", async ({ page, server }) => {
    await publish(server, "first");
    await page.goto("./");
    await isReady(page);
    await page.evaluate(async () => caches.delete((await caches.keys())[0]));
    await publish(server, "second");
    await page.reload();
    await expectVersion(page, "second");
    await trainHouses(page);
  });

  test("a new version is taken whole or not at all, and never under another tab", async ({ page, context, server }) => {
    const update = () =>
      page.evaluate(async () => {
        const { installing } = await (await navigator.serviceWorker.getRegistration()).update();
        while (installing.state === "installing") await new Promise((resolve) => (installing.onstatechange = resolve));
        return installing.state;
      });
    await publish(server, "first");
    await page.goto("./");
    await isReady(page);

    await publish(server, "half");
    server.pages["engine/kernelwood.js"] += "// not yet uploaded";
    expect(await update()).toBe("redundant");
    await publish(server, "second");
    expect(await update()).toBe("installed");
    await page.reload();
    await expectVersion(page, "first");

    const other = await context.newPage();
    await other.goto("./");
    await expectVersion(other, "first");
    await button(page, "Switch now").click();
    await expect(page.getByText("Close Kernelwood’s other tabs")).toBeVisible();
    await other.close();
    await server.close();
    await button(page, "Switch now").click();
    await expectVersion(page, "second");
    await trainHouses(page);
    expect(await page.evaluate(() => caches.keys())).toHaveLength(1);
  });
});

test.describe("with the headers", () => {
  test.use({ serviceWorkers: "allow" });

  test("nothing reloads, the site can be installed, and its first visit outlives the server", async ({ page, context, server }) => {
    const loads = await countLoads(page);
    await page.goto("./");
    await isReady(page);
    const { installabilityErrors } = await (await context.newCDPSession(page)).send("Page.getInstallabilityErrors");
    expect(installabilityErrors.map(({ errorId }) => errorId).filter((id) => id !== "in-incognito")).toEqual([]);
    await server.close();
    const copy = await saved(button(page, "Offline copy"));
    expect(copy.equals(readFileSync(join(DIST, "kernelwood.html")))).toBe(true);
    await drawMap(page);
    expect(loads()).toBe(1);
  });
});

test("the offline copy does everything from a disk, alone", { tag: "@firefox" }, async ({ page, server }, info) => {
  await server.close();
  writeFileSync(info.outputPath("copy.html"), readFileSync(join(DIST, "kernelwood.html")));
  const address = pathToFileURL(info.outputPath("copy.html")).href;
  await page.goto(address);
  await trainHouses(page);
  await drawn(page);
  const link = await sharedLink(page, { withRows: true });
  expect(link).not.toContain("copy.html");
  await expect(savedState(page)).toContainText("Saved");
  for (const place of ["Prepare", "Explore", "Models"]) {
    await goTo(page, place);
    await expect(headline(page)).toBeVisible();
  }
  await drawMap(page);

  await page.getByRole("link", { name: "Kernelwood home" }).click();
  await page.getByRole("button", { name: "Paste a link" }).click();
  await field(page, "Pasted text").fill(link);
  await button(page, "Open it").click();
  await button(page, "Run it again").click();
  await expectReproduced(page);
});

test("the released site is under 8 MB gzipped, and names none of this computer's folders", { tag: "@full" }, () => {
  const files = siteFiles().filter((name) => name !== "kernelwood.html").map((name) => [name, readFileSync(join(DIST, name))]);
  expect(files.filter(([name]) => name.endsWith(".wasm"))).toHaveLength(2);
  expect(files.reduce((sum, [, content]) => sum + gzipSync(content).length, 0)).toBeLessThan(8_000_000);
  expect(files.filter(([, content]) => content.includes(ROOT) || content.includes(`${homedir()}/.`)).map(([name]) => name)).toEqual([]);
});
