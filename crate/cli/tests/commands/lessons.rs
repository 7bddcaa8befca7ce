//! The site's lessons: their numbers come from their runs, and what their words claim is so.

use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::{folder_with, json_of, kernelwood, line, shared};

fn lessons() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../site/lessons")
}

/// Its steps, on its own data or on those files of the shared folder.
struct Taken(Vec<Value>);

impl Taken {
    fn on(name: &str, files: &[&str]) -> Self {
        let data = if files.is_empty() { lessons() } else { shared().join("data") };
        let mut arguments = vec!["lesson", name, "--data", data.to_str().unwrap()];
        arguments.extend(files.iter().flat_map(|file| ["--on", file]));
        Self(json_of(&lessons(), &arguments)["steps"].as_array().unwrap().clone())
    }

    fn figure(&self, step: usize, model: &str, pointer: &str) -> f64 {
        let mut models = self.0[step]["report"]["models"].as_array().unwrap().iter();
        models.find(|it| it["name"] == model).unwrap().pointer(pointer).unwrap().as_f64().unwrap()
    }

    fn rmse(&self, step: usize, model: &str) -> f64 {
        self.figure(step, model, "/test/rmse")
    }

    fn warns(&self, step: usize, code: &str) -> bool {
        self.0[step]["report"]["notices"].as_array().unwrap().iter().any(|notice| notice["code"] == code)
    }

    fn says(&self, step: usize, words: &str) -> bool {
        self.0[step]["paragraphs"].to_string().contains(words)
    }
}

#[test]
fn no_number_is_typed_into_a_step() {
    let paths = lessons().read_dir().unwrap().map(|entry| entry.unwrap().path());
    let texts: Vec<_> =
        paths.filter(|it| it.extension().unwrap() == "md").map(|it| std::fs::read_to_string(it).unwrap()).collect();
    assert_eq!(texts.len(), 6);
    for step in texts.iter().flat_map(|text| text.split("\n## ").skip(1)) {
        let words: String = step.split("```").step_by(2).collect();
        let typed: String = words.split(['{', '}']).step_by(2).collect();
        assert!(!typed.contains(|letter: char| letter.is_ascii_digit()), "{typed}");
        assert!(["Notice:", "Try:", "Question:", "Answer:"].iter().all(|part| words.contains(part)), "{words}");
    }
}

fn assert_power_plant_holds(lesson: &Taken) {
    assert!(lesson.says(0, "correlation is −0.9") && lesson.says(0, "humidity it is 0."));
    assert!(lesson.figure(2, "ridge", "/coefficients/RH") < 0.0);
    assert!(lesson.rmse(3, "forest") < lesson.rmse(3, "ridge") && lesson.rmse(3, "ridge") < lesson.rmse(3, "tree"));
}

#[test]
fn the_power_plants_forest_beats_its_line() {
    assert_power_plant_holds(&Taken::on("1-power-plant.md", &[]));
}

fn assert_temperatures_holds(lesson: &Taken) {
    let at = |model, query: usize| lesson.figure(1, model, &format!("/predictions/{query}"));
    assert!(at("product", 5) > at("product", 0) + 3.0 && at("product", 5) > at("sum", 5) + 5.0);
    assert!(lesson.rmse(2, "middling") < lesson.rmse(2, "narrow").min(lesson.rmse(2, "wide")));
}

#[test]
fn the_sum_is_cold_and_middling_widths_win() {
    assert_temperatures_holds(&Taken::on("2-temperature-kernels.md", &[]));
}

#[test]
fn the_pressures_lead_goes_under_a_split_by_time() {
    let lesson = Taken::on("3-sea-level-pressure.md", &[]);
    let lead =
        |step| 1.0 - lesson.rmse(step, "boosting").min(lesson.rmse(step, "ridge")) / lesson.rmse(step, "baseline");
    assert!(lesson.says(0, "1,048 miles") && lesson.warns(2, "time_column") && lead(3) < lead(2) / 2.0);
}

fn assert_birds_holds(lesson: &Taken) {
    assert!(lesson.says(0, "keep 15 columns") && !lesson.warns(1, "leakage"));
    assert!(lesson.figure(1, "forest", "/test/accuracy") > lesson.figure(1, "baseline", "/test/accuracy") + 0.04);
}

#[test]
fn the_birds_forest_beats_the_commoner_answer() {
    assert_birds_holds(&Taken::on("4-bird-sightings.md", &[]));
}

#[test]
fn the_deep_tree_overfits_and_the_folds_do_better() {
    let lesson = Taken::on("5-overfitting.md", &[]);
    assert!(
        lesson.warns(1, "overfitting")
            && lesson.figure(1, "deep tree", "/train/rmse") < lesson.rmse(1, "deep tree") / 3.0
    );
    assert!(lesson.rmse(2, "tuned tree") < lesson.rmse(2, "stump").min(lesson.rmse(2, "deep tree")));
}

#[test]
fn only_the_first_leak_is_found_and_each_costs_score() {
    let lesson = Taken::on("6-leakage.md", &[]);
    assert_eq!([0, 1, 2].map(|step| lesson.warns(step, "leakage")), [true, false, false]);
    let [first, second, third] = [0, 1, 2].map(|step| lesson.figure(step, "boosting", "/test/auc"));
    assert!(first > 0.99 && second > 0.85 && (0.55..0.7).contains(&third));
}

#[test]
#[ignore = "needs ../shared"]
fn the_lessons_hold_on_the_real_files() {
    let plant = Taken::on("1-power-plant.md", &["ccpp/CCPP.csv"]);
    assert_power_plant_holds(&plant);
    assert!(plant.says(1, "Its RMSE is 4.43 MW"));
    assert_temperatures_holds(&Taken::on(
        "2-temperature-kernels.md",
        &["smhi/temperature-readings.csv", "smhi/stations.csv"],
    ));
    assert_birds_holds(&Taken::on("4-bird-sightings.md", &["birds/labeled.csv.bz2"]));
}

#[test]
fn a_teachers_lesson_starts_from_the_recipe_beside_it() {
    let recipe =
        br#"{"version": 2, "sources": [{"files": ["line.csv"]}], "target": "y", "models": [{"kind": "linear"}]}"#;
    let files: [(&str, &[u8]); 4] = [
        ("line.csv", &line()),
        ("recipe.json", recipe),
        ("good.md", b"# Slope\n## Fit\nNotice: It is {models/linear/coefficients/x}, on {rows/train} rows."),
        ("bad.md", b"## Fit\n{models/linaer/intercept}"),
    ];
    let folder = folder_with("lesson", &files);
    assert_eq!(
        kernelwood(&folder, &["lesson", "good.md"]).stdout,
        "# Slope\n\n## Fit\n\nNotice: It is 3.00, on 64 rows.\n"
    );
    let bad = kernelwood(&folder, &["lesson", "bad.md"]);
    assert!(
        bad.code == Some(2) && bad.stderr.contains(r#"In the step "Fit": {models/linaer/intercept} has no value."#)
    );
}
