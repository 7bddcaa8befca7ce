//! Kernelwood's kinds of model, and how one is trained.
//!
//! A kind is one row of the schema's table of kinds, which declares its typed parameters, and one module here, which
//! implements [`Learner`]. Fitting gives a [`Model`]. Code that handles any kind gets an [`AnyLearner`] from [`learner()`],
//! and [`train`] runs a grid search on that. `docs/extending.md` says how to add a kind; `neighbours.rs` is a short one to
//! copy. Keep the three rules in the overview of `kernelwood-learn`.
//!
//! ```
//! use std::sync::Arc;
//!
//! use kernelwood_learn::dataset::{Feature, Target};
//! use kernelwood_learn::job::Job;
//! use kernelwood_schema::{ColumnType, Kind, ModelSpec};
//! use kernelwood_table::{Column, MemoryHost};
//!
//! let column = |values: &[f64]| Arc::new(Column::from_numbers(ColumnType::Number, values));
//! let features = [Feature::new("x", column(&[1.0, 2.0, 3.0, 4.0]))];
//! let target = Target::Numbers(column(&[10.0, 20.0, 30.0, 40.0]));
//! let host = MemoryHost::new([]);
//! let job = Job { seed: 1, follows_spark: false, is_shown: false, budget: 1 << 20, host: &host, share: 1.0, on_done: &|_| () };
//!
//! let params = &ModelSpec::new(Kind::Linear).grid_params()[0];
//! let model = kernelwood_models::fit_one(Kind::Linear, target.dataset(&features, &[0, 1, 2], &host), params, job)?;
//! assert!((model.predict(&features, &[3], &host)?[0] - 40.0).abs() < 1e-9);
//! # Ok::<(), kernelwood_schema::Problem>(())
//! ```
//!
//! A learner is given a whole grid at once, so that it can share work between the points. A fast algorithm has a naive
//! twin in its tests, and `tests.rs` holds what every kind must do.

mod any;
mod auto;
mod baseline;
mod bayes;
mod boosting;
mod calibrated;
mod derived;

#[cfg(any(test, feature = "fixtures"))]
#[allow(clippy::unwrap_used)]
pub mod fixtures;
mod forest;
mod held_back;
mod intervals;
pub mod kernel;
mod kernel_ridge;
mod learner;
mod linear;
mod log_odds;
mod logged;
mod model;
mod neighbours;
mod neural;
mod projected;
mod smartcore_calls;
mod svm;
mod table;
pub mod train;
mod training_points;
mod tree_models;

#[cfg(test)]
mod tests;

pub use self::any::AnyLearner;
pub use self::auto::{Keep, OutOfFold};
pub use self::calibrated::Calibration;
pub use self::intervals::Intervals;
pub use self::learner::{Deliver, Learner, Overfit, Tamer};
pub use self::model::{Equation, Model, OutOfBag};
pub use self::table::{check_room_to_refit, fit_one, learner};
