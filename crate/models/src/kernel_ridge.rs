//! Kernel ridge regression with a learnt distance: a recursive feature machine (Radhakrishnan et al., 2024).
//!
//! A prediction is a weighted sum of kernels that sit on the training rows, and the weights solve `(K + λI) α = y`.
//! With the plain distance, every feature counts alike, however useless. So each round learns a better one:
//!
//! 1. Fit, and choose λ by the leave-one-out error (`fit`).
//! 2. Take the fit's gradient at every training row. Their mean outer product is large along the directions in which the
//!    target changes, and becomes the matrix of the next distance (`distance`).
//!
//! Solving is cubic in the rows. So as in xRFM, a tree splits a large table into leaves (`leaves`), each with a kernel
//! of its own (`leaf`), and the cost grows about linearly. Classes are fitted as columns of 0 and 1, whose scores then
//! become probabilities (`calibration`).

mod calibration;
mod distance;
mod examples;
mod fit;
mod fitted;
mod leaf;
mod leaves;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use kernelwood_learn::dataset::Dataset;
use kernelwood_learn::encode::{SoftEncoder, Wants, most_columns};
use kernelwood_learn::job::Job;
use kernelwood_learn::saved::Shape;
use kernelwood_schema::{KernelRidgeParams, OrAuto, param};
use kernelwood_table::random::{Purpose, Seed};
use kernelwood_table::{Host, Result};

use self::calibration::Calibration;
use self::distance::Distance;
use self::examples::{Examples, Judged};
use self::fit::Fit;
use self::fitted::{Fitted, Outputs};
use crate::held_back::{inner_folds, least, parted};
use crate::learner::{WANTS_POINTS, group_by};
use crate::{Deliver, Learner, Model, Overfit, Tamer};

/// The distance is learnt from a sample of at most this many rows. The last fit has them all.
const ROWS_FOR_DISTANCE: usize = 6000;
const MOST_AUTO_ROUNDS: usize = 5;
const JUDGING_ROWS: usize = 1000;
const LEAF_ROWS_FOR_JUDGING: usize = 800;

pub struct KernelRidge;

impl Learner for KernelRidge {
    type Params = KernelRidgeParams;

    fn fit(&self, dataset: Dataset, points: &[KernelRidgeParams], job: Job, deliver: Deliver) -> Result<()> {
        // Fewer rounds are the start of more, but with none, outliers are not softened.
        let family = |at: usize| {
            let rounds = points[at].rounds.stated().map_or(OrAuto::Auto, |rounds| OrAuto::Stated(rounds.min(1)));
            KernelRidgeParams { rounds, ..points[at].clone() }
        };
        group_by(0..points.len(), family).iter().try_for_each(|family| {
            let rounds: Vec<_> = family.iter().map(|at| points[*at].rounds).collect();
            let job = job.part(family.len() as f64 / points.len() as f64, 1);
            fit_family(dataset, &points[family[0]], &rounds, job, &|at, model| deliver(family[at], model))
        })
    }

    fn load(&self, saved: &[u8], shape: Shape, _: &dyn Host) -> Result<Arc<dyn Model>> {
        Ok(Arc::new(Fitted::load(saved, shape)?))
    }

    fn wants(&self) -> Option<Wants> {
        Some(Wants { marks_missing: true, ..WANTS_POINTS })
    }

    fn effort(&self, points: &[KernelRidgeParams]) -> f64 {
        points.iter().map(|point| 500.0 * (1 + point.rounds.or(2 * MOST_AUTO_ROUNDS)) as f64).sum()
    }

    fn peak_bytes(&self, dataset: Dataset, params: &KernelRidgeParams) -> u64 {
        let (rows, width) = (dataset.rows.len() as u64, (most_columns(dataset.features) + dataset.outputs()) as u64);
        // The points as encoded, as stretched, and in the leaves; and a leaf's kernel matrix with its factor.
        8 * (4 * rows * width + 4 * rows.min(params.leaf_rows as u64).pow(2))
    }

    /// A kernel sits on each training row, so it is always far closer to those than to new ones. That does no harm
    /// unless λ was stated, since the leave-one-out error chose it.
    fn tamer(&self, params: &KernelRidgeParams, _: Overfit) -> Tamer {
        let tamer =
            |lambda: f64| Tamer::values(&param::LAMBDA, lambda, [3.0, 10.0, 100.0].map(|it| it * lambda.max(1e-3)));
        params.lambda.stated().map_or(Tamer::Nothing, tamer)
    }
}

fn fit_family(
    dataset: Dataset,
    params: &KernelRidgeParams,
    rounds: &[OrAuto<usize>],
    job: Job,
    deliver: Deliver,
) -> Result<()> {
    let encoder = SoftEncoder::fit(dataset, params.scale, params.rounds != OrAuto::Stated(0), job.seed)?;
    // In a random order, any run of the rows is a fair sample.
    let mut rows = dataset.rows.to_vec();
    Seed::new(job.seed, Purpose::Points).draws().shuffle(&mut rows, job.host)?;
    let (outputs, targets) = Outputs::of(dataset, &rows)?;
    let all = Examples::encode(&encoder, dataset, &rows, targets)?;
    let sample = (all.len() > ROWS_FOR_DISTANCE).then(|| all.pick(&Vec::from_iter(0..ROWS_FOR_DISTANCE as u32)));
    let learnt_from = sample.as_ref().unwrap_or(&all);

    let of_judging = if params.rounds == OrAuto::Auto { 0.6 } else { 0.0 };
    let judged = (of_judging > 0.0).then(|| best_rounds(learnt_from, params, &outputs, job.part(of_judging, 1)));
    let judged = judged.transpose()?;
    let wanted: Vec<usize> = rounds.iter().map(|it| it.or(judged.as_ref().map_or(0, |judged| judged.0))).collect();
    let last = wanted.iter().copied().fold(0, usize::max);

    let of_whole = if sample.is_some() { all.len() as f64 / ROWS_FOR_DISTANCE as f64 } else { 0.0 };
    let of_round = job.part((1.0 - of_judging) / ((last + 1) as f64 + of_whole * wanted.len() as f64), 1);
    let mut path = Path::start(learnt_from, params, of_round)?;
    for round in 0..=last {
        if round > 0 {
            path.advance(of_round)?;
        }
        if wanted.contains(&round) {
            let fit = match sample {
                Some(_) => Arc::new(
                    Fit::new(&all, &path.distance, params, Some(path.first.lambda), of_round.part(of_whole, 1))?.0,
                ),
                None => path.fit.clone(),
            };
            let outputs =
                outputs.calibrated(judged.as_ref().map_or(&path.first.left_out, |judged| &judged.1), job.host)?;
            let model = Arc::new(Fitted::new(encoder.clone(), path.distance.clone(), fit, outputs, round, params));
            (0..wanted.len()).filter(|at| wanted[*at] == round).try_for_each(|at| deliver(at, model.clone()))?;
        }
    }
    Ok(())
}

/// The rounds, one after another.
struct Path<'a> {
    examples: &'a Examples,
    params: &'a KernelRidgeParams,
    first: FirstFit,
    distance: Distance,
    fit: Arc<Fit>,
}

/// What the fit under the plain distance found. Only its leave-one-out errors are honest, because a learnt distance has
/// seen the rows that are left out.
struct FirstFit {
    lambda: f64,
    left_out: Judged,
    /// The share of the targets' variance that is left in those errors.
    unexplained: f64,
}

impl<'a> Path<'a> {
    fn start(examples: &'a Examples, params: &'a KernelRidgeParams, job: Job) -> Result<Self> {
        let distance = Distance::plain(examples.width);
        let (fit, left_out) = Fit::new(examples, &distance, params, None, job)?;
        let unexplained = (left_out.mean_squared_error() / examples.variance()).min(1.0);
        Ok(Self {
            examples,
            params,
            first: FirstFit { lambda: fit.lambda, left_out, unexplained },
            distance,
            fit: fit.into(),
        })
    }

    fn advance(&mut self, job: Job) -> Result<()> {
        self.distance = self.distance.learnt(
            &self.fit.leaves,
            self.fit.kernel,
            self.params.distance,
            self.first.unexplained,
            job.host,
        )?;
        self.fit = Fit::new(self.examples, &self.distance, self.params, Some(self.first.lambda), job)?.0.into();
        Ok(())
    }
}

/// The number of rounds that does best on inner folds, and their scores after it. The leave-one-out error can't tell,
/// because the distance has seen the rows that it leaves out.
fn best_rounds(
    examples: &Examples,
    params: &KernelRidgeParams,
    outputs: &Outputs,
    job: Job,
) -> Result<(usize, Judged)> {
    let places = Vec::from_iter(0..examples.len() as u32);
    let pick = |held: &Vec<u32>| (examples.pick(&parted(&places, held).0), examples.pick(held));
    let folds: Vec<_> = inner_folds(places.len(), JUDGING_ROWS, job.seed, job.host)?.iter().map(pick).collect();
    // Smaller leaves rank the rounds alike, in a fraction of the time.
    let params = &KernelRidgeParams { leaf_rows: params.leaf_rows.min(LEAF_ROWS_FOR_JUDGING), ..params.clone() };
    let most = MOST_AUTO_ROUNDS;
    let of_fit = job.part(1.0 / ((most + 1) * folds.len().max(1)) as f64, 1);
    let mut paths = folds.iter().map(|(kept, _)| Path::start(kept, params, of_fit)).collect::<Result<Vec<_>>>()?;
    let (mut all, mut losses) = (Vec::new(), Vec::new());
    for round in 0..=most {
        let mut judged = Judged::default();
        for (path, (_, held)) in paths.iter_mut().zip(&folds) {
            if round > 0 {
                path.advance(of_fit)?;
            }
            judged.scores.extend(path.fit.predict(&path.distance.stretch(&held.points, job.host)?, job.host)?);
            judged.targets.extend(&held.targets);
            judged.weights.extend(&held.weights);
        }
        losses.push(match outputs {
            Outputs::Numbers { .. } => judged.squared_error(),
            Outputs::Classes { shares, .. } => Calibration::fit(&judged, shares, job.host)?.1,
        });
        all.push(judged);
        if round >= least(&losses) + 2 {
            job.advance((most - round) as f64 / (most + 1) as f64)?;
            break;
        }
    }
    Ok((least(&losses), all.swap_remove(least(&losses))))
}
