//! The final fit, prediction intervals, the log target, costs, calibration and `explain`, on simulated tables.

use std::ops::Range;

use serde_json::{Value, json};

use crate::{fixtures, json_of, kernelwood, noise, numbers_in, predicted, refusal, trained};

/// The error grows tenfold with `x`, and `z` says nothing.
fn fan(rows: Range<usize>) -> String {
    let line = |row| {
        format!(
            "{:.4},{:.4},{:.4}\n",
            noise(row, 0),
            noise(row, 1),
            20.0 + 30.0 * noise(row, 0) + (1.0 + 9.0 * noise(row, 0)) * (noise(row, 2) + noise(row, 3) - 1.0)
        )
    };
    format!("x,z,y\n{}", rows.map(line).collect::<String>())
}

/// Four copies of one feature, which naive Bayes takes for four witnesses.
fn churn(rows: Range<usize>) -> String {
    let line = |row| {
        let x = noise(row, 0);
        let copies: String = (1..5).map(|copy| format!("{:.4},", x + noise(row, copy) / 50.0)).collect();
        format!("{copies}{}\n", if noise(row, 5) < 0.6 * x * x { "left" } else { "stayed" })
    };
    format!("a,b,c,d,y\n{}", rows.map(line).collect::<String>())
}

#[test]
fn new_rows_get_the_fit_to_all_rows_and_scores_stay_those_of_the_test_rows() {
    let run = |name, more: Value| {
        let mut recipe = json!({"models": [{"kind": "linear"}], "queries": [{"x": 0.5, "z": 0.5}]});
        recipe.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
        let (folder, report) = trained(name, &fan(0..60), recipe);
        std::fs::write(folder.join("new.csv"), "x,z\n0.5,0.5\n").unwrap();
        let model = report["models"][1].clone();
        assert_eq!(
            numbers_in(&predicted(&folder, &["linear.kwmodel", "new.csv"]), "prediction"),
            [model["predictions"][0].as_f64().unwrap()]
        );
        model
    };
    let (all, training) = (run("final all", json!({})), run("final training", json!({"final_fit": "training"})));
    assert_eq!(all["predictions"], run("final unsplit", json!({"split": {"kind": "none"}}))["predictions"]);
    assert_ne!(all["predictions"], training["predictions"]);
    assert_eq!((&all["test"], &all["cv"]), (&training["test"], &training["cv"]));
}

#[test]
fn every_kinds_intervals_cover_new_rows_and_are_wider_where_errors_are() {
    let kinds = ["linear", "tree", "forest", "boosting", "kernel", "knn", "svm", "kernel_ridge", "neural"];
    for folds in ["random", "none"] {
        let kinds = if folds == "none" { &kinds[..2] } else { &kinds[..] };
        let models = Vec::from_iter(kinds.iter().map(|kind| json!({"kind": kind})));
        let (folder, report) = trained("intervals", &fan(0..900), json!({"models": models, "folds": {"kind": folds}}));
        std::fs::write(folder.join("new.csv"), fan(1000..4000)).unwrap();
        for (kind, model) in kinds.iter().zip(&report["models"].as_array().unwrap()[1..]) {
            assert_eq!(
                model["coverage"]["share"].as_f64().is_some_and(|share| share > 0.8),
                folds == "random",
                "{kind}"
            );
            for (level, allowed) in [("0.9", 0.87..0.94), ("0.5", 0.44..0.58)] {
                let lines = predicted(
                    &folder,
                    &[&format!("{kind}.kwmodel"), "new.csv", "--interval", level, "--keep", "x", "--keep", "y"],
                );
                assert_eq!(lines[0], ["x", "y", "prediction", "lower", "upper"]);
                let [x, y, lower, upper] = ["x", "y", "lower", "upper"].map(|name| numbers_in(&lines, name));
                let covered = (0..y.len()).filter(|row| (lower[*row]..=upper[*row]).contains(&y[*row])).count() as f64
                    / y.len() as f64;
                let width = |within: Range<f64>| {
                    (0..y.len()).filter(|row| within.contains(&x[*row])).map(|row| upper[row] - lower[row]).sum::<f64>()
                };
                // The default kernel is so wide that it errs most at both ends.
                let widens = *kind == "kernel" || width(0.75..1.0) > 1.5 * width(0.0..0.25);
                assert!(allowed.contains(&covered) && widens, "{kind} at {level}: {covered}");
            }
        }
    }
}

#[test]
fn an_interval_that_the_model_has_not_is_refused_with_the_reason() {
    let (few, _) = trained("few errors", &fan(0..20), json!({"models": [{"kind": "linear"}]}));
    let (classes, _) = trained("no intervals", &churn(0..100), json!({"models": [{"kind": "linear"}]}));
    for (folder, level, cause) in
        [(&few, "0.99", "too few errors"), (&few, "90", "between 0 and 1"), (&classes, "0.9", "predicts classes")]
    {
        assert!(
            refusal(folder, &["predict", "linear.kwmodel", "t.csv", "--interval", level]).contains(cause),
            "{cause}"
        );
    }
    let old = ["predict", "regression/linear.kwmodel", "rows.csv", "--interval", "0.9"];
    assert!(refusal(&fixtures().join("version-1"), &old).contains("version 1"));
}

#[test]
fn a_skewed_target_is_offered_its_logarithm_which_converts_back() {
    let rows: String = (0..400)
        .map(|row| format!("{},{}\n", noise(row, 0), (6.0 * noise(row, 0) + 0.1 * noise(row, 1)).exp()))
        .collect();
    let run = |scale| {
        trained(
            "skewed",
            &format!("x,y\n{rows}"),
            json!({"target_scale": scale, "models": [{"kind": "linear"}, {"kind": "knn"}], "queries": [{"x": 0.5}]}),
        )
        .1
    };
    let (plain, logged) = (run("none"), run("log"));
    assert!(
        plain["notices"].to_string().contains("skewed_target")
            && !logged["notices"].to_string().contains("skewed_target")
    );
    assert!(
        logged["models"][1]["test"]["rmse"].as_f64().unwrap()
            < plain["models"][1]["test"]["rmse"].as_f64().unwrap() / 5.0
    );
    assert!(
        (1..3)
            .all(|model| (logged["models"][model]["predictions"][0].as_f64().unwrap() / 3.05_f64.exp() - 1.0).abs()
                < 0.1)
    );
}

#[test]
fn costs_set_the_threshold_of_the_scores_the_saved_model_and_the_link() {
    let recipe = json!({"costs": {"false_positive": 1, "false_negative": 5}, "models": [{"kind": "linear"}, {"kind": "forest", "params": {"trees": 30}}]});
    let (folder, report) = trained("costs", &churn(0..2000), recipe);
    std::fs::write(folder.join("new.csv"), churn(3000..9000)).unwrap();
    assert_eq!((&report["metric"], &report["positive"]), (&json!("cost"), &json!("left")));
    for model in &report["models"].as_array().unwrap()[1..] {
        let lines =
            predicted(&folder, &[&format!("{}.kwmodel", model["name"].as_str().unwrap()), "new.csv", "--keep", "y"]);
        let (probabilities, threshold) = (numbers_in(&lines, "p_left"), model["threshold"].as_f64().unwrap());
        assert!(lines[1..].iter().zip(&probabilities).all(|(line, p)| (line[1] == "left") == (*p >= threshold)));
        let cost = |threshold: f64| {
            lines[1..]
                .iter()
                .zip(&probabilities)
                .map(|(line, p)| [[0.0, 1.0], [5.0, 0.0]][usize::from(line[0] == "left")][usize::from(*p >= threshold)])
                .sum::<f64>()
        };
        assert!(cost(threshold) <= 1.05 * cost(1.0 / 6.0) && cost(threshold) < 0.8 * cost(0.5));
        let count = |actual: usize, predicted: usize| model["test"]["confusion"][actual][predicted].as_f64().unwrap();
        assert!((model["test"]["cost"].as_f64().unwrap() - (5.0 * count(0, 1) + count(1, 0)) / 400.0).abs() < 1e-12);
    }
    let link = kernelwood(&folder, &["link", "r.json"]).stdout;
    assert_eq!(kernelwood(&folder, &["verify", link.trim()]).code, Some(0));

    let (folder, report) =
        trained("threshold", &churn(0..500), json!({"threshold": 0.3, "models": [{"kind": "linear"}]}));
    let lines = predicted(&folder, &["linear.kwmodel", "t.csv"]);
    assert_eq!(report["models"][1]["threshold"], 0.3);
    assert!(lines[1..].iter().zip(numbers_in(&lines, "p_left")).all(|(line, p)| (line[0] == "left") == (p >= 0.3)));
}

#[test]
fn overconfidence_is_found_and_its_remedy_cures_it_in_the_saved_model_too() {
    let run = |kind, calibrate| {
        trained(
            "calibration",
            &churn(0..3000),
            json!({"calibrate": calibrate, "models": [{"name": "m", "kind": kind}]}),
        )
    };
    let check = |report: &Value| {
        report["checks"].as_array().unwrap().iter().find(|it| it["code"] == "miscalibration").unwrap().clone()
    };
    assert_eq!(check(&run("linear", false).1)["finding"], "passed");
    assert_eq!(check(&run("naive_bayes", false).1)["remedy"]["change"], "calibrate");
    let (folder, report) = run("naive_bayes", true);
    assert_eq!(check(&report)["finding"], "passed");
    assert!(numbers_in(&predicted(&folder, &["m.kwmodel", "t.csv"]), "p_left").iter().all(|p| *p < 0.7));
}

#[test]
fn explain_gives_importance_effects_and_a_rows_reasons() {
    let (folder, _) = trained("explain", &fan(0..300), json!({"models": [{"kind": "linear"}, {"kind": "tree"}]}));
    let overview = json_of(&folder, &["explain", "r.json", "--model", "linear", "--row", "3"]);
    let number = |pointer: &str| overview.pointer(pointer).unwrap().as_f64().unwrap();
    assert_eq!(overview["importance"][0]["feature"], "x");
    let slope = (number("/effects/0/means/20") - number("/effects/0/means/0"))
        / (number("/effects/0/values/20") - number("/effects/0/values/0"));
    assert!((slope - 30.0).abs() < 2.0, "{slope}");
    assert!(
        (number("/row/base") + number("/row/shares/0/amount") + number("/row/shares/1/amount")
            - number("/row/prediction"))
        .abs()
            < 1e-9
    );
    assert!(kernelwood(&folder, &["explain", "r.json"]).stdout.starts_with("Importance in linear"));
    assert!(refusal(&folder, &["explain", "r.json", "--model", "lineer"]).contains("linear"));
}

#[test]
fn after_a_time_split_the_latest_errors_widen_the_ranges_but_not_their_coverage() {
    let rows: String = (0..500)
        .map(|row| format!("{row},{}\n", 100.0 + (noise(row, 0) - 0.5) * if row < 400 { 2.0 } else { 40.0 }))
        .collect();
    let run = |final_fit| {
        let recipe = json!({"split": {"kind": "time", "column": "t"}, "models": [{"kind": "linear"}], "queries": [{"t": 500}], "final_fit": final_fit});
        let model = trained("latest errors", &format!("t,y\n{rows}"), recipe).1["models"][1].clone();
        (model["ranges"][0][1].as_f64().unwrap() - model["ranges"][0][0].as_f64().unwrap(), model["coverage"].clone())
    };
    let (all, training) = (run("all"), run("training"));
    assert!(all.0 > 10.0 && training.0 < 3.0 && all.1 == training.1, "{all:?} {training:?}");
}
