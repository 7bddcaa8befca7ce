//! Gradient boosting (Friedman, 2001), in LightGBM's style or Spark's.
//!
//! It starts from the mean, or from the classes' log shares. Each round fits a tree to the loss's gradient at the
//! present predictions, and adds `learning_rate` times that tree. For the squared error the gradient is the residual.
//! For the log loss and Poisson's a leaf's value is a Newton step, and with more than two classes a round has one tree
//! for each (`loss`). A shorter run is the start of a longer one, so one fit serves every `trees` of a grid.
//!
//! What is left at `"auto"` suits the table's size (`settings`), and the rounds stop early:
//!
//! - A small table can't spare rows, and a few held-back ones would be a noisy judge. So runs on up to five inner folds
//!   go side by side, their losses are added up, and the best number of rounds is then fitted to all rows.
//! - With a large table, or with `patience` and a stated `trees`, one run holds back a tenth of the rows, and its
//!   rounds up to the best are kept.

mod booster;
mod log_loss;
mod loss;
mod number_losses;
mod settings;
mod update;

use std::sync::Arc;

use kernelwood_learn::dataset::Dataset;
use kernelwood_learn::encode::Wants;
use kernelwood_learn::job::Job;
use kernelwood_learn::saved::Shape;
use kernelwood_schema::text::{count, counted};
use kernelwood_schema::{BoostingParams, Notice, OrAuto, Problem, RegressionLoss, Scaling, Task};
use kernelwood_table::random::{Purpose, Seed};
use kernelwood_table::{Host, Result};
use kernelwood_trees::{Binned, Ensemble, Stopping, Tree, drawn_rows};

use self::booster::{Booster, run};
use self::log_loss::LogLoss;
use self::settings::Settings;
pub use self::settings::usual_leaves;
use crate::held_back::{inner_folds_of, least};
use crate::learner::WANTS_BINS;
use crate::tree_models::{BINNING_EFFORT, TreeSettings, families, for_each_family, trees_peak_bytes};
use crate::{Deliver, Learner, Model, Overfit, Tamer};

/// The share of the rows that a single run holds back.
const HELD_BACK: f64 = 0.1;
/// With more rows, a second fit to gain that tenth is not worth its time.
const MOST_ROWS_TO_REFIT: usize = 20_000;
/// Inner folds are added until so many rows judge the rounds.
const JUDGING_ROWS: usize = 1000;
/// For estimates of effort, before the rows are known.
const USUAL_ROUNDS: usize = 500;

pub struct Boosting;

impl Learner for Boosting {
    type Params = BoostingParams;

    fn fit(&self, dataset: Dataset, points: &[BoostingParams], job: Job, deliver: Deliver) -> Result<()> {
        for_each_family(dataset, points, true, job, |binned, family, job| {
            let (params, parts) = (&points[family[0]], dataset.target.kind().scores_per_row());
            let settings = Settings::new(params, dataset);
            let most = most_trees(points, family).unwrap_or(settings.most_rounds);
            let refits =
                params.trees == OrAuto::Auto && (binned.rows <= MOST_ROWS_TO_REFIT || dataset.periods.is_some());
            let (booster, losses) = if refits {
                fit_by_inner_folds(dataset, binned, &settings, job)?
            } else {
                fit_once(dataset, binned, &settings, most, job)?
            };
            let (combine, trees) = booster.finish();
            let trees: Arc<[Tree]> = trees.into();

            family.iter().try_for_each(|&index| {
                let asked = points[index].trees.or(most);
                let tried = asked.min(losses.len());
                let rounds = match tried {
                    _ if refits => trees.len() / parts,
                    0 => asked,
                    _ => 1 + least(&losses[..tried]),
                };
                let notice = (tried > 0 && params.patience.is_some()).then(|| {
                    let (tried, kept) = (counted(tried, "round"), count(rounds));
                    let message =
                        format!("Of {tried} tried, the first {kept} did best on the held-back rows, and are kept.");
                    Notice::new("early_stopping", message)
                });
                let stopping = Some(Arc::new(Stopping { notice, chosen: settings.chosen(&points[index], rounds) }));
                let (bins, trees, combine) = (binned.bins.clone(), trees.clone(), combine.clone());
                let model =
                    Ensemble { bins, trees, count: parts * rounds, depth: usize::MAX, combine, bags: None, stopping };
                deliver(index, Arc::new(model))
            })
        })
    }

    fn load(&self, saved: &[u8], shape: Shape, _: &dyn Host) -> Result<Arc<dyn Model>> {
        Ok(Arc::new(kernelwood_trees::load(saved, shape)?))
    }

    fn check(&self, _: usize, params: &BoostingParams) -> Result<()> {
        let (message, remedy) = match params.loss {
            RegressionLoss::Quantile if params.quantile >= 1.0 => ("A quantile must be below 1.", "Try 0.99."),
            RegressionLoss::Poisson if !params.target_scale.is_none() => {
                ("The Poisson loss fits a logarithm already, and so does its target_scale.", "Use only one of them.")
            }
            _ => return Ok(()),
        };
        Err(Problem::new("bad_value", message, remedy))
    }

    fn wants(&self) -> Option<Wants> {
        Some(WANTS_BINS)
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

    fn follows_spark(&self) -> bool {
        self.spark_style
    }

    /// A shorter run is the start of a longer one.
    fn family(&self) -> Self {
        let trees = if self.trees == OrAuto::Auto { OrAuto::Auto } else { OrAuto::Stated(0) };
        Self { trees, scale: Scaling::None, ..self.clone() }
    }

    fn effort(points: &[Self]) -> f64 {
        let rounds = |family: &Vec<usize>| most_trees(points, family).unwrap_or(USUAL_ROUNDS);
        families(points).iter().map(|family| BINNING_EFFORT + 4.0 * rounds(family) as f64).sum()
    }

    fn peak_bytes(&self, dataset: Dataset) -> u64 {
        let settings = Settings::new(self, dataset);
        let trees = self.trees.or(settings.most_rounds) * dataset.target.kind().scores_per_row();
        let of_loss = match dataset.target.task() {
            Task::Regression if self.loss == RegressionLoss::Squared => 0,
            Task::Regression => 32 * dataset.rows.len() as u64,
            Task::Classification => LogLoss::peak_bytes(dataset),
        };
        trees_peak_bytes(dataset, trees, Tree::BYTES_PER_NODE, settings.limits, true) + of_loss
    }
}

/// `None` if they are left to early stopping.
fn most_trees(points: &[BoostingParams], family: &[usize]) -> Option<usize> {
    family.iter().filter_map(|index| points[*index].trees.stated()).max()
}

/// With the held-back rows' loss after each round, if it stops early.
fn fit_once<'a>(
    dataset: Dataset<'a>,
    binned: &'a Binned,
    settings: &'a Settings,
    rounds: usize,
    job: Job,
) -> Result<(Booster<'a>, Vec<f64>)> {
    let held = if settings.patience.is_some() { drawn_rows(binned.rows, HELD_BACK).min(binned.rows - 1) } else { 0 };
    let held_back = match held {
        0 => Vec::new(),
        _ => Seed::new(job.seed, Purpose::HeldBack).draws().places(held, binned.rows, job.host)?,
    };
    let mut boosters = [Booster::new(dataset, binned, settings, held_back, job.seed)?];
    let losses = run(&mut boosters, rounds, settings.patience.filter(|_| held > 0), job)?;
    let [booster] = boosters;
    Ok((booster, losses))
}

/// With the inner folds' loss after each round.
fn fit_by_inner_folds<'a>(
    dataset: Dataset<'a>,
    binned: &'a Binned,
    settings: &'a Settings,
    job: Job,
) -> Result<(Booster<'a>, Vec<f64>)> {
    // Every class has its own trees, so many classes can afford fewer folds.
    let wanted = JUDGING_ROWS / dataset.target.kind().scores_per_row().div_ceil(5);
    let folds = inner_folds_of(dataset, wanted, job.seed)?;
    let of_folds = folds.len() as f64 / (folds.len() + 1) as f64;
    let booster = |held_back| Booster::new(dataset, binned, settings, held_back, job.seed);
    let mut judged = folds.into_iter().map(booster).collect::<Result<Vec<_>>>()?;
    let losses = run(&mut judged, settings.most_rounds, settings.patience, job.part(of_folds, 1))?;
    drop(judged);
    let mut whole = [booster(Vec::new())?];
    run(&mut whole, 1 + least(&losses), None, job.part(1.0 - of_folds, 1))?;
    let [whole] = whole;
    Ok((whole, losses))
}
