//! What passes between a teacher and a class.
//!
//! - A [lesson] is a Markdown text whose steps each set up a recipe and a place, with numbers that the engine fills in.
//! - An [`Assignment`] is a shared claim with no results, and locks on what a student may not change.
//! - [`gather`] finds the students' hand-in links in whatever files the teacher has collected.
//! - A course [pack] is the data, lessons and assignment that a teacher has put into an offline copy.
//! - [`Bundled`] tables, the [example] among them, come with every Kernelwood. Links name them, so their rows must
//!   never change.
//!
//! Like `kernelwood-share`, on which it builds, this crate runs nothing and trusts nothing that it reads.

mod assignment;
mod bundled;
pub mod example;
pub mod gather;
pub mod lesson;
pub mod pack;
mod random;

pub use assignment::{Assignment, Breach, Lock};
pub use bundled::Bundled;
