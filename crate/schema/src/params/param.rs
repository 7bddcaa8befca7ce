//! Every parameter that some kind of model has. Code names a parameter by its constant here, never by a string.
//!
//! A row of the table of kinds lists the ones that its kind takes, and may give them another default or line of help.

use super::spec::Literal::{Flag, List, Null, Number, Word};
use super::spec::{Domain, ParamSpec};
use crate::Task;

pub(crate) const AUTO: &[&str] = &["auto"];
const SIZE_OR_AUTO: Domain = Domain::WordsOr(AUTO, &Domain::Size);

pub const LAMBDA: ParamSpec = ParamSpec {
    name: "lambda",
    label: "Penalty λ",
    help: "Shrinks the coefficients.",
    domain: Domain::Penalty,
    default: Number(0.0),
    spark: Some("regParam"),
    sklearn: Some("alpha"),
    spark_default: None,
    is_advanced: false,
    only_for: None,
};

pub const L1_RATIO: ParamSpec = ParamSpec {
    name: "l1_ratio",
    label: "L1 ratio",
    help: "0 is ridge, 1 is lasso.",
    domain: Domain::Share,
    default: Number(0.0),
    spark: Some("elasticNetParam"),
    sklearn: Some("l1_ratio"),
    spark_default: None,
    is_advanced: false,
    only_for: None,
};

pub const DEGREE: ParamSpec = ParamSpec {
    name: "degree",
    label: "Degree",
    help: "2 and 3 add curves.",
    domain: Domain::Whole { least: 1, most: 3 },
    default: Number(1.0),
    spark: Some("PolynomialExpansion"),
    sklearn: Some("PolynomialFeatures"),
    spark_default: None,
    is_advanced: false,
    only_for: None,
};

pub const SCALE: ParamSpec = ParamSpec {
    name: "scale",
    label: "Scale",
    help: "Matters only with components: trees go by order alone.",
    domain: Domain::Words(&["none", "minmax", "standard"]),
    default: Word("none"),
    spark: None,
    sklearn: None,
    spark_default: None,
    is_advanced: true,
    only_for: None,
};

pub const CLASS_WEIGHT: ParamSpec = ParamSpec {
    name: "class_weight",
    label: "Class weights",
    help: "Balanced makes a rare class count as much as a common one.",
    domain: Domain::Words(&["none", "balanced"]),
    default: Word("none"),
    spark: Some("weightCol"),
    sklearn: Some("class_weight"),
    spark_default: None,
    is_advanced: true,
    only_for: Some(Task::Classification),
};

pub const PATIENCE: ParamSpec = ParamSpec {
    name: "patience",
    label: "Patience",
    help: "Stops after this many rounds with no gain on held-back rows.",
    domain: Domain::Limit { least: 1, most: 100_000 },
    default: Null,
    spark: None,
    sklearn: Some("n_iter_no_change"),
    spark_default: None,
    is_advanced: true,
    only_for: None,
};

pub const PCA: ParamSpec = ParamSpec {
    name: "pca",
    label: "Components",
    help: "Replaces the features with this many principal components.",
    domain: Domain::Limit { least: 1, most: 2000 },
    default: Null,
    spark: Some("PCA"),
    sklearn: Some("n_components"),
    spark_default: None,
    is_advanced: true,
    only_for: None,
};

pub const SAMPLE_ROWS: ParamSpec = ParamSpec {
    name: "sample_rows",
    label: "Sample",
    help: "Learns from at most this many rows, to save time.",
    domain: Domain::Limit { least: 2, most: 1_000_000_000 },
    spark: None,
    sklearn: None,
    is_advanced: false,
    ..PCA
};

pub const K: ParamSpec = ParamSpec {
    name: "k",
    label: "Neighbours",
    help: "More is smoother.",
    domain: Domain::Whole { least: 1, most: 10_000 },
    default: Number(5.0),
    sklearn: Some("n_neighbors"),
    ..SAMPLE_ROWS
};

pub const C: ParamSpec = ParamSpec {
    name: "c",
    label: "Cost C",
    help: "More follows the training rows more closely. Auto suits the target's size.",
    domain: SIZE_OR_AUTO,
    default: Word("auto"),
    sklearn: Some("C"),
    ..SAMPLE_ROWS
};

pub const GAMMA: ParamSpec = ParamSpec {
    name: "gamma",
    label: "Gamma",
    help: "More shortens a row's reach. Auto is 1 / features.",
    domain: SIZE_OR_AUTO,
    default: Word("auto"),
    sklearn: Some("gamma"),
    ..SAMPLE_ROWS
};

pub const EPSILON: ParamSpec = ParamSpec {
    name: "epsilon",
    label: "Epsilon",
    help: "Errors up to this size cost nothing. Auto suits the target's size.",
    domain: Domain::WordsOr(AUTO, &Domain::Penalty),
    default: Word("auto"),
    sklearn: Some("epsilon"),
    only_for: Some(Task::Regression),
    ..SAMPLE_ROWS
};

pub(crate) const STANDARD_SCALE: ParamSpec =
    ParamSpec { help: "Gives every number the same say in a distance.", default: Word("standard"), ..SCALE };

pub const TREES: ParamSpec = ParamSpec {
    name: "trees",
    label: "Trees",
    help: "More is steadier.",
    domain: Domain::Whole { least: 1, most: 100_000 },
    default: Number(100.0),
    spark: Some("numTrees"),
    sklearn: Some("n_estimators"),
    spark_default: Some(Number(20.0)),
    is_advanced: false,
    only_for: None,
};

pub const MAX_DEPTH: ParamSpec = ParamSpec {
    name: "max_depth",
    label: "Maximum depth",
    help: "How many splits a tree may make in a row.",
    domain: Domain::Limit { least: 0, most: 1000 },
    default: Number(5.0),
    spark: Some("maxDepth"),
    sklearn: Some("max_depth"),
    spark_default: Some(Number(5.0)),
    is_advanced: false,
    only_for: None,
};

pub const MIN_LEAF_ROWS: ParamSpec = ParamSpec {
    name: "min_leaf_rows",
    label: "Rows per leaf",
    help: "The fewest training rows that a leaf may have.",
    domain: Domain::Whole { least: 1, most: 1_000_000_000 },
    default: Number(1.0),
    spark: Some("minInstancesPerNode"),
    sklearn: Some("min_samples_leaf"),
    spark_default: None,
    is_advanced: true,
    only_for: None,
};

pub const MAX_BINS: ParamSpec = ParamSpec {
    name: "max_bins",
    label: "Bins",
    help: "Cuts tried in each feature.",
    // A bin is a byte, and one value is kept for missing.
    domain: Domain::Whole { least: 2, most: 255 },
    default: Number(255.0),
    spark: Some("maxBins"),
    sklearn: None,
    spark_default: Some(Number(32.0)),
    is_advanced: true,
    only_for: None,
};

pub const SUBSAMPLE: ParamSpec = ParamSpec {
    name: "subsample",
    label: "Rows per tree",
    help: "Share drawn for each tree.",
    domain: Domain::Rate,
    default: Number(1.0),
    spark: Some("subsamplingRate"),
    sklearn: Some("max_samples"),
    spark_default: None,
    is_advanced: true,
    only_for: None,
};

pub const FEATURES_PER_SPLIT: ParamSpec = ParamSpec {
    name: "features_per_split",
    label: "Features per split",
    help: "Fewer makes trees differ.",
    domain: Domain::FeatureCount,
    default: Word("auto"),
    spark: Some("featureSubsetStrategy"),
    sklearn: Some("max_features"),
    spark_default: None,
    is_advanced: false,
    only_for: None,
};

pub const LEARNING_RATE: ParamSpec = ParamSpec {
    name: "learning_rate",
    label: "Learning rate",
    help: "Size of each correction.",
    domain: Domain::Rate,
    default: Number(0.1),
    spark: Some("stepSize"),
    sklearn: Some("learning_rate"),
    spark_default: None,
    is_advanced: false,
    only_for: None,
};

pub const MAX_LEAVES: ParamSpec = ParamSpec {
    name: "max_leaves",
    label: "Leaves per tree",
    help: "The most leaves that a tree may have.",
    domain: Domain::Limit { least: 2, most: 100_000 },
    default: Number(31.0),
    spark: None,
    sklearn: Some("max_leaf_nodes"),
    spark_default: None,
    is_advanced: false,
    only_for: None,
};

pub const SPARK_STYLE: ParamSpec = ParamSpec {
    name: "spark_style",
    label: "Spark style",
    help: "Grows level by level, with no cap on leaves.",
    domain: Domain::Flag,
    default: Flag(false),
    spark: Some("GBTRegressor"),
    sklearn: None,
    spark_default: Some(Flag(true)),
    is_advanced: true,
    only_for: Some(Task::Regression),
};

pub const COMBINE: ParamSpec = ParamSpec {
    name: "combine",
    label: "Combine",
    help: "A product needs a row near in every term, a sum in any.",
    domain: Domain::Words(&["product", "sum"]),
    default: Word("product"),
    spark: None,
    sklearn: None,
    spark_default: None,
    is_advanced: false,
    only_for: None,
};

pub const PAST_ONLY: ParamSpec = ParamSpec {
    name: "past_only",
    label: "Earlier rows only",
    help: "Never sees a later date or hour.",
    domain: Domain::Flag,
    default: Flag(false),
    ..COMBINE
};

pub const TERMS: ParamSpec = ParamSpec {
    name: "terms",
    label: "Terms",
    help: "The ways in which a row can be near.",
    domain: Domain::Terms,
    default: Null,
    ..COMBINE
};

pub const TARGET_SCALE: ParamSpec = ParamSpec {
    name: "target_scale",
    label: "Target scale",
    help: "Log suits a skewed, positive target. It predicts the mean, and log_median the median.",
    domain: Domain::Words(&["none", "log", "log_median"]),
    default: Word("none"),
    is_advanced: true,
    only_for: Some(Task::Regression),
    ..COMBINE
};

pub const LOSS: ParamSpec = ParamSpec {
    name: "loss",
    label: "Loss",
    help: "Squared predicts the mean, and absolute the median. Poisson suits counts.",
    domain: Domain::Words(&["squared", "absolute", "poisson", "quantile"]),
    default: Word("squared"),
    sklearn: Some("loss"),
    ..TARGET_SCALE
};

pub const QUANTILE: ParamSpec = ParamSpec {
    name: "quantile",
    label: "Quantile",
    help: "With the quantile loss, the share of rows that should lie below their prediction.",
    domain: Domain::Rate,
    default: Number(0.5),
    sklearn: Some("quantile"),
    ..TARGET_SCALE
};

pub const RANDOM_CUTS: ParamSpec = ParamSpec {
    name: "random_cuts",
    label: "Random cuts",
    help: "Tries one random cut in each feature, as extra trees do. That is smoother.",
    domain: Domain::Flag,
    default: Flag(false),
    is_advanced: true,
    ..COMBINE
};

pub const LOOK_FURTHER: ParamSpec = ParamSpec {
    name: "look_further",
    label: "Look further",
    help: "Draws more features where those drawn give no split.",
    domain: Domain::Flag,
    default: Flag(true),
    is_advanced: true,
    ..COMBINE
};

pub const MAX_STEP: ParamSpec = ParamSpec {
    name: "max_step",
    label: "Largest step",
    help: "The most that one tree may add to a row's log odds.",
    domain: Domain::SizeLimit,
    default: Number(1.0),
    is_advanced: true,
    only_for: Some(Task::Classification),
    ..COMBINE
};

pub const KERNEL: ParamSpec = ParamSpec {
    name: "kernel",
    label: "Kernel",
    help: "Laplace can follow sharp bends. Gaussian is smoother.",
    domain: Domain::Words(&["laplace", "gaussian"]),
    default: Word("laplace"),
    sklearn: Some("kernel"),
    ..COMBINE
};

pub const WIDTH: ParamSpec = ParamSpec {
    name: "width",
    label: "Width",
    help: "How far a row's influence reaches. Auto goes by the median distance.",
    domain: SIZE_OR_AUTO,
    default: Word("auto"),
    ..COMBINE
};

pub const ROUNDS: ParamSpec = ParamSpec {
    name: "rounds",
    label: "Rounds",
    help: "How often the distance is learnt again. 0 is plain kernel ridge.",
    domain: Domain::WordsOr(AUTO, &Domain::Whole { least: 0, most: 20 }),
    default: Word("auto"),
    ..COMBINE
};

pub const DISTANCE: ParamSpec = ParamSpec {
    name: "distance",
    label: "Distance",
    help: "Full learns mixes of features. Diagonal only weighs each, which needs fewer rows.",
    domain: Domain::Words(&["full", "diagonal"]),
    default: Word("full"),
    is_advanced: true,
    ..COMBINE
};

pub const LEAF_ROWS: ParamSpec = ParamSpec {
    name: "leaf_rows",
    label: "Rows per leaf",
    help: "A larger table is split into leaves of this size, each with its own kernel.",
    domain: Domain::Whole { least: 10, most: 12_000 },
    default: Number(1500.0),
    is_advanced: true,
    ..COMBINE
};

pub const LAYERS: ParamSpec = ParamSpec {
    name: "layers",
    label: "Hidden layers",
    help: "The number of units in each.",
    domain: Domain::Layers,
    default: List(&[64, 64]),
    sklearn: Some("hidden_layer_sizes"),
    ..COMBINE
};

pub const ACTIVATION: ParamSpec = ParamSpec {
    name: "activation",
    label: "Activation",
    help: "The bend in each unit. Squareplus is a smooth ReLU.",
    domain: Domain::Words(&["relu", "squareplus", "tanh"]),
    default: Word("squareplus"),
    sklearn: Some("activation"),
    is_advanced: true,
    ..COMBINE
};

pub const EPOCHS: ParamSpec = ParamSpec {
    name: "epochs",
    label: "Epochs",
    help: "The most passes over the training rows.",
    domain: Domain::Whole { least: 1, most: 100_000 },
    default: Number(200.0),
    sklearn: Some("max_iter"),
    ..COMBINE
};

pub const EFFORT: ParamSpec = ParamSpec {
    name: "effort",
    label: "Effort",
    help: "How many models are tried.",
    domain: Domain::Words(&["quick", "normal", "thorough"]),
    default: Word("normal"),
    ..COMBINE
};

pub const MAX_MEMBERS: ParamSpec = ParamSpec {
    name: "max_members",
    label: "Models tried",
    help: "Ends the search after this many. Stop sets it.",
    domain: Domain::Limit { least: 1, most: 100 },
    default: Null,
    is_advanced: true,
    ..COMBINE
};

pub const MEMBERS: ParamSpec = ParamSpec {
    name: "members",
    label: "Members",
    help: "The models to blend, in place of a search.",
    domain: Domain::Members,
    default: Null,
    is_advanced: true,
    ..COMBINE
};

impl ParamSpec {
    /// Whether that value is a word that training replaces with a number. A support vector machine's words are rules
    /// that need no training, and stay.
    pub fn is_left_to_training(&self, value: &serde_json::Value) -> bool {
        let is_rule = [C, GAMMA, EPSILON].iter().any(|it| it.name == self.name);
        matches!(self.domain, Domain::WordsOr(..)) && value.is_string() && !is_rule
    }
}
