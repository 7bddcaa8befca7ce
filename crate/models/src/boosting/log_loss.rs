//! The loss for classes. With more than two, each round has a tree for each class.

use kernelwood_learn::algebra::{sigmoid, softmax};
use kernelwood_learn::dataset::{BLOCK_ROWS, Dataset};
use kernelwood_table::parallel::each;
use kernelwood_table::watch::{Watch, filled};
use kernelwood_table::{Host, Result};
use kernelwood_trees::{Combine, Grid, Targets};

use super::loss::{LEAST_SHARE, Loss, unweighted};
use super::settings::Settings;
use super::update::Largest;

pub struct LogLoss {
    labels: Vec<u16>,
    class_weights: Vec<f64>,
    starts: Vec<f64>,
    /// For each part, every row's score with its sign turned, so that leaf values are taken off as from residuals.
    negated_scores: Vec<Vec<f64>>,
    /// With over two classes, each row's log of the sum of exponentials, as the round began.
    normalisers: Vec<f64>,
    gradients: Vec<f64>,
    hessians: Vec<f64>,
    rate: f64,
}

impl LogLoss {
    pub fn new(dataset: Dataset, settings: &Settings) -> Result<Self> {
        let (rows, host, class_weights) =
            (dataset.rows.len(), dataset.host, dataset.weight_of_each_class(settings.class_weight)?);
        let total = dataset.total_weight();
        let log_share = |(of_class, weight): (f64, &f64)| libm::log((of_class * weight / total).max(LEAST_SHARE));
        let mut starts: Vec<f64> = dataset.weight_by_class()?.into_iter().zip(&class_weights).map(log_share).collect();
        if let [first, second] = starts[..] {
            starts = vec![second - first];
        }
        Ok(Self {
            labels: dataset.labels().map(|label| label as u16).listed(rows, host)?,
            class_weights,
            negated_scores: starts.iter().map(|start| filled(-start, rows, host)).collect::<Result<_>>()?,
            normalisers: filled(0.0, if starts.len() > 1 { rows } else { 0 }, host)?,
            starts,
            gradients: filled(0.0, rows, host)?,
            hessians: filled(0.0, rows, host)?,
            rate: settings.learning_rate,
        })
    }

    pub fn peak_bytes(dataset: Dataset) -> u64 {
        dataset.rows.len() as u64 * (18 + 8 * dataset.target.kind().scores_per_row() as u64)
    }
}

impl Loss for LogLoss {
    fn combine(&self) -> Combine {
        Combine::AddToScores(self.starts.clone())
    }

    fn targets(&mut self, _: usize, part: usize, drawn: f64, host: &dyn Host) -> Result<(Targets<'_>, f64)> {
        let Self { labels, class_weights, negated_scores, normalisers, gradients, hessians, .. } = self;
        let parts = negated_scores.len();
        if part == 0 {
            each(normalisers.chunks_mut(BLOCK_ROWS).enumerate(), |(block, normalisers)| {
                for (normaliser, row) in normalisers.iter_mut().zip(block * BLOCK_ROWS..) {
                    let scores = || negated_scores.iter().map(|negated| -negated[row]);
                    let highest = scores().fold(f64::NEG_INFINITY, f64::max);
                    *normaliser = highest + libm::log(scores().map(|score| libm::exp(score - highest)).sum());
                }
                host.check_cancelled()
            })?;
        }
        // One of many scores is redundant, for which Friedman's factor allows.
        let (class, factor) = if parts == 1 { (1, 1.0) } else { (part, parts as f64 / (parts - 1) as f64) };
        let (of_gradients, of_hessians) = (Largest::default(), Largest::default());
        let blocks = gradients.chunks_mut(BLOCK_ROWS).zip(hessians.chunks_mut(BLOCK_ROWS)).enumerate();
        each(blocks, |(block, (gradients, hessians))| {
            for ((gradient, hessian), row) in gradients.iter_mut().zip(&mut *hessians).zip(block * BLOCK_ROWS..) {
                let (score, label) = (-negated_scores[part][row], usize::from(labels[row]));
                let probability = if parts == 1 { sigmoid(score) } else { libm::exp(score - normalisers[row]) };
                *gradient = class_weights[label] * (f64::from(label == class) - probability);
                *hessian = class_weights[label] * factor * probability * (1.0 - probability);
            }
            of_gradients.note(gradients);
            of_hessians.note(hessians);
            host.check_cancelled()
        })?;
        let grid = Grid::new(0.0, of_gradients.get(), drawn);
        // The bound keeps a step of weight from vanishing when every row is predicted with certainty.
        let of_hessians = Grid::new(0.0, of_hessians.get().max(LEAST_SHARE), drawn);
        Ok((unweighted(gradients, grid, Some((hessians, of_hessians))), self.rate))
    }

    fn update(&mut self, part: usize, subtract: &dyn Fn(&mut [f64]) -> Result<f64>) -> Result<()> {
        subtract(&mut self.negated_scores[part]).map(drop)
    }

    fn of_row(&self, row: usize, scores: &mut Vec<f64>) -> f64 {
        scores.clear();
        scores.resize(self.class_weights.len(), 0.0);
        scores.iter_mut().rev().zip(self.negated_scores.iter().rev()).for_each(|(score, all)| *score = -all[row]);
        softmax(scores);
        let label = usize::from(self.labels[row]);
        -self.class_weights[label] * libm::log(scores[label].max(f64::EPSILON))
    }
}
