// Puts the built page and engine together with the site's other files, in dist/ or the folder given.
// Usage: [KERNELWOOD_PUBLIC_URL=https://example.org/ml/] [KERNELWOOD_COURSE=DIR] node scripts/assemble-site.js [FOLDER]

import { mkdir, rm, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";

import { bundleCheck, bundleScript, bundleStyle } from "./site/bundle.js";
import { inFolder, read, readFolder, versionOf, withMeta } from "./site/files.js";
import { guide } from "./site/guide.js";
import { offlineCopy } from "./site/offline-copy.js";
import { release } from "./site/release.js";
import { courseFiles, lessonList } from "./site/teaching.js";
import { DIST } from "./static-server.js";

/** @type {(message: string) => never} */
function fail(message) {
  console.error(`error: ${message}`);
  process.exit(1);
}

function publicAddress() {
  const given = process.env.KERNELWOOD_PUBLIC_URL;
  if (!given) return "";
  if (!/^https?:\/\//.test(given) || !URL.canParse(given)) {
    fail(`KERNELWOOD_PUBLIC_URL is "${given}". Make it a whole address, such as https://example.org/ml/.`);
  }
  const { origin, pathname } = new URL(given);
  return (origin + pathname.replace(/(?<!\/|\.html)$/, "/")).replaceAll("&", "&amp;");
}

const page = {
  ...(await readFolder("target/page/out", /\.wasm$/)),
  ...(await bundleStyle("file")),
  "needs.js": await bundleCheck(),
  "page.js": await bundleScript(['import { startPage } from "./site/js/start.js";', "startPage(start);"]),
};
// So no cache can mix the page's files with those of another build.
const pageFolder = `page-${versionOf(page)}`;
const template = String(await read("index.html")).replace(/\s*<!--.*-->/g, "");
const index = withMeta(template.replaceAll("PAGE/", `${pageFolder}/`), "kernelwood-address", publicAddress());
const files = {
  "logo.svg": await read("site/logo.svg"),
  ...(await readFolder("site/app", /./)),
  "guide.json": await guide().catch(({ message }) => fail(message)),
  "lessons.json": await lessonList(),
  ...inFolder("data", await readFolder("crate/share/data", /\.csv$/)),
  ...(await courseFiles(process.env.KERNELWOOD_COURSE).catch(({ message }) => fail(message))),
  ...inFolder(pageFolder, page),
  ...inFolder("engine", await readFolder("target/engine/out", /./)),
  ...inFolder("inter", await readFolder("node_modules/@fontsource-variable/inter", /^LICENSE$/)),
  ...inFolder("world-atlas", await readFolder("node_modules/world-atlas", /^(LICENSE|countries-50m\.json)$/)),
};
const site = await release({ ...files, "index.html": index, "kernelwood.html": await offlineCopy(index, files) });

const folder = process.argv[2] ?? DIST;
if (folder === DIST) await rm(DIST, { recursive: true, force: true });
for (const [path, content] of Object.entries(site)) {
  await mkdir(dirname(join(folder, path)), { recursive: true });
  await writeFile(join(folder, path), content);
}
