// Starts the page. The build bundles this with the glue of the page's WebAssembly.

import { goOffline } from "./offline.js";
import { showPage } from "./show.js";

/** @param {(options: { module_or_path: URL }) => Promise<unknown>} start The glue's. */
export async function startPage(start) {
  await goOffline();
  await showPage(() => start({ module_or_path: new URL("kernelwood-site_bg.wasm", import.meta.url) }));
}
