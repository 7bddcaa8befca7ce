// Gives the site's files a version, and the service worker that serves that version and no other.

import { hashes, read, versionOf, withMeta } from "./files.js";

/** @type {(files: import("./files.js").Files) => Promise<import("./files.js").Files>} */
export async function release(files) {
  const worker = await read("site/service-worker/service-worker.js");
  const version = versionOf({ ...files, worker });
  const stamped = { ...files, "index.html": withMeta(String(files["index.html"]), "kernelwood-version", version) };
  const listing = JSON.stringify({ version, files: hashes(stamped) }, null, 2);
  return { ...stamped, "service-worker.js": `const RELEASE = ${listing};\n\n${worker}` };
}
