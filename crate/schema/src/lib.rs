//! What the page, the engine and the command line say to each other: the recipe, the report,
//! chart data and messages, with their validation.

mod blueprint;
mod chart;
mod check;
mod explanation;
mod explore;
mod json;
mod kernel;
mod kinds;
mod message;
mod metrics;
mod params;
mod predict;
mod prepared;
mod problem;
mod recipe;
mod report;
pub mod sql;
mod summary;
pub mod text;
#[cfg(test)]
mod typescript;

pub use blueprint::*;
pub use chart::*;
pub use check::*;
pub use explanation::*;
pub use explore::*;
pub use kernel::*;
pub use kinds::*;
pub use message::*;
pub use metrics::*;
pub use params::*;
pub use predict::*;
pub use prepared::*;
pub use problem::*;
pub use recipe::*;
pub use report::*;
pub use summary::*;

/// A hash of this crate's source. A page and an engine understand each other if theirs are the same.
pub const BUILD_ID: &str = env!("SOURCE_HASH");
