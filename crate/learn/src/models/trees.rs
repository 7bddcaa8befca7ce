//! What tree, forest and boosting share: bins → histograms → splits → a grown tree → predictions.

mod bags;
mod binned;

mod ensemble;
mod gini;
mod grower;
mod histogram;
mod partition;
mod saved;
mod splitter;
mod targets;
mod tree;

#[cfg(test)]
mod naive;
#[cfg(test)]
mod tests;

pub use bags::{Bags, drawn_rows};
pub use binned::Binned;

pub use ensemble::{Combine, Ensemble};
pub use grower::{FeatureDraw, Grower, Leaf, Limits};
pub use saved::{load, save};
pub use targets::{Grid, Targets, farthest};
pub use tree::{Fork, Rule, Tree, Walker};
