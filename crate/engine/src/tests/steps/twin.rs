//! Random steps on random tables, beside the same steps on a plain list of rows.

use std::collections::HashSet;

use kernelwood_schema::{ColumnProfile, Request};
use kernelwood_table::random::{Draws, Purpose, Seed};
use serde_json::{Value, json};

use crate::workbench::desk::Desk;

/// `few` and `word` repeat, and `many` has more values than a dictionary takes.
#[derive(Clone, Default)]
struct Row {
    few: Option<i64>,
    many: Option<i64>,
    word: Option<String>,
    joined: Option<String>,
}

fn drawn(draws: &mut Draws, below: usize) -> Option<i64> {
    (draws.below(12) > 0).then(|| draws.below(below) as i64)
}

/// Takes one step on the rows, and gives it as a recipe would.
fn step(draws: &mut Draws, rows: &mut Vec<Row>) -> Vec<Value> {
    let n = draws.below(9) as i64;
    let mut each = |change: &dyn Fn(&mut Row)| rows.iter_mut().for_each(change);
    let step = match draws.below(11) {
        0 => {
            (each(&|row| row.few = row.few.filter(|few| *few != n)), json!({"op": "missing", "codes": {"few": [n]}})).1
        }
        1 => (each(&|row| row.many = row.many.or(Some(n))), json!({"op": "fill", "columns": ["many"], "value": n})).1,
        2 => {
            let old = format!("w{n}");
            each(&|row| row.word = if row.word.as_ref() == Some(&old) { Some("w0".into()) } else { row.word.take() });
            json!({"op": "replace", "columns": ["word"], "values": {old: "w0"}})
        }
        3 => {
            each(&|row| row.few = Some(row.few.map_or(n, |few| (few * 5 + 1) % 9)));
            json!({"op": "derive", "name": "few", "sql": format!("coalesce((few * 5 + 1) % 9, {n})")})
        }
        4 => {
            each(&|row| row.many = row.many.zip(row.few).map(|(many, few)| many + few));
            json!({"op": "derive", "name": "many", "sql": "many + few"})
        }
        5 => {
            rows.retain(|row| row.many.is_none_or(|many| many % 9 != n));
            json!({"op": "filter", "sql": format!("many % 9 IS NOT {n}")})
        }
        6 => {
            rows.retain(|row| row.word != Some(format!("w{n}")));
            json!({"op": "filter", "sql": format!("word IS NOT 'w{n}'")})
        }
        7 => (rows.retain(|row| row.few.is_some()), json!({"op": "drop_missing", "columns": ["few"]})).1,
        8 => json!({"op": "sql", "sql": "SELECT * FROM data"}),
        9 if n == 0 => {
            (rows.retain(|row| row.many.is_some_and(|many| many < 20)), json!({"op": "filter", "sql": "many < 20"})).1
        }
        _ => {
            let keep = n % 2 == 0;
            each(&|row| row.joined = row.few.filter(|few| *few < 7).map(|few| format!("j{}", few / 2)));
            rows.retain(|row| keep || row.joined.is_some());
            let join = json!({"op": "join", "source": "other", "on": "few", "keep_unmatched": keep});
            return vec![json!({"op": "select", "columns": ["few", "many", "word"]}), join];
        }
    };
    vec![step]
}

#[test]
fn steps_on_columns_agree_with_steps_on_rows() {
    let other = (0..7).rev().fold("few,joined\n".to_owned(), |text, few| format!("{text}{few},j{}\n", few / 2));
    for seed in 0..60 {
        let mut draws = Seed::new(seed, Purpose::Sample).draws();
        let row = |_| {
            let word = drawn(&mut draws, 9).map(|word| format!("w{word}"));
            Row { few: drawn(&mut draws, 9), many: drawn(&mut draws, 1000), word, joined: Some("j".into()) }
        };
        let mut rows: Vec<Row> = (0..[50, 700, 9000][seed as usize % 3]).map(row).collect();
        let cells = |row: &Row| vec![json!(row.few), json!(row.many), json!(row.word), json!(row.joined)];
        let lines = kernelwood_schema::csv::csv_text(rows.iter().map(cells));
        let desk = Desk::new(&[("data", &format!("few,many,word,joined\n{lines}")), ("other", &other)]);
        let steps: Vec<Value> = (0..12).flat_map(|_| step(&mut draws, &mut rows)).collect();
        let preparation = desk.preparation(json!(steps));
        assert!(desk.rows(preparation.clone()) == rows.iter().map(cells).collect::<Vec<_>>(), "seed {seed}");

        let columns = ["few", "many", "word", "joined"].map(str::to_owned).into();
        let profiles: Vec<ColumnProfile> = desk.ask(Request::Profile { table: preparation.into(), columns }).unwrap();
        for (place, profile) in profiles.iter().enumerate() {
            let values: HashSet<_> =
                rows.iter().map(|row| cells(row).remove(place)).filter(|cell| !cell.is_null()).collect();
            assert_eq!(profile.distinct, values.len(), "seed {seed}");
        }
    }
}
