//! The results that handlers build on. Each is taken from the cache, or made and kept there.
//!
//! In order: [`tables`] takes a source through its steps, [`division`] splits its rows, [`analysis`] finds the target
//! and the features, and [`training`] fits a model. [`plan`], [`queries`], [`checks`] and [`table_ref`] build on those.

pub mod analysis;
pub mod checks;
pub mod division;
pub mod plan;
pub mod queries;
pub mod table_ref;
pub mod tables;
pub mod texts;
pub mod training;
