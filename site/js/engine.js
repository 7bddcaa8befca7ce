// The page's one engine.

/**
 * @typedef {{ signal: AbortSignal, onEvent: (event: object) => void }} Options
 * @typedef {{ send: (request: object, files: File[], options: Options) => Promise<object> }} Engine
 */

/** @type {Promise<Engine> | undefined} */
let starting;
/** @type {string | undefined} */
let buildId;

/** It is set while the engine works, so a page that finds it at its start has died at work. */
const AT_WORK = "kernelwood-at-work";
const HAS_CRASHED = "kernelwood-has-crashed";
let requests = 0;

/** @type {(name: string, isSet?: boolean) => boolean} */
function flag(name, isSet) {
  try {
    if (isSet !== undefined) sessionStorage.setItem(name, String(isSet));
    return sessionStorage.getItem(name) === "true";
  } catch {
    return false;
  }
}

// Safari can take the whole page down when threads grow their shared memory (WebKit bug 303387).
if (flag(AT_WORK)) flag(HAS_CRASHED, true);
let isLeaving = false;
addEventListener("pagehide", () => ((isLeaving = true), flag(AT_WORK, false)));
addEventListener("pageshow", () => (isLeaving = false));

/** Without a pool, cancelling ends the worker and loses all that it has read and trained. */
export function hasPool() {
  return Boolean(globalThis.crossOriginIsolated) && typeof SharedArrayBuffer === "function" && !flag(HAS_CRASHED);
}

function engine() {
  if (!starting) {
    /** @type {import("./assets.js").Bundle | undefined} */
    const bundle = Reflect.get(globalThis, "kernelwoodBundle");
    const api = bundle ? Promise.resolve(bundle) : import(new URL("engine/kernelwood.js", document.baseURI).href);
    starting = api.then((api) => api.createEngine({ buildId, pool: hasPool() }));
    // The request that a failed start spoils reports it, and the next one tries again.
    starting.catch(() => (starting = undefined));
  }
  return starting;
}

/** @param {string} pageBuildId An engine of another build is refused. */
export function startEngine(pageBuildId) {
  buildId = pageBuildId;
  engine();
}

/**
 * Sends a request, and gives the response or throws the problem. All are values of the schema's types, in the form
 * that serde-wasm-bindgen gives them.
 *
 * @param {object} request
 * @param {File[]} files
 * @param {AbortSignal} signal
 * @param {(event: object) => void} onEvent
 * @returns {Promise<object>}
 */
export async function send(request, files, signal, onEvent) {
  let isSettled = false;
  flag(AT_WORK, ++requests > 0 && !isLeaving);
  try {
    // Rust frees onEvent as soon as it has the answer.
    return await (await engine()).send(request, files, { signal, onEvent: (event) => isSettled || onEvent(event) });
  } catch (error) {
    const problem = /** @type {{ problem?: { code: string } }} */ (error)?.problem;
    if (problem?.code === "crash") flag(HAS_CRASHED, true);
    throw problem ?? {
      code: "no_engine",
      message: `The engine could not be reached (${error}).`,
      remedy: "Download your recipe if you have one, and reload the page.",
    };
  } finally {
    isSettled = true;
    flag(AT_WORK, --requests > 0 && !isLeaving);
  }
}

/** Lets the page draw and hear the user. A timer would be held back in a hidden tab. */
export function nextTask() {
  const { port1, port2 } = new MessageChannel();
  port2.postMessage(null);
  return new Promise((resolve) => (port1.onmessage = resolve)).then(() => port1.close());
}
