//! Finds the table in a file of text, from a sample of each of its ends.
//!
//! `layout` is the entry. It guesses the encoding, then the `delimiter`, then the `header` below any title, and last
//! the `footer`. Whatever the user has stated replaces a guess. `outline` compares the layouts of several files.

mod delimiter;
pub mod ends;
mod footer;
pub mod format;
mod header;
pub mod layout;
mod naming;
pub mod outline;
mod sample;
