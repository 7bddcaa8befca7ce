use serde_json::{Value, json};

use crate::workbench::desk::Desk;

fn assert_refused(desk: &Desk, steps: Value, code: &str, words: &str) {
    let problem = desk.refusal(steps);
    assert!(problem.code == code && problem.to_string().contains(words), "{problem:?}");
}

const READINGS: &str = "station,name,celsius\n1,a,1.5\n2,b,2.5\n3,c,3.5\n,d,4.5\n1,e,5.5\n";

#[test]
fn a_join_drops_and_counts_the_rows_with_no_match_unless_told_to_keep_them() {
    let desk = Desk::new(&[
        ("readings", READINGS),
        ("stations", "name,station,height\nLund,2,70\nKiruna,1,530\nX,,1\nY,,2\n"),
    ]);
    let join = |keep| json!([{"op": "join", "source": "stations", "on": "station", "keep_unmatched": keep}]);
    let header = "station,name,celsius,name_2,height\n";
    assert_eq!(desk.after(join(false)), format!("{header}1,a,1.5,Kiruna,530\n2,b,2.5,Lund,70\n1,e,5.5,Kiruna,530\n"));
    assert!(desk.after(join(true)).contains("\n3,c,3.5,,\n,d,4.5,,\n"));
    assert!(
        desk.notices(join(false)).contains("no match in \"stations\": 2 rows. The first is row 3, with the key \"3\".")
    );
    assert_refused(
        &desk,
        json!([{"op": "join", "source": "station", "on": "station"}]),
        "unknown_source",
        "\"stations\"?",
    );
    assert_refused(
        &desk,
        json!([{"op": "join", "source": "stations", "on": "celsius"}]),
        "unknown_column",
        "stations.csv has no",
    );
}

#[test]
fn a_key_may_be_several_columns_with_other_names_and_types() {
    let desk = Desk::new(&[
        ("sales", "shop,day,sold\n7,2024-01-01,1\n7,2024-01-02,2\n12,2024-01-01,3\n"),
        ("hours", "code,when,open\n007,2024-01-02 00:00,8\n012,2024-01-01 00:00,9\n007,2024-01-01 00:00,10\n"),
    ]);
    let join = |on| json!([{"op": "join", "source": "hours", "on": on}, {"op": "select", "columns": ["sold", "open"]}]);
    assert_eq!(desk.after(join(json!({"shop": "code", "day": "when"}))), "sold,open\n1,10\n2,8\n3,9\n");
    assert_refused(
        &desk,
        join(json!({"shop": "code"})),
        "repeated_key",
        "Rows 1 and 3 of \"hours\" both have the key \"007\"",
    );
    assert_refused(&desk, join(json!({"day": "open"})), "wrong_type", "has the type date");
}

#[test]
fn unpacked_parts_are_typed_and_zeros_only_pad_them() {
    let desk = Desk::of("x,wind\n0.5,\"+0123,N,0046\"\n1.5,\"-0007,S,0100\"\n2.5,\n3.5,\"+0001\"\n");
    let steps = json!([{"op": "unpack", "column": "wind", "by": ",", "into": {"speed": 2, "wind": 0, "way": 1}}]);
    assert_eq!(desk.after(steps.clone()), "x,wind,speed,way\n0.5,123,46,N\n1.5,-7,100,S\n2.5,,,\n3.5,1,,\n");
    assert_eq!(desk.types(desk.preparation(steps.clone())), "number integer integer text");
    assert!(desk.notices(steps).contains("too few parts in 1 row"));
    let beyond = json!([{"op": "unpack", "column": "wind", "by": ",", "into": {"speed": 3}}]);
    assert_refused(&desk, beyond, "no_such_part", "at most 3 parts");
}

#[test]
fn a_packed_cell_that_was_read_as_a_decimal_is_unpacked_as_it_was_written() {
    let desk = Desk::of("n,slp\n1,\"10105,10\"\n2,\"9980,5\"\n3,\"10020,0\"\n");
    assert_eq!(desk.types(desk.sources[0].clone()), "integer number");
    let steps = json!([
        {"op": "filter", "sql": "n <> 2"},
        {"op": "rename", "names": {"slp": "packed"}},
        {"op": "unpack", "column": "packed", "by": ",", "into": {"pressure": 0, "quality": 1}},
        {"op": "select", "columns": ["pressure", "quality"]},
    ]);
    assert_eq!(desk.after(steps), "pressure,quality\n10105,10\n10020,0\n");
}

#[test]
fn codes_are_matched_by_value_in_every_type() {
    let desk = Desk::of("a,b,c,d\n1,-999.0,9999-12-31,x\n9999,2.5,2020-01-01,+9999\n3,1,2020-01-02,7\n");
    let steps = json!([{"op": "missing", "codes": {"a": ["9999", "none"], "b": [-999], "c": ["9999-12-31"], "d": [9999, "x"]}}]);
    assert_eq!(desk.after(steps.clone()), "a,b,c,d\n1,,,\n,2.5,2020-01-01,\n3,1,2020-01-02,7\n");
    assert_eq!(desk.types(desk.preparation(steps.clone())), "integer number date integer");
    assert_eq!(desk.trace(steps).effects[0].cells, Some(5));
}

#[test]
fn text_that_was_chosen_stays_text_when_a_code_goes() {
    let mut desk = Desk::of("zip,y\n12345,1\n99999,2\n54321,3\n");
    desk.sources[0].read.types.insert("zip".into(), kernelwood_schema::ColumnType::Text);
    assert_eq!(desk.types(desk.preparation(json!([{"op": "missing", "codes": {"zip": [99999]}}]))), "text integer");
}

#[test]
fn replacing_types_the_column_anew() {
    let desk = Desk::of("birds,sex,ok\n3,1,true\nX,2,false\n0,1,true\n,2,\n");
    let replace = |column: &str, values| json!([{"op": "replace", "columns": [column], "values": values}, {"op": "select", "columns": [column]}]);
    let outcome = |column, values: Value| {
        (desk.types(desk.preparation(replace(column, values.clone()))), desk.after(replace(column, values)))
    };
    let expect = |kind: &str, csv: &str| (kind.to_owned(), csv.to_owned());
    assert_eq!(outcome("birds", json!({"X": 1})), expect("integer", "birds\n3\n1\n0\n\"\"\n"));
    assert_eq!(outcome("birds", json!({"X": 0.5, "0": null, "": 9})), expect("number", "birds\n3\n0.5\n\"\"\n9\n"));
    assert_eq!(
        outcome("sex", json!({"1": "male", "2.0": "female"})),
        expect("text", "sex\nmale\nfemale\nmale\nfemale\n")
    );
    assert_eq!(outcome("sex", json!({"1": 2, "2": 1, "7": "other"})), expect("integer", "sex\n2\n1\n2\n1\n"));
    assert_eq!(outcome("ok", json!({"true": 1, "false": 0})), expect("integer", "ok\n1\n0\n1\n\"\"\n"));
    assert!(desk.notices(replace("birds", json!({"x": 1, "X": 2}))).starts_with("No cell is \"x\"."));
}

#[test]
fn a_new_number_joins_decimal_commas() {
    for file in ["dose;y\n1,5;1,5\nlow;2\n3;3\n", "dose;y\n1,5;1\nlow;2\n3;3\n"] {
        let steps = json!([{"op": "replace", "columns": ["dose"], "values": {"low": 0.25}}, {"op": "select", "columns": "dose"}]);
        assert_eq!(Desk::of(file).after(steps), "dose\n1.5\n0.25\n3\n");
    }
}

#[test]
fn a_filler_must_be_of_the_columns_type() {
    let desk = Desk::of("n,word,day,none\n1,a,2020-01-31,\n,,,NA\n2,b,2020-02-01,\n");
    let fill = |columns, value| json!([{"op": "fill", "columns": columns, "value": value}]);
    assert!(desk.after(fill(json!(["n", "word"]), json!(0.5))).contains("\n0.5,0.5,,\n"));
    assert_eq!(desk.types(desk.preparation(fill(json!(["n", "word"]), json!(0.5)))), "number text date number");
    assert!(desk.after(fill(json!(["day", "none"]), json!("1999-12-31"))).contains("\n,,1999-12-31,1999-12-31\n"));
    assert_refused(&desk, fill(json!(["n"]), json!("mean")), "wrong_type", "\"mean\" cannot fill \"n\"");
}

#[test]
fn dates_give_their_parts() {
    let desk = Desk::of("at,time\n2024-12-31 23:59:59,24:00:00\n1969-12-28 00:30:00,07:59:00\n,00:00:00\n");
    let steps = json!([
        {"op": "date_parts", "column": "at", "parts": ["year", "month", "day", "weekday", "day_of_year", "hour"]},
        {"op": "date_parts", "column": "time", "parts": ["hour"]},
    ]);
    let lines: Vec<String> =
        desk.after(steps).lines().map(|line| line.splitn(3, ',').last().unwrap().to_owned()).collect();
    let header = "at_year,at_month,at_day,at_weekday,at_day_of_year,at_hour,time_hour";
    assert_eq!(lines, [header, "2024,12,31,2,366,23,24", "1969,12,28,7,362,0,7", ",,,,,,0"]);
    assert_refused(
        &desk,
        json!([{"op": "date_parts", "column": "time", "parts": ["year"]}]),
        "wrong_type",
        "has no year",
    );
}

#[test]
fn names_can_swap_but_not_repeat() {
    let desk = Desk::of("a,b\n1,2\n");
    assert_eq!(desk.after(json!([{"op": "rename", "names": {"a": "b", "b": "a"}}])), "b,a\n1,2\n");
    assert_refused(
        &desk,
        json!([{"op": "rename", "names": {"a": "b"}}]),
        "repeated_column",
        "Step 1, rename: Two columns",
    );
}

#[test]
fn a_sample_keeps_the_order_and_follows_the_seed() {
    let desk = Desk::of(&(0..1000).fold("n\n".to_owned(), |text, row| format!("{text}{row}\n")));
    let sample = |rows: usize, seed| {
        let preparation =
            kernelwood_schema::Preparation { seed, ..desk.preparation(json!([{"op": "sample", "rows": rows}])) };
        desk.rows(preparation).iter().map(|row| row[0].as_u64().unwrap()).collect::<Vec<_>>()
    };
    assert!(sample(400, 1).len() == 400 && sample(400, 1).is_sorted() && sample(400, 1) != sample(400, 2));
    assert_eq!(sample(5000, 1).len(), 1000);
}

#[test]
fn an_sql_step_sees_the_table_so_far_and_the_other_sources() {
    let desk = Desk::new(&[("readings", READINGS), ("stations", "station,town\n1,Kiruna\n2,Lund\n")]);
    let sql = "SELECT town, avg(celsius) AS mean FROM readings JOIN stations USING (station) GROUP BY town";
    let steps = json!([{"op": "filter", "sql": "celsius > 2"}, {"op": "sql", "sql": sql}]);
    assert_eq!(desk.after(steps), "town,mean\nKiruna,5.5\nLund,2.5\n");
}

#[test]
fn a_trace_stops_at_the_step_that_fails() {
    let trace = Desk::of(READINGS).trace(json!([
        {"op": "drop_missing"},
        {"op": "select", "columns": ["celsius"]},
        {"op": "filter", "sql": "station = 1"},
        {"op": "sample", "rows": 1},
    ]));
    assert_eq!(
        trace.effects.iter().map(|it| (it.rows_in, it.rows_out, it.columns_out)).collect::<Vec<_>>(),
        [(5, 4, 3), (4, 4, 1)]
    );
    assert_eq!((trace.outline.rows, trace.problem.unwrap().code), (4, "unknown_column".to_owned()));
}

#[test]
fn every_step_takes_a_table_with_no_rows() {
    let desk = Desk::new(&[
        ("data", "k,packed,day\n1,\"1;2\",2020-01-01\n2,\"3;4\",2020-01-02\n"),
        ("more", "k,v\n1,a\n2,b\n"),
    ]);
    let steps = json!([
        {"op": "filter", "sql": "0"},
        {"op": "join", "source": "more", "on": "k"},
        {"op": "unpack", "column": "packed", "by": ";", "into": {"p": 1}},
        {"op": "missing", "codes": {"v": ["a"]}},
        {"op": "replace", "columns": ["k", "packed"], "values": {"1": "one"}},
        {"op": "fill", "columns": ["p"], "value": 0},
        {"op": "derive", "name": "d", "sql": "k + p"},
        {"op": "date_parts", "column": "day", "parts": ["year"]},
        {"op": "drop_missing"},
        {"op": "sample", "rows": 3},
        {"op": "sql", "sql": "SELECT * FROM data"},
    ]);
    assert_eq!(desk.after(steps.clone()), "k,packed,day,v,p,d,day_year\n");
    assert!(desk.suggestions(steps.clone()).is_empty());
    let recipe = json!({"version": 2, "sources": desk.sources, "steps": steps, "target": "k"});
    let problem =
        desk.ask::<Value>(kernelwood_schema::Request::Plan { recipe: recipe.try_into().unwrap() }).unwrap_err();
    assert_eq!(problem.message, "Step 1, filter: No row is left of 2 rows.");
}

#[test]
fn drop_repeats_keeps_the_first_of_each_kind_in_order() {
    let desk = Desk::of("a,b,n\n2,x,1\n1,,2\n2,x,3\n1,,2\n2,y,1\n");
    assert_eq!(desk.after(json!([{"op": "drop_repeats"}])), "a,b,n\n2,x,1\n1,,2\n2,x,3\n2,y,1\n");
    assert_eq!(desk.after(json!([{"op": "drop_repeats", "columns": ["b", "a"]}])), "a,b,n\n2,x,1\n1,,2\n2,y,1\n");
}
