//! How good some predictions are, and how much of that is luck.
//!
//! [`metrics`] gives every score of a task, by scikit-learn's definitions, and [`score`] gives one. [`Noise`] gives a
//! test score's confidence interval, and says whether one model's lead over another is significant. [`digest`] hashes
//! a report's results, so that two machines can be compared.
//!
//! Predictions come row after row, each with its [outputs](crate::dataset::TargetKind::outputs). A score that is not
//! defined, such as R² of a constant target, is `None`.

mod classes;
mod digest;
mod metrics;
mod noise;
mod reliability;
mod summary;

pub use classes::{ClassPredictions, auc_of};
pub use digest::digest;
pub use metrics::{metrics, score};
pub use noise::{Lead, Noise, Together, judged_by};
pub use summary::{finite, mean_and_sd};
