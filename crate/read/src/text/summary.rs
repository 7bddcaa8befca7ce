//! A finished scan as the user sees it.

use kernelwood_schema::{ColumnSummary, ColumnType, Dialect, Summary};
use kernelwood_table::Result;
use xxhash_rust::xxh3::Xxh3Default;

use super::chunk::Oddity;
use super::notices::Notices;
use super::scan::Scan;
use crate::types::convention::Convention;
use crate::types::evidence::Class;
use crate::types::{number, seen};

/// Links carry fingerprints, so what goes into one may change only with this number.
const FINGERPRINT_VERSION: u8 = 1;

/// The columns of the stack that the table has: all but exact copies and those with neither name nor values.
pub fn shown_columns(scan: &Scan) -> Vec<usize> {
    let headings = &scan.stack.headings;
    let is_void = |column: usize| {
        let evidence = scan.evidence(column);
        headings[column].is_nameless && evidence.values() == 0 && evidence.words == 0
    };
    // Without a header every column is nameless, and an empty one among the others is a column all the same.
    let has_header = scan.stack.parts[0].layout.header.is_some();
    let end = (0..headings.len()).rposition(|column| !is_void(column)).unwrap_or(0) + 1;
    let is_copy = |column: usize| headings[column].repeats.is_some_and(|it| scan.digest(it) == scan.digest(column));
    (0..end).filter(|&column| !(is_copy(column) || (has_header && end > 1 && is_void(column)))).collect()
}

/// All of the summary but its rows.
pub fn summarise(scan: &Scan, shown: &[usize]) -> Result<Summary> {
    let summary_of = |&column: &usize| -> ColumnSummary {
        let tally = &scan.columns[column];
        tally.moments.summary(&scan.stack.headings[column].name, scan.stack.kind(column), tally.missing)
    };
    Ok(Summary {
        rows: scan.rows(),
        columns: shown.iter().map(summary_of).collect(),
        head: Vec::new(),
        tail: Vec::new(),
        dialect: dialect(scan, shown),
        fingerprint: fingerprint(scan, shown),
        notices: Notices::of(scan, shown)?,
    })
}

/// For each of the summary's columns.
pub fn conventions(scan: &Scan, shown: &[usize], summary: &Summary) -> Vec<Convention> {
    let convention = |(&column, summary): (&usize, &ColumnSummary)| {
        // Of stacked files, the first that has values there.
        let file = scan.columns[column].evidence.iter().position(|it| it.values() > 0).unwrap_or(0);
        let reading = scan.stack.parts[file].columns[column].1;
        Convention::of(summary, reading, &scan.evidence(column), scan.has_percent_cells(column))
    };
    shown.iter().zip(&summary.columns).map(convention).collect()
}

fn dialect(scan: &Scan, shown: &[usize]) -> Dialect {
    let (part, missing_words) = (&scan.stack.parts[0], &scan.stack.missing_words);
    let columns = || shown.iter().map(|&column| (scan.columns[column].evidence[0], part.columns[column].1));
    let words = columns().fold(0, |words, (evidence, reading)| {
        words | (evidence.words & !reading.kept_words & !(if reading.is_dash_zero { missing_words.dashes } else { 0 }))
    });
    let mut dates = columns().filter(|(_, reading)| matches!(reading.kind, ColumnType::Date | ColumnType::Datetime));
    let numbers = columns().filter(|(evidence, reading)| reading.kind.is_numeric() || evidence.is_all(Class::Number));
    let in_numbers = numbers.fold(0, |found, (evidence, _)| found | evidence.seen);
    let (contents, is_text) = (&scan.stack.contents, !part.layout.syntax.is_sheet);
    let empty_rows = scan.files.iter().filter_map(|file| file.oddities.get(&Oddity::Empty));
    Dialect {
        containers: contents.inside.containers.iter().map(|&name| name.to_owned()).collect(),
        sheet: contents.inside.sheet.clone(),
        sheets: contents.inside.sheets.clone(),
        delimiter: is_text.then_some(part.layout.syntax.delimiter.into()),
        decimal: scan.habits[0].mark.byte().into(),
        thousands: scan.habits[0].mark.thousands(in_numbers).map(str::to_owned).collect(),
        signs: number::units(in_numbers).map(str::to_owned).collect(),
        encoding: is_text.then(|| part.layout.charset.name()),
        line_ends: part.layout.line_ends.iter().map(|&name| name.to_owned()).collect(),
        header: part.layout.header.is_some(),
        skip: part.layout.skip,
        skip_end: part.layout.footer.notes,
        empty_rows: empty_rows.map(|lines| lines.count).sum(),
        missing: missing_words.spell(words & !missing_words.infinite).map(str::to_owned).collect(),
        date_order: dates.find(|(evidence, _)| evidence.has(seen::ORDERED)).map(|(_, reading)| reading.calendar.order),
    }
}

fn fingerprint(scan: &Scan, shown: &[usize]) -> String {
    let mut hasher = Xxh3Default::new();
    hasher.update(&[FINGERPRINT_VERSION]);
    for &column in shown {
        let (kind, digest) = scan.digest(column);
        for text in [&scan.stack.headings[column].name, kind.name()] {
            hasher.update(&(text.len() as u64).to_le_bytes());
            hasher.update(text.as_bytes());
        }
        hasher.update(&digest.to_le_bytes());
    }
    format!("{:032x}", hasher.digest128())
}
