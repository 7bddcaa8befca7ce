//! A thread that fails tells the page why, just before it stops. The others may be waiting for it for ever.

use std::hint::black_box;

use serde::Deserialize;

use crate::scope;

pub fn install_hooks() {
    std::panic::set_hook(Box::new(|panic| match panic.payload_as_str() {
        // One allocation of over 2 GB fails in this way, before the allocator is asked.
        Some("capacity overflow") => scope::ran_out_of_memory(),
        _ => scope::panicked(&panic.to_string()),
    }));
    #[cfg(target_feature = "atomics")]
    std::alloc::set_alloc_error_hook(|_| scope::ran_out_of_memory());
}

/// A real failure on request, by which the tests check recovery.
#[derive(Deserialize)]
pub struct Drill {
    failure: Failure,
    /// Whether it happens among the quick answers, and not in the long work.
    pub is_quick: bool,
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Failure {
    Panic,
    Memory,
}

impl Drill {
    pub fn fail(&self) -> ! {
        match self.failure {
            Failure::Panic => panic!("this is a drill"),
            Failure::Memory => loop {
                black_box(Vec::<u8>::with_capacity(64 << 20).leak());
            },
        }
    }
}
