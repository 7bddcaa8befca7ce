//! The scored rows as points.

use kernelwood_learn::dataset::{Feature, Target};
use kernelwood_learn::encode::LevelGroups;
use kernelwood_schema::{ColumnType, MOST_SCATTER_POINTS, RowFilter, Scatter};
use kernelwood_table::Result;
use kernelwood_table::random::{Purpose, Seed};

use super::scored::{Scored, ScoredRow};

const MOST_LEVELS_SHOWN: usize = 20;

impl Scored<'_> {
    pub fn scatter_on_actual(&self, seed: i64) -> Scatter {
        self.scatter(seed, |row| row.actual)
    }

    pub fn scatter_on_predicted(&self, seed: i64) -> Scatter {
        self.scatter(seed, |row| row.predicted)
    }

    pub fn scatter_on_feature(&self, seed: i64, feature: &Feature) -> Result<Scatter> {
        let value = |row: ScoredRow| {
            let mut value = [0.0];
            feature.gather(&[row.row], &mut value);
            value[0]
        };
        if feature.level_count().is_none() {
            return Ok(Scatter { x_type: feature.kind(), ..self.scatter(seed, value) });
        }
        let target = Target::Numbers(feature.column.clone());
        let groups =
            LevelGroups::new(&feature.level_counts(target.dataset(&[], self.rows, self.host))?.rows, MOST_LEVELS_SHOWN);
        let levels = (0..groups.count()).map(|group| groups.name(feature, group)).collect();
        let group = |row: ScoredRow| groups.of(value(row)).map_or(f64::NAN, f64::from);
        Ok(Scatter { x_type: ColumnType::Text, levels: Some(levels), ..self.scatter(seed, group) })
    }

    fn scatter(&self, seed: i64, x_of: impl Fn(ScoredRow) -> f64) -> Scatter {
        let points = || {
            let points = self.matching(RowFilter::All).map(|row| (row, x_of(row)));
            points.filter(|(row, x)| x.is_finite() && row.residual().is_finite())
        };
        let total = points().count();
        let is_shown = Seed::new(seed, Purpose::Points).draws().choose(MOST_SCATTER_POINTS, total);
        let shown: Vec<_> = points().zip(is_shown).filter(|point| point.1).map(|point| point.0).collect();
        Scatter {
            total,
            rmse: self.rmse,
            x_type: ColumnType::Number,
            levels: None,
            row: shown.iter().map(|(row, _)| row.row + 1).collect(),
            x: shown.iter().map(|(_, x)| *x).collect(),
            predicted: shown.iter().map(|(row, _)| row.predicted).collect(),
            residual: shown.iter().map(|(row, _)| row.residual()).collect(),
        }
    }
}
