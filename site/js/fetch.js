// The build makes this the `fetch` of all the page's code, the generated loader of its WebAssembly included.

/** @type {(address: string | URL) => Promise<Response>} */
export async function fetch(address) {
  /** @type {import("./assets.js").Bundle | undefined} */
  const bundle = Reflect.get(globalThis, "kernelwoodBundle");
  const response = await (bundle?.fetch ?? globalThis.fetch)(address);
  if (!response.ok) throw new Error(`${address} gave status ${response.status}`);
  const isMislabelled = String(address).endsWith(".wasm") && response.headers.get("Content-Type") !== "application/wasm";
  return isMislabelled ? new Response(response.body, { headers: { "Content-Type": "application/wasm" } }) : response;
}
