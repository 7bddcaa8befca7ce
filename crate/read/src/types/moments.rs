//! A column's sum, mean, deviation and range, added up in row order so that no cut between chunks shows in them.

use kernelwood_schema::{ColumnSummary, ColumnType};
use kernelwood_table::{Column, Host, cell_of, range};
use wide::f64x2;

pub struct Moments {
    count: usize,
    /// The first value. Squares are of the distances from it, which keeps the digits of a small deviation.
    origin: f64,
    distances: f64,
    /// Of the values and of the squares.
    sums: f64x2,
    /// What rounding has taken from each.
    errors: f64x2,
    least: f64,
    greatest: f64,
}

impl Default for Moments {
    fn default() -> Self {
        let (sums, errors) = (f64x2::ZERO, f64x2::ZERO);
        Self { count: 0, origin: 0.0, distances: 0.0, sums, errors, least: f64::INFINITY, greatest: f64::NEG_INFINITY }
    }
}

impl Moments {
    /// `missing` of the values are NaN.
    pub fn add(&mut self, values: &[f64], missing: usize) {
        if self.count == 0 {
            self.origin = values.iter().copied().find(|value| !value.is_nan()).unwrap_or(0.0);
        }
        let (least, greatest) = range(values);
        (self.least, self.greatest) = (self.least.min(least), self.greatest.max(greatest));
        self.count += values.len() - missing;
        // Adding zeros changes nothing, and wide tables are mostly zeros.
        if (least, greatest, self.origin) == (0.0, 0.0, 0.0) {
            return;
        }
        let (mut distances, mut sums, mut errors) = (self.distances, self.sums, self.errors);
        for &value in values.iter().filter(|value| !value.is_nan()) {
            let distance = value - self.origin;
            distances += distance;
            let terms = f64x2::from_array([value, distance * distance]);
            // Knuth's two-sum gives each addition's rounding error exactly.
            let rounded = sums + terms;
            let taken = rounded - sums;
            errors += (sums - (rounded - taken)) + (terms - taken);
            sums = rounded;
        }
        (self.distances, self.sums, self.errors) = (distances, sums, errors);
    }

    /// The least and the greatest value, if there are any.
    pub fn range(&self) -> Option<(f64, f64)> {
        (self.count > 0).then_some((self.least, self.greatest))
    }

    pub fn summary(&self, name: &str, kind: ColumnType, missing: usize) -> ColumnSummary {
        let ([sum, squares], count) = ((self.sums + self.errors).to_array(), self.count as f64);
        let spread = squares - self.distances * (self.distances / count);
        let is_additive = kind.is_numeric() || kind == ColumnType::Boolean;
        let known = |value: f64| Some(value).filter(|value| is_additive && self.count > 0 && value.is_finite());
        let end = |value| cell_of(kind, if kind == ColumnType::Text { f64::NAN } else { value });
        ColumnSummary {
            name: name.to_owned(),
            kind,
            missing,
            sum: known(sum),
            mean: known(sum / count).map(|mean| mean.clamp(self.least, self.greatest)),
            sd: known(spread).filter(|_| self.count > 1).map(|spread| (spread.max(0.0) / (count - 1.0)).sqrt()),
            min: end(self.least),
            max: end(self.greatest),
        }
    }
}

/// What a scan would have said of the column.
pub fn summarise(name: &str, column: &Column, host: &dyn Host) -> kernelwood_table::Result<ColumnSummary> {
    let mut moments = Moments::default();
    if column.levels().is_none() {
        column.visit(host, &mut |values| moments.add(values, values.iter().filter(|value| value.is_nan()).count()))?;
    }
    Ok(moments.summary(name, column.kind(), column.missing()))
}
