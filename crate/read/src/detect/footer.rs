//! Finds the notes, totals and blank lines below a table.

use super::header::Pattern;
use super::sample::{Row, Sample};
use crate::records::syntax::{Syntax, line_starts};
use crate::types::evidence::Class;
use crate::types::missing::MissingWords;

const MOST_NOTES: usize = 50;
const TOTALS: [&str; 10] =
    ["all", "total", "totals", "grand total", "sum", "summe", "gesamt", "totalt", "totaal", "totale"];
/// Below a blank line, these label no rows either.
const SUMMARIES: [&str; 12] =
    ["mean", "average", "avg", "median", "sd", "stdev", "std", "sem", "min", "max", "count", "n"];
const NOTE_STARTS: [&str; 8] = ["source", "note", "*", "#", "©", "copyright", "generated ", "exported "];

#[derive(Clone, Debug, Default)]
pub struct Footer {
    /// Lines at the end that are not the table's.
    pub lines: usize,
    /// Those of them that are not blank.
    pub notes: usize,
    /// The first note, after so many blank lines.
    pub first: Option<(usize, String)>,
}

/// `text` is the whole lines at the end of the file, and `head` the rows at its start.
pub fn find(
    text: &[u8],
    head: &[Row],
    pattern: &Pattern,
    syntax: Syntax,
    missing_words: &MissingWords,
    keeps_empty: bool,
) -> Footer {
    // Spaces and a sheet's empty cells are padding, but written delimiters are a row.
    let is_wanted =
        |line: &[u8]| keeps_empty && !syntax.is_sheet && syntax.delimiter != b' ' && line.contains(&syntax.delimiter);
    let starts: Vec<usize> = [0].into_iter().chain(line_starts(text)).filter(|&start| start < text.len()).collect();
    let (mut settled, mut found, mut end) = (Footer::default(), Footer::default(), text.len());
    for &start in starts.iter().rev() {
        let line = &text[start..std::mem::replace(&mut end, start)];
        // The last line of a cell of several lines has an odd count of quotes.
        let quotes = line.iter().filter(|&&byte| byte == syntax.quote).count();
        let sample = Sample::split(line, syntax, missing_words);
        if quotes % 2 == 1 || sample.fault.is_some() || found.notes == MOST_NOTES {
            break;
        }
        found.lines += 1;
        let is_settled = match sample.rows.first() {
            None if (quotes > 0 && pattern.len == 1) || (found.notes == 0 && is_wanted(line)) => break,
            None => {
                found.first.iter_mut().for_each(|(blank_lines, _)| *blank_lines += 1);
                !pattern.is_double_spaced || found.notes == settled.notes
            }
            Some(row) => {
                let is_above_notes = settled.notes > 0 && row.filled() == 1 && has_more_words(row, head, pattern, 0);
                let is_note = is_note(row, pattern)
                    || is_sentence(row, head, pattern)
                    || is_total(row, head, pattern, &TOTALS)
                    || (is_above_notes && pattern.has_types() && !pattern.is_ragged);
                let may_be_note = !pattern.fits(row)
                    || (pattern.len > 1 && row.filled() == 1 && row.classes[0] == Class::Word)
                    || (pattern.votes(row).values == 0 && pattern.votes(row).names > 0)
                    || (pattern.has_types() && is_captioned(row, head, pattern))
                    || is_total(row, head, pattern, &SUMMARIES);
                if !is_note && (!may_be_note || pattern.is_ragged) {
                    break;
                }
                found.notes += 1;
                found.first = Some((0, row.text()));
                is_note
            }
        };
        // What only may be a note is one if a blank line or a note stands above it.
        if is_settled {
            settled = found.clone();
        }
    }
    settled
}

/// The last `notes` lines of `text` that are not blank, whatever they hold.
pub fn stated(text: &[u8], notes: usize, syntax: Syntax) -> Footer {
    let starts: Vec<usize> = [0].into_iter().chain(line_starts(text)).filter(|&start| start < text.len()).collect();
    let (mut footer, mut end) = (Footer::default(), text.len());
    for &start in starts.iter().rev() {
        let line = &text[start..std::mem::replace(&mut end, start)];
        let is_blank = line.iter().all(|&byte| byte == syntax.delimiter || byte.is_ascii_whitespace());
        if !is_blank && footer.notes == notes {
            break;
        }
        footer.lines += 1;
        footer.notes += usize::from(!is_blank);
    }
    footer
}

fn is_note(row: &Row, pattern: &Pattern) -> bool {
    let is_lone = pattern.len > 1 && row.filled() == 1 && row.classes[0] == Class::Word && !pattern.is_ragged;
    let start = row.cells[0].to_lowercase();
    let reads_so = (start.contains(' ') && NOTE_STARTS.iter().any(|note| start.starts_with(note)))
        || ["notes", "notes:", "key", "footnotes"].contains(&&*start)
        || start.starts_with("contact:");
    let is_out_of_place = row.len() == 1 || pattern.types[0].is_some();
    (is_lone && (is_out_of_place || reads_so)) || (row.is_remark && (pattern.types[0].is_some() || !pattern.fits(row)))
}

/// Whether a cell has several words, and over `margin` more than any of its column's.
fn has_more_words(row: &Row, head: &[Row], pattern: &Pattern, margin: usize) -> bool {
    let words = |row: &Row, place: usize| row.cells.get(place).map_or(0, |cell| cell.split_whitespace().count());
    let data = || head.iter().filter(|other| pattern.is_data(other));
    let is_longer = |place: usize| data().all(|other| words(other, place) + margin < words(row, place));
    (0..row.len()).any(|place| words(row, place) > 1 + 2 * margin && is_longer(place))
}

/// A sheet pads a line of prose to the table's width, so that it has the shape of a row. A long title with no values
/// is a row, and so is a name with a remark.
fn is_sentence(row: &Row, head: &[Row], pattern: &Pattern) -> bool {
    let is_wordy = row.filled() <= 2 && row.filled() < pattern.reach && pattern.votes(row).values == 0;
    let first = row.cells.iter().find(|cell| cell.len() > 2).map_or("", String::as_str);
    let reads_so = first.ends_with('.') || first.contains(": ") || first.split_whitespace().count() > 6;
    pattern.has_types() && !pattern.is_ragged && is_wordy && reads_so && has_more_words(row, head, pattern, 1)
}

/// Like `Updated:` with a date, or a footnote with its number.
fn is_captioned(row: &Row, head: &[Row], pattern: &Pattern) -> bool {
    let is_short = row.filled() <= 2 && row.filled() < pattern.reach;
    let is_caption = row.cells.iter().find(|cell| !cell.is_empty()).is_some_and(|cell| cell.ends_with(':'));
    is_caption
        || (is_short
            && (pattern.votes(row).values == 0
                || pattern.reach > 3 && row.cells[0].contains(' ')
                || has_more_words(row, head, pattern, 1)))
}

/// A last row that has one of the `labels`, where no earlier row does.
fn is_total(row: &Row, head: &[Row], pattern: &Pattern, labels: &[&str]) -> bool {
    let Some(place) = row.cells.iter().position(|cell| !cell.is_empty()) else { return false };
    let label = &row.cells[place];
    let is_only_one = head.iter().all(|other| other.cells == row.cells || other.cells.get(place) != Some(label));
    labels.contains(&label.trim_end_matches(':').to_lowercase().as_str())
        && pattern.votes(row).values > 0
        && is_only_one
}
