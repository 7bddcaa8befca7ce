use kernelwood_schema::{
    Kind, ModelCard, ModelRef, OutputColumns, PredictAsk, PredictedPiece, PredictionSummary, Recipe, Report, Request,
    RowPrediction, Source,
};
use kernelwood_table::random::{Purpose, Seed};
use kernelwood_table::{MemoryFile, MemoryHost, Result};
use serde_json::{Value, json};

use super::container::{Framed, frame};
use crate::predict::new_rows::tests::{NAMES, desk, recipe, sale};
use crate::workbench::desk::Desk;

fn saved(desk: &Desk, recipe: &Recipe, name: &str) -> Vec<u8> {
    let model = ModelRef::Trained { recipe: Box::new(recipe.clone()), name: name.to_owned() };
    desk.ask(Request::Predict { model, about: PredictAsk::Save }).unwrap()
}

/// The linear model of a table, with these changes to the default recipe.
fn saved_of(table: &str, changes: Value) -> Vec<u8> {
    let desk = Desk::of(table);
    let mut recipe = json!({
        "version": 2, "sources": desk.sources, "target": "y", "split": {"kind": "none"}, "folds": {"kind": "none"},
        "models": [{"kind": "linear"}],
    });
    recipe.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    saved(&desk, &Recipe::try_from(recipe).unwrap(), "linear")
}

/// A workbench that has nothing but a model file and a new file.
struct Elsewhere(Desk);

impl Elsewhere {
    fn new(model: &[u8], new: &str) -> Self {
        let host = MemoryHost::new([MemoryFile::new("m.kwmodel", model), MemoryFile::new("new.csv", new)]);
        Self(Desk { host, ..Desk::new(&[]) })
    }

    fn ask<T: serde::de::DeserializeOwned>(&self, about: PredictAsk) -> Result<T> {
        self.0.ask(Request::Predict { model: ModelRef::File("m.kwmodel".to_owned()), about })
    }

    fn csv(&self, output: &OutputColumns) -> Result<String> {
        let piece = |index| {
            self.ask::<PredictedPiece>(PredictAsk::Piece {
                source: Source::of_file("new.csv"),
                output: output.clone(),
                index,
            })
        };
        (0..piece(0)?.pieces).map(|index| Ok(piece(index)?.csv)).collect()
    }

    /// To six decimals.
    fn numbers(&self) -> Vec<f64> {
        let csv = self.csv(&OutputColumns::default()).unwrap();
        csv.lines().skip(1).map(|line| (line.parse::<f64>().unwrap() * 1e6).round() / 1e6).collect()
    }

    fn summary(&self) -> PredictionSummary {
        self.ask(PredictAsk::Summary { source: Source::of_file("new.csv") }).unwrap()
    }
}

fn table(header: &str, rows: usize, line: impl Fn(usize) -> String) -> String {
    (0..rows).map(line).fold(format!("{header}\n"), |all, line| all + &line + "\n")
}

#[test]
fn a_saved_model_gives_a_file_the_digits_that_its_run_gave_queries() {
    let row =
        |row: usize| Value::Object(NAMES.into_iter().map(str::to_owned).zip(sale(row).map(Value::from)).collect());
    let desk = desk();
    let mut recipe = recipe(&desk, (0..100).map(row).collect());
    recipe.models.extend([Kind::Kernel, Kind::Knn, Kind::Svm].map(kernelwood_schema::ModelSpec::new));
    let report: Report = desk.ask(Request::Run { recipe: recipe.clone() }).unwrap();
    let new = table(&NAMES.join(";"), 100, |row| sale(row).join(";"));
    for model in &report.models {
        let elsewhere = Elsewhere::new(&saved(&desk, &recipe, &model.name), &new);
        let csv = elsewhere.csv(&OutputColumns::default()).unwrap();
        let found: Vec<Value> = csv.lines().skip(1).map(|line| line.parse::<f64>().unwrap().into()).collect();
        assert_eq!(found, model.predictions, "{}", model.name);
        let typed: RowPrediction = elsewhere.ask(PredictAsk::Row { row: recipe.queries[5].clone() }).unwrap();
        assert_eq!(typed.prediction, model.predictions[5]);
        let card: ModelCard = elsewhere.ask(PredictAsk::Card).unwrap();
        assert_eq!(card.holds_rows, [Kind::Kernel, Kind::Knn, Kind::Svm].contains(&model.kind));
        assert_eq!(elsewhere.summary().scored, 100);
        if model.kind == Kind::Forest {
            assert!(card.inputs.iter().map(|input| &input.name).eq(&NAMES[..5]), "{:?}", card.inputs);
            assert_eq!(card.look_ups[0].columns, ["shop", "note_2", "size"]);
        }
    }
}

#[test]
fn a_cut_altered_or_newer_file_is_refused_in_words() {
    let model = saved_of(&table("x,y", 9, |x| format!("{x},{}", 2 * x)), json!({}));
    let refusal = |bytes: &[u8]| Elsewhere::new(bytes, "x\n1\n").ask::<ModelCard>(PredictAsk::Card).unwrap_err();
    for len in 1..model.len() {
        assert_eq!(refusal(&model[..len]).code, "cut_off_model");
    }
    for at in 0..model.len() {
        let mut altered = model.clone();
        altered[at] ^= 1 << (at % 8);
        assert!(refusal(&altered).message.starts_with("m.kwmodel "));
    }
    assert_eq!(refusal(&[&model[..], b"\n"].concat()).code, "damaged_model");
    assert_eq!([refusal(b"").code, refusal(b"x,y\n1,2\n").code], ["not_a_model"; 2]);
    let newer = refusal(&[&model[..12], &[3], &model[13..]].concat());
    assert!(newer.message.contains("version 3") && newer.remedy.contains("newer"), "{newer}");
}

#[test]
fn no_header_with_a_true_checksum_gives_a_panic() {
    fn places(value: &Value, path: String, all: &mut Vec<String>) {
        value.as_object().into_iter().flatten().for_each(|(key, inner)| places(inner, format!("{path}/{key}"), all));
        value
            .as_array()
            .into_iter()
            .flatten()
            .enumerate()
            .take(4)
            .for_each(|(at, inner)| places(inner, format!("{path}/{at}"), all));
        all.push(path);
    }
    let (desk, new) = (desk(), table(&NAMES.join(";"), 3, |row| sale(row).join(";")));
    let mut draws = Seed::new(1, Purpose::Points).draws();
    for (name, target) in [("linear", "y"), ("tree", "code")] {
        let recipe = Recipe { target: target.to_owned(), ..recipe(&desk, json!([])) };
        let framed = Framed::read(&MemoryFile::new("m", saved(&desk, &recipe, name)), usize::MAX).unwrap();
        let (header, mut paths): (Value, _) = (serde_json::from_slice(framed.parts().0).unwrap(), Vec::new());
        places(&header, String::new(), &mut paths);
        let others = [
            json!(null),
            json!([]),
            json!(99),
            json!(-1e300),
            json!("text"),
            json!("date"),
            json!("shop"),
            json!(true),
            json!("svm"),
        ];
        let mut opened = 0;
        for path in paths.iter().chain(&paths) {
            let mut altered = header.clone();
            let value = altered.pointer_mut(path).unwrap();
            match value.as_array_mut().filter(|list| !list.is_empty()) {
                Some(list) if draws.below(2) == 0 => list.push(list[0].clone()),
                Some(list) => drop(list.remove(0)),
                None => *value = others[draws.below(others.len())].clone(),
            }
            let elsewhere = Elsewhere::new(&frame(altered.to_string().as_bytes(), framed.parts().1), &new);
            opened += elsewhere.csv(&OutputColumns::default()).map_or(0, |_| elsewhere.summary().rows.min(1));
        }
        assert!((50..2 * paths.len()).contains(&opened));
    }
}

#[test]
fn a_row_is_scored_only_if_the_raw_cell_behind_its_target_is_there() {
    let steps = json!([
        {"op": "replace", "columns": ["birds"], "values": {"X": 1}},
        {"op": "derive", "name": "y", "sql": "CASE WHEN birds > 0 THEN 'seen' ELSE 'not' END"},
    ]);
    let training = table("x,birds", 40, |x| format!("{x},{}", if x < 20 { "0" } else { ["X", "3"][x % 2] }));
    let model = saved_of(&training, json!({"steps": steps, "features": ["x"]}));
    let elsewhere = Elsewhere::new(&model, "id,birds,x\n007,?,1\n=1,X,39\n,,\nd,2,0\n");
    let output = OutputColumns {
        keep: vec!["id".to_owned()],
        name: "id".to_owned(),
        probabilities: false,
        ..OutputColumns::default()
    };
    let csv = elsewhere.csv(&output).unwrap();
    assert!(csv.starts_with("id,id_2\n007,not\n'=1,seen\n,") && csv.ends_with("\nd,not\n"), "{csv}");
    let summary = elsewhere.summary();
    assert_eq!((summary.rows, summary.scored), (4, 2));
    assert_eq!(summary.metrics.unwrap().of_classes().unwrap().confusion, [[0, 0], [1, 1]]);
    assert_eq!(Elsewhere::new(&model, "x\n1\n").summary().scored, 0);
    let strangers = Elsewhere::new(&model, "x,y\n1,not\n2,maybe\n").summary();
    assert_eq!((strangers.scored, &*strangers.notices[0].code), (1, "unknown_class"));
}

#[test]
fn unseen_outlying_and_unreadable_cells_are_counted_across_pieces() {
    let model = saved_of(
        &table("x,kind,y", 20, |x| format!("{x},{},{}", ["FI", "NA", "SE", "DK"][x % 4], x + x % 4)),
        json!({}),
    );
    let line = |row: usize| match row {
        50 | 90 => "99,zz".to_owned(),
        60 => "five,NA".to_owned(),
        70 => "-,".to_owned(),
        _ => "3,NA".to_owned(),
    };
    let elsewhere = Elsewhere::new(&model, &table("x,kind", 100, line));
    assert_eq!(elsewhere.numbers()[0], 4.0);
    let said: Vec<String> = elsewhere.summary().warnings().into_iter().map(|notice| notice.message).collect();
    assert_eq!(
        said,
        [
            "2 rows had a category or key that training never saw: 2 in \"kind\" (first \"zz\" in row 51).",
            "2 rows had a value outside the training range: 2 in \"x\" (first \"99\" in row 51).",
            "1 row had a cell of the wrong type, which counts as a missing value: 1 in \"x\" (first \"five\" in row 61).",
        ]
    );
    let absent = Elsewhere::new(&model, "X,kind\n1,a\n").csv(&OutputColumns::default()).unwrap_err();
    assert_eq!(absent.message, "In new.csv: The model needs \"x\", which the file lacks.");
}

#[test]
fn a_new_file_has_its_own_dialect_and_the_training_files_where_it_shows_none() {
    let by_day = saved_of(
        &table("day;x;y", 28, |day| format!("03/{:02}/2021;{},5;{}", day + 1, day % 3, day + day % 3)),
        json!({}),
    );
    for (new, expected) in [
        ("day;x\n03/04/2021;1,500\n", [4.0]),
        ("x,day\n1.5,2021-03-04\n", [4.0]),
        ("day\tx\n14/03/2021\t0.5\n", [13.0]),
    ] {
        assert_eq!(Elsewhere::new(&by_day, new).numbers(), expected, "{new}");
    }
    let nameless = (0..9).map(|x| format!("{},{}\n", x * x, 2 * x * x)).collect::<String>();
    let unnamed = saved_of(&nameless, json!({"target": "column_2"}));
    assert_eq!(Elsewhere::new(&unnamed, "1,0\n2,0\n").numbers(), [2.0, 4.0]);
    assert_eq!(Elsewhere::new(&unnamed, "column_1\n3\n").numbers(), [6.0]);
    let named = saved_of(&nameless, json!({"sources": [{"files": ["data.csv"], "read": {"names": ["x", "y"]}}]}));
    assert_eq!(Elsewhere::new(&named, "1,0\n2,0\n").numbers(), [2.0, 4.0]);
    assert_eq!(Elsewhere::new(&named, "z,x\n0,3\n").numbers(), [6.0]);
}

#[test]
fn a_rows_prediction_does_not_depend_on_its_neighbours_or_on_a_column_that_was_overwritten() {
    let steps = json!([{"op": "derive", "name": "z", "sql": "n / 4"}]);
    let model = saved_of(
        &table("n,z,y", 20, |n| format!("{n},{},{}", n % 3, n as f64 / 4.0)),
        json!({"steps": steps, "features": ["z"]}),
    );
    assert_eq!(Elsewhere::new(&model, "n,z\n7,50\n2.5,50\n9,50\n").numbers(), [1.75, 0.625, 2.25]);
    let in_place = json!({"steps": [{"op": "derive", "name": "n", "sql": "n * z"}], "features": ["n"]});
    let model = saved_of(&table("n,z,y", 20, |n| format!("{n},{},{}", n % 3, n / 4)), in_place);
    assert_eq!(Elsewhere::new(&model, "n\n7\n").summary().notices[0].code, "absent_input");
}
