//! What the decision tree, the random forest and gradient boosting share as learners and as models.

#[cfg(test)]
mod naive;
#[cfg(test)]
mod tests;

use kernelwood_learn::dataset::{Dataset, Feature};
use kernelwood_learn::encode::Bins;
use kernelwood_learn::job::Job;
use kernelwood_schema::Notice;
use kernelwood_schema::ParamSpec;
use kernelwood_table::parallel::{in_lanes, lanes_within};
use kernelwood_table::{Host, Result};
use kernelwood_trees::{Bags, Binned, Combine, Ensemble, Grower, Limits, Tree};
use serde_json::Value;

use crate::learner::group_by;
use crate::model::{Model, OutOfBag};

/// As [`TreeSettings::effort`] counts.
pub const BINNING_EFFORT: f64 = 5.0;

/// What [`for_each_family`] needs to know of a point of a grid.
pub trait TreeSettings: Clone + PartialEq + Sync {
    fn max_bins(&self) -> usize;

    /// Whether it asks for Spark's numbers.
    fn follows_spark(&self) -> bool {
        false
    }

    /// The same, with fixed values for the parameters that one fit serves all values of. Points that then agree are a
    /// *family*. `scale` is always among those: it keeps the order of a feature's values, so it changes no tree.
    fn family(&self) -> Self;

    /// See [`Learner::effort`](super::Learner::effort).
    fn effort(points: &[Self]) -> f64;

    fn peak_bytes(&self, dataset: Dataset) -> u64;
}

/// The indices of the points of each family.
pub fn families<S: TreeSettings>(points: &[S]) -> Vec<Vec<usize>> {
    group_by(0..points.len(), |index| points[index].family())
}

/// Bins the rows once for each `max_bins` of a grid, and calls `fit` with the indices of each family of its points.
/// `splits_on_all` says whether some split chooses among all the features.
pub fn for_each_family<S: TreeSettings>(
    dataset: Dataset,
    points: &[S],
    splits_on_all: bool,
    job: Job,
    fit: impl Fn(&Binned, &[usize], Job) -> Result<()> + Sync,
) -> Result<()> {
    for same_bins in group_by(0..points.len(), |index| (points[index].max_bins(), points[index].follows_spark())) {
        let job = job.part(same_bins.len() as f64 / points.len() as f64, 1);
        let own: Vec<S> = same_bins.iter().map(|index| points[*index].clone()).collect();
        let of_binning = BINNING_EFFORT / S::effort(&own);
        let binning = Job { follows_spark: job.follows_spark || own[0].follows_spark(), ..job.part(of_binning, 1) };
        let binned = Binned::new(dataset, own[0].max_bins(), splits_on_all, binning)?;
        let bytes = own.iter().map(|point| point.peak_bytes(dataset)).fold(0, u64::max);
        let families = group_by(same_bins.into_iter(), |index| points[index].family());
        let lanes = lanes_within(job.budget, bytes).min(families.len());
        let fit_family = |(): &mut (), index: usize| {
            let family = &families[index];
            fit(&binned, family, job.part((1.0 - of_binning) * family.len() as f64 / own.len() as f64, lanes))
        };
        in_lanes(families.len(), lanes, || (), fit_family)?;
    }
    Ok(())
}

/// The bins, the targets, one grower and the finished trees.
pub fn trees_peak_bytes(dataset: Dataset, trees: usize, per_node: usize, limits: Limits, splits_on_all: bool) -> u64 {
    let (rows, features) = (dataset.rows.len(), dataset.features.len());
    // Real trees are lopsided, and reach about half of the leaves that their depth and rows allow.
    let leaves = (rows / limits.min_leaf_rows).min(1 << limits.max_depth.min(31)).div_ceil(2).min(limits.max_leaves);

    Binned::bytes(rows, features, splits_on_all)
        + rows as u64 * if dataset.weights.is_some() { 16 } else { 8 }
        + Grower::peak_bytes(rows, features)
        + trees as u64 * leaves as u64 * 2 * per_node as u64
}

impl Model for Ensemble {
    fn predict(&self, features: &[Feature], rows: &[u32], host: &dyn Host) -> Result<Vec<f64>> {
        self.outputs(features, rows, None, host)
    }

    fn out_of_bag(&self, dataset: Dataset, host: &dyn Host) -> Result<Option<OutOfBag>> {
        let Some(bags) = &self.bags else { return Ok(None) };
        let rows: Vec<u32> = bags.places.iter().map(|place| dataset.rows[*place as usize]).collect();
        Ok(Some(OutOfBag {
            places: bags.places.clone(),
            outputs: self.outputs(dataset.features, &rows, Some(bags), host)?,
        }))
    }

    fn save(&self) -> Vec<u8> {
        kernelwood_trees::save(self)
    }

    fn bytes(&self) -> usize {
        let bags = self.bags.as_ref().map_or(0, |bags| Bags::bytes(bags.places.len(), bags.drawn.len()) as usize);
        self.trees.iter().map(Tree::bytes).chain(self.bins.iter().map(Bins::bytes)).sum::<usize>() + bags
    }

    fn ensemble(&self) -> Option<&Ensemble> {
        Some(self)
    }

    fn is_sum_of_trees(&self) -> bool {
        !matches!(self.combine, Combine::AddToLog(_))
    }

    fn work_per_row(&self) -> usize {
        6 * self.count
    }

    fn chosen(&self) -> Vec<(ParamSpec, Value)> {
        self.stopping.as_ref().map(|stopping| stopping.chosen.clone()).unwrap_or_default()
    }

    fn notices(&self, features: &[Feature]) -> Vec<Notice> {
        let is_flat = self.trees[..self.count].iter().all(|tree| tree.node_count() == 1);
        let why = "No tree found a split, so every row gets the same prediction. With few rows, lower Rows per leaf \
                   (min_leaf_rows).";
        let flat = (is_flat && self.depth > 0).then(|| Notice::new("no_splits", why));
        let stopped = self.stopping.as_ref().and_then(|stopping| stopping.notice.clone());
        self.bins.notices(features).into_iter().chain(flat).chain(stopped).collect()
    }
}
