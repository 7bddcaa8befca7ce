//! The features that are derived from dates, from categories of many levels and from free text.
//!
//! What is derived depends on the feature's [`Usage`], which is the recipe's choice, and on what the kind of model
//! [`Wants`]. A derived feature is a formula over its column, so no row is copied.

use std::sync::Arc;

use kernelwood_schema::text::{count, listed, quoted};
use kernelwood_schema::{DatePart, Derived, Notice, TextWeights};
use kernelwood_table::random::{Purpose, Seed};
use kernelwood_table::{Host, Result, parallel};
use serde::{Deserialize, Serialize};

use super::calendar::calendar_parts;
use super::means::target_means;
use super::outcome::{MOST_MEANS, MOST_TEXT_SCORES, Outcome};
use super::tf_idf::TextModel;
use crate::dataset::{Dataset, Feature, Formula, InnerFolds, TargetKind, Usage};
use crate::saved::{Shape, require};

/// What suits a kind of model.
#[derive(Clone, Copy)]
pub struct Wants {
    /// Trees can cut a weekday anywhere. Other models need it as a category.
    pub has_cuts: bool,
    /// A category with more levels is replaced with its target means.
    pub most_levels: usize,
    /// Whether a number with missing values also gives a feature that says where they are.
    pub marks_missing: bool,
}

/// For each feature, what stands for it. Model files hold it.
#[derive(Serialize, Deserialize)]
pub struct Derivation(Vec<Rule>);

#[derive(Serialize, Deserialize)]
enum Rule {
    AsItIs,
    /// These follow the feature itself, if that is kept.
    Calendar {
        parts: Vec<DatePart>,
        are_categories: bool,
        keeps_time: bool,
    },
    MarksMissing,
    /// These replace it. Each has the end of its name, and its [`Formula::ByLevel`].
    Means(Vec<(String, Arc<[f64]>)>),
    Text(TextModel),
}

/// For each feature, the formulas that the training rows get in place of those that were fitted to all of them.
pub struct CrossFitted(Vec<Vec<Formula>>);

impl Derivation {
    /// From the dataset's rows alone. `None` if every feature stays as it is.
    pub fn learn(dataset: Dataset, wants: Wants, seed: i64) -> Result<Option<(Self, CrossFitted)>> {
        let folds = InnerFolds(Seed::new(seed, Purpose::InnerFolds).draws().below(1 << 31) as u64);
        let (rules, cross_fitted): (Vec<_>, Vec<_>) = parallel::map(dataset.features.len(), |place| {
            Rule::learn(&dataset.features[place], dataset, wants, folds)
        })?
        .into_iter()
        .unzip();
        let is_idle = rules.iter().all(|rule| matches!(rule, Rule::AsItIs));
        Ok((!is_idle).then_some((Self(rules), CrossFitted(cross_fitted))))
    }

    /// The derived features, which have values for these rows only.
    pub fn apply(&self, features: &[Feature], rows: &[u32], host: &dyn Host) -> Result<Vec<Feature>> {
        let formulas = |(rule, feature): (&Rule, &Feature)| match rule {
            Rule::Means(means) => Ok(means.iter().map(|(_, table)| Formula::ByLevel(table.clone())).collect()),
            Rule::Text(model) => model.scores(feature, rows, host),
            _ => Ok(Vec::new()),
        };
        Ok(self.with(features, &self.0.iter().zip(features).map(formulas).collect::<Result<Vec<_>>>()?))
    }

    /// The derived features of the rows that it was learnt from.
    pub fn of_training(&self, features: &[Feature], cross_fitted: &CrossFitted) -> Vec<Feature> {
        self.with(features, &cross_fitted.0)
    }

    /// The derived features, for their names and levels.
    pub fn outline(&self, features: &[Feature]) -> Vec<Feature> {
        let placeholders = |rule: &Rule| vec![Formula::IsMissing; rule.width()];
        self.with(features, &self.0.iter().map(placeholders).collect::<Vec<_>>())
    }

    fn with(&self, features: &[Feature], fitted: &[Vec<Formula>]) -> Vec<Feature> {
        let mut all = Vec::new();
        for ((rule, feature), fitted) in self.0.iter().zip(features).zip(fitted) {
            let derived =
                |what: String, formula: Formula| feature.derived(format!("{} ({what})", feature.name), formula);
            match rule {
                Rule::AsItIs => all.push(feature.clone()),
                Rule::MarksMissing => all.extend([feature.clone(), derived("missing".to_owned(), Formula::IsMissing)]),
                &Rule::Calendar { ref parts, are_categories: is_category, keeps_time } => {
                    all.extend(keeps_time.then(|| feature.clone()));
                    all.extend(
                        parts.iter().map(|&part| derived(in_words(part), Formula::Calendar { part, is_category })),
                    );
                }
                Rule::Means(means) => all.extend(
                    means
                        .iter()
                        .zip(fitted)
                        .map(|((suffix, _), it)| derived(format!("target mean{suffix}"), it.clone())),
                ),
                Rule::Text(model) => all.extend(
                    model.suffixes().zip(fitted).map(|(suffix, it)| derived(format!("words{suffix}"), it.clone())),
                ),
            }
        }
        all
    }

    /// For each derived feature, the place of the one that it comes from.
    pub fn sources(&self) -> Vec<usize> {
        self.0.iter().enumerate().flat_map(|(place, rule)| std::iter::repeat_n(place, rule.width())).collect()
    }

    /// For one from a file: refuses it, or gives the derived features' levels.
    pub fn check(&self, shape: Shape) -> Result<Vec<Option<usize>>> {
        require(self.0.len() == shape.levels.len())?;
        let mut all = Vec::new();
        for (rule, levels) in self.0.iter().zip(shape.levels) {
            match rule {
                Rule::AsItIs => all.push(*levels),
                Rule::MarksMissing => all.extend([*levels, None]),
                &Rule::Calendar { ref parts, are_categories: is_category, keeps_time } => {
                    all.extend(keeps_time.then_some(*levels));
                    all.extend(
                        parts.iter().map(|&part| Formula::Calendar { part, is_category }.levels().map(|it| it.len())),
                    );
                }
                Rule::Means(means) => {
                    require(means.iter().all(|(_, table)| !table.is_empty()))?;
                    all.extend(means.iter().map(|_| None));
                }
                Rule::Text(model) => {
                    model.check()?;
                    all.extend(model.suffixes().map(|_| None));
                }
            }
        }
        require(!all.is_empty()).map(|()| all)
    }

    pub fn notices(&self, features: &[Feature]) -> Vec<Notice> {
        let notice = |(rule, feature): (&Rule, &Feature)| {
            let name = quoted(&feature.name);
            Some(match rule {
                Rule::AsItIs | Rule::MarksMissing => return None,
                Rule::Calendar { parts, .. } if parts.is_empty() => return None,
                Rule::Calendar { parts, keeps_time, .. } => {
                    let parts = listed(&parts.iter().copied().map(in_words).collect::<Vec<_>>());
                    Notice::new(
                        "date_parts",
                        format!("{name} {} gives its {parts}.", if *keeps_time { "also" } else { "only" }),
                    )
                }
                Rule::Means(_) => {
                    let levels = count(feature.level_count().unwrap_or(0));
                    Notice::new("target_means", format!("{name} has {levels} levels, and is encoded by target means."))
                }
                Rule::Text(model) => {
                    let terms = count(model.vocabulary());
                    Notice::new(
                        "tf_idf",
                        format!("{name} is free text, used through TF-IDF of {terms} words and pairs."),
                    )
                }
            })
        };
        self.0.iter().zip(features).filter_map(notice).collect()
    }

    /// For each feature, in the terms of the exported scripts.
    pub fn summary(&self) -> Vec<Derived> {
        let of_rule = |rule: &Rule| match rule {
            Rule::AsItIs | Rule::MarksMissing => Derived::Nothing,
            &Rule::Calendar { ref parts, are_categories, keeps_time } => {
                Derived::DateParts { parts: parts.clone(), are_categories, keeps_time }
            }
            Rule::Means(_) => Derived::TargetMeans,
            Rule::Text(_) => Derived::Words,
        };
        self.0.iter().map(of_rule).collect()
    }

    /// The terms that weigh most in each column of text.
    pub fn words(&self, features: &[Feature]) -> Vec<TextWeights> {
        let of_rule = |(rule, feature): (&Rule, &Feature)| match rule {
            Rule::Text(model) => model.strongest(&feature.name),
            _ => Vec::new(),
        };
        self.0.iter().zip(features).flat_map(of_rule).collect()
    }

    /// The terms of one text that move its score for a class most. Empty unless that feature is free text.
    pub fn words_in(&self, place: usize, text: &str, class: usize) -> Vec<String> {
        if let Some(Rule::Text(model)) = self.0.get(place) { model.strongest_in(text, class) } else { Vec::new() }
    }

    /// Whether it keeps something of single rows: the means of rare levels, or the terms of texts.
    pub fn holds_rows(&self) -> bool {
        self.0.iter().any(|rule| matches!(rule, Rule::Means(_) | Rule::Text(_)))
    }

    pub fn bytes(&self) -> usize {
        let of_rule = |rule: &Rule| match rule {
            Rule::Means(means) => means.iter().map(|(_, table)| size_of_val(&**table)).sum(),
            Rule::Text(model) => model.bytes(),
            _ => size_of::<Rule>(),
        };
        self.0.iter().map(of_rule).sum()
    }
}

impl CrossFitted {
    pub fn bytes(&self) -> usize {
        let of =
            |formula: &Formula| if let Formula::CrossFitted(table, _) = formula { size_of_val(&**table) } else { 0 };
        self.0.iter().flatten().map(of).sum()
    }
}

impl Wants {
    /// The features, each as often as it may stand among the derived ones. It serves estimates of memory and size.
    pub fn at_most(self, features: &[Feature], target: TargetKind) -> Vec<Feature> {
        let stand_ins = |feature: &Feature| {
            let numbers = |count: usize| vec![feature.derived(String::new(), Formula::IsMissing); count];
            match feature.usage {
                Usage::Text(_) => numbers(target.scores_per_row().min(MOST_TEXT_SCORES)),
                Usage::Means if feature.level_count() > Some(self.most_levels) => {
                    numbers(target.scores_per_row().min(MOST_MEANS))
                }
                Usage::Calendar | Usage::Cycles => numbers(if self.has_cuts { 6 } else { 1 + 7 + 12 + 24 }),
                _ => vec![feature.clone()],
            }
        };
        features.iter().flat_map(stand_ins).collect()
    }
}

impl Rule {
    fn learn(feature: &Feature, dataset: Dataset, wants: Wants, folds: InnerFolds) -> Result<(Self, Vec<Formula>)> {
        let rule = match &feature.usage {
            Usage::Text(documents) => {
                let outcomes = Outcome::list(dataset, MOST_TEXT_SCORES)?;
                let (model, cross_fitted) = TextModel::fit(feature, documents.as_deref(), dataset, outcomes, folds)?;
                return Ok((Self::Text(model), cross_fitted));
            }
            Usage::Means if feature.level_count() > Some(wants.most_levels) => {
                // The whole table's levels would let the scored rows decide.
                if feature.level_counts(dataset)?.seen() <= wants.most_levels {
                    return Ok((Self::AsItIs, Vec::new()));
                }
                let (mut means, mut cross_fitted) = (Vec::new(), Vec::new());
                for outcome in Outcome::list(dataset, MOST_MEANS)? {
                    let (whole, by_fold) = target_means(feature, dataset, &outcome, folds)?;
                    means.push((outcome.suffix, whole.into()));
                    cross_fitted.push(Formula::CrossFitted(by_fold.into(), folds));
                }
                return Ok((Self::Means(means), cross_fitted));
            }
            Usage::Calendar | Usage::Cycles => {
                let parts = calendar_parts(feature, dataset, wants.has_cuts)?;
                // A model needs some feature, and the others may be times with no parts too.
                let is_other = |other: &Feature| !matches!(other.usage, Usage::Cycles);
                let keeps_time = is_other(feature) || (parts.is_empty() && !dataset.features.iter().any(is_other));
                if parts.is_empty() && keeps_time {
                    Self::AsItIs
                } else {
                    Self::Calendar { parts, are_categories: !wants.has_cuts, keeps_time }
                }
            }
            _ if wants.marks_missing && feature.level_count().is_none() && feature.column.missing() > 0 => {
                let is_missed = crate::dataset::numbers(&feature.column, dataset.rows).any(f64::is_nan);
                if is_missed { Self::MarksMissing } else { Self::AsItIs }
            }
            _ => Self::AsItIs,
        };
        Ok((rule, Vec::new()))
    }

    fn width(&self) -> usize {
        match self {
            Self::AsItIs => 1,
            Self::MarksMissing => 2,
            Self::Calendar { parts, keeps_time, .. } => usize::from(*keeps_time) + parts.len(),
            Self::Means(means) => means.len(),
            Self::Text(model) => model.suffixes().count(),
        }
    }
}

fn in_words(part: DatePart) -> String {
    if part == DatePart::Day { "day of month".to_owned() } else { part.name().replace('_', " ") }
}
