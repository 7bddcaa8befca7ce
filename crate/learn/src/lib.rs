//! Datasets, splits, models and their evaluation.

mod algebra;
pub mod dataset;
pub mod encode;
pub mod evaluate;
#[cfg(any(test, feature = "fixtures"))]
#[allow(clippy::unwrap_used)]
pub mod fixtures;
pub mod job;
pub mod models;
pub mod saved;
pub mod split;
