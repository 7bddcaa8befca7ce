//! What one person hands to another: a [`Claim`] in a [link] or a [project] file, and the [`Check`] of it.
//! Between a teacher and a class also go a [lesson], an [`Assignment`] and a [course].
//!
//! The page and the command line both use it. It runs nothing itself, and trusts nothing that it reads.

mod assignment;
mod bundled;
mod check;
mod claim;
pub mod course;
mod data;
mod defaults;
pub mod example;
pub mod gather;
pub mod lesson;
pub mod link;
pub mod project;
mod results;

pub use assignment::{Assignment, Breach, LONGEST_NAME, Lock};
pub use bundled::Bundled;
pub use check::{Check, Difference};
pub use claim::{Claim, LONGEST_NOTES};
pub use data::{Imprint, are_namesakes, ways_to_fill};
pub use results::{Results, charted};

/// The release, and a hash of the engine's source.
pub const ENGINE_VERSION: &str = concat!(env!("CARGO_PKG_VERSION"), "+", env!("ENGINE_HASH"));

/// What the names of data files usually end in.
pub const TABLE_ENDINGS: [&str; 10] = ["csv", "tsv", "txt", "dat", "data", "gz", "bz2", "zip", "xlsx", "ods"];
