use kernelwood_schema::{Query, Recipe, Report, Request, TableRef};
use kernelwood_table::Result;
use serde_json::{Value, json};

use crate::workbench::desk::Desk;

const SHOPS: &str = "shop,note,size\n1,a,10\n2,b,20\n3,c,45\n";

/// With decimal commas, dates that start with the day, a code for a missing value, and packed cells.
pub fn sale(row: usize) -> [String; 7] {
    let price = if row % 11 == 3 { "999".to_owned() } else { format!("{},5", row % 7) };
    let (shop, day) = ((1 + row % 3).to_string(), format!("{}/0{}/2021", 13 + row % 9, 1 + row % 4));
    let (doors, packed) = (["2", "4", "more"][row % 5 % 3], format!("{}|+00{}", ["007", "A1"][row % 2], row % 6));
    [shop, day, price, doors.to_owned(), packed, format!("n{}", row % 4), (row * 37 % 23).to_string()]
}

pub const NAMES: [&str; 7] = ["shop", "day", "price", "doors", "packed", "note", "y"];

pub fn desk() -> Desk {
    let lines: String = (0..90).map(|row| sale(row).join(";") + "\n").collect();
    Desk::new(&[("sales", &format!("{}\n{lines}", NAMES.join(";"))), ("shops", SHOPS)])
}

pub fn recipe(desk: &Desk, queries: Value) -> Recipe {
    let steps = json!([
        {"op": "join", "source": "shops", "on": "shop"},
        {"op": "missing", "codes": {"price": [999], "y": [-1]}},
        {"op": "fill", "columns": ["price"], "value": 2},
        {"op": "replace", "columns": ["doors"], "values": {"more": 5.5}},
        {"op": "derive", "name": "doors", "sql": "doors / 3"},
        {"op": "unpack", "column": "packed", "by": "|", "into": {"code": 0, "wind": 1}},
        {"op": "derive", "name": "cost", "sql": "price * size"},
        {"op": "derive", "name": "twice", "sql": "2 * \"y\""},
        {"op": "date_parts", "column": "day", "parts": ["month"]},
        {"op": "rename", "names": {"wind": "gust", "twice": "double"}},
        {"op": "filter", "sql": "shop < 3"},
        {"op": "select", "columns": ["shop", "cost", "doors", "code", "gust", "day_month", "note_2", "y"]},
        {"op": "sql", "sql": "SELECT * FROM sales"},
    ]);
    let models =
        json!([{"kind": "linear"}, {"kind": "tree"}, {"kind": "forest", "params": {"trees": 3}}, {"kind": "boosting"}]);
    let recipe = json!({
        "version": 2, "sources": desk.sources, "steps": steps, "target": "y", "categorical": ["shop"],
        "folds": {"kind": "none"}, "models": models, "queries": queries, "final_fit": "training",
    });
    Recipe::try_from(recipe).unwrap()
}

fn run(desk: &Desk, queries: Value) -> Result<Report> {
    desk.ask(Request::Run { recipe: recipe(desk, queries) })
}

/// A row of the file, without its target and its note.
fn query(row: usize) -> Value {
    Value::Object(NAMES.iter().zip(sale(row)).take(5).map(|(name, cell)| ((*name).to_owned(), cell.into())).collect())
}

#[test]
fn a_row_of_the_file_as_a_query_gets_that_rows_prediction_alone_or_among_others() {
    let desk = desk();
    let recipe = recipe(&desk, json!([]));
    let sql = "SELECT baseline, linear, tree, forest, boosting FROM predictions".to_owned();
    let expected = desk.rows(TableRef::Query(Box::new(Query {
        sql,
        preparation: recipe.preparation(),
        run: Some(recipe),
        attempt: 0,
    })));
    let kept: Vec<usize> = (0..90).filter(|row| row % 3 < 2).collect();
    let of_query =
        |report: &Report, at: usize| report.models.iter().map(|model| json!(model.predictions[at])).collect::<Vec<_>>();
    let together = run(&desk, kept.iter().map(|row| query(*row)).collect()).unwrap();
    for (at, row) in kept.iter().enumerate() {
        assert_eq!(of_query(&together, at), expected[at]);
        if at < 8 {
            assert_eq!(of_query(&run(&desk, json!([query(*row)])).unwrap(), 0), expected[at]);
        }
    }
    assert_ne!(together.digest, run(&desk, json!([])).unwrap().digest);
}

#[test]
fn a_query_may_give_prepared_columns_or_json_values_and_is_never_dropped() {
    let raw = json!({"shop": 1, "day": "2021-01-13", "price": 0.5, "doors": 2, "packed": "007|+000"});
    let prepared = json!({"shop": 1, "cost": 5, "doors": 2, "code": "007", "gust": 0, "day_month": 1, "note_2": "a"});
    let with = |name: &str, value: Value| {
        let mut query = prepared.clone();
        query[name] = value;
        query
    };
    let mut unmatched = raw.clone();
    unmatched["shop"] = 9.into();
    let queries =
        json!([query(0), raw, prepared, with("code", "new".into()), with("code", Value::Null), query(2), unmatched]);
    let report = run(&desk(), queries).unwrap();
    for model in &report.models {
        let found = &model.predictions;
        assert!(found.len() == 7 && found.iter().all(serde_json::Value::is_number));
        assert_eq!([&found[1], &found[2], &found[3]], [&found[0], &found[0], &found[4]], "{}", model.name);
    }
    let unseen = |text: &str| report.notices.iter().any(|it| it.code == "unseen_level" && it.message.contains(text));
    assert!(unseen("Query 4 has \"new\" in \"code\"") && unseen("Query 6 has \"3\" in \"shop\""));
}

#[test]
fn a_bad_query_is_named_with_its_column() {
    let desk = desk();
    let refusal = |change: &dyn Fn(&mut Value)| {
        let mut second = query(1);
        change(&mut second);
        run(&desk, json!([query(0), second])).unwrap_err().to_string()
    };
    let absent = refusal(&|query| _ = query.as_object_mut().unwrap().remove("price"));
    assert!(absent.starts_with("In query 2, for \"linear\": There is no \"cost\""), "{absent}");
    assert!(refusal(&|query| query["prize"] = 1.into()).contains("no column \"prize\". Did you mean \"price\"?"));
    assert!(
        refusal(&|query| query["day"] = "31/02/2021".into())
            .starts_with("In query 2: \"31/02/2021\" is not a value of \"day\"")
    );
    assert!(
        refusal(&|query| query["doors"] = "many".into())
            .starts_with("In query 2: \"many\" is not a value of \"doors\"")
    );
}
