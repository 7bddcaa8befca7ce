//! What a model has learnt. With classes, a prediction here is the probability of the one that is asked about.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::{Cell, ColumnType, Metric, Reliability};

/// A surface has at most this many cells each way.
pub const SURFACE_CELLS: usize = 40;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Explain {
    pub what: Explanation,
    #[serde(default)]
    pub class: usize,
    #[serde(default)]
    pub features: Vec<String>,
    /// In the table, from 1. `None` is the first scored row.
    pub row: Option<usize>,
    #[serde(default)]
    pub param: String,
    #[serde(default)]
    pub value: Value,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Explanation {
    /// Gives [`Shares`]: how much worse the score gets when a feature is shuffled.
    #[default]
    Permutation,
    /// Gives [`Shares`]: each feature's share of what the trees' splits gain.
    Splits,
    /// Gives [`Shares`]: the size of what pairs of features do beyond what each does alone.
    Interactions,
    /// Gives [`Shares`] that add up from their base to the prediction for `row`.
    Contributions,
    /// Gives [`Lines`] along one of `features`: the mean prediction, and the first and last decile.
    Dependence,
    /// Gives [`Lines`] along `param`, which is `trees`, `max_depth` or `rows`: the training and validation score.
    Learning,
    /// Gives a [`Surface`] over two `features`. With `param`, the model is fitted again with that at `value`.
    Surface,
}

/// What `kernelwood explain` prints.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Overview {
    pub model: String,
    /// The one whose probability is explained. Null for regression.
    pub class: Cell,
    pub metric: Metric,
    /// How much worse the metric gets when each feature is shuffled, the largest first.
    pub importance: Vec<Share>,
    /// The partial dependence on the most important features.
    pub effects: Vec<FeatureEffect>,
    /// The SHAP values of the row that was asked for.
    pub row: Option<Shares>,
    /// Empty for regression.
    pub calibration: Vec<Reliability>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct FeatureEffect {
    pub feature: String,
    pub values: Vec<Cell>,
    /// The mean prediction at each.
    pub means: Vec<Option<f64>>,
}

/// Amounts by feature or pair of features, the largest first.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Shares {
    pub shares: Vec<Share>,
    /// How many rows they were measured on, or compared with.
    pub rows: usize,
    /// The score that shuffling worsens.
    pub metric: Option<Metric>,
    /// What the amounts start from: the score before shuffling, the mean prediction, or the predictions' deviation.
    pub base: f64,
    /// For contributions: the row, from 1, its target as written, and its prediction. A new row has the class
    /// that is explained in place of its target.
    pub row: usize,
    pub actual: String,
    pub prediction: f64,
    /// Whether contributions are to the score that boosting turns into a probability.
    pub is_of_score: bool,
    /// Whether contributions are estimates, though they add up all the same.
    pub is_sampled: bool,
    /// Whether the row is a new one, which is compared with other new rows or a typical one.
    pub is_new: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Share {
    pub feature: String,
    /// The other feature of a pair, or the row's cell.
    pub detail: String,
    pub amount: f64,
    /// The standard deviation over the shuffles.
    pub spread: f64,
}

/// Places along a feature or a parameter.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Positions {
    pub name: String,
    pub kind: ColumnType,
    /// Ascending, as in [`crate::Scatter`]. A category's count from 0.
    pub values: Vec<f64>,
    /// A category's names, one for each value.
    pub levels: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Lines {
    pub x: Positions,
    /// Each has an entry for each position.
    pub lines: Vec<Vec<Option<f64>>>,
    pub rows: usize,
    /// Of the scores, if that is what the lines are.
    pub metric: Option<Metric>,
}

/// Predictions for rows whose other features are at their median, or their commonest level.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Surface {
    pub x: Positions,
    pub y: Positions,
    /// For each `y` in turn, one for each `x`.
    pub cells: Vec<Option<f64>>,
    /// Some training rows: their `x`, their `y`, and their target, which with classes is 1 or 0.
    pub points: Vec<[f64; 3]>,
    /// How many rows the model was fitted to again, if it was.
    pub refitted_rows: Option<usize>,
}
