//! What `js/worker.js` lends to each thread, as its global `scope`.

use std::sync::mpsc;

use wasm_bindgen::prelude::*;

/// Tells a thread of the pool whether its bytes have been read.
#[wasm_bindgen]
pub struct Reply(pub(crate) mpsc::SyncSender<bool>);

#[wasm_bindgen]
impl Reply {
    pub fn send(self, is_read: bool) {
        self.0.send(is_read).expect("the reader waits for its bytes");
    }
}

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

    pub fn emit(job: u32, event: JsValue, is_partial: bool);

    /// `value` is a response, or else a problem.
    pub fn finish(job: u32, value: JsValue, is_response: bool);
}
