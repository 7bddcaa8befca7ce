use std::sync::Arc;

use kernelwood_learn::fixtures::HOST;
use kernelwood_learn::job::Job;
use kernelwood_learn::split::FoldOfRow;
use kernelwood_schema::{AutoParams, Effort, Kind, Metric};
use serde_json::json;

use super::search::{Found, Search};
use crate::fixtures::{RandomTable, params, uniform};

fn search(table: &RandomTable, metric: Metric, effort: Effort, max_members: Option<usize>) -> Found {
    let job = Job {
        seed: 1,
        follows_spark: false,
        is_shown: false,
        budget: 1 << 30,
        host: &*HOST,
        share: 1.0,
        on_done: &drop,
    };
    let search = Search {
        dataset: table.dataset(),
        folds: &FoldOfRow::default(),
        metric,
        learner: crate::learner,
        keep: &|_, make| make().map(Arc::new),
    };
    search
        .run(
            &AutoParams { target_scale: kernelwood_schema::TargetScale::None, effort, max_members, members: None },
            job,
        )
        .unwrap()
}

/// The members' own best scores are flattered by the choosing, which shows that the test can tell.
#[test]
fn on_pure_noise_the_blends_score_is_no_better_than_the_baselines() {
    let gains = |seed: i64| {
        let noise = std::cell::RefCell::new(uniform(1000 + seed, 200).into_iter());
        let table = RandomTable::of_function(60 + seed as usize, 4, |_| noise.borrow_mut().next().unwrap());
        let (table, metric) =
            if seed % 2 == 0 { (table, Metric::Rmse) } else { (table.with_classes(2), Metric::LogLoss) };
        let found = search(&table, metric, Effort::Quick, None);
        let scores: Vec<f64> = found.members.iter().map(|member| member.cv.as_ref().unwrap().mean.unwrap()).collect();
        [found.cv.mean.unwrap(), scores.iter().copied().fold(f64::MAX, f64::min)].map(|score| 1.0 - score / scores[0])
    };
    let all: Vec<[f64; 2]> = (0..50).map(gains).collect();
    let in_standard_errors = |side: usize| {
        let (mean, sd) =
            kernelwood_learn::evaluate::mean_and_sd(&all.iter().map(|it| Some(it[side])).collect::<Vec<_>>());
        mean.unwrap() / sd.unwrap() * 50_f64.sqrt()
    };
    assert!(in_standard_errors(0) < 1.0 && in_standard_errors(1) > 3.0, "{:?}", [0, 1].map(in_standard_errors));
}

#[test]
fn a_shorter_search_is_the_start_of_a_longer_one_and_the_weights_add_up() {
    let table = RandomTable::of_function(150, 3, |x| (3.0 * x[0]).exp() + x[1].abs());
    let [short, whole] = [Some(2), None].map(|most| search(&table, Metric::Mae, Effort::Normal, most).members);
    assert_eq!(short.len(), 3);
    assert!(short.iter().zip(&whole).all(|(a, b)| (&a.name, &a.params, &a.cv) == (&b.name, &b.params, &b.cv)));
    assert!([&short, &whole].iter().all(|all| (all.iter().map(|it| it.weight).sum::<f64>() - 1.0).abs() < 1e-12));
    let has_weight_of_log =
        whole.iter().any(|member| member.weight > 0.0 && member.params.contains_key("target_scale"));
    assert!(has_weight_of_log && whole[0].weight == 0.0, "{whole:?}");
}

#[test]
fn balanced_accuracy_gets_a_blend_that_finds_the_rare_class() {
    let draws = std::cell::RefCell::new(uniform(7, 600).into_iter());
    let label = |x: &[f64]| f64::from(draws.borrow_mut().next().unwrap() > 1.0 - 0.6 * x[0].max(0.0));
    let table = RandomTable::of_function(600, 2, label).labelled(2);
    let found = search(&table, Metric::BalancedAccuracy, Effort::Quick, None);
    assert!(
        found.cv.mean > Some(0.65) && found.members[1].cv.as_ref().unwrap().mean < Some(0.55),
        "{:?}",
        found.members
    );
}

#[test]
fn one_wild_member_moves_a_blend_little_and_a_majority_may_extrapolate() {
    let x: Vec<f64> = (1..=40).map(f64::from).chain([400.0]).collect();
    let table = RandomTable { train: (0..40).collect(), ..RandomTable::of(&[(x.clone(), false)], &x) };
    let far = |weight: f64, scale: &str| {
        let members = json!([{"kind": "tree", "params": {}, "weight": 1}, {"kind": "linear", "params": {"target_scale": scale}, "weight": weight}]);
        table.predict_all(&*table.fit(Kind::Auto, &params(Kind::Auto, json!({"members": members}))))[40]
    };
    assert!((far(1.0, "none") - 220.0).abs() < 1.0);
    assert!(far(0.25, "log") < 45.0 && far(3.0, "none") > 395.0, "{} {}", far(0.25, "log"), far(3.0, "none"));
}

#[test]
fn stated_members_give_their_weighted_mean() {
    let table = RandomTable::of_function(100, 2, |x| x[0] + x[1].abs());
    let members = json!([{"kind": "tree", "params": {}, "weight": 3}, {"kind": "linear", "params": {"lambda": 0.1}, "weight": 1}]);
    let predict = |kind, stated| table.predict_all(&*table.fit(kind, &params(kind, stated)));
    let (tree, linear) = (predict(Kind::Tree, json!({})), predict(Kind::Linear, json!({"lambda": 0.1})));
    let expected: Vec<f64> = tree.iter().zip(linear).map(|(tree, linear)| 0.75 * tree + 0.25 * linear).collect();
    assert_eq!(predict(Kind::Auto, json!({"members": members})), expected);
}
