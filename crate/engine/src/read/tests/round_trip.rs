//! Random tables in random dialects, read in chunks of any size by one thread or two.

use kernelwood_schema::Cell;
use rayon::ThreadPoolBuilder;

use super::*;

const KINDS: [&str; 7] = ["integer", "number", "boolean", "text", "date", "time", "datetime"];

fn random_cell(dice: &mut Dice, kind: &str) -> Cell {
    let date = format!("{}-{:02}-{}", 1900 + dice.below(200), 1 + dice.below(12), 13 + dice.below(16));
    let time = format!("{:02}:{:02}:{:02}", dice.below(24), dice.below(60), dice.below(60));
    match kind {
        "integer" => json!(dice.below(100_000) as i64 - 500),
        "number" => json!((dice.below(1_000_000) as f64 - 5000.5) / dice.pick(&[1.0, 8.0, 1000.0, 7.0])),
        "boolean" => json!(dice.below(2) == 1),
        "text" => json!(format!(
            "w{}",
            dice.text(&["a", "b", "ö", "東", " ", ",", ";", "\t", "|", "\"", "\n", "\r\n", "7"], 5)
        )),
        "date" => json!(date),
        "time" => json!(time),
        _ => json!(format!("{date} {time}")),
    }
}

fn write(dice: &mut Dice, kinds: &[&str], rows: &[Vec<Cell>]) -> Vec<u8> {
    let (delimiter, line_end) = (dice.pick(&[",", ";", "\t", "|", ", "]), dice.pick(&["\n", "\r\n", "\r"]));
    let (decimal, gap) = (dice.pick(&[".", ","]), dice.pick(&["", "NA", "null"]));
    let (quotes_all, is_day_first) = (dice.below(3) == 0, dice.below(2) == 0);
    let quote = |text: String| {
        let must = text.contains([',', ';', '\t', '|', '"', '\n', ' ']) && text.starts_with('w');
        let must = must || quotes_all || text.contains(delimiter.trim_end_matches(' '));
        if must { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
    };
    let spell = |(cell, kind): (&Cell, &&str)| match cell.as_str() {
        Some(iso) if kind.starts_with("date") && is_day_first => {
            format!("{}/{}/{}{}", &iso[8..10], &iso[5..7], &iso[..4], &iso[10..])
        }
        Some(text) => text.to_owned(),
        None if cell.is_null() => gap.to_owned(),
        None => cell.to_string().replace('.', decimal),
    };
    let mut lines =
        vec![(0..kinds.len()).map(|column| quote(format!("c{column}"))).collect::<Vec<_>>().join(delimiter)];
    lines
        .extend(rows.iter().map(|row| row.iter().zip(kinds).map(spell).map(quote).collect::<Vec<_>>().join(delimiter)));
    let (above, below) =
        (dice.pick(&["", "Field log\n\n", "# made up\n"]), dice.pick(&["", "\n", "\n\nSource: made up\n"]));
    let text = above.replace('\n', line_end) + &lines.join(line_end) + &below.replace('\n', line_end);
    let utf16 = format!("\u{FEFF}{text}");
    match dice.below(5) {
        0 => utf16.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        1 => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        2 => utf16.into_bytes(),
        _ => text.into_bytes(),
    }
}

#[test]
fn a_random_table_reads_back_the_same_in_any_dialect_chunks_threads_and_budget() {
    let pools = [1, 2].map(|threads| ThreadPoolBuilder::new().num_threads(threads).build().unwrap());
    for seed in 0..150 {
        let dice = &mut Dice::new(seed);
        let mut types = vec!["integer"];
        types.extend((0..=dice.below(6)).map(|_| dice.pick(&KINDS)));
        let len = if seed % 50 == 0 { 9_000 } else { 8 + dice.below(60) };
        let mut cell = |row, column, kind| {
            if row > 3 && column > 0 && dice.below(8) == 0 { Cell::Null } else { random_cell(dice, kind) }
        };
        let rows: Vec<Vec<Cell>> = (0..len)
            .map(|row| types.iter().enumerate().map(|(column, kind)| cell(row, column, kind)).collect())
            .collect();
        let all: Vec<usize> = (0..types.len()).collect();
        let mut first = None;
        for round in 0..3 {
            let host = host_of(write(dice, &types, &rows));
            let sizes = Sizes { slice: 1 + dice.below(30 * len), chunk: dice.below(10 * len) };
            let budget = dice.pick(&[0, 600, usize::MAX]);
            let table =
                pools[round % 2].install(|| Table::scan_in(sizes, &source(&["data.csv"], json!({})), budget, &host));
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
