mod degree;

use kernelwood_learn::algebra::least_norm;
use kernelwood_schema::Kind;
use kernelwood_table::MemoryHost;
use kernelwood_table::random::{Purpose, Seed};
use serde_json::json;

use crate::fixtures::{RandomTable, on_threads, params};

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn sd(values: &[f64]) -> f64 {
    let centre = mean(values);
    mean(&values.iter().map(|value| (value - centre).powi(2)).collect::<Vec<_>>()).sqrt()
}

/// The training rows' design, written out in full, in the order of the model's equation.
fn naive_columns(table: &RandomTable) -> Vec<Vec<f64>> {
    let mut columns = Vec::new();
    for (index, feature) in table.features.iter().enumerate() {
        let values: Vec<f64> = table.train.iter().map(|row| table.value(index, *row)).collect();
        let mut sorted = values.clone();
        sorted.sort_by(f64::total_cmp);
        if feature.level_count().is_some() {
            sorted.dedup_by_key(|level| level.to_bits());
            let is_level =
                |level: &f64| values.iter().map(|value| f64::from(value.to_bits() == level.to_bits())).collect();
            columns.extend(sorted.iter().map(is_level));
        } else {
            sorted.retain(|value| !value.is_nan());
            let median = (sorted[(sorted.len() - 1) / 2] + sorted[sorted.len() / 2]) / 2.0;
            columns.push(values.iter().map(|value| if value.is_nan() { median } else { *value }).collect());
        }
    }
    columns
}

/// The naive twin: plain proximal gradient descent on the rows. From 0, it ends at the least norm.
fn naive_slopes(columns: &[Vec<f64>], target: &[f64], lambda: f64, l1_ratio: f64) -> Vec<f64> {
    let standardise = |column: &Vec<f64>| {
        let (mean, sd) = (mean(column), sd(column));
        column.iter().map(|value| if sd > 1e-12 { (value - mean) / sd } else { 0.0 }).collect::<Vec<f64>>()
    };
    let standard: Vec<Vec<f64>> = columns.iter().map(standardise).collect();
    let (ridge, target_mean) = (lambda * (1.0 - l1_ratio) / sd(target), mean(target));
    let rate = 1.0 / (6.0 + ridge);
    let mut b = vec![0.0; columns.len()];
    for _ in 0..2500 {
        let mut residuals: Vec<f64> = target.iter().map(|target| target - target_mean).collect();
        for (column, b) in standard.iter().zip(&b) {
            residuals.iter_mut().zip(column).for_each(|(residual, value)| *residual -= b * value);
        }
        for (column, b) in standard.iter().zip(&mut b) {
            let pull = column.iter().zip(&residuals).map(|(x, r)| x * r).sum::<f64>() / target.len() as f64;
            let moved = *b + rate * (pull - ridge * *b);
            *b = moved.signum() * (moved.abs() - rate * lambda * l1_ratio).max(0.0);
        }
    }
    b.iter().zip(columns).map(|(b, column)| if *b == 0.0 { 0.0 } else { b / sd(column) }).collect()
}

#[test]
fn the_solver_agrees_with_its_naive_twin() {
    for seed in 0..10 {
        let table = RandomTable::new(seed, 400, 1 + seed as usize % 5);
        let (columns, target) = (naive_columns(&table), table.dataset().targets().unwrap());
        for (lambda, l1_ratio) in [(0.0, 0.0), (0.7, 0.0), (0.4, 0.5), (0.2, 1.0), (1e6, 1.0)] {
            let model = table.fit(Kind::Linear, &params(Kind::Linear, json!({"lambda": lambda, "l1_ratio": l1_ratio})));
            assert_eq!(model.notices(&table.features), []);
            let slopes = naive_slopes(&columns, &target, lambda, l1_ratio);
            let found = table.predict_all(&*model);
            let means: Vec<f64> = columns.iter().map(|column| mean(column)).collect();
            for (place, row) in table.train.iter().enumerate() {
                let terms = (0..columns.len()).map(|at| slopes[at] * (columns[at][place] - means[at]));
                let expected = mean(&target) + terms.sum::<f64>();
                assert!((found[*row as usize] - expected).abs() < 1e-6, "seed {seed}, λ {lambda}, α {l1_ratio}");
            }
            // With collinear columns the pure lasso's predictions are unique, but not its coefficients.
            if l1_ratio < 1.0 {
                let found = model.equations(&table.features).remove(0).coefficients;
                assert_eq!(found.len(), slopes.len());
                for ((name, found), expected) in found.iter().zip(&slopes) {
                    assert!((found - expected).abs() < 1e-6, "{name} of seed {seed}: {found} against {expected}");
                }
            }
        }
    }
}

#[test]
fn threads_change_no_bit() {
    let table = RandomTable::new(3, 90_000, 8);
    let predict = || table.predict_all(&*table.fit(Kind::Linear, &params(Kind::Linear, json!({"lambda": 0.01}))));
    assert!(on_threads(1, predict) == on_threads(3, predict));
}

#[test]
fn more_columns_than_rows_get_the_least_norm_solution() {
    // With A = XᵀX and b = A Xᵀw, the shortest solution is Xᵀw, since it lies in the span of the rows.
    let mut draws = Seed::new(1, Purpose::Split).draws();
    let x: Vec<Vec<f64>> =
        (0..20).map(|_| (0..300).map(|_| draws.below(200) as f64 / 400.0 - 0.25).collect()).collect();
    let a = |i: usize, j: usize| x.iter().map(|row| row[i] * row[j]).sum::<f64>();
    let expected: Vec<f64> =
        (0..300).map(|at| x.iter().zip(1..).map(|(row, w)| row[at] * f64::from(w)).sum()).collect();
    let b: Vec<f64> = (0..300).map(|i| (0..300).map(|j| a(i, j) * expected[j]).sum()).collect();
    let found = least_norm(&a, &b, &MemoryHost::new([])).unwrap();
    assert!(found.iter().zip(&expected).all(|(found, expected)| (found - expected).abs() < 1e-8));
}

#[test]
fn an_unseen_level_gets_the_levels_mean_effect() {
    let levels = vec![0.0, 0.0, 0.0, 1.0, 2.0, f64::NAN];
    let table = RandomTable::of(&[(levels, true)], &[1.0, 1.0, 1.0, 5.0, 0.0, 0.0]);
    let table = RandomTable { train: vec![0, 1, 2, 3], ..table };
    let found = table.predict_all(&*table.fit(Kind::Linear, &params(Kind::Linear, json!({"lambda": 0}))));
    assert!(found.iter().zip([1.0, 1.0, 1.0, 5.0, 3.0, 3.0]).all(|(found, expected)| (found - expected).abs() < 1e-12));
}

#[test]
fn huge_tiny_and_offset_columns_keep_their_slopes() {
    for (offset, unit) in [(0.0, 1e200), (0.0, 1e-200), (1.7e9, 1.0)] {
        let x: Vec<f64> = (0..50).map(|row| offset + f64::from(row) * unit).collect();
        let table = RandomTable::of(&[(x, false)], &(0..50).map(|row| 2.0 * f64::from(row)).collect::<Vec<_>>());
        let model = table.fit(Kind::Linear, &params(Kind::Linear, json!({"lambda": 0})));
        let slope = model.equations(&table.features).remove(0).coefficients[0].1;
        assert!((slope * unit - 2.0).abs() < 1e-12, "{slope}");
    }
}

fn largest_error(columns: &[Vec<f64>], target: &[f64]) -> f64 {
    let table = RandomTable::of(&columns.iter().map(|column| (column.clone(), false)).collect::<Vec<_>>(), target);
    let found = table.predict_all(&*table.fit(Kind::Linear, &params(Kind::Linear, json!({"lambda": 0}))));
    found.iter().zip(target).map(|(found, actual)| (found - actual).abs()).fold(0.0, f64::max)
}

#[test]
fn nearly_collinear_columns_keep_what_tells_them_apart() {
    let mut draws = Seed::new(1, Purpose::Split).draws();
    let starts: Vec<f64> = (0..2000).map(|_| 1.6e9 + draws.below(95_000_000) as f64).collect();
    let seconds: Vec<f64> = (0..2000).map(|_| 10.0 + draws.below(190) as f64).collect();
    let ends = starts.iter().zip(&seconds).map(|(start, seconds)| start + seconds).collect();
    assert!(largest_error(&[starts, ends], &seconds) < 0.1);

    let power = |power: i32| (2000..=2020).map(|year| f64::from(year).powi(power)).collect::<Vec<_>>();
    let cubic: Vec<f64> = (-10..=10).map(|year| f64::from(year).powi(3) / 100.0).collect();
    assert!(largest_error(&[power(1), power(2), power(3)], &cubic) < 0.01);

    let small: Vec<f64> = (0..50).map(|row| f64::from(row % 5)).collect();
    let tenths: Vec<f64> = small.iter().map(|x| 0.3 * x).collect();
    assert!(largest_error(&[small.iter().map(|x| x + 1e15).collect()], &tenths) < 1e-12);
}

#[test]
fn a_sum_of_other_columns_shares_their_weight_on_many_rows() {
    let mut draws = Seed::new(2, Purpose::Split).draws();
    let [a, b] = [0; 2].map(|_| (0..300_000).map(|_| 1000.0 + draws.below(9999) as f64 / 100.0).collect::<Vec<_>>());
    let sum: Vec<f64> = a.iter().zip(&b).map(|(a, b)| a + b).collect();
    let table = RandomTable::of(&[(a, false), (b, false), (sum.clone(), false)], &sum);
    let model = table.fit(Kind::Linear, &params(Kind::Linear, json!({"lambda": 0})));
    // The sum has twice the variance, so the least norm gives all three the same slope.
    assert!(
        model.equations(&table.features).remove(0).coefficients.iter().all(|(_, slope)| (slope - 0.5).abs() < 0.01)
    );
}
