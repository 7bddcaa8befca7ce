//! What every model is built from and judged by. The models themselves are in `kernelwood-models`.
//!
//! | Module | Job |
//! | --- | --- |
//! | [`dataset`] | Features, a typed target and rows: what a model learns from |
//! | [`split`] | Training rows, test rows and folds |
//! | [`encode`] | From features to scaled numbers, one-hot columns, bins or principal components |
//! | [`algebra`] | Dot products, a symmetric solver, eigenvectors, softmax |
//! | [`evaluate`] | Metrics, their confidence intervals, and a report's digest |
//! | [`job`], [`saved`] | The seed, budget and progress of a fit, and the bytes of a fitted model |
//!
//! Three rules hold for all code here and in the models:
//!
//! - **The same digits everywhere.** Add in an order that depends on the data alone, never on the threads. Take `exp`,
//!   `log` and the like from `libm`, and random numbers from a `Seed`.
//! - **Nothing is learnt from a row that is scored.** Fit only to the rows of the [`Dataset`](dataset::Dataset) in hand.
//! - **Long loops can be cancelled.** Ask the host at least once for each block of rows.

pub mod algebra;
pub mod dataset;
pub mod encode;
pub mod evaluate;
#[cfg(any(test, feature = "fixtures"))]
pub mod fixtures;
pub mod job;
pub mod saved;
pub mod split;
