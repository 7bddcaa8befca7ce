// Serves one version of the site from its own cache, with the headers that allow threads.
// The build puts `RELEASE` before this: the version, and the SHA-256 of each file. No other bytes are ever served.

const worker = /** @type {ServiceWorkerGlobalScope} */ (/** @type {unknown} */ (self));
const { scope } = worker.registration;
/** Other sites on this origin have caches too. */
const CACHE_PREFIX = `kernelwood ${scope} `;
const CACHE = CACHE_PREFIX + RELEASE.version;
/** What a first visit is waiting for comes before the rest of the site. */
const HEAD_START_MILLISECONDS = 3000;

/** @type {Map<string, Promise<Response>>} */
const fetching = new Map();
/** Whether it has unregistered, because the server moved on to another version before this one was whole. */
let hasResigned = false;
let isInstalling = false;

// The first version starts at once, since the page waits for it. A later one only counts once it is whole.
worker.addEventListener("install", (event) => {
  isInstalling = Boolean(worker.registration.active);
  if (isInstalling) event.waitUntil(fetchAll().then(() => (isInstalling = false)));
});

// That is when no page of the version before is left.
worker.addEventListener("activate", (event) => {
  const isOld = (/** @type {string} */ name) => name.startsWith(CACHE_PREFIX) && name !== CACHE;
  const cleared = caches.keys().then((names) => Promise.all(names.filter(isOld).map((name) => caches.delete(name))));
  event.waitUntil(cleared.catch(() => {}));
});

worker.addEventListener("fetch", (event) => {
  const { request } = event;
  const [address] = request.url.split(/[?#]/);
  const name = address.slice(scope.length) || "index.html";
  if (request.method !== "GET" || !address.startsWith(scope) || !Object.hasOwn(RELEASE.files, name)) return;
  // Asked for again, the page and all its files come from the server.
  const anew = () => (hasResigned && request.mode === "navigate" ? Response.redirect(request.url) : Response.error());
  event.respondWith(file(name).catch(anew));
});

worker.addEventListener("message", (event) => {
  const page = /** @type {Client} */ (event.source);
  if (event.data?.kind === "greet" && event.data.version === RELEASE.version) event.waitUntil(adopt(page));
  if (event.data?.kind === "take over") event.waitUntil(takeOver(page));
});

/** Takes on a page of this very version that the network served. @param {Client} page */
async function adopt(page) {
  if ((await pages()).length === 1) await worker.clients.claim().catch(() => {});
  try {
    if (!(await isWhole())) await new Promise((resolve) => setTimeout(resolve, HEAD_START_MILLISECONDS));
    await fetchAll();
    if (await isWhole()) page.postMessage("ready");
  } catch {
    // The page greets again when the network is back, and at its next visit.
  }
}

/** Another tab of the version before would be served this one's files. @param {Client} page */
async function takeOver(page) {
  if ((await pages()).length > 1) page.postMessage("crowded");
  else await worker.skipWaiting();
}

async function pages() {
  const all = await worker.clients.matchAll({ type: "window", includeUncontrolled: true });
  return all.filter(({ url }) => [scope, `${scope}index.html`].includes(url.split(/[?#]/)[0]));
}

async function isWhole() {
  return (await (await caches.open(CACHE)).keys()).length >= Object.keys(RELEASE.files).length;
}

/** The offline copy comes last: it is as large as all the rest. */
async function fetchAll() {
  const names = Object.keys(RELEASE.files);
  await Promise.all(names.filter((name) => name !== "kernelwood.html").map(file));
  await Promise.all(names.map(file));
}

/** @type {(name: string) => Promise<Response>} */
async function file(name) {
  // With full or forbidden storage, the site still works with a network.
  const cached = await caches.match(name, { cacheName: CACHE }).catch(() => undefined);
  if (cached) return cached;
  const response = fetching.get(name) ?? fetchAndKeep(name).finally(() => fetching.delete(name));
  fetching.set(name, response);
  return (await response).clone();
}

/** @type {(name: string) => Promise<Response>} */
async function fetchAndKeep(name) {
  const response = (await fetchOwn(name, "default")) ?? (await fetchOwn(name, "reload"));
  if (!response) {
    await caches.delete(CACHE).catch(() => {});
    // A version that is only being installed just fails, and leaves the one before in place.
    if (!isInstalling) {
      await worker.registration.unregister();
      hasResigned = true;
    }
    throw new Error(`the server's ${name} is not of this version`);
  }
  const keep = async () => (await caches.open(CACHE)).put(name, response.clone());
  await keep().catch((error) => isInstalling && Promise.reject(error));
  return response;
}

/**
 * Undefined if the server has no such file, or another version of it.
 * @type {(name: string, cache: RequestCache) => Promise<Response | undefined>}
 */
async function fetchOwn(name, cache) {
  const response = await fetch(name, { cache });
  if (response.status === 404) return undefined;
  if (!response.ok) throw new Error(`${name} gave status ${response.status}`);
  const body = await response.arrayBuffer();
  const hash = new Uint8Array(await crypto.subtle.digest("SHA-256", body));
  if (btoa(String.fromCharCode(...hash)) !== RELEASE.files[name]) return undefined;
  const headers = new Headers(response.headers);
  for (const ofTheTransfer of ["Content-Encoding", "Content-Length", "Vary"]) headers.delete(ofTheTransfer);
  headers.set("Cross-Origin-Opener-Policy", "same-origin");
  headers.set("Cross-Origin-Embedder-Policy", "require-corp");
  return new Response(body, { headers });
}
