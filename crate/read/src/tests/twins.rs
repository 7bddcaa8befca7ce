//! Each fast path against a naive twin, on seeded random input.

use kernelwood_schema::ColumnType;

use super::*;
use crate::records::split::Splitter;
use crate::records::syntax::Syntax;
use crate::types::evidence::Evidence;
use crate::types::mark::Mark;
use crate::types::missing::MissingWords;
use crate::types::number;
use crate::types::plain::plain;
use crate::types::reading::Reading;

#[test]
fn plain_numbers_are_those_of_the_standard_parser_and_of_the_general_one() {
    let mut dice = Dice::new(1);
    let pieces =
        ["0", "1", "5", "9", "37", "250", "9007199254740993", "1234567", ".", ".", ",", "-", "e", "e-", "+", "é", ":"];
    let mut answered = 0;
    for _ in 0..100_000 {
        let text = dice.text(&pieces, 6);
        for mark in [Mark::Point, Mark::Comma] {
            let Some((value, seen)) = plain(text.as_bytes(), mark) else { continue };
            let standard = text.replace(',', ".").parse::<f64>().unwrap() + 0.0;
            assert_eq!(value.to_bits(), standard.to_bits(), "{text}");
            assert_eq!(number::parse(text.as_bytes(), mark).unwrap().0.to_bits(), value.to_bits(), "{text}");
            assert_eq!(number::examine(text.as_bytes()), Some(seen), "{text}");
            answered += 1;
        }
    }
    assert!(answered > 10_000);
}

#[test]
fn evidence_is_the_same_however_a_column_is_read() {
    let mut dice = Dice::new(2);
    let pieces =
        ["1", "12", "2021", "-", "/", ".", ",", ":", "30", "03", " ", "NA", "X", "true", "$", "1/2/2021", "9:15"];
    let missing_words = MissingWords::new(None);
    for _ in 0..20_000 {
        let cell = dice.text(&pieces, 4);
        let evidence = |kind, mark| {
            let (reading, mut bits, mut slow) =
                (Reading { mark, ..Reading::of(kind) }, Vec::new(), Evidence::default());
            let quick = reading.convert([cell.as_bytes()].into_iter(), &missing_words, &mut bits);
            assert_eq!(
                (bits[0], quick),
                (reading.convert_one(cell.as_bytes(), &missing_words, &mut slow), slow),
                "{cell:?}"
            );
            quick
        };
        let as_text = evidence(ColumnType::Text, Mark::Point);
        for kind in ColumnType::ALL {
            assert_eq!(evidence(kind, dice.pick(&[Mark::Point, Mark::Comma])), as_text, "{cell:?}");
        }
    }
}

/// Each record's cells and end, a character at a time. `None` if a quote is not closed well.
fn split_naively(text: &str, syntax: Syntax) -> Option<Vec<(Vec<String>, usize)>> {
    let (bytes, delimiter) = (text.as_bytes(), syntax.delimiter);
    let at = |place: usize| bytes.get(place).copied().unwrap_or(b'\n');
    let skip = |place: usize, what: &[u8]| (place..).find(|&place| !what.contains(&at(place))).unwrap();
    let (spacing, padding): (&[u8], &[u8]) = match delimiter {
        b' ' => (b" \t", b""),
        b'\t' => (b"", b" "),
        _ => (b"", b" \t"),
    };
    let ends = |byte: u8| byte == delimiter || spacing.contains(&byte) || b"\r\n".contains(&byte);
    let (mut records, mut place) = (Vec::new(), 0);
    while place < bytes.len() {
        let mut cells = Vec::new();
        place = skip(place, spacing);
        loop {
            let start = skip(place, padding);
            let mut quoted = None;
            place = start;
            if at(start) == b'"' {
                let mut content = String::new();
                place += 1;
                while *bytes.get(place)? != b'"' || at(place + 1) == b'"' {
                    let is_escape = syntax.has_escapes && at(place) == b'\\' && b"\"\\".contains(&at(place + 1));
                    place += usize::from(at(place) == b'"' || is_escape);
                    content.push(at(place).into());
                    place += 1;
                }
                place = skip(place + 1, padding);
                if !ends(at(place)) && content.contains(['\r', '\n']) {
                    return None;
                }
                quoted = ends(at(place)).then_some(content);
            }
            place = (place..).find(|&place| ends(at(place))).unwrap();
            cells.push(quoted.unwrap_or_else(|| text[start..place].trim_end_matches([' ', '\t']).to_owned()));
            place = skip(place, spacing);
            if b"\r\n".contains(&at(place)) {
                break;
            }
            place += usize::from(spacing.is_empty());
        }
        place += 1 + usize::from(at(place) == b'\r' && at(place + 1) == b'\n');
        records.push((cells, place.min(bytes.len())));
    }
    Some(records)
}

#[test]
fn splitting_and_cutting_agree_with_a_naive_splitter() {
    let mut dice = Dice::new(3);
    let long = "x".repeat(61);
    let pieces = ["a", "12", &long, ",", ",", "\t", " ", "\"", "\"\"", "\"b,\nc\"", "\\", "\n", "\r\n", "\r"];
    for _ in 0..20_000 {
        let text = dice.text(&pieces, 24);
        let syntax = Syntax { has_escapes: dice.below(4) == 0, ..Syntax::with_delimiter(dice.pick(b",\t ")) };
        let mut bytes = text.clone().into_bytes();
        let (mut splitter, mut spans, mut records) = (Splitter::new(&mut bytes, syntax), Vec::new(), Vec::new());
        let split = loop {
            match splitter.next_record(&mut spans) {
                Ok(Some(_)) => {
                    let cells =
                        spans.drain(..).map(|span| String::from_utf8_lossy(span.of(splitter.text())).into_owned());
                    records.push(cells.collect::<Vec<_>>());
                }
                ended => break ended.ok().map(|_| records),
            }
        };
        let (cells, ends): (Option<Vec<_>>, Option<Vec<_>>) =
            split_naively(&text, syntax).map(|records| records.into_iter().unzip()).unzip();
        assert_eq!(split, cells, "{text:?} {syntax:?}");

        let Some(mut ends) = ends else { continue };
        let start = &text.as_bytes()[..dice.below(text.len() + 1)];
        let is_whole = |end: usize| end < start.len() || (end == start.len() && start.ends_with(b"\n"));
        ends.retain(|&end| is_whole(end));
        assert_eq!(syntax.chunk_ends(start, 0), ends, "{text:?} {syntax:?}");
        assert!(syntax.chunk_ends(start, dice.below(40)).iter().all(|end| ends.contains(end)), "{text:?}");
    }
}

#[test]
fn sums_and_deviations_agree_with_whole_number_arithmetic() {
    let mut dice = Dice::new(4);
    let steps: Vec<i128> = (0..5_000).map(|_| dice.below(1000) as i128).collect();
    let value = |step: i128| 1e12 + step as f64 / 1024.0;
    let text: String = steps.iter().map(|&step| format!("{},0.1\n", value(step))).collect();
    let summary = read(text);
    let (count, sum) = (steps.len() as i128, steps.iter().sum::<i128>());
    let spread = count * steps.iter().map(|step| step * step).sum::<i128>() - sum * sum;
    let sd = (spread as f64 / (count * (count - 1)) as f64).sqrt() / 1024.0;
    assert_eq!(summary.columns[0].sum, Some(5e15 + sum as f64 / 1024.0));
    assert!((summary.columns[0].sd.unwrap() / sd - 1.0).abs() < 1e-12);
    let constant = &summary.columns[1];
    assert_eq!((constant.sum, constant.mean, constant.sd), (Some(500.0), Some(0.1), Some(0.0)));
}
