//! One table as a workbook, and as the CSV that a spreadsheet saves of it.

use std::io::{Cursor, Write};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::{folder_with, json_of, predicted};

/// A cell as it is shown, and as the workbook stores it.
type Cell = (String, String);

fn number(shown: String, stored: impl std::fmt::Display, style: u8) -> Cell {
    (shown, format!("<c s='{style}'><v>{stored}</v></c>"))
}

fn text(text: &str) -> Cell {
    (text.to_owned(), format!("<c t='inlineStr'><is><t>{text}</t></is></c>"))
}

/// Each makes a cell of one column from a number below 200.
const COLUMNS: [fn(u64) -> Cell; 10] = [
    |n| number(format!("{}.{}%", n / 10, n % 10), format!("{n}e-3"), 1),
    |n| number(format!("{}%", 3 * n), format!("{}e-2", 3 * n), 1),
    |n| number(format!("{}/{}/{:02}", 1 + n % 3, 13 + n % 7, 48), 17_533 + [0, 31, 60][n as usize % 3] + 12 + n % 7, 2),
    |n| number(format!("{}:30:00", n / 4), (n / 4) as f64 / 24.0 + 1.0 / 48.0, 3),
    |n| match n.cmp(&100) {
        _ if n % 9 == 0 => number(" $-   ".to_owned(), 0, 0),
        std::cmp::Ordering::Less => number(format!(" $(1,{n:03}.50)"), format!("-1{n:03}.5"), 0),
        _ => number(format!(" $2,{n}.25 "), format!("2{n}.25"), 0),
    },
    |n| (["FALSE", "TRUE"][n as usize % 2].to_owned(), format!("<c t='b'><v>{}</v></c>", n % 2)),
    |n| text(["oak", "ash", "+", "007"][n as usize % 4]),
    |n| if n % 4 == 3 { text("3+") } else { number((n % 4).to_string(), n % 4, 0) },
    |n| if n % 11 == 0 { (String::new(), "<c/>".to_owned()) } else { number(format!("{n}.75"), n as f64 + 0.75, 0) },
    |n| if n < 12 { text("&lt;12") } else { number(n.to_string(), n, 0) },
];

fn workbook(rows: &[Vec<Cell>]) -> Vec<u8> {
    const TYPES: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let link =
        |kind, to| format!("<Relationships><Relationship Id='r' Type='{TYPES}/{kind}' Target='{to}'/></Relationships>");
    let rows: String =
        rows.iter().map(|row| format!("<row>{}</row>", row.iter().map(|it| &*it.1).collect::<String>())).collect();
    let styles = [0, 10, 14, 46].map(|format| format!("<xf numFmtId='{format}'/>")).concat();
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, xml) in [
        ("_rels/.rels", link("officeDocument", "xl/workbook.xml")),
        (
            "xl/workbook.xml",
            format!("<workbook xmlns:r='{TYPES}'><sheets><sheet name='a' sheetId='1' r:id='r'/></sheets></workbook>"),
        ),
        ("xl/_rels/workbook.xml.rels", link("worksheet", "worksheets/a.xml")),
        ("xl/styles.xml", format!("<styleSheet><cellXfs>{styles}</cellXfs></styleSheet>")),
        ("xl/worksheets/a.xml", format!("<worksheet><sheetData>{rows}</sheetData></worksheet>")),
    ] {
        zip.start_file(name, SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored)).unwrap();
        zip.write_all(xml.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn csv(rows: &[Vec<Cell>]) -> String {
    let cell = |(shown, _): &Cell| format!("\"{}\"", shown.replace("&lt;", "<"));
    rows.iter().map(|row| row.iter().map(cell).collect::<Vec<_>>().join(",") + "\n").collect()
}

#[test]
fn a_model_of_either_predicts_the_other_alike() {
    let mut state = 1_u64;
    let mut below = |limit: u64| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) % limit
    };
    for round in 0..5 {
        let columns: Vec<usize> = (0..COLUMNS.len()).filter(|_| round == 0 || below(2) == 0).chain([round]).collect();
        let mut rows =
            vec![(0..columns.len()).map(|at| text(&format!("x{at}"))).chain([text("y")]).collect::<Vec<_>>()];
        for _ in 0..120 {
            let draws: Vec<u64> = columns.iter().map(|_| below(200)).collect();
            let target: u64 = draws.iter().map(|draw| draw + 20 * (draw % 4)).sum();
            let cells = columns.iter().zip(draws).map(|(column, draw)| COLUMNS[*column](draw));
            rows.push(cells.chain([number(target.to_string(), target, 0)]).collect());
        }
        // So few new rows show little of their own spelling.
        let files = [
            ("t.csv", csv(&rows).into_bytes()),
            ("t.xlsx", workbook(&rows)),
            ("new.csv", csv(&rows[..4]).into_bytes()),
            ("new.xlsx", workbook(&rows[..4])),
        ];
        let folder = folder_with("round-trips", &files.each_ref().map(|(name, bytes)| (*name, &bytes[..])));
        for ending in ["csv", "xlsx"] {
            let report = json_of(&folder, &["train", &format!("t.{ending}"), "--target", "y", "--save", ending]);
            assert_eq!(report["features"].as_array().unwrap().len(), columns.len(), "{}", report["notices"]);
        }
        for model in ["linear", "boosting"] {
            let predict = |ending, file| predicted(&folder, &[&format!("{ending}/{model}.kwmodel"), file]);
            let [of_csv, of_workbook] = ["csv", "xlsx"].map(|ending| {
                let whole = predict(ending, "t.csv");
                assert_eq!(predict(ending, "t.xlsx"), whole, "round {round}, {model} of {ending}");
                assert_eq!([predict(ending, "new.csv"), predict(ending, "new.xlsx")], [&whole[..4]; 2]);
                whole[1..].iter().map(|line| line[0].parse().unwrap()).collect::<Vec<f64>>()
            });
            assert!(
                of_csv.iter().zip(of_workbook).all(|(one, other)| (one - other).abs() < 1e-6),
                "round {round}, {model}"
            );
        }
    }
}
