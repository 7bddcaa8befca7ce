//! What the defaults must manage on tables that are small, lopsided or wide.

use kernelwood_schema::{Kind, Metric};
use serde_json::json;

use crate::fixtures::{RandomTable, params, uniform};

#[test]
fn boosting_learns_a_slope_from_forty_rows_and_its_chosen_settings_give_the_same_model() {
    let table = RandomTable::of_function(50, 1, |x| 3.0 * x[0]);
    let usual = params(Kind::Boosting, json!({}));
    let model = table.fit(Kind::Boosting, &usual);
    assert!(table.test_score(&*model, Metric::R2) > 0.95);
    let chosen = model.chosen().into_iter().fold(usual, |params, (param, value)| params.with(&param, value));
    assert!(chosen.0.values().all(|value| value != "auto"), "{chosen:?}");
    assert_eq!(table.predict_all(&*table.fit(Kind::Boosting, &chosen)), table.predict_all(&*model));
}

#[test]
fn boosting_stops_early_on_noise() {
    let noise = std::cell::RefCell::new(uniform(5, 600).into_iter());
    let table = RandomTable::of_function(600, 5, |_| noise.borrow_mut().next().unwrap());
    let model = table.fit(Kind::Boosting, &params(Kind::Boosting, json!({})));
    let baseline = table.fit(Kind::Baseline, &params(Kind::Baseline, json!({})));
    let [error, of_baseline] = [&model, &baseline].map(|model| table.test_score(&**model, Metric::Rmse));
    assert!(model.ensemble().unwrap().count < 50 && error < 1.02 * of_baseline, "{error} {of_baseline}");
}

#[test]
fn boosting_beats_the_baseline_with_a_thousand_classes_and_with_two_positives_in_a_thousand() {
    let many = RandomTable::of_function(2500, 1, |x| ((x[0] + 1.0) * 499.9).floor()).labelled(1000);
    let rare = RandomTable::of_function(30_000, 3, |x| f64::from(x[0] > 0.98 && x[1] * x[2] > 0.25)).labelled(2);
    for table in [many, rare] {
        let loss = |kind| table.test_score(&*table.fit(kind, &params(kind, json!({}))), Metric::LogLoss);
        assert!(loss(Kind::Boosting) < 0.9 * loss(Kind::Baseline), "{} {}", loss(Kind::Boosting), loss(Kind::Baseline));
    }
}

#[test]
fn a_forest_looks_past_features_that_give_no_split() {
    let x = uniform(1, 200);
    let mut columns = vec![(vec![1.0; 200], false); 30];
    columns[17].0.clone_from(&x);
    let table = RandomTable { train: (0..160).collect(), ..RandomTable::of(&columns, &x) };
    let r2 = |looks: bool| {
        let stated = json!({"look_further": looks, "features_per_split": 1, "trees": 10});
        table.test_score(&*table.fit(Kind::Forest, &params(Kind::Forest, stated)), Metric::R2)
    };
    assert!(r2(true) > 0.99 && r2(false) < 0.5, "{} {}", r2(true), r2(false));
}

#[test]
fn random_cuts_spread_over_a_feature_where_the_best_cut_is_always_one() {
    let step = RandomTable::of_function(300, 1, |x| f64::from(x[0] > 0.0));
    let three = RandomTable::of_function(300, 1, |x| (2.0 * x[0] + 1.0).floor().clamp(0.0, 2.0)).labelled(3);
    for table in [step, three] {
        let left_rows = |random_cuts: bool| {
            let model =
                table.fit(Kind::Forest, &params(Kind::Forest, json!({"random_cuts": random_cuts, "max_depth": 1})));
            let trees = &model.ensemble().unwrap().trees;
            let mut rows: Vec<usize> = trees.iter().filter_map(|tree| Some(tree.rows(tree.fork(0)?.left))).collect();
            rows.sort_unstable();
            rows[rows.len() * 9 / 10] - rows[rows.len() / 10]
        };
        assert!(left_rows(true) > 160 && left_rows(false) < 100, "{} {}", left_rows(true), left_rows(false));
    }
}

#[test]
fn a_linear_model_gets_a_penalty_only_if_it_needs_one_and_says_so() {
    let noise = std::cell::RefCell::new(uniform(9, 2000).into_iter());
    let noisy = |x: &[f64]| x[0] + noise.borrow_mut().next().unwrap();
    let cases = [
        (RandomTable::of_function(500, 5, noisy), None),
        (RandomTable::of_function(60, 45, noisy), Some("45 coefficients and only 48 rows")),
        (RandomTable::of_function(500, 2, |x| f64::from(x[0] > x[1])).labelled(2), Some("without limit")),
    ];
    for (table, reason) in cases {
        let [usual, plain] =
            [json!({}), json!({"lambda": 0})].map(|it| table.fit(Kind::Linear, &params(Kind::Linear, it)));
        let notices = usual.notices(&table.features);
        let Some(reason) = reason else {
            assert!(notices.is_empty() && table.predict_all(&*usual) == table.predict_all(&*plain));
            continue;
        };
        assert!(notices[0].code == "automatic_penalty" && notices[0].message.contains(reason), "{notices:?}");
        let again = table.fit(Kind::Linear, &params(Kind::Linear, json!({"lambda": usual.chosen()[0].1})));
        assert_eq!(table.predict_all(&*usual), table.predict_all(&*again));
        if table.dataset().outputs() == 1 {
            assert!(table.test_score(&*usual, Metric::Rmse) < 0.6 * table.test_score(&*plain, Metric::Rmse));
        }
    }
}

#[test]
fn a_log_target_predicts_the_mean_in_the_targets_units() {
    let noise = std::cell::RefCell::new(uniform(3, 2000).into_iter());
    let table = RandomTable::of_function(2000, 2, |x| (3.0 * x[0] + 1.5 * noise.borrow_mut().next().unwrap()).exp());
    let [logged, plain] = ["log", "none"].map(|scale| params(Kind::Linear, json!({"target_scale": scale})));
    let model = table.fit(Kind::Linear, &logged);
    assert!(
        table.test_score(&*model, Metric::Rmse) < table.test_score(&*table.fit(Kind::Linear, &plain), Metric::Rmse)
    );
    let mean = table.predict_all(&*model)[..1600].iter().sum::<f64>() / 1600.0;
    assert!((mean / table.dataset().target_mean().unwrap() - 1.0).abs() < 0.05);
    table.assert_survives_saving(Kind::Linear, &logged);
    let median = table.fit(Kind::Linear, &params(Kind::Linear, json!({"target_scale": "log_median"})));
    assert!(table.test_score(&*median, Metric::Mae) < table.test_score(&*model, Metric::Mae));
}

#[test]
fn one_far_feature_or_one_nearly_zero_target_moves_a_log_model_little() {
    let (mut x, noise) = (uniform(1, 500), uniform(2, 500));
    let mut y: Vec<f64> = x.iter().zip(noise).map(|(x, noise)| (2.0 * x + 0.2 * noise).exp()).collect();
    let usual = |x: &[f64], y: &[f64]| {
        let table = RandomTable::of(&[(x.to_vec(), false)], y);
        let outputs =
            table.predict_all(&*table.fit(Kind::Linear, &params(Kind::Linear, json!({"target_scale": "log"}))));
        outputs[1..].iter().sum::<f64>()
    };
    let (clean, own) = (usual(&x, &y), std::mem::replace(&mut y[0], 1e-30));
    assert!((usual(&x, &y) / clean - 1.0).abs() < 0.1);
    (x[0], y[0]) = (4.0, own);
    assert!((usual(&x, &y) / clean - 1.0).abs() < 0.15);
}
