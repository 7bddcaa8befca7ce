//! The kinds of model.

mod specs;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::text::{counted, exact};
use crate::{Domain, ParamSpec, Params, Task, Term, TermPath};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    Baseline,
    Linear,
    Tree,
    Forest,
    Boosting,
    Kernel,
    Knn,
    NaiveBayes,
    Svm,
}

impl Kind {
    /// The kinds that a recipe may ask for.
    pub const TRAINABLE: [Self; 8] =
        [Self::Linear, Self::Tree, Self::Forest, Self::Boosting, Self::Kernel, Self::Knn, Self::NaiveBayes, Self::Svm];

    pub fn name(self) -> &'static str {
        match self {
            Self::Baseline => "baseline",
            Self::Linear => "linear",
            Self::Tree => "tree",
            Self::Forest => "forest",
            Self::Boosting => "boosting",
            Self::Kernel => "kernel",
            Self::Knn => "knn",
            Self::NaiveBayes => "naive_bayes",
            Self::Svm => "svm",
        }
    }

    pub fn suits(self, task: Task) -> bool {
        self != Self::NaiveBayes || task == Task::Classification
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::Baseline => "Always guesses the mean, or the commonest class. The score to beat.",
            Self::Linear => "One equation that you can read.",
            Self::Tree => "A chain of yes-or-no questions.",
            Self::Forest => "The average of many different trees.",
            Self::Boosting => "Each tree corrects the ones before it.",
            Self::Kernel => "A mean of the rows, in which near ones weigh most.",
            Self::Knn => "Nearest neighbours: the mean or the vote of the closest rows.",
            Self::NaiveBayes => "A bell curve for each class and feature.",
            Self::Svm => "Support vectors: a smooth border or curve, held by the hardest rows.",
        }
    }

    pub fn params(self) -> &'static [ParamSpec] {
        match self {
            Self::Baseline => &[],
            Self::Linear => specs::LINEAR,
            Self::Tree => specs::TREE,
            Self::Forest => specs::FOREST,
            Self::Boosting => specs::BOOSTING,
            Self::Kernel => specs::KERNEL,
            Self::Knn => specs::KNN,
            Self::NaiveBayes => specs::NAIVE_BAYES,
            Self::Svm => specs::SVM,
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
            Self::Kernel if params.get("pca").is_null() => return kernel_in_words(params),
            Self::Kernel => &["combine"],
            Self::Knn => &["k"],
            Self::NaiveBayes => &[],
            Self::Svm => &["c", "gamma"],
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
        names.extend(["pca", "sample_rows"].into_iter().filter(|name| !params.get(name).is_null()));
        names.extend((params.get("class_weight") == "balanced").then_some("class_weight"));
        if names.is_empty() && tuned.is_empty() {
            return "Gaussian".to_owned();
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
        ("k", _) => counted(params.count("k"), "neighbour"),
        ("c", _) => format!("C {}", exact(params.number("c"))),
        ("pca", Value::Null) => "no components".to_owned(),
        ("pca", _) => counted(params.count("pca"), "component"),
        ("sample_rows", Value::Null) => "all rows".to_owned(),
        ("sample_rows", _) => format!("at most {}", counted(params.count("sample_rows"), "row")),
        ("patience", Value::Null) => "no early stop".to_owned(),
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
