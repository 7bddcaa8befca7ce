//! Whether probabilities come true as often as they say.

use kernelwood_schema::{Reliability, likeliest};
use kernelwood_table::Result;
use kernelwood_table::sort::order;

use super::ClassPredictions;

const BINS: usize = 10;
/// A larger list of rows is thinned to about this many.
const MOST_ROWS: usize = 100_000;

impl ClassPredictions<'_> {
    /// The rows in bins of about equal size, by their probability of `class`, or else of their likeliest class. Rows of
    /// one probability stay together, so there may be fewer bins.
    pub fn reliability(&self, class: Option<usize>) -> Result<Vec<Reliability>> {
        let (stride, mut place) = (self.dataset.rows.len().div_ceil(MOST_ROWS), 0_usize);
        let (mut probabilities, mut outcomes) = (Vec::new(), Vec::new());
        self.visit(|actual, all, weight| {
            if place.is_multiple_of(stride) {
                let class = class.unwrap_or_else(|| likeliest(all));
                probabilities.push(all[class]);
                outcomes.push((f64::from(actual == class), weight));
            }
            place += 1;
        })?;
        let (sorted, mut bins, mut start) = (order(&probabilities, self.dataset.host)?, Vec::new(), 0);
        while start < sorted.len() {
            let size = (sorted.len() - start).div_ceil(BINS - bins.len());
            let end = sorted.partition_point(|(key, _)| *key <= sorted[start + size - 1].0);
            let sum = |of: &dyn Fn(usize) -> f64| -> f64 {
                sorted[start..end].iter().map(|(_, at)| outcomes[*at as usize].1 * of(*at as usize)).sum()
            };
            let [predicted, observed] =
                [sum(&|at| probabilities[at]), sum(&|at| outcomes[at].0)].map(|it| it / sum(&|_| 1.0));
            bins.push(Reliability { rows: end - start, predicted, observed });
            start = end;
        }
        Ok(bins)
    }
}
