//! `auto`, from a file to a report, a saved model and a link.

use std::path::PathBuf;

use serde_json::{Value, json};

use crate::{folder_with, json_of, kernelwood, predicted};

fn scramble(row: usize, salt: usize) -> usize {
    (row * 7919 + salt * 104_729).pow(2) % 1009
}

/// `y` has a curve in `x`, and an effect of each of 30 sites. Every fourth row is of the test.
fn table(test_target: impl Fn(f64) -> f64) -> String {
    let line = |row: usize| {
        let (x, site, part) = (scramble(row, 1) as f64 / 100.0, row / 8, usize::from(row.is_multiple_of(4)));
        let y = 10.0 + x.sin() + scramble(site, 2) as f64 / 100.0 + scramble(row, 3) as f64 / 2000.0;
        format!("{x},{},s{site},{part},{:.3}\n", scramble(site, 4), if part == 1 { test_target(y) } else { y })
    };
    format!("x,altitude,site,part,y\n{}", (0..240).map(line).collect::<String>())
}

fn run(name: &str, table: &str, changes: Value) -> (PathBuf, Value) {
    let mut recipe =
        json!({"split": {"kind": "column", "column": "part", "test_values": [1]}, "models": [{"kind": "auto"}]});
    recipe.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    crate::trained(name, table, recipe)
}

#[test]
fn the_test_rows_targets_change_no_choice_and_no_model() {
    let models = json!({"models": [{"kind": "auto"}, {"kind": "boosting"}, {"kind": "kernel_ridge"}, {"kind": "neural"}], "final_fit": "training"});
    let (folder, report) = run("blend", &table(|y| y), models.clone());
    let (other_folder, other) = run("blend of other targets", &table(|y| 100.0 - y * y), models);
    for (place, name) in (1..).zip(["auto", "boosting", "kernel_ridge", "neural"]) {
        let (model, other) = (&report["models"][place], &other["models"][place]);
        assert!(["params", "members", "cv", "train"].iter().all(|key| model[key] == other[key]), "{name}");
        assert_ne!(model["test"], other["test"]);
        let file = format!("{name}.kwmodel");
        assert_eq!(predicted(&folder, &[&file, "t.csv"]), predicted(&other_folder, &[&file, "t.csv"]));
    }
    assert_eq!(json_of(&folder, &["run", "r.json", "--threads", "1"])["digest"], report["digest"]);
}

#[test]
fn a_member_as_an_ordinary_model_has_the_score_that_it_had_in_the_search() {
    let (_, report) = run("members", &table(|y| y), json!({}));
    let members = report["models"][1]["members"].as_array().unwrap();
    let ordinary = |it: &Value| json!({"name": it["name"], "kind": it["kind"], "params": it["params"]});
    let (_, again) =
        run("members alone", &table(|y| y), json!({"models": members[1..].iter().map(ordinary).collect::<Vec<_>>()}));
    assert!(members.len() > 8);
    for (member, model) in members.iter().zip(again["models"].as_array().unwrap()) {
        assert_eq!((&member["name"], &member["cv"]), (&model["name"], &model["cv"]));
    }
}

#[test]
fn with_group_folds_its_score_is_that_of_new_groups() {
    let score = |name: &str, folds: Value| {
        let changes = json!({"folds": folds, "features": ["x", "altitude"], "models": [{"kind": "auto", "params": {"effort": "quick"}}]});
        let models = run(name, &table(|y| y), changes).1["models"].take();
        models[1]["cv"]["mean"].as_f64().unwrap() / models[0]["cv"]["mean"].as_f64().unwrap()
    };
    assert!(score("random folds", json!({"kind": "random"})) < 0.6);
    assert!(score("group folds", json!({"kind": "group", "column": "site"})) > 0.9);
}

#[test]
fn with_no_folds_it_keeps_apart_the_few_groups_of_the_split() {
    let line =
        |row: usize| format!("{},g{},{}\n", row % 5 * 10 + row % 3, row % 5, [3, 9, 1, 7, 5][row % 5] * 10 + row % 7);
    let table = format!("x,site,y\n{}", (0..200).map(line).collect::<String>());
    let changes = json!({"split": {"kind": "group", "column": "site"}, "folds": {"kind": "none"}});
    let members = run("few groups", &table, changes).1["models"][1]["members"].take();
    assert_eq!(members[1]["cv"]["folds"].as_array().unwrap().len(), 4);
    assert!(members[1]["cv"]["mean"].as_f64() > Some(20.0), "{members}");
}

#[test]
fn train_with_auto_prints_the_members() {
    let folder = folder_with("train auto", &[("t.csv", table(|y| y).as_bytes())]);
    let printed = kernelwood(&folder, &["train", "t.csv", "--target", "y", "--auto"]).stdout;
    assert!(printed.contains("Members of auto") && printed.contains("kernel ridge, Gaussian"), "{printed}");
}

#[test]
fn a_default_linear_model_that_is_too_wide_is_left_out_and_one_that_was_set_up_is_refused() {
    let line =
        |row: usize| (0..5003).map(|column| scramble(row, column).to_string()).collect::<Vec<_>>().join(",") + "\n";
    let header = (0..5003).map(|column| format!("x{column}")).collect::<Vec<_>>().join(",");
    let table = format!("{header}\n{}", (0..15).map(line).collect::<String>());
    let recipe = |linear: Value| {
        let models = json!([{"kind": "linear", "params": linear}, {"kind": "tree"}]);
        json!({"version": 2, "sources": [{"files": ["t.csv"]}], "target": "x0", "models": models}).to_string()
    };
    let (usual, stated) = (recipe(json!({})), recipe(json!({"lambda": 1})));
    let folder = folder_with(
        "wide",
        &[("t.csv", table.as_bytes()), ("a.json", usual.as_bytes()), ("b.json", stated.as_bytes())],
    );
    let report = json_of(&folder, &["run", "a.json"]);
    assert_eq!((&report["models"][1]["name"], &report["models"][2]), (&json!("tree"), &Value::Null));
    assert!(report["notices"].to_string().contains("5,002 coefficients"), "{}", report["notices"]);
    assert_eq!(kernelwood(&folder, &["run", "b.json"]).code, Some(2));

    let link = kernelwood(&folder, &["link", "a.json"]).stdout;
    assert_eq!(kernelwood(&folder, &["verify", link.trim(), "--data", "."]).code, Some(0), "{link}");
}
