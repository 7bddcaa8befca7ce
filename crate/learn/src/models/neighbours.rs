//! Nearest neighbours: the mean target of the `k` closest training rows, or each class's share of them.

use std::sync::Arc;

use kernelwood_schema::{Notice, Params};
use kernelwood_table::{Host, Result};
use serde::{Deserialize, Serialize};

use super::cloud::{Cloud, Sampling};
use super::learner::{Deliver, Learner};
use super::model::Model;
use super::smart;
use crate::algebra::to_shares;
use crate::dataset::{Dataset, Feature};
use crate::encode::{Encoder, predict_each};
use crate::job::Job;
use crate::saved::{Shape, pack, require, unpack};

pub struct Neighbours;

impl Learner for Neighbours {
    fn fit(&self, dataset: Dataset, points: &[Params], job: Job, deliver: Deliver) -> Result<()> {
        points.iter().enumerate().try_for_each(|(index, params)| {
            let Cloud { encoder, points: cloud, targets, class_weights, sampling } =
                Cloud::new(dataset, params, job.seed, job.host)?;
            let k = params.count("k").min(targets.len());
            deliver(index, Arc::new(Fitted { encoder, points: cloud, targets, class_weights, k, sampling }))?;
            job.advance(1.0 / points.len() as f64)
        })
    }

    fn load(&self, saved: &[u8], shape: Shape, _: &dyn Host) -> Result<Arc<dyn Model>> {
        let fitted: Fitted = unpack(saved)?;
        let Fitted { encoder, points, targets, class_weights, k, .. } = &fitted;
        encoder.check(shape)?;
        require(Some(points.len()) == targets.len().checked_mul(encoder.width()) && (1..=targets.len()).contains(k))?;
        require(class_weights.len() == shape.classes)?;
        require(shape.classes == 0 || targets.iter().all(|class| (*class as usize) < shape.classes))?;
        Ok(Arc::new(fitted))
    }

    fn effort(&self, points: &[Params]) -> f64 {
        300.0 * points.len() as f64
    }

    fn peak_bytes(&self, dataset: Dataset, params: &Params) -> u64 {
        Cloud::bytes(dataset, params)
    }

    fn seconds_per_pair(&self, columns: usize) -> Option<f64> {
        Some((1.0 + 0.65 * columns as f64) * 1e-9)
    }
}

/// Model files hold it.
#[derive(Serialize, Deserialize)]
struct Fitted {
    encoder: Encoder,
    points: Vec<f64>,
    targets: Vec<f64>,
    class_weights: Vec<f64>,
    k: usize,
    #[serde(skip)]
    sampling: Sampling,
}

impl Model for Fitted {
    fn predict(&self, features: &[Feature], rows: &[u32], host: &dyn Host) -> Result<Vec<f64>> {
        let nearest = smart::nearest(&self.points, self.encoder.width(), self.k);
        predict_each(&self.encoder, (features, rows), self.class_weights.len().max(1), host, |point, outputs| {
            let places = nearest(point);
            let targets = places.iter().map(|place| self.targets[*place]);
            if self.class_weights.is_empty() {
                outputs[0] = targets.sum::<f64>() / places.len() as f64;
            } else {
                targets.for_each(|class| outputs[class as usize] += self.class_weights[class as usize]);
                to_shares(outputs);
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
        size_of_val(&self.points[..]) + size_of_val(&self.targets[..])
    }

    fn notices(&self, features: &[Feature]) -> Vec<Notice> {
        self.encoder.notices(features).into_iter().chain(self.sampling.notice()).collect()
    }

    fn most_scored(&self) -> usize {
        self.sampling.most_scored()
    }
}
