//! What `js/worker.js` lends to each thread, as its global `scope`.

use wasm_bindgen::prelude::*;

use crate::file::Reply;

#[wasm_bindgen(js_namespace = scope)]
extern "C" {
    /// Seconds since 1970.
    pub fn now() -> f64;

    /// Tells the worker's own thread that errands are waiting.
    pub fn ring();

    pub fn panicked(message: &str);

    #[wasm_bindgen(js_name = ranOutOfMemory)]
    pub fn ran_out_of_memory();

    // The rest work on the worker's own thread only.

    /// Writes to the engine's memory at `address`, and says whether there were that many bytes.
    pub fn read(file: u32, offset: f64, address: usize, length: usize) -> bool;

    /// The same, but it replies later, which lets it stream a long file.
    #[wasm_bindgen(js_name = readSoon)]
    pub fn read_soon(file: u32, offset: f64, address: usize, length: usize, reply: Reply);

    pub fn release(file: u32);

    pub fn emit(job: u32, event_json: &str, is_partial: bool);

    /// `json` is a response, or else a problem.
    pub fn finish(job: u32, json: &str, is_response: bool);

    #[wasm_bindgen(js_name = finishWithBytes)]
    pub fn finish_with_bytes(job: u32, bytes: &[u8]);
}
