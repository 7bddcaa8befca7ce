//! The kinds of model, each behind [`Learner`] and [`Model`].

mod any;
mod baseline;
mod bayes;
mod boosting;

mod forest;
pub mod kernel;
mod learner;
mod linear;
mod model;
mod neighbours;
mod projected;
mod smartcore_calls;
mod svm;
mod table;
mod training_points;
mod tree_models;
pub mod trees;

#[cfg(test)]
mod tests;

pub use any::AnyLearner;
pub use learner::{Deliver, Learner, Overfit, Tamer};
pub use model::{Equation, Model, OutOfBag};
pub use table::{check_room_to_refit, fit_one, learner};
