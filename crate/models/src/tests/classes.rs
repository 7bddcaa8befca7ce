use std::sync::Arc;

use kernelwood_learn::dataset::Target;
use kernelwood_schema::{ClassWeight, ColumnType, Kind};
use kernelwood_table::random::{Purpose, Seed};
use kernelwood_table::{Column, MemoryHost};
use kernelwood_trees::Ensemble;
use serde_json::json;

use super::assert_close;
use crate::fixtures::{RandomTable, SEED, params};
use crate::model::Model;

fn label(table: &RandomTable, row: u32) -> usize {
    table.target.column().number(row as usize) as usize
}

fn weights(table: &RandomTable, how: &str) -> Vec<f64> {
    let class_weight = if how == "balanced" { ClassWeight::Balanced } else { ClassWeight::None };
    table.dataset().weight_of_each_class(class_weight).unwrap()
}

/// Numbers with no missing values, and classes that overlap.
fn smooth_table(rows: usize, width: usize, classes: usize) -> RandomTable {
    let mut draws = Seed::new(rows as i64, Purpose::Points).draws();
    let columns: Vec<_> = (0..width)
        .map(|at| ((0..rows).map(|_| draws.below(200) as f64 / (1.0 + at as f64)).collect::<Vec<_>>(), false))
        .collect();
    let target: Vec<f64> =
        (0..rows).map(|row| columns[0].0[row] - columns[1].0[row] + draws.below(250) as f64).collect();
    RandomTable::of(&columns, &target).with_classes(classes)
}

#[test]
fn a_stump_lowers_the_gini_impurity_as_far_as_any_cut_can() {
    for seed in 0..60 {
        let (classes, how) = (2 + seed % 4, ["none", "balanced"][seed / 4 % 2]);
        let table = RandomTable::new(seed as i64, 90, 3).with_classes(classes);
        let weights = weights(&table, how);
        let totals = |rows: &[u32]| {
            let of_class =
                |class| rows.iter().filter(|row| label(&table, **row) == class).count() as f64 * weights[class];
            (0..classes).map(of_class).collect::<Vec<_>>()
        };
        let impurity = |rows: &[u32]| {
            let whole: f64 = totals(rows).iter().sum();
            totals(rows).iter().map(|part| if *part > 0.0 { part * (1.0 - part / whole) } else { 0.0 }).sum::<f64>()
        };
        let commonest = kernelwood_schema::likeliest(&totals(&table.train));
        let mut least = impurity(&table.train);
        for (index, feature) in table.features.iter().enumerate() {
            let value = |row: &u32| table.value(index, *row);
            // A category is cut in the order of its levels' shares of the commonest class.
            let rank = |row: &u32| {
                let alike =
                    totals(&table.train.iter().copied().filter(|other| value(other) == value(row)).collect::<Vec<_>>());
                let share =
                    if classes == 2 && how == "none" { alike[1] } else { alike[commonest] } / alike.iter().sum::<f64>();
                (if feature.level_count().is_some() { share } else { 0.0 }, value(row))
            };
            let ranks: Vec<_> = table.all.iter().map(rank).collect();
            for (cut, missing_left) in
                table.train.iter().flat_map(|row| [(ranks[*row as usize], false), (ranks[*row as usize], true)])
            {
                let goes_left =
                    |row: &&u32| if value(row).is_nan() { missing_left } else { ranks[**row as usize] <= cut };
                let (left, right): (Vec<u32>, Vec<u32>) = table.train.iter().partition(goes_left);
                least = least.min(impurity(&left) + impurity(&right));
            }
        }
        let outputs = table
            .predict_all(&*table.fit(Kind::Tree, &params(Kind::Tree, json!({"max_depth": 1, "class_weight": how}))));
        let miss =
            |row: &u32| weights[label(&table, *row)] * (1.0 - outputs[*row as usize * classes + label(&table, *row)]);
        assert_close(&[table.train.iter().map(miss).sum()], &[least], 1e-9);
    }
}

#[test]
fn a_forest_of_two_classes_is_the_same_with_a_third_that_has_no_rows() {
    let two = smooth_table(900, 5, 2);
    let stated = params(Kind::Forest, json!({"trees": 5, "max_depth": 4, "min_leaf_rows": 4}));
    let expected: Vec<f64> =
        two.predict_all(&*two.fit(Kind::Forest, &stated)).chunks(2).flat_map(|it| [it[0], it[1], 0.0]).collect();
    let three = two.labelled(3);
    assert_close(&three.predict_all(&*three.fit(Kind::Forest, &stated)), &expected, 1e-12);
}

#[test]
fn out_of_bag_a_row_is_left_to_the_trees_that_did_not_draw_it() {
    for table in [
        RandomTable::new(2, 2600, 4),
        RandomTable::new(2, 200, 4).with_classes(2),
        RandomTable::new(2, 200, 4).with_classes(3),
    ] {
        let (model, width) =
            (table.fit(Kind::Forest, &params(Kind::Forest, json!({"trees": 4}))), table.dataset().outputs());
        let (forest, rows) = (model.ensemble().unwrap(), table.train.len());
        let (mut sums, mut voters) = (vec![0.0; rows * width], vec![0.0; rows]);
        for (index, tree) in forest.trees.iter().enumerate() {
            let mut draws = Seed::new(SEED, Purpose::TreeRows).child(index).draws();
            let drawn: std::collections::HashSet<usize> = (0..rows).map(|_| draws.below(rows)).collect();
            let alone = Ensemble { trees: [tree.clone()].into(), count: 1, ..forest.clone() };
            let leaf_values = alone.predict(&table.features, &table.train, &MemoryHost::new([])).unwrap();
            for place in (0..rows).filter(|place| !drawn.contains(place)) {
                voters[place] += 1.0;
                (place * width..(place + 1) * width).for_each(|at| sums[at] += leaf_values[at]);
            }
        }
        let expected: Vec<f64> = sums.iter().enumerate().map(|(at, sum)| sum / voters[at / width]).collect();
        assert_close(
            &model.out_of_bag(table.dataset(), &MemoryHost::new([])).unwrap().unwrap().outputs,
            &expected,
            1e-9,
        );
    }
}

#[test]
fn patience_keeps_the_best_rounds_of_a_longer_run() {
    for table in [smooth_table(600, 3, 2), smooth_table(600, 3, 3), RandomTable::new(1, 600, 3)] {
        let fit = |trees| {
            table.fit(
                Kind::Boosting,
                &params(Kind::Boosting, json!({"trees": trees, "patience": 7, "learning_rate": 0.4})),
            )
        };
        let model = fit(500);
        let ensemble = model.ensemble().unwrap();
        let kept = ensemble.count / ensemble.trees_per_round();
        let said = model.notices(&table.features).pop().unwrap().message;
        assert!(kept < 100 && said.starts_with(&format!("Of {} rounds tried, the first {kept} ", kept + 7)), "{said}");
        assert_eq!(table.predict_all(&*model), table.predict_all(&*fit(kept)));
    }
}

/// At the optimum the loss's slope in each standardised coefficient balances its penalty.
#[test]
fn logistic_regression_meets_the_conditions_of_its_optimum() {
    let settings = [
        (3, 2, 0.0, 0.0),
        (3, 4, 0.0, 0.0),
        (4, 3, 0.05, 0.0),
        (6, 2, 0.02, 1.0),
        (6, 3, 0.03, 0.5),
        (210, 2, 0.1, 0.0),
    ];
    for ((width, classes, lambda, l1_ratio), how) in settings.into_iter().zip(["none", "balanced"].into_iter().cycle())
    {
        let table = smooth_table(400, width, classes);
        let model = table.fit(
            Kind::Linear,
            &params(Kind::Linear, json!({"lambda": lambda, "l1_ratio": l1_ratio, "class_weight": how})),
        );
        let (outputs, weights, equations) =
            (table.predict_all(&*model), weights(&table, how), model.equations(&table.features));
        assert!(model.notices(&table.features).is_empty());
        let mean = |of: &dyn Fn(u32) -> f64| table.all.iter().map(|row| of(*row)).sum::<f64>() / 400.0;
        for (equation, class) in equations.iter().zip(classes - equations.len()..) {
            let miss = |row: u32| {
                weights[label(&table, row)]
                    * (f64::from(label(&table, row) == class) - outputs[row as usize * classes + class])
            };
            assert!(mean(&miss).abs() < 1e-6);
            for (feature, (_, slope)) in equation.coefficients.iter().enumerate() {
                let centre = mean(&|row| table.value(feature, row));
                let sd = mean(&|row| (table.value(feature, row) - centre).powi(2)).sqrt();
                let pull = mean(&|row| miss(row) * (table.value(feature, row) - centre) / sd)
                    - lambda * (1.0 - l1_ratio) * slope * sd;
                let excess = if *slope == 0.0 {
                    pull.abs() - lambda * l1_ratio
                } else {
                    (pull - (lambda * l1_ratio).copysign(*slope)).abs()
                };
                assert!(excess < 1e-6, "{excess} with {width} features, {classes} classes and λ {lambda}");
            }
        }
    }
}

#[test]
fn separable_classes_are_predicted_rightly_with_a_notice() {
    let x: Vec<f64> = (0..50).map(f64::from).collect();
    let target: Vec<f64> = x.iter().map(|x| f64::from(*x > 20.0)).collect();
    let table = RandomTable::of(&[(x, false)], &target).labelled(2);
    let model = table.fit(Kind::Linear, &params(Kind::Linear, json!({"lambda": 0})));
    assert_eq!(model.notices(&table.features)[0].code, "separable_classes");
    assert_close(&table.predict_all(&*model).into_iter().skip(1).step_by(2).collect::<Vec<_>>(), &target, 1e-6);
}

#[test]
fn a_kernels_share_of_a_class_is_its_weighted_mean_of_0_and_1() {
    for (combine, width) in [("product", 30.0), ("sum", 5.0), ("product", 0.01), ("sum", 0.001)] {
        let mut table = smooth_table(200, 2, 3);
        table.train.truncate(150);
        let terms = ["x0", "x1"].map(|column| json!({"kind": "number", "column": column, "width": width}));
        let stated = params(Kind::Kernel, json!({"combine": combine, "terms": terms}));
        let shares = table.predict_all(&*table.fit(Kind::Kernel, &stated));
        let is_last = Column::from_values(
            ColumnType::Integer,
            table.target.column().numbers().map(|class| f64::from(class == 2.0)),
        );
        let table = RandomTable { target: Target::Numbers(Arc::new(is_last)), ..table };
        let of_last: Vec<f64> = shares.into_iter().skip(2).step_by(3).collect();
        assert_close(&of_last, &table.predict_all(&*table.fit(Kind::Kernel, &stated)), 1e-9);
    }
}

#[test]
fn neighbours_are_those_that_sorting_finds() {
    let mut draws = Seed::new(4, Purpose::Points).draws();
    let [x, y, target] = [(); 3].map(|()| (0..300).map(|_| draws.below(1 << 30) as f64).collect::<Vec<_>>());
    let table = RandomTable::of(&[(x.clone(), false), (y.clone(), false)], &target);
    for k in [1, 2, 3, 4, 5, 8, 31, 64, 1000] {
        let mean = |row: usize| {
            let mut order: Vec<usize> = (0..300).collect();
            order.sort_by(|a, b| {
                (x[*a] - x[row]).hypot(y[*a] - y[row]).total_cmp(&(x[*b] - x[row]).hypot(y[*b] - y[row]))
            });
            order.iter().take(k).map(|near| target[*near]).sum::<f64>() / k.min(300) as f64
        };
        let found = table.predict_all(&*table.fit(Kind::Knn, &params(Kind::Knn, json!({"k": k, "scale": "none"}))));
        assert_close(&found, &(0..300).map(mean).collect::<Vec<_>>(), 1e-3);
    }
}
