// What kernelwood.js and worker.js say to each other.

import type { Problem } from "./formats.js";

export interface Ask {
  kind: "ask";
  id: number;
  /** JSON, or a value from serde-wasm-bindgen. Its events and its response take the same form. */
  request: string | object;
  files: GivenFile[];
}

export interface GivenFile {
  identity: number;
  file: File;
  /** All of it, where the worker can't read it itself. */
  content?: ArrayBuffer;
}

export type ToWorker =
  // Makes a worker the engine's own thread. It passes the memory on through a port for each pool thread.
  | { kind: "lead"; module: WebAssembly.Module; ports: MessagePort[] }
  // Makes a worker a pool thread.
  | { kind: "join"; module: WebAssembly.Module; port: MessagePort }
  | Ask
  | { kind: "cancel"; id: number };

export interface Crash {
  kind: "crash";
  isOutOfMemory: boolean;
  detail: string;
  /** The request at fault. Absent or 0 if that is unknown. */
  id?: number;
}

export type FromWorker =
  | { kind: "ready"; buildId: string }
  | { kind: "began"; id: number }
  | { kind: "event" | "response"; id: number; value: unknown }
  | { kind: "problem"; id: number; value: Problem }
  | Crash;
