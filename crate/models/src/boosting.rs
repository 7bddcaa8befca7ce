//! Gradient boosting (Friedman, 2001), in LightGBM's style or Spark's.
//!
//! It starts from the mean, or from the classes' log shares. Each round fits a tree to the loss's gradient at the
//! present predictions, and adds `learning_rate` times that tree. For the squared error the gradient is the residual.
//! For the log loss a leaf's value is a Newton step, and with more than two classes a round has one tree for each
//! (`loss`).
//!
//! With `subsample`, each round draws its own rows. With `patience`, a tenth of the rows is held back, and the rounds
//! up to the one with the least loss on those are kept. A shorter run is the start of a longer one, so one fit serves
//! every `trees` of a grid.

mod loss;
mod update;

use std::sync::Arc;

use kernelwood_learn::dataset::Dataset;
use kernelwood_learn::job::Job;
use kernelwood_learn::saved::Shape;
use kernelwood_schema::{BoostingParams, Scaling, Task};
use kernelwood_table::random::{Purpose, Seed};
use kernelwood_table::watch::Watch;
use kernelwood_table::{Host, Result};

use self::loss::{LogLoss, Loss, SquaredError};
use self::update::{subtract_by_walking, subtract_leaves};
use super::trees;
use crate::learner::{Deliver, Learner, Overfit, Tamer};
use crate::model::Model;
use crate::tree_models::{BINNING_EFFORT, TreeSettings, families, for_each_family, trees_peak_bytes};
use crate::trees::{Binned, Ensemble, FeatureDraw, Grower, Limits, Targets, Tree, drawn_rows};

/// With `patience`, this share of the rows only judges the rounds.
const HELD_BACK: f64 = 0.1;

pub struct Boosting;

impl Learner for Boosting {
    type Params = BoostingParams;

    fn fit(&self, dataset: Dataset, points: &[BoostingParams], job: Job, deliver: Deliver) -> Result<()> {
        for_each_family(dataset, points, true, job, |binned, family, job| {
            let (params, parts) = (&points[family[0]], dataset.target.kind().scores_per_row());
            let mut loss: Box<dyn Loss> = match dataset.target.task() {
                Task::Regression => Box::new(SquaredError::new(dataset, params)?),
                Task::Classification => Box::new(LogLoss::new(dataset, params)?),
            };
            let (trees, losses) = boost(&mut *loss, parts, binned, params, most_trees(points, family), job)?;
            let (trees, combine): (Arc<[Tree]>, _) = (trees.into(), loss.combine());
            drop(loss);
            family.iter().try_for_each(|&index| {
                let asked = points[index].trees;
                let rounds_tried = (!losses.is_empty()).then(|| asked.min(losses.len()));
                let count = parts * rounds_tried.map_or(asked, |tried| best_rounds(&losses[..tried]));
                let (bins, trees, combine) = (binned.bins.clone(), trees.clone(), combine.clone());
                let model = Ensemble { bins, trees, count, depth: usize::MAX, combine, bags: None, rounds_tried };
                deliver(index, Arc::new(model))
            })
        })
    }

    fn load(&self, saved: &[u8], shape: Shape, _: &dyn Host) -> Result<Arc<dyn Model>> {
        Ok(Arc::new(trees::load(saved, shape)?))
    }

    fn effort(&self, points: &[BoostingParams]) -> f64 {
        TreeSettings::effort(points)
    }

    fn peak_bytes(&self, dataset: Dataset, params: &BoostingParams) -> u64 {
        params.peak_bytes(dataset)
    }

    fn tamer(&self, _: &BoostingParams, _: Overfit) -> Tamer {
        Tamer::FewerRounds
    }
}

impl TreeSettings for BoostingParams {
    fn max_bins(&self) -> usize {
        self.max_bins
    }

    /// A shorter run is the start of a longer one.
    fn follows_spark(&self) -> bool {
        self.spark_style
    }

    fn family(&self) -> Self {
        Self { trees: 0, scale: Scaling::None, ..self.clone() }
    }

    fn effort(points: &[Self]) -> f64 {
        families(points).iter().map(|family| BINNING_EFFORT + 4.0 * most_trees(points, family) as f64).sum()
    }

    fn peak_bytes(&self, dataset: Dataset) -> u64 {
        let trees = self.trees * dataset.target.kind().scores_per_row();
        let of_classes = match dataset.target.task() {
            Task::Regression => 0,
            Task::Classification => LogLoss::peak_bytes(dataset),
        };
        trees_peak_bytes(dataset, trees, Tree::BYTES_PER_NODE, limits(self), true) + of_classes
    }
}

fn limits(params: &BoostingParams) -> Limits {
    Limits {
        max_depth: params.max_depth.unwrap_or(usize::MAX),
        max_leaves: params.max_leaves.unwrap_or(usize::MAX),
        min_leaf_rows: params.min_leaf_rows,
        lambda: params.lambda,
    }
}

fn most_trees(points: &[BoostingParams], family: &[usize]) -> usize {
    family.iter().map(|index| points[*index].trees).fold(0, usize::max)
}

/// After how many rounds the loss was least: the fewest, on a tie.
fn best_rounds(losses: &[f64]) -> usize {
    1 + (0..losses.len()).fold(0, |best, round| if losses[round] < losses[best] { round } else { best })
}

/// The trees, `parts` for each round, and the held-back rows' loss after each round if there are any.
fn boost(
    loss: &mut dyn Loss,
    parts: usize,
    binned: &Binned,
    params: &BoostingParams,
    rounds: usize,
    job: Job,
) -> Result<(Vec<Tree>, Vec<f64>)> {
    let rows = binned.rows;
    let held_back: Vec<u32> = match params.patience {
        None => Vec::new(),
        Some(_) => Seed::new(job.seed, Purpose::HeldBack).draws().places(
            drawn_rows(rows, HELD_BACK).min(rows - 1),
            rows,
            job.host,
        )?,
    };
    let usable = rows - held_back.len();
    let drawn = drawn_rows(usable, params.subsample);

    let mut grower = Grower::new(binned, limits(params), job.host).keeping_leaves();
    let (mut is_drawn, mut trees, mut losses, mut best) = (Vec::new(), Vec::new(), Vec::new(), (f64::INFINITY, 0));
    for round in 0..rounds {
        if drawn < rows {
            let mut choices = Seed::new(job.seed, Purpose::TreeRows).child(round).draws().choose(drawn, usable);
            let mut held = held_back.iter().peekable();
            let is_chosen = |row: u32| held.next_if_eq(&&row).is_none() && choices.next() == Some(true);
            is_drawn.clear();
            is_drawn.reserve_exact(rows);
            (0..rows as u32).map(is_chosen).visit(job.host, |is_chosen| is_drawn.push(u8::from(is_chosen)))?;
        }
        for part in 0..parts {
            let (targets, factor) = loss.targets(round, part, drawn, job.host)?;
            let targets = Targets { repeats: (drawn < rows).then_some(&is_drawn), ..targets };
            let tree = grower.grow(&targets, FeatureDraw::all(), factor)?;
            loss.update(part, &|values| match drawn < rows {
                true => subtract_by_walking(values, &tree, binned, job.host),
                false => subtract_leaves(values, &grower.leaves(), job.host),
            })?;
            trees.push(tree);
            job.advance(1.0 / (rounds * parts) as f64)?;
        }
        if !held_back.is_empty() {
            losses.push(loss.total(&held_back, job.host)?);
            best = if losses[round] < best.0 { (losses[round], round) } else { best };
            if params.patience.is_some_and(|patience| round - best.1 >= patience) {
                job.advance((rounds - round - 1) as f64 / rounds as f64)?;
                break;
            }
        }
    }
    Ok((trees, losses))
}
