//! The recipe: one whole analysis, as the site edits it and the command line runs it.

mod decision;
mod forecasting;
mod migration;
mod model;
mod parse;
mod renaming;
mod source;
mod split;
mod step;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

pub use decision::*;

pub use migration::migrated;
pub use model::*;
pub use source::*;
pub use split::*;
pub use step::*;

use crate::{Cell, Kind, Metric, Problem, TargetScale, Task, param};

pub const RECIPE_VERSION: u32 = 2;
/// In bytes of JSON. A recipe that lists 1,657 columns takes under a hundredth of this.
pub const LARGEST_RECIPE: u64 = 16_000_000;
/// JavaScript holds whole numbers exactly up to here.
pub const LARGEST_SEED: i64 = (1 << 53) - 1;

/// Deserialising validates, so a recipe that arrives in a message is sound.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(try_from = "Value")]
pub struct Recipe {
    pub version: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub title: Option<String>,
    /// Never empty. The first is the main table.
    pub sources: Vec<Source>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub steps: Vec<Step>,
    pub target: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub task: Option<Task>,
    /// Of two classes, the one that precision, recall and F1 are about. `None` is 1, true or yes, or else the rarer.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub positive: Option<Cell>,
    /// Whether an unstated positive class is the second in sorted order.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub positive_is_second: bool,
    /// `None` leaves the choice to the engine.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub features: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub categorical: Vec<String>,
    /// Whether levels and classes that differ only in case, outer spaces or Unicode form are one.
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub merge_spellings: bool,
    /// Whether models also get the calendar parts of a date or a time.
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub date_parts: bool,
    /// Whether a category of many levels is encoded by the mean target of each.
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub target_means: bool,
    /// The columns of free text, which are used through their words. `None` is those that look like it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub text: Option<Vec<String>>,
    /// A column that says how much each row counts, in fitting and in scoring.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub weights: Option<String>,
    /// It holds for every model that has no other scale of its own.
    #[serde(skip_serializing_if = "TargetScale::is_none")]
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub target_scale: TargetScale,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub costs: Option<Costs>,
    /// The probability from which the positive class is predicted. `None` goes by the costs, or takes the likelier.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub threshold: Option<f64>,
    /// Whether each model's probabilities are calibrated on its out-of-fold predictions.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub calibrate: bool,
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub final_fit: FinalFit,
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub seed: i64,
    /// `None` is the [usual one](Self::usual_metric).
    #[serde(skip_serializing_if = "Option::is_none")]
    pub metric: Option<Metric>,
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub split: Split,
    /// The split is made on the table after this many steps, so that rows which later steps drop move no others.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub split_after: Option<usize>,
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub folds: Folds,
    /// Without the baseline, which every run adds.
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub models: Vec<ModelSpec>,
    /// Rows that every model predicts.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub queries: Vec<NewRow>,
}

/// Cells by their columns' names.
pub type NewRow = Map<String, Value>;

impl Recipe {
    /// The default analysis of one source.
    pub fn new(source: Source, target: impl Into<String>) -> Self {
        Self {
            version: RECIPE_VERSION,
            title: None,
            sources: vec![source],
            steps: Vec::new(),
            target: target.into(),
            task: None,
            positive: None,
            positive_is_second: false,
            features: None,
            categorical: Vec::new(),
            merge_spellings: true,
            date_parts: true,
            target_means: true,
            text: None,
            weights: None,
            target_scale: TargetScale::None,
            costs: None,
            threshold: None,
            calibrate: false,
            final_fit: FinalFit::All,
            seed: 1,
            metric: None,
            split: Split::default(),
            split_after: None,
            folds: Folds::default(),
            models: [Kind::Linear, Kind::Forest, Kind::Boosting].map(ModelSpec::new).into(),
            queries: Vec::new(),
        }
    }

    /// For those who know the size of a recipe's JSON before they read it.
    pub fn check_size(size: u64) -> Result<(), Problem> {
        if size <= LARGEST_RECIPE {
            return Ok(());
        }
        Err(Problem::new(
            "recipe_too_large",
            format!("The recipe is larger than the limit of {}.", crate::text::bytes(LARGEST_RECIPE)),
            "A recipe holds settings and no data. If this file is a table, save it as CSV and train on that.",
        ))
    }

    pub fn from_json(text: &str) -> Result<Self, Problem> {
        Self::check_size(text.len() as u64)?;
        let value: Value = serde_json::from_str(text.trim_start_matches('\u{feff}')).map_err(|error| {
            let remedy = match text.contains('{') {
                true => "Look there for a missing or extra comma, quote or bracket.",
                false => "A recipe starts with {. If this is a data file, train on it instead.",
            };
            Problem::new("bad_json", format!("The recipe is not valid JSON: {error}."), remedy)
        })?;
        Self::try_from(value)
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("a recipe has only text keys")
    }

    /// Checks a recipe that was built or edited in code.
    pub fn validate(&self) -> Result<(), Problem> {
        Self::from_json(&self.to_json()).map(drop)
    }

    /// Adds an `auto` model, or lets the one that is there search to the end. Gives its name.
    pub fn add_search(&mut self) -> String {
        let is_search =
            |model: &&mut ModelSpec| model.kind == Kind::Auto && model.params.get("members").is_none_or(Value::is_null);
        match self.models.iter_mut().find(is_search) {
            Some(model) => {
                model.state(param::MAX_MEMBERS.name, Vec::new());
                model.name.clone()
            }
            None => self.add_model(ModelSpec::new(Kind::Auto)),
        }
    }

    /// Gives its name, which gets a number if it is taken.
    pub fn add_model(&mut self, model: ModelSpec) -> String {
        let numbered = (2..).map(|number| format!("{} {number}", model.name));
        let mut names = std::iter::once(model.name.clone()).chain(numbered);
        let is_free =
            |name: &String| name != Kind::Baseline.name() && self.models.iter().all(|other| other.name != *name);
        let name = names.find(is_free).unwrap_or_default();
        self.models.push(ModelSpec { name: name.clone(), ..model });
        name
    }

    pub fn main_source(&self) -> &Source {
        &self.sources[0]
    }

    /// The main source, and those that a step may read.
    pub fn used_sources(&self) -> impl Iterator<Item = &Source> {
        let is_used = |source: &&Source| self.steps.iter().any(|step| step.may_use(source));
        self.sources[..1].iter().chain(self.sources[1..].iter().filter(is_used))
    }

    /// How many steps lead to the table that is split, if that is not the prepared one. No row can be followed through SQL.
    pub fn steps_before_split(&self) -> Option<usize> {
        let is_followed =
            |later: &[Step]| !later.is_empty() && later.iter().all(|step| !matches!(step, Step::Sql { .. }));
        self.split_after.filter(|steps| self.split.has_test() && self.steps.get(*steps..).is_some_and(is_followed))
    }

    /// Whether the two differ in their titles at most.
    pub fn runs_as(&self, other: &Self) -> bool {
        *self == Self { title: self.title.clone(), ..other.clone() }
    }

    pub fn metric_for(&self, task: Task) -> Metric {
        self.metric.unwrap_or(self.usual_metric(task))
    }

    pub fn usual_metric(&self, task: Task) -> Metric {
        if self.costs.is_some() && task == Task::Classification { Metric::Cost } else { task.metrics()[0] }
    }

    /// A model as it is trained: with the recipe's `target_scale`, unless it has another of its own.
    pub fn in_effect(&self, model: &ModelSpec) -> ModelSpec {
        let (mut model, name) = (model.clone(), param::TARGET_SCALE.name);
        let has_own = model.stated(name).iter().any(|scale| scale != "none");
        if !self.target_scale.is_none() && model.kind.takes(&param::TARGET_SCALE) && !has_own {
            model.state(name, vec![serde_json::json!(self.target_scale)]);
        }
        model
    }

    pub fn shown_title(&self) -> &str {
        let first_file = || self.main_source().files.first().map_or("", |file| base_name(file));
        self.title.as_deref().unwrap_or_else(first_file)
    }
}
