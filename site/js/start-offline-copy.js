// Starts the offline copy. The build bundles this with the page's glue and the engine's API.

import { firstScreen } from "./early-files.js";
import { showPage } from "./show.js";

/**
 * Each of the site's files is in an element of the page, gzipped and in base64.
 * @param {string | URL} address
 */
async function unpack(address) {
  const name = String(address).split("/").pop();
  const holder = [...document.querySelectorAll("script[data-file]")].find((it) => it.getAttribute("data-file") === name);
  if (!holder) return new Response(null, { status: 404 });
  const text = atob(holder.textContent ?? "");
  const packed = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) packed[index] = text.charCodeAt(index);
  return new Response(new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip")));
}

/**
 * @param {(options: { module_or_path: string }) => Promise<unknown>} start The glue's.
 * @param {(options: object) => Promise<any>} createEngine
 */
export function startOfflineCopy(start, createEngine) {
  // A course pack is made from the page as it was before it started.
  const pristine = /** @type {Element} */ (document.documentElement.cloneNode(true));
  pristine.querySelector("#first-screen")?.replaceWith(firstScreen().original);
  /** @type {import("./assets.js").Bundle} */
  const bundle = {
    fetch: async (address) => (address === "kernelwood.html" ? new Response(`<!doctype html>\n${pristine.outerHTML}`) : unpack(address)),
    createEngine: (options) => createEngine({ ...options, baseUrl: "file:///", fetch: unpack }),
  };
  Reflect.set(globalThis, "kernelwoodBundle", bundle);
  return showPage(() => start({ module_or_path: "kernelwood-site_bg.wasm" }));
}
