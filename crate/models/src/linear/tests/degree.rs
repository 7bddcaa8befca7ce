//! Powers, products and their scaling.

use kernelwood_schema::{Kind, ModelSpec};
use kernelwood_table::random::{Purpose, Seed};
use serde_json::{Value, json};

use super::{mean, naive_columns, sd};
use crate::fixtures::{RandomTable, on_threads, params};
use crate::linear::design::check_degree;
use crate::model::{Equation, Model};

const SCALES: [&str; 3] = ["none", "minmax", "standard"];

fn fit(table: &RandomTable, stated: Value) -> std::sync::Arc<dyn Model> {
    table.fit(Kind::Linear, &params(Kind::Linear, stated))
}

fn numbers(columns: &[Vec<f64>], target: &[f64]) -> RandomTable {
    RandomTable::of(&columns.iter().map(|column| (column.clone(), false)).collect::<Vec<_>>(), target)
}

/// The naive twin of `degree` and `scale`: a table of the training rows with every term written out.
fn written_out(table: &RandomTable, degree: usize, scale: &str) -> RandomTable {
    let (mut columns, mut scaled, mut distinct) = (Vec::new(), Vec::new(), Vec::new());
    for (index, feature) in table.features.iter().enumerate() {
        let values: Vec<f64> = table.train.iter().map(|row| table.value(index, *row)).collect();
        if feature.level_count().is_none() {
            let filled = naive_columns(&numbers(std::slice::from_ref(&values), &values)).remove(0);
            let mut sorted = filled.clone();
            sorted.sort_by(f64::total_cmp);
            sorted.dedup();
            let (from, by) = match scale {
                "minmax" => (sorted[0], sorted[sorted.len() - 1] - sorted[0]),
                "standard" => (mean(&filled), sd(&filled)),
                _ => (0.0, 1.0),
            };
            scaled.push(filled.iter().map(|value| (value - from) / by).collect::<Vec<f64>>());
            distinct.push(sorted.len());
        }
        columns.push((values, feature.level_count().is_some()));
    }
    let n = scaled.len();
    let pairs: Vec<Vec<usize>> = (0..n).flat_map(|a| (a..n).map(move |b| vec![a, b])).collect();
    let triples = pairs.iter().flat_map(|pair| (pair[1]..n).map(|c| vec![pair[0], pair[1], c]));
    for term in pairs.iter().cloned().chain(triples).filter(|term| term.len() <= degree) {
        if term.iter().all(|number| term.iter().filter(|other| *other == number).count() < distinct[*number]) {
            let product = |row: usize| term.iter().map(|number| scaled[*number][row]).product();
            columns.push(((0..table.train.len()).map(product).collect(), false));
        }
    }
    RandomTable::of(&columns, &table.dataset().targets().unwrap())
}

#[test]
fn a_degree_agrees_with_its_terms_written_out() {
    for seed in 0..24 {
        let table = RandomTable::new(seed, 400, 1 + seed as usize % 4);
        let (degree, scale) = (2 + seed as usize / 12, SCALES[seed as usize % 3]);
        let twin = written_out(&table, degree, scale);
        for (lambda, l1_ratio) in [(0.0, 0.0), (0.7, 0.0), (0.05, 0.5), (0.1, 1.0)] {
            let model = fit(&table, json!({"lambda": lambda, "l1_ratio": l1_ratio, "degree": degree, "scale": scale}));
            assert_eq!(model.notices(&table.features), [], "seed {seed}, λ {lambda}");
            let expected = twin.predict_all(&*fit(&twin, json!({"lambda": lambda, "l1_ratio": l1_ratio})));
            let found = table.predict_all(&*model);
            for (row, expected) in table.train.iter().zip(expected) {
                assert!((found[*row as usize] - expected).abs() < 1e-5, "seed {seed}, λ {lambda}, α {l1_ratio}");
            }
        }
    }
}

/// Three numbers away from 0, the last as far as air pressure is, and a curved target.
fn curved() -> (Vec<Vec<f64>>, Vec<f64>) {
    let mut draws = Seed::new(5, Purpose::Points).draws();
    let mut column = |from: f64| (0..500).map(|_| from + draws.below(3000) as f64 / 100.0).collect::<Vec<f64>>();
    let (a, b, c, noise) = (column(2.0), column(-40.0), column(1000.0), column(0.0));
    let target = (0..500).map(|row| a[row] * a[row] / 9.0 + a[row] * b[row] / 5.0 + c[row] + noise[row]).collect();
    (vec![a, b, c], target)
}

fn evaluate(equation: &Equation, columns: &[Vec<f64>], row: usize) -> f64 {
    let factor = |text: &str| {
        let (name, power) = text.split_once('^').unwrap_or((text, "1"));
        columns[name[1..].parse::<usize>().unwrap()][row].powi(power.parse().unwrap())
    };
    let terms = equation.coefficients.iter().map(|(name, slope)| slope * name.split('*').map(factor).product::<f64>());
    equation.intercept + terms.sum::<f64>()
}

#[test]
fn the_equation_gives_the_predictions_from_the_columns_as_they_are() {
    let (columns, target) = curved();
    let table = numbers(&columns, &target);
    for (scale, degree) in SCALES.into_iter().flat_map(|scale| [(scale, 2), (scale, 3)]) {
        for (lambda, l1_ratio) in [(0.0, 0.0), (0.3, 0.0), (0.001, 1.0)] {
            let model = fit(&table, json!({"lambda": lambda, "l1_ratio": l1_ratio, "degree": degree, "scale": scale}));
            assert_eq!(model.notices(&table.features), [], "{scale}, degree {degree}");
            let equation = model.equations(&table.features).remove(0);
            for (row, predicted) in table.predict_all(&*model).into_iter().enumerate() {
                assert!((evaluate(&equation, &columns, row) - predicted).abs() < 1e-6, "{scale}, {degree}, {lambda}");
            }
        }
    }
    let lasso = fit(&table, json!({"lambda": 1, "l1_ratio": 1, "degree": 3})).equations(&table.features).remove(0);
    assert!(lasso.coefficients.iter().filter(|term| term.1 == 0.0).count() > 10);
}

#[test]
fn terms_are_named_and_flags_constants_and_categories_get_no_powers() {
    let column = |of: fn(u32) -> u32| (0..60).map(|row| f64::from(of(row))).collect::<Vec<_>>();
    let columns = [
        (column(|row| row), false),
        (column(|row| row % 2), true),
        (column(|row| row / 7 % 2), false),
        (column(|_| 4), false),
    ];
    let mut table = RandomTable::of(&columns, &column(|row| 5 + 3 * row * row + 2 * row * (row / 7 % 2)));
    table.features[2].name = "a/b".to_owned();
    let equation = fit(&table, json!({"degree": 3})).equations(&table.features).remove(0);
    let (names, slopes): (Vec<String>, Vec<f64>) = equation.coefficients.into_iter().unzip();
    assert_eq!(names, ["x0", "x1=0", "x1=1", "a/b", "x3", "x0^2", "x0*(a/b)", "x0^3", "x0^2*(a/b)"]);
    let expected = [0.0, 0.0, 0.0, 0.0, 0.0, 3.0, 2.0, 0.0, 0.0];
    assert!(slopes.iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 1e-7), "{slopes:?}");
    assert!((equation.intercept - 5.0).abs() < 1e-7);
}

#[test]
fn flags_that_exclude_each_other_have_no_product_under_a_penalty() {
    let flag = |set: u32| (0..70).map(|row| f64::from(row % 3 == set)).collect::<Vec<_>>();
    let table = numbers(&[flag(0), flag(1)], &(0..70).map(|row| f64::from(row % 3)).collect::<Vec<_>>());
    let equation = fit(&table, json!({"degree": 2, "lambda": 0.1})).equations(&table.features).remove(0);
    assert_eq!(equation.coefficients[2], ("x0*x1".to_owned(), 0.0));
}

#[test]
fn a_cubic_of_timestamps_or_of_huge_or_tiny_numbers_is_fitted_exactly() {
    let target: Vec<f64> = (-25..25).map(|step| f64::from(step).powi(3) / 100.0 + f64::from(step).powi(2)).collect();
    for (offset, unit) in [(1.7e9, 1.0), (0.0, 1e200), (0.0, 1e-200)] {
        let table = numbers(&[(0..50).map(|row| offset + f64::from(row) * unit).collect()], &target);
        let found = table.predict_all(&*fit(&table, json!({"degree": 3})));
        assert!(found.iter().zip(&target).all(|(found, actual)| (found - actual).abs() < 1e-9), "{offset}, {unit}");
        let penalised = table.predict_all(&*fit(&table, json!({"degree": 3, "lambda": 0.1})));
        assert!(penalised.iter().all(|value| value.abs() < 1000.0));
    }
}

#[test]
fn scale_changes_a_model_only_with_both_a_degree_and_a_penalty() {
    let table = RandomTable::new(8, 300, 5);
    let is_changed = |kind: Kind, stated: Value| {
        let [none, minmax, standard] = SCALES.map(|scale| {
            let mut stated = stated.clone();
            stated["scale"] = scale.into();
            table.predict_all(&*table.fit(kind, &params(kind, stated)))
        });
        (none != minmax, minmax != standard)
    };
    assert_eq!(is_changed(Kind::Linear, json!({"degree": 2, "lambda": 1})), (true, true));
    assert_eq!(is_changed(Kind::Linear, json!({"degree": 2})), (false, false));
    assert_eq!(is_changed(Kind::Linear, json!({"lambda": 1})), (false, false));
    assert_eq!(is_changed(Kind::Tree, json!({})), (false, false));
}

#[test]
fn each_point_of_a_grid_is_the_model_that_it_would_be_alone() {
    let table = RandomTable::new(8, 40_000, 5);
    let grid = json!({"scale": SCALES, "lambda": [0, 0.1], "degree": [3, 1, 2], "l1_ratio": [0, 0.5]});
    let spec = ModelSpec { grid: grid.as_object().unwrap().clone(), ..ModelSpec::new(Kind::Linear) };
    let points: Vec<_> = spec.grid_params();
    let together = on_threads(3, || table.fit_grid(Kind::Linear, &points));
    for (point, model) in points.iter().zip(together) {
        let alone = on_threads(1, || table.predict_all(&*table.fit(Kind::Linear, point)));
        assert!(table.predict_all(&*model) == alone, "{point:?}");
    }
}

#[test]
fn nothing_is_learnt_from_rows_that_are_held_out() {
    let (mut columns, target) = curved();
    columns[0].iter_mut().step_by(7).for_each(|value| *value = f64::NAN);
    columns.push((0..500).map(|row| f64::from(row % 2)).collect());
    let mut spoilt = (columns.clone(), target.clone());
    for column in spoilt.0.iter_mut().chain([&mut spoilt.1]) {
        column[400..].iter_mut().zip(1..).for_each(|(value, step)| *value = -1e6 * f64::from(step));
    }
    for scale in SCALES {
        let learnt = |columns: &[Vec<f64>], target: &[f64]| {
            let table = RandomTable { train: (0..400).collect(), ..numbers(columns, target) };
            let model = fit(&table, json!({"degree": 3, "lambda": 0.1, "scale": scale}));
            let Equation { intercept, coefficients } = model.equations(&table.features).remove(0);
            (intercept, coefficients, table.predict_all(&*model)[..400].to_vec())
        };
        assert!(learnt(&columns, &target) == learnt(&spoilt.0, &spoilt.1), "{scale}");
    }
}

#[test]
fn too_many_terms_are_refused_with_the_count_that_fits() {
    assert!(check_degree(98, 2).is_ok() && check_degree(29, 3).is_ok());
    assert!(check_degree(99, 2).unwrap_err().remedy.contains("at most 98 numeric features"));
    assert!(check_degree(5_000_000, 3).unwrap_err().remedy.contains("at most 29 numeric features"));
}
