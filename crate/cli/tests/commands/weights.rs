//! Row weights, against repeated rows and against scikit-learn.

use serde_json::{Value, json};

use crate::{fixtures, folder_with, json_in, json_of, noise, numbers_in, predicted, refusal, trained};

/// Simulated. Each row stands `times(weight)` times. The weights are 0 to 3.
fn table(classes: usize, times: fn(usize) -> usize) -> String {
    let line = |row: usize| {
        let (a, b, kind, weight) = (noise(row, 0), noise(row, 1), row % 3, (4.0 * noise(row, 2)) as usize);
        let score = 2.0 * a + b * b + 0.3 * kind as f64 + noise(row, 3);
        let y = if classes == 0 {
            format!("{score:.4}")
        } else {
            format!("c{}", (score * classes as f64 / 3.6).min(classes as f64 - 1.0) as usize)
        };
        let b = if row.is_multiple_of(11) { String::new() } else { format!("{b:.4}") };
        format!("{a:.4},{b},k{kind},{},{},{weight},{y}\n", usize::from(row.is_multiple_of(4)), row % 5 % 3)
            .repeat(times(weight))
    };
    format!("a,b,kind,part,fold,w,y\n{}", (0..200).map(line).collect::<String>())
}

fn assert_close(own: &Value, other: &Value, within: f64, what: &str) {
    match (own, other) {
        (Value::Object(own), _) => own
            .iter()
            .filter(|it| it.0 != "confusion")
            .for_each(|(key, own)| assert_close(own, &other[key], within, &format!("{what} {key}"))),
        (Value::Array(own), _) => {
            own.iter().enumerate().for_each(|(place, own)| assert_close(own, &other[place], within, what))
        }
        (Value::Number(_), _) => {
            assert!((own.as_f64().unwrap() - other.as_f64().unwrap()).abs() <= within, "{what}: {own} and {other}")
        }
        _ => assert_eq!(own, other, "{what}"),
    }
}

#[test]
fn whole_weights_give_what_repeated_rows_give() {
    let boosting = |more: Value| {
        let mut params = json!({"trees": 8, "subsample": 1, "features_per_split": "all", "random_cuts": false});
        params.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
        json!({"kind": "boosting", "params": params})
    };
    let for_all = [
        json!({"kind": "linear", "params": {"lambda": 0}}),
        json!({"kind": "linear", "params": {"lambda": 0.02, "l1_ratio": 0.5, "degree": 2}}),
        json!({"kind": "linear", "params": {"lambda": 0.01, "scale": "standard", "pca": 2}}),
        json!({"kind": "tree", "params": {"min_leaf_rows": 4}}),
        json!({"kind": "tree", "params": {"max_bins": 8}}),
        boosting(json!({})),
        json!({"kind": "knn"}),
        json!({"kind": "kernel"}),
    ];
    let for_numbers = [
        // Its probabilities go by rows left out, and a repeated row would leave its copies in.
        json!({"kind": "kernel_ridge", "params": {"rounds": 0, "lambda": 0.1, "width": 1}}),
        boosting(json!({"spark_style": true})),
        boosting(json!({"loss": "absolute"})),
        boosting(json!({"loss": "poisson"})),
        boosting(json!({"loss": "quantile", "quantile": 0.8})),
        json!({"kind": "linear", "params": {"target_scale": "log"}}),
        json!({"kind": "svm"}),
    ];
    let for_classes = [
        json!({"kind": "naive_bayes"}),
        json!({"kind": "linear", "params": {"lambda": 0, "class_weight": "balanced"}}),
    ];
    for classes in [0, 2, 3] {
        let mut models = [&for_all[..], if classes == 0 { &for_numbers } else { &for_classes[..] }].concat();
        models.iter_mut().enumerate().for_each(|(place, model)| model["name"] = format!("m{place}").into());
        let recipe = |weights: Value| {
            json!({
            "features": ["a", "b", "kind"], "weights": weights, "models": models, "folds": {"kind": "column", "column": "fold"},
            "split": {"kind": "column", "column": "part", "test_values": [1]},
            })
        };
        let (folder, weighted) = trained("weighted", &table(classes, |_| 1), recipe("w".into()));
        let (other_folder, repeated) = trained("repeated", &table(classes, |weight| weight), recipe(Value::Null));
        let new_rows = folder.join("t.csv");
        for (own, other) in weighted["models"].as_array().unwrap().iter().zip(repeated["models"].as_array().unwrap()) {
            // An SVM's solver stops within a tolerance.
            let within = if own["kind"] == "svm" { 2e-3 } else { 1e-6 };
            let what = format!("{} {} with {classes} classes:", own["kind"], own["params"]);
            ["cv", "train", "test"]
                .iter()
                .for_each(|part| assert_close(&own[part], &other[part], within, &format!("{what} {part}")));
            let file = format!("{}.kwmodel", own["name"].as_str().unwrap());
            let column = if classes == 0 { "prediction" } else { "p_c1" };
            let [own, other] = [&folder, &other_folder]
                .map(|folder| json!(numbers_in(&predicted(folder, &[&file, new_rows.to_str().unwrap()]), column)));
            assert_close(&own, &other, within, &what);
        }
    }
}

/// tests/bench/reference_weighted.py writes the numbers.
#[test]
fn weighted_fits_and_metrics_are_scikit_learns() {
    let (data, reference) = (fixtures(), json_in(&fixtures().join("scikit-learn-weighted.json")));
    assert_eq!(reference["cases"].as_array().unwrap().len(), 3);
    for case in reference["cases"].as_array().unwrap() {
        let recipe = json!({"version": 2, "sources": [{"files": ["simulated.csv", "simulated-new.csv"]}],
        "steps": [{"op": "derive", "name": "w", "sql": "0.25 + a * a"}], "weights": "w", "positive": case["positive"],
        "target": case["target"], "features": ["a", "c"], "folds": {"kind": "none"},
        "split": {"kind": "column", "column": "part", "test_values": ["new"]}, "models": [{"kind": "linear", "params": {"lambda": 0}}],
        });
        let folder = folder_with("weighted agreement", &[("r.json", recipe.to_string().as_bytes())]);
        let report = json_of(&folder, &["run", "r.json", "--data", data.to_str().unwrap()]);
        assert_close(&case["scores"], &report["models"][1]["test"], 1e-6, &case["target"].to_string());
    }
}

#[test]
fn a_model_that_draws_follows_the_weights_too() {
    // Each x has both targets, and the weights say which counts.
    let rows: String = (0..400)
        .map(|row| format!("{},{},{}\n", row / 2 % 7, [9, 1][row % 2], [10.0, 0.0][row % 2] + noise(row, 0) / 100.0))
        .collect();
    let models = json!([{"kind": "forest"}, {"kind": "boosting"}, {"kind": "neural"}, {"kind": "kernel_ridge"}, {"kind": "svm"}]);
    let (_, report) = trained(
        "drawn",
        &format!("x,w,y\n{rows}"),
        json!({"weights": "w", "models": models, "folds": {"kind": "none"}, "queries": [{"x": 3}]}),
    );
    assert_eq!(report["features"], json!(["x"]));
    for model in report["models"].as_array().unwrap() {
        assert!(
            (8.0..10.2).contains(&model["predictions"][0].as_f64().unwrap()),
            "{} {}",
            model["name"],
            model["predictions"]
        );
    }
}

#[test]
fn bad_weights_are_refused_with_their_cause() {
    for (weight, cause) in [("-1", "go down to -1"), ("heavy", "have the type text")] {
        let rows: String =
            (0..30).map(|row| format!("{row},{},{}\n", if row == 4 { weight } else { "2" }, row * row)).collect();
        let recipe =
            json!({"version": 2, "sources": [{"files": ["t.csv"]}], "target": "y", "weights": "w"}).to_string();
        let folder = folder_with(
            "bad weights",
            &[("t.csv", format!("x,w,y\n{rows}").as_bytes()), ("r.json", recipe.as_bytes())],
        );
        assert!(refusal(&folder, &["run", "r.json"]).contains(cause));
    }
}
