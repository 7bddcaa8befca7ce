//! Rows as points whose outliers are drawn in, for the models that one far value would throw off.
//!
//! A number with a long tail, such as an income, first goes through `asinh`, which is linear near the median and
//! logarithmic far from it. Every number is then standardised, and `z / √(1 + (z / 4)²)` keeps it within ±4.

use kernelwood_schema::Scaling;
use kernelwood_table::Result;
use kernelwood_table::random::{Purpose, Seed};
use kernelwood_table::sort::sort_few_numbers;
use serde::{Deserialize, Serialize};

use super::{Coding, Encoder, Scale};
use crate::dataset::{Dataset, Feature};
use crate::saved::{Shape, require};

const FARTHEST: f64 = 4.0;
/// So many rows show the shape of a number's distribution.
const ROWS_FOR_SHAPE: usize = 10_000;
/// A normal distribution's is 3.
const KURTOSIS_OF_LONG_TAIL: f64 = 9.0;

/// Model files hold it.
#[derive(Clone, Serialize, Deserialize)]
pub struct SoftEncoder {
    pub encoder: Encoder<Scale>,
    /// The coordinates that are softened, each with its tail if that is long.
    softened: Vec<(usize, Option<Tail>)>,
}

/// A standardised number becomes `(asinh((z − median) / spread) − mean) / sd`.
#[derive(Clone, Copy, Serialize, Deserialize)]
struct Tail {
    median: f64,
    spread: f64,
    mean: f64,
    sd: f64,
}

impl SoftEncoder {
    /// Only standardised numbers are softened, and only with `softens`.
    pub fn fit(dataset: Dataset, scaling: Scaling, softens: bool, seed: i64) -> Result<Self> {
        let encoder = Encoder::for_points(dataset, scaling)?;
        let rows = Seed::new(seed, Purpose::Cuts).draws().spread(dataset.rows, ROWS_FOR_SHAPE);
        let (mut softened, mut values, mut coordinate) = (Vec::new(), Vec::new(), 0);
        for (feature, coding) in dataset.features.iter().zip(encoder.iter()) {
            if let Coding::Number(scale) = coding
                && softens
                && scaling == Scaling::Standard
            {
                feature.list(&rows, &mut values, dataset.host)?;
                values.iter_mut().for_each(|value| *value = scale.apply(*value));
                softened.push((coordinate, Tail::of(&mut values)));
            }
            coordinate += coding.width();
        }
        Ok(Self { encoder, softened })
    }

    pub fn width(&self) -> usize {
        self.encoder.width()
    }

    /// Point after point.
    pub fn encode(&self, features: &[Feature], rows: &[u32]) -> Vec<f64> {
        let mut points = self.encoder.encode(features, rows);
        for point in points.chunks_exact_mut(self.width()) {
            for (at, tail) in &self.softened {
                let z = tail.map_or(point[*at], |tail| tail.apply(point[*at]));
                point[*at] = z / (1.0 + (z / FARTHEST) * (z / FARTHEST)).sqrt();
            }
        }
        points
    }

    /// For one from a file.
    pub fn check(&self, shape: Shape) -> Result<()> {
        self.encoder.check_points(shape)?;
        require(self.softened.iter().all(|(at, _)| *at < self.width()))
    }
}

impl Tail {
    /// `None` unless these standardised values have a long one. They are sorted.
    fn of(values: &mut [f64]) -> Option<Self> {
        let mean_of =
            |values: &[f64], of: &dyn Fn(f64) -> f64| values.iter().map(|z| of(*z)).sum::<f64>() / values.len() as f64;
        if mean_of(values, &|z| (z * z) * (z * z)) < KURTOSIS_OF_LONG_TAIL {
            return None;
        }
        sort_few_numbers(values);
        let median = values[values.len() / 2];
        // Rows at the median are left out, since a count or an amount is often 0 in most rows.
        let mut distances: Vec<f64> = values.iter().map(|z| (z - median).abs()).filter(|it| *it > 0.0).collect();
        sort_few_numbers(&mut distances);
        let unit = Self { median, spread: *distances.get(distances.len() / 2)?, mean: 0.0, sd: 1.0 };
        values.iter_mut().for_each(|z| *z = unit.apply(*z));
        let mean = mean_of(values, &|z| z);
        let sd = mean_of(values, &|z| (z - mean) * (z - mean)).sqrt();
        (sd > 0.0 && sd.is_finite()).then_some(Self { mean, sd, ..unit })
    }

    fn apply(self, z: f64) -> f64 {
        (libm::asinh(((z - self.median) / self.spread).clamp(-1e300, 1e300)) - self.mean) / self.sd
    }
}
