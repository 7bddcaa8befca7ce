//! Ordinary tables and queries that once gave a wrong result with no word.

use std::process::{Command, Stdio};

use serde_json::{Value, json};

use crate::{assert_checks_hold, folder_with, json_in, json_of, kernelwood, line, predicted, shared};

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

#[test]
#[ignore = "needs ../shared"]
fn every_case_that_trains_holds() {
    for inputs in ["inputs", "inputs/everyday"].map(|folder| shared().join(folder)) {
        let (cases, folder) = (json_in(&inputs.join("cases.json")), folder_with("cases", &[("empty", b"")]));
        let path = |name: &Value| inputs.join(name.as_str().unwrap()).to_str().unwrap().to_owned();
        let is_due = |case: &&Value| case["run"].is_string();
        assert!(list(&cases).iter().any(|case| is_due(&case)));
        for case in list(&cases).iter().filter(is_due) {
            let (name, wanted) = (case["name"].as_str().unwrap(), &case["predict"]);
            let report =
                json_of(&folder, &["run", &path(&case["run"]), "--data", inputs.to_str().unwrap(), "--save", "."]);
            assert_checks_hold(&report, list(&case["checks"]), name);
            let (notices, word) = (report["notices"].to_string(), case["notice_names"].as_str().unwrap_or_default());
            assert!(notices.contains(word), "{name}: {notices}");
            assert!(list(&case["fires"]).iter().all(|code| has_fired(&report, code)), "{name}: {notices}");
            assert!(!list(&case["quiet"]).iter().any(|code| has_fired(&report, code)), "{name}: {notices}");
            for model in list(&wanted["with"]) {
                let lines =
                    predicted(&folder, &[&format!("{}.kwmodel", model.as_str().unwrap()), &path(&wanted["file"])]);
                assert_eq!(lines.len(), 1 + list(&wanted["values"]).len());
                for (line, value) in lines[1..].iter().zip(list(&wanted["values"])) {
                    let is_right = value.as_f64().map_or(line[0] == *value, |value| {
                        (line[0].parse::<f64>().unwrap() - value).abs() <= wanted["within"].as_f64().unwrap()
                    });
                    assert!(is_right, "{name} with {model}: {lines:?}");
                }
            }
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn every_query_gives_what_was_meant_or_is_refused() {
    let inputs = shared().join("inputs/everyday");
    let cases = json_in(&inputs.join("cases.json"));
    let case = list(&cases).iter().find(|case| case["sql"].is_string()).unwrap();
    for query in case["queries"].as_array().unwrap() {
        let outcome = kernelwood(&inputs, &["sql", query["query"].as_str().unwrap(), case["sql"].as_str().unwrap()]);
        let found = outcome.stdout.lines().nth(1).and_then(|cell| cell.parse::<f64>().ok());
        let is_refused = query["may_refuse"] == true && outcome.code == Some(2) && outcome.stderr.lines().count() > 1;
        let is_right = found.is_some_and(|found| (found - query["value"].as_f64().unwrap()).abs() < 1e-6);
        assert!(is_right || is_refused, "{query}: {} {}", outcome.stdout, outcome.stderr);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn a_late_column_of_the_titanic_is_asked_about_and_its_passengers_are_no_repeats() {
    let text = std::fs::read_to_string(shared().join("data/classic/titanic.csv")).unwrap();
    let late = |(row, line): (usize, &str)| {
        let has_boat = (line.split(',').next() == Some("1")) != (row % 70 == 0);
        format!(
            "{line},{}\n",
            if row == 0 {
                "boat"
            } else if has_boat {
                "yes"
            } else {
                "no"
            }
        )
    };
    let folder =
        folder_with("titanic", &[("t.csv", text.lines().enumerate().map(late).collect::<String>().as_bytes())]);
    let report = json_of(&folder, &["train", "t.csv", "--target", "survived"]);
    let fired = ["dominant_feature", "leakage", "same_rows"].map(|code| has_fired(&report, &json!(code)));
    assert_eq!(fired, [true, false, false], "{}", report["checks"]);
}

fn has_fired(report: &Value, code: &Value) -> bool {
    list(&report["checks"]).iter().any(|check| check["code"] == *code && check["finding"] == "fired")
}

/// Trains on 300 rows that `row` makes from their numbers, and saves the models.
fn trained(
    name: &str,
    header: &str,
    row: impl Fn(usize) -> String,
    more: Value,
    new: &str,
) -> (Value, std::path::PathBuf) {
    let table = format!("{header}\n{}", (0..300).map(|number| row(number) + "\n").collect::<String>());
    let mut recipe = json!({"version": 2, "sources": [{"files": ["t.csv"]}], "target": "y"});
    recipe.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    let folder = folder_with(
        name,
        &[("t.csv", table.as_bytes()), ("r.json", recipe.to_string().as_bytes()), ("new.csv", new.as_bytes())],
    );
    (json_of(&folder, &["run", "r.json", "--save", "."]), folder)
}

fn numbers(folder: &std::path::Path, model: &str) -> Vec<f64> {
    predicted(folder, &[&format!("{model}.kwmodel"), "new.csv"])[1..]
        .iter()
        .map(|line| line[0].parse().unwrap())
        .collect()
}

#[test]
fn steps_meet_new_levels_as_training_spelt_them() {
    let steps =
        json!({"steps": [{"op": "derive", "name": "is_clay", "sql": "soil = 'clay'"}], "features": ["is_clay"]});
    let row = |row: usize| ["clay,10", "sand,20", "peat,21"][row % 3].to_owned();
    let (_, folder) = trained("respelt", "soil,y", row, steps, "soil\nCLAY\n\" clay\"\nSand\n");
    assert_eq!(numbers(&folder, "linear").iter().map(|it| it.round() < 15.0).collect::<Vec<_>>(), [true, true, false]);
}

#[test]
fn a_few_new_dates_keep_trainings_order_and_century() {
    let row = |row: usize| format!("01/{:02}/{},{row}", row % 12 + 1, 22 + row / 12);
    let (_, folder) = trained("births", "born,y", row, json!({}), "born,n\n01/06/23,1\n");
    assert_eq!(numbers(&folder, "linear")[0].round(), 17.0);
}

#[test]
fn a_new_time_from_another_place_is_taken_to_trainings() {
    let row = |row: usize| format!("2024-01-01T{:02}:{:02}:00-05:00,{row}", row / 20, row % 20 * 3);
    let new = "at,n\n2024-01-01T15:00:00Z,1\n2024-01-01T10:00:00-04:00,2\n";
    let (_, folder) = trained("zones", "at,y", row, json!({}), new);
    assert_eq!(numbers(&folder, "linear").iter().map(|it| it.round()).collect::<Vec<_>>(), [200.0, 200.0]);
}

#[test]
fn a_row_counter_is_no_feature_but_many_bounds_leave_one_and_codes_in_a_row_are_named() {
    let row = |row: usize| {
        let level = if row % 100 < 30 {
            "<30".to_owned()
        } else if row % 100 > 95 {
            "95+".to_owned()
        } else {
            (row % 100).to_string()
        };
        format!("{},{level},{},{}", row + 1, [1, 2, 3, 4, 5, 97, 98, 99][row % 8], row % 100)
    };
    let (report, _) = trained("counter", "rownames,level,answer,y", row, json!({}), "");
    assert_eq!(report["features"], json!(["level", "answer"]));
    let notices = report["notices"].to_string();
    assert!(notices.contains("used as numbers") && notices.contains("99 and 98 and 97"), "{notices}");
}

#[test]
fn version_1_has_its_second_class_as_the_positive_one() {
    let row = |row: usize| format!("{row},{}", if row.is_multiple_of(5) { "bad" } else { "good" });
    for (version, positive) in [(1, "good"), (2, "bad")] {
        assert_eq!(trained("second", "x,y", row, json!({"version": version}), "").0["positive"], positive);
    }
    let row = |row: usize| format!("{row},{}", if row.is_multiple_of(5) { "N" } else { "Y" });
    assert_eq!(trained("second", "x,y", row, json!({}), "").0["positive"], "Y");
}

#[test]
fn the_positive_class_is_yes_or_the_rarer_or_the_one_stated() {
    for (classes, more, positive) in [
        (["yes", "no"], json!({}), "yes"),
        (["well", "ill"], json!({}), "ill"),
        (["ill", "well"], json!({}), "well"),
        (["well", "ill"], json!({"positive": "Well"}), "well"),
    ] {
        let (report, _) =
            trained("positive", "x,y", |row| format!("{},{}", row % 7, classes[usize::from(row % 5 == 0)]), more, "");
        let f1 = report["models"][0]["test"]["f1"].as_f64().unwrap();
        assert_eq!((&report["positive"], f1 > 0.8), (&json!(positive), positive == classes[0]));
    }
}

#[test]
fn a_feature_of_tiny_numbers_spoils_no_model() {
    let models = ["linear", "knn", "svm", "kernel", "forest"].map(|kind| json!({"kind": kind}));
    let row = |row: usize| format!("{}e-320,{},{}", row % 7 + 1, row % 31, 2 * (row % 31) + row % 3);
    let (report, _) = trained("tiny", "tiny,x,y", row, json!({"models": models}), "");
    assert!(
        list(&report["models"])[1..].iter().all(|model| model["test"]["r2"].as_f64().unwrap() > 0.7),
        "{}",
        report["models"]
    );
    assert!(report["models"][1]["coefficients"]["tiny"].is_number());
}

#[test]
fn rare_values_among_zeros_are_resolved_in_a_long_table() {
    let row = |row: usize| if row.is_multiple_of(400) { format!("{0},{0}\n", row / 400) } else { "0,0\n".to_owned() };
    let table = format!("x,y\n{}", (0..300_000).map(row).collect::<String>());
    let recipe = json!({"version": 2, "sources": [{"files": ["t.csv"]}], "target": "y", "folds": {"kind": "none"},
        "models": [{"kind": "tree", "params": {"max_depth": null}}]});
    let folder = folder_with("zeros", &[("t.csv", table.as_bytes()), ("r.json", recipe.to_string().as_bytes())]);
    let report = json_of(&folder, &["run", "r.json"]);
    assert!(report["models"][1]["test"]["r2"].as_f64().unwrap() > 0.9999, "{}", report["models"][1]["test"]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_standard_error_loses_no_model_and_a_failed_save_leaves_no_part() {
    let folder = folder_with("full", &[("line.csv", &line()), ("taken/linear.kwmodel/file", b"")]);
    let run = |arguments: &[&str]| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_kernelwood"));
        let full = std::fs::File::create("/dev/full").unwrap();
        command.args(arguments).current_dir(&folder).stdout(Stdio::null()).stderr(full).status().unwrap().code()
    };
    assert_eq!(run(&["train", "line.csv", "--target", "y", "--save", "models"]), Some(0));
    assert_eq!(run(&["predict", "models/boosting.kwmodel", "line.csv"]), Some(0));
    assert_eq!(run(&["train", "line.csv", "--target", "y", "--save", "taken"]), Some(2));
    assert!(!folder.join("taken/linear.part").exists());
}
