//! Immutable typed columns, stored in fixed-size segments that are each as narrow as is lossless.
//!
//! A function named `try_…` is its namesake with looks for a cancel.

mod builder;
mod cell;
mod distinct;
mod levels;
mod profile;
mod segment;
mod selection;
mod slots;
pub mod store;
#[cfg(test)]
mod tests;
mod view;

pub use self::builder::ColumnBuilder;
pub use self::cell::{LARGEST_EXACT, SECONDS_PER_DAY, cell_of};
pub use self::distinct::Distinct;
pub use self::levels::Levels;
#[cfg(test)]
pub use self::profile::profile;
pub use self::profile::try_profile;
pub use self::segment::{POWERS_OF_TEN, SEGMENT_ROWS, range};
pub use self::selection::Selection;
pub use self::store::Column;
