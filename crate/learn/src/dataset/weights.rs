//! How much each row counts.
//!
//! A row of weight 3 counts as three rows do, in every sum and every size, such as a leaf's least rows. That suits
//! counts. Other weights, such as a survey's or a population, come in an arbitrary unit, which would make any table seem
//! tiny or vast. So those are scaled to a mean of 1.

use std::sync::Arc;

use kernelwood_schema::text::{counted, exact, quoted};
use kernelwood_schema::{ColumnType, Notice, Problem};
use kernelwood_table::sort::order;
use kernelwood_table::{Column, Host, Result};

/// Whole numbers with a larger mean are taken for a survey's weights or for amounts, and not for counts.
const MOST_MEAN_COUNT: f64 = 100.0;

/// A table's column of weights, checked.
pub struct RowWeights {
    /// A row that does not count has no value here.
    pub column: Arc<Column>,
    pub notices: Vec<Notice>,
}

impl RowWeights {
    pub fn new(name: &str, column: &Column, host: &dyn Host) -> Result<Self> {
        let refusal = |what: String, remedy| {
            Problem::new("bad_weights", format!("The weights in {} {what}.", quoted(name)), remedy)
        };
        if !column.kind().is_numeric() && column.kind() != ColumnType::Boolean {
            return Err(refusal(format!("have the type {}", column.kind().name()), "Choose a column of numbers."));
        }
        let (least, most) = column.range(host)?;
        if least < 0.0 {
            return Err(refusal(format!("go down to {}", exact(least)), "Make the negative ones 0, or missing."));
        }
        let (mut rows, mut sum, mut are_whole) = (0, 0.0, true);
        column.visit_present(host, |weight| {
            if weight > 0.0 {
                (rows, sum, are_whole) = (rows + 1, sum + weight / most, are_whole && weight.fract() == 0.0);
            }
        })?;
        if rows == 0 {
            return Err(refusal("are all 0 or missing".to_owned(), "Choose another column."));
        }
        let mean = sum / rows as f64 * most;
        let are_counts = are_whole && mean <= MOST_MEAN_COUNT;
        let scaled = |weight: f64| match weight > 0.0 {
            true if are_counts => weight,
            true => (weight / mean).max(1e-100),
            false => f64::NAN,
        };
        let how = if are_counts { "each counts as that many rows" } else { "it is scaled to a mean of 1" };
        let weighted = Notice::new("weights", format!("Rows are weighted by {}, and {how}.", quoted(name)));
        let weightless = (rows < column.len()).then(|| {
            let rows = counted(column.len() - rows, "row");
            Notice::new("no_weight", format!("Set aside for a weight that is 0 or missing: {rows}."))
        });
        let column = Arc::new(column.mapped(ColumnType::Number, host, scaled)?);
        Ok(Self { column, notices: [weighted].into_iter().chain(weightless).collect() })
    }

    /// Another column of the table, with a missing value in each row that does not count.
    pub fn masked(&self, other: &Arc<Column>, host: &dyn Host) -> Result<Arc<Column>> {
        if self.column.missing() == 0 {
            return Ok(other.clone());
        }
        let own_row = |(row, weight): (usize, f64)| if weight.is_nan() { weight } else { row as f64 };
        let rows = Column::from_values(ColumnType::Integer, self.column.numbers().enumerate().map(own_row));
        Column::try_at_rows(other, &Arc::new(rows), host).map(Arc::new)
    }
}

/// Different values in ascending order, each with the weight of its rows.
#[derive(Default)]
pub struct Distribution(pub Vec<(f64, f64)>);

impl Distribution {
    /// Missing values are left out. `weights` gives one for each value.
    pub fn new(values: &[f64], weights: impl Fn(usize) -> f64, host: &dyn Host) -> Result<Self> {
        let sorted = order(values, host)?.into_iter().map(|(_, place)| place as usize);
        Ok(Self::of_sorted(sorted.map(|place| (values[place], weights(place))).filter(|it| !it.0.is_nan())))
    }

    pub fn of_sorted(weighed: impl Iterator<Item = (f64, f64)>) -> Self {
        let mut runs: Vec<(f64, f64)> = Vec::new();
        for (value, weight) in weighed {
            match runs.last_mut() {
                Some(last) if last.0 == value => last.1 += weight,
                _ => runs.push((value, weight)),
            }
        }
        Self(runs)
    }

    pub fn total(&self) -> f64 {
        self.0.iter().map(|(_, weight)| weight).sum()
    }

    /// The value at this place, from 0, if each were repeated by its weight. It is the last beyond the end, and NaN
    /// if there are none.
    pub fn at(&self, place: f64) -> f64 {
        let mut passed = 0.0;
        let is_there = |(_, weight): &&(f64, f64)| {
            passed += weight;
            passed > place
        };
        self.0.iter().find(is_there).or(self.0.last()).map_or(f64::NAN, |(value, _)| *value)
    }

    /// Where the weight parts exactly between two values, it is midway between them.
    pub fn quantile(&self, share: f64) -> f64 {
        let place = share * self.total();
        self.at(place).midpoint(self.at(place * (1.0 - 1e-12)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixtures::HOST;

    fn weights(values: &[f64]) -> Result<Vec<f64>> {
        let column = Column::from_numbers(ColumnType::Number, values);
        Ok(RowWeights::new("w", &column, &*HOST)?.column.numbers().filter(|it| !it.is_nan()).collect())
    }

    #[test]
    fn counts_stay_and_other_weights_get_a_mean_of_one() {
        assert_eq!(weights(&[1.0, 0.0, 5.0, f64::NAN]).unwrap(), [1.0, 5.0]);
        assert_eq!(weights(&[0.25, 0.75]).unwrap(), [0.5, 1.5]);
        assert_eq!(weights(&[1000.0, 3000.0]).unwrap(), [0.5, 1.5]);
        assert!([&[1.0, -1.0], &[0.0, f64::NAN]].iter().all(|bad| weights(*bad).unwrap_err().code == "bad_weights"));
    }

    #[test]
    fn a_quantile_is_that_of_the_repeated_values() {
        let of = |weights: [f64; 4]| Distribution::new(&[3.0, f64::NAN, 1.0, 2.0], |at| weights[at], &*HOST).unwrap();
        assert_eq!(
            [[1.0; 4], [3.0, 9.0, 2.0, 1.0], [4.0, 9.0, 2.0, 1.0]].map(|it| of(it).quantile(0.5)),
            [2.0, 2.5, 3.0]
        );
    }
}
