//! The refusal of work that would not fit.

use kernelwood_schema::Problem;
use kernelwood_schema::text::bytes;

/// Starts the sentence on how to get more memory. A browser's is fixed.
pub const MORE_MEMORY: &str = match cfg!(target_family = "wasm") {
    true => "Or do it on the command line, where --memory gives it more",
    false => "Or raise --memory",
};

/// `work` starts a sentence. `first_way` is a way out that only this work has, and ends with a space.
pub fn too_large(work: &str, needed: u64, free: u64, first_way: &str) -> Problem {
    Problem::new(
        "out_of_memory",
        format!("{work} would take about {} of memory, and {} is free.", bytes(needed), bytes(free)),
        format!(
            "{first_way}Use fewer columns, or a sample of the rows, which a step can draw. {MORE_MEMORY}, or \
             take the work to Spark."
        ),
    )
}
