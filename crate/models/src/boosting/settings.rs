//! Boosting's parameters, with a value for each that was left at `"auto"`.
//!
//! Few rows can't support large trees, and gain from every kind of regularisation: a low rate, a penalty, a draw of
//! features, and above all random cuts, whose sum is a smoother curve. Many rows need larger trees, gain little from draws, and must take larger steps to finish soon.

use kernelwood_learn::dataset::{Dataset, TargetKind};
use kernelwood_schema::{
    BoostingParams, ClassWeight, FeatureCount, OrAuto, ParamSpec, RegressionLoss, json_number, param,
};
use kernelwood_trees::Limits;
use serde_json::Value;

const LARGE_ROWS: usize = 20_000;
const HUGE_ROWS: usize = 200_000;
/// With many classes, early stopping ends by this many trees in all.
const MOST_TREES: usize = 10_000;
const FEWEST_ROUNDS: usize = 20;

pub struct Settings {
    pub limits: Limits,
    pub learning_rate: f64,
    pub subsample: f64,
    pub features_per_split: usize,
    pub class_weight: ClassWeight,
    pub is_spark_style: bool,
    pub loss: RegressionLoss,
    pub quantile: f64,
    /// `None` if every round is kept.
    pub patience: Option<usize>,
    /// Where early stopping gives up.
    pub most_rounds: usize,
    share_of_features: f64,
}

/// It grows slowly with the rows. With many classes, each tree has only its own class's rows to tell from the rest.
pub fn usual_leaves(rows: usize, target: TargetKind) -> usize {
    let rows = rows / target.scores_per_row().div_ceil(2);
    ((libm::pow(rows as f64, 0.4) / 2.0).round() as usize).clamp(4, 63)
}

impl Settings {
    pub fn new(params: &BoostingParams, dataset: Dataset) -> Self {
        // With a stated number of rounds, a row of weight 3 is three rows. Early stopping goes by the rows that there
        // are, since a heavy row is no more evidence than a light one.
        let (total, features) = (dataset.total_weight(), dataset.features.len());
        let rows = if params.trees == OrAuto::Auto { dataset.rows.len() } else { (total.round() as usize).max(1) };
        let per_row = (total / rows as f64).round().max(1.0);
        let parts = dataset.target.kind().scores_per_row();
        let (rate, most_rounds, patience) = match rows.saturating_mul(parts.div_ceil(4)) {
            ..2000 => (0.05, 1000, 40),
            2000..LARGE_ROWS => (0.1, 1000, 30),
            LARGE_ROWS..HUGE_ROWS => (0.1, 600, 20),
            _ => (0.2, 300, 10),
        };
        let is_small = rows < LARGE_ROWS;
        // Random cuts need more rounds than a stated number is likely to be.
        let random_cuts = params.random_cuts.or(is_small && params.trees == OrAuto::Auto);
        let share_of_features = if is_small && features > 4 { 0.5 } else { 1.0 };
        Self {
            limits: Limits {
                max_depth: params.max_depth.unwrap_or(usize::MAX),
                max_leaves: params.max_leaves.or(Some(usual_leaves(rows, dataset.target.kind()))).unwrap_or(usize::MAX),
                min_leaf_rows: params.min_leaf_rows.or((rows.isqrt() / 8).clamp(2, 20) * per_row as usize),
                lambda: params.lambda.or(2.0 * per_row),
                random_cuts,
                looks_further: true,
                max_step: params.max_step.unwrap_or(f64::INFINITY),
            },
            // A stated number of rounds is usually chosen with the libraries' rate in mind.
            learning_rate: params.learning_rate.or(if params.trees == OrAuto::Auto { rate } else { 0.1 }),
            subsample: params.subsample.or(if is_small && !random_cuts { 0.8 } else { 1.0 }),
            features_per_split: params
                .features_per_split
                .of(features, FeatureCount::Share(share_of_features).of(features, 0)),
            class_weight: params.class_weight,
            is_spark_style: params.spark_style,
            loss: params.loss,
            quantile: params.quantile,
            patience: params.patience.or((params.trees == OrAuto::Auto).then_some(patience)),
            most_rounds: most_rounds.min(MOST_TREES / parts).max(FEWEST_ROUNDS),
            share_of_features,
        }
    }

    /// The values that stand for `"auto"`, in a model of so many rounds.
    pub fn chosen(&self, params: &BoostingParams, rounds: usize) -> Vec<(ParamSpec, Value)> {
        let Limits { max_leaves, min_leaf_rows, lambda, random_cuts, .. } = self.limits;
        let features = if self.share_of_features < 1.0 { self.share_of_features.into() } else { "all".into() };
        let values = [
            (params.trees == OrAuto::Auto, param::TREES, rounds.into()),
            (params.trees == OrAuto::Auto, param::PATIENCE, Value::Null),
            (params.learning_rate == OrAuto::Auto, param::LEARNING_RATE, self.learning_rate.into()),
            (params.max_leaves == OrAuto::Auto, param::MAX_LEAVES, max_leaves.into()),
            (params.min_leaf_rows == OrAuto::Auto, param::MIN_LEAF_ROWS, min_leaf_rows.into()),
            (params.random_cuts == OrAuto::Auto, param::RANDOM_CUTS, random_cuts.into()),
            (params.lambda == OrAuto::Auto, param::LAMBDA, json_number(lambda)),
            (params.subsample == OrAuto::Auto, param::SUBSAMPLE, json_number(self.subsample)),
            (params.features_per_split == FeatureCount::Auto, param::FEATURES_PER_SPLIT, features),
        ];
        values.into_iter().filter_map(|(is_auto, param, value)| is_auto.then_some((param, value))).collect()
    }
}
