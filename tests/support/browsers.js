// Finds the system's browsers. As a program, it prints where the named one is, or exits with 1.

import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";

/** It opens a page for half the processor time. The released build is tested and timed in the whole browser. */
const HEADLESS_SHELL = process.env.KERNELWOOD_PROFILE === "release" ? [] : ["chromium-headless-shell"];
const PROGRAMS = {
  chromium: [...HEADLESS_SHELL, "chromium", "chromium-browser", "google-chrome", "google-chrome-stable"],
  firefox: ["firefox-esr", "firefox"],
};
const MAC_APPS = {
  chromium: ["Chromium.app/Contents/MacOS/Chromium", "Google Chrome.app/Contents/MacOS/Google Chrome"],
  firefox: ["Firefox.app/Contents/MacOS/firefox"],
};

function findBrowser(name) {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const places = [
    ...PROGRAMS[name].flatMap((program) => folders.map((folder) => join(folder, program))),
    ...MAC_APPS[name].map((app) => join("/Applications", app)),
  ];
  return process.env[`KERNELWOOD_${name.toUpperCase()}`] ?? places.find((place) => existsSync(place));
}

/** Options for Playwright's `launch`. */
export const LAUNCH = {
  chromium: { executablePath: findBrowser("chromium"), args: ["--disable-gpu", "--disable-quic"] },
  // This channel drives an unpatched Firefox, through WebDriver BiDi.
  firefox: { executablePath: findBrowser("firefox"), channel: "moz-firefox" },
};

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const path = findBrowser(process.argv[2]);
  if (path) console.log(path);
  else process.exitCode = 1;
}
