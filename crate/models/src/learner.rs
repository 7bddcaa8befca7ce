//! What a kind of model must be able to do.

use std::sync::Arc;

use kernelwood_learn::dataset::{Dataset, Feature};
use kernelwood_learn::encode::Wants;
use kernelwood_learn::job::Job;
use kernelwood_learn::saved::Shape;
use kernelwood_schema::{KindParams, ParamSpec};
use kernelwood_table::{Host, Result};
use serde_json::Value;

use crate::model::Model;

/// Takes the model of the grid point with this index, so that a grid's models need not all be kept.
pub type Deliver<'a> = &'a (dyn Fn(usize, Arc<dyn Model>) -> Result<()> + Sync);

/// Beyond this many levels, a distance or a split learns more from one target mean than from the levels.
const MOST_LEVELS: usize = 16;
pub const WANTS_POINTS: Wants = Wants { has_cuts: false, most_levels: MOST_LEVELS, marks_missing: false };
pub const WANTS_BINS: Wants = Wants { has_cuts: true, ..WANTS_POINTS };

/// Fits the models of one kind. Derived features and the parameters `pca` and `target_scale` are dealt with before a
/// learner is called.
pub trait Learner: Sync {
    /// The struct that the kind's row in the schema's table declares.
    type Params: KindParams;

    /// Fits a model at each point of a grid, sharing work where it can. Each must be exactly the model that its point
    /// would give alone.
    fn fit(&self, dataset: Dataset, points: &[Self::Params], job: Job, deliver: Deliver) -> Result<()>;

    /// The inverse of [`Model::save`]. Whatever the bytes, a model that it gives must predict without panic or hang.
    fn load(&self, saved: &[u8], shape: Shape, host: &dyn Host) -> Result<Arc<dyn Model>>;

    /// Roughly how many passes over the cells the fit makes. Progress bars use it, and so do the checks' budgets.
    fn effort(&self, points: &[Self::Params]) -> f64;

    /// Roughly the memory that one fit takes at its peak, its model included.
    fn peak_bytes(&self, dataset: Dataset, params: &Self::Params) -> u64;

    /// How to regularise a model that overfits. There is no default, so that no kind escapes that check by oversight.
    fn tamer(&self, params: &Self::Params, overfit: Overfit) -> Tamer;

    /// What is derived from dates, categories and text before it is called. `None` leaves every feature as it is.
    fn wants(&self) -> Option<Wants> {
        Some(WANTS_POINTS)
    }

    /// Refuses parameters that this many numeric features rule out, before any row is seen.
    fn check(&self, _numbers: usize, _params: &Self::Params) -> Result<()> {
        Ok(())
    }

    /// Why it could not be fitted to so many features, as a clause, if that is so.
    fn too_wide(&self, _features: &[Feature]) -> Option<String> {
        None
    }

    /// For a kind that compares every row with every other: roughly what one pair of rows costs on one core.
    fn seconds_per_pair(&self, _columns: usize) -> Option<f64> {
        None
    }

    /// Whether it deals with `target_scale` itself.
    fn scales_its_target(&self) -> bool {
        false
    }

    /// Whether one fit serves every `max_depth` of a grid.
    fn shares_depths(&self) -> bool {
        false
    }

    /// A parameter and a value of it that make a fit quicker, and change every score of a comparison little and alike.
    fn shortcut(&self, _params: &Self::Params) -> Option<(ParamSpec, Value)> {
        None
    }
}

/// What is known of a run in which a model overfits.
#[derive(Clone, Copy)]
pub struct Overfit {
    /// Whether cross-validation can choose among several values.
    pub has_folds: bool,
    /// The power of ten that is nearest to the baseline's error, which is the unit of a penalty.
    pub error_unit: f64,
    /// The same for regression, and 1 for classes.
    pub target_unit: f64,
}

/// What might make a model overfit less.
pub enum Tamer {
    Nothing,
    /// Values of a parameter that regularise more than the present one.
    Values {
        param: &'static str,
        values: Vec<f64>,
    },
    /// Its own trees, cut to a smaller `max_depth`. That can be scored without another fit.
    ShallowerTrees,
    /// Its own first `trees`. That too can be scored without another fit.
    FewerRounds,
}

impl Tamer {
    /// Leaves out repeats and the `present` value.
    pub fn values(param: &ParamSpec, present: f64, values: impl IntoIterator<Item = f64>) -> Self {
        let mut values: Vec<f64> = values.into_iter().filter(|value| *value != present).collect();
        values.dedup();
        if values.is_empty() { Self::Nothing } else { Self::Values { param: param.name, values } }
    }
}

/// The indices in groups that have the same key, in the order of their first.
pub fn group_by<K: PartialEq>(indices: impl Iterator<Item = usize>, key: impl Fn(usize) -> K) -> Vec<Vec<usize>> {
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
