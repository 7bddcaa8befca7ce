//! Rows as points, for the models that need plain numbers: a scaled coordinate for each number, with gaps at the
//! median, and one of 0 or 1 for each level of a category.

use kernelwood_schema::{Notice, Scaling};
use kernelwood_table::parallel::each;
use kernelwood_table::{Host, Result};
use serde::{Deserialize, Serialize};

use super::levels::{LevelGroups, pooling_notice};
use super::scale::{Scale, Spread};
use crate::dataset::{Dataset, Feature};
use crate::saved::{Shape, require};

/// Rows are encoded this many at a time.
pub const POINTS_AT_ONCE: usize = 128;
const MOST_LEVELS: usize = 255;
/// Coordinates stop here, so that sums of their squares stay finite.
const FARTHEST: f64 = 1e150;

/// Model files hold it.
#[derive(Clone, Serialize, Deserialize)]
pub struct Encoder(Vec<Coding>);

#[derive(Clone, Serialize, Deserialize)]
enum Coding {
    Number(Scale),
    /// If training had gaps, they are a level after the others. A level that it never saw is 0 in all.
    Levels {
        groups: LevelGroups,
        has_gaps: bool,
    },
}

impl Coding {
    fn width(&self) -> usize {
        match self {
            Self::Number(_) => 1,
            Self::Levels { groups, has_gaps } => groups.count() + usize::from(*has_gaps),
        }
    }
}

/// About how many coordinates these features give.
pub fn most_columns(features: &[Feature]) -> usize {
    features.iter().map(|feature| feature.level_count().map_or(1, |levels| levels.clamp(1, MOST_LEVELS))).sum()
}

impl Encoder {
    pub fn learn(dataset: Dataset, scaling: Scaling, host: &dyn Host) -> Result<Self> {
        let Dataset { features, rows, .. } = dataset;
        let coding = |feature: &Feature| {
            host.check_cancelled()?;
            if feature.level_count().is_some() {
                let counts = feature.rows_by_level(rows, host)?;
                let has_gaps = (counts.iter().sum::<u32>() as usize) < rows.len();
                return Ok(Coding::Levels { groups: LevelGroups::new(&counts, MOST_LEVELS), has_gaps });
            }
            let mut values = Vec::new();
            feature.list(rows, &mut values, host)?;
            Ok(Coding::Number(Spread::learn(&mut values, host)?.scale(scaling)))
        };
        features.iter().map(coding).collect::<Result<_>>().map(Self)
    }

    /// For one from a file.
    pub fn check(&self, shape: Shape) -> Result<()> {
        let fits = |(coding, levels): (&Coding, &Option<usize>)| match coding {
            Coding::Number(_) => levels.is_none(),
            Coding::Levels { groups, .. } => groups.fits(*levels),
        };
        require(self.0.len() == shape.levels.len() && self.0.iter().zip(shape.levels).all(fits) && self.width() > 0)
    }

    pub fn width(&self) -> usize {
        self.0.iter().map(Coding::width).sum()
    }

    /// Point after point.
    pub fn encode(&self, features: &[Feature], rows: &[u32]) -> Vec<f64> {
        let width = self.width();
        let (mut points, mut values) = (vec![0.0; rows.len() * width], [0.0; POINTS_AT_ONCE]);
        for (points, rows) in points.chunks_mut(POINTS_AT_ONCE * width).zip(rows.chunks(POINTS_AT_ONCE)) {
            let mut first = 0;
            for (feature, coding) in features.iter().zip(&self.0) {
                feature.gather(rows, &mut values[..rows.len()]);
                for (point, value) in points.chunks_exact_mut(width).zip(values) {
                    match coding {
                        Coding::Number(scale) => point[first] = scale.apply(value).clamp(-FARTHEST, FARTHEST),
                        Coding::Levels { groups, has_gaps } => {
                            groups.column(value, *has_gaps).into_iter().for_each(|at| point[first + at] = 1.0);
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
        let of_feature = |(feature, coding): (&Feature, &Coding)| match coding {
            Coding::Number(scale) => vec![(feature.name.clone(), scale.centre, scale.unit)],
            Coding::Levels { groups, has_gaps } => {
                groups.column_names(feature, *has_gaps).map(|name| (name, 0.0, 1.0)).collect()
            }
        };
        features.iter().zip(&self.0).flat_map(of_feature).collect()
    }

    pub fn notices(&self, features: &[Feature]) -> Vec<Notice> {
        let notice = |(feature, coding): (&Feature, &Coding)| match coding {
            Coding::Levels { groups, .. } => pooling_notice(feature, groups),
            Coding::Number(_) => None,
        };
        features.iter().zip(&self.0).filter_map(notice).collect()
    }
}

/// Calls `predict` with each row's point and its `outputs` places, which are 0 before.
pub fn predict_each(
    encoder: &Encoder,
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
