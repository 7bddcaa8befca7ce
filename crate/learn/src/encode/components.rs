//! The principal components of some rows.

use std::sync::Arc;

use kernelwood_schema::text::{count, counted, significant};
use kernelwood_schema::{ColumnType, Notice, Problem, Scaling};
use kernelwood_table::{Column, ColumnBuilder, Host, Result};
use serde::{Deserialize, Serialize};

use super::encoder::Encoder;
use super::points::{POINTS_AT_ONCE, predict_each};
use super::scale::Scale;
use crate::algebra::{dot, eigenvectors};
use crate::dataset::{Dataset, Feature};
use crate::saved::{Shape, require};

/// Finding them is cubic in the columns, and can't be cancelled.
pub const MOST_PCA_COLUMNS: usize = 2000;
/// A component with less of the first one's variance is rounding, which a model would scale up to noise.
const LEAST_VARIANCE: f64 = 1e-13;
const VALUES_AT_ONCE: usize = 1 << 20;

/// Model files hold it.
#[derive(Clone, Serialize, Deserialize)]
pub struct Projection {
    encoder: Encoder<Scale>,
    means: Vec<f64>,
    /// Each has length 1, and its share of the variance.
    axes: Vec<(f64, Vec<f64>)>,
}

impl Projection {
    /// With every component that the rows have, and at least one.
    pub fn learn(dataset: Dataset, scaling: Scaling, host: &dyn Host) -> Result<Self> {
        let encoder = Encoder::for_points(dataset, scaling)?;
        let (width, rows) = (encoder.width(), dataset.total_weight());
        if width > MOST_PCA_COLUMNS {
            let message =
                format!("pca would start from {} columns, and {} is its limit.", count(width), count(MOST_PCA_COLUMNS));
            return Err(Problem::new(
                "too_many_columns",
                message,
                "Choose fewer features, or remove pca (Components).",
            ));
        }
        let block =
            |rows| (encoder.encode(dataset.features, rows), Vec::from_iter(Dataset { rows, ..dataset }.each_weight()));
        let blocks = || dataset.rows.chunks(POINTS_AT_ONCE).map(block);
        let mut means = vec![0.0; width];
        for (points, weights) in blocks() {
            host.check_cancelled()?;
            points.iter().enumerate().for_each(|(at, value)| means[at % width] += weights[at / width] * value);
        }
        means.iter_mut().for_each(|sum| *sum /= rows);
        let (mut covariances, mut columns) = (vec![0.0; width * width], vec![[0.0; POINTS_AT_ONCE]; width]);
        for (points, weights) in blocks() {
            host.check_cancelled()?;
            let len = points.len() / width;
            points.iter().enumerate().for_each(|(at, value)| {
                columns[at % width][at / width] = weights[at / width].sqrt() * (value - means[at % width])
            });
            for (a, b) in (0..width).flat_map(|a| (0..=a).map(move |b| (a, b))) {
                covariances[a * width + b] += dot(&columns[a][..len], &columns[b][..len]) / rows;
            }
        }
        let total = (0..width).map(|at| covariances[at * width + at]).sum::<f64>().max(f64::MIN_POSITIVE);
        let share =
            |at: usize| covariances[(at / width).max(at % width) * width + (at / width).min(at % width)] / total;
        let matrix: Vec<Vec<f64>> =
            (0..width).map(|row| (row * width..(row + 1) * width).map(share).collect()).collect();
        let is_finite = matrix.iter().flatten().all(|cell| cell.is_finite());
        let found = if is_finite { eigenvectors(matrix, host)? } else { None };
        let mut axes = found.ok_or_else(|| {
            Problem::new("pca_failed", "The features are too large for pca.", "Set scale to \"standard\".")
        })?;
        let real = axes.iter().take_while(|axis| axis.0 > LEAST_VARIANCE * axes[0].0).count();
        axes.truncate(real.max(1));
        // As in scikit-learn, an axis points the way of its largest entry.
        for (_, axis) in &mut axes {
            let sign =
                axis.iter().fold(0.0_f64, |best, next| if next.abs() > best.abs() { *next } else { best }).signum();
            axis.iter_mut().for_each(|entry| *entry *= sign);
        }
        Ok(Self { encoder, means, axes })
    }

    pub fn first(&self, components: usize) -> Self {
        let axes = self.axes.iter().take(components).cloned().collect();
        Self { encoder: self.encoder.clone(), means: self.means.clone(), axes }
    }

    /// For one from a file.
    pub fn check(&self, shape: Shape) -> Result<()> {
        self.encoder.check_points(shape)?;
        let width = self.encoder.width();
        require(
            self.means.len() == width && !self.axes.is_empty() && self.axes.iter().all(|axis| axis.1.len() == width),
        )
    }

    pub fn components(&self) -> usize {
        self.axes.len()
    }

    /// The components as features of a table that has only these rows.
    pub fn apply(&self, features: &[Feature], rows: &[u32], host: &dyn Host) -> Result<Vec<Feature>> {
        let mut columns: Vec<ColumnBuilder> = self.axes.iter().map(|_| ColumnBuilder::default()).collect();
        for rows in rows.chunks(VALUES_AT_ONCE.div_ceil(self.axes.len())) {
            let values = predict_each(&self.encoder, (features, rows), self.axes.len(), host, |point, outputs| {
                let centred: Vec<f64> = point.iter().zip(&self.means).map(|(value, mean)| value - mean).collect();
                outputs.iter_mut().zip(&self.axes).for_each(|(output, (_, axis))| *output = dot(&centred, axis));
            })?;
            values.iter().enumerate().for_each(|(at, value)| columns[at % self.axes.len()].push(*value));
        }
        Ok(named(columns.into_iter().map(|column| column.finish(ColumnType::Number))))
    }

    /// Restates an equation of the components as one of the features: its intercept, and its named coefficients.
    pub fn in_own_units(&self, mut intercept: f64, slopes: &[f64], features: &[Feature]) -> (f64, Vec<(String, f64)>) {
        let coefficient = |(at, (name, centre, unit)): (usize, (String, f64, f64))| {
            let slope: f64 = slopes.iter().zip(&self.axes).map(|(slope, axis)| slope * axis.1[at]).sum();
            intercept -= slope * (centre / unit + self.means[at]);
            (name, slope / unit)
        };
        let coefficients = self.encoder.coordinates(features).into_iter().enumerate().map(coefficient).collect();
        (intercept, coefficients)
    }

    pub fn notices(&self, features: &[Feature], asked: usize) -> Vec<Notice> {
        let share = significant(100.0 * self.axes.iter().map(|axis| axis.0).sum::<f64>(), 3);
        let all = if self.axes.len() < asked { ", which is all that the features have" } else { "" };
        let message =
            format!("{share} % of the features' variance is in {}{all}.", counted(self.axes.len(), "component"));
        self.encoder.notices(features).into_iter().chain([Notice::new("components", message)]).collect()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.means[..]) * (self.axes.len() + 4)
    }
}

/// That many components, with no rows.
pub fn component_features(components: usize) -> Vec<Feature> {
    named((0..components).map(|_| Column::from_numbers(ColumnType::Number, &[])))
}

fn named(columns: impl Iterator<Item = Column>) -> Vec<Feature> {
    (1..).zip(columns).map(|(number, column)| Feature::new(&format!("pc{number}"), Arc::new(column))).collect()
}
