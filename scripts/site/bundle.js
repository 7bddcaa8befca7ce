// Bundles the page's scripts and styles.

import { join } from "node:path";

import { build } from "esbuild";

import { ROOT, TRUNK_OUTPUT } from "./files.js";

/** @type {(lines: string[], define?: Record<string, string>) => Promise<string>} */
export async function bundleScript(lines, define = {}) {
  const contents = [`import start from "./${TRUNK_OUTPUT}/page/kernelwood-site.js";`, ...lines].join("\n");
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: ROOT },
    inject: [join(ROOT, "site/js/fetch.js")],
    define,
    // The generated glue names one import twice.
    logOverride: { "duplicate-object-key": "silent" },
    bundle: true,
    format: "esm",
    minify: true,
    write: false,
  });
  return outputFiles[0].text;
}

/** It checks the browser, so it must itself run in an old one. @returns {Promise<string>} */
export async function bundleFirstScreen() {
  const entryPoints = [join(ROOT, "site/js/first-screen.js")];
  const { outputFiles } = await build({ entryPoints, target: "es2015", bundle: true, minify: true, write: false });
  return outputFiles[0].text;
}

/**
 * Gives page.css, and the font beside it unless that is to be inside.
 * @type {(font: "file" | "dataurl") => Promise<import("./files.js").Files>}
 */
export async function bundleStyle(font) {
  const { outputFiles } = await build({
    entryPoints: [join(ROOT, "site/style/page.css")],
    loader: { ".woff2": font },
    assetNames: "[name]",
    outdir: ROOT,
    bundle: true,
    minifyWhitespace: true,
    write: false,
  });
  return Object.fromEntries(outputFiles.map(({ path, contents }) => [path.slice(ROOT.length), Buffer.from(contents)]));
}
