//! Gzip, bzip2 and zip.

use std::sync::atomic::Ordering;

use zip::CompressionMethod;

use super::memory::Watcher;
use super::packing::{bzip2, gzip, with_field, xlsx, zip, zip_by};
use super::refusals::assert_refused;
use super::*;

const SMALL: &str = "a,b\n1,x\n2,y\n";

/// About 14 bytes a row.
fn numbers(rows: usize) -> String {
    let mut dice = Dice::new(1);
    format!("n,noise\n{}", (0..rows).map(|row| format!("{row},{}\n", dice.below(10_000_000))).collect::<String>())
}

fn packed_every_way(text: &str) -> [Vec<u8>; 4] {
    [gzip(text), bzip2(text), zip(&[("a.csv", text)]), zip_by(CompressionMethod::STORE, &[("a.csv", text)])]
}

/// Packed by another program, and passed off as stored.
fn zip_of_packed(method: u8, packed: &[u8], text: &str) -> Vec<u8> {
    let archive = with_field(zip_by(CompressionMethod::STORE, &[("a.csv", packed)]), 8, &[method]);
    let archive = with_field(archive, 14, &crc32fast::hash(text.as_bytes()).to_le_bytes());
    with_field(archive, 22, &(text.len() as u32).to_le_bytes())
}

#[test]
fn every_packing_is_told_by_its_content() {
    let text = numbers(20_000);
    let (start, rest) = text.split_at(1001);
    let cases = [
        ([gzip(start), gzip(""), gzip(rest), vec![0; 9]].concat(), "gzip"),
        ([bzip2(start), bzip2(""), bzip2(rest)].concat(), "bzip2"),
        (zip(&[("a.csv.gz", gzip(&text))]), "zip gzip"),
        (zip_of_packed(12, &bzip2(&text), &text), "zip"),
        // Without its longest matches, Deflate64 is deflate.
        (zip_of_packed(9, &miniz_oxide::deflate::compress_to_vec(text.as_bytes(), 6), &text), "zip"),
    ];
    for (bytes, containers) in cases {
        let summary = read(bytes);
        assert_eq!((&summary.fingerprint, codes(&summary)), (&read(&text).fingerprint, String::new()), "{containers}");
        assert_eq!(summary.dialect.containers.join(" "), containers);
    }
}

#[test]
fn bits_that_look_like_a_bzip2_mark_are_passed_over() {
    // A block lists the bytes that it uses as bits, and these spell the mark that starts a block.
    let mark = 0x3141_5926_5359_u64;
    let letters: String = (0..48).filter(|bit| mark >> (47 - bit) & 1 == 1).map(|bit| char::from(0x40 + bit)).collect();
    let text = format!("{letters},1\n").repeat(12_000);
    assert_eq!(read(bzip2(&text)).fingerprint, read(text).fingerprint);
}

#[test]
fn little_stays_unpacked_and_a_page_unpacks_only_its_block() {
    let text = numbers(100_000);
    for bytes in packed_every_way(&text) {
        let (host, sizes) = (Watcher::new(host_of(&bytes), 1.0), Sizes { slice: 1_000_000, chunk: 10_000 });
        let table = Table::scan_in(sizes, &source(&["data.csv"], json!({})), 0, &host).unwrap();
        assert!(table.unpacked_bytes() < text.len() * 3 / 5, "{}", table.unpacked_bytes());
        host.bytes_read.store(0, Ordering::Relaxed);
        assert_eq!(json!(table.page(&[0], 54_321, 1, &host).unwrap().rows), json!([[54_321]]));
        assert!((1..bytes.len() as u64 / 3).contains(&host.bytes_read.load(Ordering::Relaxed)));
        assert_eq!(table.columns(&[0], usize::MAX, &host).unwrap()[0].number(99_999), 99_999.0);
    }
}

#[test]
fn unpacking_shows_progress_and_can_be_cancelled() {
    let rows: Value = (0..30_000).map(|row| json!([row, row * 7919 % 10_007])).collect();
    for bytes in packed_every_way(&numbers(60_000)).into_iter().chain([xlsx(&[("a", rows)])]) {
        let (host, sizes) = (Watcher::new(host_of(&bytes), 0.6), Sizes { slice: 200_000, chunk: 10_000 });
        let outcome = Table::scan_in(sizes, &source(&["data.csv"], json!({})), usize::MAX, &host);
        let fractions = host.fractions.into_inner().unwrap();
        assert!(outcome.is_err_and(|problem| problem.is_cancelled()));
        assert!(fractions.is_sorted() && fractions.len() > 3 && fractions.last() < Some(&0.9), "{fractions:?}");
    }
}

#[test]
fn what_is_not_data_in_a_zip_is_passed_over() {
    let prose = "Please cite us, and read on.\n".repeat(20);
    let files =
        [("__MACOSX/d/._t.csv", "\0\u{5}\u{16}"), ("d/.DS_Store", "x"), ("README.txt", &prose), ("d/t.csv", SMALL)];
    let summary = read(zip(&files));
    assert_eq!((summary.rows, codes(&summary), summary.dialect.sheets), (2, String::new(), vec!["d/t.csv".to_owned()]));
    assert_eq!(read(zip(&[("story.txt", &*prose), ("t", SMALL)])).dialect.sheet.unwrap(), "t");
    assert_refused(zip(&[("a.pdf", "%PDF-1.7")]), json!({}), "not_a_table", "data.csv (a.pdf) is a PDF");
    assert_refused(zip::<&str>(&[]), json!({}), "empty_file", "has no files in it");
}

#[test]
fn the_largest_table_of_a_zip_is_stacked_unless_a_file_is_chosen() {
    let archive = zip(&[("d/2021.csv", "b;a\nz;3\n"), ("d/2020.csv", SMALL), ("towns.csv", "b,people\nx,7\ny,9\n")]);
    let summary = read(&archive);
    assert_eq!(json!(summary.head), json!([[1, "x"], [2, "y"], [3, "z"]]));
    assert!(messages(&summary).contains("\"d/2020.csv\" and \"d/2021.csv\". It also holds \"towns.csv\""));
    assert_eq!((&summary.dialect.sheet, summary.dialect.sheets.len()), (&None, 3));
    assert_eq!(read_otherwise(&archive, "archive_files").rows, 2);

    let chosen = |sheet| try_read(&archive, json!({"sheet": sheet})).unwrap().summary;
    assert_eq!((names(&chosen("towns.csv")), codes(&chosen("towns.csv"))), ("b|people".into(), String::new()));
    assert_eq!(chosen("2021.csv").dialect.sheet.unwrap(), "d/2021.csv");
    assert_refused(&archive, json!({"sheet": "town.csv"}), "unknown_sheet", "Did you mean \"towns.csv\"");
    assert_eq!(codes(&try_read(SMALL, json!({"sheet": "a"})).unwrap().summary), "no_sheets");
}

#[test]
fn a_workbook_in_a_zip_is_read_once_and_offers_its_sheets() {
    let sheets = [("one", json!([["a", "b"], [1, 2], [3, 4]])), ("two", json!([["c"], [5]]))];
    let archive = zip(&[("d/t.xlsx", xlsx(&sheets)), ("d/t.ods", super::packing::ods(&sheets))]);
    let summary = read(&archive);
    assert_eq!((summary.rows, summary.dialect.sheets.join(" ")), (2, "d/t.ods/one d/t.ods/two d/t.xlsx".into()));
    assert_eq!(names(&read_otherwise(&archive, "other_sheets")), "c");
}

#[test]
fn no_cut_or_changed_byte_gives_another_table() {
    let rows = json!([["a", "b"], [1, "x"], [2, "y"]]);
    let (whole, twice) =
        (read(SMALL).fingerprint, |pack: fn(&'static str) -> _| [pack(&SMALL[..8]), pack(&SMALL[8..])]);
    let workbooks = [xlsx(&[("a", rows.clone())]), super::packing::ods(&[("a", rows)])];
    for bytes in
        packed_every_way(SMALL).into_iter().chain(workbooks).chain([twice(gzip).concat(), twice(bzip2).concat()])
    {
        // The first bytes say what the file is.
        for place in 10..bytes.len() {
            let mut changed = bytes.clone();
            changed[place] ^= 0x10;
            assert!(
                try_read(changed, json!({})).ok().is_none_or(|table| table.summary.fingerprint == whole),
                "{place}"
            );
            if bytes[..place] != twice(gzip)[0] && bytes[..place] != twice(bzip2)[0] {
                assert_refused(&bytes[..place], json!({}), "damaged_file", "data.csv is damaged");
            }
        }
    }
}

#[test]
fn locked_and_unusual_archives_are_named() {
    let archive = || zip(&[("a.csv", SMALL)]);
    assert_refused(with_field(archive(), 6, &[1]), json!({}), "encrypted_file", "protected by a password");
    assert_refused(with_field(archive(), 8, &[14]), json!({}), "not_a_table", "packed by a method");
    assert_refused(gzip(gzip(gzip(gzip(SMALL)))), json!({}), "too_nested", "limit of 3 archives");
    assert_refused(gzip(""), json!({}), "empty_file", "data.csv is empty");
    assert_refused(zip(&[("word/document.xml", "<w/>")]), json!({}), "not_a_table", "a Word or PowerPoint");
    assert_refused(zip(&[("xl/workbook.bin", "x")]), json!({}), "not_a_table", "(xlsb)");
}

#[test]
fn bombs_are_refused_before_they_are_unpacked() {
    let read_until_refused = |bytes: Vec<u8>, code: &str, words: &str| {
        let host = Watcher::new(host_of(&bytes), 1.0);
        let problem = Table::scan(&source(&["data.csv"], json!({})), usize::MAX, &host).err().unwrap();
        assert!(problem.code == code && problem.message.contains(words), "{problem:?}");
        assert!(host.bytes_read.load(Ordering::Relaxed) < bytes.len() as u64 / 4);
    };
    // 10 GB each.
    read_until_refused(
        gzip("1,2\n".repeat(500_000)).repeat(5_000),
        "unpacks_too_large",
        "limit of 500 times its own size",
    );
    read_until_refused(gzip(vec![0; 2_000_000]).repeat(5_000), "not_a_table", "a binary file");

    let archive = || zip(&[("a.csv", numbers(100))]);
    assert_refused(with_field(archive(), 22, &[0, 0, 0, 0xF0]), json!({}), "unpacks_too_large", "from 250 MB on");
    assert_refused(with_field(archive(), 22, &[9, 0, 0, 0]), json!({}), "damaged_file", "checksum is wrong");
}

#[test]
fn files_are_grouped_by_their_columns_with_the_largest_first() {
    let wide = |columns: usize| {
        format!("{}\n{}\n", (0..columns).map(|it| format!("c{it},")).collect::<String>(), "1,".repeat(columns))
    };
    let files = [
        ("towns.csv", b"n,town\n1,x\n".to_vec()),
        ("b.csv.gz", gzip("n,noise\n".to_owned() + &"1,2\n".repeat(9_000))),
        ("bare.csv", b"1;2020-01-01\n2;2020-01-02\n".to_vec()),
        ("a.csv", b"noise;n\n1;2\n".to_vec()),
        ("Towns.png", b"\x89PNG".to_vec()),
        ("other-bare.csv", b"1;2.5\n2;3.5\n".to_vec()),
        ("wide.csv", wide(12).into_bytes()),
        ("wider.csv", wide(40).into_bytes()),
    ];
    let paths: Vec<String> = files.iter().map(|file| file.0.to_owned()).collect();
    let sources = group(&paths, &MemoryHost::new(files.map(|(name, bytes)| MemoryFile::new(name, bytes)))).unwrap();
    let found: Vec<String> = sources.iter().map(|it| format!("{}: {}", it.name, it.files.join(" "))).collect();
    let expected = [
        "b: b.csv.gz a.csv",
        "wide: wide.csv wider.csv",
        "bare: bare.csv",
        "other-bare: other-bare.csv",
        "towns: towns.csv",
        "Towns_2: Towns.png",
    ];
    assert_eq!(found, expected);
}
