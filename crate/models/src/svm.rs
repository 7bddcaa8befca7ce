//! Support vector machines with a Gaussian kernel: one for regression, or one for each pair of classes.
//!
//! A machine predicts a weighted sum of kernels around some training points, its support vectors. `smo` finds the
//! weights, each within ± `c`. For regression, errors up to `epsilon` cost nothing. Both are in the target's units, so
//! by default they follow its standard deviation. For classes, `odds` turns the pairs' decisions into probabilities.
//!
//! smartcore's can't be cancelled, weigh classes or give up their weights for a model file, so the solver is here.

mod odds;
mod smo;

use std::sync::Arc;

use kernelwood_learn::algebra::{decay, squared_distance};
use kernelwood_learn::dataset::{Dataset, Feature, TargetKind};
use kernelwood_learn::encode::{Encoder, Scale, predict_each};
use kernelwood_learn::job::Job;
use kernelwood_learn::saved::{Shape, pack, require, unpack};
use kernelwood_schema::{Notice, OrAuto, SvmParams, param};
use kernelwood_table::parallel::in_lanes;
use kernelwood_table::{Host, Result};
use serde::{Deserialize, Serialize};

use self::smo::{Gram, Solution, Variable};
use crate::learner::{Deliver, Learner, Overfit, Tamer};
use crate::model::Model;
use crate::training_points::{Sampling, TrainingPoints};

const MOST_GRAM_BYTES: usize = 256 << 20;

pub struct Svm;

impl Learner for Svm {
    type Params = SvmParams;

    fn fit(&self, dataset: Dataset, points: &[SvmParams], job: Job, deliver: Deliver) -> Result<()> {
        points.iter().enumerate().try_for_each(|(index, params)| {
            let training = TrainingPoints::new(dataset, params.sample_rows, params.scale, params.class_weight, job)?;
            deliver(index, Arc::new(Fitted::new(training, params, job.part(1.0 / points.len() as f64, 1))?))
        })
    }

    fn load(&self, saved: &[u8], shape: Shape, _: &dyn Host) -> Result<Arc<dyn Model>> {
        let fitted: Fitted = unpack(saved)?;
        fitted.encoder.check_points(shape)?;
        let vectors = fitted.vectors.len() / fitted.encoder.width();
        let is_sound = |machine: &Machine| {
            machine.classes.iter().all(|class| *class < shape.outputs())
                && machine.weights.iter().all(|(vector, _)| (*vector as usize) < vectors)
        };
        require(fitted.target == shape.target && !fitted.machines.is_empty() && fitted.machines.iter().all(is_sound))?;
        Ok(Arc::new(fitted))
    }

    fn effort(&self, points: &[SvmParams]) -> f64 {
        1000.0 * points.len() as f64
    }

    fn peak_bytes(&self, dataset: Dataset, params: &SvmParams) -> u64 {
        let rows = dataset.rows.len().min(params.sample_rows.unwrap_or(usize::MAX)) as u64;
        2 * TrainingPoints::bytes(dataset, params.sample_rows)
            + rows * (160 + 16 * dataset.target.class_names().len() as u64)
    }

    fn seconds_per_pair(&self, columns: usize) -> Option<f64> {
        Some((90.0 + 0.5 * columns as f64) * 1e-9)
    }

    fn tamer(&self, params: &SvmParams, overfit: Overfit) -> Tamer {
        let cost = params.c.or(overfit.target_unit);
        Tamer::values(&param::C, cost, [100.0, 10.0].map(|part| cost / part))
    }
}

/// Model files hold it.
#[derive(Serialize, Deserialize)]
struct Fitted {
    encoder: Encoder<Scale>,
    gamma: f64,
    #[serde(with = "kernelwood_learn::saved::class_count")]
    target: TargetKind,
    /// The training points that some machine gives a weight.
    vectors: Vec<f64>,
    machines: Vec<Machine>,
    #[serde(skip)]
    sampling: Sampling,
    #[serde(skip)]
    is_unsettled: bool,
}

#[derive(Serialize, Deserialize)]
struct Machine {
    /// A decision above 0 is for the second.
    classes: [usize; 2],
    /// Each with its place among the vectors.
    weights: Vec<(u32, f64)>,
    bias: f64,
    /// Turns a decision into log odds.
    slope: f64,
}

impl Fitted {
    fn new(training: TrainingPoints, params: &SvmParams, job: Job) -> Result<Self> {
        let (width, target) = (training.encoder.width(), training.target);
        let gamma = params.gamma.or(1.0 / width as f64);
        let mut members = vec![Vec::new(); target.outputs()];
        for (place, class) in (0_u32..).zip(&training.targets) {
            members[if target == TargetKind::Numbers { 0 } else { *class as usize }].push(place);
        }
        let present: Vec<usize> = (0..members.len()).filter(|class| !members[*class].is_empty()).collect();
        let pairs = present.iter().flat_map(|first| present.iter().map(|second| [*first, *second]));
        let pairs: Vec<_> = pairs.filter(|[first, second]| first < second || present.len() == 1).collect();

        let lanes = rayon::current_num_threads().min(pairs.len());
        let budget = MOST_GRAM_BYTES.min(job.budget / 2) / lanes;
        let train = |(): &mut (), pair: usize| {
            let [first, second] = pairs[pair];
            let places =
                if first == second { members[first].clone() } else { [&members[first][..], &members[second]].concat() };
            let points = places.iter().map(|place| &training.points[*place as usize * width..][..width]).collect();
            let trained =
                Machine::train(&training, &places, pairs[pair], Gram::new(points, gamma, budget), params, job.host)?;
            job.advance(1.0 / pairs.len() as f64)?;
            Ok(trained)
        };
        let (mut machines, settled): (Vec<_>, Vec<bool>) =
            in_lanes(pairs.len(), lanes, || (), train)?.into_iter().unzip();

        let mut kept: Vec<u32> =
            machines.iter().flat_map(|machine| &machine.weights).map(|(place, _)| *place).collect();
        kept.sort_unstable();
        kept.dedup();
        for (place, _) in machines.iter_mut().flat_map(|machine| &mut machine.weights) {
            *place = kept.partition_point(|other| other < place) as u32;
        }
        let vectors =
            kept.iter().flat_map(|place| &training.points[*place as usize * width..][..width]).copied().collect();
        let TrainingPoints { encoder, sampling, .. } = training;
        Ok(Self { encoder, gamma, target, vectors, machines, sampling, is_unsettled: settled.contains(&false) })
    }
}

impl Machine {
    /// On the training points at these places. Also says whether the solver converged.
    fn train(
        training: &TrainingPoints,
        places: &[u32],
        classes: [usize; 2],
        mut gram: Gram,
        params: &SvmParams,
        host: &dyn Host,
    ) -> Result<(Self, bool)> {
        let is_regression = training.target == TargetKind::Numbers;
        // The solver's tolerance is in this unit too.
        let has_auto = is_regression && [params.c, params.epsilon].contains(&OrAuto::Auto);
        let unit = if has_auto { standard_deviation(training) } else { 1.0 };
        let cost = (params.c.or(unit) / unit).clamp(1e-100, 1e100);
        let epsilon = (params.epsilon.or(0.1 * unit) / unit).min(1e150);
        let targets = || places.iter().map(|place| training.targets[*place as usize] / unit);
        let weights: Vec<f64> = places.iter().map(|place| training.weight(*place as usize)).collect();
        let above = |aim: f64, cost: f64| Variable { aim, least: 0.0, most: cost };
        let below = |aim: f64, cost: f64| Variable { aim, least: -cost, most: 0.0 };
        if !is_regression && classes[0] == classes[1] {
            return Ok((Self { classes, weights: Vec::new(), bias: 0.0, slope: 0.0 }, true));
        }
        let is_second: Vec<bool> = targets().map(|class| class as usize == classes[1]).collect();
        let class_weights = classes.map(|class| training.class_weights.get(class).copied().unwrap_or(1.0));
        let of_class = |(is_second, weight): (&bool, &f64)| match is_second {
            true => above(1.0, weight * cost * class_weights[1]),
            false => below(-1.0, weight * cost * class_weights[0]),
        };
        let variables: Vec<Variable> = match is_regression {
            true => targets()
                .zip(&weights)
                .map(|(it, weight)| above(it - epsilon, weight * cost))
                .chain(targets().zip(&weights).map(|(it, weight)| below(it + epsilon, weight * cost)))
                .collect(),
            false => is_second.iter().zip(&weights).map(of_class).collect(),
        };
        let Solution { weights: solved, bias, decisions, has_converged } = smo::solve(&mut gram, &variables, host)?;
        let slope = if is_regression { 0.0 } else { odds::slope(&decisions, &is_second, &weights, class_weights) };
        let weights = places.iter().copied().zip(solved).filter(|(_, weight)| *weight != 0.0);
        let (weights, bias) = (weights.map(|(place, weight)| (place, weight * unit)).collect(), bias * unit);

        Ok((Self { classes, weights, bias, slope }, has_converged))
    }

    fn decide(&self, kernels: &[f64]) -> f64 {
        self.weights.iter().map(|(vector, weight)| weight * kernels[*vector as usize]).sum::<f64>() + self.bias
    }
}

/// Of the population, or 1 if the values are all equal.
fn standard_deviation(training: &TrainingPoints) -> f64 {
    let values = &training.targets;
    let sum = |of: &dyn Fn(f64) -> f64| (0..values.len()).map(|at| training.weight(at) * of(values[at])).sum::<f64>();
    let mean = sum(&|value| value) / sum(&|_| 1.0);
    let variance = sum(&|value| (value - mean) * (value - mean)) / sum(&|_| 1.0);
    if variance > 0.0 && values.iter().any(|value| *value != values[0]) { variance.sqrt() } else { 1.0 }
}

impl Model for Fitted {
    fn predict(&self, features: &[Feature], rows: &[u32], host: &dyn Host) -> Result<Vec<f64>> {
        predict_each(&self.encoder, (features, rows), self.target.outputs(), host, |point, outputs| {
            let vectors = self.vectors.chunks_exact(point.len());
            let kernels: Vec<f64> = vectors.map(|vector| decay(self.gamma * squared_distance(point, vector))).collect();
            match self.target {
                TargetKind::Numbers => outputs[0] = self.machines[0].decide(&kernels),
                TargetKind::Classes(_) => {
                    odds::couple(self.machines.iter().map(|it| (it.classes, it.slope * it.decide(&kernels))), outputs)
                }
            }
        })
    }

    fn save(&self) -> Vec<u8> {
        pack(self)
    }

    fn holds_rows(&self) -> bool {
        true
    }

    fn bytes(&self) -> usize {
        let of_machine = |machine: &Machine| size_of::<Machine>() + size_of_val(&machine.weights[..]);
        size_of_val(&self.vectors[..]) + self.machines.iter().map(of_machine).sum::<usize>()
    }

    fn notices(&self, features: &[Feature]) -> Vec<Notice> {
        let advice = "The weights had not quite settled. A smaller c helps, and so does scaling.";
        let unsettled = self.is_unsettled.then(|| Notice::new("not_converged", advice));
        self.encoder.notices(features).into_iter().chain(self.sampling.notice()).chain(unsettled).collect()
    }

    fn most_scored(&self) -> usize {
        self.sampling.most_scored()
    }
}
