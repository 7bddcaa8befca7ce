//! Predicting rows that no model has seen.
//!
//! Raw rows first go through the steps that the training table went through ([`new_rows`]). A model with all that it
//! needs for that is a [`Portable`](model_file::Portable), which is also what a model file holds ([`model_file`]).
//! `label` runs the two together, `account` counts the remarkable rows and scores those that have a target, and
//! `output` writes the CSV, in a sample's form if `submission` has read one. `forecast` makes the next periods' rows,
//! and `reasons` explains one row.

mod account;
mod forecast;
mod label;
pub mod model_file;
pub mod new_rows;
mod output;
mod reasons;
mod submission;

pub use self::account::Account;
pub use self::label::{Labelled, ranges};
pub use self::output::Output;
