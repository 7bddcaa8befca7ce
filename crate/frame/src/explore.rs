//! Looks at a table's columns before any model does: their order, their distributions and how they relate.
//! Everything is done in a few passes over blocks, so its memory does not grow with the rows.

mod correlate;
mod distribution;
mod grouping;
mod order;
mod pair;
mod pass;
mod select;
mod strength;
mod survey;

pub use self::correlate::correlations;
pub use self::distribution::distribution;
pub use self::grouping::{Outlook, Subject};
pub use self::order::{WINDOW_ROWS, sorted_rows};
pub use self::pair::pair;
pub use self::pass::needs_pool;
pub use self::strength::{explained_share, sampled_rows};
pub use self::survey::Survey;
