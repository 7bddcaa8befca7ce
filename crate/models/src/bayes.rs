//! Gaussian naive Bayes: within a class, each coordinate is taken to be normal, and independent of the others.
//!
//! Fitting finds each class's share of the rows, and its mean and variance in each coordinate, in two passes. A row's
//! score for a class is the log of that share plus the logs of the densities, and a softmax makes probabilities of the
//! scores. One-hot columns are treated like any other, as in scikit-learn's `GaussianNB`.

use std::sync::Arc;

use crate::learner::WANTS_BINS;
use kernelwood_learn::algebra::softmax;
use kernelwood_learn::dataset::{Dataset, Feature, TargetKind};
use kernelwood_learn::encode::Wants;
use kernelwood_learn::encode::{Encoder, POINTS_AT_ONCE, Scale, most_columns, predict_each};
use kernelwood_learn::job::Job;
use kernelwood_learn::saved::{Shape, pack, require, unpack};
use kernelwood_schema::{NaiveBayesParams, Notice};
use kernelwood_table::{Host, Result};
use serde::{Deserialize, Serialize};

use crate::learner::{Deliver, Learner, Overfit, Tamer};
use crate::model::Model;

/// This share of the largest variance is added to each, as in scikit-learn.
const SMOOTHING: f64 = 1e-9;
/// But at most this share of a coordinate's own, or a column of large numbers would drown the others.
const MOST_SMOOTHING: f64 = 1e-4;

pub struct NaiveBayes;

impl Learner for NaiveBayes {
    type Params = NaiveBayesParams;

    /// A bell curve fits a calendar part as a number far better than its rare columns of 0 and 1.
    fn wants(&self) -> Option<Wants> {
        Some(WANTS_BINS)
    }

    fn fit(&self, dataset: Dataset, points: &[NaiveBayesParams], job: Job, deliver: Deliver) -> Result<()> {
        points.iter().enumerate().try_for_each(|(index, params)| {
            deliver(index, Arc::new(Fitted::new(dataset, params, job.host)?))?;
            job.advance(1.0 / points.len() as f64)
        })
    }

    fn load(&self, saved: &[u8], shape: Shape, _: &dyn Host) -> Result<Arc<dyn Model>> {
        let fitted: Fitted = unpack(saved)?;
        fitted.encoder.check_points(shape)?;
        require(shape.target == TargetKind::Classes(fitted.classes.len()))?;
        Ok(Arc::new(fitted))
    }

    fn effort(&self, points: &[NaiveBayesParams]) -> f64 {
        5.0 * points.len() as f64
    }

    fn peak_bytes(&self, dataset: Dataset, _: &NaiveBayesParams) -> u64 {
        dataset.rows.len() as u64 * 8
            + most_columns(dataset.features) as u64 * (dataset.outputs() * 4 + POINTS_AT_ONCE) as u64 * 8
    }

    fn tamer(&self, _: &NaiveBayesParams, _: Overfit) -> Tamer {
        Tamer::Nothing
    }
}

/// Model files hold it.
#[derive(Serialize, Deserialize)]
struct Fitted {
    encoder: Encoder<Scale>,
    classes: Vec<Class>,
}

#[derive(Serialize, Deserialize)]
struct Class {
    /// The log of its share, and of its curves' heights.
    peak: f64,
    /// Each coordinate's mean and variance.
    curves: Vec<(f64, f64)>,
}

impl Fitted {
    fn new(dataset: Dataset, params: &NaiveBayesParams, host: &dyn Host) -> Result<Self> {
        let encoder = Encoder::for_points(dataset, params.scale)?;
        let (width, counts, all) = (encoder.width(), dataset.weight_by_class()?, dataset.total_weight());
        let mean_by_class = |term: &dyn Fn(usize, usize, f64) -> f64| -> Result<Vec<Vec<f64>>> {
            let (mut means, mut labels) =
                (vec![vec![0.0; width]; dataset.outputs()], dataset.labels().zip(dataset.each_weight()));
            for rows in dataset.rows.chunks(POINTS_AT_ONCE) {
                host.check_cancelled()?;
                for (point, (class, weight)) in
                    encoder.encode(dataset.features, rows).chunks_exact(width).zip(&mut labels)
                {
                    (0..width).for_each(|at| means[class][at] += weight * term(class, at, point[at]));
                }
            }
            for (means, rows) in means.iter_mut().zip(&counts).filter(|(_, rows)| **rows > 0.0) {
                means.iter_mut().for_each(|sum| *sum /= rows);
            }
            Ok(means)
        };
        let square = |value: f64| value * value;
        let means = mean_by_class(&|_, _, value| value)?;
        let variances = mean_by_class(&|class, at, value| square(value - means[class][at]))?;
        let over_classes = |term: &dyn Fn(usize) -> f64| -> f64 {
            (0..dataset.outputs()).map(|class| counts[class] / all * term(class)).sum()
        };
        let variance = |at: usize| {
            let mean = over_classes(&|class| means[class][at]);
            over_classes(&|class| variances[class][at] + square(means[class][at] - mean))
        };
        let added =
            Some(SMOOTHING * (0..width).map(variance).fold(0.0, f64::max)).filter(|it| *it > 0.0).unwrap_or(1.0);
        let added: Vec<f64> = (0..width)
            .map(|at| {
                Some(MOST_SMOOTHING * variance(at))
                    .filter(|most| most.is_normal())
                    .map_or(added, |most| added.min(most))
            })
            .collect();
        let weights = dataset.weight_of_each_class(params.class_weight)?;
        let class = |class: usize| {
            let curves: Vec<_> = (0..width).map(|at| (means[class][at], variances[class][at] + added[at])).collect();
            let spread: f64 = curves.iter().map(|(_, variance)| libm::log(*variance) / 2.0).sum();
            Class { peak: libm::log(counts[class] * weights[class]) - spread, curves }
        };
        Ok(Self { classes: (0..dataset.outputs()).map(class).collect(), encoder })
    }
}

impl Model for Fitted {
    fn predict(&self, features: &[Feature], rows: &[u32], host: &dyn Host) -> Result<Vec<f64>> {
        predict_each(&self.encoder, (features, rows), self.classes.len(), host, |point, outputs| {
            for (output, Class { peak, curves }) in outputs.iter_mut().zip(&self.classes) {
                let falls = point
                    .iter()
                    .zip(curves)
                    .map(|(value, (mean, variance))| (value - mean) * (value - mean) / variance);
                *output = peak - falls.sum::<f64>().min(f64::MAX) / 2.0;
            }
            softmax(outputs);
        })
    }

    fn save(&self) -> Vec<u8> {
        pack(self)
    }

    fn bytes(&self) -> usize {
        self.classes.iter().map(|class| size_of_val(&class.curves[..])).sum()
    }

    fn notices(&self, features: &[Feature]) -> Vec<Notice> {
        self.encoder.notices(features)
    }
}
