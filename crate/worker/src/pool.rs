//! A rayon pool whose threads are web workers.
//!
//! The page starts those workers itself, so that it hears from each directly and can end them all.

use std::cell::Cell;
use std::sync::{Mutex, OnceLock};

use rayon::{ThreadBuilder, ThreadPool, ThreadPoolBuilder};
use wasm_bindgen::prelude::*;

static POOL: OnceLock<ThreadPool> = OnceLock::new();
static VACANCIES: Mutex<Vec<ThreadBuilder>> = Mutex::new(Vec::new());

thread_local! {
    static IS_POOL_THREAD: Cell<bool> = const { Cell::new(false) };
}

pub fn create(threads: usize) {
    let builder = ThreadPoolBuilder::new().num_threads(threads).spawn_handler(|thread| {
        VACANCIES.lock().expect("a panic ends every thread").push(thread);
        Ok(())
    });
    POOL.get_or_init(|| builder.build().expect("the spawn handler cannot fail"));
}

/// Makes the calling worker a thread of the pool. It never returns.
#[wasm_bindgen(js_name = joinPool)]
pub fn join_pool() {
    IS_POOL_THREAD.set(true);
    let vacancy = VACANCIES.lock().expect("a panic ends every thread").pop();
    vacancy.expect("the pool has a place for each worker").run();
}

pub fn is_pool_thread() -> bool {
    IS_POOL_THREAD.get()
}

/// Hands the work to the pool, or with no pool does it at once.
pub fn run(work: impl FnOnce() + Send + 'static) {
    match POOL.get() {
        Some(pool) => pool.spawn(work),
        None => work(),
    }
}
