//! The refusal of work that would not fit.

use kernelwood_schema::Problem;
use kernelwood_schema::text::bytes;

/// `work` starts a sentence. `first_way` is a way out that only this work has, and ends with a space.
pub fn too_large(work: &str, needed: u64, free: u64, first_way: &str) -> Problem {
    Problem::new(
        "out_of_memory",
        format!("{work} would take about {} of memory, and {} is free.", bytes(needed), bytes(free)),
        format!(
            "{first_way}Use fewer columns, or a sample of the rows, which a step can draw. Or run the recipe on the command \
             line, where --memory gives it more, or take the work to Spark."
        ),
    )
}
