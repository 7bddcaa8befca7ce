// One thread of the engine: the worker's own, which takes the requests, or one of the pool.
// The build puts wasm-bindgen's glue and open-file.js before this, to make one classic script that needs no other file.

/** @import { Ask, FromWorker, ToWorker } from "./messages.js" */

/* global OpenFile */

const PAGE_BYTES = 1 << 16;
const STACK_BYTES = 8 << 20;
/** Holds the first stack and the module's static data. */
const FIRST_PAGES = 256;
const MOST_PAGES = 65536;
const FEWEST_PAGES = 2048;
/** The rest of the memory is for stacks, messages and the gaps between allocations. */
const BUDGET_SHARE = 0.8;
const POLL_MILLISECONDS = 2;

/**
 * Shared by all the threads. There is none without a pool.
 * @type {Int32Array<SharedArrayBuffer> | undefined}
 */
let board;
/** Its places: how many errands the pool has sent, and which request it is working on. */
const [RINGS, POOL_REQUEST] = [0, 1];

/** @type {WebAssembly.Memory} */
let ownMemory;

/** @type {Map<number, OpenFile>} */
const files = new Map();
let lastHandle = 0;

/**
 * Requests that need long work, oldest first.
 * @type {Map<number, wasm_bindgen.Job>}
 */
const waiting = new Map();
/** @type {{ id: number, job: wasm_bindgen.Job, isFinished: boolean } | undefined} */
let running;
/** Whether the workbench has new results, which may make a waiting request quick. */
let hasNewResults = false;

/**
 * The request to blame if this thread fails.
 * @type {number | undefined}
 */
let inHand;
let hasCrashed = false;

/** @param {FromWorker} message */
const tell = (message) => postMessage(message);

/** What the engine calls: see scope.rs. These must not call back into it. */
// eslint-disable-next-line no-unused-vars -- the glue uses it
const scope = {
  now: () => (performance.timeOrigin + performance.now()) / 1000,

  ring() {
    if (!board) return;
    Atomics.add(board, RINGS, 1);
    Atomics.notify(board, RINGS);
  },

  /** @param {string} message */
  panicked: (message) => crash(false, message),

  ranOutOfMemory: () => crash(true, "out of memory"),

  /** @type {(handle: number, offset: number, address: number, length: number) => boolean} */
  read: (handle, offset, address, length) => fileOf(handle).read(offset, bytesAt(address, length)),

  /** @type {(handle: number, offset: number, address: number, length: number, reply: wasm_bindgen.Reply) => void} */
  readSoon(handle, offset, address, length, reply) {
    const read = fileOf(handle).stream(offset, bytesAt(address, length));
    read.then((isRead) => guarded(() => reply.send(isRead)));
  },

  /** @param {number} handle */
  release(handle) {
    fileOf(handle).close();
    files.delete(handle);
  },

  /** @type {(id: number, value: unknown, isPartial: boolean) => void} */
  emit(id, value, isPartial) {
    hasNewResults ||= isPartial;
    tell({ kind: "event", id, value });
  },

  /** @type {(id: number, value: any, isResponse: boolean) => void} */
  finish(id, value, isResponse) {
    if (running?.id === id) running.isFinished = true;
    const moved = value instanceof Uint8Array ? [value.buffer] : [];
    postMessage({ kind: isResponse ? "response" : "problem", id, value }, moved);
  },
};

/** @param {number} handle */
const fileOf = (handle) => /** @type {OpenFile} */ (files.get(handle));

/** @type {(address: number, length: number) => Uint8Array} */
function bytesAt(address, length) {
  // This thread may not have heard yet that another grew the memory.
  if (address + length > ownMemory.buffer.byteLength) ownMemory.grow(0);
  return new Uint8Array(ownMemory.buffer, address, length);
}

/** @type {(isOutOfMemory: boolean, detail: string) => void} */
function crash(isOutOfMemory, detail) {
  if (!hasCrashed) tell({ kind: "crash", isOutOfMemory, detail, id: inHand ?? board?.[POOL_REQUEST] });
  hasCrashed = true;
}

/**
 * Every way into the engine goes through here, because after a failure its memory cannot be trusted.
 * @param {() => unknown} action
 */
async function guarded(action) {
  if (hasCrashed) return;
  try {
    await action();
  } catch (error) {
    crash(false, String(error));
  }
}

/** A phone ends a tab that takes more than about a quarter of its memory. Safari doesn't tell how much there is. */
function mostPages() {
  if (!/Android|iPhone|iPad|Mobi/.test(navigator.userAgent)) return MOST_PAGES;
  const gigabytes = Number(Reflect.get(navigator, "deviceMemory")) || 4;
  return Math.min(MOST_PAGES, Math.max(FEWEST_PAGES, (gigabytes * 2 ** 30) / 4 / PAGE_BYTES));
}

/** A browser may refuse to reserve that much. */
function createMemory() {
  for (let maximum = mostPages(); ; maximum /= 2) {
    try {
      const memory = new WebAssembly.Memory({ initial: FIRST_PAGES, maximum, shared: true });
      return { memory, bytes: maximum * PAGE_BYTES };
    } catch (error) {
      if (maximum <= FEWEST_PAGES) throw error;
    }
  }
}

/** @type {(module: WebAssembly.Module, memory: WebAssembly.Memory) => Promise<unknown>} */
const instantiate = (module, memory) =>
  wasm_bindgen({ module_or_path: module, memory, thread_stack_size: STACK_BYTES });

/** @type {(module: WebAssembly.Module, ports: MessagePort[]) => Promise<void>} */
async function lead(module, ports) {
  const { memory, bytes } = createMemory();
  ownMemory = memory;
  await instantiate(module, memory);
  wasm_bindgen.start(Math.floor(bytes * BUDGET_SHARE), ports.length);
  if (ports.length > 0) board = new Int32Array(new SharedArrayBuffer(8));
  for (const port of ports) port.postMessage({ memory, board });
  tell({ kind: "ready", buildId: wasm_bindgen.buildId() });
}

/** @type {(module: WebAssembly.Module, port: MessagePort) => Promise<void>} */
async function join(module, port) {
  /** @type {MessageEvent<{ memory: WebAssembly.Memory, board: typeof board }>} */
  const { data } = await new Promise((resolve, reject) => {
    port.onmessage = resolve;
    port.onmessageerror = () => reject(new Error("the threads cannot share memory"));
  });
  board = data.board;
  await instantiate(module, data.memory);
  tell({ kind: "ready", buildId: wasm_bindgen.buildId() });
  wasm_bindgen.joinPool();
}

/** @param {Ask} ask */
function accept({ id, request, files: given }) {
  inHand = id;
  const job = new wasm_bindgen.Job(id, request);
  for (const { identity, file, content } of given) {
    files.set(++lastHandle, new OpenFile(file, content));
    job.addFile(lastHandle, identity, file.name, file.size);
  }
  waiting.set(id, job);
  answerIfQuick(id, job);
  beginSoon();
}

/** @type {(id: number, job: wasm_bindgen.Job) => void} */
function answerIfQuick(id, job) {
  inHand = id;
  if (job.answerIfQuick()) forget(id);
  inHand = undefined;
}

/** @param {number} id */
function forget(id) {
  waiting.get(id)?.free();
  waiting.delete(id);
}

/** Lets the messages that have arrived go first: they may be quick, or cancel what is waiting. */
function beginSoon() {
  if (!running && waiting.size > 0) setTimeout(() => guarded(beginNext));
}

async function beginNext() {
  const [next] = waiting;
  if (running || !next) return;
  const [id, job] = next;
  waiting.delete(id);
  running = { id, job, isFinished: false };
  tell({ kind: "began", id });
  inHand = id;
  if (board) Atomics.store(board, POOL_REQUEST, id);
  job.begin();
  inHand = undefined;
  if (board) await servePool(board, running);
  if (board) Atomics.store(board, POOL_REQUEST, 0);
  running = undefined;
  job.free();
  answerNewlyQuick();
  beginSoon();
}

/** @type {(board: Int32Array<SharedArrayBuffer>, work: { isFinished: boolean }) => Promise<void>} */
async function servePool(board, work) {
  while (!hasCrashed) {
    const rings = Atomics.load(board, RINGS);
    const didErrand = wasm_bindgen.doErrand();
    if (work.isFinished) return;
    if (hasNewResults) answerNewlyQuick();
    await (didErrand ? nextTask() : nextRing(board, rings));
  }
  throw new Error("the engine has stopped");
}

function answerNewlyQuick() {
  hasNewResults = false;
  for (const [id, job] of waiting) answerIfQuick(id, job);
}

const turns = new MessageChannel();

/** Gives the page's messages a turn, without a timer's least delay. */
function nextTask() {
  return new Promise((resolve) => {
    turns.port1.onmessage = resolve;
    turns.port2.postMessage(null);
  });
}

/** @type {(board: Int32Array<SharedArrayBuffer>, rings: number) => unknown} */
function nextRing(board, rings) {
  if (typeof Atomics.waitAsync === "function") return Atomics.waitAsync(board, RINGS, rings).value;
  return new Promise((resolve) => setTimeout(resolve, POLL_MILLISECONDS));
}

/** @param {ToWorker} message */
function receive(message) {
  switch (message.kind) {
    case "lead":
      return lead(message.module, message.ports);
    case "join":
      return join(message.module, message.port);
    case "ask":
      return accept(message);
    case "cancel":
      return running?.id === message.id ? running.job.cancel() : forget(message.id);
  }
}

onmessage = ({ data }) => guarded(() => receive(data));
onmessageerror = () => crash(false, "a message from the page could not be read");
