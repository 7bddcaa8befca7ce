//! k-nearest neighbours: the mean target of the `k` closest training rows, or each class's share of them.
//!
//! Fitting only encodes the rows as points, and keeps them. Predicting measures the Euclidean distance to every one,
//! with smartcore's linear search, so the time grows with the product of the two counts of rows. `sample_rows` bounds
//! it. Of equally near rows, the search takes those that it meets first. It meets them in a seeded order, since a file
//! is often sorted by its target. A row of weight 3 fills three of the `k` places.

use std::sync::Arc;

use kernelwood_learn::algebra::to_shares;
use kernelwood_learn::dataset::{Dataset, Feature, TargetKind};
use kernelwood_learn::encode::{Encoder, Scale, predict_each};
use kernelwood_learn::job::Job;
use kernelwood_learn::saved::{Shape, pack, require, unpack};
use kernelwood_schema::{KnnParams, Notice, param};
use kernelwood_table::random::{Purpose, Seed};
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
            let TrainingPoints { encoder, points, targets, weights, target, class_weights, sampling } =
                TrainingPoints::new(dataset, params.sample_rows, params.scale, params.class_weight, job)?;
            let k = if weights.is_empty() { params.k.min(targets.len()) } else { params.k };
            let (mut order, width) = (Vec::from_iter(0..targets.len() as u32), encoder.width());
            Seed::new(job.seed, Purpose::Ties).draws().shuffle(&mut order, job.host)?;
            let points = order.iter().flat_map(|place| &points[*place as usize * width..][..width]).copied().collect();
            let saved = Saved { encoder, points, targets, class_weights, k };
            deliver(index, Arc::new(Fitted { saved, order, weights, target, sampling }))?;
            job.advance(1.0 / grid.len() as f64)
        })
    }

    fn load(&self, saved: &[u8], shape: Shape, _: &dyn Host) -> Result<Arc<dyn Model>> {
        let in_row_order = |saved: Saved| (Vec::from_iter(0..saved.targets.len() as u32), Vec::<f64>::new(), saved);
        let (order, weights, saved) = match shape.version {
            1 => in_row_order(unpack(saved)?),
            _ => unpack(saved).map(|(saved, order, weights)| (order, weights, saved))?,
        };
        let Saved { encoder, points, targets, class_weights, k } = &saved;
        encoder.check_points(shape)?;
        require(Some(points.len()) == targets.len().checked_mul(encoder.width()) && !targets.is_empty() && *k > 0)?;
        require([0, targets.len()].contains(&weights.len()))?;
        require(match shape.target {
            TargetKind::Numbers => class_weights.is_empty(),
            TargetKind::Classes(classes) => {
                class_weights.len() == classes && targets.iter().all(|class| (*class as usize) < classes)
            }
        })?;
        require(order.len() == targets.len() && order.iter().all(|place| (*place as usize) < targets.len()))?;
        Ok(Arc::new(Fitted { saved, order, weights, target: shape.target, sampling: Sampling::default() }))
    }

    fn effort(&self, points: &[KnnParams]) -> f64 {
        300.0 * points.len() as f64
    }

    fn peak_bytes(&self, dataset: Dataset, params: &KnnParams) -> u64 {
        2 * TrainingPoints::bytes(dataset, params.sample_rows)
    }

    fn seconds_per_pair(&self, columns: usize) -> Option<f64> {
        Some((1.0 + 0.65 * columns as f64) * 1e-9)
    }

    fn tamer(&self, params: &KnnParams, _: Overfit) -> Tamer {
        let k = params.k as f64;
        Tamer::values(&param::K, k, [3.0, 9.0, 27.0].map(|times| (times * k).min(10_000.0)))
    }
}

/// Model files hold it, and since version 2 also the order of the search and the rows' weights.
#[derive(Serialize, Deserialize)]
struct Saved {
    encoder: Encoder<Scale>,
    points: Vec<f64>,
    targets: Vec<f64>,
    class_weights: Vec<f64>,
    k: usize,
}

struct Fitted {
    /// Its points are in the order of the search, so that they are read straight through.
    saved: Saved,
    /// For each of them, its place among the targets.
    order: Vec<u32>,
    /// One for each target, or none.
    weights: Vec<f64>,
    target: TargetKind,
    sampling: Sampling,
}

impl Model for Fitted {
    fn predict(&self, features: &[Feature], rows: &[u32], host: &dyn Host) -> Result<Vec<f64>> {
        let Saved { encoder, points, targets, class_weights, k } = &self.saved;
        let nearest = smartcore_calls::nearest(points, encoder.width(), targets.len().min(*k));
        predict_each(encoder, (features, rows), self.target.outputs(), host, |point, outputs| {
            let (mut found, mut room) = (nearest(point), *k as f64);
            if !self.weights.is_empty() {
                found.sort_by(|a, b| a.1.total_cmp(&b.1).then(a.0.cmp(&b.0)));
            }
            let take = |(place, _): (usize, f64)| {
                let place = self.order[place] as usize;
                let weight = self.weights.get(place).map_or(1.0, |weight| weight.min(room));
                room -= weight;
                (place, weight)
            };
            let mut places: Vec<(usize, f64)> = found.into_iter().map(take).collect();
            places.sort_unstable_by_key(|(place, _)| *place);
            let weighed = || places.iter().map(|(place, weight)| (targets[*place], *weight));
            match self.target {
                TargetKind::Numbers => {
                    outputs[0] = weighed().map(|(target, weight)| weight * target).sum::<f64>()
                        / weighed().map(|it| it.1).sum::<f64>();
                }
                TargetKind::Classes(_) => {
                    weighed()
                        .for_each(|(class, weight)| outputs[class as usize] += weight * class_weights[class as usize]);
                    to_shares(outputs);
                }
            }
        })
    }

    fn save(&self) -> Vec<u8> {
        pack(&(&self.saved, &self.order, &self.weights))
    }

    fn holds_rows(&self) -> bool {
        true
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.saved.points[..]) + size_of_val(&self.saved.targets[..]) + size_of_val(&self.order[..])
    }

    fn notices(&self, features: &[Feature]) -> Vec<Notice> {
        self.saved.encoder.notices(features).into_iter().chain(self.sampling.notice()).collect()
    }

    fn most_scored(&self) -> usize {
        self.sampling.most_scored()
    }
}
