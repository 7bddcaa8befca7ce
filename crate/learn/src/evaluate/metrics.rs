//! How good some predictions are.

use kernelwood_schema::{Band, Errors, Metric, Metrics, Task};
use kernelwood_table::Result;

use super::classes::ClassPredictions;
use super::summary::finite;
use crate::dataset::Dataset;

/// `None` if there are no rows.
pub fn metrics(dataset: Dataset, outputs: &[f64]) -> Result<Option<Metrics>> {
    Ok(match dataset.target.task() {
        _ if dataset.rows.is_empty() => None,
        Task::Regression => Some(Metrics::Regression(errors(dataset, outputs)?)),
        Task::Classification => {
            Some(Metrics::Classification(ClassPredictions { dataset, probabilities: outputs }.scores()?))
        }
    })
}

/// One of the [`metrics`], without the work of the others.
pub fn score(dataset: Dataset, outputs: &[f64], metric: Metric) -> Result<Option<f64>> {
    match dataset.target.task() {
        Task::Regression => Ok(metrics(dataset, outputs)?.and_then(|metrics| metrics.get(metric))),
        Task::Classification => ClassPredictions { dataset, probabilities: outputs }.score(metric),
    }
}

fn errors(dataset: Dataset, predictions: &[f64]) -> Result<Errors> {
    let (mean, count) = (dataset.target_mean()?, dataset.total_weight());
    let (mut squared, mut absolute, mut variation) = (0.0, 0.0, 0.0);
    dataset.visit_weighted(|first, targets, weights| {
        for ((actual, predicted), weight) in targets.iter().zip(&predictions[first..]).zip(weights) {
            let (error, distance) = (actual - predicted, actual - mean);
            squared += weight * error * error;
            absolute += weight * error.abs();
            variation += weight * distance * distance;
        }
    })?;
    let (rmse, mut bands) = ((squared / count).sqrt(), [0.0; 3]);
    dataset.visit_weighted(|first, targets, weights| {
        let errors = targets.iter().zip(&predictions[first..]).map(|(actual, predicted)| actual - predicted);
        errors.zip(weights).for_each(|(error, weight)| bands[Band::of(error, rmse) as usize] += weight);
    })?;
    let share = |rows: f64| finite(rmse).map(|_| rows / count);
    Ok(Errors {
        rmse: finite(rmse),
        mae: finite(absolute / count),
        r2: finite(1.0 - squared / variation),
        within_1_rmse: share(bands[0]),
        within_2_rmse: share(bands[0] + bands[1]),
    })
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use kernelwood_schema::ColumnType;
    use kernelwood_table::Column;

    use super::*;
    use crate::dataset::Target;

    fn dataset<'a>(target: &'a Target, rows: &'a [u32]) -> Dataset<'a> {
        target.dataset(&[], rows, &*crate::fixtures::HOST)
    }

    #[test]
    fn metrics_match_a_worked_example() {
        let target = Target::Numbers(Arc::new(Column::from_numbers(ColumnType::Number, &[1.0, 2.0, 99.0, 3.0, 6.0])));
        let found = errors(dataset(&target, &[0, 1, 3, 4]), &[1.0, 2.0, 3.0, 2.0]).unwrap();
        // An error of exactly 2 RMSE is within 2.
        let expected = [2.0, 1.0, 1.0 - 16.0 / 14.0, 0.75, 1.0].map(Some);
        assert_eq!([found.rmse, found.mae, found.r2, found.within_1_rmse, found.within_2_rmse], expected);
    }

    #[test]
    fn r2_of_equal_targets_has_no_value() {
        let target = Target::Numbers(Arc::new(Column::from_numbers(ColumnType::Number, &[0.1, 0.1, 0.1])));
        assert_eq!(errors(dataset(&target, &[0, 1, 2]), &[0.2; 3]).unwrap().r2, None);
    }
}
