//! New files that are written unlike the training file, or as oddly as it was.

use serde_json::{Value, json};

use crate::{Outcome, folder_with, json_of, kernelwood};

/// Fits a line to `y` of t.csv, and gives a function that predicts a file's text with it.
fn line_of(test: &str, table: &str, read: &Value, changes: &Value) -> impl Fn(&str) -> Outcome + use<> {
    let mut recipe = json!({
        "version": 2, "sources": [{"files": ["t.csv"], "read": read}], "target": "y", "task": "regression",
        "split": {"kind": "none"}, "folds": {"kind": "none"}, "models": [{"kind": "linear"}],
    });
    recipe.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    let folder = folder_with(test, &[("t.csv", table.as_bytes()), ("r.json", recipe.to_string().as_bytes())]);
    json_of(&folder, &["run", "r.json", "--save", "."]);
    move |text| {
        std::fs::write(folder.join("new.csv"), text).unwrap();
        kernelwood(&folder, &["predict", "linear.kwmodel", "new.csv"])
    }
}

fn table(header: &str, row: impl Fn(usize) -> String) -> String {
    header.to_owned() + &(1..=20).map(|n| row(n) + "\n").collect::<String>()
}

/// Gives what was said beside the predictions.
#[track_caller]
fn assert_predicts(outcome: Outcome, expected: &[f64]) -> String {
    let found: Vec<f64> = outcome.stdout.lines().skip(1).map(|line| line.parse().unwrap()).collect();
    let is_near = found.iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 1e-6);
    assert!(is_near && found.len() == expected.len(), "{found:?}: {}", outcome.stderr);
    outcome.stderr
}

#[test]
fn spaces_in_quotes_stay_part_of_a_level_unless_spellings_are_merged() {
    let rows = table("g,y\n", |n| ["\" a\",1", "\"a\",5", "b,9"][n % 3].into());
    let predict = line_of("spaces", &rows, &json!({}), &json!({"merge_spellings": false}));
    assert_predicts(predict("g,id\n\" a\",1\na,2\n  b ,3\n"), &[1.0, 5.0, 9.0]);
}

#[test]
fn a_stated_decimal_mark_holds_unless_the_delimiter_is_another() {
    let rows = table("x;other;y\n", |n| format!("{n}.250;0.5;{n}"));
    let predict = line_of("decimal", &rows, &json!({"decimal": ","}), &json!({"features": ["x"]}));
    assert_predicts(predict("x;other\n3.250;0.5\n"), &[3.0]);
    assert_predicts(predict("x\n3.250\n"), &[3.0]);
    assert_predicts(predict("x,other\n3250.0,0.5\n"), &[3.0]);
}

#[test]
fn an_order_of_dates_is_the_stated_one_or_comes_with_a_notice() {
    let (rows, none) = (table("day,y\n", |n| format!("{n:02}/01/2021,{n}")), json!({}));
    let mixed = "day,other\n01/02/2021,12/25/2021\n";
    assert_predicts(line_of("dates", &rows, &json!({"date_order": "dmy"}), &none)(mixed), &[32.0]);
    let predict = line_of("dates", &rows, &none, &none);
    assert!(!assert_predicts(predict("day,id\n03/01/2021,a\n"), &[3.0]).contains("order"));
    assert!(assert_predicts(predict("day,id\n01/02/2021,a\n01/25/2021,b\n"), &[2.0, 25.0]).contains("another order"));
    let predict = line_of("dates", &table("day,y\n", |n| format!("2021-01-{n:02},{n}")), &none, &none);
    assert!(assert_predicts(predict("day,id\n01/02/2021,a\n"), &[2.0]).contains("more than one order"));
}

#[test]
fn columns_that_were_named_by_position_are_matched_so() {
    let rows = table("", |n| format!("{},{},{}", 2 * n, n % 3, 2 * n + 10 * (n % 3)));
    let nameless = line_of("nameless", &rows, &json!({}), &json!({"target": "column_3"}));
    let named = line_of("named", &rows, &json!({"names": ["x", "z", "y"]}), &json!({}));
    for text in ["1,2\n3,0\n", "1,2,21\n3,0,3\n", "a,b\n1,2\n3,0\n"] {
        assert_predicts(nameless(text), &[21.0, 3.0]);
        assert_predicts(named(text), &[21.0, 3.0]);
    }
    assert_predicts(named("z,x\n2,1\n"), &[21.0]);
    assert!(named("x,y\n1,2\n").stderr.contains("The model needs \"z\", which the file lacks."));
}

#[test]
fn a_file_that_needs_the_training_files_stated_layout_gets_it() {
    let rows = table("x:y\n", |n| format!("{n}:{}", 2 * n));
    let predict = line_of("layout", &rows, &json!({"delimiter": ":"}), &json!({}));
    assert_predicts(predict("x:y\n4:8\n"), &[8.0]);
    assert_predicts(predict("x,id\n4,a\n"), &[8.0]);
    assert!(predict("X,id\n4,a\n").stderr.contains("The file has \"X\""));
}

#[test]
fn a_word_is_replaced_though_training_had_none() {
    let steps = json!({"steps": [{"op": "replace", "columns": ["x"], "values": {"X": 7.5}}]});
    let predict = line_of("replace", &table("x,y\n", |n| format!("{n},{}", 2 * n)), &json!({}), &steps);
    assert_predicts(predict("x,id\nX,a\n2,b\n"), &[15.0, 4.0]);
    assert_predicts(predict("x;id\nX;a\n2,5;b\n"), &[15.0, 5.0]);
}

#[test]
fn an_sql_step_is_taken_for_new_rows_unless_they_cannot_be_right() {
    let rows = table("x,y\n", |n| format!("{n},{}", 10 * n));
    let with = |sql: &str| line_of("sql step", &rows, &json!({}), &json!({"steps": [{"op": "sql", "sql": sql}]}));
    assert_predicts(with("SELECT x * 10 AS x, y FROM t")("x\n30\n"), &[300.0]);
    assert_predicts(with("SELECT x * 10 AS z, y FROM t WHERE x > 1")("x\n3\n0\n"), &[30.0, 0.0]);
    assert!(with("SELECT x - avg(x) OVER () AS x, y FROM t")("x\n3\n").stderr.contains("from other rows"));
    assert!(with("SELECT x - avg(x) OVER () AS z, y FROM t")("x\n3\n").stderr.contains("needs \"z\""));
}

#[test]
fn a_target_that_was_joined_stays_out_of_the_file() {
    let answers = table("id,y\n", |n| format!("patient{n},{}", 2 * n));
    let folder = folder_with("joined", &[("answers.csv", answers.as_bytes())]);
    let changes = json!({
        "sources": [{"files": ["t.csv"]}, {"files": ["answers.csv"]}], "features": ["x"],
        "steps": [{"op": "join", "source": "answers", "on": "id"}],
    });
    let predict = line_of("joined", &table("id,x\n", |n| format!("patient{n},{n}")), &json!({}), &changes);
    assert!(assert_predicts(predict("id,x\npatient1,4\n"), &[8.0]).contains("None has a target"));
    assert!(assert_predicts(predict("x,y\n4,8\n"), &[8.0]).contains("Scored the 1"));
    assert!(!String::from_utf8_lossy(&std::fs::read(folder.join("linear.kwmodel")).unwrap()).contains("patient"));
}
