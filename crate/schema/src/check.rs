//! The checks that every run makes of its own scores, and the changes that mend what they find.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::{Folds, Kind, Metric, ModelSpec, Notice, Recipe, Split, Step, Term, TermPath, param};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "snake_case")]
pub enum Concern {
    Leakage,
    DominantFeature,
    SameRows,
    GroupColumn,
    TimeColumn,
    NoBetterThanBaseline,
    Overfitting,
    UnbalancedClasses,
    Miscalibration,
    WithinNoise,
}

impl Concern {
    /// The code of its notice, and its heading when it is found and when it is not.
    fn words(self) -> [&'static str; 3] {
        match self {
            Self::Leakage => ["leakage", "Target leakage", "No target leakage"],
            Self::DominantFeature => {
                ["dominant_feature", "One feature does nearly all the work", "No one feature does all the work"]
            }
            Self::SameRows => ["same_rows", "Test rows are also training rows", "The test rows are new"],
            Self::GroupColumn => ["group_column", "Group leakage", "No group leakage"],
            Self::TimeColumn => ["time_column", "Time leakage", "No time leakage"],
            Self::NoBetterThanBaseline => ["no_better_than_baseline", "No better than a guess", "Beats the baseline"],
            Self::Overfitting => ["overfitting", "A model is overfitting", "No model is overfitting"],
            Self::UnbalancedClasses => ["unbalanced_classes", "A class is rare", "No class is overlooked"],
            Self::Miscalibration => {
                ["miscalibration", "The probabilities are not calibrated", "The probabilities are calibrated"]
            }
            Self::WithinNoise => {
                ["within_noise", "No significant difference between the best two", "The best is clearly ahead"]
            }
        }
    }

    pub fn code(self) -> &'static str {
        self.words()[0]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "snake_case")]
pub enum Finding {
    Fired,
    Passed,
    /// The evidence says why it could not be made.
    Skipped,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Check {
    pub code: Concern,
    pub finding: Finding,
    /// What was measured, in whole sentences.
    pub evidence: String,
    pub remedy: Option<Remedy>,
}

impl Check {
    pub fn fired(code: Concern, evidence: String, label: String, change: Change) -> Self {
        Self { code, finding: Finding::Fired, evidence, remedy: Some(Remedy { label, change }) }
    }

    pub fn passed(code: Concern, evidence: impl Into<String>) -> Self {
        Self { code, finding: Finding::Passed, evidence: evidence.into(), remedy: None }
    }

    pub fn skipped(code: Concern, why: impl Into<String>) -> Self {
        Self { finding: Finding::Skipped, ..Self::passed(code, why) }
    }

    pub fn heading(&self) -> &'static str {
        self.code.words()[if self.finding == Finding::Fired { 1 } else { 2 }]
    }

    /// Only one that has fired has a notice.
    pub fn notice(&self) -> Option<Notice> {
        let message = format!("{}. {} Remedy: {}.", self.heading(), self.evidence, self.remedy.as_ref()?.label);
        Some(Notice::new(self.code.code(), message))
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Remedy {
    /// A few words for a button.
    pub label: String,
    pub change: Change,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "snake_case")]
pub enum Change {
    DropFeatures(Vec<String>),
    /// For the split and the folds.
    SplitBy {
        column: String,
        is_time: bool,
        /// The column's values allow no more.
        most_folds: usize,
    },
    AddStep(Step),
    AddModel(Kind),
    DropModel(String),
    /// Several values make a grid.
    Try {
        model: String,
        param: String,
        values: Vec<Value>,
    },
    /// Judges by balanced accuracy, with balanced class weights.
    Balance,
    /// Calibrates every model's probabilities.
    Calibrate,
    /// No change to the recipe helps, and the columns need a look.
    Explore,
}

impl Change {
    /// `features` are those of the run, for a recipe that leaves their choice to the engine.
    pub fn apply(&self, recipe: &mut Recipe, features: &[String]) {
        match self {
            Self::DropFeatures(names) => {
                recipe.features.get_or_insert_with(|| features.to_vec());
                drop_features(recipe, names);
                recipe.models.iter_mut().for_each(|model| drop_terms(model, names));
            }
            Self::SplitBy { column, is_time, most_folds } => {
                let (is_time, column) = (*is_time, column.clone());
                let count = recipe.folds.stated_count().unwrap_or(Folds::USUAL_COUNT).min(*most_folds);
                let test = recipe.split.test_share().filter(|share| *share > 0.0).unwrap_or(Split::USUAL_TEST_SHARE);
                if !is_time {
                    drop_features(recipe, std::slice::from_ref(&column));
                }
                recipe.folds = match count {
                    0 => Folds::None,
                    // A grid still needs folds to choose by.
                    1 => std::mem::replace(&mut recipe.folds, Folds::None),
                    _ if is_time => Folds::Time { column: column.clone(), count },
                    _ => Folds::Group { column: column.clone(), count },
                };
                recipe.split = if is_time { Split::Time { column, test } } else { Split::Group { column, test } };
            }
            Self::AddStep(step) => recipe.steps.push(step.clone()),
            Self::AddModel(kind) => {
                let mut spec = ModelSpec::new(*kind);
                while recipe.models.iter().any(|model| model.name == spec.name) {
                    spec.name += " 2";
                }
                recipe.models.push(spec);
            }
            Self::DropModel(name) => recipe.models.retain(|model| model.name != *name),
            Self::Try { model, param, values } => {
                for spec in &mut recipe.models {
                    if spec.name == *model && spec.kind.param(param).is_some() {
                        spec.state(param, values.clone());
                    }
                }
            }
            Self::Balance => {
                recipe.metric = Some(Metric::BalancedAccuracy);
                for spec in recipe.models.iter_mut().filter(|spec| spec.kind.param("class_weight").is_some()) {
                    spec.state(param::CLASS_WEIGHT.name, vec!["balanced".into()]);
                }
            }
            Self::Calibrate => recipe.calibrate = true,
            Self::Explore => {}
        }
    }
}

/// From each list of features that is stated. A model that is left with none gets the recipe's.
fn drop_features(recipe: &mut Recipe, names: &[String]) {
    let of_models = recipe.models.iter_mut().map(|model| &mut model.features);
    for features in of_models.chain([&mut recipe.features]).flatten() {
        features.retain(|feature| !names.contains(feature));
    }
    recipe.models.iter_mut().for_each(|model| drop(model.features.take_if(|features| features.is_empty())));
}

/// A kernel model's terms come before any list of features.
fn drop_terms(model: &mut ModelSpec, names: &[String]) {
    let (lists, is_kept) = (model.term_lists(), |term: &Term| term.columns().iter().all(|it| !names.contains(it)));
    if lists.iter().flatten().all(is_kept) {
        return;
    }
    // These go by the terms' places, which change.
    model.grid.retain(|param, _| TermPath::parse(param).is_none());
    let kept = lists.into_iter().map(|terms| terms.into_iter().filter(is_kept).collect::<Vec<_>>());
    model.state(
        param::TERMS.name,
        kept.filter(|terms| !terms.is_empty()).map(|terms| Term::list_value(&terms)).collect(),
    );
}

/// Where a score would probably lie with no end of test rows.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Interval {
    pub metric: Metric,
    pub low: f64,
    pub high: f64,
}
