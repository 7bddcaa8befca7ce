//! Other people's files, which lie beside the repository and not in it.

use std::fs;
use std::path::{Path, PathBuf};

use super::*;

fn shared(folder: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared").join(folder)
}

fn json_at(path: &Path) -> Value {
    serde_json::from_slice(&fs::read(path).unwrap()).unwrap()
}

fn follow<'a>(root: &'a Value, path: &str) -> &'a Value {
    path.split('/').fold(root, |value, step| match value.as_array() {
        Some(list) => {
            list.iter().find(|it| it["name"] == step).unwrap_or_else(|| &list[step.parse::<usize>().unwrap()])
        }
        None => &value[step],
    })
}

#[test]
#[ignore = "needs ../shared"]
fn every_inspect_case_holds() {
    for folder in ["inputs", "inputs/public", "inputs/everyday"].map(shared) {
        let cases = json_at(&folder.join("cases.json"));
        let cases: Vec<&Value> = cases.as_array().unwrap().iter().filter(|case| case["inspect"].is_string()).collect();
        assert!(!cases.is_empty());
        for case in cases {
            let summary = read(fs::read(folder.join(case["inspect"].as_str().unwrap())).unwrap());
            let printed = serde_json::to_value(&summary).unwrap();
            for check in case["checks"].as_array().unwrap() {
                let found = follow(&printed, check["at"].as_str().unwrap());
                let holds = match (found.as_f64(), check["value"].as_f64()) {
                    (Some(found), Some(value)) => (found - value).abs() <= check["within"].as_f64().unwrap_or(0.0),
                    _ => *found == check["value"],
                };
                assert!(holds, "{}: {check} but found {found}", case["name"]);
            }
            if let Some(word) = case["notice_names"].as_str() {
                assert!(summary.notices.iter().any(|notice| notice.message.contains(word)), "{}", case["name"]);
            }
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn csv_spectrum_is_read_exactly() {
    let folder = shared("inputs/public/csv-spectrum");
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    for path in paths.filter(|path| path.extension().unwrap() == "csv") {
        let mut text = fs::read_to_string(&path).unwrap();
        // Copies of the set have lost the CRs that these files are named for, and that their cells still expect.
        if path.to_string_lossy().ends_with("_crlf.csv") && !text.contains('\r') {
            text = text.replace('\n', "\r\n");
        }
        let summary = read(text);
        let text = |cell: &Value| match cell {
            Value::Null => json!(""),
            Value::String(_) => cell.clone(),
            _ => json!(cell.to_string()),
        };
        let names = || summary.columns.iter().map(|column| column.name.clone());
        let rows: Value = summary.head.iter().map(|row| names().zip(row.iter().map(text)).collect::<Value>()).collect();
        assert_eq!(rows, json_at(&path.with_extension("json")), "{path:?}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn real_data_opens_with_no_settings() {
    let folder = shared("data");
    let stations = "integer text number number number datetime datetime number";
    let adult = "integer text integer text integer text text text text text integer integer integer text text";
    let files = [
        ("ccpp/CCPP.csv", 9_568, "number ".repeat(5), ""),
        ("classic/adult.data", 32_561, adult.into(), "no_header"),
        (
            "classic/auto-mpg.data",
            398,
            "number integer number number number number integer integer text".into(),
            "no_header",
        ),
        ("classic/housing.csv", 20_640, "number ".repeat(9) + "text", ""),
        (
            "classic/titanic.csv",
            891,
            "integer integer text text number integer integer text number text text".into(),
            "",
        ),
        ("classic/winequality-red.csv", 1_599, "number ".repeat(11) + "integer", ""),
        ("smhi/stations.csv", 812, stations.into(), "no_header"),
        (
            "smhi/stations-latin1.csv",
            812,
            "integer text integer number number datetime datetime integer".into(),
            "encoding_guessed",
        ),
        ("smhi/temperature-readings.csv", 114_950, "integer date time number text".into(), "no_header"),
    ];
    // Of the wide ones, how many columns are whole numbers, numbers, dates with times, and text.
    let wide_files = [
        ("birds/labeled.csv.bz2", 12_000, [11, 705, 0, 937], "repeated_column stray_words"),
        ("birds/unlabeled.csv.bz2", 1_000, [148, 706, 0, 799], "repeated_column stray_words"),
        ("noaa/72219013874.csv", 6_473, [2, 3, 1, 92], "packed_cells"),
        ("noaa/72228013876.csv", 1_583, [1, 7, 1, 69], "packed_cells"),
    ];
    let known: Vec<&str> = files.iter().map(|file| file.0).chain(wide_files.map(|file| file.0)).collect();
    for set in fs::read_dir(&folder).unwrap().filter_map(|entry| fs::read_dir(entry.unwrap().path()).ok()) {
        for path in set.map(|entry| entry.unwrap().path()) {
            assert!(known.iter().any(|file| path.ends_with(file)), "nothing is expected of {path:?}");
        }
    }
    for (file, rows, types, notices) in wide_files {
        let summary = read(fs::read(folder.join(file)).unwrap());
        let (kinds, mut codes) = (kinds(&summary), summary.notices.iter().map(|it| &*it.code).collect::<Vec<_>>());
        let counts = ["integer", "number", "datetime", "text"].map(|kind| kinds.matches(kind).count());
        codes.dedup();
        assert_eq!((summary.rows, counts, &*codes.join(" ")), (rows, types, notices), "{file}");
    }
    for (file, rows, types, notices) in files {
        let summary = read(fs::read(folder.join(file)).unwrap());
        assert_eq!((summary.rows, &*kinds(&summary), &*codes(&summary)), (rows, types.trim(), notices), "{file}");
        assert!(!file.contains("stations") || summary.head[0][1] == "Östmark-Åsarna");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn weather_reports_stack_and_keep_their_packed_cells() {
    let folder = shared("data/noaa");
    let files = ["72219013874.csv", "72228013876.csv"];
    let host = MemoryHost::new(files.map(|file| MemoryFile::new(file, fs::read(folder.join(file)).unwrap())));
    let table = Table::scan(&source(&files, json!({})), usize::MAX, &host).unwrap();
    let positions = ["DATE", "LATITUDE", "TMP", "SLP"].map(|name| table.position(name).unwrap());
    assert_eq!(table.rows(), 6_473 + 1_583);
    let page = table.page(&positions, 6_474, 1, &host).unwrap();
    assert_eq!(json!(page.rows), json!([["2003-01-01 00:53:00", 33.56556, "+0150,5", "10038,5"]]));
}
