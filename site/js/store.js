// Work that is saved in this browser. The page makes and reads each work's JSON; this only keeps it.

/**
 * @typedef {object} Work
 * @property {string} id
 * @property {number} revision How often it has been saved.
 * @property {number} changed In milliseconds since 1970.
 * @property {string} label JSON of its line in the list.
 * @property {string} json
 */
/** @typedef {[id: string, name: string, size: number, modified: number]} FileKey */

const [DATABASE, LAYOUT_VERSION] = ["kernelwood", 1];
const [KEEPS_ROWS, TAB_WORK] = ["kernelwood-keeps-rows", "kernelwood-work"];

/** @type {Promise<IDBDatabase> | undefined} */
let opening;

/** @type {<T>(request: IDBRequest<T>) => Promise<T>} */
const result = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

async function open() {
  const request = indexedDB.open(DATABASE, LAYOUT_VERSION);
  request.onupgradeneeded = () => {
    request.result.createObjectStore("works", { keyPath: "id" });
    request.result.createObjectStore("files");
  };
  const database = await result(request);
  database.onclose = database.onversionchange = () => {
    database.close();
    opening = undefined;
  };
  return database;
}

/**
 * Gives what `act` gives, once all that it wrote is stored.
 * @template T
 * @param {IDBTransactionMode} mode
 * @param {(works: IDBObjectStore, files: IDBObjectStore) => Promise<T>} act
 */
async function transact(mode, act) {
  opening ??= open();
  opening.catch(() => (opening = undefined));
  const transaction = (await opening).transaction(["works", "files"], mode);
  const done = new Promise((resolve, reject) => {
    transaction.oncomplete = resolve;
    transaction.onabort = () => reject(transaction.error);
  });
  const [value] = await Promise.all([act(transaction.objectStore("works"), transaction.objectStore("files")), done]);
  return value;
}

/** A list sorts after every text. @param {string} id */
const filesOf = (id) => IDBKeyRange.bound([id], [id, []]);

/**
 * Saves over the revision that this tab last saw. If another tab has it open or has saved since, this becomes a work
 * of its own.
 * @type {(id: string, revision: number, label: object, json: string) => Promise<{ id: string, revision: number }>}
 */
export async function saveWork(id, revision, label, json) {
  const isShared = await isOpenElsewhere(id);
  return transact("readwrite", async (works) => {
    /** @type {Work | undefined} */
    const stored = await result(works.get(id));
    const isOwn = stored?.revision === revision && !isShared;
    /** @type {Work | undefined} */
    const twin = isOwn ? undefined : (await result(works.getAll())).find((work) => work.json === json);
    const newId = () => crypto.getRandomValues(new Uint32Array(3)).join("-");
    const place = isOwn ? { id, revision: revision + 1 } : (twin ?? { id: newId(), revision: 1 });
    works.put({ id: place.id, revision: place.revision, changed: Date.now(), label: JSON.stringify(label), json });
    return { id: place.id, revision: place.revision };
  });
}

/**
 * Makes these the stored files of that revision of the work. It does nothing to another.
 * @type {(id: string, revision: number, wanted: File[]) => Promise<void>}
 */
export async function keepFiles(id, revision, wanted) {
  const isCurrent = async (/** @type {IDBObjectStore} */ works) => (await result(works.get(id)))?.revision === revision;
  /** @type {(file: File) => FileKey} */
  const keyOf = (file) => [id, file.name, file.size, file.lastModified];
  /** @type {(key: IDBValidKey, file: File) => boolean} */
  const isKeyOf = (key, file) => indexedDB.cmp(key, keyOf(file)) === 0;
  const stored = await transact("readwrite", async (works, files) => {
    const keys = (await isCurrent(works)) ? await result(files.getAllKeys(filesOf(id))) : [];
    for (const key of keys) if (!wanted.some((file) => isKeyOf(key, file))) files.delete(key);
    return keys;
  });
  for (const file of wanted.filter((file) => !stored.some((key) => isKeyOf(key, file)))) {
    // A File may be only a reference to the disk, which an edit there would break.
    const copy = new Blob([await file.arrayBuffer()]);
    await transact("readwrite", async (works, files) => {
      // The work may have been erased, or the leave taken back, while the file was read.
      if (keepsRows() && (await isCurrent(works))) files.put(copy, keyOf(file));
    });
  }
}

/** @type {(id: string) => Promise<[revision: number, json: string, files: File[]] | undefined>} */
export function loadWork(id) {
  return transact("readonly", async (works, files) => {
    /** @type {Work | undefined} */
    const work = await result(works.get(id));
    const keys = /** @type {FileKey[]} */ (await result(files.getAllKeys(filesOf(id))));
    const blobs = await result(files.getAll(filesOf(id)));
    const stored = keys.map(([, name, , lastModified], index) => new File([blobs[index]], name, { lastModified }));
    return work && [work.revision, work.json, stored];
  });
}

/** Gives the labels, with the newest first. */
export async function listWorks() {
  /** @type {Work[]} */
  const works = await transact("readonly", (works) => result(works.getAll()));
  works.sort((a, b) => b.changed - a.changed);
  return works.map(({ id, changed, label }) => ({ id, changed, ...JSON.parse(label) }));
}

/** @param {string} id */
export async function removeWork(id) {
  await transact("readwrite", async (works, files) => {
    works.delete(id);
    files.delete(filesOf(id));
  });
  removals.postMessage(id);
}

/** Not the channel below, at whose every message a tab starts afresh. */
const removals = new BroadcastChannel(`${DATABASE} removals`);

/** @param {(id: string) => void} hear Is told of each work that another tab removes. */
export function onRemoval(hear) {
  removals.onmessage = ({ data }) => hear(String(data));
}

export function removeFiles() {
  return transact("readwrite", async (_, files) => void files.clear());
}

const otherTabs = new BroadcastChannel(DATABASE);
otherTabs.onmessage = startAfresh;

export async function eraseAll() {
  setting("localStorage", (storage) => storage.removeItem(KEEPS_ROWS));
  await transact("readwrite", async (works, files) => {
    works.clear();
    files.clear();
  });
  otherTabs.postMessage("erased");
  startAfresh();
}

/** A page holds rows and results too, and would save them again. */
function startAfresh() {
  setTabWork(undefined);
  location.replace("#/");
  location.reload();
}

/**
 * Where storage is forbidden, even naming it throws.
 * @type {<T>(name: "localStorage" | "sessionStorage", act: (storage: Storage) => T) => T | undefined}
 */
function setting(name, act) {
  try {
    return act(window[name]);
  } catch {
    return undefined;
  }
}

/** Undefined until the user has been asked. */
export function keepsRows() {
  const answer = setting("localStorage", (storage) => storage.getItem(KEEPS_ROWS));
  return answer ? answer === "yes" : undefined;
}

/** @param {boolean} keeps */
export function setKeepsRows(keeps) {
  setting("localStorage", (storage) => storage.setItem(KEEPS_ROWS, keeps ? "yes" : "no"));
}

/** The work that this tab had open before it was reloaded. */
export function tabWork() {
  return setting("sessionStorage", (storage) => storage.getItem(TAB_WORK)) ?? undefined;
}

/** @param {string | undefined} id */
export function setTabWork(id) {
  hold(id);
  setting("sessionStorage", (storage) => (id ? storage.setItem(TAB_WORK, id) : storage.removeItem(TAB_WORK)));
}

/**
 * Each tab holds a lock on its work, which the browser takes away when the tab is gone. Without HTTPS there are no
 * locks, and only the revisions keep tabs apart.
 * @type {{ id?: string, isGranted?: boolean, release?: () => void }}
 */
let held = {};

/** @param {string | undefined} id */
function hold(id) {
  if (id === held.id) return;
  held.release?.();
  const own = (held = /** @type {typeof held} */ ({ id }));
  const released = new Promise((resolve) => (own.release = () => resolve(undefined)));
  const keep = () => ((own.isGranted = true), released);
  if (id) navigator.locks?.request(`${DATABASE} ${id}`, { mode: "shared" }, keep).catch(() => {});
}

/** @param {string} id */
async function isOpenElsewhere(id) {
  const locks = await navigator.locks?.query().catch(() => undefined);
  const holders = locks?.held?.filter(({ name }) => name === `${DATABASE} ${id}`).length ?? 0;
  return holders > (held.id === id && held.isGranted ? 1 : 0);
}
