//! Random tables in random dialects and containers, read in chunks of any size by one thread or two.

use encoding_rs::{GBK, WINDOWS_1251, WINDOWS_1252};
use jiff::civil::DateTime;
use kernelwood_schema::Cell;
use kernelwood_schema::text::count;
use rayon::ThreadPoolBuilder;

use super::packing::{bzip2, gzip, ods, xlsx, zip};
use super::*;

const KINDS: [&str; 7] = ["integer", "number", "boolean", "text", "date", "time", "datetime"];

/// `letters` are those beyond ASCII that a text may have.
fn random_cell(dice: &mut Dice, kind: &str, letters: &str) -> Cell {
    let date = format!("{}-{:02}-{}", 1900 + dice.below(200), 1 + dice.below(12), 13 + dice.below(16));
    let time = format!("{:02}:{:02}:{:02}", dice.below(24), dice.below(60), 1 + dice.below(59));
    match kind {
        "integer" => json!(dice.below(10_000_000) as i64 - 500_000),
        "number" => json!((dice.below(1_000_000) as f64 - 5000.5) / dice.pick(&[1.0, 8.0, 1000.0, 7.0])),
        "boolean" => json!(dice.below(2) == 1),
        "text" => {
            json!(format!("w{}", dice.text(&["a", "b", letters, " ", ",", ";", "\t", "|", "\"", "\n", "\r\n", "7"], 5)))
        }
        "date" => json!(date),
        "time" => json!(time),
        _ => json!(format!("{date} {time}")),
    }
}

/// How one file spells its values.
struct Spelling {
    decimal: &'static str,
    thousands: &'static str,
    /// Before and after a number.
    signs: (&'static str, &'static str),
    missing: &'static str,
    booleans: [&'static str; 2],
    /// Patterns for `strftime`.
    date: &'static str,
    time: &'static str,
}

impl Spelling {
    fn random(dice: &mut Dice) -> Self {
        let (decimal, other) = dice.pick(&[(".", ","), (",", ".")]);
        Self {
            decimal,
            thousands: dice.pick(&["", "", other, " ", "'"]),
            signs: dice.pick(&[("", ""), ("", ""), ("$", ""), ("", " €"), ("", "%")]),
            missing: dice.pick(&["", "NA", "null", "N/A", "?"]),
            booleans: dice.pick(&[["false", "true"], ["FALSE", "TRUE"], ["False", "True"]]),
            date: dice.pick(&["%F", "%d/%m/%Y", "%m/%d/%Y", "%-d.%-m.%Y", "%Y/%m/%d", "%d-%b-%Y", "%B %-d, %Y"]),
            time: dice.pick(&["%T", "%-I:%M:%S %p"]),
        }
    }

    fn of(&self, cell: &Cell, kind: &str) -> String {
        let moment = |iso: &str, pattern: &str| iso.parse::<DateTime>().unwrap().strftime(pattern).to_string();
        match (cell, kind) {
            (Cell::Null, _) => self.missing.to_owned(),
            (Cell::Bool(is_true), _) => self.booleans[usize::from(*is_true)].to_owned(),
            (Cell::String(iso), "date") => moment(iso, self.date),
            (Cell::String(iso), "time") => moment(&format!("2000-01-01 {iso}"), self.time),
            (Cell::String(iso), "datetime") => moment(iso, &format!("{} {}", self.date, self.time)),
            (Cell::String(text), _) => text.clone(),
            (number, _) => {
                let text = number.to_string();
                let (minus, digits) = text.split_at(text.starts_with('-').into());
                let (whole, fraction) = digits.split_at(digits.find('.').unwrap_or(digits.len()));
                let whole = count(whole.parse().unwrap()).replace(',', self.thousands);
                [minus, self.signs.0, &whole, &fraction.replace('.', self.decimal), self.signs.1].concat()
            }
        }
    }
}

fn delimited(dice: &mut Dice, kinds: &[&str], rows: &[Vec<Cell>]) -> String {
    let (delimiter, line_end) = (dice.pick(&[",", ";", "\t", "|", ", ", "   "]), dice.pick(&["\n", "\r\n", "\r"]));
    let (spelling, quotes_all, is_aligned) = (Spelling::random(dice), dice.below(3) == 0, delimiter == "   ");
    let quote = |text: String| {
        let must = text.contains([',', ';', '\t', '|', '"', '\n', ' ']) && text.starts_with('w');
        let must = must || quotes_all || text.contains(&delimiter[..1]) || (is_aligned && text.is_empty());
        if must { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
    };
    let mut lines =
        vec![(0..kinds.len()).map(|column| quote(format!("c{column}"))).collect::<Vec<_>>().join(delimiter)];
    for row in rows {
        let cells: Vec<String> = row.iter().zip(kinds).map(|(cell, kind)| quote(spelling.of(cell, kind))).collect();
        lines.push(cells.join(delimiter));
    }
    if dice.below(4) == 0 {
        lines.insert(3 + dice.below(4), delimiter.repeat(dice.pick(&[0, kinds.len() - 1])));
    }
    let declared = format!("sep={}\n", &delimiter[..1]);
    let above = dice.pick(&["", "Field log\n\n", "# made up\n", &declared]);
    let below = dice.pick(&["", "\n", "\n\nSource: made up\n"]);
    above.replace('\n', line_end) + &lines.join(line_end) + &below.replace('\n', line_end)
}

/// The bytes, and the encoding if it has to be stated: a few letters are too little to guess one from.
fn encoded(dice: &mut Dice, text: String) -> (Vec<u8>, Option<&'static str>) {
    let (marked, mut legacy) = (format!("\u{FEFF}{text}"), [WINDOWS_1252, WINDOWS_1251, GBK].into_iter());
    match dice.below(6) {
        0 => (marked.encode_utf16().flat_map(u16::to_le_bytes).collect(), None),
        1 => (text.encode_utf16().flat_map(u16::to_be_bytes).collect(), None),
        2 => (marked.into_bytes(), None),
        3 if let Some((bytes, encoding, _)) = legacy.find_map(|it| Some(it.encode(&text)).filter(|it| !it.2)) => {
            (bytes.into_owned(), Some(encoding.name()))
        }
        _ => (text.into_bytes(), None),
    }
}

/// A file, and its `read`.
fn write(dice: &mut Dice, kinds: &[&str], rows: &[Vec<Cell>]) -> (Vec<u8>, Value) {
    let text = delimited(dice, kinds, rows);
    let (bytes, encoding) = encoded(dice, text);
    let (start, rest) = bytes.split_at(dice.below(bytes.len()));
    let title = dice.pick(&[&[][..], &[vec![json!("Field log")], vec![]]]).to_vec();
    let header = (0..kinds.len()).map(|column| json!(format!("c{column}"))).collect();
    let sheets = [("data", json!([&title, &[header][..], rows].concat()))];
    let bytes = match dice.below(12) {
        0 => [gzip(start), gzip(rest)].concat(),
        1 => [bzip2(start), bzip2(rest)].concat(),
        2 => zip(&[("readme.txt", &b"Made up."[..]), ("data.csv", &bytes)]),
        3 => xlsx(&sheets),
        4 => ods(&sheets),
        _ => bytes,
    };
    (bytes, json!({"encoding": encoding}))
}

#[test]
fn a_random_table_reads_back_the_same_in_any_dialect_chunks_threads_and_budget() {
    let pools = [1, 2].map(|threads| ThreadPoolBuilder::new().num_threads(threads).build().unwrap());
    for seed in 0..400 {
        let dice = &mut Dice::new(seed);
        let mut types = vec!["integer"];
        types.extend((0..=dice.below(6)).map(|_| dice.pick(&KINDS)));
        let len = if seed % 133 == 0 { 9_000 } else { 8 + dice.below(60) };
        let letters = dice.pick(&["ö", "ж", "東", "ö東🌲"]);
        let mut cell = |row, column, kind| {
            if row > 3 && column > 0 && dice.below(8) == 0 { Cell::Null } else { random_cell(dice, kind, letters) }
        };
        let rows: Vec<Vec<Cell>> = (0..len)
            .map(|row| types.iter().enumerate().map(|(column, kind)| cell(row, column, kind)).collect())
            .collect();
        let all: Vec<usize> = (0..types.len()).collect();
        let mut first = None;
        for round in 0..3 {
            let (bytes, options) = write(dice, &types, &rows);
            let (host, source) = (host_of(bytes), source(&["data.csv"], options));
            let sizes = Sizes { slice: 1 + dice.below(30 * len), chunk: dice.below(10 * len) };
            let budget = dice.pick(&[0, 600, usize::MAX]);
            let table = pools[round % 2].install(|| Table::scan_in(sizes, &source, budget, &host));
            let table = table.unwrap_or_else(|problem| panic!("seed {seed}: {problem}"));
            let summary = table.summary();
            assert_eq!((summary.rows, kinds(summary)), (len, types.join(" ")), "seed {seed}: {}", messages(summary));
            assert!(table.bytes() <= budget);
            let start = dice.below(len);
            assert_eq!(table.page(&all, start, usize::MAX, &host).unwrap().rows, rows[start..], "seed {seed}");
            let _held = pools[round % 2].install(|| table.columns(&all, usize::MAX, &host)).unwrap();
            assert_eq!(table.page(&all, 0, len, &MemoryHost::new([])).unwrap().rows, rows, "seed {seed}");
            assert_eq!((&summary.head[..], &summary.tail[..]), (&rows[..5], &rows[len - 5..]));
            let outcome = (summary.fingerprint.clone(), summary.columns.clone());
            assert_eq!(*first.get_or_insert(outcome.clone()), outcome, "seed {seed}");
        }
    }
}

#[test]
fn any_jumble_gives_the_same_table_or_the_same_problem_for_any_chunks() {
    let pieces = [
        "a",
        "1",
        "2.5",
        "1,250",
        "03/04/2021",
        "NA",
        "# ",
        "Total",
        "é",
        "\u{0}",
        "'",
        ",",
        ",",
        ";",
        " ",
        "\t",
        "\"",
        "\n",
        "\n",
        "\n",
        "\r\n",
        "\r",
        "1,2,3\n",
        "x,y,z\n",
        "sep=;\n",
    ];
    let options = [json!({}), json!({"header": false}), json!({"skip": 1, "header": true}), json!({"delimiter": " "})];
    for seed in 0..6_000 {
        let dice = &mut Dice::new(seed);
        let mut bytes = dice.text(&pieces, 30).into_bytes();
        if dice.below(5) == 0 {
            bytes.insert(dice.below(bytes.len() + 1), 0xE5);
        }
        if dice.below(9) == 0 {
            bytes = b"\xFF\xFE".iter().copied().chain(bytes.iter().flat_map(|&byte| [byte, 0])).collect();
            bytes.truncate(bytes.len() - dice.below(2));
        }
        let (host, source) = (host_of(&bytes), source(&["data.csv"], options[dice.below(4)].clone()));
        let scan = |sizes, budget| Table::scan_in(sizes, &source, budget, &host).map(|table| table.summary);
        let sizes = Sizes { slice: 1 + dice.below(20), chunk: dice.below(10) };
        assert_eq!(scan(sizes, 0), scan(Sizes::default(), usize::MAX), "{}", bytes.escape_ascii());
    }
}

#[test]
fn the_fingerprint_is_fixed_and_follows_the_cells() {
    let fingerprint = |text: &str| read(text).fingerprint;
    assert_eq!(fingerprint("a,b\n1.5,x\n2,\n"), "d79735daba3a4f73e562561d07bbcfce");
    assert_eq!(fingerprint("a,b\n1.5,x\n2,\n"), fingerprint("a;b\r\n1,50;\"x\"\r\n2e0;NA"));
    for other in ["a,b\n2,\n1.5,x\n", "a,b\n1.5,y\n2,\n", "a,c\n1.5,x\n2,\n", "a,b\n1.5,\n2,x\n"] {
        assert_ne!(fingerprint("a,b\n1.5,x\n2,\n"), fingerprint(other));
    }
}
