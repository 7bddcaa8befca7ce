//! Models and metrics against scikit-learn's numbers, which tests/bench/reference.py writes.

use serde_json::json;

use crate::{fixtures, folder_with, json_in, json_of, predicted};

#[test]
fn predictions_and_scores_are_scikit_learns() {
    let (data, reference) = (fixtures(), json_in(&fixtures().join("scikit-learn.json")));
    let (cases, new_rows) = (reference["cases"].as_array().unwrap(), data.join("simulated-new.csv"));
    assert!(cases.len() > 20);
    let mut misses = Vec::new();
    for case in cases {
        // Its defaults take no heed of the target's size.
        let mut params = case["params"].clone();
        if case["kind"] == "svm" {
            for (param, default) in [("c", 1.0), ("epsilon", 0.1)] {
                params.as_object_mut().unwrap().entry(param).or_insert(default.into());
            }
        }
        // Version 1 has the same defaults as scikit-learn.
        let recipe = json!({ "version": 1, "sources": [{"files": ["simulated.csv", "simulated-new.csv"]}],
            "target": case["target"], "features": case["features"], "folds": {"kind": "none"},
            "split": {"kind": "column", "column": "part", "test_values": ["new"]},
            "models": [{"name": "model", "kind": case["kind"], "params": params}],
        });
        let folder = folder_with("agreement", &[("recipe.json", recipe.to_string().as_bytes())]);
        let report = json_of(&folder, &["run", "recipe.json", "--data", data.to_str().unwrap(), "--save", "."]);
        let lines = predicted(&folder, &["model.kwmodel", new_rows.to_str().unwrap()]);
        let name = format!("{} {} for {}", case["kind"], case["params"], case["target"]);
        let mut compare = |what: &str, found: f64, expected: f64| {
            let is_near = (found - expected).abs() <= case["within"].as_f64().unwrap();
            misses.extend((!is_near).then(|| format!("{name}: {what} is {found}, not {expected}")));
        };
        for (column, values) in case["columns"].as_object().unwrap() {
            let place = lines[0].iter().position(|name| name == column).unwrap();
            assert_eq!(lines.len(), 1 + values.as_array().unwrap().len());
            for (line, expected) in lines[1..].iter().zip(values.as_array().unwrap()) {
                match expected.as_f64() {
                    Some(expected) => compare(column, line[place].parse().unwrap(), expected),
                    None => assert_eq!(line[place], *expected, "{name}"),
                }
            }
        }
        for (metric, expected) in case["scores"].as_object().unwrap() {
            let found = &report["models"][1]["test"][metric];
            match expected.as_f64() {
                Some(expected) => compare(metric, found.as_f64().unwrap(), expected),
                None => assert_eq!(found, expected, "{name}"),
            }
        }
    }
    assert!(misses.is_empty(), "{}", misses.join("\n"));
}
