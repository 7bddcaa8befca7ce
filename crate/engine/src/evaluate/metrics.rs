//! How good some predictions are.

use kernelwood_schema::{Band, Metrics};

use crate::prepare::{Sample, numbers};
use crate::table::Column;

fn finite(value: f64) -> Option<f64> {
    value.is_finite().then_some(value)
}

/// `None` if there are no rows.
pub fn metrics(target: &Column, rows: &[u32], predictions: &[f64]) -> Option<Metrics> {
    if rows.is_empty() {
        return None;
    }
    let pairs = || numbers(target, rows).zip(predictions);
    let mean = Sample { features: &[], target, rows }.target_mean();
    let (mut squared, mut absolute, mut variation) = (0.0, 0.0, 0.0);
    pairs().for_each(|(actual, predicted)| {
        squared += (actual - predicted) * (actual - predicted);
        absolute += (actual - predicted).abs();
        variation += (actual - mean) * (actual - mean);
    });
    let count = rows.len() as f64;
    let rmse = (squared / count).sqrt();
    let mut bands = [0_usize; 3];
    pairs().for_each(|(actual, predicted)| bands[Band::of(actual - predicted, rmse) as usize] += 1);
    let share = |rows: usize| finite(rmse).map(|_| rows as f64 / count);
    Some(Metrics {
        rmse: finite(rmse),
        mae: finite(absolute / count),
        r2: finite(1.0 - squared / variation),
        within_1_rmse: share(bands[0]),
        within_2_rmse: share(bands[0] + bands[1]),
    })
}

/// The plain mean, and the deviation that divides by n − 1. Neither exists if a score is absent.
pub fn mean_and_sd(scores: &[Option<f64>]) -> (Option<f64>, Option<f64>) {
    let scores = || scores.iter().map(|score| score.unwrap_or(f64::NAN));
    let count = scores().len() as f64;
    let mean = scores().sum::<f64>() / count;
    let variance = scores().map(|score| (score - mean) * (score - mean)).sum::<f64>() / (count - 1.0);
    (finite(mean), finite(variance.sqrt()))
}

#[cfg(test)]
mod tests {
    use kernelwood_schema::ColumnType;

    use super::*;

    #[test]
    fn metrics_match_a_worked_example() {
        let target = Column::from_numbers(ColumnType::Number, &[1.0, 2.0, 99.0, 3.0, 6.0]);
        let found = metrics(&target, &[0, 1, 3, 4], &[1.0, 2.0, 3.0, 2.0]).unwrap();
        // An error of exactly 2 RMSE is within 2.
        let expected = [2.0, 1.0, 1.0 - 16.0 / 14.0, 0.75, 1.0].map(Some);
        assert_eq!([found.rmse, found.mae, found.r2, found.within_1_rmse, found.within_2_rmse], expected);
    }

    #[test]
    fn r2_of_equal_targets_has_no_value() {
        let target = Column::from_numbers(ColumnType::Number, &[0.1, 0.1, 0.1]);
        assert_eq!(metrics(&target, &[0, 1, 2], &[0.2; 3]).unwrap().r2, None);
    }

    #[test]
    fn the_deviation_divides_by_one_less() {
        assert_eq!(mean_and_sd(&[Some(1.0), Some(3.0), Some(5.0)]), (Some(3.0), Some(2.0)));
        assert_eq!(mean_and_sd(&[Some(1.0), None]), (None, None));
    }
}
