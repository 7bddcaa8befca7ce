//! Frames, and the steps, SQL and summaries that work on them.

pub mod explore;
mod frame;
pub mod sql;
pub mod steps;

pub use frame::*;
