//! Random forests, and the single tree, which is a forest of one that sees every row and feature.

use std::sync::Arc;

use kernelwood_schema::Params;

use super::trees::{Binned, Combine, Ensemble, FeatureDraw, Grid, Grower, Limits, Targets, Tree, for_each_family};
use super::{Deliver, Job, Learner, group_apart_from};
use crate::Result;
use crate::parallel::{in_lanes, lanes_within};
use crate::prepare::Sample;
use crate::random::{Purpose, Seed};

/// A smaller or shallower forest is a part of a larger one, so one fit serves all their values.
/// Scaling keeps the order of a feature's values, so it changes no tree.
const NESTED: &[&str] = &["trees", "max_depth", "scale"];

pub struct Forest {
    is_bagged: bool,
}

impl Forest {
    pub const BAGGED: Self = Self { is_bagged: true };
    pub const SINGLE_TREE: Self = Self { is_bagged: false };

    fn tree_count(&self, params: &Params) -> usize {
        if self.is_bagged { params.count("trees") } else { 1 }
    }

    /// The trees and depth that cover all of a family's points.
    fn largest(&self, points: &[Params], family: &[usize]) -> (usize, usize) {
        let sizes = family.iter().map(|at| (self.tree_count(&points[*at]), points[*at].count("max_depth")));
        sizes.fold((0, 0), |most, size| (most.0.max(size.0), most.1.max(size.1)))
    }

    fn features_per_split(&self, params: &Params, features: usize) -> usize {
        if self.is_bagged && params.get("features_per_split") == "auto" {
            features.div_ceil(3)
        } else {
            params.count("features_per_split").min(features)
        }
    }

    fn grow(
        &self,
        binned: &Binned,
        targets: &[f64],
        mean: f64,
        params: &Params,
        size: (usize, usize),
        job: Job,
    ) -> Result<Vec<Tree>> {
        let (count, max_depth) = size;
        let rows = targets.len();
        let limits = Limits { max_depth, ..Limits::of(params) };
        let draws = if self.is_bagged { super::trees::share_of(rows, params.number("subsample")) } else { rows };
        let largest = targets.iter().fold(0.0, |largest: f64, target| largest.max((target - mean).abs()));
        let grid = Grid::new(mean, largest, draws);
        let per_split = self.features_per_split(params, binned.feature_count());

        let lanes = lanes_within(job.budget / 2, Grower::peak_bytes(rows, binned.feature_count()));
        let scratch = || (Grower::new(binned, limits, job.host), Vec::new());
        in_lanes(count, lanes, scratch, |(grower, repeats), index| {
            let repeats = self.is_bagged.then(|| {
                bootstrap(repeats, rows, draws, Seed::new(job.seed, Purpose::TreeRows).child(index));
                &repeats[..]
            });
            let draw = FeatureDraw { per_split, seed: Seed::new(job.seed, Purpose::TreeNodes).child(index) };
            let tree = grower.grow(&Targets { values: targets, repeats, grid }, draw, 1.0)?;
            job.advance(1.0 / count as f64)?;
            Ok(tree)
        })
    }
}

/// How often each row comes up in `draws` draws with replacement.
fn bootstrap(repeats: &mut Vec<u8>, rows: usize, draws: usize, seed: Seed) {
    repeats.clear();
    repeats.resize(rows, 0);
    let mut random = seed.draws();
    for _ in 0..draws {
        let repeat = &mut repeats[random.below(rows)];
        *repeat = repeat.saturating_add(1);
    }
}

impl Learner for Forest {
    fn fit(&self, sample: Sample, points: &[Params], job: Job, deliver: Deliver) -> Result<()> {
        let (targets, mean) = (sample.targets(), sample.target_mean());
        for_each_family(self, sample, points, NESTED, job, |binned, family, job| {
            let trees = self.grow(binned, &targets, mean, &points[family[0]], self.largest(points, family), job)?;
            let trees: Arc<[Tree]> = trees.into();
            family.iter().try_for_each(|&index| {
                let (count, depth) = (self.tree_count(&points[index]), points[index].count("max_depth"));
                let (bins, trees) = (binned.bins.clone(), trees.clone());
                deliver(index, Arc::new(Ensemble { bins, trees, count, depth, combine: Combine::Average }))
            })
        })
    }

    fn effort(&self, points: &[Params]) -> f64 {
        let families = group_apart_from(points, 0..points.len(), NESTED);
        let sizes = families.iter().map(|family| self.largest(points, family));
        sizes.map(|(trees, depth)| 5.0 + (trees * depth.min(20)) as f64).sum()
    }

    fn peak_bytes(&self, sample: Sample, params: &Params) -> u64 {
        super::trees::peak_bytes(sample, self.tree_count(params), Limits::of(params))
    }
}
