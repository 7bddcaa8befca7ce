//! The engine in a web worker. `js/worker.js` drives these exports, and `js/kernelwood.js` drives the workers.
//!
//! All the workers run this one module on one shared memory. The first is the engine's own thread: it takes each
//! request as a `Job`, answers it at once if it is quick, and otherwise hands it to the others, which are rayon's
//! `pool`. Only the own thread can reach the files and the page, so the pool asks it for both through `relay`.
//! Where a page can't share memory there is no pool, and the own thread does all the work.

// The threaded build compiles its own standard library, so unstable features are open to it.
#![cfg_attr(target_feature = "atomics", feature(alloc_error_hook))]

mod crash;
mod file;
mod job;
mod message;
mod pool;
mod relay;
mod scope;

use std::sync::OnceLock;

use kernelwood_engine::Workbench;
use wasm_bindgen::prelude::*;

static WORKBENCH: OnceLock<Workbench> = OnceLock::new();

/// Called once, on the worker's own thread. With no `pool_threads`, that thread does all the work.
#[wasm_bindgen]
pub fn start(budget: usize, pool_threads: usize) {
    crash::install_hooks();
    WORKBENCH.get_or_init(|| Workbench::new(budget));
    if pool_threads > 0 {
        grow_ahead(budget);
        pool::create(pool_threads);
    }
}

/// A thread may not see at once that another has grown the memory. Growing before there are any others keeps that
/// from their start and from small jobs, and pages that are never touched cost nothing.
fn grow_ahead(budget: usize) {
    drop(std::hint::black_box(Vec::<u8>::with_capacity((budget / 4).min(256 << 20))));
}

/// Equal to the page's when both were built from the same schema.
#[wasm_bindgen(js_name = buildId)]
pub fn build_id() -> String {
    kernelwood_schema::BUILD_ID.to_owned()
}

fn workbench() -> &'static Workbench {
    WORKBENCH.get().expect("the worker calls start first")
}
