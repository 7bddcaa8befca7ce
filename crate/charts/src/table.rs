//! The charts of a table: distributions, relations between columns, and a query's result.

mod axis;
mod bars;
mod heat;
mod histogram;
mod relation;
mod sparkline;
mod strips;
mod subset;
#[cfg(test)]
mod tests;

pub use self::bars::{Bars, MOST_BARS};
pub use self::heat::{Heat, strongest};
pub use self::histogram::{Histogram, MEASURES, measure_texts};
pub use self::relation::{Relation, Style};
pub use self::sparkline::{distribution_sparkline, profile_sparkline};
pub use self::subset::Subset;
