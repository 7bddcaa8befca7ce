use kernelwood_schema::Kind;
use kernelwood_table::random::{Purpose, Seed};
use serde_json::{Value, json};

use super::naive::Naive;
use crate::fixtures::{RandomTable, on_threads, params, plain_params};

/// To the last bit, on the training rows and on others.
fn assert_agrees_with_twin(table: &RandomTable, kind: Kind, stated: &Value, threads: &[usize]) {
    let params = plain_params(kind, stated.clone());
    let expected = Naive::predictions(table, kind, &params);
    for threads in threads {
        let found = on_threads(*threads, || table.predict_all(&*table.fit(kind, &params)));
        let differing = found.iter().zip(&expected).position(|(found, expected)| found != expected);
        assert_eq!(differing, None, "{kind:?} {stated} on {} rows and {threads} threads", table.all.len());
    }
}

fn for_random_tables(check: impl Fn(&RandomTable, &mut dyn FnMut(Value) -> Value)) {
    for seed in 0..40 {
        let mut draws = Seed::new(seed, Purpose::Split).draws();
        let rows = [3, 12, 70, 400, 900][draws.below(5)];
        let table = RandomTable::new(seed, rows, 1 + draws.below(7));
        check(&table, &mut |choices| choices[draws.below(choices.as_array().unwrap().len())].clone());
    }
}

#[test]
fn a_tree_agrees_with_its_naive_twin() {
    for_random_tables(|table, pick| {
        let stated = json!({
            "max_depth": pick(json!([0, 1, 4, 9, null])),
            "min_leaf_rows": pick(json!([1, 1, 3, 40])),
            "max_bins": pick(json!([2, 7, 32, 255])),
        });
        assert_agrees_with_twin(table, Kind::Tree, &stated, &[2]);
    });
}

#[test]
fn a_forest_agrees_with_its_naive_twin() {
    for_random_tables(|table, pick| {
        let stated = json!({
            "trees": 3,
            "max_depth": pick(json!([2, 6, 16])),
            "min_leaf_rows": pick(json!([1, 5])),
            "max_bins": pick(json!([5, 32, 255])),
            "subsample": pick(json!([1, 0.6])),
            "features_per_split": pick(json!(["auto", "auto", "all", 1, 99])),
        });
        assert_agrees_with_twin(table, Kind::Forest, &stated, &[2]);
    });
}

#[test]
fn boosting_agrees_with_its_naive_twin() {
    for_random_tables(|table, pick| {
        let stated = json!({
            "trees": 4,
            "learning_rate": pick(json!([0.1, 0.7])),
            "max_leaves": pick(json!([2, 9, 31])),
            "max_depth": pick(json!([3, 6, null])),
            "min_leaf_rows": pick(json!([1, 20])),
            "max_bins": pick(json!([16, 64])),
            "lambda": pick(json!([0, 0, 2.5])),
            "subsample": pick(json!([1, 1, 0.5])),
            "spark_style": pick(json!([false, true])),
        });
        assert_agrees_with_twin(table, Kind::Boosting, &stated, &[2]);
    });
}

#[test]
fn threads_that_share_rows_agree_with_the_naive_twin() {
    let table = RandomTable::new(5, 70_000, 5);
    for subsample in [1.0, 0.9] {
        let stated = json!({"trees": 2, "max_leaves": 4, "max_bins": 6, "subsample": subsample});
        assert_agrees_with_twin(&table, Kind::Boosting, &stated, &[1, 2, 3]);
    }
}

#[test]
fn a_forests_sparse_nodes_agree_with_the_naive_twin() {
    let table = RandomTable::new(8, 12_000, 11);
    assert_agrees_with_twin(&table, Kind::Forest, &json!({"trees": 2, "max_depth": 7, "max_bins": 8}), &[2]);
}

#[test]
fn threads_that_share_features_agree_with_the_naive_twin() {
    let table = RandomTable::new(6, 700, 150);
    assert_agrees_with_twin(&table, Kind::Boosting, &json!({"trees": 2, "max_leaves": 6, "max_bins": 8}), &[1, 3]);
    let forest = json!({"trees": 2, "max_depth": 3, "max_bins": 8, "features_per_split": 100});
    assert_agrees_with_twin(&table, Kind::Forest, &forest, &[1, 3]);
}

#[test]
fn a_grid_gives_the_models_of_separate_fits() {
    let table = RandomTable::new(7, 1500, 6);
    let grids = [
        (
            Kind::Forest,
            json!({"trees": [5, 2], "max_depth": [2, null, 6], "max_bins": [16, 255], "subsample": [1, 0.5]}),
        ),
        (
            Kind::Boosting,
            json!({"trees": [3, 8], "max_depth": [2, 4], "max_bins": [16, 64], "spark_style": [false, true]}),
        ),
        (Kind::Tree, json!({"max_depth": [0, 3, 7], "min_leaf_rows": [1, 30]})),
        (Kind::Linear, json!({"lambda": [0, 0.3], "l1_ratio": [0, 0.5]})),
    ];
    for (kind, grid) in grids {
        table.assert_grid_is_separate_fits(kind, &grid);
    }
}

#[test]
fn a_category_is_split_into_the_best_of_all_sets() {
    for seed in 0..30 {
        let mut draws = Seed::new(seed, Purpose::Split).draws();
        let levels: Vec<f64> = (0..60).map(|_| draws.below(7) as f64).collect();
        let target: Vec<f64> = (0..60).map(|_| draws.below(1000) as f64).collect();
        let error_of_set = |set: u32| {
            let side = |wanted: u32| {
                let side = levels.iter().zip(&target).filter(|(level, _)| set >> (**level as u32) & 1 == wanted);
                let side: Vec<f64> = side.map(|(_, target)| *target).collect();
                let mean = side.iter().sum::<f64>() / side.len() as f64;
                side.iter().map(|target| (target - mean).powi(2)).sum::<f64>()
            };
            side(0) + side(1)
        };
        let least = (0..128).map(error_of_set).fold(f64::MAX, f64::min);
        let table = RandomTable::of(&[(levels.clone(), true)], &target);
        let predictions = table.predict_all(&*table.fit(Kind::Tree, &params(Kind::Tree, json!({"max_depth": 1}))));
        let error: f64 = predictions.iter().zip(&target).map(|(predicted, actual)| (actual - predicted).powi(2)).sum();
        assert!((error - least).abs() < 1e-6, "{error} against {least}");
    }
}

#[test]
fn a_pure_node_is_not_split_and_a_missing_value_alone_can_split() {
    let x: Vec<f64> = (0..300).map(f64::from).collect();
    let flag: Vec<f64> = (0..300).map(|row| if row % 3 == 0 { f64::NAN } else { 1.0 }).collect();
    let target: Vec<f64> = flag.iter().map(|flag| if flag.is_nan() { 0.1 } else { 0.7 }).collect();
    let table = RandomTable::of(&[(x, false), (flag, false)], &target);
    let model = table.fit(Kind::Tree, &params(Kind::Tree, json!({"max_depth": null})));
    assert_eq!(model.ensemble().unwrap().trees[0].node_count(), 3);
    assert!(table.predict_all(&*model).iter().zip(&target).all(|(found, actual)| (found - actual).abs() < 1e-12));
}

#[test]
fn rare_levels_are_pooled_with_a_notice() {
    let levels: Vec<f64> = (0..1000).map(|row| f64::from(row % 300)).collect();
    let table = RandomTable::of(&[(levels.clone(), true)], &levels);
    let notices = table.fit(Kind::Tree, &params(Kind::Tree, json!({}))).notices(&table.features);
    assert_eq!(notices[0].message, "\"x0\" has 300 levels; the rarest 46 count as one.");
}
