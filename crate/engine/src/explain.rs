//! Chart data about a trained model.
//!
//! There are three sources. [`Scored`] and [`Classified`] describe the predictions for the scored rows: residuals,
//! curves and lists. A [`Probe`] asks any model about made-up rows, for permutation importance, partial dependence,
//! SHAP values and surfaces, or refits it for learning curves. A [`TreeReader`] spells out one tree.
//!
//! Sample sizes depend on the table and not on a clock, so a chart is the same on every machine. After a cancel, passes
//! over the rows end early, and the caller drops the chart.

mod classes;
mod contributions;
mod correlation;
mod dependence;
mod importance;
mod learning;
mod overview;
mod probe;
mod residuals;
mod rows;
mod scatter;
mod scored;
mod shap;
mod surface;
#[cfg(test)]
mod tests;
mod tree;

pub use classes::Classified;
pub use contributions::split_features;
pub use correlation::correlation;
pub use probe::Probe;
pub use rows::Listing;
pub use scored::Scored;
pub use tree::TreeReader;
