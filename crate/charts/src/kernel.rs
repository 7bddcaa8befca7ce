//! The charts of kernel regression: each term's weight against distance, and predictions through a day.

mod asked_day;
mod day;
mod term;
mod weight_curve;

pub use self::asked_day::asked_day;
pub use self::day::{DayChart, Measured, Series};
pub use self::term::{Wording, is_yearly, weight};
pub use self::weight_curve::WeightChart;
