//! Splits and folds that go by a column, from the recipe to the report.

use kernelwood_schema::{Plan, Request, Response, SplitDetail};
use kernelwood_table::Result;
use kernelwood_table::random::{Purpose, Seed};
use serde_json::{Value, json};

use super::{Bench, csv, recipe};

/// Twelve sites, each with a level of its own, over 25 days. `y` also rises by the day.
fn visits(spoil: impl Fn(usize) -> bool) -> String {
    let mut draws = Seed::new(3, Purpose::Points).draws();
    csv("site,day,part,x,y", 300, |row| {
        let (site, day, x) = (row % 12, row * 7 % 25, draws.below(100));
        let (x, y) =
            if spoil(day) { (9000 + row, row * row) } else { (x, site * site % 11 * 30 + 4 * day + x * x / 50) };
        format!("s{site},2024-03-{:02},{},{x},{y}", day + 1, row % 4)
    })
}

fn plan(bench: &Bench, additions: Value) -> Result<Plan> {
    match bench.workbench.answer(&Request::Plan { recipe: recipe(additions) }, bench)? {
        Response::Plan(plan) => Ok(plan),
        other => panic!("{other:?}"),
    }
}

fn by(kind: &str, column: &str) -> Value {
    json!({"kind": kind, "column": column})
}

#[test]
fn a_column_that_only_marks_rows_is_no_default_feature() {
    let bench = Bench::new(&visits(|_| false));
    let split = json!({"kind": "column", "column": "part", "test_values": [3]});
    let marked = plan(&bench, json!({"split": split, "folds": by("group", "site")})).unwrap();
    assert_eq!(marked.features, ["day", "x"]);
    assert_eq!((marked.rows.train, marked.rows.test, marked.folds.len()), (225, 75, 5));
    let notices: Vec<_> = marked.notices.iter().map(|notice| notice.message.split(" by it").next().unwrap()).collect();
    assert_eq!(notices, ["\"part\" is left out: the split goes", "\"site\" is left out: the folds go"]);

    let stated = plan(&bench, json!({"split": split, "features": ["part"]})).unwrap();
    assert_eq!((stated.features, stated.notices), (vec!["part".to_owned()], Vec::new()));
    let timed = plan(&bench, json!({"split": by("time", "day"), "folds": by("time", "day")})).unwrap();
    assert_eq!((timed.features.len(), timed.split), (4, Some(SplitDetail::From("2024-03-21".to_owned()))));
    assert!(plan(&bench, json!({"folds": by("time", "dya")})).unwrap_err().remedy.starts_with("Did you mean \"day\"?"));
}

#[test]
fn a_fold_of_a_column_scores_as_a_split_by_its_value_does() {
    let bench = Bench::new(&visits(|_| false));
    let models =
        json!([{"kind": "linear", "params": {"degree": 2, "scale": "minmax", "lambda": 0.5}}, {"kind": "tree"}]);
    let run = |split: Value, folds: Value| {
        bench.run(&recipe(json!({"split": split, "folds": folds, "models": models}))).unwrap()
    };
    let folded = run(json!({"kind": "none"}), by("column", "part"));
    assert_eq!(folded.fold_count(), 4);
    for part in 0..4 {
        let split = run(json!({"kind": "column", "column": "part", "test_values": [part]}), json!({"kind": "none"}));
        for (folded, split) in folded.models.iter().zip(&split.models) {
            assert_eq!(
                folded.cv.as_ref().unwrap().folds[part],
                split.test.as_ref().unwrap().errors().unwrap().rmse,
                "{}",
                split.name
            );
        }
    }
}

#[test]
fn group_folds_show_what_random_folds_hide() {
    let bench = Bench::new(&visits(|_| false));
    let error = |folds: Value| {
        let recipe = recipe(json!({"folds": folds, "features": ["site", "day", "x"], "models": [{"kind": "linear"}]}));
        bench.run(&recipe).unwrap().models[1].cv.as_ref().unwrap().mean.unwrap()
    };
    assert!(error(by("group", "site")) > 4.0 * error(json!({})));
}

#[test]
fn later_rows_change_no_earlier_fold() {
    let grid = json!({"scale": ["minmax", "standard"]});
    let models =
        json!([{"kind": "linear", "params": {"degree": 3, "lambda": 0.1}, "grid": grid}, {"kind": "boosting"}]);
    let recipe = recipe(json!({"split": by("time", "day"), "folds": by("time", "day"), "models": models}));
    let run = |from_day: usize| Bench::new(&visits(|day| day >= from_day)).run(&recipe).unwrap().models;
    let (clean, spoilt_test, spoilt_fold) = (run(25), run(20), run(18));
    for (clean, spoilt) in clean.iter().zip(&spoilt_test) {
        assert_eq!((&clean.cv, &clean.grid, &clean.train), (&spoilt.cv, &spoilt.grid, &spoilt.train));
        assert_eq!(clean.coefficients, spoilt.coefficients);
        assert_ne!(clean.test, spoilt.test);
    }
    let [clean, spoilt] = [clean, spoilt_fold].map(|mut models| models.remove(2).cv.unwrap().folds);
    assert!(clean[..4] == spoilt[..4] && clean[4] != spoilt[4]);
}

#[test]
fn threads_change_no_digest() {
    for (kind, column) in [("group", "site"), ("time", "day")] {
        let models =
            json!([{"kind": "linear", "grid": {"degree": [1, 2]}}, {"kind": "forest", "params": {"trees": 5}}]);
        let recipe = recipe(json!({"split": by(kind, column), "folds": by(kind, column), "models": models}));
        let digest = |threads: usize| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| Bench::new(&visits(|_| false)).run(&recipe).unwrap().digest)
        };
        assert_eq!(digest(1), digest(4));
    }
}

#[test]
fn too_many_terms_are_refused_by_the_plan() {
    let header = (0..30).map(|column| format!("x{column},")).collect::<String>() + "y";
    let line = |row: usize| (1..=31).map(|column| (row * column % 37).to_string()).collect::<Vec<_>>().join(",");
    let (bench, models) =
        (Bench::new(&csv(&header, 30, line)), json!([{"kind": "linear", "grid": {"degree": [1, 3]}}]));
    let problem = plan(&bench, json!({"models": models})).unwrap_err();
    assert!(problem.message.starts_with("In \"linear\": Degree 3 on 30 numeric features"), "{problem}");
    assert_eq!(plan(&bench, json!({"models": models, "categorical": ["x4"]})).unwrap().features.len(), 30);
}

#[test]
fn a_seal_follows_the_test_rows_through_the_steps() {
    let bench = Bench::new(&visits(|_| false));
    let seal = |steps: Value| {
        let split = json!({"kind": "column", "column": "part", "test_values": [3]});
        match bench.workbench.answer(&Request::Seal { recipe: recipe(json!({"steps": steps, "split": split})) }, &bench)
        {
            Ok(Response::Seal(seal)) => seal,
            other => panic!("{other:?}"),
        }
    };
    let (set, filter) = (seal(json!([])), |sql: &str| json!({"op": "filter", "sql": sql}));
    let derive = |name: &str, sql: &str| json!({"op": "derive", "name": name, "sql": sql});
    // Assignments that have been handed out hold these.
    assert_eq!((set.rows, &set.places[..8], &set.targets[..8]), (75, "cbe849ab", "3b4dd610"));

    let of_training = [filter("part > 0"), derive("z", "x * x"), filter("part = 3 OR x < 50")];
    assert_eq!(seal(json!(of_training)), set);
    assert_eq!(seal(json!([derive("y", "CASE WHEN part = 3 THEN y ELSE 0 * y + x END")])), set);
    assert!(seal(json!([filter("y < 400")])).rows < set.rows);
    let (scaled, moved) = (seal(json!([derive("y", "y / 2")])), seal(json!([derive("part", "(part + 1) % 4")])));
    assert!(scaled.places == set.places && scaled.targets != set.targets);
    assert!(moved.rows == set.rows && moved.places != set.places);
    let sql = format!("SELECT * FROM {}", recipe(json!({})).main_source().name);
    assert_ne!(seal(json!([{"op": "sql", "sql": sql}])).places, set.places);
}

#[test]
fn a_seal_knows_classes_by_name_and_with_no_test_the_folds() {
    let bench = Bench::new(&visits(|_| false));
    let seal = |keys: Value| match bench.workbench.answer(&Request::Seal { recipe: recipe(keys) }, &bench) {
        Ok(Response::Seal(seal)) => seal,
        other => panic!("{other:?}"),
    };
    let of_sites = |sql: &str| {
        let split = json!({"kind": "column", "column": "part", "test_values": [3]});
        seal(json!({"target": "site", "split": split, "steps": [{"op": "filter", "sql": sql}]}))
    };
    assert_eq!(of_sites("site <> 's0'"), of_sites("1"));
    let folded = |sql: &str| {
        let steps = json!([{"op": "derive", "name": "part", "sql": sql}]);
        seal(json!({"split": {"kind": "none"}, "folds": by("column", "part"), "steps": steps}))
    };
    let (set, easy) = (folded("part"), folded("CASE WHEN x < 50 THEN part END"));
    assert!(set.places == easy.places && set.targets == easy.targets && set.folds != easy.folds);
}
