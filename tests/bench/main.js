// ./dev bench. Results go to standard output as Markdown, and progress to standard error.

import { readFileSync } from "node:fs";
import { availableParallelism, cpus } from "node:os";

import { here, inChromium } from "./contenders.js";
import { PARTS, readOptions } from "./options.js";

const options = readOptions();
const { version } = await inChromium((page) => ({ version: page.context().browser().version() }));
const peers = readFileSync(here("requirements.txt"), "utf8").match(/^\w+==[\d.]+/gm);
console.log(`${cpus()[0].model}, ${availableParallelism()} cores, ${options.threads} threads each.`);
console.log(`Chromium ${version}, ${peers.join(", ").replaceAll("==", " ")}.`);
for (const part of options.parts) await (await import(`./parts/${PARTS[part].file}.js`))[part](options);
