//! Making links, and verifying links and projects.

use std::path::{Path, PathBuf};

use kernelwood_share::link::{LARGEST, Link, pack, unpack};
use serde_json::{Value, json};

use crate::{Outcome, fixtures, folder_with, json_of, kernelwood, shared};

const SITE: &str = "https://machine-learning-course.example.org/autumn/kernelwood/";

fn link_of(folder: &Path, arguments: &[&str]) -> String {
    let outcome = kernelwood(folder, &[&["link", "--site", SITE], arguments].concat());
    assert_eq!(outcome.code, Some(0), "{}", outcome.stderr);
    outcome.stdout.trim().to_owned()
}

fn table() -> String {
    (0..90)
        .fold("x,soil,y\n".to_owned(), |text, x| text + &format!("{x},{},{}.5\n", ["clay", "sand"][x % 2], x * x % 71))
}

/// A folder with `plots.csv` and a recipe for it, and the link that they give.
fn plots(name: &str) -> (PathBuf, String) {
    let models = json!([{"kind": "linear"}, {"kind": "tree", "grid": {"max_depth": [1, 3]}}]);
    let recipe = json!({"version": 2, "sources": [{"files": ["plots.csv"]}], "target": "y", "models": models, "queries": [{"x": 3, "soil": "clay"}]});
    let folder =
        folder_with(name, &[("plots.csv", table().as_bytes()), ("recipe.json", recipe.to_string().as_bytes())]);
    let link = link_of(&folder, &["recipe.json"]);
    (folder, link)
}

fn edited(link: &str, edit: impl FnOnce(&mut Value)) -> String {
    let mut head: Value = serde_json::from_slice(&unpack(link).unwrap()).unwrap();
    edit(&mut head);
    pack(format!("{head}\n").as_bytes())
}

fn scale(score: &mut Value, by: f64) {
    *score = json!(score.as_f64().unwrap() * by);
}

#[track_caller]
fn assert_says(outcome: &Outcome, code: i32, words: &str) {
    let said = format!("{}{}", outcome.stdout, outcome.stderr);
    assert!(outcome.code == Some(code) && said.contains(words), "{:?}: {said}", outcome.code);
}

#[test]
fn a_link_of_every_kind_of_model_has_the_runs_digest_and_is_reproduced() {
    let folder = fixtures().join("version-1");
    for recipe in ["regression/recipe.json", "classification/recipe.json"] {
        let link = link_of(&folder, &[recipe, "--data", "."]);
        let (claimed, report) = (Link::read(&link).unwrap().claim, json_of(&folder, &["run", recipe, "--data", "."]));
        assert_eq!(claimed.results.unwrap().digest, report["digest"]);
        for (model, reported) in claimed.recipe.models.iter().zip(&report["models"].as_array().unwrap()[1..]) {
            let unstated = |name: &&String| {
                !model.params.contains_key(*name) && model.kind.param(name).unwrap().suits(claimed.recipe.task.unwrap())
            };
            assert_eq!(reported["params"].as_object().unwrap().keys().find(unstated), None);
        }
        assert_says(&kernelwood(&folder, &["verify", &link]), 0, "Reproduced. Every number matches.");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn each_labs_link_is_short_and_reproduced() {
    let shared = shared();
    for lab in ["power-plant", "sea-level-pressure", "temperature-linkoping", "temperature-vadstena", "bird-sightings"]
    {
        let link = link_of(&shared, &[&format!("labs/{lab}.json"), "--data", "data"]);
        assert!(link.len() < 4000, "{lab}: {}", link.len());
        if lab.starts_with("temperature") {
            assert_says(&kernelwood(&shared, &["verify", &link, "--data", "data"]), 0, "Reproduced");
        }
    }
}

#[test]
fn data_is_known_by_its_cells() {
    let (_, link) = plots("link-data");
    let verify = |name: &str, files: &[(&str, &[u8])]| kernelwood(&folder_with(name, files), &["verify", &link]);
    let copy = table().replace('\n', "\r\n").replace(',', ";");
    assert_says(
        &verify("link-renamed", &[("a.csv", b"x\n1\n"), ("in/copy.txt", copy.as_bytes())]),
        0,
        "\"in/copy.txt\" stands for \"plots.csv\"",
    );
    let changed = table().replace("\n7,sand", "\n7,clay");
    for name in ["plots.csv", "renamed.csv"] {
        let outcome = verify(&format!("link-changed-{name}"), &[(name, changed.as_bytes())]);
        assert_says(&outcome, 1, &format!("\"{name}\" has the same 90 rows and 3 columns, but a cell"));
        assert_says(&outcome, 1, "RMSE of \"linear\": claimed");
    }
    assert_says(
        &verify("link-other", &[("plots.csv", b"a,b\n1,2\n")]),
        1,
        "has 1 row and 2 columns, where the original had 90 rows",
    );
    assert_says(&verify("link-none", &[("a.csv", b"x\n1\n")]), 2, "The link needs \"plots.csv\"");
}

#[test]
fn a_links_paths_reach_nothing_outside_the_data_folder() {
    let (folder, link) = plots("link-paths");
    let empty = folder_with("link-paths/inner", &[("a.csv", b"x\n1\n")]);
    for path in [json!("../plots.csv"), json!("a/../../plots.csv"), json!(folder.join("plots.csv"))] {
        let link = edited(&link, |head| head["recipe"]["sources"][0]["files"][0] = path);
        assert_says(&kernelwood(&empty, &["verify", &link]), 2, "The link needs");
    }
}

#[test]
fn two_files_of_one_name_get_no_link() {
    let recipe = json!({"version": 2, "sources": [{"files": ["2023/m.csv", "2024/m.csv"]}], "target": "y"}).to_string();
    let rows = table().into_bytes();
    let folder =
        folder_with("link-names", &[("r.json", recipe.as_bytes()), ("2023/m.csv", &rows), ("2024/m.csv", &rows)]);
    assert_says(&kernelwood(&folder, &["link", "r.json"]), 2, "have the same name");
}

#[test]
fn rows_go_in_only_when_asked_and_the_example_goes_by_name() {
    let (folder, link) = plots("link-rows");
    assert!(!String::from_utf8(unpack(&link).unwrap()).unwrap().contains("sand"));
    let example = json!({"version": 2, "sources": [{"files": ["simulated-power-plant.csv"]}], "target": "output", "models": [{"kind": "linear"}]});
    let elsewhere = folder_with("link-elsewhere", &[("example.json", example.to_string().as_bytes())]);
    for link in [link_of(&folder, &["recipe.json", "--with-rows"]), link_of(&elsewhere, &["example.json"])] {
        assert_says(&kernelwood(&elsewhere, &["verify", &link]), 0, "Reproduced");
    }
}

#[test]
fn every_edit_of_the_results_is_found() {
    let (folder, link) = plots("link-edits");
    let edits = [
        ("/results/models/1/test/rmse", json!(1.5), "test RMSE of \"linear\": claimed 1.5"),
        ("/results/models/1/interval/0", json!(0.5), "low end of the interval of \"linear\": claimed 0.5"),
        ("/results/models/1/train/r2", Value::Null, "training R² of \"linear\": claimed none"),
        ("/results/models/2/cv/0", json!(2.5), "cross-validated RMSE of \"tree\""),
        ("/results/models/2/predictions/0", json!(7), "prediction 1 of \"tree\""),
        ("/results/models/1/histogram/median", json!(0.1), "median error of \"linear\""),
        ("/results/models/1/histogram/above", json!(5), "histogram of \"linear\""),
        ("/results/rows/test", json!(1000), "test rows: claimed 1000, found 18 (-982)"),
        ("/results/digest", json!("1-0"), "digest: claimed 1-0"),
        ("/recipe/seed", json!(2), "were edited after the run"),
        ("/data/0/fingerprint", json!("0"), "The data differs"),
    ];
    for (path, value, words) in edits {
        let link = edited(&link, |head| *head.pointer_mut(path).unwrap() = value);
        assert_says(&kernelwood(&folder, &["verify", &link]), 1, words);
    }
}

#[test]
fn only_another_version_may_differ_by_rounding() {
    let (folder, link) = plots("link-versions");
    let verify = |engine: Option<&str>, by: f64| {
        let link = edited(&link, |head| {
            scale(&mut head["results"]["models"][1]["test"]["rmse"], by);
            head["results"]["digest"] = json!("another");
            engine.into_iter().for_each(|engine| head["engine"] = json!(engine));
        });
        kernelwood(&folder, &["verify", &link])
    };
    assert_says(&verify(None, 1.0 + 1e-12), 1, "1 number differs");
    assert_says(&verify(Some("0.0.7"), 1.0 + 5e-10), 0, "within 1e-9");
    let both = format!("version 0.0.7 of the engine, and this is version {}", kernelwood_engine::VERSION);
    assert_says(&verify(Some("0.0.7"), 1.0 + 2e-9), 1, &both);
    let pie = edited(&link, |head| {
        (head["engine"], head["results"]["models"][1]["histogram"]["bands"]) = (json!("0.0.7"), json!([18, 0, 0]))
    });
    assert_says(&kernelwood(&folder, &["verify", &pie]), 1, "rows within 1 RMSE of \"linear\": claimed 18");
}

#[test]
fn a_link_is_read_whatever_mail_has_done_to_it() {
    let (_, link) = plots("link-mail");
    let wrapped = |text: &str, width, by| {
        text.as_bytes().chunks(width).map(|line| str::from_utf8(line).unwrap()).collect::<Vec<_>>().join(by)
    };
    let encoded = |text: &str| text.replace('%', "%25").replace('#', "%23").replace('/', "%2F").replace('_', "%5F");
    let texts = [
        format!("Hello,\n\nsee <{}>.\n\nBest wishes", wrapped(&link, 72, "\r\n")),
        format!("> > {} and more words", wrapped(&link, 65, "\n> > ")),
        wrapped(&link, 75, "=\r\n"),
        wrapped(&link, 40, "%0D%0A"),
        wrapped(&format!("https://filter.example.org/?url={}&data=5", encoded(&encoded(&link))), 7, "\n"),
        format!("[results]({})", link.replace('_', "\\_")),
    ];
    for text in texts {
        assert_eq!(Link::read(&text), Link::read(&link), "{text}");
    }
}

#[test]
fn a_bad_link_gets_a_message() {
    let (folder, link) = plots("link-bad");
    let whole = Link::read(&link).unwrap();
    for end in 0..link.len() {
        assert!(Link::read(&link[..end]).map_or(true, |read| read == whole && end + 5 > link.len()));
    }
    let cases = [
        (link[..link.len() / 2].to_owned(), "cut off or damaged"),
        (link.replace("/link/1-", "/link/2-"), "has version 2, and this Kernelwood reads version 1"),
        (pack(&vec![b' '; 20 * LARGEST]), "unpacks to over 1.0 MB"),
        (pack(b"{\"files\": [{\"name\": \"a\", \"size\": 18446744073709551615}]}\n"), "cut off or damaged"),
        (edited(&link, |head| head["results"]["models"] = json!([])), "do not belong to its recipe"),
        (edited(&link, |head| head["results"]["models"][2]["winner"] = json!([9])), "do not belong to its recipe"),
        (
            edited(&link, |head| (head["engine"], head["recipe"]["new"]) = (json!("9.0"), json!(1))),
            "made by version 9.0",
        ),
        (edited(&link, |head| head["results"] = Value::Null), "no results to check"),
        (SITE.to_owned(), "not a Kernelwood link"),
    ];
    for (link, words) in cases {
        assert_says(&kernelwood(&folder, &["verify", &link]), 2, words);
    }
}

#[test]
fn version_1_links_and_projects_are_reproduced() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/fixtures/version-1");
    for name in ["link.txt", "link-with-rows.txt", "houses.kwproject"] {
        assert_says(&kernelwood(&folder, &["verify", name]), 0, "Reproduced");
    }
    let project = std::fs::read(folder.join("houses.kwproject")).unwrap();
    let newer = [b"Kernelwood project 2", &project[20..]].concat();
    let bad = folder_with("projects", &[("cut", &project[..project.len() - 1]), ("newer", &newer)]);
    assert_says(&kernelwood(&bad, &["verify", "cut"]), 2, "cut off or damaged");
    assert_says(&kernelwood(&bad, &["verify", "newer"]), 2, "has version 2");
}
