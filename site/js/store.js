// Work that is saved in this browser. The page makes and reads each work's JSON; this only keeps it.

/**
 * @typedef {object} Work
 * @property {string} id
 * @property {number} revision How often it has been saved.
 * @property {number} changed In milliseconds since 1970.
 * @property {string} label JSON of its line in the list.
 * @property {string} [identity] Equal for works of which one is enough.
 * @property {string} json
 */
/** @typedef {[id: string, name: string, size: number, modified: number]} FileKey */

/** Copies of the site in other folders of one host keep their own work. */
const DATABASE = `kernelwood ${new URL(".", location.href).pathname}`;
const [KEEPS_ROWS, TAB_WORK] = [`${DATABASE} keeps rows`, `${DATABASE} work`];

/** Version 1 kept one store for the whole host. Each copy takes it in once, and leaves it for the others. */
const VERSION_1 = { database: "kernelwood", keepsRows: "kernelwood-keeps-rows", tabWork: "kernelwood-work" };

/** The class that a teacher is checking has this in place of a work's id. */
const CLASS = "class";

/** @typedef {[works: IDBObjectStore, files: IDBObjectStore, facts: IDBObjectStore]} Stores */

/** @type {Promise<IDBDatabase> | undefined} */
let opening;

/** @type {<T>(request: IDBRequest<T>) => Promise<T>} */
const result = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

async function open() {
  const request = indexedDB.open(DATABASE, 1);
  request.onupgradeneeded = () => {
    request.result.createObjectStore("works", { keyPath: "id" }).createIndex("identity", "identity");
    request.result.createObjectStore("files");
    request.result.createObjectStore("facts");
  };
  const database = await result(request);
  database.onclose = database.onversionchange = () => {
    database.close();
    opening = undefined;
  };
  // What can't be taken in now, as for lack of room, is tried again at the next visit.
  await importVersion1(database).catch(() => {});
  return database;
}

/**
 * Gives what `act` gives, once all that it wrote is stored.
 * @type {<T>(database: IDBDatabase, mode: IDBTransactionMode, act: (...stores: Stores) => Promise<T>) => Promise<T>}
 */
async function within(database, mode, act) {
  const names = ["works", "files", "facts"].filter((name) => database.objectStoreNames.contains(name));
  const transaction = database.transaction(names, mode);
  const done = new Promise((resolve, reject) => {
    transaction.oncomplete = resolve;
    transaction.onabort = () => reject(transaction.error);
  });
  const stores = /** @type {Stores} */ (names.map((name) => transaction.objectStore(name)));
  return (await Promise.all([act(...stores), done]))[0];
}

/** @type {<T>(mode: IDBTransactionMode, act: (...stores: Stores) => Promise<T>) => Promise<T>} */
async function transact(mode, act) {
  opening ??= open();
  opening.catch(() => (opening = undefined));
  return within(await opening, mode, act);
}

/**
 * Gives undefined where there is no such store, and makes none.
 * @type {<T>(mode: IDBTransactionMode, act: (...stores: Stores) => Promise<T>) => Promise<T | undefined>}
 */
async function inVersion1(mode, act) {
  const request = indexedDB.open(VERSION_1.database);
  request.onupgradeneeded = () => request.transaction?.abort();
  const database = await result(request).catch(() => undefined);
  return database && within(database, mode, act).finally(() => database.close());
}

/** @param {IDBDatabase} database */
async function importVersion1(database) {
  const isDone = (/** @type {IDBObjectStore} */ facts) => result(facts.get("imported"));
  if (await within(database, "readonly", (_, __, facts) => isDone(facts))) return;
  const found = await inVersion1("readonly", (works, files) =>
    Promise.all([result(works.getAll()), result(files.getAllKeys()), result(files.getAll())]),
  );
  if (!found) return;
  await within(database, "readwrite", async (works, files, facts) => {
    // Another tab may have been quicker.
    if (await isDone(facts)) return;
    for (const work of found[0]) works.put(work);
    found[1].forEach((key, index) => files.put(found[2][index], key));
    facts.put(true, "imported");
  });
}

/** Whether a copy in another folder may have yet to take in version 1's store. Each leaves a service worker. */
export async function isVersion1Awaited() {
  if (!isPrivate() || !(await inVersion1("readonly", (works) => result(works.count())))) return false;
  const registered = (await navigator.serviceWorker?.getRegistrations().catch(() => [])) ?? [];
  const copies = registered.map(({ scope }) => `kernelwood ${new URL(scope).pathname}`);
  // Without service workers, only a folder hints at other copies.
  if (!copies.includes(DATABASE)) return DATABASE !== "kernelwood /";
  const databases = (await indexedDB.databases()).map(({ name }) => name);
  return copies.some((copy) => !databases.includes(copy));
}

/**
 * What the user deletes must not live on where it was imported from, unless that is another copy's work too.
 * @param {(works: IDBObjectStore, files: IDBObjectStore) => void} remove
 * @param {boolean} [withVersion1] Whether it goes from there all the same.
 */
async function removeEverywhere(remove, withVersion1 = false) {
  const stores = withVersion1 || !(await isVersion1Awaited()) ? [transact, inVersion1] : [transact];
  for (const where of stores) await where("readwrite", async (works, files) => remove(works, files));
}

/** A list sorts after every text. @param {string} id */
const filesOf = (id) => IDBKeyRange.bound([id], [id, []]);

/** @type {(works: IDBObjectStore, identity: string) => Promise<string[]>} */
const idsWith = async (works, identity) => (await result(works.index("identity").getAllKeys(identity))).map(String);

/** @type {(works: IDBObjectStore, files: IDBObjectStore, ids: string[]) => void} */
function deleteWorks(works, files, ids) {
  for (const id of ids) {
    works.delete(id);
    files.delete(filesOf(id));
  }
}

/**
 * Saves over the revision that this tab last saw. If another tab has it open or has saved since, this becomes a work
 * of its own. It takes the place of works with the same identity that no tab has open, and gives their ids.
 * @type {(id: string, revision: number, label: object, identity: string, json: string) =>
 *   Promise<[{ id: string, revision: number }, string[]]>}
 */
export async function saveWork(id, revision, label, identity, json) {
  persist();
  const elsewhere = await openElsewhere();
  const [place, twins] = await transact("readwrite", async (works, files) => {
    /** @type {Work | undefined} */
    const stored = await result(works.get(id));
    const isOwn = stored?.revision === revision && !elsewhere.has(id);
    const alike = await idsWith(works, identity);
    const twins = alike.filter((twin) => !elsewhere.has(twin) && !(isOwn && twin === id));
    const newId = () => crypto.getRandomValues(new Uint32Array(3)).join("-");
    const place = isOwn ? { id, revision: revision + 1 } : { id: newId(), revision: 1 };
    deleteWorks(works, files, twins);
    works.put({ ...place, changed: Date.now(), label: JSON.stringify(label), identity, json });
    return [place, twins];
  });
  for (const twin of twins) removals.postMessage(twin);
  return [place, twins];
}

/**
 * Makes these the files that are stored under an id, for as long as `mayWrite` holds. Gives whether all of them are.
 * @type {(id: string, wanted: File[], mayWrite: (...stores: Stores) => Promise<boolean>) => Promise<boolean>}
 */
async function setFiles(id, wanted, mayWrite) {
  /** @type {(file: File) => FileKey} */
  const keyOf = (file) => [id, file.name, file.size, file.lastModified];
  /** @type {(key: IDBValidKey, file: File) => boolean} */
  const isKeyOf = (key, file) => indexedDB.cmp(key, keyOf(file)) === 0;
  const stored = await transact("readwrite", async (works, files, facts) => {
    const keys = (await mayWrite(works, files, facts)) ? await result(files.getAllKeys(filesOf(id))) : [];
    for (const key of keys) if (!wanted.some((file) => isKeyOf(key, file))) files.delete(key);
    return keys;
  });
  const lacking = wanted.filter((file) => !stored.some((key) => isKeyOf(key, file)));
  if (!isPrivate()) return lacking.length === 0;
  for (const file of lacking) {
    // A File may be only a reference to the disk, which an edit there would break.
    const copy = new Blob([await file.arrayBuffer()]);
    await transact("readwrite", async (works, files, facts) => {
      // The work may have been erased, or the leave taken back, while the file was read.
      if (await mayWrite(works, files, facts)) files.put(copy, keyOf(file));
    });
  }
  return true;
}

/** @type {(files: IDBObjectStore, id: string) => Promise<File[]>} */
async function getFiles(files, id) {
  const keys = /** @type {FileKey[]} */ (await result(files.getAllKeys(filesOf(id))));
  const blobs = await result(files.getAll(filesOf(id)));
  return keys.map(([, name, , lastModified], index) => new File([blobs[index]], name, { lastModified }));
}

/**
 * Makes these the stored files of that revision of the work. It does nothing to another.
 * @type {(id: string, revision: number, wanted: File[]) => Promise<boolean>}
 */
export function keepFiles(id, revision, wanted) {
  const isAllowed = () => wanted.length === 0 || Boolean(keepsRows());
  return setFiles(id, wanted, async (works) => (await result(works.get(id)))?.revision === revision && isAllowed());
}

/** @type {(id: string) => Promise<[revision: number, json: string, files: File[]] | undefined>} */
export function loadWork(id) {
  return transact("readonly", async (works, files) => {
    /** @type {Work | undefined} */
    const work = await result(works.get(id));
    return work && [work.revision, work.json, await getFiles(files, id)];
  });
}

/** The stored class as this tab last saw it. @type {string | undefined} */
let seenClass;

/**
 * If another tab has changed the class meanwhile, this stores nothing, and gives the class as it was and as it is.
 * @type {(json: string | undefined, wanted: File[]) => Promise<(string | undefined)[] | undefined>}
 */
export async function saveClass(json, wanted) {
  const conflict = await transact("readwrite", async (_, __, facts) => {
    const [stored, seen] = [await result(facts.get(CLASS)), seenClass];
    if (json && stored && stored !== seen) return [seen, (seenClass = stored)];
    if (json) facts.put(json, CLASS);
    else facts.delete(CLASS);
    seenClass = json;
    return undefined;
  });
  if (!conflict) await setFiles(CLASS, wanted, async (_, __, facts) => (await result(facts.get(CLASS))) === json);
  return conflict;
}

/** @type {() => Promise<[json: string, files: File[]] | undefined>} */
export function loadClass() {
  return transact("readonly", async (_, files, facts) => {
    seenClass = await result(facts.get(CLASS));
    return seenClass ? [seenClass, await getFiles(files, CLASS)] : undefined;
  });
}

/** Gives the labels, with the newest first. Two tabs may hold works of one identity, which show as one. */
export async function listWorks() {
  /** @type {Work[]} */
  const works = await transact("readonly", (works) => result(works.getAll()));
  works.sort((a, b) => b.changed - a.changed);
  const isFirst = (/** @type {Work} */ work) => !work.identity || works.find((it) => it.identity === work.identity) === work;
  return works.filter(isFirst).map(({ id, changed, label }) => ({ id, changed, ...JSON.parse(label) }));
}

/** @param {string} id */
export async function removeWork(id) {
  const twins = await transact("readonly", async (works) => {
    const identity = (await result(works.get(id)))?.identity;
    return identity ? idsWith(works, identity) : [id];
  });
  await removeEverywhere((works, files) => deleteWorks(works, files, twins));
  for (const twin of twins) removals.postMessage(twin);
}

/** Not the channel below, at whose every message a tab starts afresh. */
const removals = new BroadcastChannel(`${DATABASE} removals`);

/** @param {(id: string) => void} hear Is told of each work that another tab removes. */
export function onRemoval(hear) {
  removals.onmessage = ({ data }) => hear(String(data));
}

/** @param {string} [id] Of one work, or else of all. */
export function removeFiles(id) {
  return removeEverywhere((_, files) => void (id ? files.delete(filesOf(id)) : files.clear()));
}

const otherTabs = new BroadcastChannel(DATABASE);
otherTabs.onmessage = startAfresh;

/** @param {boolean} withVersion1 Whether its store goes even if another copy may want it. */
export async function eraseAll(withVersion1) {
  if (withVersion1 || !(await isVersion1Awaited())) setting("localStorage", (all) => all.removeItem(VERSION_1.keepsRows));
  setting("localStorage", (storage) => storage.setItem(KEEPS_ROWS, ""));
  await transact("readwrite", async (_, __, facts) => void facts.delete(CLASS));
  await removeEverywhere((works, files) => {
    works.clear();
    files.clear();
  }, withVersion1);
  otherTabs.postMessage("erased");
  startAfresh();
}

/** A page holds rows and results too, and would save them again. */
function startAfresh() {
  askBeforeLeaving(false);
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

setting("localStorage", (all) => all.setItem(KEEPS_ROWS, all.getItem(KEEPS_ROWS) ?? all.getItem(VERSION_1.keepsRows) ?? ""));
setting("sessionStorage", (all) => all.setItem(TAB_WORK, all.getItem(TAB_WORK) ?? all.getItem(VERSION_1.tabWork) ?? ""));

/** In Chromium, every page that is opened from the disk can read what any other has stored. */
export function isPrivate() {
  return location.protocol !== "file:";
}

/** @type {Promise<boolean> | undefined} */
let persisting;

export function persist() {
  return (persisting ??= Promise.resolve(navigator.storage?.persist?.()).then(Boolean, () => false));
}

/** @param {Event} event */
const holdBack = (event) => event.preventDefault();

/** @param {boolean} asks */
export function askBeforeLeaving(asks) {
  if (asks) addEventListener("beforeunload", holdBack);
  else removeEventListener("beforeunload", holdBack);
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
  return setting("sessionStorage", (storage) => storage.getItem(TAB_WORK)) || undefined;
}

/** @param {string | undefined} id */
export function setTabWork(id) {
  hold(id);
  setting("sessionStorage", (storage) => storage.setItem(TAB_WORK, id ?? ""));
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

/** The ids of the works that other tabs have open. */
async function openElsewhere() {
  const locks = await navigator.locks?.query().catch(() => undefined);
  const names = locks?.held?.map(({ name }) => name ?? "").filter((name) => name.startsWith(`${DATABASE} `)) ?? [];
  const ids = names.map((name) => name.slice(DATABASE.length + 1));
  if (held.id && held.isGranted && ids.includes(held.id)) ids.splice(ids.indexOf(held.id), 1);
  return new Set(ids);
}
