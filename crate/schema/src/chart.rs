//! Chart data about one trained model. A residual is actual minus predicted.
//!
//! The rows behind it, the *scored rows*, are the test rows, or the training rows where there are none.

use serde::{Deserialize, Serialize};

use crate::ColumnType;

pub const MOST_RESIDUAL_BINS: usize = 200;
pub const MOST_SCATTER_POINTS: usize = 10_000;

/// The bars reach 2 or 3 RMSE each way for few rows and 4 for many. These counts meet at whole RMSEs.
pub fn usual_bins(rows: usize) -> usize {
    match rows {
        ..100 => 12,
        100..1000 => 24,
        _ => 32,
    }
}

/// The size of an error. As an index it is 0, 1 or 2.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Band {
    WithinOne,
    OneToTwo,
    Beyond,
}

impl Band {
    pub const ALL: [Self; 3] = [Self::WithinOne, Self::OneToTwo, Self::Beyond];

    pub fn of(residual: f64, rmse: f64) -> Self {
        match residual.abs() {
            size if size <= rmse => Self::WithinOne,
            size if size <= 2.0 * rmse => Self::OneToTwo,
            _ => Self::Beyond,
        }
    }
}

/// Everything is in the target's units; divide by `rmse` for multiples of it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Residuals {
    pub rows: usize,
    pub rmse: f64,
    /// Half of the errors are no larger than this.
    pub median_error: f64,
    pub largest_error: f64,
    /// Rows in each [`Band`].
    pub bands: [usize; 3],
    /// As many as were asked for, of equal width, centred on 0 and reaching to at most 4 RMSE each way.
    pub bars: Vec<ResidualBar>,
    /// Rows below the first bar.
    pub below: usize,
    /// Rows at or above the end of the last bar.
    pub above: usize,
}

/// Rows with `from <= residual < to`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct ResidualBar {
    pub from: f64,
    pub to: f64,
    /// Its rows in each [`Band`], since a bar may straddle a border.
    pub bands: [usize; 3],
}

/// Narrows the scored rows to those behind a slice or a bar.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum RowFilter {
    #[default]
    All,
    Band(Band),
    /// `from <= residual < to`; an absent end is open.
    Between {
        from: Option<f64>,
        to: Option<f64>,
    },
    /// A cell of the confusion matrix. Classes count from 0.
    Confused {
        actual: usize,
        predicted: usize,
    },
    /// The rows of one class, or of all, that were predicted rightly or wrongly.
    Judged {
        class: Option<usize>,
        is_right: bool,
    },
    /// A row is flagged if its probability of `class` is at least the threshold.
    Flagged {
        class: usize,
        threshold: f64,
        is_of_class: bool,
        is_flagged: bool,
    },
}

/// The thresholds are the multiples of 1 over this, from 0 to 1.
pub const THRESHOLD_STEPS: usize = 100;

/// How well the probability of one class tells its rows from the others.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ClassCurves {
    /// The rows of the class, and the others.
    pub positives: usize,
    pub negatives: usize,
    pub auc: Option<f64>,
    pub average_precision: Option<f64>,
    /// The rows with at least each probability that occurs, from the highest down, thinned to about 500.
    pub curve: Vec<Flagged>,
    /// The rows with at least each of the [thresholds](THRESHOLD_STEPS).
    pub by_threshold: Vec<Flagged>,
    /// The same for the model's own threshold, if it has one for this class.
    pub at_own_threshold: Option<Flagged>,
    pub calibration: Vec<Reliability>,
}

/// About a tenth of the rows, whose probabilities are next to each other.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Reliability {
    pub rows: usize,
    /// Their mean probability.
    pub predicted: f64,
    /// The share of them for which it came true.
    pub observed: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Flagged {
    pub threshold: f64,
    /// Those of the class, and the others.
    pub rightly: usize,
    pub wrongly: usize,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Axis {
    Actual,
    Predicted,
    Feature(String),
}

/// Scored rows as points, in parallel lists. Plot `predicted` or `residual` against `x`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Scatter {
    /// Scored rows with a value of `x`. Beyond [`MOST_SCATTER_POINTS`], the points are a seeded sample.
    pub total: usize,
    pub rmse: f64,
    /// Dates are days since 1970, times are seconds since midnight, and datetimes seconds since 1970.
    pub x_type: ColumnType,
    /// For a category, `x` is an index into these. Past 20, the last stands for all the rarest.
    pub levels: Option<Vec<String>>,
    /// The row's number in the table, from 1.
    pub row: Vec<u32>,
    pub x: Vec<f64>,
    pub predicted: Vec<f64>,
    pub residual: Vec<f64>,
}

/// The top few levels of a tree, or of one of its branches.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct TreeView {
    /// Of the whole tree.
    pub depth: usize,
    pub leaves: usize,
    /// How the model uses this tree's answers, in a sentence.
    pub role: String,
    /// The branch's root first. A child that is absent here is fetched by asking for its `id`.
    pub nodes: Vec<TreeNode>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct TreeNode {
    /// The root's is 0.
    pub id: u32,
    /// The training rows that reached it.
    pub rows: usize,
    /// Its answer, or with `class`, the share of that class.
    pub value: f64,
    /// The commonest, in a tree that answers with classes.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub class: Option<String>,
    /// `None` in a leaf.
    pub question: Option<Question>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Question {
    pub feature: String,
    /// What follows the feature's name: `≤ 17.84`, `in {a, b}`, `≤ 3 or missing`, `is present`.
    pub test: String,
    pub yes: u32,
    pub no: u32,
}
