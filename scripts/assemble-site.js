// Trunk's last hook: it adds the engine, the Guide, the lessons, the single file and the service worker to Trunk's build.
// Run alone, it makes another site from the last build.
// Usage: [KERNELWOOD_PUBLIC_URL=https://example.org/ml/] [KERNELWOOD_COURSE=DIR] node scripts/assemble-site.js FOLDER

import { cp, mkdir, rm, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";

import { bundleFirstScreen, bundleScript, bundleStyle } from "./site/bundle.js";
import { ROOT, TRUNK_OUTPUT, inFolder, read, readFolder, versionOf, withMeta } from "./site/files.js";
import { guide } from "./site/guide.js";
import { offlineCopy } from "./site/offline-copy.js";
import { release } from "./site/release.js";
import { courseFiles, lessonList } from "./site/teaching.js";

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

const staging = process.env.TRUNK_STAGING_DIR;
const folder = staging ?? process.argv[2] ?? fail("No folder is named. Give the one to put the site in.");
if (staging) {
  await rm(join(ROOT, TRUNK_OUTPUT), { recursive: true, force: true });
  await cp(staging, join(ROOT, TRUNK_OUTPUT), { recursive: true });
  await rm(join(staging, "page"), { recursive: true });
}

const page = {
  ...(await readFolder(`${TRUNK_OUTPUT}/page`, /\.wasm$/)),
  ...(await bundleStyle("file")),
  "first-screen.js": await bundleFirstScreen(),
  "page.js": await bundleScript([
    ...(process.env.KERNELWOOD_LIVE_RELOAD ? ['import "./site/js/live-reload.js";'] : []),
    'import { startPage } from "./site/js/start.js";',
    "startPage(start);",
  ]),
};
// So no cache can mix the page's files with those of another build.
const pageFolder = `page-${versionOf(page)}`;
const template = String(await read(`${TRUNK_OUTPUT}/index.html`)).replace(/\s*<!--.*-->|\s+$/gm, "");
const index = withMeta(template.replaceAll("PAGE/", `${pageFolder}/`), "kernelwood-address", publicAddress());
const files = {
  ...(await readFolder(TRUNK_OUTPUT, /^(?!page\/|index\.html$)/)),
  "guide.json": await guide().catch(({ message }) => fail(message)),
  "lessons.json": await lessonList(),
  ...(await courseFiles(process.env.KERNELWOOD_COURSE).catch(({ message }) => fail(message))),
  ...inFolder(pageFolder, page),
  ...inFolder("engine", await readFolder("target/engine/out", /./)),
};
const site = await release({ ...files, "index.html": index, "kernelwood.html": await offlineCopy(index, files) });

for (const [path, content] of Object.entries(site)) {
  await mkdir(dirname(join(folder, path)), { recursive: true });
  await writeFile(join(folder, path), content);
}
