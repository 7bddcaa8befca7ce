//! What is not a table gets its cause and a remedy.

use super::*;
use crate::limits::{LONGEST_ROW, MOST_COLUMNS};

pub fn assert_refused(bytes: impl AsRef<[u8]>, options: Value, code: &str, words: &str) {
    let problem = try_read(bytes, options).err().unwrap_or_else(|| panic!("{words} was accepted"));
    assert!(problem.code == code && problem.to_string().contains(words), "{problem:?}");
}

#[test]
fn other_kinds_of_file_are_named() {
    let mut dice = Dice::new(1);
    let noise: Vec<u8> = (0..4000).map(|_| dice.below(256) as u8).collect();
    let cases: [(&[u8], &str); 7] = [
        (b"\x89PNG\r\n\x1A\n\0\0", "a picture"),
        (b"%PDF-1.7\n", "a PDF"),
        (b"7z\xBC\xAF\x27\x1C", "a 7-Zip archive"),
        (b"[\n  {\"a\": 1},\n  {\"a\": 2}\n]", "JSON"),
        (b"\n<!DOCTYPE html>\n<p>Not found", "a web page"),
        (&noise, "a binary file"),
        (&[0; 100], "a binary file"),
    ];
    for (bytes, what) in cases {
        assert_refused(bytes, json!({}), "not_a_table", &format!("data.csv is {what}"));
    }
}

#[test]
fn tables_without_rows_are_refused() {
    for text in ["", "\u{FEFF}", " \r\n\n", ",,\n,,\n"] {
        assert_refused(text, json!({}), "empty_file", "data.csv is empty");
    }
    for text in ["a,b", "a,b\n\n,\n", "name\n", "Trees\n\na,b,c\n"] {
        assert_refused(text, json!({}), "no_rows", "data.csv has a header but no rows");
    }
    assert_refused("a,b\n1,2\n", json!({"skip": 5}), "no_rows", "skipping 5 lines");
}

#[test]
fn broken_quotes_and_rows_are_refused_with_their_line() {
    assert_refused("\"a,b\n1,2\n", json!({}), "unclosed_quote", "line 1 ");
    assert_refused("a,b\n\"x,2\ny,3\n", json!({}), "unclosed_quote", "line 2 ");
    assert_refused("a,b\nw,1\n\"x,2\ny,3\n\"z\",4\n", json!({}), "unclosed_quote", "line 3 ");
    assert_refused(
        format!("a,b\n{}\"x,2\ny,3\n", "w,1\n".repeat(100_000)),
        json!({}),
        "unclosed_quote",
        "line 100,002 ",
    );
    assert_refused(format!("a,b\n{}", "w,1\nw,1\nw,1\nx,y,2\n".repeat(9)), json!({}), "uneven_rows", "lines 5, 9, 13");
}

#[test]
fn wrong_options_are_refused() {
    let text = "age,name\n1,x\n";
    assert_refused(text, json!({"types": {"aeg": "text"}}), "unknown_column", "Did you mean \"age\"");
    assert_refused(text, json!({"types": {"name": "number"}}), "wrong_type", "\"x\" on line 2");
    assert_refused(text, json!({"names": ["one"]}), "wrong_names", "2 columns");
    assert_refused(text, json!({"encoding": "utf-9"}), "unknown_encoding", "utf-9");
    assert!(try_read(text, json!({})).unwrap().position("Name").unwrap_err().remedy.contains("\"name\""));
}

#[test]
fn limits_are_named() {
    assert_refused("1,".repeat(MOST_COLUMNS + 1), json!({}), "too_many_columns", "200,000");
    let text = format!("a,b\n{}2,{}\n", "1,x\n".repeat(50), "x".repeat(LONGEST_ROW));
    assert_refused(text, json!({}), "row_too_long", "line 52 is longer than the limit of 16 MB");
}
