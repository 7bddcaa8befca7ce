//! What the decision tree, the random forest and gradient boosting share as learners and as models.

use kernelwood_schema::text::{count, counted};
use kernelwood_schema::{Notice, Params};
use kernelwood_table::parallel::{in_lanes, lanes_within};
use kernelwood_table::{Host, Result};

use super::learner::{Learner, group_apart_from, group_by};
use super::model::{Model, OutOfBag};
use super::trees;
use super::trees::{Bags, Binned, Ensemble, Grower, Limits, Tree};
use crate::dataset::{Dataset, Feature};
use crate::encode::{Bins, pooling_notice};
use crate::job::Job;

/// As [`Learner::effort`] counts.
pub const BINNING_EFFORT: f64 = 5.0;

/// Bins the rows once for each `max_bins` of a grid, and calls `fit` for each family of its points:
/// those that differ only in the `nested` parameters.
pub fn for_each_family(
    learner: &dyn Learner,
    dataset: Dataset,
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
        let binned = Binned::new(dataset, own[0].count("max_bins"), splits_on_all, job.part(of_binning, 1))?;
        let bytes = own.iter().map(|params| learner.peak_bytes(dataset, params)).fold(0, u64::max);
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

/// The bins, the targets, one grower and the finished trees.
pub fn trees_peak_bytes(dataset: Dataset, trees: usize, per_node: usize, limits: Limits, splits_on_all: bool) -> u64 {
    let (rows, features) = (dataset.rows.len(), dataset.features.len());
    // Real trees are lopsided, and reach about half of the leaves that their depth and rows allow.
    let leaves = (rows / limits.min_leaf_rows).min(1 << limits.max_depth.min(31)).div_ceil(2).min(limits.max_leaves);

    Binned::bytes(rows, features, splits_on_all)
        + rows as u64 * 8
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
        trees::save(self)
    }

    fn bytes(&self) -> usize {
        let bags = self.bags.as_ref().map_or(0, |bags| Bags::bytes(bags.places.len(), bags.drawn.len()) as usize);
        self.trees.iter().map(Tree::bytes).chain(self.bins.iter().map(Bins::bytes)).sum::<usize>() + bags
    }

    fn ensemble(&self) -> Option<&Ensemble> {
        Some(self)
    }

    fn notices(&self, features: &[Feature]) -> Vec<Notice> {
        let notice = |(feature, bins): (&Feature, &Bins)| match bins {
            Bins::Levels(groups) => pooling_notice(feature, groups),
            Bins::Cuts { .. } => None,
        };
        let is_flat = self.trees[..self.count].iter().all(|tree| tree.node_count() == 1);
        let why = "No tree found a split, so every row gets the same answer. With few rows, lower Rows per leaf \
                   (min_leaf_rows).";
        let flat = (is_flat && self.depth > 0).then(|| Notice::new("no_splits", why));
        let stopped = self.rounds_tried.map(|tried| {
            let (tried, kept) = (counted(tried, "round"), count(self.count / self.trees_per_round()));
            let message = format!("Of {tried} tried, the first {kept} did best on the held-back rows, and are kept.");
            Notice::new("early_stopping", message)
        });
        features.iter().zip(&*self.bins).filter_map(notice).chain(flat).chain(stopped).collect()
    }
}
