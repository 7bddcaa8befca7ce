//! The charts of one trained model: its errors, its grid search, its explanations and its trees.

mod bars;
mod class_pie;
mod confusion;
mod curves;
mod decisions;
#[cfg(test)]
mod fixtures;
mod grid;
mod histogram;
mod landscape;
mod lines;
mod losses;
mod over_time;
mod pie;
mod positions;
mod scatter;
mod subject;
mod tree;

pub use self::bars::{Bars, Measure};
pub use self::class_pie::ClassPie;
pub use self::confusion::Confusion;
pub use self::curves::{Curve, Tradeoff};
pub use self::decisions::{Calibration, Cost, Lift};
pub use self::grid::Grid;
pub use self::histogram::Histogram;
pub use self::landscape::Landscape;
pub use self::lines::{Dependence, Learning};
pub use self::losses::Losses;
pub use self::over_time::OverTime;
pub use self::pie::{Pie, Tally};
pub use self::scatter::{Cloud, Comparison};
pub use self::subject::{About, Outcomes, Subset, Topic};
pub use self::tree::Tree;
