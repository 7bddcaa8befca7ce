//! The arithmetic that several models share. Every sum has a fixed order, so results are the same on every machine
//! and for any number of threads.

mod eigen;
mod exponential;
mod matrix;
mod vectors;

pub use eigen::eigenvectors;
pub use exponential::{decay, probabilities, sigmoid, softmax, to_shares};
pub use matrix::{Matrix, least_norm};
pub use vectors::{dot, squared_distance};
