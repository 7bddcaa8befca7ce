//! From features to the numbers that models work on.

mod bins;
mod components;
mod levels;
mod points;
mod scale;

pub use bins::{BINS, Bins, MISSING};
pub use components::{MOST_PCA_COLUMNS, Projection, component_features};
pub use levels::{LevelGroups, pooling_notice};
pub use points::{Encoder, POINTS_AT_ONCE, most_columns, predict_each};
pub use scale::{Scale, Spread};
