//! The arithmetic that several models share. Every sum has a fixed order, so results are the same on every machine
//! and for any number of threads.

mod cholesky;
mod eigen;
mod exponential;
mod matrix;
mod product;
mod vectors;

pub use cholesky::Cholesky;
pub use eigen::eigenvectors;
pub use exponential::{decay, decay_each, probabilities, sigmoid, softmax, to_shares};
pub use matrix::{Matrix, least_norm};
pub use product::{Real, View, Workspace, product};
pub use vectors::{dot, squared_distance};
