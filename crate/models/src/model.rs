//! A fitted model, as the rest of Kernelwood sees it.

use kernelwood_learn::dataset::{Dataset, Feature};
use kernelwood_learn::encode::Derivation;
use kernelwood_schema::{Learnt, ParamSpec};
use kernelwood_schema::{Notice, Term};
use kernelwood_table::{Host, Result};
use kernelwood_trees::Ensemble;
use serde_json::Value;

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

    fn ensemble(&self) -> Option<&Ensemble> {
        None
    }

    /// Whether the values of its trees, on the features themselves, add up to its outputs or to their log odds.
    fn is_sum_of_trees(&self) -> bool {
        false
    }

    /// What it derives from the features before anything else. Its trees then split on the derived ones.
    fn derivation(&self) -> Option<&Derivation> {
        None
    }

    /// The values that it chose for the parameters that were left to it.
    fn chosen(&self) -> Vec<(ParamSpec, Value)> {
        Vec::new()
    }

    /// Fills in the parts of the report that its kind has.
    fn tell(&self, _features: &[Feature], _learnt: &mut Learnt) {}

    /// What its trees split on, if those are principal components.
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

    /// Roughly the nanoseconds that predicting one row takes, where that is more than reading its features.
    fn work_per_row(&self) -> usize {
        0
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
