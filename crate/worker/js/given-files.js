// The caller's files, in the form that a worker takes.

import { badArgument } from "./failures.js";

/** @import { GivenFile } from "./messages.js" */

/** @type {WeakMap<File, number>} */
const identities = new WeakMap();
let lastIdentity = 0;

/**
 * Numbers each File object, because a worker gets a new copy of it with every request.
 * @param {Iterable<File>} files
 */
export function identify(files) {
  // Unlike instanceof, this also knows a File from another frame.
  const isFile = (/** @type {unknown} */ file) => Object.prototype.toString.call(file) === "[object File]";
  const list = files?.[Symbol.iterator] ? [...files] : undefined;
  if (!list?.every(isFile)) {
    const remedy = 'Give inspect or predict one File, and run a list of them. To make one: new File([text], "data.csv").';
    throw badArgument("Something other than a File was given as data.", remedy);
  }
  return list.map((file) => {
    const identity = identities.get(file) ?? ++lastIdentity;
    identities.set(file, identity);
    return { identity, file };
  });
}

/** In WebKit, the workers of a page that was opened from a disk can read no file. */
export function workersCanRead() {
  return location.protocol !== "file:" || /Chrome\/|Firefox\//.test(navigator.userAgent);
}

/** @type {WeakMap<File, Promise<ArrayBuffer | undefined>>} */
const contents = new WeakMap();

/**
 * One that can't be read goes without, for the worker to report.
 * @type {(given: GivenFile) => Promise<GivenFile>}
 */
export async function withContent({ identity, file }) {
  if (!contents.has(file)) contents.set(file, file.arrayBuffer().catch(() => undefined));
  return { identity, file, content: await contents.get(file) };
}

/**
 * Files are matched by name, so it gets one that the data's file doesn't have.
 * @type {(model: BufferSource | Blob, taken: string) => File}
 */
export function modelFile(model, taken) {
  const type = Object.prototype.toString.call(model).slice("[object ".length, -1);
  if (!ArrayBuffer.isView(model) && !["ArrayBuffer", "Blob", "File"].includes(type)) {
    throw badArgument("The model is not a model file.", "Give what engine.model gave, or a File of it.");
  }
  const file = type === "File" ? /** @type {File} */ (model) : new File([model], "model.kwmodel");
  return file.name === taken ? new File([file], `model of ${taken}`) : file;
}
