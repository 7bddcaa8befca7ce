//! Rows as kernel ridge sees them, and its scores for rows that were held out.

use kernelwood_learn::algebra::squared_distance;
use kernelwood_learn::dataset::{BLOCK_ROWS, Dataset};
use kernelwood_learn::encode::SoftEncoder;
use kernelwood_table::{Result, parallel};

/// Points and their targets.
pub struct Examples {
    pub points: Vec<f64>,
    pub width: usize,
    pub targets: Vec<f64>,
    /// One for each point.
    pub weights: Vec<f64>,
    pub outputs: usize,
    pub are_classes: bool,
}

/// Scores of rows that had no part in them, and those rows' targets.
#[derive(Default)]
pub struct Judged {
    pub scores: Vec<f64>,
    pub targets: Vec<f64>,
    /// One for each row.
    pub weights: Vec<f64>,
}

impl Examples {
    pub fn encode(encoder: &SoftEncoder, dataset: Dataset, rows: &[u32], targets: Vec<f64>) -> Result<Self> {
        let (width, mut points) = (encoder.width(), vec![0.0; rows.len() * encoder.width()]);
        parallel::each(points.chunks_mut(BLOCK_ROWS * width).zip(rows.chunks(BLOCK_ROWS)), |(points, rows)| {
            points.copy_from_slice(&encoder.encode(dataset.features, rows));
            dataset.host.check_cancelled()
        })?;
        let weights = dataset.weights.map_or_else(|| vec![1.0; rows.len()], |column| column.values(rows));
        Ok(Self {
            points,
            width,
            weights,
            outputs: targets.len() / rows.len(),
            targets,
            are_classes: dataset.outputs() > 1,
        })
    }

    pub fn len(&self) -> usize {
        self.points.len() / self.width
    }

    /// The mean over the outputs.
    pub fn variance(&self) -> f64 {
        let of_output = |output: usize| {
            let own = || self.targets.iter().skip(output).step_by(self.outputs);
            let mean = self.mean(output);
            own().zip(&self.weights).map(|(target, weight)| weight * (target - mean) * (target - mean)).sum::<f64>()
        };
        (0..self.outputs).map(of_output).sum::<f64>() / (self.outputs as f64 * self.weights.iter().sum::<f64>())
    }

    pub fn mean(&self, output: usize) -> f64 {
        let own = self.targets.iter().skip(output).step_by(self.outputs).zip(&self.weights);
        own.map(|(target, weight)| weight * target).sum::<f64>() / self.weights.iter().sum::<f64>()
    }

    pub fn pick(&self, places: &[u32]) -> Self {
        Self {
            points: picked(&self.points, self.width, places),
            targets: picked(&self.targets, self.outputs, places),
            weights: picked(&self.weights, 1, places),
            ..*self
        }
    }
}

pub fn picked(cells: &[f64], width: usize, places: &[u32]) -> Vec<f64> {
    places.iter().flat_map(|place| &cells[*place as usize * width..][..width]).copied().collect()
}

impl Judged {
    pub fn squared_error(&self) -> f64 {
        let width = (self.targets.len() / self.weights.len().max(1)).max(1);
        let rows = self.scores.chunks(width).zip(self.targets.chunks(width)).zip(&self.weights);
        rows.map(|((scores, targets), weight)| weight * squared_distance(scores, targets)).sum()
    }

    /// Over the rows and their outputs.
    pub fn mean_squared_error(&self) -> f64 {
        self.squared_error() / self.weights.iter().sum::<f64>() * self.weights.len() as f64 / self.targets.len() as f64
    }
}
