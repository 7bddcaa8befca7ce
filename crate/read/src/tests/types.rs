//! The type that a column gets, and its values.

use super::*;

/// The second column of a table with these cells: its type, its cells and the notices' codes.
fn column(delimiter: char, cells: &[&str], options: Value) -> Value {
    let rows: String = cells.iter().map(|cell| format!("1{delimiter}\"{cell}\"\n")).collect();
    let summary = try_read(format!("n{delimiter}x\n{rows}"), options).unwrap().summary;
    json!([summary.columns[1].kind, summary.head.iter().map(|row| &row[1]).collect::<Vec<_>>(), codes(&summary)])
}

#[test]
fn cells_are_read_as_people_write_them() {
    let cases: &[(&[&str], Value)] = &[
        (&["+5", "-0", " 7 "], json!(["integer", [5, 0, 7], ""])),
        (&["1e3", ".5", "3.", "−2"], json!(["number", [1000.0, 0.5, 3.0, -2.0], ""])),
        (&["1,234.5", "12,34,567"], json!(["number", [1234.5, 1234567.0], ""])),
        (&["1.234,5", "2\u{A0}000,25"], json!(["number", [1234.5, 2000.25], ""])),
        (&["1'234", "1,250,000"], json!(["integer", [1234, 1250000], ""])),
        (&["1,250", "3,400"], json!(["integer", [1250, 3400], "ambiguous_number"])),
        (&["$1.50", "-$2", "($3.00)"], json!(["number", [1.5, -2.0, -3.0], "signs_removed bracketed_numbers"])),
        (&["12,5 %", "3%"], json!(["number", [12.5, 3.0], "signs_removed"])),
        (&["20.75-", "3"], json!(["number", [-20.75, 3.0], ""])),
        (&["$1", "€2"], json!(["text", ["$1", "€2"], "mixed_units"])),
        (&["1.5", "2,5"], json!(["text", ["1.5", "2,5"], "mixed_decimals"])),
        (&["007", "120"], json!(["text", ["007", "120"], "leading_zeros"])),
        (&["9007199254740993"], json!(["text", ["9007199254740993"], "long_numbers"])),
        (&["1", "#DIV/0!", "N/A"], json!(["integer", [1, null, null], "missing_words"])),
        (&["10", "inf", "30", "-Infinity"], json!(["integer", [10, 32, 30, 8], "infinity"])),
        (&["inf", "out", "INF"], json!(["text", ["inf", "out", "INF"], ""])),
        (
            &[" $(2,437.24)", " $-   ", "$5.5"],
            json!(["number", [-2437.24, 0.0, 5.5], "signs_removed bracketed_numbers"]),
        ),
        (&["(1.200,50) €", "-   €"], json!(["number", [-1200.5, 0.0], "signs_removed bracketed_numbers"])),
        (&["(2.5)", "-", "1.5"], json!(["number", [-2.5, 0.0, 1.5], "bracketed_numbers"])),
        (&["+0150,1", "-0020,5"], json!(["text", ["+0150,1", "-0020,5"], "packed_cells"])),
        (&["26:30:00", "9:15", "-0:30:00"], json!(["number", [26.5, 9.25, -0.5], "durations"])),
        (&["45:00", "1:30:00"], json!(["number", [0.75, 1.5], "durations"])),
        (
            &["2 days 01:30:00", "1 day, 0:00:00", "-1 days +23:00:00"],
            json!(["number", [49.5, 24.0, -1.0], "durations"]),
        ),
        (
            &["2020-01", "2020M02", "3/2020", "April 2020"],
            json!(["date", ["2020-01-01", "2020-02-01", "2020-03-01", "2020-04-01"], ""]),
        ),
        (&["Dec-99", "Jan-00"], json!(["date", ["1999-12-01", "2000-01-01"], ""])),
        (&["2009-10", "2010-11"], json!(["text", ["2009-10", "2010-11"], ""])),
        (&["01/01/2019", "01/04/2019"], json!(["date", ["2019-01-01", "2019-04-01"], "ambiguous_date"])),
        (&["05/12/19", "05/01/20"], json!(["date", ["2019-12-05", "2020-01-05"], "ambiguous_date"])),
        (&["1/13/48", "1/13/05"], json!(["date", ["1948-01-13", "2005-01-13"], "two_digit_years"])),
        (
            &["1/13/35", "1/13/39", "1/13/44"],
            json!(["date", ["2035-01-13", "2039-01-13", "2044-01-13"], "two_digit_years"]),
        ),
        (&["'=1+1", "'+", "'tis"], json!(["text", ["=1+1", "+", "'tis"], ""])),
        (&["some", "None", "NA", "?"], json!(["text", ["some", "None", null, null], ""])),
        (&["EU", "NA", "N/A"], json!(["text", ["EU", "NA", null], ""])),
        (&["1", "2", "ca. 3", "4"], json!(["text", ["1", "2", "ca. 3", "4"], "stray_words"])),
        (&["TRUE", "false", ""], json!(["boolean", [true, false, null], ""])),
        (
            &["2020/2/29", "1 Mar 2021", "Sept 3rd, 1999"],
            json!(["date", ["2020-02-29", "2021-03-01", "1999-09-03"], ""]),
        ),
        (
            &["2021-02-28", "2021-02-29", "2021-03-01"],
            json!(["text", ["2021-02-28", "2021-02-29", "2021-03-01"], "stray_words"]),
        ),
        (&["1/2/2021", "1/13/2021"], json!(["date", ["2021-01-02", "2021-01-13"], ""])),
        (&["1/2/2021"], json!(["date", ["2021-01-02"], "ambiguous_date"])),
        (&["01.02.99"], json!(["date", ["1999-02-01"], "ambiguous_date"])),
        (&["13/1/2021", "1/13/2021"], json!(["text", ["13/1/2021", "1/13/2021"], "mixed_dates"])),
        (&["1.2.10"], json!(["text", ["1.2.10"], ""])),
        (&["24:00:00", "12:05 AM", "1:02:03.5 pm"], json!(["time", ["24:00:00", "00:05:00", "13:02:03.5"], ""])),
        (
            &["2021-03-04", "2021-03-04T01:00:00.25+02:00"],
            json!(["datetime", ["2021-03-04 00:00:00", "2021-03-04 01:00:00.25"], "time_zones"]),
        ),
        (
            &["2021-01-04T09:00Z", "2021-07-04T09:00+01:00"],
            json!(["datetime", ["2021-01-04 09:00:00", "2021-07-04 09:00:00"], "time_zones"]),
        ),
        (
            &["2021-01-04T09:00-05:00", "2021-01-04T09:00+01:00"],
            json!(["datetime", ["2021-01-04 14:00:00", "2021-01-04 08:00:00"], "time_zones"]),
        ),
    ];
    for (cells, expected) in cases {
        assert_eq!(column(',', cells, json!({})), *expected, "{cells:?}");
    }
}

#[test]
fn neighbours_settle_what_a_column_cannot() {
    let row = |text: &str| json!(read(text).head[0]);
    assert_eq!(row("a,b\n1.5,\"10105,1\"\n"), json!([1.5, "10105,1"]));
    assert_eq!(row("a\tb\tc\n1,5\t1,250\t1.250\n"), json!([1.5, 1.25, 1250]));
    assert_eq!(row("a,b\n13/01/2021,01/02/2021\n"), json!(["2021-01-13", "2021-02-01"]));
    assert_eq!(column(';', &["1,250"], json!({})), json!(["number", [1.25], "ambiguous_number"]));
}

#[test]
fn options_override_types() {
    let typed = |kind: &str, cells: &[&str]| column(',', cells, json!({"types": {"x": kind}}));
    assert_eq!(typed("text", &["1.50"]), json!(["text", ["1.50"], ""]));
    assert_eq!(typed("integer", &["007", "2.0", "2.5"]), json!(["integer", [7, 2, null], "wrong_type"]));
    assert_eq!(typed("number", &["1,5", "lost"]), json!(["number", [1.5, null], "wrong_type"]));
    assert_eq!(typed("boolean", &["Yes", "0"]), json!(["boolean", [true, false], ""]));
    assert_eq!(typed("date", &["20210304"]), json!(["date", ["2021-03-04"], ""]));
    assert_eq!(column(',', &["1,250"], json!({"decimal": ","})), json!(["number", [1.25], ""]));
    assert_eq!(column(',', &["01/02/03"], json!({"date_order": "ymd"})), json!(["date", ["2001-02-03"], ""]));
    assert_eq!(column(',', &["-999", "", "5"], json!({"missing": ["-999"]})), json!(["integer", [null, null, 5], ""]));
    assert_eq!(column(',', &["NA", "x"], json!({"missing": []})), json!(["text", ["NA", "x"], ""]));
}

#[test]
fn a_late_row_changes_a_type_just_as_an_early_one_does() {
    let filler = "7,1.50,01/02/2021,2021-03-04,,NA,\"1,250\"\n".repeat(9_000);
    let text =
        format!("count,version,day,when,late,region,price\n{filler}X,beta,13/02/2021,2021-03-04 10:00,x,EU,\"1,5\"\n");
    let table = try_read(&text, json!({})).unwrap();
    let first = json!(["7", "1.50", "2021-02-01", "2021-03-04 00:00:00", null, "NA", 1.25]);
    assert_eq!(json!(table.summary.head[0]), first);
    assert!(messages(&table.summary).contains("\"X\" on line 9002"));

    let types: serde_json::Map<_, _> =
        table.summary.columns.iter().map(|it| (it.name.clone(), json!(it.kind))).collect();
    let told = try_read(&text, json!({"types": types, "date_order": "dmy", "decimal": ","})).unwrap();
    assert_eq!(
        (&told.summary.fingerprint, &told.summary.columns),
        (&table.summary.fingerprint, &table.summary.columns)
    );
}
