// The site's files as a map from path to content, and what is done to them.

import { createHash } from "node:crypto";
import { readFile, readdir } from "node:fs/promises";
import { join, relative } from "node:path";
import { fileURLToPath } from "node:url";

/** @typedef {Record<string, Buffer | string>} Files */

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
/** A copy of what Trunk built, before its last hook. */
export const TRUNK_OUTPUT = "target/trunk";

/** @type {(path: string) => Promise<Buffer>} */
export const read = (path) => readFile(join(ROOT, path));

/** The files at any depth whose paths match. @type {(folder: string, pattern: RegExp) => Promise<Files>} */
export async function readFolder(folder, pattern) {
  const entries = await readdir(join(ROOT, folder), { recursive: true, withFileTypes: true });
  const paths = entries.filter((it) => it.isFile()).map((it) => relative(join(ROOT, folder), join(it.parentPath, it.name)));
  const names = paths.filter((name) => pattern.test(name)).sort();
  return Object.fromEntries(await Promise.all(names.map(async (name) => [name, await read(`${folder}/${name}`)])));
}

/** @type {(folder: string, files: Files) => Files} */
export function inFolder(folder, files) {
  return Object.fromEntries(Object.entries(files).map(([name, content]) => [`${folder}/${name}`, content]));
}

/** @type {(content: string | Buffer) => string} */
export const sha256 = (content) => createHash("sha256").update(content).digest("base64");

/** @type {(files: Files) => Record<string, string>} */
export const hashes = (files) => Object.fromEntries(Object.entries(files).map(([name, it]) => [name, sha256(it)]));

/** A short name for these very files. @type {(files: Files) => string} */
export const versionOf = (files) => Buffer.from(sha256(JSON.stringify(hashes(files))), "base64").toString("hex", 0, 8);

/**
 * Replaces the first match, and fails the build if the page has changed so that there is none.
 * @type {(text: string, pattern: RegExp, replacement: string) => string}
 */
export function replaced(text, pattern, replacement) {
  if (!pattern.test(text)) throw new Error(`index.html has no ${pattern}`);
  return text.replace(pattern, () => replacement);
}

/** @type {(page: string, name: string, content: string) => string} */
export function withMeta(page, name, content) {
  return replaced(page, new RegExp(`name="${name}" content="[^"]*"`), `name="${name}" content="${content}"`);
}
