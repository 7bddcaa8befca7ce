//! Random forests, and the single tree, which is a forest of one that sees every row and feature.

use std::sync::Arc;

use kernelwood_schema::{Params, Task};
use kernelwood_table::parallel::{in_lanes, lanes_within};
use kernelwood_table::random::{Purpose, Seed};
use kernelwood_table::watch::{Watch, in_stretches};
use kernelwood_table::{Host, Result};

use super::learner::{Deliver, Learner, group_apart_from};
use super::model::Model;
use super::tree_models::{BINNING_EFFORT, for_each_family, trees_peak_bytes};
use super::trees;
use super::trees::{
    Bags, Binned, Combine, Ensemble, FeatureDraw, Grid, Grower, Limits, Targets, Tree, drawn_rows, farthest,
};
use crate::dataset::{Dataset, TargetKind};
use crate::job::Job;
use crate::saved::Shape;

/// A smaller or shallower forest is a part of a larger one, so one fit serves all their values.
/// Scaling keeps the order of a feature's values, so it changes no tree.
const NESTED: &[&str] = &["trees", "max_depth", "scale"];
/// Trees that are grown at once take no more. The threads then share each tree's rows.
const MOST_GROWERS_BYTES: usize = 512 << 20;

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

    fn features_per_split(&self, params: &Params, dataset: Dataset) -> usize {
        let features = dataset.features.len();
        match self.is_bagged && params.get("features_per_split") == "auto" {
            true if dataset.target.task() == Task::Classification => (features - 1).isqrt() + 1,
            true => features.div_ceil(3),
            false => params.count("features_per_split").min(features),
        }
    }

    fn splits_on_all(&self, params: &Params, dataset: Dataset) -> bool {
        self.features_per_split(params, dataset) == dataset.features.len()
    }

    fn grow(
        &self,
        dataset: Dataset,
        binned: &Binned,
        targets: &[f64],
        params: &Params,
        (count, depth): (usize, usize),
        job: Job,
    ) -> Result<Ensemble> {
        let rows = targets.len();
        let limits = Limits { max_depth: depth, ..Limits::of(params) };
        let draws = if self.is_bagged { drawn_rows(rows, params.number("subsample")) } else { rows };
        let centre = match dataset.target.task() {
            Task::Regression => dataset.target_mean()?,
            Task::Classification => 0.0,
        };
        let grid = Grid::new(centre, farthest(targets, centre, job.host)?, draws);
        let per_split = self.features_per_split(params, dataset);
        let weights =
            dataset.class_weights(params)?.or_else(|| (dataset.outputs() > 2).then(|| vec![1.0; dataset.outputs()]));
        let places = if self.is_bagged { Bags::watched_places(rows, job.seed, job.host)? } else { Vec::new() };

        let lanes =
            lanes_within(MOST_GROWERS_BYTES.min(job.budget / 2), Grower::peak_bytes(rows, binned.feature_count()));
        let scratch = || {
            let grower = Grower::new(binned, limits, job.host);
            (if let Some(weights) = &weights { grower.of_classes(weights) } else { grower }, Vec::new())
        };
        let grown = in_lanes(count, lanes, scratch, |(grower, repeats), index| {
            if self.is_bagged {
                bootstrap(repeats, rows, draws, Seed::new(job.seed, Purpose::TreeRows).child(index), job.host)?;
            }
            let targets = Targets { values: targets, repeats: self.is_bagged.then_some(repeats), grid, hessians: None };
            let draw = FeatureDraw { per_split, seed: Seed::new(job.seed, Purpose::TreeNodes).child(index) };
            let tree = grower.grow(&targets, draw, 1.0)?;
            job.advance(1.0 / count as f64)?;
            Ok((tree, Bags::bits(&places, repeats)))
        })?;
        let (trees, drawn): (Vec<Tree>, _) = grown.into_iter().unzip();
        let combine = match dataset.target.kind() {
            TargetKind::Numbers => Combine::Average,
            TargetKind::Classes(classes) if weights.is_some() => Combine::AverageShares(classes),
            TargetKind::Classes(_) => Combine::AverageOfSecond,
        };
        let bags = self.is_bagged.then(|| Arc::new(Bags { places, drawn }));
        Ok(Ensemble { bins: binned.bins.clone(), trees: trees.into(), count, depth, combine, bags, rounds_tried: None })
    }
}

/// How often each row comes up in `draws` draws with replacement.
fn bootstrap(repeats: &mut Vec<u8>, rows: usize, draws: usize, seed: Seed, host: &dyn Host) -> Result<()> {
    repeats.clear();
    repeats.reserve_exact(rows);
    in_stretches(rows, host, &mut |stretch| repeats.resize(stretch.end, 0))?;
    let mut random = seed.draws();
    (0..draws).visit(host, |_| {
        let repeat = &mut repeats[random.below(rows)];
        *repeat = repeat.saturating_add(1);
    })
}

impl Learner for Forest {
    fn fit(&self, dataset: Dataset, points: &[Params], job: Job, deliver: Deliver) -> Result<()> {
        let targets = dataset.targets()?;
        let splits_on_all = points.iter().any(|params| self.splits_on_all(params, dataset));
        for_each_family(self, dataset, points, NESTED, splits_on_all, job, |binned, family, job| {
            let whole = self.grow(dataset, binned, &targets, &points[family[0]], self.largest(points, family), job)?;
            family.iter().try_for_each(|&index| {
                let (count, depth) = (self.tree_count(&points[index]), points[index].count("max_depth"));
                deliver(index, Arc::new(Ensemble { count, depth, ..whole.clone() }))
            })
        })
    }

    fn load(&self, saved: &[u8], shape: Shape, _: &dyn Host) -> Result<Arc<dyn Model>> {
        Ok(Arc::new(trees::load(saved, shape)?))
    }

    fn effort(&self, points: &[Params]) -> f64 {
        let families = group_apart_from(points, 0..points.len(), NESTED);
        let sizes = families.iter().map(|family| self.largest(points, family));
        sizes.map(|(trees, depth)| BINNING_EFFORT + (trees * depth.min(20)) as f64).sum()
    }

    fn peak_bytes(&self, dataset: Dataset, params: &Params) -> u64 {
        let trees = self.tree_count(params);
        let per_node = match dataset.target.task() {
            Task::Regression => Tree::BYTES_PER_NODE,
            // A node has the shares of two classes or so, and more near the root.
            Task::Classification => Tree::BYTES_PER_NODE + 2 * Tree::BYTES_PER_SHARE,
        };
        trees_peak_bytes(dataset, trees, per_node, Limits::of(params), self.splits_on_all(params, dataset))
            + Bags::bytes(dataset.rows.len(), trees)
    }
}
