//! k-nearest neighbours: the mean target of the `k` closest training rows, or each class's share of them.
//!
//! Fitting only encodes the rows as points, and keeps them. Predicting measures the Euclidean distance to every one,
//! with smartcore's linear search, so the time grows with the product of the two counts of rows. `sample_rows` bounds
//! it.

use std::sync::Arc;

use kernelwood_learn::algebra::to_shares;
use kernelwood_learn::dataset::{Dataset, Feature, TargetKind};
use kernelwood_learn::encode::{Encoder, Scale, predict_each};
use kernelwood_learn::job::Job;
use kernelwood_learn::saved::{Shape, pack, require, unpack};
use kernelwood_schema::{KnnParams, Notice, param};
use kernelwood_table::{Host, Result};
use serde::{Deserialize, Serialize};

use super::smartcore_calls;
use crate::learner::{Deliver, Learner, Overfit, Tamer};
use crate::model::Model;
use crate::training_points::{Sampling, TrainingPoints};

pub struct Neighbours;

impl Learner for Neighbours {
    type Params = KnnParams;

    fn fit(&self, dataset: Dataset, grid: &[KnnParams], job: Job, deliver: Deliver) -> Result<()> {
        grid.iter().enumerate().try_for_each(|(index, params)| {
            let TrainingPoints { encoder, points, targets, target, class_weights, sampling } =
                TrainingPoints::new(dataset, params.sample_rows, params.scale, params.class_weight, job)?;
            let k = params.k.min(targets.len());
            let saved = Saved { encoder, points, targets, class_weights, k };
            deliver(index, Arc::new(Fitted { saved, target, sampling }))?;
            job.advance(1.0 / grid.len() as f64)
        })
    }

    fn load(&self, saved: &[u8], shape: Shape, _: &dyn Host) -> Result<Arc<dyn Model>> {
        let saved: Saved = unpack(saved)?;
        let Saved { encoder, points, targets, class_weights, k } = &saved;
        encoder.check_points(shape)?;
        require(Some(points.len()) == targets.len().checked_mul(encoder.width()) && (1..=targets.len()).contains(k))?;
        require(match shape.target {
            TargetKind::Numbers => class_weights.is_empty(),
            TargetKind::Classes(classes) => {
                class_weights.len() == classes && targets.iter().all(|class| (*class as usize) < classes)
            }
        })?;
        Ok(Arc::new(Fitted { saved, target: shape.target, sampling: Sampling::default() }))
    }

    fn effort(&self, points: &[KnnParams]) -> f64 {
        300.0 * points.len() as f64
    }

    fn peak_bytes(&self, dataset: Dataset, params: &KnnParams) -> u64 {
        TrainingPoints::bytes(dataset, params.sample_rows)
    }

    fn seconds_per_pair(&self, columns: usize) -> Option<f64> {
        Some((1.0 + 0.65 * columns as f64) * 1e-9)
    }

    fn tamer(&self, params: &KnnParams, _: Overfit) -> Tamer {
        let k = params.k as f64;
        Tamer::values(&param::K, k, [3.0, 9.0, 27.0].map(|times| (times * k).min(10_000.0)))
    }
}

/// Model files hold it.
#[derive(Serialize, Deserialize)]
struct Saved {
    encoder: Encoder<Scale>,
    points: Vec<f64>,
    targets: Vec<f64>,
    class_weights: Vec<f64>,
    k: usize,
}

struct Fitted {
    saved: Saved,
    target: TargetKind,
    sampling: Sampling,
}

impl Model for Fitted {
    fn predict(&self, features: &[Feature], rows: &[u32], host: &dyn Host) -> Result<Vec<f64>> {
        let Saved { encoder, points, targets, class_weights, k } = &self.saved;
        let nearest = smartcore_calls::nearest(points, encoder.width(), *k);
        predict_each(encoder, (features, rows), self.target.outputs(), host, |point, outputs| {
            let places = nearest(point);
            let targets = places.iter().map(|place| targets[*place]);
            match self.target {
                TargetKind::Numbers => outputs[0] = targets.sum::<f64>() / places.len() as f64,
                TargetKind::Classes(_) => {
                    targets.for_each(|class| outputs[class as usize] += class_weights[class as usize]);
                    to_shares(outputs);
                }
            }
        })
    }

    fn save(&self) -> Vec<u8> {
        pack(&self.saved)
    }

    fn holds_rows(&self) -> bool {
        true
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.saved.points[..]) + size_of_val(&self.saved.targets[..])
    }

    fn notices(&self, features: &[Feature]) -> Vec<Notice> {
        self.saved.encoder.notices(features).into_iter().chain(self.sampling.notice()).collect()
    }

    fn most_scored(&self) -> usize {
        self.sampling.most_scored()
    }
}
