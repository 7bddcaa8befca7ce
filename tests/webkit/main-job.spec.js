// The main job in WebKitGTK. Playwright drives only a WebKit of its own, so this goes through WebDriver.

import { spawn } from "node:child_process";
import { copyFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

import { test as base, expect } from "@playwright/test";
import { Builder, By, until } from "selenium-webdriver";
import { findFreePort } from "selenium-webdriver/net/portprober.js";

import { DIST, serve } from "../../scripts/static-server.js";
import { makeCsv } from "../support/data.js";
import { kernelwoodText } from "../support/native.js";

const test = base.extend({
  // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern
  webkit: async ({}, use) => {
    const port = await findFreePort("127.0.0.1");
    const server = spawn("xvfb-run", ["--auto-servernum", "WebKitWebDriver", `--port=${port}`], { detached: true, stdio: "ignore" });
    try {
      const address = `http://127.0.0.1:${port}`;
      await expect.poll(() => fetch(`${address}/status`).then(({ ok }) => ok, () => false)).toBe(true);
      const driver = await new Builder().usingServer(address).withCapabilities({ browserName: "MiniBrowser" }).build();
      await use(driver);
      await driver.quit();
    } finally {
      process.kill(-server.pid);
    }
  },
});

const found = (webkit, path) => webkit.wait(until.elementLocated(By.xpath(path)), 60_000, `nothing is ${path}`);
const press = async (webkit, name) => (await found(webkit, `//button[normalize-space() = "${name}"]`)).click();

/** Gives the link. */
async function trainAndShare(webkit, address) {
  const file = test.info().outputPath("houses.csv");
  writeFileSync(file, makeCsv());
  await webkit.get(address);
  await found(webkit, '//a[contains(., "Overfitting")]');
  await (await found(webkit, '//input[@type = "file"]')).sendKeys(file);
  await press(webkit, "Train");
  await found(webkit, '//h1[contains(., "predicts price best")]');
  await found(webkit, '//figure[contains(., "Residuals")]//*[@role = "application"]');
  writeFileSync(test.info().outputPath("results.png"), await webkit.takeScreenshot(), "base64");
  await press(webkit, "Share");
  const link = await (await found(webkit, "//dialog//input[@readonly]")).getProperty("value");
  expect(await kernelwoodText(["verify", link, "--data", test.info().outputPath()])).toBe("Reproduced. Every number matches.\n");
  return link;
}

for (const isolated of [true, false]) {
  test(`a file gives a link that holds, from a server ${isolated ? "with" : "without"} the headers`, async ({ webkit }) => {
    const server = await serve({ isolated });
    try {
      const link = await trainAndShare(webkit, server.url);
      await webkit.get("about:blank");
      await webkit.get(link);
      await (await found(webkit, '//main//input[@type = "file"]')).sendKeys(test.info().outputPath("houses.csv"));
      await found(webkit, '//*[contains(@class, "standing")][contains(., "Reproduced")]');
    } finally {
      await server.close();
    }
  });
}

test("the offline copy does so from a disk", async ({ webkit }) => {
  copyFileSync(join(DIST, "kernelwood.html"), test.info().outputPath("copy.html"));
  await trainAndShare(webkit, pathToFileURL(test.info().outputPath("copy.html")).href);
});
