//! What boosting lowers: the squared error, or the log loss.
//!
//! A [`Loss`] keeps each training row's running score. Before a tree is grown it gives that tree's targets, which are
//! the residuals for squared error and the gradients for log loss. Afterwards it takes in the tree's leaf values.
//! With more than two classes, each round has a tree for each class.

use kernelwood_learn::algebra::{sigmoid, softmax};
use kernelwood_learn::dataset::{BLOCK_ROWS, Dataset};
use kernelwood_table::parallel::each;
use kernelwood_table::watch::{Watch, filled, in_stretches};
use kernelwood_table::{Host, Result};
use kernelwood_trees::{Combine, Grid, Targets, farthest};

use super::settings::Settings;
use super::update::Largest;

/// The share that a class with no rows starts from, as in LightGBM.
const LEAST_SHARE: f64 = 1e-15;

pub trait Loss {
    fn combine(&self) -> Combine;

    /// What tree `part` of this round is fitted to, among `drawn` rows, and the factor of its leaf values.
    fn targets(&mut self, round: usize, part: usize, drawn: usize, host: &dyn Host) -> Result<(Targets<'_>, f64)>;

    /// `subtract` takes that tree's leaf values off a value of each row, and gives the largest that is left.
    fn update(&mut self, part: usize, subtract: &dyn Fn(&mut [f64]) -> Result<f64>) -> Result<()>;

    /// Of the rows at these places.
    fn total(&self, places: &[u32], host: &dyn Host) -> Result<f64>;
}

pub struct SquaredError {
    residuals: Vec<f64>,
    /// How far the next tree's targets lie from their centre.
    largest: f64,
    mean: f64,
    rate: f64,
    is_spark_style: bool,
}

impl SquaredError {
    pub fn new(dataset: Dataset, settings: &Settings) -> Result<Self> {
        let (mut residuals, mean, is_spark_style) =
            (dataset.targets()?, dataset.target_mean()?, settings.is_spark_style);
        let largest = farthest(&residuals, mean, dataset.host)?;
        if !is_spark_style {
            let centre = &mut |stretch: std::ops::Range<usize>| {
                residuals[stretch].iter_mut().for_each(|residual: &mut f64| *residual -= mean)
            };
            in_stretches(dataset.rows.len(), dataset.host, centre)?;
        }
        Ok(Self { residuals, largest, mean, rate: settings.learning_rate, is_spark_style })
    }
}

impl Loss for SquaredError {
    fn combine(&self) -> Combine {
        Combine::AddTo(if self.is_spark_style { 0.0 } else { self.mean })
    }

    fn targets(&mut self, round: usize, _: usize, drawn: usize, _: &dyn Host) -> Result<(Targets<'_>, f64)> {
        // Spark's first tree fits the target itself, and its loss is not halved, which doubles the gradient.
        let (centre, factor) = match (self.is_spark_style, round) {
            (true, 0) => (self.mean, 1.0),
            (true, _) => (0.0, 2.0 * self.rate),
            (false, _) => (0.0, self.rate),
        };
        let grid = Grid::new(centre, self.largest, drawn);
        Ok((Targets { values: &self.residuals, repeats: None, grid, hessians: None }, factor))
    }

    fn update(&mut self, _: usize, subtract: &dyn Fn(&mut [f64]) -> Result<f64>) -> Result<()> {
        self.largest = subtract(&mut self.residuals)?;
        Ok(())
    }

    fn total(&self, places: &[u32], host: &dyn Host) -> Result<f64> {
        let residuals = places.iter().until_cancelled(host).map(|place| self.residuals[*place as usize]);
        let total = residuals.map(|residual| residual * residual).sum();
        host.check_cancelled().map(|()| total)
    }
}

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
        let log_share =
            |(of_class, weight): (usize, &f64)| libm::log((of_class as f64 * weight / rows as f64).max(LEAST_SHARE));
        let mut starts: Vec<f64> = dataset.rows_by_class()?.into_iter().zip(&class_weights).map(log_share).collect();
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

    fn targets(&mut self, _: usize, part: usize, drawn: usize, host: &dyn Host) -> Result<(Targets<'_>, f64)> {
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
        Ok((Targets { values: gradients, repeats: None, grid, hessians: Some((hessians, of_hessians)) }, self.rate))
    }

    fn update(&mut self, part: usize, subtract: &dyn Fn(&mut [f64]) -> Result<f64>) -> Result<()> {
        subtract(&mut self.negated_scores[part]).map(drop)
    }

    fn total(&self, places: &[u32], host: &dyn Host) -> Result<f64> {
        let mut scores = vec![0.0; self.class_weights.len()];
        let loss = |row: usize| {
            scores.fill(0.0);
            scores.iter_mut().rev().zip(self.negated_scores.iter().rev()).for_each(|(score, all)| *score = -all[row]);
            softmax(&mut scores);
            let label = usize::from(self.labels[row]);
            -self.class_weights[label] * libm::log(scores[label].max(f64::EPSILON))
        };
        let total = places.iter().until_cancelled(host).map(|place| *place as usize).map(loss).sum();
        host.check_cancelled().map(|()| total)
    }
}
