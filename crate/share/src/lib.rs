//! What one person hands to another: a [`Claim`] in a [link] or a [project] file, and the [`Check`] of it.
//!
//! The page and the command line both use it. It runs nothing itself, and trusts nothing that it reads.

mod check;
mod claim;
mod data;
mod defaults;
pub mod example;
pub mod link;
pub mod project;
mod results;

pub use check::{Check, Difference};
pub use claim::{Claim, LONGEST_NOTES};
pub use data::{Imprint, are_namesakes, ways_to_fill};
pub use results::{Results, charted};

/// The release, and a hash of the engine's source.
pub const ENGINE_VERSION: &str = concat!(env!("CARGO_PKG_VERSION"), "+", env!("ENGINE_HASH"));
