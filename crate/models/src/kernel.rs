//! Kernel regression (Nadaraya-Watson): a mean of the training targets, weighted by how near each row is to the query.
//!
//! Nearness is measured in *terms*: a distance on the Earth, a date, an hour or a number. Each gives the weight
//! `exp(−(d / width)²)`, and a row's weight is their product or their sum. For classes, each has its share of the
//! weight.
//!
//! An [`Index`] pools the rows that agree in every term into *cells*, sorted by date and hour, so the rows before a
//! moment are a prefix. A term's weight is computed once for each of its distinct values, its *slots*, and a pass over
//! the cells only looks weights up. Nothing that a pass does depends on the cells beyond its range.
//!
//! | Modules | Job |
//! | --- | --- |
//! | `input`, `axis`, `index`, `indexing` | From columns to cells |
//! | `nearness`, `scan`, `tally`, `sweep` | Weights and their sums, for one query or for many that differ in one term |
//! | `learner`, `fitted`, `saved` | The kind of model |
//! | `propose`, `curve`, `focus`, `leave_out` | For the page's kernel map: first terms, curves and fields, the heaviest rows, leave-one-out scores |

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
pub use input::{Input, MISSING_POSITION, Position, check_terms};
pub use learner::{Kernel, learn_numbers, shape};
pub use leave_out::Trials;
pub use propose::{describe, name_column, propose};
