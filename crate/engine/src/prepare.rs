//! From a table to what a model sees: a target, features and rows.

mod choose;
mod feature;
mod target;

pub use choose::{Columns, choose_features, has_word, stated_features};
pub use feature::{Feature, LevelGroups};
pub use target::{check_target, rows_with_target};

use crate::table::Column;

/// Rows are decoded this many at a time, so that no loop needs a copy of a column.
pub const BLOCK_ROWS: usize = 2048;

/// Some rows of a table, as a model sees them.
#[derive(Clone, Copy)]
pub struct Sample<'a> {
    pub features: &'a [Feature],
    pub target: &'a Column,
    /// Ascending, and each has a target.
    pub rows: &'a [u32],
}

impl Sample<'_> {
    pub fn targets(&self) -> Vec<f64> {
        let mut targets = vec![0.0; self.rows.len()];
        self.target.gather(self.rows, &mut targets);
        targets
    }

    pub fn target_mean(&self) -> f64 {
        // Summed as distances from the first, so that equal values give exactly that value.
        let first = self.target.number(self.rows[0] as usize);
        first + numbers(self.target, self.rows).map(|value| value - first).sum::<f64>() / self.rows.len() as f64
    }
}

/// A column's values at these rows, decoded a block at a time.
pub fn numbers<'a>(column: &'a Column, rows: &'a [u32]) -> impl Iterator<Item = f64> + 'a {
    const SHORT_BLOCK: usize = 256;
    rows.chunks(SHORT_BLOCK).flat_map(|rows| {
        let mut values = [0.0; SHORT_BLOCK];
        column.gather(rows, &mut values[..rows.len()]);
        values.into_iter().take(rows.len())
    })
}
