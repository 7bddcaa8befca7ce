//! Cells keep the meaning that they have in their own file, whatever steps they go through.

use serde_json::{Value, json};

use crate::workbench::desk::Desk;

fn column(desk: &Desk, name: &str, steps: Value) -> Value {
    let steps = [steps.as_array().unwrap().clone(), vec![json!({"op": "select", "columns": name})]].concat();
    desk.rows(desk.preparation(json!(steps))).into_iter().flatten().collect()
}

fn without(name: &str, word: &str) -> Value {
    json!({"op": "missing", "codes": {name: [word]}})
}

#[test]
fn a_joined_column_and_a_key_are_read_by_their_own_files_habits() {
    let desk = Desk::new(&[
        ("main", "k,day,y\n1,01/02/2020,1.5\n2,01/25/2020,2.5\n3,02/01/2020,3\n"),
        ("other", "k;x;day;z\n1;1,250;01/02/2020;1,5\n2;tr;25/02/2020;2,5\n3;2,125;total;1,1\n"),
    ]);
    let join = |on| json!({"op": "join", "source": "other", "on": on, "keep_unmatched": true});
    assert_eq!(column(&desk, "x", json!([join("k"), without("x", "tr")])), json!([1.25, null, 2.125]));
    assert_eq!(
        column(&desk, "day_2", json!([join("k"), without("day_2", "total")])),
        json!(["2020-02-01", "2020-02-25", null])
    );
    assert_eq!(column(&desk, "z", json!([join("day")])), json!([null, null, 1.5]));
}

#[test]
fn stacked_files_that_would_read_a_cell_differently_leave_it_text() {
    let mut desk = Desk::new(&[("a", "x;n;y\n1,250;1;1,5\ntr;tr;2\n"), ("b", "x,n,y\n2.250,3,1.5\n3.125,4,2\n")]);
    let second = desk.sources.remove(1);
    desk.sources[0].files.extend(second.files);
    assert_eq!(column(&desk, "x", json!([without("x", "tr")])), json!(["1,250", null, "2.250", "3.125"]));
    assert!(desk.notices(json!([without("x", "tr")])).contains("its files write it in different ways"));
    assert_eq!(column(&desk, "n", json!([without("n", "tr")])), json!([1, null, 3, 4]));
}

#[test]
fn text_keeps_its_decimal_comma_through_sql() {
    let desk = Desk::of("x;y\n1,500;1,5\ntr;3\n3,750;4\n");
    assert_eq!(
        column(&desk, "z", json!([{"op": "derive", "name": "z", "sql": "iif(x = 'tr', 0, x)"}])),
        json!([1.5, 0.0, 3.75])
    );
    for sql in ["SELECT * FROM data", "SELECT trim(x) AS x FROM data"] {
        assert_eq!(
            column(&desk, "x", json!([{"op": "sql", "sql": sql}, without("x", "tr")])),
            json!([1.5, null, 3.75])
        );
    }
    for step in [json!({"op": "derive", "name": "z", "sql": "x * 2"}), json!({"op": "filter", "sql": "x > 2"})] {
        assert!(desk.refusal(json!([step])).message.contains("must be a number"));
    }
}

#[test]
fn a_guess_is_told() {
    let desk = Desk::of("s;day;y\n59.123 18.45;01/02/2020;1,5\n60.250 17.10;tbd;2,5\n");
    let unpack = json!([{"op": "unpack", "column": "s", "by": " ", "into": {"a": 0, "b": 1}}]);
    assert!(desk.notices(unpack.clone()).starts_with("In \"a\", \"59.123\" is read as 59123."));
    assert_eq!(column(&desk, "b", unpack), json!([18.45, 17.1]));
    assert!(desk.notices(json!([without("day", "tbd")])).contains("\"01/02/2020\" is read as 2020-02-01"));
    assert!(desk.notices(json!([without("y", "7")])).starts_with("No cell has one of its codes in \"y\""));
}

#[test]
fn a_value_is_read_as_the_columns_cells_are_or_else_as_it_is_shown() {
    let desk = Desk::of("x;y\n2.250;1,125\n;2,5\n7;3\n");
    assert_eq!(
        column(&desk, "x", json!([without("x", "2.250"), {"op": "fill", "columns": "x", "value": "1.000"}])),
        json!([1000, 1000, 7])
    );
    assert_eq!(column(&desk, "y", json!([without("y", "1.125")])), json!([null, 2.5, 3.0]));
}

#[test]
fn cells_that_no_step_names_are_left_alone() {
    let mut desk = Desk::of("land,id,part,n\nUS,9007199254740992,1.10,1\nNA,9007199254740993,1.1,2\nDE,5,X,\n");
    desk.sources[0].read.types.insert("part".into(), kernelwood_schema::ColumnType::Text);
    let replace = |name: &str, values| json!([{"op": "replace", "columns": name, "values": values}]);
    assert_eq!(column(&desk, "land", replace("land", json!({"US": "USA", "DE": "N/A"}))), json!(["USA", "NA", "N/A"]));
    let long = json!([{"op": "missing", "codes": {"id": [9_007_199_254_740_993_u64]}}]);
    assert_eq!(column(&desk, "id", long), json!(["9007199254740992", null, "5"]));
    assert_eq!(column(&desk, "part", json!([without("part", "X")])), json!(["1.10", "1.1", null]));
    assert_eq!(
        column(&desk, "n", replace("n", json!({"1": 9_007_199_254_740_993_u64}))),
        json!(["9007199254740993", "2", null])
    );
}

#[test]
fn a_cell_is_split_as_it_was_written_or_the_step_says_not() {
    let desk = Desk::of("s,y\n3.10,1\n9.99,2\n4.20,3\n");
    let unpack = json!({"op": "unpack", "column": "s", "by": ".", "into": {"minor": 1}});
    assert_eq!(column(&desk, "minor", json!([without("s", "9.99"), unpack])), json!([10, null, 20]));
    assert!(desk.notices(json!([{"op": "sql", "sql": "SELECT * FROM data"}, unpack])).contains("3.10 is 3.1"));
}

#[test]
fn a_constant_is_compared_as_the_date_time_or_flag_that_it_spells() {
    let desk = Desk::of(
        "n,at,day,time,ok\n1,2003-01-31T14:00:00,25/01/2003,12:00,true\n2,2003-01-31T09:00:00,01/12/2004,08:30,false\n",
    );
    let filter = |sql: &str| json!([{"op": "filter", "sql": sql}]);
    for (sql, kept) in [
        ("at < '2003-01-31T12:00:00'", 2),
        ("'2003-01-31 14:00' = at", 1),
        ("day < '25/06/2003'", 1),
        ("day >= '2004'", 2),
        ("day NOT BETWEEN '2003-1-1' AND '2003-2-1'", 2),
        ("time > '9:00'", 1),
        ("time IN ('7:00', '8:30')", 2),
        ("time >= '12:00' AND time <= '12:00'", 1),
        ("ok <> 'true'", 2),
        ("day < '2003-06'", 1),
    ] {
        assert_eq!(column(&desk, "n", filter(sql)), json!([kept]), "{sql}");
        assert_eq!(desk.rows(desk.query(&format!("SELECT n FROM data WHERE {sql}"))), [[kept]], "{sql}");
    }
    for sql in ["day < '01/02/2004'", "day > 2004-01-01", "day < '2003' || '-06'", "ok = 'maybe'"] {
        assert_eq!(desk.refusal(filter(sql)).code, "bad_sql", "{sql}");
    }
    let joined = json!([{"op": "sql", "sql": "SELECT b.day - a.day AS days FROM data a, data b"}]);
    assert_eq!(column(&desk, "days", joined), json!([0, 676, -676, 0]));
    assert_eq!(
        desk.rows(desk.query("SELECT * FROM (SELECT strftime('%d/%m', day) AS day FROM data) WHERE day = '25/01'"))
            .len(),
        1
    );
}
