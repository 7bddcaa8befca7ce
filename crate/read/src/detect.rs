//! Finds the table in a file of text, from a sample of each of its ends.
//!
//! `layout` is the entry. It guesses the encoding, then the `delimiter`, then the `header` below any title, with any further
//! `header_rows`, and last the `footer` and `totals`. Whatever the user has stated replaces a guess, as does an `arff`
//! file's header. `outline` and `subsets` compare several files.

mod arff;
mod delimiter;
pub mod ends;
mod footer;
pub mod format;
mod header;
mod header_rows;
pub mod layout;
mod naming;
pub mod outline;
mod sample;
pub mod subsets;
pub mod totals;
