//! The report: what running a recipe gives. What has no value is `None`, never NaN.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::{
    Cell, Check, CrossValidation, Interval, Kind, Learnt, Metric, Metrics, NewRow, Notice, Params, SeasonalBaseline,
    Task,
};

pub const REPORT_VERSION: u32 = 1;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Report {
    pub version: u32,
    pub title: String,
    pub rows: RowCounts,
    pub steps: Vec<StepReport>,
    pub task: Task,
    pub target: String,
    /// Sorted. Empty for regression.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub classes: Vec<Cell>,
    /// Of two classes, the one that F1 is about.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub positive: Option<Cell>,
    pub metric: Metric,
    pub features: Vec<String>,
    /// The recipe's, for the models' `predictions`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub queries: Vec<NewRow>,
    /// The baseline, then the recipe's models in order.
    pub models: Vec<ModelReport>,
    /// Only with a time split, and a target of numbers.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub seasonal_baseline: Option<SeasonalBaseline>,
    /// Those of the checks that have fired come last.
    pub notices: Vec<Notice>,
    /// Empty until the last model has finished.
    #[serde(default)]
    pub checks: Vec<Check>,
    pub seconds: f64,
    /// The part of `seconds` that the checks took.
    #[serde(default)]
    pub check_seconds: f64,
    /// A hash of the row counts, scores and predictions, the same on every machine.
    pub digest: String,
}

impl Report {
    pub fn model(&self, name: &str) -> Option<&ModelReport> {
        self.models.iter().find(|model| model.name == name)
    }

    /// The columns in which all queries have the same cell, and those in which they differ.
    pub fn query_columns(&self) -> (Vec<&str>, Vec<&str>) {
        let mut met = std::collections::HashSet::new();
        let names = self.queries.iter().flat_map(Map::keys).map(String::as_str).filter(|name| met.insert(*name));
        names.partition(|name| self.queries.iter().all(|query| query.get(*name) == self.queries[0].get(*name)))
    }

    /// The rows that a model's error charts show: the test rows, or the training rows where there are none.
    pub fn scored_rows(&self, model: &ModelReport) -> usize {
        model.test_rows.unwrap_or(if self.rows.test > 0 { self.rows.test } else { self.rows.train })
    }

    /// Those that its models are scored by.
    pub fn metrics(&self) -> Vec<Metric> {
        let has_costs =
            self.models.iter().any(|model| model.shown_metrics().and_then(|it| it.get(Metric::Cost)).is_some());
        self.task.metrics().iter().copied().chain(has_costs.then_some(Metric::Cost)).collect()
    }

    /// 0 with no cross-validation.
    pub fn fold_count(&self) -> usize {
        self.models.first().and_then(|model| model.cv.as_ref()).map_or(0, |cv| cv.folds.len())
    }

    /// The models from best to worst, by [`ModelReport::score`].
    pub fn ranked(&self) -> Vec<&ModelReport> {
        let mut models: Vec<_> = self.models.iter().collect();
        models.sort_by(|a, b| self.metric.order(a.score(self.metric), b.score(self.metric)));
        models
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct RowCounts {
    pub read: usize,
    /// The training and the test rows, which all have a target.
    pub used: usize,
    pub train: usize,
    pub test: usize,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct StepReport {
    pub op: String,
    pub rows_in: usize,
    pub rows_out: usize,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct ModelReport {
    pub name: String,
    pub kind: Kind,
    /// In full, the grid's winner included.
    #[cfg_attr(test, ts(type = "Record<string, unknown>"))]
    pub params: Params,
    pub features: Vec<String>,
    pub cv: Option<CrossValidation>,
    /// In the order of [`crate::ModelSpec::grid_points`]. Empty with no grid.
    pub grid: Vec<GridPoint>,
    /// Where the grid's winner lies on its edge, so that a value beyond may do better.
    pub grid_edges: Vec<GridEdge>,
    /// `None` for a kernel model: scoring a row against itself says nothing.
    #[cfg_attr(test, ts(type = "Scores | null"))]
    pub train: Option<Metrics>,
    #[cfg_attr(test, ts(type = "Scores | null"))]
    pub test: Option<Metrics>,
    /// At 95 %, for each of the test scores that has one.
    #[serde(default)]
    pub intervals: Vec<Interval>,
    /// How many rows `test` is of, where that is not all the test rows.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub test_rows: Option<usize>,
    /// The probability from which it predicts the positive class, if it does not just take the likelier.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub threshold: Option<f64>,
    /// How its prediction intervals do on the test rows. It needs folds, whose errors give them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub coverage: Option<Coverage>,
    /// A forest's, with each training row predicted by the trees that did not draw it.
    #[cfg_attr(test, ts(type = "Scores | null"))]
    pub oob: Option<Metrics>,
    /// With two classes, the equation gives the log odds of the second. With more, see `class_equations`.
    pub intercept: Option<f64>,
    /// Numbers, in the columns' own units. A category's are named `column=level`.
    #[cfg_attr(test, ts(type = "Record<string, number | null> | null"))]
    pub coefficients: Option<Map<String, Value>>,
    /// One for each class, where there are more than two.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub class_equations: Vec<ClassEquation>,
    #[serde(flatten)]
    pub learnt: Learnt,
    /// How many trees there are to look at.
    pub trees: usize,
    /// One for each query: a number, a class or null.
    pub predictions: Vec<Cell>,
    /// For each query, its 90 % prediction interval. Empty for classes, and with no folds.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub ranges: Vec<Option<[f64; 2]>>,
    /// For each query, the probability of each class. Empty for regression.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub probabilities: Vec<Option<Vec<f64>>>,
    /// The fit to the training rows alone, binning included.
    pub fit_seconds: f64,
}

impl ModelReport {
    /// What pages and sentences call it.
    pub fn title(&self, task: Task) -> String {
        self.kind.title_of(&self.name, task, &self.params)
    }

    /// Its main parameters and its grid's winner, in a few words.
    pub fn settings(&self) -> String {
        let tuned = self.grid.first().into_iter().flat_map(|point| point.params.keys());
        self.kind.summarise(&self.params, &tuned.map(String::as_str).collect::<Vec<_>>())
    }

    /// Of the test rows, or else of the training rows.
    pub fn shown_metrics(&self) -> Option<&Metrics> {
        self.test.as_ref().or(self.train.as_ref())
    }

    pub fn interval(&self, metric: Metric) -> Option<Interval> {
        self.intervals.iter().copied().find(|interval| interval.metric == metric)
    }

    /// The score that ranks it: cross-validated, or else on the test rows, or else on the training rows.
    pub fn score(&self, metric: Metric) -> Option<f64> {
        match &self.cv {
            Some(cv) => cv.mean,
            None => self.shown_metrics()?.get(metric),
        }
    }
}

/// The code of the notice that a log target answers.
pub const SKEWED_TARGET: &str = "skewed_target";

/// The level of a prediction interval, unless another is asked for.
pub const USUAL_LEVEL: f64 = 0.9;

/// How often the test rows' targets lie within their prediction intervals.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Coverage {
    pub level: f64,
    #[serde(flatten)]
    pub all: Covered,
    /// The same in each quarter of the rows, from the lowest predictions to the highest. Empty with few rows.
    pub quarters: Vec<Covered>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Covered {
    pub share: f64,
    pub mean_width: f64,
    /// The highest of these rows' predictions.
    pub up_to: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct ClassEquation {
    pub intercept: Option<f64>,
    #[cfg_attr(test, ts(type = "Record<string, number | null>"))]
    pub coefficients: Map<String, Value>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct GridPoint {
    /// Only the parameters that the grid varies.
    #[cfg_attr(test, ts(type = "Record<string, unknown>"))]
    pub params: Map<String, Value>,
    pub mean: Option<f64>,
    pub sd: Option<f64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct GridEdge {
    pub param: String,
    pub value: f64,
    /// Whether the winner is the largest value tried, and not the smallest.
    pub is_largest: bool,
    /// One or two allowed values beyond the edge, to try next.
    pub beyond: Vec<Value>,
}

/// The rows that one fold's model learns from, and those that it is scored on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct FoldSize {
    pub train: usize,
    pub test: usize,
}

/// What a split found in its column.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SplitDetail {
    /// Values to choose the test by, each with its rows, and how many rarer ones there are.
    Values {
        column: String,
        listed: Vec<(Cell, usize)>,
        unlisted: usize,
    },
    Groups {
        test: usize,
        all: usize,
    },
    /// The earliest time of the test rows.
    From(String),
}

/// What a recipe would train on, known before anything is trained.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Plan {
    pub task: Task,
    /// Each with its rows. Empty for regression.
    pub classes: Vec<(Cell, usize)>,
    /// Of two classes, the one that F1 is about.
    pub positive: Option<Cell>,
    pub rows: RowCounts,
    pub folds: Vec<FoldSize>,
    pub split: Option<SplitDetail>,
    /// The recipe's features, or the ones chosen for it.
    pub features: Vec<String>,
    /// Those of them that are free text.
    pub text: Vec<String>,
    pub notices: Vec<Notice>,
    pub slow: Vec<SlowModel>,
}

/// Knows the test rows again, and gives none away. Where there is no test, it is of the training rows.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Seal {
    pub rows: usize,
    /// A hash of where they are in the file.
    pub places: String,
    /// A hash of their targets.
    pub targets: String,
    /// Where there is no test, a hash of their folds, which then give the score.
    pub folds: String,
}

/// A model that would take long on this many rows.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SlowModel {
    pub model: String,
    /// How long, in a sentence.
    pub message: String,
    /// A value of `sample_rows` with which it is quick.
    pub sample_rows: usize,
    /// Whether a run refuses it until `sample_rows` is stated.
    pub is_refused: bool,
}

impl SlowModel {
    pub fn remedy(&self) -> String {
        let insist = if self.is_refused { " To wait instead, set it to the number of rows." } else { "" };
        format!("To train it on a sample, set its sample_rows (Sample) to {}.{insist}", self.sample_rows)
    }
}
