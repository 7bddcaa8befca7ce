mod division;
mod long;

use std::fmt::Write;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use kernelwood_schema::{
    Axis, Band, Event, Problem, Recipe, Report, Request, Response, RowFilter, RowPage, Source, Stage, View,
};
use kernelwood_table::random::{Purpose, Seed};
use kernelwood_table::{File, Host, MemoryFile, MemoryHost, Result};
use serde_json::{Value, json};

use super::Workbench;

/// Records what the engine says, and cancels after it has been asked a number of times.
struct Bench {
    workbench: Workbench,
    files: MemoryHost,
    events: Mutex<Vec<Event>>,
    ticks: AtomicUsize,
    checks_left: AtomicUsize,
}

impl Host for Bench {
    fn open(&self, path: &str) -> Result<Arc<dyn File>> {
        self.files.open(path)
    }

    fn now(&self) -> f64 {
        self.ticks.fetch_add(1, Ordering::Relaxed) as f64
    }

    fn emit(&self, event: Event) {
        self.events.lock().unwrap().push(event);
    }

    fn is_cancelled(&self) -> bool {
        self.checks_left.fetch_update(Ordering::Relaxed, Ordering::Relaxed, |left| left.checked_sub(1)).is_err()
    }
}

impl Bench {
    fn new(csv: &str) -> Self {
        Self {
            workbench: Workbench::new(1 << 30),
            files: MemoryHost::new([MemoryFile::new("data.csv", csv)]),
            events: Mutex::default(),
            ticks: AtomicUsize::new(0),
            checks_left: AtomicUsize::new(usize::MAX),
        }
    }

    fn run(&self, recipe: &Recipe) -> Result<Report> {
        match self.workbench.answer(&Request::Run { recipe: recipe.clone() }, self)? {
            Response::Report(report) => Ok(report),
            other => panic!("{other:?}"),
        }
    }

    fn view<T: serde::de::DeserializeOwned>(&self, recipe: &Recipe, model: &str, view: View) -> T {
        let request = Request::View { recipe: recipe.clone(), model: model.to_owned(), view };
        let response = self.workbench.answer(&request, self).unwrap();
        serde_json::from_value(serde_json::to_value(response).unwrap()["value"].take()).unwrap()
    }

    fn rows(&self, recipe: &Recipe, model: &str, filter: RowFilter) -> RowPage {
        self.view(recipe, model, View::Rows { filter, columns: vec!["x".into()], start: 0, count: usize::MAX })
    }
}

fn recipe(additions: Value) -> Recipe {
    let mut recipe = json!({"version": 2, "sources": [{"files": ["data.csv"]}], "target": "y"});
    recipe.as_object_mut().unwrap().extend(additions.as_object().unwrap().clone());
    Recipe::try_from(recipe).unwrap()
}

fn csv(header: &str, rows: usize, mut line: impl FnMut(usize) -> String) -> String {
    (0..rows).fold(format!("{header}\n"), |mut csv, row| {
        writeln!(csv, "{}", line(row)).unwrap();
        csv
    })
}

/// `y` is `2x`, plus 10 on sand, plus noise.
fn fields(rows: usize) -> String {
    let mut draws = Seed::new(1, Purpose::Points).draws();
    csv("x,soil,y", rows, |_| {
        let (x, soil) = (draws.below(1000) as f64 / 100.0, draws.below(3));
        let noise = (0..4).map(|_| draws.below(101) as f64 / 100.0 - 0.5).sum::<f64>();
        format!("{x},{},{:.2}", ["clay", "=peat", "sand"][soil], 2.0 * x + [0.0, 0.0, 10.0][soil] + noise)
    })
}

#[test]
fn the_default_recipe_finds_the_signal() {
    let report = Bench::new(&fields(600)).run(&recipe(json!({}))).unwrap();
    assert_eq!([report.rows.read, report.rows.used, report.rows.train, report.rows.test], [600, 600, 480, 120]);
    assert_eq!(
        report.models.iter().map(|model| &*model.name).collect::<Vec<_>>(),
        ["baseline", "linear", "forest", "boosting"]
    );
    assert_eq!((&*report.ranked()[0].name, &*report.ranked()[3].name), ("linear", "baseline"));
    let coefficients = report.models[1].coefficients.as_ref().unwrap();
    let of = |name: &str| coefficients[name].as_f64().unwrap();
    assert!((of("x") - 2.0).abs() < 0.03 && (of("soil=sand") - of("soil=clay") - 10.0).abs() < 0.2);
    // The line is the true model. Drawing one of two features, the forest stops where soil is all one level.
    let r2: Vec<f64> =
        report.models.iter().map(|model| model.test.as_ref().unwrap().errors().unwrap().r2.unwrap()).collect();
    assert!(r2[0] <= 0.0 && r2[1] > 0.99 && r2[2] > 0.9 && r2[3] > r2[1] - 0.01, "{r2:?}");
}

#[test]
fn nothing_is_learnt_from_held_out_rows() {
    let mut draws = Seed::new(2, Purpose::Points).draws();
    let noise = csv("x,y", 500, |row| format!("{row}.5,{}", draws.below(1000)));
    let models = json!([{"kind": "tree", "params": {"max_depth": null}}]);
    let report = Bench::new(&noise).run(&recipe(json!({"models": models}))).unwrap();
    let (baseline, tree) = (&report.models[0], &report.models[1]);
    assert!(
        tree.train.as_ref().unwrap().errors().unwrap().rmse < baseline.train.as_ref().unwrap().errors().unwrap().rmse
    );
    assert!(tree.cv.as_ref().unwrap().mean > baseline.cv.as_ref().unwrap().mean);
    assert!(
        tree.test.as_ref().unwrap().errors().unwrap().rmse > baseline.test.as_ref().unwrap().errors().unwrap().rmse
    );
}

#[test]
fn leaving_one_out_gives_the_scores_worked_by_hand() {
    let additions = json!({"split": {"kind": "none"}, "folds": {"count": 3}, "models": [], "metric": "mae"});
    let report = Bench::new("x,y\n1,0\n2,3\n3,9\n").run(&recipe(additions)).unwrap();
    let cv = report.models[0].cv.as_ref().unwrap();
    let mut folds: Vec<f64> = cv.folds.iter().flatten().copied().collect();
    folds.sort_by(f64::total_cmp);
    assert_eq!((folds, cv.mean, report.models[0].test.as_ref()), (vec![1.5, 6.0, 7.5], Some(5.0), None));
}

#[test]
fn a_score_that_has_no_value_is_explained() {
    let additions = json!({"split": {"kind": "none"}, "folds": {"count": 3}, "models": [], "metric": "r2"});
    let report = Bench::new("x,y\n1,0\n2,3\n3,9\n").run(&recipe(additions)).unwrap();
    assert_eq!(report.models[0].cv.as_ref().unwrap().mean, None);
    assert!(report.notices.iter().any(|notice| notice.code == "no_score" && notice.message.contains("fewer folds")));
}

#[test]
fn what_has_no_effect_gets_a_notice() {
    let sources = json!([{"files": ["data.csv"]}, {"name": "more", "files": ["absent.csv"]}]);
    let report = Bench::new(&fields(45))
        .run(&recipe(json!({"sources": sources, "models": [{"kind": "linear"}, {"kind": "boosting", "params": {"min_leaf_rows": 20}}]})))
        .unwrap();
    let found: Vec<_> = report.notices.iter().map(|notice| (&*notice.code, notice.message.split('"').nth(1))).collect();
    assert_eq!(found, [("unused_source", Some("more")), ("no_splits", Some("boosting"))]);
}

#[test]
fn coefficients_that_would_share_a_name_are_all_reported() {
    let table = csv("k,y", 30, |row| format!("{},{}", ["(missing)", "", "b"][row % 3], row % 3));
    let report = Bench::new(&table).run(&recipe(json!({"models": [{"kind": "linear"}]}))).unwrap();
    let names: Vec<_> = report.models[1].coefficients.as_ref().unwrap().keys().collect();
    assert_eq!(names, ["k=(missing)", "k=b", "k=(missing)_"]);
}

#[test]
fn a_grid_keeps_its_best_point_and_the_first_of_a_tie() {
    let bench = Bench::new(&fields(300));
    for metric in ["rmse", "r2"] {
        let models = json!([
            {"name": "grid", "kind": "tree", "grid": {"max_depth": [1, 4, 2]}},
            {"name": "alone", "kind": "tree", "params": {"max_depth": 4}},
            {"name": "tie", "kind": "linear", "grid": {"l1_ratio": [0.7, 0.2]}},
        ]);
        let report = bench.run(&recipe(json!({"models": models, "metric": metric}))).unwrap();
        let [_, grid, alone, tie] = &report.models[..] else { panic!() };
        assert_eq!((&grid.params, &grid.cv, &grid.test), (&alone.params, &alone.cv, &alone.test));
        assert_eq!(grid.grid[1].mean, alone.cv.as_ref().unwrap().mean);
        assert_eq!(*tie.params.get("l1_ratio"), 0.7);
        assert_eq!(report.notices.iter().filter(|notice| notice.code == "grid_edge").count(), 1);
    }
}

#[test]
fn useless_columns_are_left_out_by_name() {
    let line = |row: usize| {
        let y = if row == 7 { String::new() } else { (row % 9).to_string() };
        format!("{row},{row}.0,{},note {row},5,,{row}.5,{},{y}", row * 3, if row.is_multiple_of(2) { "1" } else { "" })
    };
    let bench = Bench::new(&csv("PassengerId,row_id,humid,notes,flat,blank,heat_index,flag,y", 50, line));
    let report = bench.run(&recipe(json!({"models": []}))).unwrap();
    assert_eq!(report.features, ["humid", "heat_index", "flag"]);
    assert_eq!((report.rows.read, report.rows.used), (50, 49));
    let expected = [
        ("identifier_column", "PassengerId"),
        ("identifier_column", "row_id"),
        ("free_text_column", "notes"),
        ("constant_column", "flat"),
        ("empty_column", "blank"),
        ("missing_target", "1 row"),
    ];
    for (code, name) in expected {
        assert!(report.notices.iter().any(|notice| notice.code == code && notice.message.contains(name)), "{code}");
    }
}

#[test]
fn what_cannot_be_trained_says_why() {
    let of_targets = |target: &dyn Fn(usize) -> String| csv("x,y", 30, |row| format!("{row},{}", target(row)));
    let cases = [
        (of_targets(&|_| "7".into()), json!({}), "constant_target", "another column"),
        (of_targets(&|_| String::new()), json!({}), "empty_target", "another column"),
        (of_targets(&|row| ["cat", "dog"][row % 2].into()), json!({"task": "regression"}), "text_target", "\"cat\""),
        (
            of_targets(&|row| if row == 4 { "oops".into() } else { row.to_string() }),
            json!({}),
            "text_target",
            "\"oops\"",
        ),
        (of_targets(&|row| format!("{row}e200")), json!({}), "target_out_of_range", "1e100"),
        (fields(4), json!({}), "too_few_rows", "at most 3 folds"),
        (fields(1), json!({}), "too_few_rows", "more rows"),
        (fields(30), json!({"split": {"test": 0.99}}), "too_few_rows", "hold fewer back"),
        (fields(30), json!({"target": "Soil "}), "unknown_column", "\"soil\""),
        (fields(30), json!({"categorical": ["soill"]}), "unknown_column", "\"soil\""),
        (fields(30), json!({"models": [{"kind": "tree", "features": ["soi"]}]}), "unknown_column", "\"soil\""),
        (fields(30), json!({"features": ["x", "y"]}), "target_is_feature", "Take it out"),
        (
            fields(6),
            json!({"metric": "r2", "models": [{"kind": "tree", "grid": {"max_depth": [0, 1]}}]}),
            "no_score",
            "RMSE",
        ),
        (fields(30), json!({"features": []}), "no_features", "at least one"),
    ];
    for (csv, additions, code, words) in cases {
        let problem = Bench::new(&csv).run(&recipe(additions)).unwrap_err();
        assert!(problem.code == code && problem.to_string().contains(words), "expected {code}: {problem:?}");
    }
    assert!(Bench::new(&of_targets(&|row| (row % 2).to_string())).run(&recipe(json!({"task": "regression"}))).is_ok());
}

#[test]
fn predictions_give_way_to_later_models_and_are_made_again() {
    // Each model's predictions take 0.8 MB, so they can't all be kept.
    let bench = Bench { workbench: Workbench::new(8 << 20), ..Bench::new(&fields(100_000)) };
    let model = |lambda: u32| json!({"name": lambda.to_string(), "kind": "linear", "params": {"lambda": lambda}});
    let models: Value = (0..14).map(model).collect();
    let recipe = recipe(json!({"split": {"kind": "none"}, "folds": {"kind": "none"}, "models": models}));
    let report = bench.run(&recipe).unwrap();
    let residuals: kernelwood_schema::Residuals = bench.view(&recipe, "0", View::Residuals { bins: 8 });
    assert_eq!(
        Some(residuals.bands[0] as f64 / 1e5),
        report.models[1].train.as_ref().unwrap().errors().unwrap().within_1_rmse
    );
}

#[test]
fn changing_a_parameter_refits_one_model_and_rereads_nothing() {
    let bench = Bench::new(&fields(300));
    let with_depth =
        |depth: u32| recipe(json!({"models": [{"kind": "forest"}, {"kind": "tree", "params": {"max_depth": depth}}]}));
    let first = bench.run(&with_depth(2)).unwrap();
    bench.events.lock().unwrap().clear();
    let second = bench.run(&with_depth(3)).unwrap();
    assert_ne!(first.digest, second.digest);
    let events = bench.events.lock().unwrap();
    let progress = || events.iter().filter_map(|event| if let Event::Progress(p) = event { Some(p) } else { None });
    assert!(progress().all(|progress| progress.stage == Stage::Training));
    assert_eq!(progress().filter(|progress| progress.subject == "forest").count(), 1);
    assert!(progress().filter(|progress| progress.subject == "tree").count() > 5);
    assert_eq!(Bench::new(&fields(300)).run(&with_depth(3)).unwrap().digest, second.digest);
}

#[test]
fn each_setting_reaches_the_result_despite_the_cache() {
    let bench = Bench::new(&fields(200));
    let forest = |key: &str, value: Value| json!({"models": [{"kind": "forest", "params": {"trees": 3}, key: value}]});
    let changes = [
        json!({}),
        json!({"seed": 2}),
        json!({"target": "x"}),
        json!({"features": ["x"]}),
        json!({"categorical": ["x"]}),
        json!({"metric": "mae"}),
        json!({"folds": {"count": 4}}),
        json!({"split": {"test": 0.3}}),
        json!({"sources": [{"files": ["data.csv"], "read": {"missing": ["clay", "sand"]}}]}),
        forest("seed", json!(5)),
        forest("features", json!(["soil"])),
    ];
    let mut digests = std::collections::HashSet::new();
    for change in changes {
        let mut additions = forest("name", json!("forest"));
        additions.as_object_mut().unwrap().extend(change.as_object().unwrap().clone());
        let digest = bench.run(&recipe(additions.clone())).unwrap().digest;
        assert_eq!(digest, Bench::new(&fields(200)).run(&recipe(additions)).unwrap().digest, "{change}");
        assert!(digests.insert(digest), "{change}");
    }
}

#[test]
fn progress_rises_to_the_end_and_models_arrive_in_turn() {
    let bench = Bench::new(&fields(200));
    bench.run(&recipe(json!({}))).unwrap();
    let (mut fractions, mut arrived) = (Vec::new(), Vec::new());
    for event in bench.events.lock().unwrap().iter() {
        match event {
            Event::Progress(progress) if progress.stage == Stage::Training => fractions.push(progress.fraction),
            Event::Progress(_) | Event::Live(_) => {}
            Event::Partial(report) => arrived.push(report.models.len()),
        }
    }
    assert!(fractions.windows(2).all(|pair| (0.0..0.05).contains(&(pair[1] - pair[0]))));
    assert_eq!((fractions[0], fractions[fractions.len() - 1], arrived), (0.0, 1.0, vec![1, 2, 3]));
}

#[test]
fn cancelling_at_any_point_leaves_the_workbench_sound() {
    let expected = Bench::new(&fields(200)).run(&recipe(json!({}))).unwrap().digest;
    for checks in [0, 1, 2, 5, 20, 60, 400, 2000] {
        let bench = Bench::new(&fields(200));
        bench.checks_left.store(checks, Ordering::Relaxed);
        assert_eq!(bench.run(&recipe(json!({}))).unwrap_err(), Problem::cancelled());
        bench.checks_left.store(usize::MAX, Ordering::Relaxed);
        assert_eq!(bench.run(&recipe(json!({}))).unwrap().digest, expected);
    }
}

#[test]
fn only_what_is_kept_is_answered_quickly() {
    let (bench, recipe) = (Bench::new(&fields(200)), recipe(json!({"models": [{"kind": "tree"}]})));
    let requests = [
        Request::Inspect { source: Source::of_file("data.csv") },
        Request::Plan { recipe: recipe.clone() },
        Request::View { recipe: recipe.clone(), model: "tree".into(), view: View::Residuals { bins: 8 } },
    ];
    assert!(requests.iter().all(|request| bench.workbench.answer_if_quick(request, &bench).is_none()));
    bench.run(&recipe).unwrap();
    for request in &requests {
        assert_eq!(bench.workbench.answer_if_quick(request, &bench), Some(bench.workbench.answer(request, &bench)));
    }
    assert!(bench.workbench.answer_if_quick(&Request::Run { recipe }, &bench).is_none());
}

#[test]
fn bars_slices_points_and_rows_tell_one_story() {
    let (bench, recipe) = (Bench::new(&fields(1000)), recipe(json!({"models": [{"kind": "linear"}]})));
    let test = bench.run(&recipe).unwrap().models[1].test.clone().unwrap();
    let residuals: kernelwood_schema::Residuals = bench.view(&recipe, "linear", View::Residuals { bins: 13 });
    assert_eq!((residuals.rows, Some(residuals.bands[0] as f64 / 200.0)), (200, test.errors().unwrap().within_1_rmse));
    for bar in &residuals.bars {
        let filter = RowFilter::Between { from: Some(bar.from), to: Some(bar.to) };
        assert_eq!(bench.rows(&recipe, "linear", filter).total, bar.bands.iter().sum::<usize>());
    }
    let in_bars: usize = residuals.bars.iter().flat_map(|bar| bar.bands).sum();
    assert_eq!((residuals.bars.len(), in_bars + residuals.below + residuals.above), (13, 200));
    assert_eq!(Band::ALL.map(|band| bench.rows(&recipe, "linear", RowFilter::Band(band)).rows.len()), residuals.bands);

    let page = bench.rows(&recipe, "linear", RowFilter::All);
    let column = |at: usize| page.rows.iter().map(|row| row[at].as_f64().unwrap()).collect::<Vec<_>>();
    assert_eq!(page.columns, ["row", "y", "prediction", "residual", "x"]);
    assert_eq!(
        column(1).iter().zip(column(2)).map(|(actual, predicted)| actual - predicted).collect::<Vec<_>>(),
        column(3)
    );
    assert_eq!(
        Some((column(3).iter().map(|error| error * error).sum::<f64>() / 200.0).sqrt()),
        test.errors().unwrap().rmse
    );
    let points: kernelwood_schema::Scatter =
        bench.view(&recipe, "linear", View::Scatter { x: Axis::Feature("x".into()) });
    assert_eq!((points.x, points.residual), (column(4), column(3)));

    let part = |start: usize| {
        bench.view::<String>(&recipe, "linear", View::RowsCsv { filter: RowFilter::All, start, count: 150 })
    };
    let download = part(0) + &part(150);
    assert!(download.starts_with("row,y,prediction,residual,x,soil\n") && download.contains(",'=peat\n"));
    assert_eq!(download.lines().count(), 201);
}

#[test]
fn a_tree_reads_in_the_columns_own_words() {
    let line = |row: usize| {
        let (day, soil) =
            (["2020-01-01", "2020-01-04", ""][row % 3], ["clay", "peat", "sand", "silt", "loam"][row % 5]);
        format!("{day},{soil},{}", if row % 3 == 1 { 100 + 10 * usize::from(soil.starts_with('s')) } else { 0 })
    };
    let bench = Bench::new(&csv("day,soil,y", 30, line));
    let recipe = recipe(json!({"split": {"kind": "none"}, "models": [{"kind": "tree"}]}));
    let expected = "\
if day ≤ 2020-01-02 or missing:
  predict 0  (20 rows)
else:
  if soil in {sand, silt}:
    predict 110  (4 rows)
  else:
    predict 100  (6 rows)
";
    assert_eq!(bench.view::<String>(&recipe, "tree", View::TreeText { index: 0 }), expected);
    let top: kernelwood_schema::TreeView = bench.view(&recipe, "tree", View::Tree { index: 0, root: 0, levels: 1 });
    assert_eq!((top.depth, top.leaves, top.nodes.iter().map(|node| node.rows).collect()), (2, 3, vec![30, 20, 10]));
}

#[test]
fn correlations_skip_gaps_text_and_constants() {
    let bench = Bench::new("a,b,c,d,y\n1,p,0.1,1,3\n2,q,0.1,3,2\n,r,0.1,2,9\n3,s,0.1,,1\n");
    let columns = ["a", "b", "c", "d"].map(String::from).into();
    let request = Request::Correlate { table: Source::of_file("data.csv").into(), target: "y".into(), columns };
    let Response::Correlations(found) = bench.workbench.answer(&request, &bench).unwrap() else { panic!() };
    let rounded: Vec<_> = found.iter().map(|r| r.map(|r| (r * 1e4).round() / 1e4)).collect();
    assert_eq!(rounded, [Some(-1.0), None, None, Some(-0.1321)]);
}
