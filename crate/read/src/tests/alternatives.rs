//! The other reading that a notice offers, and the options that overrule what is detected.

use super::*;

#[test]
fn taking_what_a_notice_offers_gives_the_other_reading() {
    let cases: [(&[u8], &str, Value); 19] = [
        (b"n,amount\nx,\"1,250\"\n", "ambiguous_number", json!(["x", 1.25])),
        (b"n;amount\nx;1,250\n", "ambiguous_number", json!(["x", 1250])),
        (b"n,day\n1,01/02/2021\n", "ambiguous_date", json!([1, "2021-02-01"])),
        (b"n,day\n1,13/02/2021\n2,02/13/2021\n", "mixed_dates", json!([2, "2021-02-13"])),
        (b"n,Order date\n1,44197\n", "serial_dates", json!([1, "2021-01-01"])),
        (b"n,date\n1,44197.75\n", "serial_dates", json!([1, "2021-01-01 18:00:00"])),
        (b"n,zip\n1,00501\n", "leading_zeros", json!([1, 501.0])),
        (b"n,cost\n1,$5\n2,\xE2\x82\xAC6\n", "mixed_units", json!([2, 6.0])),
        (b"n,cost\n1,$5\n", "signs_removed", json!([1, "$5"])),
        (b"n,mark\n1,5\n2,-\n", "missing_words", json!([2, "-"])),
        (b"n,seen\n1,5\n2,6\n3,7\n4,X\n", "stray_words", json!([4, null])),
        (b"n,town\n1,Malm\x9A\n2,G\xE5rd 5\xB0\n", "encoding_guessed", json!([2, "GÂrd 5∞"])),
        (b"n,m\n1,2\n,\n3,4\n", "empty_rows", json!([3, 4])),
        (b"n,m\nx,2\ny,3\nTotal,5\n", "lines_below", json!(["Total", 5])),
        (b"n,m\n(kg),(cm)\n1,2\n3,4\n", "units_row", json!(["3", "4"])),
        (b"1,2\n3,4\n5,6\n", "no_header", json!([5, 6])),
        (b"x,y\np,q\n", "header_guessed", json!(["p", "q"])),
        (b"n\n1,5\n2,5\n", "one_column", json!([2, 5])),
        (b"Trees,\nn,m\n1,2\n3,4\n", "lines_above", json!([3, 4])),
    ];
    for (bytes, code, last_row) in cases {
        let (before, after) = (read(bytes), read_otherwise(bytes, code));
        assert_eq!(json!(after.tail.last()), last_row, "{code}");
        assert_ne!(before.fingerprint, after.fingerprint, "{code}");
        assert!(after.notices.iter().all(|notice| notice.code != code), "{code}");
    }
    assert_eq!(names(&read_otherwise("a,b\nx,1,2\ny,3,4\n", "short_header")), "a|b|column_3");
}

#[test]
fn full_width_digits_are_numbers() {
    let summary = read("a,b,c\n１２．５,－３,\"１，２５０\"\n7,５％,２\n");
    assert_eq!(json!(summary.head), json!([[12.5, -3, 1250], [7.0, 5, 2]]));
    assert_eq!(codes(&summary), "ambiguous_number signs_removed");
}

#[test]
fn an_alternative_is_in_the_json_only_if_there_is_one() {
    let notices = json!(read("a,a,day\n1,2,01/02/2021\n").notices);
    assert_eq!(notices[0].as_object().unwrap().keys().collect::<Vec<_>>(), ["code", "message"]);
    assert_eq!(notices[1]["alternative"], json!({"label": "Read day first", "read": {"date_order": "dmy"}}));
}

#[test]
fn marks_signs_and_line_ends_are_shown_and_can_be_overruled() {
    let text = "big,cost,swiss,n\r\n\"1,250,000\",$5,1'250,1.5\n2,$6,2,2.5\r\nMade up\r\n\r\n";
    let dialect = read(text).dialect;
    assert_eq!(
        json!([dialect.thousands, dialect.signs, dialect.line_ends]),
        json!([[",", "'"], ["$"], ["LF", "CR LF"]])
    );
    assert_eq!((dialect.skip_end, read("a,b\n1.250,2.5\n").dialect.thousands.len()), (1, 0));

    let with = |options| try_read(text, options).unwrap().summary;
    assert_eq!(kinds(&with(json!({"thousands": false}))), "text integer text number");
    assert_eq!(kinds(&with(json!({"signs": false}))), "integer text integer number");
    assert_eq!((with(json!({"skip_end": 2})).rows, with(json!({"skip_end": 2})).dialect.skip_end), (1, 2));
}
