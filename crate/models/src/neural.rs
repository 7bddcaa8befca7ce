//! A multilayer perceptron, trained with Adam (Kingma and Ba, 2015) on the squared error or the log loss.
//!
//! `network` has the layers and backpropagation, in `f32`, which doubles the speed. `training` has the epochs. The model
//! is a running average of the weights, which is steadier than the last step's and needs no schedule of learning rates.
//! So a shorter run is the start of a longer one, and one fit serves every `epochs` of a grid.
//!
//! With `patience`, some rows are held back, and the epoch with the least loss on those is kept.

mod network;
#[cfg(test)]
mod tests;
mod training;

use std::sync::Arc;

use kernelwood_learn::algebra::softmax;
use kernelwood_learn::dataset::{Dataset, Feature, TargetKind};
use kernelwood_learn::encode::{Scale, SoftEncoder, Spread, Wants, most_columns};
use kernelwood_learn::job::Job;
use kernelwood_learn::saved::{Shape, pack, require, unpack};
use kernelwood_schema::{
    Learnt, Live, LossCurves, Metric, NeuralParams, Notice, OrAuto, ParamSpec, Problem, Scaling, json_number, param,
};
use kernelwood_table::parallel::each_in_lanes;
use kernelwood_table::{Host, Result};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use self::network::{Network, Pass};
use self::training::{Rows, SHARD, Trainer};
use crate::held_back::{inner_folds, parted};
use crate::learner::{WANTS_POINTS, group_by};
use crate::{Deliver, Learner, Model, Overfit, Tamer};

/// Early stopping holds back a fifth of the rows, but no more than this.
const MOST_HELD_BACK: usize = 10_000;
/// The training curve is of a sample of this many rows.
const ROWS_FOR_CURVE: usize = 1000;
const SECONDS_BETWEEN_PICTURES: f64 = 0.1;

pub struct Neural;

impl Learner for Neural {
    type Params = NeuralParams;

    fn fit(&self, dataset: Dataset, points: &[NeuralParams], job: Job, deliver: Deliver) -> Result<()> {
        group_by(0..points.len(), |at| NeuralParams { epochs: 0, ..points[at].clone() }).iter().try_for_each(|family| {
            let epochs: Vec<usize> = family.iter().map(|at| points[*at].epochs).collect();
            let job = job.part(family.len() as f64 / points.len() as f64, 1);
            fit_family(dataset, &points[family[0]], &epochs, job, &|at, model| deliver(family[at], model))
        })
    }

    fn load(&self, saved: &[u8], shape: Shape, _: &dyn Host) -> Result<Arc<dyn Model>> {
        let fitted: Fitted = unpack(saved)?;
        fitted.encoder.check(shape)?;
        fitted.network.check(fitted.encoder.width(), shape.outputs())?;
        require(fitted.target.is_some() == (shape.target == TargetKind::Numbers))?;
        Ok(Arc::new(fitted))
    }

    fn wants(&self) -> Option<Wants> {
        Some(Wants { marks_missing: true, ..WANTS_POINTS })
    }

    fn effort(&self, points: &[NeuralParams]) -> f64 {
        points.iter().map(|point| (point.epochs * (1 + point.layers.iter().sum::<usize>() / 16)) as f64).sum()
    }

    fn peak_bytes(&self, dataset: Dataset, params: &NeuralParams) -> u64 {
        let sizes = sizes(most_columns(dataset.features), params, dataset.outputs());
        let weights: u64 = sizes.windows(2).map(|pair| pair[0] as u64 * pair[1] as u64).sum();
        dataset.rows.len() as u64 * (4 * sizes[0] as u64 + 24)
            + 64 * weights
            + 64 * (SHARD * sizes.iter().sum::<usize>()) as u64
    }

    fn tamer(&self, params: &NeuralParams, _: Overfit) -> Tamer {
        let lambda = params.lambda.or(0.0);
        match params.patience {
            Some(_) => Tamer::Nothing,
            None => Tamer::values(&param::LAMBDA, lambda, [3.0, 10.0, 30.0].map(|times| times * lambda.max(1e-4))),
        }
    }
}

fn sizes(inputs: usize, params: &NeuralParams, outputs: usize) -> Vec<usize> {
    [&[inputs], &params.layers[..], &[outputs]].concat()
}

fn fit_family(dataset: Dataset, params: &NeuralParams, epochs: &[usize], job: Job, deliver: Deliver) -> Result<()> {
    let encoder = SoftEncoder::fit(dataset, params.scale, true, job.seed)?;
    let target = match dataset.target.kind() {
        TargetKind::Numbers => Some(Spread::of_target(dataset)?.scale(Scaling::Standard)),
        TargetKind::Classes(_) => None,
    };
    let rows = Rows::new(dataset, &encoder, target, params.class_weight)?;
    let mut held_back = match params.patience {
        Some(_) => inner_folds(rows.len(), 1, job.seed, job.host)?.pop().unwrap_or_default(),
        None => Vec::new(),
    };
    held_back = held_back.iter().step_by(held_back.len().div_ceil(MOST_HELD_BACK).max(1)).copied().collect();
    let (learnt_from, _) = parted(&Vec::from_iter(0..rows.len() as u32), &held_back);
    let watched: Vec<u32> = learnt_from.iter().step_by(learnt_from.len().div_ceil(ROWS_FOR_CURVE)).copied().collect();

    // A prior on the weights counts for less, the more rows there are.
    let auto_lambda = format!("{:.0e}", 1.0 / rows.len() as f64).parse().unwrap_or(0.0);
    let lambda = params.lambda.or(auto_lambda);
    let network =
        Network::new(sizes(encoder.width(), params, dataset.outputs()), params.activation, &rows.starts, job.seed);
    let mut trainer = Trainer::new(network, learnt_from, params.learning_rate, lambda, job.seed);

    let metric = if target.is_some() { Metric::Rmse } else { Metric::LogLoss };
    let shown =
        |loss: f64| Some(target.map_or(loss, |scale| (2.0 * loss).sqrt() * scale.unit)).filter(|it| it.is_finite());
    let mut curves = LossCurves { metric, training: Vec::new(), validation: Vec::new(), kept: 0 };
    let (mut best, mut least_loss, mut shown_at) = (trainer.average().clone(), f64::INFINITY, job.host.now());
    let most = epochs.iter().copied().fold(1, usize::max);
    for epoch in 1..=most {
        trainer.run_epoch(&rows, job.part(1.0 / most as f64, 1))?;
        curves.training.push(shown(trainer.loss(&rows, &watched, job.host)?));
        let loss = if held_back.is_empty() { None } else { Some(trainer.loss(&rows, &held_back, job.host)?) };
        curves.validation.extend(loss.map(shown));
        if loss.is_none_or(|loss| loss < least_loss) {
            best.clone_from(trainer.average());
            (least_loss, curves.kept) = (loss.unwrap_or(least_loss), epoch);
        }
        if job.host.now() - shown_at >= SECONDS_BETWEEN_PICTURES {
            job.show(|| Live::Epochs(curves.clone()));
            shown_at = job.host.now();
        }
        let has_stopped = params.patience.is_some_and(|patience| epoch - curves.kept >= patience);
        for at in (0..epochs.len()).filter(|at| epochs[*at] == epoch || (has_stopped && epochs[*at] > epoch)) {
            if !best.is_finite() || curves.kept == 0 {
                return Err(diverged());
            }
            let chosen = (params.lambda == OrAuto::Auto).then_some(lambda);
            let (encoder, network, curves) = (encoder.clone(), best.clone(), Some(curves.clone()));
            deliver(at, Arc::new(Fitted { encoder, network, target, curves, chosen }))?;
        }
        if has_stopped {
            return job.advance((most - epoch) as f64 / most as f64);
        }
    }
    Ok(())
}

fn diverged() -> Problem {
    let remedy = "Set its scale to \"standard\", or lower its learning rate.";
    Problem::new("diverged", "The network's weights grew beyond all bounds.", remedy)
}

/// Model files hold it.
#[derive(Serialize, Deserialize)]
struct Fitted {
    encoder: SoftEncoder,
    network: Network<f32>,
    /// How a target of numbers was standardised.
    target: Option<Scale>,
    #[serde(skip)]
    curves: Option<LossCurves>,
    #[serde(skip)]
    chosen: Option<f64>,
}

impl Model for Fitted {
    fn predict(&self, features: &[Feature], rows: &[u32], host: &dyn Host) -> Result<Vec<f64>> {
        let outputs = self.network.outputs();
        let mut all = vec![0.0; rows.len() * outputs];
        each_in_lanes(
            all.chunks_mut(SHARD * outputs).zip(rows.chunks(SHARD)),
            usize::MAX,
            Pass::default,
            |pass, (out, rows)| {
                let scores = pass
                    .forward(&self.network, self.encoder.encode(features, rows).into_iter().map(training::narrowed));
                out.iter_mut().zip(scores).for_each(|(out, score)| *out = f64::from(*score));
                match self.target {
                    Some(scale) => out.iter_mut().for_each(|out| *out = scale.centre + *out * scale.unit),
                    None => out.chunks_exact_mut(outputs).for_each(softmax),
                }
                host.check_cancelled()
            },
        )?;
        Ok(all)
    }

    fn save(&self) -> Vec<u8> {
        pack(self)
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.network.weights[..])
    }

    fn work_per_row(&self) -> usize {
        self.network.weights.len() / 16
    }

    fn chosen(&self) -> Vec<(ParamSpec, Value)> {
        self.chosen.iter().map(|lambda| (param::LAMBDA, json_number(*lambda))).collect()
    }

    fn tell(&self, _: &[Feature], learnt: &mut Learnt) {
        learnt.loss_curves.clone_from(&self.curves);
    }

    fn notices(&self, features: &[Feature]) -> Vec<Notice> {
        self.encoder.encoder.notices(features)
    }
}
