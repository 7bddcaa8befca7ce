//! The scored rows of a regression, which its charts of residuals are made from.

use kernelwood_learn::dataset::numbers;
use kernelwood_schema::{Band, RowFilter};
use kernelwood_table::watch::Watch;
use kernelwood_table::{Column, Host};

/// The test rows, or else the training rows, with one model's predictions.
pub struct Scored<'a> {
    pub target_name: &'a str,
    pub target: &'a Column,
    pub rows: &'a [u32],
    pub predictions: &'a [f64],
    pub rmse: f64,
    pub host: &'a dyn Host,
}

#[derive(Clone, Copy)]
pub struct ScoredRow {
    pub place: usize,
    pub row: u32,
    pub actual: f64,
    pub predicted: f64,
}

impl ScoredRow {
    pub fn residual(self) -> f64 {
        self.actual - self.predicted
    }
}

impl Scored<'_> {
    pub fn matching(&self, filter: RowFilter) -> impl Iterator<Item = ScoredRow> {
        let rows =
            numbers(self.target, self.rows).zip(self.rows).zip(self.predictions).until_cancelled(self.host).enumerate();
        let rows = rows.map(|(place, ((actual, row), predicted))| ScoredRow {
            place,
            row: *row,
            actual,
            predicted: *predicted,
        });
        rows.filter(move |row| match (filter, row.residual()) {
            (RowFilter::All, _) => true,
            (RowFilter::Band(band), residual) => Band::of(residual, self.rmse) == band,
            (RowFilter::Between { from, to }, residual) => {
                from.is_none_or(|from| from <= residual) && to.is_none_or(|to| residual < to)
            }
            (RowFilter::Confused { .. } | RowFilter::Judged { .. } | RowFilter::Flagged { .. }, _) => false,
        })
    }
}
