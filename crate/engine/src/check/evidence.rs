//! How checks write their numbers, and say that they were skipped.

use kernelwood_schema::text::significant;
use kernelwood_schema::{Check, Concern};
use kernelwood_table::Result;

/// A check that fails must not cost the run its results.
pub fn or_skipped(concern: Concern, what: &str, made: Result<Check>) -> Result<Check> {
    match made {
        Err(problem) if !problem.is_cancelled() => {
            Ok(Check::skipped(concern, format!("{what} could not be tried. {}", problem.message)))
        }
        made => made,
    }
}

pub fn figure(value: f64) -> String {
    significant(value, 3)
}

pub fn percent(share: f64) -> String {
    format!("{:.1} %", 100.0 * share)
}

pub fn needs_held_out_rows(concern: Concern) -> Check {
    Check::skipped(concern, "It needs scores of test rows or folds.")
}
