//! The built program, run as a user runs it.
#![cfg(test)]

mod acting;
mod agreement;
mod blends;
mod derived;
mod everyday;
mod forecasts;
mod lessons;
mod links;
mod new_files;
mod round_trips;
mod saved_models;
mod submissions;
mod weights;

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::{Value, json};

struct Outcome {
    code: Option<i32>,
    stdout: String,
    stderr: String,
}

fn kernelwood(folder: &Path, arguments: &[&str]) -> Outcome {
    let output = Command::new(env!("CARGO_BIN_EXE_kernelwood")).args(arguments).current_dir(folder).output().unwrap();
    let text = |bytes: Vec<u8>| String::from_utf8(bytes).unwrap();
    Outcome { code: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
}

fn json_of(folder: &Path, arguments: &[&str]) -> Value {
    let outcome = kernelwood(folder, &[arguments, &["--json"]].concat());
    assert_eq!(outcome.code, Some(0), "{}", outcome.stderr);
    serde_json::from_str(&outcome.stdout).unwrap()
}

fn folder_with(name: &str, files: &[(&str, &[u8])]) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    for (file, bytes) in files {
        let path = folder.join(file);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }
    folder
}

/// Runs a recipe on `t.csv`, whose target is `y`, and saves its models in the folder that it gives.
fn trained(name: &str, table: &str, changes: Value) -> (PathBuf, Value) {
    let mut recipe = serde_json::json!({"version": 2, "sources": [{"files": ["t.csv"]}], "target": "y"});
    recipe.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    let folder = folder_with(name, &[("t.csv", table.as_bytes()), ("r.json", recipe.to_string().as_bytes())]);
    let report = json_of(&folder, &["run", "r.json", "--save", "."]);
    (folder, report)
}

/// From 0 to 1, the same for the same arguments.
fn noise(row: usize, stream: usize) -> f64 {
    let mixed = [30, 27, 31]
        .iter()
        .fold((row * 64 + stream + 1) as u64, |all, shift| (all ^ all >> shift).wrapping_mul(0xbf58_476d_1ce4_e5b9));
    (mixed >> 11) as f64 / (1_u64 << 53) as f64
}

fn numbers_in(lines: &[Vec<String>], column: &str) -> Vec<f64> {
    let place = lines[0].iter().position(|name| name == column).unwrap();
    lines[1..].iter().map(|line| line[place].parse().unwrap_or(f64::NAN)).collect()
}

/// What is printed when the command is refused.
fn refusal(folder: &Path, arguments: &[&str]) -> String {
    let outcome = kernelwood(folder, arguments);
    assert_eq!((outcome.code, &*outcome.stdout), (Some(2), ""), "{}", outcome.stderr);
    outcome.stderr
}

fn fixtures() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures")
}

fn json_in(path: &Path) -> Value {
    serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()
}

/// The lines that `predict` prints, in cells.
fn predicted(folder: &Path, arguments: &[&str]) -> Vec<Vec<String>> {
    let outcome = kernelwood(folder, &[&["predict"], arguments].concat());
    assert_eq!(outcome.code, Some(0), "{}", outcome.stderr);
    outcome.stdout.lines().map(|line| line.split(',').map(String::from).collect()).collect()
}

/// `y = 3x + 1` exactly, beside a column that is of no use.
fn line() -> Vec<u8> {
    let rows: String = (0..80).map(|x| format!("{x},same,{}\n", 3 * x + 1)).collect();
    format!("x,flat,y\n{rows}").into()
}

/// Other people's data is kept beside the project, not in it.
fn shared() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared")
}

fn assert_checks_hold(report: &Value, checks: &[Value], name: &str) {
    for check in checks {
        let found = check["at"].as_str().unwrap().split('/').fold(report, |value, step| match value.as_array() {
            Some(list) => {
                list.iter().find(|entry| entry["name"] == step).unwrap_or_else(|| &list[step.parse::<usize>().unwrap()])
            }
            None => &value[step],
        });
        let miss = (found.as_f64().unwrap() - check["value"].as_f64().unwrap()).abs();
        assert!(miss <= check["within"].as_f64().unwrap(), "{name}: {check}, but found {found}");
    }
}

fn assert_lab_is_met(shared: &Path, lab: &str) {
    let run = |threads| json_of(shared, &["run", &format!("labs/{lab}.json"), "--data", "data", "--threads", threads]);
    let report = run("2");
    let expected = json_in(&shared.join(format!("labs/{lab}.expected.json")));
    let checks = expected["checks"].as_array().unwrap();
    assert!(!checks.is_empty());
    assert_checks_hold(&report, checks, lab);
    assert!(!report["notices"].to_string().contains("dominant_feature"), "{}", report["notices"]);
    assert_eq!(run("1")["digest"], report["digest"]);
}

#[test]
#[ignore = "needs ../shared"]
fn the_power_plant_lab_gives_sparks_numbers_on_any_threads() {
    let shared = shared();
    assert_lab_is_met(&shared, "power-plant");
}

#[test]
#[ignore = "needs ../shared"]
fn the_sea_level_pressure_lab_gives_sparks_numbers_on_any_threads() {
    let shared = shared();
    assert_lab_is_met(&shared, "sea-level-pressure");
}

#[test]
#[ignore = "needs ../shared"]
fn the_temperature_labs_give_brute_forces_numbers_on_any_threads() {
    let shared = shared();
    assert_lab_is_met(&shared, "temperature-vadstena");
    assert_lab_is_met(&shared, "temperature-linkoping");
}

#[test]
#[ignore = "needs ../shared"]
fn the_bird_lab_gives_sparks_accuracy_on_any_threads() {
    let shared = shared();
    assert_lab_is_met(&shared, "bird-sightings");
}

#[test]
fn queries_are_printed_with_each_models_prediction() {
    let recipe = json!({
        "version": 2, "sources": [{"files": ["line.csv"]}], "target": "y",
        "models": [{"kind": "linear"}, {"kind": "kernel"}], "queries": [{"x": 1000}, {"x": "-2"}],
    });
    let folder = folder_with("queries", &[("line.csv", &line()), ("recipe.json", recipe.to_string().as_bytes())]);
    let printed = kernelwood(&folder, &["run", "recipe.json"]).stdout;
    let lines = printed.lines().skip_while(|line| *line != "Predictions").skip(1).take(3);
    let cells: Vec<Vec<&str>> = lines.map(|line| line.split_whitespace().collect()).collect();
    assert_eq!(cells[0], ["Query", "x", "baseline", "linear", "kernel"], "{printed}");
    assert_eq!([cells[1][3], cells[2][3]], ["3001.0", "-5.0000"]);
    assert!(!printed.contains("NaN"));
}

#[test]
fn queries_are_answered_each_by_itself_and_never_by_a_guess() {
    let line = |n: usize| format!("{n},2020-01-{:02} 10:00,{},{}\n", n + 1, ["a", "b"][n % 2], n / 4 * 10 + n % 2);
    let table = format!("n,at,g,y\n{}", (0..12).map(line).collect::<String>());
    let run = |changes: Value| {
        let mut recipe = json!({
            "version": 2, "sources": [{"files": ["t.csv"]}, {"files": ["more.csv"]}], "target": "y",
            "steps": [{"op": "derive", "name": "z", "sql": "n DIV 4"}, {"op": "join", "source": "more", "on": "g"}],
            "split": {"kind": "none"}, "folds": {"kind": "none"}, "models": [{"kind": "linear"}],
        });
        recipe.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
        let files = [
            ("t.csv", table.as_bytes()),
            ("more.csv", b"g,v\na,1\nb,999\n"),
            ("r.json", &recipe.to_string().into_bytes()),
        ];
        kernelwood(&folder_with("queries", &files), &["run", "r.json", "--json"])
    };
    let report: Value =
        serde_json::from_str(&run(json!({"features": ["z"], "queries": [{"n": 7}, {"n": 2.5}]})).stdout).unwrap();
    assert!((report["models"][1]["predictions"][0].as_f64().unwrap() - 10.5).abs() < 1e-9, "{report}");
    let kernel =
        |past_only, term| json!({"models": [{"kind": "kernel", "params": {"past_only": past_only, "terms": [term]}}]});
    for (changes, words) in [
        (json!({"features": ["v"], "queries": [{"g": "c"}]}), "The steps give query 1 no \"v\""),
        (json!({"features": ["at"], "queries": [{"at": "3/1/2020"}]}), "could be more than one date"),
        (kernel(true, json!({"kind": "hour", "column": "at", "width": 2})), "later days"),
        (kernel(false, json!({"kind": "distance", "latitude": "n", "longitude": "v", "width": 2})), "beyond ±360"),
    ] {
        let said = run(changes).stderr;
        assert!(said.contains(words), "{said}");
    }
}

#[test]
fn sql_names_tables_after_their_files_and_prints_csv() {
    let recipe = json!({
        "version": 2, "sources": [{"files": ["line.csv"]}], "steps": [{"op": "filter", "sql": "x < 50"}],
        "target": "y", "models": [{"kind": "linear"}],
    });
    let (names, recipe) = (b"x;name\n1;=1+1\n2;a,b\n", recipe.to_string());
    let folder =
        folder_with("sql", &[("line.csv", &line()), ("more/my names.txt", names), ("recipe.json", recipe.as_bytes())]);
    let sql = |query: &str, files: &[&str]| kernelwood(&folder, &[&["sql", query], files].concat());
    let joined =
        sql("SELECT name, y FROM line JOIN \"my names\" USING (x) ORDER BY y", &["line.csv", "more/my names.txt"]);
    assert_eq!(joined.stdout, "name,y\n'=1+1,4\n\"a,b\",7\n");
    assert_eq!(sql("SELECT x FROM line WHERE x < 0", &["line.csv"]).stdout, "x\n");
    assert_eq!(
        sql("SELECT a.x, 1 FROM line a, line b, line c", &["line.csv"]).stdout.lines().count(),
        1 + 80 * 80 * 80
    );
    let counts = "SELECT (SELECT count(*) FROM line) a, (SELECT count(*) FROM prepared) b, \
                  (SELECT count(*) FROM predictions WHERE part = 'test' AND abs(linear - y) < 1e-9) c";
    assert_eq!(sql(counts, &["recipe.json"]).stdout, "a,b,c\n80,50,10\n");
    for (query, files, words) in [
        ("DELETE FROM line", &["line.csv"][..], "can only read"),
        ("SELECT * FROM lines", &["line.csv"], "Did you mean \"line\"?"),
        ("SELECT * FROM prepared", &[], "There is no table"),
        ("SELECT 1", &["line.csv", "./line.csv"], "would both be the table"),
    ] {
        let outcome = sql(query, files);
        assert!(
            outcome.code == Some(2) && outcome.stdout.is_empty() && outcome.stderr.contains(words),
            "{}",
            outcome.stderr
        );
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_elastic_net_gives_sparks_coefficients() {
    let shared = shared();
    let mut recipe = json_in(&shared.join("labs/power-plant.json"));
    recipe["models"] = json!([{"kind": "linear", "params": {"lambda": 0.5, "l1_ratio": 0.5}}]);
    let folder = folder_with("net", &[("net.json", recipe.to_string().as_bytes())]);
    let report = json_of(&folder, &["run", "net.json", "--data", shared.join("data").to_str().unwrap()]);
    let model = &report["models"][1];
    assert!((model["intercept"].as_f64().unwrap() - 414.55707).abs() < 1e-5, "{model}");
    for (name, expected) in [("AT", -1.769877), ("V", -0.284507), ("AP", 0.095678), ("RH", -0.094170)] {
        assert!((model["coefficients"][name].as_f64().unwrap() - expected).abs() < 1e-6, "{model}");
    }
}

#[test]
fn inspect_describes_the_columns() {
    let folder = folder_with("inspect", &[("line.csv", &line())]);
    let summary = json_of(&folder, &["inspect", "line.csv"]);
    assert_eq!((&summary["rows"], summary["columns"][0]["sum"].as_f64()), (&json!(80), Some(3160.0)));
    assert_eq!(summary["tail"][4], json!([79, "same", 238]));
    let text = kernelwood(&folder, &["inspect", "line.csv"]).stdout;
    assert!(text.starts_with("80 rows and 3 columns"), "{text}");
    assert!(
        text.lines().any(|line| line.split_whitespace().eq(["x", "integer", "0", "39.500", "23.238", "0", "79"])),
        "{text}"
    );
}

#[test]
fn train_prints_results_and_keeps_notices_apart() {
    let folder = folder_with("train", &[("line.csv", &line())]);
    let outcome = kernelwood(&folder, &["train", "line.csv", "--target", "y"]);
    let first_words: Vec<_> = outcome.stdout.lines().filter_map(|line| line.split_whitespace().next()).collect();
    assert_eq!(first_words[2..4], ["Model", "linear"], "{}", outcome.stdout);
    assert!(outcome.stdout.lines().any(|line| line.split_whitespace().eq(["x", "3.000000"])), "{}", outcome.stdout);
    let notes = [
        r#"note: "flat" is left out: it is the same in every row."#,
        concat!(
            r#"note: Target leakage. "x" alone explains 100.0 % of "y", on 64 rows. "#,
            "Keep it only if it is known before the target is. Remedy: Look for other columns."
        ),
    ];
    assert_eq!(outcome.stderr.lines().collect::<Vec<_>>(), notes);
}

#[test]
fn run_finds_files_beside_the_recipe_or_under_data() {
    let recipe = json!({"version": 2, "sources": [{"files": ["sub/line.csv"]}], "target": "y"}).to_string();
    let utf16: Vec<u8> = format!("\u{feff}{recipe}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let files: [(&str, &[u8]); 4] =
        [("a/r.json", recipe.as_bytes()), ("a/sub/line.csv", &line()), ("b/r.json", &utf16), ("b/line.csv", &line())];
    let folder = folder_with("run", &files);
    let digest = |folder: &Path, arguments: &[&str]| json_of(folder, arguments)["digest"].take();
    let expected = digest(&folder, &["train", "b/line.csv", "--target", "y"]);
    assert_eq!(digest(&folder, &["run", "a/r.json"]), expected);
    assert_eq!(digest(&folder, &["run", "b/r.json", "--data", "a"]), expected);
    assert_eq!(digest(&folder.join("b"), &["run", "r.json"]), expected);
}

#[test]
fn bad_input_exits_with_2_and_says_what_to_do() {
    let files: [(&str, &[u8]); 8] = [
        ("huge.json", &vec![b' '; 16_000_001]),
        ("empty.csv", b""),
        ("picture.csv", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\x01"),
        ("header.csv", b"x,y\n"),
        ("constant.csv", b"x,y\n1,5\n2,5\n3,5\n4,5\n5,5\n6,5\n7,5\n"),
        ("short.csv", b"x,y\n1,5\n2,6\n3,8\n4,9\n"),
        ("line.csv", &line()),
        ("typo.json", br#"{"version": 2, "sources": [{"files": ["line.csv"]}], "taget": "y"}"#),
    ];
    let folder = folder_with("bad", &files);
    let cases = [
        ("train empty.csv --target y", ["empty.csv", "empty"]),
        ("train picture.csv --target y", ["picture.csv", "picture"]),
        ("train header.csv --target y", ["header.csv", "no rows"]),
        ("train constant.csv --target y", ["constant", "Choose another column"]),
        ("train short.csv --target y", ["5 folds", "at most 3 folds"]),
        ("train line.csv --target Y", ["\"Y\"", "Did you mean \"y\""]),
        ("run typo.json --json", ["typo.json", "Did you mean \"target\""]),
        ("run huge.json", ["huge.json", "the limit of 16 MB"]),
        ("run line.csv", ["line.csv", "train on it instead"]),
        ("inspect absent.csv", ["no file absent.csv", "Check the path"]),
        ("inspect .", ["could not be read", "Check that it is a file"]),
    ];
    for (command, words) in cases {
        let outcome = kernelwood(&folder, &command.split(' ').collect::<Vec<_>>());
        assert_eq!((outcome.code, &*outcome.stdout), (Some(2), ""), "{command}");
        assert!(words.iter().all(|words| outcome.stderr.contains(words)), "{command}: {}", outcome.stderr);
    }
}

#[test]
fn a_cell_cannot_command_the_terminal() {
    let rows: String = (0..200).map(|row| format!("plain text,{row}\n")).collect();
    let folder = folder_with("escape", &[("a.csv", format!("a,b\n\x1b[2Jx,1\n{rows}").as_bytes())]);
    let text = kernelwood(&folder, &["inspect", "a.csv"]).stdout;
    assert!(text.contains("[2Jx") && !text.contains('\x1b'), "{text}");
}

/// A stored recipe must go on giving its numbers, so the draws and the arithmetic may not drift.
#[test]
fn the_default_recipe_keeps_its_digest() {
    let row = |row: usize| {
        let (a, b) = (row * 37 % 101, row * row % 5);
        let c = if row.is_multiple_of(7) { String::new() } else { (row * 13 % 29).to_string() };
        format!("{a},{},{c},{}\n", ["a", "b", "c", "d", "e"][b], a + b * 20 + row * 17 % 23)
    };
    let table = format!("a,b,c,y\n{}", (0..500).map(row).collect::<String>());
    let version_1 = br#"{"version": 1, "sources": [{"files": ["table.csv"]}], "target": "y"}"#;
    let folder = folder_with("digest", &[("table.csv", table.as_bytes()), ("1.json", version_1)]);
    assert_eq!(json_of(&folder, &["run", "1.json"])["digest"], "1-1bda0203318f59a739d94b09ed6f9888");
    assert_eq!(
        json_of(&folder, &["train", "table.csv", "--target", "y"])["digest"],
        "1-b94116a44a14a1b483d38ff952b7ac91"
    );
}
