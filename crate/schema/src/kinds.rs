//! The kinds of model, and the parameters of each.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::Literal::{Flag, Null, Number, Word};
use crate::text::{counted, exact};
use crate::{Domain, ParamSpec, Params, Term, TermPath};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    Baseline,
    Linear,
    Tree,
    Forest,
    Boosting,
    Kernel,
}

impl Kind {
    /// The kinds that a recipe may ask for.
    pub const TRAINABLE: [Self; 5] = [Self::Linear, Self::Tree, Self::Forest, Self::Boosting, Self::Kernel];

    pub fn name(self) -> &'static str {
        match self {
            Self::Baseline => "baseline",
            Self::Linear => "linear",
            Self::Tree => "tree",
            Self::Forest => "forest",
            Self::Boosting => "boosting",
            Self::Kernel => "kernel",
        }
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::Baseline => "Always guesses the mean, or the commonest class. The score to beat.",
            Self::Linear => "One equation that you can read.",
            Self::Tree => "A chain of yes-or-no questions.",
            Self::Forest => "The average of many different trees.",
            Self::Boosting => "Each tree corrects the ones before it.",
            Self::Kernel => "A mean of the rows, in which near ones weigh most.",
        }
    }

    pub fn params(self) -> &'static [ParamSpec] {
        match self {
            Self::Baseline => &[],
            Self::Linear => LINEAR,
            Self::Tree => TREE,
            Self::Forest => FOREST,
            Self::Boosting => BOOSTING,
            Self::Kernel => KERNEL,
        }
    }

    pub fn param(self, name: &str) -> Option<&'static ParamSpec> {
        self.params().iter().find(|spec| spec.name == name)
    }

    /// The values that a parameter may take, or a path such as `terms.0.width`.
    pub fn domain(self, name: &str) -> Option<Domain> {
        let of_term = TermPath::parse(name).filter(|_| self == Self::Kernel).map(TermPath::domain);
        of_term.or_else(|| Some(self.param(name)?.domain))
    }

    /// The settings that matter most, and those that a grid `tuned`, in a few words: `100 trees, depth 16`.
    pub(crate) fn summarise(self, params: &Params, tuned: &[&str]) -> String {
        let main: &[&str] = match self {
            Self::Baseline => return "always the same guess".to_owned(),
            Self::Kernel => return kernel_in_words(params),
            Self::Linear if params.number("lambda") == 0.0 || params.number("l1_ratio") == 0.0 => &["lambda"],
            Self::Linear => &["lambda", "l1_ratio"],
            Self::Tree => &["max_depth"],
            Self::Boosting if !params.get("max_leaves").is_null() => &["trees", "max_leaves"],
            Self::Forest | Self::Boosting => &["trees", "max_depth"],
        };
        let mut names = main.to_vec();
        if self == Self::Linear && params.count("degree") > 1 {
            names.insert(0, "degree");
            names.extend((params.number("lambda") > 0.0 && params.get("scale") != "none").then_some("scale"));
        }
        let specs =
            names.iter().chain(tuned.iter().filter(|name| !names.contains(name))).filter_map(|name| self.param(name));
        specs.map(|spec| in_words(spec, params)).collect::<Vec<_>>().join(", ")
    }
}

/// `product, 100 km, 15 days, 2 hours`.
fn kernel_in_words(params: &Params) -> String {
    let terms = params.terms().unwrap_or_default();
    let is_brief = terms.len() <= 3 && terms.iter().all(|term| exact(term.width()).len() <= 6);
    let widths =
        if is_brief { terms.iter().map(Term::width_text).collect() } else { vec![counted(terms.len(), "term")] };
    let combine = params.get("combine").as_str().map(str::to_owned);
    let past = params.flag("past_only").then(|| "past only".to_owned());
    combine.into_iter().chain(widths).chain(past).collect::<Vec<_>>().join(", ")
}

fn in_words(spec: &ParamSpec, params: &Params) -> String {
    match (spec.name, params.get(spec.name)) {
        ("trees", _) => counted(params.count("trees"), "tree"),
        ("max_depth", Value::Null) => "any depth".to_owned(),
        ("max_leaves", Value::Null) => "any leaves".to_owned(),
        ("max_leaves", leaves) => format!("{leaves} leaves"),
        ("lambda", lambda) if *lambda == 0 => "no penalty".to_owned(),
        ("lambda", _) => format!("λ {}", exact(params.number("lambda"))),
        (_, Value::Bool(is_on)) => format!("{} {}", spec.label, if *is_on { "on" } else { "off" }),
        (_, Value::String(word)) => format!("{} {word}", spec.label.to_lowercase()),
        (name, _) => format!("{} {}", spec.label.to_lowercase(), exact(params.number(name))),
    }
}

const LAMBDA: ParamSpec = ParamSpec {
    name: "lambda",
    label: "Penalty λ",
    help: "Shrinks the coefficients.",
    domain: Domain::Penalty,
    default: Number(0.0),
    spark: Some("regParam"),
    sklearn: Some("alpha"),
    spark_default: None,
    is_advanced: false,
};

const L1_RATIO: ParamSpec = ParamSpec {
    name: "l1_ratio",
    label: "Lasso share",
    help: "0 is ridge, 1 is lasso.",
    domain: Domain::Share,
    default: Number(0.0),
    spark: Some("elasticNetParam"),
    sklearn: Some("l1_ratio"),
    spark_default: None,
    is_advanced: false,
};

const DEGREE: ParamSpec = ParamSpec {
    name: "degree",
    label: "Degree",
    help: "2 and 3 add curves.",
    domain: Domain::Whole { least: 1, most: 3 },
    default: Number(1.0),
    spark: Some("PolynomialExpansion"),
    sklearn: Some("PolynomialFeatures"),
    spark_default: None,
    is_advanced: false,
};

const SCALE: ParamSpec = ParamSpec {
    name: "scale",
    label: "Scale",
    help: "No effect on trees, which go by order alone.",
    domain: Domain::Words(&["none", "minmax", "standard"]),
    default: Word("none"),
    spark: None,
    sklearn: None,
    spark_default: None,
    is_advanced: true,
};

const CLASS_WEIGHT: ParamSpec = ParamSpec {
    name: "class_weight",
    label: "Class weights",
    help: "Balanced makes a rare class count as much as a common one.",
    domain: Domain::Words(&["none", "balanced"]),
    default: Word("none"),
    spark: Some("weightCol"),
    sklearn: Some("class_weight"),
    spark_default: None,
    is_advanced: true,
};

const PATIENCE: ParamSpec = ParamSpec {
    name: "patience",
    label: "Patience",
    help: "Stops after this many rounds with no gain on held-back rows.",
    domain: Domain::Limit { least: 1, most: 100_000 },
    default: Null,
    spark: None,
    sklearn: Some("n_iter_no_change"),
    spark_default: None,
    is_advanced: true,
};

const TREES: ParamSpec = ParamSpec {
    name: "trees",
    label: "Trees",
    help: "More is steadier.",
    domain: Domain::Whole { least: 1, most: 100_000 },
    default: Number(100.0),
    spark: Some("numTrees"),
    sklearn: Some("n_estimators"),
    spark_default: Some(Number(20.0)),
    is_advanced: false,
};

const MAX_DEPTH: ParamSpec = ParamSpec {
    name: "max_depth",
    label: "Depth",
    help: "Most questions asked.",
    domain: Domain::Limit { least: 0, most: 1000 },
    default: Number(5.0),
    spark: Some("maxDepth"),
    sklearn: Some("max_depth"),
    spark_default: Some(Number(5.0)),
    is_advanced: false,
};

const MIN_LEAF_ROWS: ParamSpec = ParamSpec {
    name: "min_leaf_rows",
    label: "Rows per leaf",
    help: "Fewest rows in an answer.",
    domain: Domain::Whole { least: 1, most: 1_000_000_000 },
    default: Number(1.0),
    spark: Some("minInstancesPerNode"),
    sklearn: Some("min_samples_leaf"),
    spark_default: None,
    is_advanced: true,
};

const MAX_BINS: ParamSpec = ParamSpec {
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
};

const SUBSAMPLE: ParamSpec = ParamSpec {
    name: "subsample",
    label: "Rows per tree",
    help: "Share drawn for each tree.",
    domain: Domain::Rate,
    default: Number(1.0),
    spark: Some("subsamplingRate"),
    sklearn: Some("max_samples"),
    spark_default: None,
    is_advanced: true,
};

const FEATURES_PER_SPLIT: ParamSpec = ParamSpec {
    name: "features_per_split",
    label: "Features per split",
    help: "Fewer makes trees differ.",
    domain: Domain::FeatureCount,
    default: Word("auto"),
    spark: Some("featureSubsetStrategy"),
    sklearn: Some("max_features"),
    spark_default: None,
    is_advanced: false,
};

const LEARNING_RATE: ParamSpec = ParamSpec {
    name: "learning_rate",
    label: "Learning rate",
    help: "Size of each correction.",
    domain: Domain::Rate,
    default: Number(0.1),
    spark: Some("stepSize"),
    sklearn: Some("learning_rate"),
    spark_default: None,
    is_advanced: false,
};

const MAX_LEAVES: ParamSpec = ParamSpec {
    name: "max_leaves",
    label: "Leaves per tree",
    help: "Most answers in a tree.",
    domain: Domain::Limit { least: 2, most: 100_000 },
    default: Number(31.0),
    spark: None,
    sklearn: Some("max_leaf_nodes"),
    spark_default: None,
    is_advanced: false,
};

const SPARK_STYLE: ParamSpec = ParamSpec {
    name: "spark_style",
    label: "Spark style",
    help: "Grows level by level, with no cap on leaves.",
    domain: Domain::Flag,
    default: Flag(false),
    spark: Some("GBTRegressor"),
    sklearn: None,
    spark_default: Some(Flag(true)),
    is_advanced: true,
};

const COMBINE: ParamSpec = ParamSpec {
    name: "combine",
    label: "Combine",
    help: "A product needs a row near in every term, a sum in any.",
    domain: Domain::Words(&["product", "sum"]),
    default: Word("product"),
    spark: None,
    sklearn: None,
    spark_default: None,
    is_advanced: false,
};

const PAST_ONLY: ParamSpec = ParamSpec {
    name: "past_only",
    label: "Earlier rows only",
    help: "Never sees a later date or hour.",
    domain: Domain::Flag,
    default: Flag(false),
    ..COMBINE
};

const TERMS: ParamSpec = ParamSpec {
    name: "terms",
    label: "Terms",
    help: "The ways in which a row can be near.",
    domain: Domain::Terms,
    default: Null,
    ..COMBINE
};

const KERNEL: &[ParamSpec] =
    &[COMBINE, PAST_ONLY, TERMS, ParamSpec { help: "The unit of the number terms' widths.", ..SCALE }, CLASS_WEIGHT];

const LINEAR: &[ParamSpec] = &[
    LAMBDA,
    L1_RATIO,
    DEGREE,
    ParamSpec { help: "Matters only with a penalty and degree 2 or 3.", ..SCALE },
    CLASS_WEIGHT,
];

const TREE: &[ParamSpec] = &[
    MAX_DEPTH,
    ParamSpec { is_advanced: false, ..MIN_LEAF_ROWS },
    ParamSpec { is_advanced: false, ..MAX_BINS },
    SCALE,
    CLASS_WEIGHT,
];

const FOREST: &[ParamSpec] = &[
    TREES,
    ParamSpec { default: Number(16.0), ..MAX_DEPTH },
    FEATURES_PER_SPLIT,
    MIN_LEAF_ROWS,
    MAX_BINS,
    SUBSAMPLE,
    SCALE,
    CLASS_WEIGHT,
];

const BOOSTING: &[ParamSpec] = &[
    ParamSpec { help: "Rounds of correction.", spark: Some("maxIter"), sklearn: Some("max_iter"), ..TREES },
    LEARNING_RATE,
    MAX_LEAVES,
    ParamSpec { default: Null, is_advanced: true, ..MAX_DEPTH },
    ParamSpec { default: Number(20.0), ..MIN_LEAF_ROWS },
    ParamSpec { sklearn: Some("max_bins"), ..MAX_BINS },
    ParamSpec {
        help: "Shrinks the leaves' answers.",
        spark: None,
        sklearn: Some("l2_regularization"),
        is_advanced: true,
        ..LAMBDA
    },
    ParamSpec { sklearn: Some("subsample"), ..SUBSAMPLE },
    PATIENCE,
    SPARK_STYLE,
    SCALE,
    CLASS_WEIGHT,
];
