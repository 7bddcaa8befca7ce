//! Histogram-based decision trees, as in LightGBM. The decision tree, the random forest and boosting all grow theirs
//! here.
//!
//! 1. Each feature is cut into at most 255 bins, and the training rows are stored as one byte for each (`binned`).
//! 2. The targets are rounded to a grid on which every sum is exact (`targets`).
//! 3. For a node, one pass over its rows adds up the targets in each bin of each feature (`histogram`).
//! 4. A scan over those sums finds the split that lowers the squared error most (`splitter`). With more than two
//!    classes, or with class weights, it lowers the Gini impurity (`gini`).
//! 5. The node's rows are divided between its children (`partition`), and the same is done for those (`grower`).
//!
//! A finished [`Tree`] is a flat list of nodes, and an [`Ensemble`] combines trees into predictions. A missing value
//! has a bin of its own, and each split learns which side it goes to.
//!
//! The tests of `kernelwood-models` grow the same trees with none of these devices, and compare the two to the last bit.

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

pub use bags::{Bags, drawn_rows};
pub use binned::Binned;

pub use ensemble::{Combine, Ensemble, Stopping};
pub use grower::{FeatureDraw, Grower, Leaf, Limits};
pub use saved::{load, save};
pub use targets::{Grid, Targets, WeightSteps, farthest};
pub use tree::{Fork, Rule, Tree, Walker};
