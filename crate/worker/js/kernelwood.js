// Kernelwood's JavaScript API. It starts the engine's workers, and replaces them when they fail.

import { Crew } from "./crew.js";
import { badArgument, cancelledFailure, closedFailure, crashFailure, describe, failure, loadFailure } from "./failures.js";
import { identify, modelFile, withContent, workersCanRead } from "./given-files.js";

/** @import { Ask, Crash, FromWorker } from "./messages.js" */
/** @import * as formats from "./formats.js" */

/** @typedef {formats.Recipe} Recipe */
/** @typedef {formats.Report} Report */
/** @typedef {formats.Summary} Summary */
/** @typedef {formats.Progress} Progress */
/** @typedef {formats.Problem} Problem */

/** @typedef {{ signal?: AbortSignal, onProgress?: (progress: Progress) => void }} Options */
/**
 * @typedef {object} PredictOptions
 * @property {string[]} [keep] Columns of the file to copy to the output.
 * @property {string} [as] The name of the predictions' column.
 * @property {boolean} [probabilities] Whether each class gets a column. The default is true.
 * @property {number} [interval] Adds the columns lower and upper: a prediction interval at this level, such as 0.9.
 * @property {boolean} [keepId] Whether the file's id columns are copied to the output.
 * @property {File} [like] A sample submission, whose columns take the place of all others.
 * @property {"class" | "probability"} [submit] What a submission for two classes holds. The default is what the sample does.
 * @property {formats.ReadOptions} [read] How to read the file, as in a recipe's source.
 * @property {(summary: Record<string, any>) => void} [onSummary] Is told the scores, and of unusual rows.
 */
/**
 * @typedef {object} ForecastOptions
 * @property {number} [periods] How many. The default is the model's horizon.
 * @property {number} [interval] The level of the prediction intervals. The default is 0.9.
 * @property {Record<string, formats.Cell | formats.Cell[]>} [given] Future values that the model can't know: one for all periods, or one for each.
 */
/** @typedef {any} Reply A response in the form of its request, or a model file's bytes. */
/** @typedef {Error & { problem: Problem }} Failure */
/** @typedef {{ scriptUrl: string, module: WebAssembly.Module }} Code */
/**
 * @typedef {object} Pending
 * @property {Ask} ask
 * @property {(reply: Reply) => void} resolve
 * @property {(error: unknown) => void} reject
 * @property {(event: any) => void} [onEvent]
 */

// The build puts a hash of the engine in these names.
const SCRIPT_NAME = "worker-VERSION.js";
const MODULE_NAME = "engine-VERSION.wasm";
/** Bundlers look for addresses of just this form, and take those files along. */
const besideThisFile = () => [
  new URL("./worker-VERSION.js", import.meta.url),
  new URL("./engine-VERSION.wasm", import.meta.url),
];

const MOST_THREADS = 64;
/** Ending a worker loses its tables and models, so cancelled work first gets this long to finish. */
const GRACE_MILLISECONDS = 250;

/**
 * Loads and starts the engine.
 * @param {object} [options]
 * @param {number} [options.threads] How many to ask for. The default is one for each core.
 * @param {boolean} [options.pool] With false, one worker does all the work, and shares its memory with no other.
 * @param {string | URL} [options.baseUrl] The folder of the engine's files. The default is this file's.
 * @param {(address: URL) => Promise<Response>} [options.fetch] Gets the engine's files, in place of the browser's own.
 * @param {string} [options.buildId] Refuses an engine whose messages are of another build.
 * @returns {Promise<Engine>}
 */
export async function createEngine({ threads, pool = true, baseUrl, fetch = globalThis.fetch, buildId } = {}) {
  const wanted = threads ?? (navigator.hardwareConcurrency || 1);
  if (!Number.isInteger(wanted) || wanted < 1) {
    throw badArgument(`The number of threads is ${wanted}.`, "Make it a whole number, 1 or more.");
  }
  const code = await fetchCode(baseUrl, fetch).catch((error) => Promise.reject(loadFailure(error)));
  // WebKitGTK isolates a page, and still lets no threads share memory.
  const canShare = pool && globalThis.crossOriginIsolated && typeof SharedArrayBuffer === "function";
  return Engine.start(code, canShare ? Math.min(wanted, MOST_THREADS) : 0, buildId);
}

/**
 * Fetches the code once, so that a fresh worker needs no network.
 * @param {string | URL | undefined} baseUrl
 * @param {(address: URL) => Promise<Response>} fetch
 * @returns {Promise<Code>}
 */
async function fetchCode(baseUrl, fetch) {
  const page = globalThis.document?.baseURI ?? location.href;
  const folder = baseUrl === undefined || baseUrl === null ? null : new URL(baseUrl, page);
  if (folder && !folder.pathname.endsWith("/")) folder.pathname += "/";
  const addresses = folder ? [SCRIPT_NAME, MODULE_NAME].map((name) => new URL(name, folder)) : besideThisFile();
  /** @param {URL} address */
  const get = async (address) => {
    const response = await fetch(address);
    if (!response.ok) throw new Error(`${response.url} gave status ${response.status}`);
    return response;
  };
  /** @param {Response} response */
  const compile = async (response) =>
    response.headers.get("content-type") === "application/wasm"
      ? WebAssembly.compileStreaming(response)
      : WebAssembly.compile(await response.arrayBuffer());
  const [script, module] = await Promise.all([
    get(addresses[0]).then((response) => response.text()),
    get(addresses[1]).then(compile),
  ]);
  // The page's Content Security Policy binds a worker from a blob, but not one from an address.
  return { scriptUrl: URL.createObjectURL(new Blob([script], { type: "text/javascript" })), module };
}

class Engine {
  #code;
  #poolThreads;
  /** @type {Crew | undefined} */
  #crew;
  /** @type {Map<number, Pending>} */
  #pending = new Map();
  #lastId = 0;
  /**
   * The request whose long work is under way, even if it has been cancelled.
   * @type {number | undefined}
   */
  #running;
  #isClosed = false;

  /**
   * @param {Code} code
   * @param {number} poolThreads
   */
  constructor(code, poolThreads) {
    this.#code = code;
    this.#poolThreads = poolThreads;
  }

  /** @type {(code: Code, poolThreads: number, buildId?: string) => Promise<Engine>} */
  static async start(code, poolThreads, buildId) {
    const engine = new Engine(code, poolThreads);
    try {
      const built = await engine.#currentCrew().ready;
      if (buildId && buildId !== built) {
        const message = "The page and its engine are from different versions of Kernelwood.";
        throw failure({ code: "stale_engine", message, remedy: "Reload the page while holding Shift." });
      }
      return engine;
    } catch (error) {
      engine.close();
      throw error;
    }
  }

  /** How many threads it trains with: 1 where the page is not cross-origin isolated. */
  get threads() {
    return Math.max(this.#poolThreads, 1);
  }

  /**
   * Reads a file, and says what is in it.
   * @param {File} file
   * @param {Options} [options]
   * @returns {Promise<Summary>}
   */
  async inspect(file, options) {
    return this.#ask({ ask: "inspect", source: { files: [file?.name] } }, [file], options);
  }

  /**
   * Runs a recipe, and gives its report.
   * @param {Recipe | string} recipe An object, or its JSON.
   * @param {Iterable<File>} files They are matched with the recipe's by base name.
   * @param {Options} [options]
   * @returns {Promise<Report>}
   */
  async run(recipe, files, options) {
    return this.#ask({ ask: "run", recipe: recipe ?? null }, files, options);
  }

  /**
   * Gives one model of a recipe as a model file. It is trained only if it is not kept from a run.
   * @param {Recipe | string} recipe
   * @param {Iterable<File>} files
   * @param {string} name
   * @param {Options} [options]
   * @returns {Promise<Uint8Array<ArrayBuffer>>}
   */
  async model(recipe, files, name, options) {
    if (typeof name !== "string") throw badArgument("No model is named.", "Give its name after the files.");
    const model = { trained: { recipe: recipe ?? null, name } };
    return this.#ask({ ask: "predict", model, about: { kind: "save" } }, files, options);
  }

  /**
   * Says which features one model of a recipe leans on, and how each moves its predictions.
   * @param {Recipe | string} recipe
   * @param {Iterable<File>} files
   * @param {string} name
   * @param {Options & { class?: formats.Cell, row?: number }} [options] `row` counts from 1, and adds that row's reasons.
   * @returns {Promise<formats.Overview>}
   */
  async explain(recipe, files, name, options) {
    if (typeof name !== "string") throw badArgument("No model is named.", "Give its name after the files.");
    const view = { kind: "overview", class: options?.class, row: options?.row };
    return this.#ask({ ask: "view", recipe: recipe ?? null, model: name, view }, files, options);
  }

  /**
   * Forecasts the periods after a model's last row, and gives CSV.
   * @param {BufferSource | Blob} model
   * @param {Options & ForecastOptions} [options]
   * @returns {Promise<string>}
   */
  async forecast(model, options) {
    const { periods, interval, given = {} } = options ?? {};
    const cells = Object.fromEntries(Object.entries(given).map(([name, value]) => [name, [value].flat()]));
    const [saved, about] = [modelFile(model, ""), { kind: "forecast", periods, interval, given: cells }];
    return (await this.#ask({ ask: "predict", model: { file: saved.name }, about }, [saved], options)).csv;
  }

  /**
   * Says what a model file holds, and which columns it needs.
   * @param {BufferSource | Blob} model
   * @param {Options} [options]
   * @returns {Promise<Record<string, any>>}
   */
  async describe(model, options) {
    const saved = modelFile(model, "");
    return this.#ask({ ask: "predict", model: { file: saved.name }, about: { kind: "card" } }, [saved], options);
  }

  /**
   * Predicts every row of a file, and gives CSV.
   * @param {BufferSource | Blob} model A model file, or its bytes.
   * @param {File} file
   * @param {Options & PredictOptions} [options]
   * @returns {Promise<string>}
   */
  async predict(model, file, options) {
    let csv = "";
    for await (const piece of this.predictPieces(model, file, options)) csv += piece;
    return csv;
  }

  /**
   * The same in pieces of whole lines, for an output too large to hold.
   * @param {BufferSource | Blob} model
   * @param {File} file
   * @param {Options & PredictOptions} [options]
   * @returns {AsyncGenerator<string>}
   */
  async *predictPieces(model, file, options) {
    const { keep = [], as: name = "prediction", probabilities = true, read, onSummary, onProgress } = options ?? {};
    if (!Array.isArray(keep) || ![name, ...keep].every((text) => typeof text === "string")) {
      throw badArgument("keep is not a list of names, or as is not a name.", 'Write them like { keep: ["id"] }.');
    }
    const { interval, keepId, like, submit } = options ?? {};
    const [saved, source] = [modelFile(model, file?.name), { files: [file?.name], read }];
    const ask = (/** @type {object} */ about) =>
      this.#ask({ ask: "predict", model: { file: saved.name }, about }, like ? [saved, file, like] : [saved, file], options);
    const sample = like && { files: [like.name] };
    const output = { keep, name, probabilities: Boolean(probabilities), interval, keep_id: Boolean(keepId), like: sample, submit };
    for (let index = 0, pieces = 1; index < pieces; index++) {
      const piece = await ask({ kind: "piece", source, output, index });
      pieces = piece.pieces;
      onProgress?.({ stage: "scoring", subject: file.name, fraction: (index + 1) / pieces });
      yield piece.csv;
    }
    if (onSummary) onSummary(await ask({ kind: "summary", source }));
  }

  /**
   * The site's way in: a request of the schema crate. Given as JSON, its events and its response are JSON too.
   * Given as a value from serde-wasm-bindgen, they are such values.
   * @param {string | object} request
   * @param {Iterable<File>} files
   * @param {{ signal?: AbortSignal, onEvent?: (event: any) => void }} [options]
   * @returns {Promise<Reply>}
   */
  async send(request, files, options) {
    const { signal, onEvent } = options ?? {};
    const given = workersCanRead() ? identify(files) : await Promise.all(identify(files).map(withContent));
    if (this.#isClosed) throw closedFailure();
    if (signal && !signal.addEventListener) {
      throw badArgument("The signal is not an AbortSignal.", "Give the signal property of an AbortController.");
    }
    if (signal?.aborted) throw cancelledFailure();
    /** @type {Ask} */
    const ask = { kind: "ask", id: ++this.#lastId, request, files: given };
    const cancel = () => this.#cancel(ask.id);
    signal?.addEventListener("abort", cancel);
    try {
      return await new Promise((resolve, reject) => {
        this.#pending.set(ask.id, { ask, resolve, reject, onEvent });
        this.#currentCrew().post(ask);
      });
    } finally {
      signal?.removeEventListener("abort", cancel);
    }
  }

  /** Ends the workers and frees their memory. Requests in progress are rejected. */
  close() {
    this.#isClosed = true;
    this.#rejectAll(closedFailure());
    this.#replaceCrew();
    URL.revokeObjectURL(this.#code.scriptUrl);
  }

  /** @type {(request: object, files: Iterable<File>, options?: Options) => Promise<any>} */
  async #ask(request, files, options) {
    /** @param {string} json */
    const onEvent = (json) => {
      const { kind, value } = JSON.parse(json);
      if (kind === "progress") options?.onProgress?.(value);
    };
    const reply = await this.send(toJson(request), files, { signal: options?.signal, onEvent });
    return typeof reply === "string" ? JSON.parse(reply).value : reply;
  }

  #currentCrew() {
    if (this.#crew) return this.#crew;
    const crew = new Crew(this.#code, this.#poolThreads, (message) => this.#receive(message));
    crew.ready.catch((error) => {
      if (this.#crew !== crew) return;
      this.#rejectAll(error);
      this.#replaceCrew();
    });
    return (this.#crew = crew);
  }

  /** Ends the workers. Fresh ones start when there is a request for them, which may be at once. */
  #replaceCrew() {
    this.#crew?.end();
    this.#crew = this.#running = undefined;
    for (const { ask } of this.#pending.values()) this.#currentCrew().post(ask);
  }

  /** @param {FromWorker} message */
  #receive(message) {
    switch (message.kind) {
      case "began":
        this.#running = message.id;
        return this.#stopIfCancelled();
      case "event":
        return this.#pending.get(message.id)?.onEvent?.(message.value);
      case "response":
        return this.#finish(message.id)?.resolve(message.value);
      case "problem":
        return this.#finish(message.id)?.reject(failure(message.value));
      case "crash":
        return this.#recover(message);
    }
  }

  /** @param {number} id */
  #finish(id) {
    if (this.#running === id) this.#running = undefined;
    return this.#take(id);
  }

  /** @param {number} id */
  #take(id) {
    const pending = this.#pending.get(id);
    this.#pending.delete(id);
    return pending;
  }

  /** @param {unknown} error */
  #rejectAll(error) {
    for (const id of this.#pending.keys()) this.#take(id)?.reject(error);
  }

  /** @param {number} id */
  #cancel(id) {
    this.#take(id)?.reject(cancelledFailure());
    this.#crew?.post({ kind: "cancel", id });
    if (id === this.#running) this.#stopIfCancelled();
  }

  /** With no pool, a busy worker hears no message, and only ending it stops its work. */
  #stopIfCancelled() {
    const id = this.#running;
    if (this.#poolThreads > 0 || id === undefined || this.#pending.has(id)) return;
    setTimeout(() => this.#running === id && this.#replaceCrew(), GRACE_MILLISECONDS);
  }

  /**
   * The request at fault is never sent again, so crashes cannot go on for ever.
   * @param {Crash} crash
   */
  #recover(crash) {
    if (crash.id) this.#take(crash.id)?.reject(crashFailure(crash));
    else this.#rejectAll(crashFailure(crash));
    // Safari can crash where threads grow their shared memory (WebKit bug 303387).
    if (!crash.isOutOfMemory) this.#poolThreads = 0;
    this.#replaceCrew();
  }
}

/** @param {object} request */
function toJson(request) {
  try {
    // JSON would turn these into null, which in a recipe means the default.
    return JSON.stringify(request, (key, value) => {
      if (typeof value === "number" && !Number.isFinite(value)) throw new Error(`"${key}" is ${value}`);
      return value;
    });
  } catch (error) {
    const remedy = "Use only plain objects, lists, text, finite numbers, booleans and null.";
    throw badArgument(`The recipe cannot be written as JSON: ${describe(error)}.`, remedy);
  }
}
