//! What a kind of model must be able to do.

use std::sync::Arc;

use kernelwood_schema::Params;
use kernelwood_table::{Host, Result};
use serde_json::Value;

use super::model::Model;
use crate::dataset::Dataset;
use crate::job::Job;
use crate::saved::Shape;

/// Takes the model of the grid point with this index, so that a grid's models need not all be kept.
pub type Deliver<'a> = &'a (dyn Fn(usize, Arc<dyn Model>) -> Result<()> + Sync);

pub trait Learner: Sync {
    /// Fits a model at each point of a grid, sharing work where it can. Each is exactly the model
    /// that its point would give alone.
    fn fit(&self, dataset: Dataset, points: &[Params], job: Job, deliver: Deliver) -> Result<()>;

    /// The inverse of [`Model::save`]. Whatever the bytes, a model that it gives predicts without panic or hang.
    fn load(&self, saved: &[u8], shape: Shape, host: &dyn Host) -> Result<Arc<dyn Model>>;

    /// Refuses parameters that this many numeric features rule out, before any row is seen.
    fn check(&self, _numbers: usize, _params: &Params) -> Result<()> {
        Ok(())
    }

    /// Roughly how many passes over the cells the fit makes. Only progress bars use it.
    fn effort(&self, points: &[Params]) -> f64;

    /// Roughly the memory that one fit takes at its peak, its model included.
    fn peak_bytes(&self, dataset: Dataset, params: &Params) -> u64;

    /// For a kind that compares every row with every other: roughly what one pair of rows costs on one core.
    fn seconds_per_pair(&self, _columns: usize) -> Option<f64> {
        None
    }
}

/// The indices of the points, in groups whose parameters are the same apart from `ignored`.
pub fn group_apart_from(points: &[Params], indices: impl Iterator<Item = usize>, ignored: &[&str]) -> Vec<Vec<usize>> {
    group_by(indices, |index| {
        let kept = points[index].0.iter().filter(|(name, _)| !ignored.contains(&name.as_str()));
        kept.map(|(_, value)| value).collect::<Vec<&Value>>()
    })
}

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
