// The site's own files. In the offline copy they come out of the page itself: see fetch.js.

/**
 * @typedef {object} Bundle What start-offline-copy.js leaves for the page.
 * @property {(address: string | URL) => Promise<Response>} fetch
 * @property {(options: object) => Promise<any>} createEngine
 */

export function isOfflineCopy() {
  return Reflect.has(globalThis, "kernelwoodBundle");
}

/** @type {(name: string) => Promise<Blob>} */
export async function fetchAsset(name) {
  return (await fetch(name)).blob();
}
