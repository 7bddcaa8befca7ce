//! The charts of Explore, as arithmetic only.

mod axis;
mod bars;
mod heat;
mod histogram;
mod relation;
mod strips;
#[cfg(test)]
mod tests;

use crate::ui::number::{fixed, with_plus};

pub use self::bars::{Bars, MOST_BARS};
pub use self::heat::{Heat, strongest};
pub use self::histogram::{Histogram, MEASURES, measure_texts};
pub use self::relation::{Relation, Style};

/// The rows behind a bar or a cell.
#[derive(Clone, Debug, PartialEq)]
pub struct Subset {
    pub rows: usize,
    /// Completes "rows with …".
    pub words: String,
    /// The same in SQL.
    pub condition: String,
}

pub fn r_text(r: f64) -> String {
    with_plus(r - 0.005, fixed(r, 2))
}
