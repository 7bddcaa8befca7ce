//! The reader against the `csv` crate, which shares no code with it, on seeded random text.
//!
//! The two differ on purpose in what is left out here: this reader trims the padding around a cell, and keeps a cell
//! as written if text follows its closing quote.

use csv::{QuoteStyle, ReaderBuilder, Terminator, WriterBuilder};
use kernelwood_schema::csv::{csv_text, is_guarded};

use super::*;
use crate::records::split::Splitter;
use crate::records::syntax::Syntax;

type Records = Vec<Vec<String>>;

fn by_csv(text: &[u8], syntax: Syntax) -> Records {
    let mut builder = ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(syntax.delimiter).quote(syntax.quote);
    let records = builder.escape(syntax.has_escapes.then_some(b'\\')).from_reader(text).into_records();
    records.map(|record| record.unwrap().iter().map(str::to_owned).collect()).collect()
}

/// Without blank lines, which `csv` skips.
fn by_splitter(text: &[u8], syntax: Syntax) -> Records {
    let mut text = text.to_vec();
    let (mut splitter, mut spans, mut records) = (Splitter::new(&mut text, syntax), Vec::new(), Vec::new());
    while let Some(record) = splitter.next_record(&mut spans).unwrap() {
        let cells: Vec<String> =
            spans.drain(..).map(|span| str::from_utf8(span.of(splitter.text())).unwrap().to_owned()).collect();
        records.extend((record.has_quotes || cells != [""]).then_some(cells));
    }
    records
}

fn cells_as_written(text: &[u8], delimiter: u8, dice: &mut Dice) -> (Table, Records) {
    let read = json!({"delimiter": char::from(delimiter), "header": true, "skip": 0, "skip_end": 0});
    let (host, sizes) = (host_of(text), Sizes { slice: 512 + dice.below(4000), chunk: 1 + dice.below(300) });
    let table = Table::scan_in(sizes, &source(&["data.csv"], read), dice.pick(&[0, usize::MAX]), &host).unwrap();
    let all: Vec<usize> = (0..table.summary().columns.len()).collect();
    let columns = table.written(&all, 0..table.rows(), &host).unwrap();
    let names = table.summary().columns.iter().map(|column| column.name.clone()).collect();
    let row = |row: usize| columns.iter().map(|cells| cells[row].as_str().unwrap().to_owned()).collect();
    let records = std::iter::once(names).chain((0..table.rows()).map(row)).collect();
    (table, records)
}

#[test]
fn records_are_those_of_the_csv_crate_wherever_the_text_is_cut() {
    let (mut dice, long) = (Dice::new(11), "x".repeat(61));
    for _ in 0..3000 {
        let (delimiter, quote, has_escapes) = (dice.pick(b",;\t|"), dice.pick(b"\"'"), dice.below(4) == 0);
        let syntax = Syntax { quote, has_escapes, ..Syntax::with_delimiter(delimiter) };
        let [delimiter, quote] = [delimiter, quote].map(|byte| char::from(byte).to_string());
        let (doubled, inches) = (quote.repeat(2), format!("5{quote}"));
        let escaped = if has_escapes { format!("\\{quote}\\\\") } else { "\\".to_owned() };
        let mut text = String::new();
        for _ in 0..dice.below(30) {
            text += &match dice.below(3) {
                0 => {
                    let pieces = ["a", "é", " ", "\n", "\r\n", "\r", &long, &delimiter, &doubled, &escaped];
                    format!("{quote}{}{quote}", dice.text(&pieces, 5))
                }
                _ => dice.text(&["a b", "12", "é", "\\", &long, &inches], 3),
            };
            text += dice.pick(&[&*delimiter, &delimiter, &delimiter, "\n", "\r\n", "\r"]);
        }
        let text = if dice.below(2) == 0 { text.trim_end_matches(['\r', '\n']) } else { &text };
        let (bytes, expected) = (text.as_bytes(), by_csv(text.as_bytes(), syntax));
        assert_eq!(by_splitter(bytes, syntax), expected, "{text:?} {syntax:?}");

        let cuts = [vec![0], syntax.chunk_ends(bytes, dice.below(80)), vec![bytes.len()]].concat();
        let in_chunks: Records =
            cuts.windows(2).flat_map(|ends| by_splitter(&bytes[ends[0]..ends[1]], syntax)).collect();
        assert_eq!(in_chunks, expected, "{text:?} {syntax:?}");
    }
}

#[test]
fn a_table_that_the_csv_crate_writes_is_read_as_that_crate_reads_it() {
    let mut dice = Dice::new(12);
    for round in 0..60 {
        let delimiter = dice.pick(b",;\t|");
        let mut writer = WriterBuilder::new()
            .delimiter(delimiter)
            .quote_style(dice.pick(&[QuoteStyle::Necessary, QuoteStyle::Always, QuoteStyle::NonNumeric]))
            .terminator(dice.pick(&[Terminator::CRLF, Terminator::Any(b'\n')]))
            .from_writer(Vec::new());
        writer.write_record(["id", "note", "amount"]).unwrap();
        for id in 0..20 + dice.below(200) {
            let note = format!("n{}.", dice.text(&["a", "é", " ", ",", ";", "\t", "|", "\"", "\n", "\r\n"], 6));
            let amount = (dice.below(2_000_000) as f64 - 1e6) / dice.pick(&[1.0, 7.0, 100.0, 3e9]);
            writer.write_record([id.to_string(), note, format!("{amount:?}")]).unwrap();
        }
        let text = writer.into_inner().unwrap();
        let (table, records) = cells_as_written(&text, delimiter, &mut dice);
        assert_eq!(records, by_csv(&text, Syntax::with_delimiter(delimiter)), "round {round}");

        let columns = table.columns(&[0, 1, 2], usize::MAX, &host_of(&text)).unwrap();
        let typed = |row| (columns[0].number(row), columns[1].text(row).unwrap().to_owned(), columns[2].number(row));
        let reader = ReaderBuilder::new().delimiter(delimiter).from_reader(&text[..]);
        let expected: Vec<(f64, String, f64)> = reader.into_deserialize().map(|row| row.unwrap()).collect();
        assert_eq!((0..table.rows()).map(typed).collect::<Vec<_>>(), expected, "round {round}");
    }
}

#[test]
fn both_read_a_download_alike_and_find_no_formula_in_it() {
    let mut dice = Dice::new(13);
    let pieces = ["a", "=", "+", "-", "@", "1", ",", ";", "\"", "\t", "\n", "\r", "'"];
    for _ in 0..2000 {
        let mut row = |_| (0..1 + dice.below(3)).map(|_| dice.text(&pieces, 4)).collect();
        let rows: Records = (0..4).map(&mut row).collect();
        let text = csv_text(rows.iter().map(|row| row.iter().map(|cell| json!(cell))));
        let (syntax, bytes) = (Syntax::with_delimiter(b','), text.as_bytes());
        let mut found = by_csv(bytes, syntax);
        assert_eq!(by_splitter(bytes, syntax), found, "{text:?}");
        for cell in found.iter_mut().flatten() {
            let is_harmless = cell.len() == 1
                || cell.trim_matches(['+', '-']).is_empty()
                || cell[1.min(cell.len())..].trim_matches(['1', ',']).is_empty();
            assert!(
                !cell.starts_with(['=', '+', '-', '@', '\t', '\r']) || (is_harmless && !cell.starts_with(['\t', '\r'])),
                "{text:?}"
            );
            cell.drain(..usize::from(is_guarded(cell.as_bytes())));
        }
        assert_eq!(found, rows, "{text:?}");
    }
}
