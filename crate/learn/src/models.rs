//! The kinds of model, each behind [`Learner`] and [`Model`].

mod baseline;
mod bayes;
mod boosting;
mod components;
mod forest;
pub mod kernel;
mod linear;
mod neighbours;
mod points;
pub mod saved;
mod scale;
mod smart;
mod svm;
pub mod trees;

#[cfg(any(test, feature = "fixtures"))]
#[allow(clippy::unwrap_used)]
pub mod fixtures;
#[cfg(test)]
mod tests;

use std::sync::{Arc, OnceLock};

use kernelwood_schema::text::{count, quoted};
use kernelwood_schema::{Kind, Notice, Params, Term};
use kernelwood_table::memory::too_large;
use kernelwood_table::{Host, Result};
use serde_json::Value;

use self::components::Reduced;
pub use self::points::most_columns;
pub use self::saved::Shape;
use crate::prepare::{Dataset, Feature, LevelGroups};

pub fn learner(kind: Kind) -> &'static dyn Learner {
    match kind {
        Kind::Baseline => &baseline::Baseline,
        Kind::Linear => &Reduced(&linear::Linear),
        Kind::Tree => &Reduced(&forest::Forest::SINGLE_TREE),
        Kind::Forest => &Reduced(&forest::Forest::BAGGED),
        Kind::Boosting => &Reduced(&boosting::Boosting),
        Kind::Kernel => &Reduced(&kernel::Kernel),
        Kind::Knn => &Reduced(&neighbours::Neighbours),
        Kind::NaiveBayes => &Reduced(&bayes::NaiveBayes),
        Kind::Svm => &Reduced(&svm::Svm),
    }
}

/// One model, with no grid.
pub fn fit_one(kind: Kind, sample: Dataset, params: &Params, job: Job) -> Result<Arc<dyn Model>> {
    let fitted = OnceLock::new();
    let keep = |_, model| {
        fitted.get_or_init(|| model);
        Ok(())
    };
    learner(kind).fit(sample, std::slice::from_ref(params), job, &keep)?;
    Ok(fitted.into_inner().expect("a learner delivers a model for each point"))
}

/// For a fit that was not part of the run's own estimate.
pub fn check_room_to_refit(kind: Kind, sample: Dataset, params: &Params, job: Job) -> Result<()> {
    match learner(kind).peak_bytes(sample, params) {
        needed if needed > job.budget as u64 => {
            Err(too_large("Fitting the model again", needed, job.budget as u64, ""))
        }
        _ => Ok(()),
    }
}

/// Takes the model of the grid point with this index, so that a grid's models need not all be kept.
pub type Deliver<'a> = &'a (dyn Fn(usize, Arc<dyn Model>) -> Result<()> + Sync);

pub trait Learner: Sync {
    /// Fits a model at each point of a grid, sharing work where it can. Each is exactly the model
    /// that its point would give alone.
    fn fit(&self, sample: Dataset, points: &[Params], job: Job, deliver: Deliver) -> Result<()>;

    /// The inverse of [`Model::save`]. Whatever the bytes, a model that it gives predicts without panic or hang.
    fn load(&self, saved: &[u8], shape: Shape, host: &dyn Host) -> Result<Arc<dyn Model>>;

    /// Refuses parameters that this many numeric features rule out, before any row is seen.
    fn check(&self, _numbers: usize, _params: &Params) -> Result<()> {
        Ok(())
    }

    /// Roughly how many passes over the cells the fit makes. Only progress bars use it.
    fn effort(&self, points: &[Params]) -> f64;

    /// Roughly the memory that one fit takes at its peak, its model included.
    fn peak_bytes(&self, sample: Dataset, params: &Params) -> u64;

    /// For a kind that compares every row with every other: roughly what one pair of rows costs on one core.
    fn seconds_per_pair(&self, _columns: usize) -> Option<f64> {
        None
    }
}

/// A fitted model. It holds no column, and is handed the features that it was fitted with.
pub trait Model: Send + Sync {
    /// Row after row, each with its [outputs](Dataset::outputs). A row's outputs don't depend on the other rows.
    fn predict(&self, features: &[Feature], rows: &[u32], host: &dyn Host) -> Result<Vec<f64>>;

    /// A forest's, for the very rows that it was fitted to. They are NaN for a row that every tree drew.
    fn out_of_bag(&self, _sample: Dataset, _host: &dyn Host) -> Result<Option<OutOfBag>> {
        Ok(None)
    }

    fn save(&self) -> Vec<u8>;

    /// Whether training rows, or values pooled from a few, can be read from what it saves.
    fn holds_rows(&self) -> bool {
        false
    }

    fn bytes(&self) -> usize;

    /// A linear model's: one, or with more than two classes, one for each.
    fn equations(&self, _features: &[Feature]) -> Vec<Equation> {
        Vec::new()
    }

    fn ensemble(&self) -> Option<&trees::Ensemble> {
        None
    }

    /// What its trees ask about, if that is not the features that it is handed.
    fn components(&self) -> Option<Vec<Feature>> {
        None
    }

    fn notices(&self, _features: &[Feature]) -> Vec<Notice> {
        Vec::new()
    }

    /// Only a kernel model has them. It predicts NaN for a row that no training row is earlier than.
    fn terms(&self) -> Option<&[Term]> {
        None
    }

    /// How many held-out rows it can score without taking too long.
    fn most_scored(&self) -> usize {
        usize::MAX
    }
}

/// Some of a sample's rows, and their outputs.
pub struct OutOfBag {
    /// In the sample's list of rows.
    pub places: Vec<u32>,
    pub outputs: Vec<f64>,
}

pub struct Equation {
    pub intercept: f64,
    pub coefficients: Vec<(String, f64)>,
}

/// The surroundings of one piece of fitting.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub seed: i64,
    /// The bytes that it may use.
    pub budget: usize,
    pub host: &'a dyn Host,
    /// How much of the whole run this piece is.
    pub share: f64,
    /// Told of each share of the run that gets done.
    pub on_done: &'a (dyn Fn(f64) + Sync),
}

impl Job<'_> {
    /// A part of this job, of which `lanes` run at once.
    pub fn part(self, fraction: f64, lanes: usize) -> Self {
        Self { share: self.share * fraction, budget: self.budget / lanes, ..self }
    }

    /// Notes that a fraction of this job is done, and stops it if it is cancelled.
    pub fn advance(&self, fraction: f64) -> Result<()> {
        (self.on_done)(self.share * fraction);
        self.host.check_cancelled()
    }
}

/// The indices of the points, in groups whose parameters are the same apart from `ignored`.
fn group_apart_from(points: &[Params], indices: impl Iterator<Item = usize>, ignored: &[&str]) -> Vec<Vec<usize>> {
    group_by(indices, |index| {
        let kept = points[index].0.iter().filter(|(name, _)| !ignored.contains(&name.as_str()));
        kept.map(|(_, value)| value).collect::<Vec<&Value>>()
    })
}

fn group_by<K: PartialEq>(indices: impl Iterator<Item = usize>, key: impl Fn(usize) -> K) -> Vec<Vec<usize>> {
    let mut groups: Vec<(K, Vec<usize>)> = Vec::new();
    for index in indices {
        let key = key(index);
        match groups.iter_mut().find(|group| group.0 == key) {
            Some(group) => group.1.push(index),
            None => groups.push((key, vec![index])),
        }
    }
    groups.into_iter().map(|group| group.1).collect()
}

/// Turns scores into probabilities that are in proportion to their exponentials.
fn softmax(scores: &mut [f64]) {
    let highest = scores.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    scores.iter_mut().for_each(|score| *score = libm::exp(*score - highest));
    to_shares(scores);
}

fn to_shares(weights: &mut [f64]) {
    let total: f64 = weights.iter().sum();
    weights.iter_mut().for_each(|weight| *weight /= total);
}

fn sigmoid(log_odds: f64) -> f64 {
    1.0 / (1.0 + libm::exp(-log_odds))
}

/// From each row's scores: one for each class, or with two classes, the log odds of the second.
fn probabilities(mut scores: Vec<f64>, classes: usize) -> Vec<f64> {
    if classes == 2 {
        return scores.into_iter().flat_map(|log_odds| [sigmoid(-log_odds), sigmoid(log_odds)]).collect();
    }
    scores.chunks_mut(classes).for_each(softmax);
    scores
}

/// How many scores [`probabilities`] takes for a row. Regression has one too.
fn scores_per_row(classes: usize) -> usize {
    if classes > 2 { classes } else { 1 }
}

fn pooling_notice(feature: &Feature, groups: &LevelGroups) -> Option<Notice> {
    (groups.pooled > 0).then(|| {
        let (name, levels) = (quoted(&feature.name), count(groups.own.len() + groups.pooled));
        Notice::new(
            "levels_pooled",
            format!("{name} has {levels} levels; the rarest {} count as one.", count(groups.pooled)),
        )
    })
}
