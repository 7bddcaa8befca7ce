//! The results that handlers build on. Each is taken from the cache, or made and kept there.
//!
//! In order: [`tables`] takes a source through its steps, [`division`] splits its rows, [`analysis`] finds the target
//! and the features, and [`training`] fits a model. [`final_fit`] readies it for new rows, and [`portable`] packs
//! it. The others build on those.

pub mod analysis;
pub mod checks;
pub mod division;
pub mod final_fit;
pub mod forecast;
pub mod new_file;
pub mod plan;
pub mod portable;
pub mod predicted_file;
pub mod queries;
pub mod seasonal;
pub mod table_ref;
pub mod tables;
pub mod texts;
pub mod training;
