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
//! Either way, a category's rarest levels are pooled if it has too many. A [`Projection`] turns the scaled and one-hot
//! columns into principal components, which any model can take as its features.

mod bins;
mod components;
mod encoder;
mod levels;
mod points;
mod scale;

pub use bins::{BINS, Bins, Cuts, MISSING, UNSEEN};
pub use components::{MOST_PCA_COLUMNS, Projection, component_features};
pub use encoder::{Coding, Encoder, lanes_for_copies};
pub use levels::{Category, LevelGroups};
pub use points::{POINTS_AT_ONCE, most_columns, predict_each};
pub use scale::{Scale, Spread};
