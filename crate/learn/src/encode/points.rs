//! Rows as points, for the models that need plain numbers: a scaled coordinate for each number, with missing values at
//! the median, and one of 0 or 1 for each level of a category.

use kernelwood_schema::Scaling;
use kernelwood_table::parallel::each;
use kernelwood_table::{Host, Result};

use super::encoder::{Coding, Encoder, lanes_for_copies};
use super::levels::Category;
use super::scale::{Scale, Spread};
use crate::dataset::{Dataset, Feature};
use crate::saved::{Shape, require};

/// Rows are encoded this many at a time.
pub const POINTS_AT_ONCE: usize = 128;
const MOST_LEVELS: usize = 255;
/// Coordinates stop here, so that sums of their squares stay finite.
const FARTHEST: f64 = 1e150;

impl Coding<Scale> {
    /// How many coordinates the feature has.
    pub fn width(&self) -> usize {
        self.category().map_or(1, Category::width)
    }

    pub fn column_names(&self, feature: &Feature) -> Vec<String> {
        self.category().map_or_else(|| vec![feature.name.clone()], |category| category.column_names(feature).collect())
    }
}

/// About how many coordinates these features give.
pub fn most_columns(features: &[Feature]) -> usize {
    features.iter().map(|feature| feature.level_count().map_or(1, |levels| levels.clamp(1, MOST_LEVELS))).sum()
}

impl Encoder<Scale> {
    pub fn for_points(dataset: Dataset, scaling: Scaling) -> Result<Self> {
        let scale =
            |feature: &Feature, values: &mut Vec<f64>| Ok(Spread::of_feature(feature, dataset, values)?.scale(scaling));
        Self::fit(dataset, lanes_for_copies(dataset), scale, |_, _| MOST_LEVELS)
    }

    /// [`Self::check`], and that a point has a coordinate.
    pub fn check_points(&self, shape: Shape) -> Result<()> {
        self.check(shape)?;
        require(self.width() > 0)
    }

    pub fn width(&self) -> usize {
        self.iter().map(Coding::width).sum()
    }

    /// Point after point.
    pub fn encode(&self, features: &[Feature], rows: &[u32]) -> Vec<f64> {
        let width = self.width();
        let (mut points, mut values) = (vec![0.0; rows.len() * width], [0.0; POINTS_AT_ONCE]);
        for (points, rows) in points.chunks_mut(POINTS_AT_ONCE * width).zip(rows.chunks(POINTS_AT_ONCE)) {
            let mut first = 0;
            for (feature, coding) in features.iter().zip(self.iter()) {
                feature.gather(rows, &mut values[..rows.len()]);
                for (point, value) in points.chunks_exact_mut(width).zip(values) {
                    match coding {
                        Coding::Number(scale) => point[first] = scale.apply(value).clamp(-FARTHEST, FARTHEST),
                        Coding::Category(category) => {
                            category.column(value).into_iter().for_each(|at| point[first + at] = 1.0);
                        }
                    }
                }
                first += coding.width();
            }
        }
        points
    }

    /// Each coordinate's name, with the centre and the unit that it is measured in.
    pub fn coordinates(&self, features: &[Feature]) -> Vec<(String, f64, f64)> {
        let of_feature = |(feature, coding): (&Feature, &Coding<Scale>)| match coding {
            Coding::Number(scale) => vec![(feature.name.clone(), scale.centre, scale.unit)],
            Coding::Category(category) => category.column_names(feature).map(|name| (name, 0.0, 1.0)).collect(),
        };
        features.iter().zip(self.iter()).flat_map(of_feature).collect()
    }
}

/// Calls `predict` with each row's point and its `outputs` places, which are 0 before.
pub fn predict_each(
    encoder: &Encoder<Scale>,
    (features, rows): (&[Feature], &[u32]),
    outputs: usize,
    host: &dyn Host,
    predict: impl Fn(&[f64], &mut [f64]) + Sync,
) -> Result<Vec<f64>> {
    let mut all = vec![0.0; rows.len() * outputs];
    each(all.chunks_mut(POINTS_AT_ONCE * outputs).zip(rows.chunks(POINTS_AT_ONCE)), |(block, rows)| {
        let points = encoder.encode(features, rows);
        points.chunks_exact(encoder.width()).zip(block.chunks_exact_mut(outputs)).try_for_each(|(point, outputs)| {
            predict(point, outputs);
            host.check_cancelled()
        })
    })?;
    Ok(all)
}
