import { defineConfig } from "@playwright/test";

import { LAUNCH } from "./tests/support/browsers.js";

const isFull = Boolean(process.env.KERNELWOOD_FULL);

export default defineConfig({
  testDir: "tests/browser",
  // Each test's engine starts a thread for every core, so more would only slow each other.
  workers: 2,
  grepInvert: isFull ? undefined : /@full/,
  forbidOnly: Boolean(process.env.CI),
  timeout: 120_000,
  expect: { timeout: 20_000 },
  reporter: "list",
  // It would give every page threads, and hide requests from `page.route`. The tests of it allow it.
  use: { serviceWorkers: "block" },
  projects: [
    {
      name: "chromium",
      use: { browserName: "chromium", launchOptions: LAUNCH.chromium, screenshot: "only-on-failure" },
    },
    {
      name: "firefox",
      grep: isFull ? /@firefox/ : /@firefox-smoke/,
      use: { browserName: "firefox", channel: LAUNCH.firefox.channel, launchOptions: LAUNCH.firefox },
    },
    { name: "webkit", testDir: "tests/webkit", workers: 1 },
    {
      name: "export",
      testDir: "tests/export",
      fullyParallel: true,
      timeout: 1_800_000,
      use: { browserName: "chromium", launchOptions: LAUNCH.chromium },
    },
  ],
});
