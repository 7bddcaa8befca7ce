//! Saving models, and predicting with them.

use serde_json::{Value, json};

use crate::{fixtures, folder_with, json_in, json_of, kernelwood, line, predicted};

/// These files are never made again: they stand for what people have saved.
#[test]
fn models_of_version_1_still_give_their_predictions() {
    for task in ["regression", "classification"] {
        let folder = fixtures().join("version-1").join(task);
        let models = json_in(&folder.join("recipe.json"))["models"].take();
        for name in models.as_array().unwrap().iter().map(|model| model["name"].as_str().unwrap()).chain(["baseline"]) {
            let outcome = kernelwood(&folder, &["predict", &format!("{name}.kwmodel"), "../rows.csv"]);
            let expected = std::fs::read_to_string(folder.join(format!("{name}.csv"))).unwrap();
            assert_eq!(outcome.stdout, expected, "{task} {name}: {}", outcome.stderr);
        }
    }
}

#[test]
fn version_1_still_divides_whole_numbers_as_it_did() {
    let folder = fixtures().join("../../../../tests/fixtures/version-1/division");
    let text = |name: &str| std::fs::read_to_string(folder.join(name)).unwrap();
    let report = json_of(&folder, &["run", "recipe.json"]);
    assert_eq!(report["digest"], text("digest.txt").trim());
    assert!(report["notices"].to_string().contains("a DIV b"), "{}", report["notices"]);
    assert_eq!(kernelwood(&folder, &["predict", "linear.kwmodel", "pairs.csv"]).stdout, text("linear.csv"));
    assert_eq!(kernelwood(&folder, &["verify", text("link.txt").trim(), "--data", "."]).code, Some(0));
}

#[test]
fn version_1_still_reads_the_cells_that_it_was_trained_on_as_it_did() {
    let folder = fixtures().join("version-1/spellings");
    for name in ["linear", "boosting"] {
        let outcome = kernelwood(&folder, &["predict", &format!("{name}.kwmodel"), "cells.csv"]);
        assert_eq!(outcome.stdout, std::fs::read_to_string(folder.join(format!("{name}.csv"))).unwrap(), "{name}");
    }
}

#[test]
fn predict_keeps_columns_scores_targets_and_counts_strange_rows() {
    let new_rows = b"id,y,x\n007,31,10\n=1+1,,1000\nc,63,20\n";
    let folder = folder_with("predict", &[("line.csv", &line()), ("new.csv", new_rows)]);
    json_of(&folder, &["train", "line.csv", "--target", "y", "--save", "models"]);
    let arguments = ["models/linear.kwmodel", "new.csv", "--keep", "id", "--as", "guess"];
    let lines = predicted(&folder, &arguments);
    assert_eq!(lines.iter().map(|line| &line[0]).collect::<Vec<_>>(), ["id", "007", "'=1+1", "c"]);
    assert!(lines[0][1] == "guess" && (lines[2][1].parse::<f64>().unwrap() - 3001.0).abs() < 1e-6, "{lines:?}");
    let summary = kernelwood(&folder, &[&["predict", "--json"], &arguments[..]].concat()).stderr;
    let summary: Value = serde_json::from_str(&summary).unwrap();
    assert_eq!([&summary["rows"], &summary["scored"], &summary["out_of_range"]["rows"]], [3, 2, 1], "{summary}");
    assert!((summary["metrics"]["mae"].as_f64().unwrap() - 1.0).abs() < 1e-6, "{summary}");
}

#[test]
fn a_row_of_gaps_gets_a_prediction_wherever_it_stands() {
    let folder = folder_with("gaps", &[("line.csv", &line()), ("new.csv", b"id,x\n,\na,1\n,\nb,2\n,\n\n")]);
    json_of(&folder, &["train", "line.csv", "--target", "y", "--save", "."]);
    let lines = predicted(&folder, &["linear.kwmodel", "new.csv", "--keep", "id"]);
    assert_eq!(lines.iter().map(|line| &line[0]).collect::<Vec<_>>(), ["id", "", "a", "", "b", ""]);
    let said = kernelwood(&folder, &["predict", "linear.kwmodel", "new.csv"]).stderr;
    assert!(said.contains("no values: 3 rows"), "{said}");
}

#[test]
fn a_bad_model_or_file_says_what_to_do_and_prints_no_rows() {
    let folder = folder_with("bad models", &[("line.csv", &line()), ("other.csv", b"X,z\n1,2\n")]);
    json_of(&folder, &["train", "line.csv", "--target", "y", "--save", "."]);
    let whole = std::fs::read(folder.join("forest.kwmodel")).unwrap();
    let changed = |place: usize| [&whole[..place], &[whole[place] ^ 4], &whole[place + 1..]].concat();
    let files: [(&str, &[u8]); 3] =
        [("cut", &whole[..whole.len() / 2]), ("altered", &changed(whole.len() / 2)), ("newer", &changed(12))];
    folder_with("bad models", &files);
    for (command, words) in [
        ("cut line.csv", "cut off"),
        ("altered line.csv", "has been altered"),
        ("newer line.csv", "newer Kernelwood"),
        ("line.csv forest.kwmodel", "not a Kernelwood model"),
        ("forest.kwmodel other.csv", "\"x\""),
        ("forest.kwmodel line.csv --keep flot", "Did you mean \"flat\""),
    ] {
        let outcome = kernelwood(&folder, &["predict"].into_iter().chain(command.split(' ')).collect::<Vec<_>>());
        assert_eq!((outcome.code, &*outcome.stdout), (Some(2), ""), "{command}");
        assert!(outcome.stderr.contains(words), "{command}: {}", outcome.stderr);
    }
}

#[test]
fn a_model_that_would_take_hours_is_refused_until_it_has_a_sample() {
    let rows: String = (0..600_000).map(|row| format!("{},{}\n", row % 997, row % 997 / 100)).collect();
    let run = |params: Value| {
        let recipe = json!({
            "version": 2, "sources": [{"files": ["t.csv"]}], "target": "y", "task": "regression",
            "split": {"test": 0.001}, "folds": {"kind": "none"}, "models": [{"kind": "svm", "params": params}],
        });
        let (table, recipe) = (format!("x,y\n{rows}"), recipe.to_string());
        let folder = folder_with("slow", &[("t.csv", table.as_bytes()), ("r.json", recipe.as_bytes())]);
        kernelwood(&folder, &["run", "r.json"])
    };
    let refused = run(json!({}));
    assert!(refused.code == Some(2) && refused.stderr.contains("sample_rows"), "{}", refused.stderr);
    let sampled = run(json!({"sample_rows": 50}));
    assert!(sampled.code == Some(0) && sampled.stderr.contains("50 "), "{}", sampled.stderr);
}
