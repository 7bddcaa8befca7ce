//! Where the table lies, how it is written, and the rows that don't fit it.

use encoding_rs::{Encoding, GBK, SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};

use super::*;

const ROWS: &str = "ash,3,1.5\nelm,4,2.25\noak,9,0.5\n";

#[test]
fn what_surrounds_a_table_is_left_out_and_reported() {
    let table = format!("tree,age,height\n{ROWS}");
    let cases = [
        (format!("Trees of the park\n\n{table}"), "lines_above"),
        (format!("Trees,,\n,,\n{table},,\n,,\n"), "lines_above"),
        (format!("Site,12\nExported,2021-03-04\n\n{table}"), "lines_above"),
        (format!("Site:,12,\nRows:,3,\n,,\n{table}"), "lines_above"),
        (format!("# measured in May, June, July\n# by tape\n{table}"), "lines_above"),
        (format!("Trees, ages, and heights\n{table}"), "lines_above"),
        (format!("Kind,Size,\n{table}"), "lines_above"),
        (format!("# tree, age, height\n{ROWS}"), ""),
        (format!("tree,age,height\n,years,m\n{ROWS}"), "units_row"),
        (format!("tree,age,height\n,-,-\n{ROWS}"), "units_row"),
        (format!("tree,age,height\n----,---,------\n{ROWS}"), "units_row"),
        (format!("{table}\nSource: the park, 2021\nAll rights reserved\n"), "lines_below"),
        (format!("{table}Total,16,4.25\n"), "lines_below"),
        (format!("{table}Source: the park,,\n"), "lines_below"),
        (format!("```csv\n{table}```\n"), "lines_above lines_below"),
        (table.replace("elm", "\n  \n,,\nelm"), "empty_rows"),
        (table.replace("elm", "# the pond\nelm"), "notes_left_out"),
        (table.replace("elm", "\u{FEFF}\"tree\",age,height\nelm"), "repeated_header"),
        (format!("sep=~\n{}", table.replace(',', "~")), ""),
        (table.replace(',', "    ").replace("elm", "  elm"), ""),
        (table.replace(',', " | ").replace('\n', " |\n| ").trim_end_matches("| ").replacen("tree", "| tree", 1), ""),
        (table.replace("5\n", "5,\n"), ""),
        (table.replace("ash", "'ash'").replace("elm", "'elm'").replace("oak", "'oak'"), ""),
    ];
    let plain = read(&table);
    for (text, notices) in cases {
        let summary = read(&text);
        assert_eq!(
            (&summary.head, &summary.columns, &*codes(&summary)),
            (&plain.head, &plain.columns, notices),
            "{text}"
        );
        let dialect = &summary.dialect;
        let options = json!({"delimiter": dialect.delimiter, "header": dialect.header, "skip": dialect.skip});
        assert_eq!(try_read(&text, options).unwrap().summary.fingerprint, plain.fingerprint, "{text}");
    }
}

#[test]
fn rows_that_only_look_like_titles_or_notes_stay() {
    for (text, rows) in [
        ("name,score\nBo,absent\nAl,5\nCy,7\n", 3),
        ("name,score\r\r\nBo,absent\r\r\nAl,5\r\r\nDi,6\r\r\nCy,\r\r\n", 4),
        ("name,age,score\nBo,,\nAl,5,1\nCy,,\n", 3),
        ("colour,share\n#ff0000,1\n#00ff00,2\n", 2),
        ("part,share\nTotal,3\nwheels,1\nTotal,4\n", 3),
        ("id,note\n1,\"two\n\nlines\"\n", 1),
        ("place\nNew York\nLos Angeles\nOslo\n", 3),
        ("room\nRoom 1\nRoom 2\nRoom 3\n", 3),
        ("when\n2021-03-04 10:00\n2021-03-05 11:00\n", 2),
        ("x\n1\n\"\"\n2\n\"\"\n", 4),
        ("height\n1,5\n2,25\n3\n", 3),
    ] {
        assert_eq!(read(text).rows, rows, "{text}");
    }
}

#[test]
fn names_are_told_from_data() {
    for (text, expected) in [
        ("1,2\n3,4\n", "column_1|column_2"),
        ("1,5;2,5\n3,5;4,25\n", "column_1|column_2"),
        ("1,X,2\n3,4,X\n5,6,7\n8,9,0\n", "column_1|column_2|column_3"),
        ("red,round\nred,flat\nblue,round\n", "column_1|column_2"),
        ("colour,shape\nred,flat\nblue,round\n", "colour|shape"),
        ("land,2019,2020\nPeru,5,6\nChad,7,9\n", "land|2019|2020"),
        ("id,400,410,425\n1,0.5,0.6,0.1\n2,0.7,0.9,0.3\n", "id|400|410|425"),
        ("0,1,2\n0.5,0.6,0.1\n0.7,0.9,0.3\n", "0|1|2"),
        (",x\n0,1.5\n1,2.5\n", "column_1|x"),
        ("id,levels\n1,0.1;0.2;0.3\n2,0.4;0.5;0.6\n", "id|levels"),
        ("x y\n1,5 2,5\n3,5 4,5\n", "x|y"),
        ("a,b\n1,2\n3,4\n5,6\n\nx,y\n7,8\n", "a|b"),
        ("#,x\n1,1.5\n2,2.5\n", "#|x"),
        ("\"mpg\" \"cyl\"\n\"Mazda RX4\" 21 6\n\"Datsun\" 22.8 4\n", "column_1|mpg|cyl"),
        ("a,a,a_2,a,,\n1,2,3,1,5,\n6,7,8,6,0,\n", "a|a_3|a_2|column_5"),
        ("<b>x</b>,=1+1\n1,2\n", "<b>x</b>|=1+1"),
    ] {
        assert_eq!(names(&read(text)), expected, "{text}");
    }
}

#[test]
fn options_override_what_is_detected() {
    let with = |text: &str, options| try_read(text, options).unwrap().summary;
    assert_eq!(names(&with("1,2\n3,4\n", json!({"header": true}))), "1|2");
    assert_eq!(with("a,b\n3,4\n", json!({"header": false})).rows, 2);
    assert_eq!(names(&with("a,b\n3,4\n", json!({"names": ["x", "y"]}))), "x|y");
    assert_eq!(names(&with("a,b\n1,2\nc,d\n3,4\n", json!({"skip": 2}))), "c|d");
    assert_eq!(names(&with("a,b:c\n1,2:3\n", json!({"delimiter": ":"}))), "a,b|c");
    assert_eq!(names(&with("é,b\n1,2\n", json!({"encoding": "latin-1"}))), "Ã©|b");
}

#[test]
fn rows_that_do_not_fit_are_reported_with_their_lines() {
    let summary = read(format!("tree,age,height\r\n\"two\r\nlines\",1,2\r\nfir,7\r\n\r\nyew, old,8,3\r\n{ROWS}"));
    assert_eq!((summary.rows, &summary.head[1]), (5, &vec![json!("fir"), json!(7), json!(null)]));
    assert!(summary.notices[0].message.starts_with("Left out line 6 of data.csv"));
    assert!(summary.notices[1].message.contains("on line 4 of data.csv"));
}

#[test]
fn quotes_may_be_escaped_with_backslashes() {
    assert_eq!(read("a,b\n\"say \\\"hi\\\", go\",1\n").head[0][0], "say \"hi\", go");
    assert_eq!(read("a,b\n\"C:\\\",1\n\"D:\\\",2\n").head[0][0], "C:\\");
    assert_eq!(read("a,b\n\"Big\" Joe,1\n").head[0][0], "\"Big\" Joe");
}

#[test]
fn quotes_that_may_hide_rows_or_columns_get_a_notice() {
    assert!(messages(&read("town,n\nOslo,1\n\",2\n\",3\nRome,4\n")).contains("A lone quote on line 3"));
    assert_eq!(codes(&read("\"a,b\"\n\"x,1\"\n\"y,2\"\n")), "header_guessed one_column");
}

#[test]
fn older_encodings_are_found_even_late_in_a_file() {
    let cases: [(&Encoding, &str); 5] = [
        (WINDOWS_1252, "Malmö café"),
        (WINDOWS_1252, "20 °C"),
        (WINDOWS_1251, "Нижний Новгород"),
        (SHIFT_JIS, "とうきょう都の天気"),
        (GBK, "北京市的天气很好"),
    ];
    for (encoding, word) in cases {
        for filler in [0, 50_000] {
            let text = format!("place,size\n{}{word},2\n", "Oslo,1\n".repeat(filler));
            let summary = read(encoding.encode(&text).0);
            assert_eq!((&summary.tail.last().unwrap()[0], &*codes(&summary)), (&json!(word), "encoding_guessed"));
        }
    }
    let damaged = read(["place,size\nMalmö,1\nÅre,2\nUme".as_bytes(), &b"\xE5,3\n"[..]].concat());
    assert_eq!((&damaged.head[0][0], &damaged.head[2][0]), (&json!("Malmö"), &json!("Ume\u{FFFD}")));
    assert!(messages(&damaged).contains("line 4"));
}

#[test]
fn files_of_different_dialects_stack_by_name() {
    let files = [("a.csv", "x,y,z\n1,2.5,3\n"), ("b.csv", "y;x;w\n1,5;one;true\n")];
    let host = MemoryHost::new(files.map(|(name, text)| MemoryFile::new(name, text)));
    for budget in [0, usize::MAX] {
        let table = Table::scan(&source(&["a.csv", "b.csv"], json!({})), budget, &host).unwrap();
        assert_eq!(json!(table.summary.head), json!([["1", 2.5, 3, null], ["one", 1.5, null, true]]));
        assert_eq!(codes(&table.summary), "absent_columns absent_columns");
        assert_eq!(table.columns(&[3], usize::MAX, &host).unwrap()[0].missing(), 1);
    }
}
