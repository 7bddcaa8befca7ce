//! Random forests (Breiman, 2001), and the decision tree, which is a forest of one that sees every row and feature.
//!
//! Each tree of a forest is grown on a bootstrap sample of the rows, and each of its splits chooses among a random
//! subset of the features. The prediction is the mean over the trees. A tree's draws depend only on the seed and its
//! index, and a node's on its path from the root. So a smaller or shallower forest is a part of a larger one, and one
//! fit serves every `trees` and `max_depth` of a grid.

use crate::learner::WANTS_BINS;
use kernelwood_learn::encode::Wants;
use std::sync::Arc;

use kernelwood_learn::dataset::{Dataset, TargetKind};
use kernelwood_learn::job::Job;
use kernelwood_learn::saved::Shape;
use kernelwood_schema::{ClassWeight, FeatureCount, ForestParams, ParamSpec, Task, TreeParams, param};
use kernelwood_table::parallel::{in_lanes, lanes_within};
use kernelwood_table::random::{Purpose, Seed};
use kernelwood_table::watch::{Watch, in_stretches};
use kernelwood_table::{Host, Result};
use kernelwood_trees::{
    Bags, Binned, Combine, Ensemble, FeatureDraw, Grid, Grower, Limits, Targets, Tree, WeightSteps, drawn_rows,
    farthest,
};
use serde_json::Value;

use crate::learner::{Deliver, Learner, Overfit, Tamer};
use crate::model::Model;
use crate::tree_models::{BINNING_EFFORT, TreeSettings, families, for_each_family, trees_peak_bytes};

/// Trees that are grown at once take no more. The threads then share each tree's rows.
const MOST_GROWERS_BYTES: usize = 512 << 20;
/// More of a forest's trees would change the scores that a check compares little, and alike.
const TREES_FOR_COMPARING: usize = 30;

pub struct DecisionTree;
pub struct RandomForest;

impl Learner for DecisionTree {
    type Params = TreeParams;

    fn wants(&self) -> Option<Wants> {
        Some(WANTS_BINS)
    }

    fn fit(&self, dataset: Dataset, points: &[TreeParams], job: Job, deliver: Deliver) -> Result<()> {
        fit(dataset, &settings(points), job, deliver)
    }

    fn load(&self, saved: &[u8], shape: Shape, _: &dyn Host) -> Result<Arc<dyn Model>> {
        Ok(Arc::new(kernelwood_trees::load(saved, shape)?))
    }

    fn effort(&self, points: &[TreeParams]) -> f64 {
        Settings::effort(&settings(points))
    }

    fn peak_bytes(&self, dataset: Dataset, params: &TreeParams) -> u64 {
        Settings::from(params).peak_bytes(dataset)
    }

    fn shares_depths(&self) -> bool {
        true
    }

    fn tamer(&self, params: &TreeParams, overfit: Overfit) -> Tamer {
        if !overfit.has_folds {
            return Tamer::ShallowerTrees;
        }
        let depth = params.max_depth.map_or(f64::INFINITY, |depth| depth as f64);
        Tamer::values(&param::MAX_DEPTH, depth, [2.0, 3.0, 4.0, 6.0, 8.0].into_iter().filter(|tried| *tried < depth))
    }
}

impl Learner for RandomForest {
    type Params = ForestParams;

    fn wants(&self) -> Option<Wants> {
        Some(WANTS_BINS)
    }

    fn fit(&self, dataset: Dataset, points: &[ForestParams], job: Job, deliver: Deliver) -> Result<()> {
        fit(dataset, &settings(points), job, deliver)
    }

    fn load(&self, saved: &[u8], shape: Shape, _: &dyn Host) -> Result<Arc<dyn Model>> {
        Ok(Arc::new(kernelwood_trees::load(saved, shape)?))
    }

    fn effort(&self, points: &[ForestParams]) -> f64 {
        Settings::effort(&settings(points))
    }

    fn peak_bytes(&self, dataset: Dataset, params: &ForestParams) -> u64 {
        Settings::from(params).peak_bytes(dataset)
    }

    fn shares_depths(&self) -> bool {
        true
    }

    fn tamer(&self, _: &ForestParams, _: Overfit) -> Tamer {
        Tamer::ShallowerTrees
    }

    fn shortcut(&self, params: &ForestParams) -> Option<(ParamSpec, Value)> {
        Some((param::TREES, params.trees.min(TREES_FOR_COMPARING).into()))
    }
}

/// The parameters of either kind.
#[derive(Clone, PartialEq)]
struct Settings {
    /// Whether each tree gets a bootstrap sample, of `subsample` times the rows.
    is_bagged: bool,
    subsample: f64,
    trees: usize,
    limits: Limits,
    features_per_split: FeatureCount,
    max_bins: usize,
    class_weight: ClassWeight,
    /// Points with other components share no fit.
    pca: Option<usize>,
}

impl From<&TreeParams> for Settings {
    fn from(params: &TreeParams) -> Self {
        Self {
            is_bagged: false,
            subsample: 1.0,
            trees: 1,
            limits: limits(params.max_depth, params.min_leaf_rows),
            features_per_split: FeatureCount::All,
            max_bins: params.max_bins,
            class_weight: params.class_weight,
            pca: params.pca,
        }
    }
}

impl From<&ForestParams> for Settings {
    fn from(params: &ForestParams) -> Self {
        Self {
            is_bagged: true,
            subsample: params.subsample,
            trees: params.trees,
            limits: Limits {
                random_cuts: params.random_cuts,
                looks_further: params.look_further,
                ..limits(params.max_depth, params.min_leaf_rows)
            },
            features_per_split: params.features_per_split,
            max_bins: params.max_bins,
            class_weight: params.class_weight,
            pca: params.pca,
        }
    }
}

fn settings<'a, P>(points: &'a [P]) -> Vec<Settings>
where
    Settings: From<&'a P>,
{
    points.iter().map(Settings::from).collect()
}

fn limits(max_depth: Option<usize>, min_leaf_rows: usize) -> Limits {
    Limits {
        max_depth: max_depth.unwrap_or(usize::MAX),
        max_leaves: usize::MAX,
        min_leaf_rows,
        lambda: 0.0,
        random_cuts: false,
        looks_further: false,
        max_step: f64::INFINITY,
    }
}

impl TreeSettings for Settings {
    fn max_bins(&self) -> usize {
        self.max_bins
    }

    fn family(&self) -> Self {
        Self { trees: 0, limits: Limits { max_depth: 0, ..self.limits }, ..self.clone() }
    }

    fn effort(points: &[Self]) -> f64 {
        let sizes = families(points).into_iter().map(|family| largest(points, &family));
        sizes.map(|(trees, depth)| BINNING_EFFORT + (trees * depth.min(20)) as f64).sum()
    }

    fn peak_bytes(&self, dataset: Dataset) -> u64 {
        let per_node = match dataset.target.task() {
            Task::Regression => Tree::BYTES_PER_NODE,
            // A node has the shares of two classes or so, and more near the root.
            Task::Classification => Tree::BYTES_PER_NODE + 2 * Tree::BYTES_PER_SHARE,
        };
        trees_peak_bytes(dataset, self.trees, per_node, self.limits, self.splits_on_all(dataset))
            + Bags::bytes(dataset.rows.len(), self.trees)
    }
}

fn fit(dataset: Dataset, points: &[Settings], job: Job, deliver: Deliver) -> Result<()> {
    let targets = dataset.targets()?;
    let splits_on_all = points.iter().any(|point| point.splits_on_all(dataset));
    for_each_family(dataset, points, splits_on_all, job, |binned, family, job| {
        let whole = points[family[0]].grow(dataset, binned, &targets, largest(points, family), job)?;
        family.iter().try_for_each(|&index| {
            let (count, depth) = (points[index].trees, points[index].limits.max_depth);
            deliver(index, Arc::new(Ensemble { count, depth, ..whole.clone() }))
        })
    })
}

/// The trees and depth that cover all of a family's points.
fn largest(points: &[Settings], family: &[usize]) -> (usize, usize) {
    let sizes = family.iter().map(|at| (points[*at].trees, points[*at].limits.max_depth));
    sizes.fold((0, 0), |most, size| (most.0.max(size.0), most.1.max(size.1)))
}

impl Settings {
    fn features_per_split(&self, dataset: Dataset) -> usize {
        let features = dataset.features.len();
        let auto = match dataset.target.task() {
            Task::Regression => features.div_ceil(3),
            Task::Classification => (features - 1).isqrt() + 1,
        };
        self.features_per_split.of(features, auto)
    }

    fn splits_on_all(&self, dataset: Dataset) -> bool {
        self.features_per_split(dataset) == dataset.features.len()
    }

    fn grow(
        &self,
        dataset: Dataset,
        binned: &Binned,
        targets: &[f64],

        (count, depth): (usize, usize),
        job: Job,
    ) -> Result<Ensemble> {
        let rows = targets.len();
        let limits = Limits { max_depth: depth, ..self.limits };
        let draws = if self.is_bagged { drawn_rows(rows, self.subsample) } else { rows };
        let centre = match dataset.target.task() {
            Task::Regression => dataset.target_mean()?,
            Task::Classification => 0.0,
        };
        let (largest, steps) = (farthest(targets, centre, job.host)?, WeightSteps::of(dataset));
        let per_split = self.features_per_split(dataset);
        let weights = dataset
            .class_weights(self.class_weight)?
            .or_else(|| (dataset.outputs() > 2).then(|| vec![1.0; dataset.outputs()]));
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
            let drawn = self.is_bagged.then_some(&repeats[..]);
            let grid = Grid::new(centre, largest, steps.as_ref().map_or(draws as f64, |steps| steps.total(drawn)));
            let targets = Targets { values: targets, repeats: drawn, weights: steps.as_ref(), grid, hessians: None };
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
        Ok(Ensemble { bins: binned.bins.clone(), trees: trees.into(), count, depth, combine, bags, stopping: None })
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
