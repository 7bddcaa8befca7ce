//! Only the worker's own thread holds the files and the line to the page. Pool threads send it errands.

use std::collections::VecDeque;
use std::sync::Mutex;

use wasm_bindgen::prelude::*;

use crate::{pool, scope};

type Errand = Box<dyn FnOnce() + Send>;

static ERRANDS: Mutex<VecDeque<Errand>> = Mutex::new(VecDeque::new());

/// Has the worker's own thread do something, after all that was asked of it before.
pub fn on_own_thread(errand: impl FnOnce() + Send + 'static) {
    if pool::is_pool_thread() {
        ERRANDS.lock().expect("a panic ends every thread").push_back(Box::new(errand));
        scope::ring();
    } else {
        errand();
    }
}

/// Does the oldest errand, and says whether there was one.
#[wasm_bindgen(js_name = doErrand)]
pub fn do_errand() -> bool {
    let errand = ERRANDS.lock().expect("a panic ends every thread").pop_front();
    errand.map(|errand| errand()).is_some()
}
