//! What tree, forest and boosting share: bins → histograms → splits → a grown tree → predictions.

mod bags;
mod binned;
mod bins;
mod ensemble;
mod gini;
mod grower;
mod histogram;
mod partition;
mod saved;
mod splitter;
mod targets;
mod tree;

#[cfg(test)]
mod naive;
#[cfg(test)]
mod tests;

pub use bags::Bags;
pub use binned::Binned;
pub use bins::Bins;
pub use ensemble::{Combine, Ensemble};
pub use grower::{FeatureDraw, Grower, Leaf, Limits};
use kernelwood_schema::Params;
use kernelwood_table::Result;
use kernelwood_table::parallel::{in_lanes, lanes_within};
pub use saved::load;
pub use targets::{Grid, Targets, farthest};
pub use tree::{Fork, Rule, Tree, Walker};

use super::{Job, Learner, group_apart_from, group_by};
use crate::prepare::Dataset;

/// As [`Learner::effort`] counts.
pub const BINNING_EFFORT: f64 = 5.0;

/// Bins the rows once for each `max_bins` of a grid, and calls `fit` for each family of its points:
/// those that differ only in the `nested` parameters.
pub fn for_each_family(
    learner: &dyn Learner,
    sample: Dataset,
    points: &[Params],
    nested: &[&str],
    splits_on_all: bool,
    job: Job,
    fit: impl Fn(&Binned, &[usize], Job) -> Result<()> + Sync,
) -> Result<()> {
    for same_bins in group_by(0..points.len(), |index| points[index].count("max_bins")) {
        let job = job.part(same_bins.len() as f64 / points.len() as f64, 1);
        let own: Vec<Params> = same_bins.iter().map(|index| points[*index].clone()).collect();
        let of_binning = BINNING_EFFORT / learner.effort(&own);
        let binned = Binned::new(sample, own[0].count("max_bins"), splits_on_all, job.part(of_binning, 1))?;
        let bytes = own.iter().map(|params| learner.peak_bytes(sample, params)).fold(0, u64::max);
        let families = group_apart_from(points, same_bins.into_iter(), nested);
        let lanes = lanes_within(job.budget, bytes).min(families.len());
        in_lanes(
            families.len(),
            lanes,
            || (),
            |(), index| {
                let family = &families[index];
                fit(&binned, family, job.part((1.0 - of_binning) * family.len() as f64 / own.len() as f64, lanes))
            },
        )?;
    }
    Ok(())
}

/// A share of the rows, rounded, and at least one.
pub fn drawn_rows(rows: usize, share: f64) -> usize {
    ((rows as f64 * share).round() as usize).max(1)
}

/// The bins, the targets, one grower and the finished trees.
pub fn peak_bytes(sample: Dataset, trees: usize, limits: Limits, splits_on_all: bool) -> u64 {
    let (rows, features) = (sample.rows.len(), sample.features.len());
    // Real trees are lopsided, and reach about half of the leaves that their depth and rows allow.
    let leaves = (rows / limits.min_leaf_rows).min(1 << limits.max_depth.min(31)).div_ceil(2).min(limits.max_leaves);
    // A node has the shares of two classes or so, and more near the root.
    let per_node = Tree::BYTES_PER_NODE + if sample.classes > 1 { 2 * Tree::BYTES_PER_SHARE } else { 0 };
    Binned::bytes(rows, features, splits_on_all)
        + rows as u64 * 8
        + Grower::peak_bytes(rows, features)
        + trees as u64 * leaves as u64 * 2 * per_node as u64
}
