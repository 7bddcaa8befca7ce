//! Weighted means under Gaussian kernels.
//!
//! An [`Index`] pools the rows that agree in every term into *cells*, sorted by date and hour, so the rows before a
//! moment are a prefix. A term's weight is computed once for each of its distinct values, its *slots*, and a pass
//! over the cells only looks weights up. Nothing that a pass does depends on the cells beyond its range.

mod axis;
mod curve;
mod fitted;
mod focus;
mod index;
mod indexing;
mod input;
mod learner;
mod leave_out;
mod nearness;
mod propose;
mod saved;
mod scan;
mod sweep;
mod tally;

pub use axis::distance_km;
pub use curve::{Memory, Survey};
pub use index::Index;
pub use input::{GAP, Input, Position, check_terms};
pub use learner::{Kernel, learn_numbers, shape};
pub use leave_out::Trials;
pub use propose::{describe, name_column, propose};
