//! What every kind of model must do, and the classifiers against their definitions.

mod classes;
mod defaults;

use kernelwood_schema::{Kind, Params, Task};
use serde_json::{Value, json};

use crate::fixtures::{RandomTable, on_threads, params};

fn classifiers() -> impl Iterator<Item = Kind> {
    Kind::TRAINABLE.into_iter().filter(|kind| kind.suits(Task::Classification))
}

/// Small models of every kind, with and without components and class weights.
fn for_each_model(check: impl Fn(&RandomTable, Kind, &Params)) {
    for (seed, kind) in (0..).zip(Kind::TRAINABLE) {
        for (classes, pca, weights) in [
            (None, None, "none"),
            (None, Some(2), "none"),
            (Some(2), None, "none"),
            (Some(2), Some(3), "balanced"),
            (Some(4), None, "balanced"),
        ] {
            if !kind.suits(if classes.is_some() { Task::Classification } else { Task::Regression }) {
                continue;
            }
            let mut table = RandomTable::new(seed + classes.unwrap_or(0) as i64, 120, 6);
            if kind == Kind::Kernel {
                table.features.retain(|feature| feature.level_count().is_none());
            }
            let table = if let Some(classes) = classes { table.with_classes(classes) } else { table };
            let stated = json!({"trees": 4, "min_leaf_rows": 3, "degree": 2, "lambda": 0.01, "epochs": 5, "layers": [6], "max_members": 3, "pca": pca, "class_weight": weights});
            check(&table, kind, &params(kind, stated));
        }
    }
}

#[test]
fn every_model_survives_saving_and_no_altered_copy_panics() {
    for_each_model(RandomTable::assert_survives_saving);
}

#[test]
fn every_model_gives_the_same_bits_on_any_threads_and_for_a_row_alone() {
    for_each_model(|table, kind, params| {
        let [one, three] = [1, 3].map(|threads| on_threads(threads, || table.predict_all(&*table.fit(kind, params))));
        assert_eq!(one, three, "{kind:?} {params:?}");
        let alone =
            table.fit(kind, params).predict(&table.features, &[7], &kernelwood_table::MemoryHost::new([])).unwrap();
        assert_eq!(alone, one[7 * alone.len()..][..alone.len()], "{kind:?} {params:?}");
        for shares in one.chunks(table.dataset().outputs()).filter(|_| table.target.task() == Task::Classification) {
            assert!(shares.iter().all(|share| *share >= 0.0) && (shares.iter().sum::<f64>() - 1.0).abs() < 1e-12);
        }
    });
}

#[test]
fn a_class_that_the_rows_lack_is_never_predicted() {
    let x: Vec<f64> = (0..60).map(f64::from).collect();
    for (classes, present) in [(2, [0.0, 0.0]), (2, [1.0, 1.0]), (3, [0.0, 2.0]), (3, [1.0, 1.0])] {
        let target: Vec<f64> = x.iter().map(|x| present[usize::from(*x >= 30.0)]).collect();
        let table = RandomTable::of(&[(x.clone(), false)], &target).labelled(classes);
        for kind in classifiers() {
            let outputs = table.predict_all(&*table.fit(kind, &params(kind, json!({}))));
            let ends = [&outputs[..classes], &outputs[59 * classes..]];
            assert_eq!(ends.map(|end| kernelwood_schema::likeliest(end) as f64), present, "{kind:?}: {ends:?}");
            let absent = (0..classes).filter(|class| !present.contains(&(*class as f64)));
            assert!(absent.map(|class| ends[0][class]).all(|share| share < 1e-12), "{kind:?}: {ends:?}");
        }
    }
}

#[test]
fn extreme_and_empty_features_give_no_panic() {
    let huge: Vec<f64> = (0..40).map(|row| [1e308, -1e308, 1e-300, 0.0][row % 4]).collect();
    let target: Vec<f64> = (0..40).map(|row| f64::from(row % 3)).collect();
    for columns in [vec![(huge, false)], vec![(vec![f64::NAN; 40], false)], vec![(vec![2.0; 40], false); 2]] {
        for (kind, pca) in classifiers().flat_map(|kind| [(kind, Value::Null), (kind, json!(5))]) {
            let table = RandomTable::of(&columns, &target).labelled(3);
            let outputs = table.predict_all(&*table.fit(kind, &params(kind, json!({"trees": 2, "pca": pca}))));
            assert!(outputs.iter().all(|share| (0.0..=1.0).contains(share)), "{kind:?} {pca}: {outputs:?}");
        }
    }
}

#[test]
fn a_grid_of_classifiers_gives_the_models_of_separate_fits() {
    let table = RandomTable::new(7, 300, 5).with_classes(3);
    let grids = [
        (
            Kind::Forest,
            json!({"trees": [5, 2], "max_depth": [2, 6], "class_weight": ["none", "balanced"], "pca": [null, 2]}),
        ),
        (Kind::Boosting, json!({"trees": [3, 40], "patience": [null, 2], "learning_rate": [0.6]})),
        (
            Kind::Linear,
            json!({"lambda": [0.3], "class_weight": ["none", "balanced"], "pca": [1, 2], "scale": ["none", "minmax"]}),
        ),
    ];
    for (kind, grid) in grids {
        table.assert_grid_is_separate_fits(kind, &grid);
    }
}

#[test]
fn an_equation_of_all_components_is_the_plain_one() {
    let mut table = RandomTable::new(3, 200, 8);
    table.features.retain(|feature| feature.level_count().is_none());
    let fit = |stated| table.fit(Kind::Linear, &params(Kind::Linear, stated));
    let (plain, reduced) = (fit(json!({})), fit(json!({"pca": 100, "scale": "standard"})));
    assert_close(&table.predict_all(&*plain), &table.predict_all(&*reduced), 1e-8);
    let numbers = |model: &dyn super::Model| {
        let equation = model.equations(&table.features).remove(0);
        equation.coefficients.into_iter().map(|term| term.1).chain([equation.intercept]).collect::<Vec<_>>()
    };
    assert_close(&numbers(&*plain), &numbers(&*reduced), 1e-8);
    assert!(reduced.notices(&table.features)[0].message.contains("which is all that the features have"));
}

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64], within: f64) {
    assert_eq!(found.len(), expected.len());
    let worst = found.iter().zip(expected).find(|(a, b)| (*a - *b).abs() > within || a.is_nan() != b.is_nan());
    assert_eq!(worst, None);
}
