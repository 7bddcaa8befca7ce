use kernelwood_schema::{Change, Check, Concern, Finding, Recipe, Report};
use serde_json::{Value, json};

use crate::workbench::desk::Desk;
use crate::workbench::simulated::{Dice, table};

mod alarms;
mod intervals;

fn found(report: &Report, concern: Concern) -> &Check {
    let check = report.checks.iter().find(|check| check.code == concern).unwrap();
    let notices = report.notices.iter().filter(|notice| notice.code == concern.code()).count();
    assert_eq!(notices, usize::from(check.finding == Finding::Fired));
    check
}

#[track_caller]
fn quiet(desk: &Desk, keys: Value, concern: Concern) -> String {
    let report = desk.run(&desk.recipe(keys));
    let check = found(&report, concern);
    assert_eq!(check.finding, Finding::Passed, "{}", check.evidence);
    check.evidence.clone()
}

/// Gives the check, and the recipe and report after its remedy.
#[track_caller]
fn fires(desk: &Desk, keys: Value, concern: Concern) -> (Check, Recipe, Report) {
    let mut recipe = desk.recipe(keys);
    let report = desk.run(&recipe);
    let check = found(&report, concern).clone();
    assert_eq!(check.finding, Finding::Fired, "{}", check.evidence);
    check.remedy.as_ref().unwrap().change.apply(&mut recipe, &report.features);
    recipe.validate().unwrap();
    let after = desk.run(&recipe);
    (check, recipe, after)
}

/// The same, where the remedy must silence it.
#[track_caller]
fn is_mended(desk: &Desk, keys: Value, concern: Concern) -> (Check, Recipe, Report) {
    let (check, recipe, after) = fires(desk, keys, concern);
    assert_eq!(found(&after, concern).finding, Finding::Passed, "{}", found(&after, concern).evidence);
    (check, recipe, after)
}

fn only(kind: &str) -> Value {
    let params = if kind == "forest" { json!({"trees": 20}) } else { json!({}) };
    json!({"models": [{"kind": kind, "params": params}]})
}

/// `y` follows `a` and `b`, with noise. `more` is given it, and makes the column `c`.
fn plain(rows: usize, more: impl Fn(f64, &mut Dice) -> String) -> Desk {
    table("a,b,c,y", rows, 1, |_, dice| {
        let [a, b, noise] = dice.normals();
        let y = 20.0 + 3.0 * a - 2.0 * b + noise;
        format!("{a},{b},{},{y}", more(y, dice))
    })
}

fn honest(rows: usize) -> Desk {
    plain(rows, |_, dice| dice.normal().to_string())
}

#[test]
fn a_model_of_noise_is_no_better_than_the_baseline() {
    let noise = table("a,y", 400, 1, |_, dice| format!("{},{}", dice.normal(), dice.normal()));
    let (check, ..) = fires(&noise, only("forest"), Concern::NoBetterThanBaseline);
    assert_eq!(check.remedy.unwrap().change, Change::Explore);
    let bent =
        table("a,y", 400, 1, |row, dice| format!("{},{}", row % 21, (row % 21).abs_diff(10) as f64 + dice.normal()));
    is_mended(&bent, only("linear"), Concern::NoBetterThanBaseline);
    quiet(&honest(400), only("linear"), Concern::NoBetterThanBaseline);
    quiet(
        &honest(400),
        json!({"split": {"kind": "none"}, "models": [{"kind": "linear"}]}),
        Concern::NoBetterThanBaseline,
    );
}

#[test]
fn a_model_that_learns_noise_overfits_and_its_remedy_helps() {
    let weak = table("a,b,y", 1500, 2, |_, dice| {
        let [a, b, noise] = dice.normals();
        format!("{a},{b},{}", a + 2.0 * noise)
    });
    let models = [
        json!({"kind": "tree", "params": {"max_depth": 30}}),
        json!({"kind": "knn", "params": {"k": 1}}),
        json!({"kind": "forest", "params": {"trees": 10, "max_depth": 30}}),
        json!({"kind": "boosting", "params": {"trees": 100, "max_leaves": 31, "learning_rate": 0.5, "min_leaf_rows": 2}}),
    ];
    for (model, folds) in models.iter().flat_map(|model| [(model, "random"), (model, "none")]) {
        let keys = json!({"models": [model], "folds": {"kind": folds}});
        let error = |report: &Report| report.models[1].test.as_ref().unwrap().errors().unwrap().rmse.unwrap();
        let before = error(&weak.run(&weak.recipe(keys.clone())));
        assert!(error(&fires(&weak, keys, Concern::Overfitting).2) < 0.97 * before, "{model}");
    }
    quiet(&weak, only("linear"), Concern::Overfitting);
    let unsplit = weak.run(&weak.recipe(json!({"models": [models[3]], "split": {"kind": "none"}})));
    assert_eq!(found(&unsplit, Concern::Overfitting).finding, Finding::Skipped);
    let chequered = table("a,b,y", 500, 2, |_, dice| {
        let [a, b] = [dice.uniform(), dice.uniform()];
        format!("{a},{b},{}", (12.0 * a).sin() * (12.0 * b).sin())
    });
    let (.., after) = is_mended(&chequered, json!({"models": [models[1]]}), Concern::Overfitting);
    assert!(found(&after, Concern::Overfitting).evidence.contains("The folds preferred it"));
    assert!(quiet(&honest(1500), only("forest"), Concern::Overfitting).contains("usual"));
}

#[test]
fn a_function_of_the_target_is_a_leak() {
    type Leak<'a> = &'a dyn Fn(f64, &mut Dice) -> String;
    let leaks: [Leak; 7] = [
        &|y, _| y.to_string(),
        &|y, _| format!("{:.2}", y.ln()),
        &|y, _| (1.0 / y).to_string(),
        &|y, dice| (y.exp() * (1.0 + 0.1 * dice.normal())).to_string(),
        &|y, _| ((y / 4.0).floor()).to_string(),
        &|y, _| if y > 22.0 { "dear" } else { "cheap" }.to_owned(),
        &|y, dice| if dice.below(5) == 0 { String::new() } else { y.sqrt().to_string() },
    ];
    for (leak, rows) in leaks.iter().flat_map(|leak| [(leak, 120), (leak, 5000)]) {
        let (check, recipe, _) = is_mended(&plain(rows, leak), only("linear"), Concern::Leakage);
        assert!(check.evidence.starts_with("\"c\""), "{}", check.evidence);
        assert_eq!(recipe.features.unwrap(), ["a", "b"]);
    }
    quiet(&honest(300), only("linear"), Concern::Leakage);
}

#[test]
fn a_class_is_given_away_by_a_word_a_gap_or_an_amount() {
    let leaks: [&dyn Fn(bool, f64) -> String; 3] = [
        &|is, _| if is { "left" } else { "stayed" }.to_owned(),
        &|is, noise| if is { noise.to_string() } else { String::new() },
        &|is, noise| (noise.abs() * if is { 1.0 } else { -1.0 }).to_string(),
    ];
    for leak in leaks {
        let desk = table("a,c,y", 300, 3, |_, dice| {
            let [a, noise, other] = dice.normals();
            format!("{a},{},{}", leak(a + noise > 0.5, other), a + noise > 0.5)
        });
        is_mended(&desk, only("tree"), Concern::Leakage);
    }
}

#[test]
fn two_late_columns_get_no_tick_and_make_no_repeats_of_like_rows() {
    let desk = table("a,b,late,later,y", 900, 3, |row, dice| {
        let (a, b, is) = (dice.below(40), dice.below(3), dice.below(2) == 1);
        format!("{a},{},{},{},{is}", a * 3 + b, is != row.is_multiple_of(50), is != row.is_multiple_of(61))
    });
    let report = desk.run(&desk.recipe(only("tree")));
    let leakage = found(&report, Concern::Leakage);
    assert!(leakage.finding == Finding::Skipped && leakage.evidence.contains("\"later\""), "{leakage:?}");
    quiet(&desk, only("tree"), Concern::SameRows);
}

#[test]
fn a_leak_is_found_for_a_very_rare_class_and_under_a_groups_name() {
    let fraud = table("a,refund,y", 20_000, 3, |row, dice| {
        format!("{},{},{}", dice.normal(), u8::from(row % 500 == 0), ["fraud", "ok"][usize::from(row % 500 > 0)])
    });
    is_mended(&fraud, only("tree"), Concern::Leakage);
    let banded = table("a,group,y", 600, 3, |_, dice| {
        let [a, noise] = dice.normals();
        format!("{a},g{},{}", (a + noise).floor(), a + noise)
    });
    is_mended(&banded, only("forest"), Concern::Leakage);
}

#[test]
fn a_leak_also_leaves_a_models_own_features_and_terms() {
    let term = |column: &str| json!({"kind": "number", "column": column, "width": 1});
    let models = json!([
        {"kind": "tree", "features": ["c"]},
        {"kind": "kernel", "params": {"terms": [term("c"), term("a")]}, "grid": {"terms.1.width": [1, 2]}},
        {"kind": "kernel", "name": "alone", "params": {"terms": [term("c")]}},
    ]);
    let (.., after) = is_mended(&plain(200, |y, _| y.to_string()), json!({"models": models}), Concern::Leakage);
    let features: Vec<String> = after.models[1..].iter().map(|model| model.features.concat()).collect();
    assert_eq!(features, ["ab", "a", "ab"]);
}

#[test]
fn strong_honest_features_and_sorted_files_are_no_leaks() {
    let strong = table("a,flag,y", 600, 4, |row, dice| {
        let [a, noise] = dice.normals();
        format!("{a},{},{}", row % 2, 30.0 * (row % 2) as f64 + a + 0.2 * noise)
    });
    quiet(&strong, only("linear"), Concern::Leakage);
    let sorted = table("few,y", 600, 4, |row, dice| format!("{},{}", dice.below(2), ["no", "yes"][row / 300]));
    quiet(&sorted, only("linear"), Concern::Leakage);
}

#[test]
#[ignore = "needs ../shared"]
fn the_power_plants_strong_feature_is_no_leak() {
    let plant = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/data/ccpp/CCPP.csv");
    let text = std::fs::read_to_string(plant).unwrap();
    let (plant, keys) = (Desk::of(&text), json!({"target": "PE", "models": [{"kind": "linear"}]}));
    assert!(quiet(&plant, keys.clone(), Concern::Leakage).contains("\"AT\""));
    quiet(&plant, keys, Concern::SameRows);
}

#[test]
fn a_sum_of_features_and_a_column_made_from_the_target_are_leaks() {
    let sum = table("small,large,other,y", 300, 5, |_, dice| {
        let (small, large) = (dice.below(300), dice.below(700));
        format!("{small},{large},{},{}", dice.normal(), small + large)
    });
    assert_eq!(is_mended(&sum, only("linear"), Concern::Leakage).1.features.unwrap(), ["small", "other"]);
    let steps = json!([
        {"op": "derive", "name": "ratio", "sql": "y / c"},
        {"op": "derive", "name": "twice", "sql": "2 * ratio"},
        {"op": "derive", "name": "fair", "sql": "a * b"},
        {"op": "rename", "names": {"y": "price"}},
    ]);
    let keys = json!({"steps": steps, "target": "price", "models": [{"kind": "linear"}]});
    assert_eq!(is_mended(&honest(300), keys, Concern::Leakage).1.features.unwrap(), ["a", "b", "c", "fair"]);
    let steps = json!([
        {"op": "derive", "name": "half", "sql": "CASE WHEN y IS NOT NULL THEN y / 2 END"},
        {"op": "derive", "name": "blurred", "sql": "y + 9 * c * c"},
        {"op": "select", "columns": ["a", "b", "blurred", "half"]},
        {"op": "rename", "names": {"half": "y"}},
    ]);
    let keys = json!({"steps": steps, "models": [{"kind": "linear"}]});
    assert_eq!(is_mended(&honest(300), keys, Concern::Leakage).1.features.unwrap(), ["a", "b"]);
    let keys = json!({"steps": [{"op": "derive", "name": "t", "sql": "y / (9 + c * c)"}], "target": "t", "features": ["a", "c"]});
    quiet(&honest(300), keys, Concern::Leakage);
    let steps = json!([{"op": "unpack", "column": "y", "by": ".", "into": {"fraction": 1}}]);
    let keys = json!({"steps": steps, "models": [{"kind": "linear"}]});
    assert_eq!(is_mended(&honest(300), keys, Concern::Leakage).1.features.unwrap(), ["a", "b", "c"]);
}

#[test]
fn copied_rows_are_found_and_chance_repeats_are_not() {
    for rows in [300, 12_000] {
        let copied = |header: &str| {
            table(header, rows, 6, |row, _| {
                let [a, b, noise] = Dice::new(row % (rows * 3 / 4)).normals();
                format!("{row},{a},{b},{}", a + noise)
            })
        };
        assert_eq!(is_mended(&copied("index,a,b,y"), only("linear"), Concern::SameRows).2.rows.used, rows * 3 / 4);
        quiet(&copied("patient_id,a,b,y"), only("linear"), Concern::SameRows);
    }
    let coarse = table("a,b,y", 600, 6, |_, dice| format!("{},{},{}", dice.below(4), dice.below(5), dice.below(2)));
    assert!(quiet(&coarse, only("linear"), Concern::SameRows).contains("120 of 120 test rows"));
    let correlated = table("a,b,c,d,e,y", 1000, 6, |_, dice| {
        let (kind, noise) = (dice.below(200), dice.normal());
        let [a, b, c, d, e] = Dice::new(kind).normals().map(|it: f64| (4.0 * it).round());
        format!("{a},{b},{c},{d},{e},{}", a + 2.0 * noise > 0.0)
    });
    assert!(quiet(&correlated, only("tree"), Concern::SameRows).contains("what chance gives"));
    assert!(quiet(&honest(300), only("linear"), Concern::SameRows).contains("0 of 60 test rows"));
}

#[test]
fn a_rare_class_is_weighed_and_a_tiny_one_left_out() {
    let with = |class: fn(usize) -> &'static str| {
        table("a,y", 500, 7, |row, dice| format!("{},{}", dice.normal() + class(row).len() as f64 / 3.0, class(row)))
    };
    let (check, ..) =
        is_mended(&with(|row| if row < 30 { "fraud" } else { "ok" }), only("linear"), Concern::UnbalancedClasses);
    assert!(check.evidence.contains("\"fraud\", has 24 training rows (6.0 %)"), "{}", check.evidence);
    let tiny = with(|row| if row < 6 { "it's odd" } else { ["a", "bbb"][row % 2] });
    let keys = json!({"metric": "f1", "models": [{"kind": "linear"}]});
    assert_eq!(is_mended(&tiny, keys, Concern::UnbalancedClasses).2.classes, ["a", "bbb"]);
    quiet(&with(|row| if row < 150 { "yes" } else { "no" }), only("linear"), Concern::UnbalancedClasses);
}

/// Each group has a mark that tells nothing, and with `effect`, a level of its own.
fn grouped(header: &str, groups: usize, size: usize, effect: f64, name: fn(usize) -> String) -> Desk {
    table(&format!("{header},mark,a,y"), groups * size, 8, |row, dice| {
        let ([mark, level], [a, noise]) = (Dice::new(row % groups).normals(), dice.normals());
        format!("{},{mark},{a},{}", name(row % groups), a + effect * level + 0.3 * noise)
    })
}

#[test]
fn a_group_shows_the_score_that_its_remedy_gives() {
    for desk in
        [grouped("patient_id", 30, 20, 3.0, |at| at.to_string()), grouped("who", 60, 15, 3.0, |at| format!("w{at}"))]
    {
        let (check, recipe, after) = is_mended(&desk, only("forest"), Concern::GroupColumn);
        let honest = after.models[1].test.as_ref().unwrap().errors().unwrap().rmse.unwrap();
        assert!(
            check.evidence.contains(&format!("and {} on groups", super::evidence::figure(honest))),
            "{}",
            check.evidence
        );
        assert_eq!(recipe.folds.column(), recipe.split.column());
        fires(&desk, json!({"features": ["mark", "a"], "models": [{"kind": "boosting"}]}), Concern::GroupColumn);
    }
    let many_small = grouped("user", 6000, 4, 3.0, |at| format!("u{at}"));
    let deep = json!({"folds": {"kind": "none"}, "models": [{"kind": "tree", "params": {"max_depth": 30}}]});
    assert!(fires(&many_small, deep, Concern::GroupColumn).0.evidence.contains("on a sample"));
    quiet(&grouped("patient_id", 30, 20, 0.0, |at| at.to_string()), only("forest"), Concern::GroupColumn);
    for name in ["colour", "age_group", "patient_type"] {
        quiet(&grouped(name, 8, 60, 3.0, |at| format!("c{at}")), only("forest"), Concern::GroupColumn);
    }
    let few = grouped("Site No", 5, 60, 3.0, |at| format!("s{at}"));
    assert_eq!(is_mended(&few, only("forest"), Concern::GroupColumn).2.fold_count(), 4);
}

#[test]
fn a_time_shows_the_score_on_later_rows() {
    let over_time = |header: &str, drift: f64, time: fn(usize) -> String| {
        table(&format!("{header},a,y"), 720, 9, |row, dice| {
            let [a, noise] = dice.normals();
            format!("{},{a},{}", time(row), a + drift * row as f64 + 0.3 * noise)
        })
    };
    let date: fn(usize) -> String = |row| format!("{}-{:02}-{:02}", 2020 + row / 240, 1 + row / 20 % 12, 1 + row % 20);
    let times = [("when", date), ("year", |row| (1990 + row / 24).to_string()), ("day", |row| row.to_string())];
    for (header, time) in times {
        let (check, _, after) = is_mended(&over_time(header, 0.02, time), only("forest"), Concern::TimeColumn);
        let honest = after.models[1].test.as_ref().unwrap().errors().unwrap().rmse.unwrap();
        assert!(
            check.evidence.contains(&format!("and {} on later", super::evidence::figure(honest))),
            "{}",
            check.evidence
        );
    }
    assert!(quiet(&over_time("when", 0.0, date), only("forest"), Concern::TimeColumn).contains("later rows"));
    let turning = table("when,a,y", 720, 9, |row, dice| {
        let [a, noise] = dice.normals();
        format!("{},{a},{}", date(row), a * (1.5 - row as f64 / 360.0) + 0.3 * noise)
    });
    is_mended(&turning, only("boosting"), Concern::TimeColumn);
    let few = over_time("year", 0.02, |row| (2015 + row / 120).to_string());
    assert_eq!(is_mended(&few, only("forest"), Concern::TimeColumn).2.fold_count(), 4);
    let emptied = over_time("cancel_day", 0.0, |row| if row < 9 { "soon" } else { "" }.to_owned());
    let steps = json!([{"op": "filter", "sql": "cancel_day IS NULL"}]);
    quiet(&emptied, json!({"steps": steps, "models": [{"kind": "linear"}]}), Concern::TimeColumn);
    quiet(&over_time("year_built", 0.02, times[1].1), only("forest"), Concern::TimeColumn);
}

#[test]
fn near_twins_are_within_the_noise_and_the_simpler_stays() {
    let twins = json!({"models": [{"kind": "svm", "params": {"gamma": 0.01, "c": 100}}, {"kind": "linear"}]});
    let (_, recipe, _) = fires(&honest(300), twins, Concern::WithinNoise);
    assert_eq!(recipe.models.iter().map(|model| &*model.name).collect::<Vec<_>>(), ["linear"]);
    let unlike = json!({"models": [{"kind": "tree", "params": {"max_depth": 2}}, {"kind": "linear"}]});
    quiet(&honest(300), unlike, Concern::WithinNoise);
}

#[test]
fn no_table_is_too_small_or_too_odd_to_check() {
    let splits = [json!({"kind": "random"}), json!({"kind": "none"}), json!({"kind": "time", "column": "day"})];
    for (rows, split) in [4, 5, 9, 40].into_iter().flat_map(|rows| splits.iter().map(move |split| (rows, split))) {
        for scale in [1e-90, 1.0, 1e90, 0.0] {
            let desk = table("day,user,empty,y", rows, rows, |row, dice| {
                let y = if scale == 0.0 {
                    ["a", "b", "c"][row % 3].to_owned()
                } else {
                    (scale * dice.normal()).to_string()
                };
                format!("{row},u{},,{y}", row / 2)
            });
            let report = desk.run(&desk.recipe(json!({"split": split, "folds": {"kind": "none"}})));
            assert!(report.checks.len() >= 7);
            report
                .checks
                .iter()
                .for_each(|it| assert!(!it.evidence.contains("NaN") && !it.evidence.contains("inf"), "{it:?}"));
        }
    }
}
