//! Chart data about a trained model. After a cancel, passes over the rows end early, and the caller drops the chart.

mod classes;
mod contributions;
mod correlation;
mod dependence;
mod importance;
mod learning;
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
pub use correlation::correlation;
pub use probe::Probe;
pub use rows::Listing;
pub use scored::Scored;
pub use tree::TreeReader;
