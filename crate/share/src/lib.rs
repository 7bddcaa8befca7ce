//! What one person hands to another, and the check that it holds.
//!
//! A [`Claim`] says: this recipe, on data with these fingerprints ([`Imprint`]), gave these [`Results`]. It travels in
//! a [link], which fits in an address, or in a [project] file, which also holds the data. Whoever receives it runs the
//! recipe again, makes a claim of that run, and compares the two with [`Check::of`].
//!
//! The page and the command line both use this crate. If you change it:
//!
//! - It runs nothing. The caller asks the engine, and passes in the answers and the engine's version.
//! - It trusts nothing that it reads. Every size is limited before anything is unpacked or drawn.
//! - Released links and projects must open for ever, so field names and the order of bytes are fixed.

mod check;
mod claim;
mod data;
mod defaults;
pub mod link;
pub mod project;
mod results;

pub use check::{Check, Difference};
pub use claim::{Claim, LONGEST_NAME, LONGEST_NOTES, UPDATE, shorten_paths};
pub use data::{Imprint, TABLE_ENDINGS, are_namesakes, other_reading, ways_to_fill};
pub use results::{Results, charted};
