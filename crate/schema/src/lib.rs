//! What the page, the engine and the command line say to each other. It computes nothing, and every other crate
//! depends on it.
//!
//! Start with [`Recipe`], which describes a whole analysis, and [`Report`], which is what running one gives.
//! A [`Request`] asks the engine for one thing, and is answered by a [`Response`] or a [`Problem`]; most of the other
//! types are the data of one response.
//!
//! People write recipes by hand, so a recipe is not read by serde's derives. `json` walks it, and each error names its
//! place and a remedy:
//!
//! ```
//! let json = r#"{"version": 2, "sources": [{"files": ["houses.csv"]}], "traget": "price"}"#;
//! let problem = kernelwood_schema::Recipe::from_json(json).unwrap_err();
//! assert!(problem.to_string().contains("target"));
//! ```
//!
//! Recipes and reports are stored in links, projects and browsers, so their keys may not be renamed. A number that
//! has no value is `None`, never NaN.

mod blueprint;
mod cell;
mod chart;
mod check;
mod column_type;
pub mod csv;
mod explanation;
mod explore;
mod forecast;
mod json;
mod kernel;
mod kinds;
mod learnt;
mod message;
mod metrics;
mod notice;
mod params;
mod predict;
mod prepared;
mod problem;
mod recipe;
mod report;
mod summary;
mod term;
pub mod text;
#[cfg(test)]
mod typescript;

pub use blueprint::*;
pub use cell::*;
pub use chart::*;
pub use check::*;
pub use column_type::*;
pub use explanation::*;
pub use explore::*;
pub use forecast::*;
pub use json::json_number;
pub use kernel::*;
pub use kinds::*;
pub use learnt::*;
pub use message::*;
pub use metrics::*;
pub use notice::*;
pub use params::*;
pub use predict::*;
pub use prepared::*;
pub use problem::*;
pub use recipe::*;
pub use report::*;
pub use summary::*;
pub use term::*;

/// A hash of this crate's source. A page and an engine understand each other if theirs are the same.
pub const BUILD_ID: &str = env!("SOURCE_HASH");
