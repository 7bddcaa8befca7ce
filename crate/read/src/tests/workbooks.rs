//! Xlsx and ods.

use super::packing::{compound, ods, ods_of, xlsx, xlsx_of, zip};
use super::refusals::assert_refused;
use super::*;
use crate::limits::LONGEST_ROW;

fn in_every_format(sheets: &[(&str, Value)]) -> [Vec<u8>; 2] {
    [xlsx(sheets), ods(sheets)]
}

fn ods_row(repeats: u32, cells: &str) -> String {
    format!("<table:table-row table:number-rows-repeated='{repeats}'>{cells}</table:table-row>")
}

fn ods_ones(repeats: u32) -> String {
    format!("<table:table-cell table:number-columns-repeated='{repeats}' office:value-type='float' office:value='1'/>")
}

#[test]
fn cells_keep_their_types_and_all_their_digits() {
    let rows = json!([
        ["code", "share", "huge", "sold", "day", "hour", "when", "note"],
        [
            "00501",
            0.300_000_000_000_000_04,
            9.5e15,
            true,
            "1900-02-28",
            "00:00:00",
            "2021-03-04 00:00:00",
            "a\t\"b\"\r\n\\n"
        ],
        ["10001", 1.125, 2.0, false, "2021-03-04", "23:59:59", "2021-03-04 09:05:30.25", "=1+1"],
    ]);
    for bytes in in_every_format(&[("data", rows.clone())]) {
        let summary = read(bytes);
        assert_eq!(kinds(&summary), "text number number boolean date time datetime text");
        assert_eq!((&summary.head[..], &*codes(&summary)), (&rows_of(&rows)[1..], "leading_zeros"));
        assert_eq!((summary.dialect.delimiter, summary.dialect.encoding), (None, None));
    }
}

fn rows_of(rows: &Value) -> Vec<Vec<Value>> {
    serde_json::from_value(rows.clone()).unwrap()
}

#[test]
fn text_with_decimal_commas_does_not_change_the_numbers_beside_it() {
    let book = xlsx(&[("data", json!([["real", "typed"], [1.125, "1,5"], [2.375, "2,25"]]))]);
    assert_eq!(json!(read(&book).head[0]), json!([1.125, "1,5"]));
    assert_eq!(json!(read_otherwise(&book, "mixed_decimals").head[0]), json!([1.125, 1.5]));
    assert_eq!(json!(try_read(&book, json!({"decimal": ","})).unwrap().summary.head[0]), json!([1.125, 1.5]));
}

#[test]
fn numbers_that_are_all_stored_as_text_settle_their_own_decimal_mark() {
    let book = xlsx(&[("data", json!([["n", "price", "units"], [1, "1,5", "8.221"], [2, "2,25", "17"]]))]);
    assert_eq!(json!(read(&book).head[0]), json!([1, 1.5, 8221]));
}

#[test]
fn titles_and_notes_are_left_out_and_named_by_their_rows() {
    let rows = json!([
        [],
        [null, "Trees\nof the park"],
        [],
        [null, "kind", "height\n(m)", "note"],
        [null, "oak", 21.5, "old"],
        [null, "elm", 17.5],
        [null, "ash", 9.5],
        [null, "Total", 48.5],
        [],
        [null, "Source: made up"],
    ]);
    for bytes in in_every_format(&[("park", rows)]) {
        let summary = read(&bytes);
        assert_eq!((names(&summary), summary.rows, summary.dialect.skip), ("kind|height\n(m)|note".into(), 3, 3));
        assert_eq!(codes(&summary), "lines_above lines_below");
        assert!(messages(&summary).contains("data.csv (park), from line 8"), "{}", messages(&summary));
    }
}

#[test]
fn the_first_sheet_with_a_table_is_taken_unless_another_is_named() {
    let table = |name: &str| json!([[name, "n"], ["x", 1], ["y", 2]]);
    let sheets = [
        ("_old", table("a")),
        ("Notes", table("b")),
        ("blank", json!([])),
        ("front", json!([["Hi"]])),
        ("2021", table("c")),
    ];
    for bytes in in_every_format(&sheets) {
        let summary = read(&bytes);
        assert_eq!(
            (names(&summary), summary.dialect.sheets.join(" ")),
            ("c|n".into(), "_old Notes blank front 2021".into())
        );
        assert!(messages(&summary).contains("Read the sheet \"2021\" of data.csv, which has 4 others"));
        let named = try_read(&bytes, json!({"sheet": "_old"})).unwrap().summary;
        assert_eq!(
            (names(&named), codes(&named), named.dialect.sheet.unwrap()),
            ("a|n".into(), "".into(), "_old".into())
        );
        assert_refused(&bytes, json!({"sheet": "notes"}), "unknown_sheet", "Did you mean \"Notes\"");
        assert_refused(&bytes, json!({"sheet": "blank"}), "empty_file", "data.csv (blank) is empty");
    }
    assert_refused(xlsx(&[("blank", json!([]))]), json!({}), "empty_file", "no cells with values");
}

#[test]
fn excel_s_shared_text_errors_formulas_and_other_epoch_are_read() {
    let rows = "<row r='1'><c t='s'><v>0</v></c><c t='s'><v>1</v></c><c t='s'><v>2</v></c></row>\
        <row r='2'><c s='1'><v>1</v></c><c t='e'><f>1/0</f><v>#DIV/0!</v></c><c s='4'><v>0.75</v></c></row>\
        <row r='3'><c s='1'><v>42797</v></c><c t='str'><f>A1</f><v>x &amp; y</v></c><c r='F3' s='1'/></row>";
    let summary = read(xlsx_of(&[("a", rows.into())], &["day", "text", "took"], true));
    assert_eq!(json!(summary.head), json!([["1904-01-02", null, "18:00:00"], ["2021-03-04", "x & y", null]]));
    assert!(
        messages(&summary)
            .contains("1 cell of data.csv (a) missing for holding an error, such as \"#DIV/0!\" in row 2")
    );
}

#[test]
fn an_ods_file_s_repeats_comments_and_errors_are_read() {
    let commented = "<table:table-cell office:value-type='string'><office:annotation><text:p>no</text:p>\
        </office:annotation> <text:p>a<text:s text:c='2'/><text:span>&lt;b</text:span></text:p></table:table-cell>";
    let error = "<table:table-cell office:value-type='string' office:string-value='' calcext:value-type='error'>\
        <text:p>Err:502</text:p></table:table-cell>";
    let blank = "<table:table-cell table:number-columns-repeated='16384'/>";
    let rows = [
        ods_row(2, &[&ods_ones(2), commented, blank].concat()),
        ods_row(1, &[&ods_ones(1), "<table:covered-table-cell/>", error].concat()),
        ods_row(1_048_000, blank),
    ];
    let summary = read(ods_of(&[("a", rows.concat())]));
    assert_eq!(json!(summary.head), json!([[1, 1, "a  <b"], [1, 1, "a  <b"], [1, null, null]]));
    assert_eq!(codes(&summary), "error_cells no_header");
}

#[test]
fn locked_and_broken_workbooks_are_named() {
    assert_refused(compound("EncryptedPackage", b"x"), json!({}), "encrypted_file", "protected by a password");
    assert_refused(compound("WordDocument", b"x"), json!({}), "not_a_table", "another Office document");
    let manifest = "<m:manifest><m:file-entry><m:encryption-data/></m:file-entry></m:manifest>";
    assert_refused(
        zip(&[("mimetype", "x"), ("META-INF/manifest.xml", manifest)]),
        json!({}),
        "encrypted_file",
        "password",
    );
    let backwards = "<row><c r='B2'><v>1</v></c><c r='A1'><v>1</v></c></row>";
    assert_refused(xlsx_of(&[("a", backwards.into())], &[], false), json!({}), "damaged_file", "out of order");
    assert_refused(ods_of(&[("a", "<table:table-row>".into())]), json!({}), "damaged_file", "can't be read");
}

/// Fuzzing found that calamine's reader of xls panics on a record that is too short.
#[test]
fn an_xls_file_is_refused_before_its_records_are_read() {
    let record = |kind: u16, body: &[u8]| [&kind.to_le_bytes(), &(body.len() as u16).to_le_bytes(), body].concat();
    let begin = record(0x809, &[0, 6, 5, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]);
    let (sheet, end) = (record(0x85, &[37, 0, 0, 0, 0, 0, 1, 0, b'a']), record(0x0A, &[]));
    let stream = [begin.clone(), sheet, end.clone(), begin, record(0xE5, &[]), end].concat();
    assert_refused(compound("Workbook", &stream), json!({}), "not_a_table", "an old Excel workbook (xls)");
}

#[test]
fn a_sheet_s_limits_are_named() {
    let refused = |rows: String, code, words| assert_refused(ods_of(&[("a", rows)]), json!({}), code, words);
    refused(ods_row(1, &ods_ones(200_001)), "too_many_columns", "200,000 columns");
    refused(ods_row(u32::MAX, &ods_ones(1)), "too_many_rows", "16,777,216 rows");
    refused(ods_row(1_000_000, &ods_ones(16_384)), "too_many_cells", "500,000,000 cells");
    let spaces = "<table:table-cell><text:p><text:s text:c='4000000000'/></text:p></table:table-cell>";
    refused(ods_row(1, spaces), "row_too_long", "row 1 is longer than the limit of 16 MB");

    let far_cell = "<row><c r='XFD1'><v>1</v></c></row>".to_owned() + &"<row><c><v>1</v></c></row>".repeat(40_000);
    assert_refused(xlsx_of(&[("a", far_cell)], &[], false), json!({}), "too_many_cells", "far from the table");
    let long = "x".repeat(LONGEST_ROW + (2 << 20));
    assert_refused(
        xlsx_of(&[], &[&long], false),
        json!({}),
        "row_too_long",
        "a cell that is longer than the limit of 16 MB",
    );
}
