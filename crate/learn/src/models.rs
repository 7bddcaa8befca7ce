//! The kinds of model, each behind [`Learner`] and [`Model`].

mod baseline;
mod bayes;
mod boosting;
mod cloud;
mod components;
mod forest;
pub mod kernel;
mod learner;
mod linear;
mod model;
mod neighbours;
mod smart;
mod svm;
mod table;
mod tree_models;
pub mod trees;

#[cfg(test)]
mod tests;

pub use learner::{Deliver, Learner};
pub use model::{Equation, Model, OutOfBag};
pub use table::{check_room_to_refit, fit_one, learner};
