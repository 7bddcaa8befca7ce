//! From cells to typed values.
//!
//! Each cell gives `evidence` about its column: its class, and the features of its spelling that were `seen`. `decide`
//! turns a column's evidence into a `reading`, which converts its cells. Evidence is a sum over the cells, so chunks
//! can gather it in any order. What a column settles about itself is its `convention`, which new rows inherit.
//! `spelling` applies the same rules to those, and to text that a step makes.

pub mod calendar;
pub mod convention;
pub mod dates;
pub mod decide;
pub mod duration;
pub mod evidence;
pub mod mark;
pub mod missing;
pub mod moments;
pub mod number;
pub mod plain;
pub mod reading;
pub mod seen;
pub mod spelling;
