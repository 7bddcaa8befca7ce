//! Datasets, splits, models and their evaluation.

pub mod evaluate;
pub mod kernel;
pub mod models;
pub mod prepare;
pub mod split;
