//! What matters on long and wide tables: cancelling, refusing, and holding little.

use super::*;

/// Long enough for every pass, sort and partition to be cut into pieces, at the tests' sizes.
fn readings() -> String {
    let mut draws = Seed::new(1, Purpose::Points).draws();
    csv("day,hour,north,kind,id,y", 5000, |row| {
        let (month, day, hour) = (1 + row / 28 % 12, 1 + row % 28, draws.below(24));
        let (north, kind) = (draws.below(40), ["a", "b", "c", ""][draws.below(4)]);
        format!(
            "2020-{month:02}-{day:02},{hour},{north},{kind},row {},{}",
            draws.below(1 << 30),
            draws.below(90) + hour
        )
    })
}

fn lab(additions: Value) -> Recipe {
    let terms = json!([{"kind": "date", "column": "day", "width": 9}, {"kind": "hour", "column": "hour", "width": 2}]);
    let mut lab = json!({
        "steps": [
            {"op": "filter", "sql": "day < '2020-12-01'"},
            {"op": "date_parts", "column": "day", "parts": ["month"]},
            {"op": "filter", "sql": "north > 2"},
        ],
        "categorical": ["north"],
        "folds": {"kind": "random", "count": 2},
        "models": [
            {"name": "sum", "kind": "kernel", "params": {"terms": terms, "combine": "sum"}},
            {"kind": "forest", "params": {"trees": 2, "max_depth": 3}},
            {"kind": "boosting", "params": {"trees": 2, "max_leaves": 4, "subsample": 0.8, "patience": 3}},
            {"kind": "linear"},
        ],
    });
    lab.as_object_mut().unwrap().extend(additions.as_object().unwrap().clone());
    recipe(lab)
}

#[test]
fn work_that_is_cancelled_again_and_again_ends_with_the_same_answers() {
    let (text, rows) = (readings(), View::Rows { filter: RowFilter::All, columns: vec![], start: 900, count: 3 });
    let cases = [
        (json!({"split": {"kind": "spark", "weights": [0.5, 0.5], "test_part": 0}}), View::Residuals { bins: 9 }),
        (json!({"split": {"kind": "time", "column": "day", "test": 0.5}}), View::Scatter { x: Axis::Predicted }),
        (json!({"split": {"kind": "group", "column": "id", "test": 0.5}}), rows),
        (json!({"target": "kind", "split": {"kind": "random", "test": 0.5}}), View::Curves { class: 1 }),
    ];
    for (additions, view) in cases {
        let (recipe, calm, bench) = (lab(additions), Bench::new(&text), Bench::new(&text));
        let view = Request::View { recipe: recipe.clone(), model: "forest".into(), view };
        for request in [Request::Run { recipe }, view] {
            let ask = |bench: &Bench| match bench.workbench.answer(&request, bench)? {
                Response::Report(report) => Ok(json!(report.digest)),
                other => Ok(json!(other)),
            };
            assert_eq!(after_ever_later_cancels(&bench, ask), ask(&calm).unwrap());
        }
    }
}

#[test]
fn a_cancel_while_sql_types_its_result_keeps_no_short_column() {
    let text = readings();
    for sql in ["iif(hour > 9, '7', north)", "iif(hour > 9, kind, north)", "iif(hour > 9, day, NULL)"] {
        let query = format!("SELECT {sql} AS made FROM data");
        let table = recipe(json!({"steps": [{"op": "sql", "sql": query}]})).preparation().into();
        let request = Request::Csv { table, start: 0, count: usize::MAX };
        let ask = |bench: &Bench| Ok(json!(bench.workbench.answer(&request, bench)?));
        assert_eq!(after_ever_later_cancels(&Bench::new(&text), ask), ask(&Bench::new(&text)).unwrap());
    }
}

fn after_ever_later_cancels(bench: &Bench, ask: impl Fn(&Bench) -> Result<Value>) -> Value {
    let mut answers = (0..).map(|attempt: usize| {
        bench.checks_left.store(attempt + attempt.pow(3) / 400, Ordering::Relaxed);
        ask(bench)
    });
    assert_eq!(answers.next(), Some(Err(Problem::cancelled())));
    answers.find(|answer| *answer != Err(Problem::cancelled())).unwrap().unwrap()
}

#[test]
fn a_model_that_cannot_fit_is_refused_before_any_is_trained() {
    let bench = Bench { workbench: Workbench::new(50 << 20), ..Bench::new(&fields(2000)) };
    let models = json!([{"kind": "linear"}, {"kind": "forest", "params": {"trees": 100_000}}]);
    let problem = bench.run(&recipe(json!({ "models": models }))).unwrap_err();
    assert!(problem.code == "out_of_memory" && problem.message.contains("GB"), "{problem}");
    for way in ["fewer columns", "a sample", "raise --memory", "Spark"] {
        assert!(problem.remedy.contains(way), "{problem}");
    }
    let is_training = |event: &Event| matches!(event, Event::Progress(progress) if progress.stage == Stage::Training);
    assert!(!bench.events.lock().unwrap().iter().any(is_training));
}

#[test]
fn features_are_chosen_without_loading_sparse_columns() {
    let header = (0..300).map(|column| format!("c{column},")).collect::<String>() + "same,y";
    let cell = |row: usize, column: usize| ["X,", "2,", "0,"][((row + column) % 50).min(2)];
    let text =
        csv(&header, 4000, |row| (0..300).map(|column| cell(row, column)).collect::<String>() + &format!("a,{row}"));
    // The columns would take 1.2 MB.
    let bench = Bench { workbench: Workbench::new(400_000), ..Bench::new(&text) };
    let Ok(Response::Plan(plan)) = bench.workbench.answer(&Request::Plan { recipe: recipe(json!({})) }, &bench) else {
        panic!("there is no plan")
    };
    assert_eq!(plan.features.len(), 300);
    assert!(plan.notices.iter().any(|notice| notice.code == "constant_column" && notice.message.contains("same")));
}
