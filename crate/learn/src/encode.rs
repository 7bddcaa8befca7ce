//! From features to the numbers that models work on.
//!
//! There is one [`Encoder`], and every learner fits it to the [`Dataset`](crate::dataset::Dataset) that it is given.
//! In cross-validation that holds a fold's training rows, so nothing is ever learnt from a row that is scored.
//!
//! | Model | A number becomes | A category becomes |
//! | --- | --- | --- |
//! | Linear; k-nearest neighbours, naive Bayes, support vector machine | A scaled value, with the median for a missing one | One-hot columns |
//! | Trees | A bin of one byte | A bin of one byte |
//!
//! Before that, a [`Derivation`] replaces some features with better ones: a date gives its calendar parts, a category of
//! many levels its target means, and free text the score of its words.
//!
//! Either way, a category's rarest levels are pooled if it has too many. A [`Projection`] turns the scaled and one-hot
//! columns into principal components, which any model can take as its features.

mod bins;
mod calendar;
mod components;
mod derivation;
mod encoder;
mod levels;
mod means;
mod outcome;
mod points;
mod scale;
mod soft;
mod tf_idf;

pub use bins::{BINS, Bins, Cuts, MISSING, UNSEEN};
pub use components::{MOST_PCA_COLUMNS, Projection, component_features};
pub use derivation::{CrossFitted, Derivation, Wants};
pub use encoder::{Coding, Encoder, lanes_for_copies};
pub use levels::{Category, LevelGroups};
pub use points::{POINTS_AT_ONCE, most_columns, predict_each};
pub use scale::{Scale, Spread};
pub use soft::SoftEncoder;
