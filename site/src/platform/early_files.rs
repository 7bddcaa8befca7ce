//! Files that are chosen on the first screen, which `index.html` shows before the page has started.

use wasm_bindgen::prelude::*;
use web_sys::File;

#[wasm_bindgen(module = "/js/early-files.js")]
extern "C" {
    #[wasm_bindgen(js_name = onEarlyFiles)]
    fn hand_over(open: JsValue);
}

/// Calls `open` with them, now or when their dialog closes.
pub fn on_early_files(open: impl Fn(Vec<File>) + 'static) {
    hand_over(Closure::<dyn Fn(Vec<File>)>::new(open).into_js_value());
}
