import { loadFailure } from "./failures.js";

/** @import { Code } from "./kernelwood.js" */
/** @import { FromWorker, ToWorker } from "./messages.js" */

/** The workers that share one memory. The first is the engine's own thread, and the rest are its pool. */
export class Crew {
  /** @type {Worker[]} */
  #workers = [];

  /**
   * @param {Code} code
   * @param {number} poolThreads
   * @param {(message: FromWorker) => void} receive Hears all that is said once every worker is ready.
   */
  constructor({ scriptUrl, module }, poolThreads, receive) {
    /**
     * Gives the engine's build id.
     * @type {Promise<string>}
     */
    this.ready = new Promise((resolve, reject) => {
      let unready = 1 + poolThreads;
      /** @param {FromWorker} message */
      const hear = (message) => {
        if (unready === 0) receive(message);
        else if (message.kind === "crash") reject(message.detail);
        else if (message.kind === "ready" && --unready === 0) resolve(message.buildId);
      };
      /** @type {(message: ToWorker, ports: MessagePort[]) => void} */
      const hire = (message, ports) => {
        const worker = new Worker(scriptUrl, { name: `kernelwood ${this.#workers.length}` });
        this.#workers.push(worker);
        worker.onmessage = ({ data }) => hear(data);
        worker.onerror = (event) => {
          event.preventDefault();
          hear({ kind: "crash", isOutOfMemory: false, detail: event.message || "the browser refused a worker" });
        };
        worker.postMessage(message, ports);
      };
      // The memory passes from worker to worker. If the page held it, ending them would not free it.
      const channels = Array.from({ length: poolThreads }, () => new MessageChannel());
      const ports = channels.map(({ port1 }) => port1);
      hire({ kind: "lead", module, ports }, ports);
      for (const { port2: port } of channels) hire({ kind: "join", module, port }, [port]);
    }).catch((error) => Promise.reject(loadFailure(error)));
  }

  /** @param {ToWorker} message */
  post(message) {
    // If the workers cannot start, whoever awaits `ready` reports it.
    this.ready.then(
      () => this.#workers[0]?.postMessage(message),
      () => {},
    );
  }

  end() {
    for (const worker of this.#workers.splice(0)) {
      worker.onmessage = worker.onerror = null;
      worker.terminate();
    }
  }
}
