//! The rows that a forecast does not learn from: the first, which lack earlier values, and those just before its scored
//! rows, which were still to come when the first of these was forecast.

use kernelwood_table::{Column, Host, Result};

use super::FoldOfRow;

#[derive(Clone, Copy)]
pub struct Horizon<'a> {
    /// The number of each row's period.
    pub periods: &'a Column,
    pub length: usize,
    /// The first period whose rows have all their earlier values. No model learns from those before it.
    pub warm_up: f64,
}

impl Horizon<'_> {
    /// The last period that is known when the earliest of these rows is forecast.
    fn origin(self, rows: &[u32], host: &dyn Host) -> Result<f64> {
        let mut earliest = f64::INFINITY;
        self.periods
            .visit_rows(rows, host, &mut |_, periods| earliest = earliest.min(kernelwood_table::range(periods).0))?;
        Ok(earliest - self.length as f64)
    }

    pub fn warm_up(self, rows: &mut Vec<u32>) {
        rows.retain(|row| self.periods.number(*row as usize) >= self.warm_up);
    }

    /// Leaves only the training rows that were known then.
    pub(super) fn purge(self, train: &mut Vec<u32>, test: &[u32], host: &dyn Host) -> Result<()> {
        let origin = self.origin(test, host)?;
        train.retain(|row| self.periods.number(*row as usize) <= origin);
        Ok(())
    }

    /// The same for each of some folds that go forward in time.
    pub(super) fn purge_folds(self, folds: FoldOfRow, train: &[u32], host: &dyn Host) -> Result<FoldOfRow> {
        let origin = |fold: usize| self.origin(&folds.parts(train, fold, host)?.test, host);
        let origins = (0..folds.count()).map(origin).collect::<Result<Vec<f64>>>()?;
        let first_to_know = |period: f64| origins.partition_point(|origin| *origin < period) as u16;
        Ok(folds.known_from(self.periods.values(train).into_iter().map(first_to_know).collect()))
    }
}
