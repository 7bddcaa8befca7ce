//! The recipe: one whole analysis, as the site edits it and the command line runs it.

mod model;
mod parse;
mod source;
mod split;
mod step;
mod term;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

pub use model::*;
pub use source::*;
pub use split::*;
pub use step::*;
pub use term::*;

use crate::{Kind, Preparation, Problem};

pub const RECIPE_VERSION: u32 = 1;
/// In bytes of JSON. A recipe that lists 1,657 columns takes under a hundredth of this.
pub const LARGEST_RECIPE: u64 = 16_000_000;
/// JavaScript holds whole numbers exactly up to here.
pub const LARGEST_SEED: i64 = (1 << 53) - 1;

/// Deserialising validates, so a recipe that arrives in a message is sound.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Value")]
pub struct Recipe {
    pub version: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub title: Option<String>,
    /// Never empty. The first is the main table.
    pub sources: Vec<Source>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub steps: Vec<Step>,
    pub target: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub task: Option<Task>,
    /// `None` leaves the choice to the engine.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub features: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub categorical: Vec<String>,
    pub seed: i64,
    /// `None` is the task's usual metric.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub metric: Option<Metric>,
    pub split: Split,
    pub folds: Folds,
    /// Without the baseline, which every run adds.
    pub models: Vec<ModelSpec>,
    /// Rows that every model predicts.
    #[serde(skip_serializing_if = "Vec::is_empty")]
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
            features: None,
            categorical: Vec::new(),
            seed: 1,
            metric: None,
            split: Split::default(),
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

    pub fn main_source(&self) -> &Source {
        &self.sources[0]
    }

    pub fn preparation(&self) -> Preparation {
        Preparation { sources: self.sources.clone(), steps: self.steps.clone(), seed: self.seed }
    }

    pub fn shown_title(&self) -> &str {
        let first_file = || self.main_source().files.first().map_or("", |file| base_name(file));
        self.title.as_deref().unwrap_or_else(first_file)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Task {
    Regression,
}

/// The score that picks a grid's winner and orders the models.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Metric {
    #[default]
    Rmse,
    Mae,
    R2,
}

impl Metric {
    pub const ALL: [Self; 3] = [Self::Rmse, Self::Mae, Self::R2];

    pub fn name(self) -> &'static str {
        match self {
            Self::Rmse => "rmse",
            Self::Mae => "mae",
            Self::R2 => "r2",
        }
    }

    pub fn label(self) -> &'static str {
        match self {
            Self::Rmse => "RMSE",
            Self::Mae => "MAE",
            Self::R2 => "R²",
        }
    }

    pub fn higher_is_better(self) -> bool {
        self == Self::R2
    }

    /// Orders scores from best to worst, with absent ones last.
    pub fn order(self, a: Option<f64>, b: Option<f64>) -> std::cmp::Ordering {
        let sign = if self.higher_is_better() { -1.0 } else { 1.0 };
        let loss = |score: Option<f64>| score.map_or(f64::INFINITY, |score| sign * score);
        loss(a).total_cmp(&loss(b))
    }
}
