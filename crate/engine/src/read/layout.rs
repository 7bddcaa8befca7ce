//! Where the table lies in a file and how it is written, from the file's two ends.

use std::collections::HashSet;
use std::ops::Range;

use kernelwood_schema::text::{count, counted, quoted};
use kernelwood_schema::{Notice, Problem, ReadOptions};

use super::delimiter::Guess;
use super::encoding::Charset;
use super::evidence::Class;
use super::footer::{self, Footer};
use super::header::{Doubt, Pattern, Top, find_top};
use super::limits::{LONGEST_ROW, MOST_COLUMNS};
use super::sample::{Row, Sample};
use super::split::Fault;
use super::syntax::{Syntax, line_starts};
use super::words::Gaps;
use super::{delimiter, format};
use crate::{File, Result};

pub const SAMPLE_BYTES: usize = 256 << 10;
const SAMPLE_LINES: usize = 30;

#[derive(Debug)]
pub struct Layout {
    pub charset: Charset,
    pub syntax: Syntax,
    /// Lines above the table.
    pub skip: usize,
    /// The cells of the row of names, as written.
    pub header: Option<Vec<String>>,
    /// One for each column, and empty where it has none.
    pub names: Vec<String>,
    /// The bytes of the rows of data.
    pub data: Range<u64>,
    /// The line of the first of them, from 1.
    pub first_line: u64,
    /// A row with fewer cells is worth a notice.
    pub least_cells: usize,
    pub is_ragged: bool,
    /// For each of the usual cells, of which there is at least one, the type of most of its first values.
    pub types: Vec<Option<Class>>,
    pub keeps_empty: bool,
    /// Those among the first lines.
    pub line_ends: Vec<&'static str>,
    pub footer: Footer,
    pub notices: Vec<Notice>,
}

pub fn read_range(file: &dyn File, range: Range<u64>) -> Result<Vec<u8>> {
    let mut bytes = vec![0; range.end.min(file.size()).saturating_sub(range.start) as usize];
    if !bytes.is_empty() {
        file.read_at(range.start, &mut bytes)?;
    }
    Ok(bytes)
}

/// Refuses what is not text, and otherwise gives its charset.
pub fn check_start(file: &str, raw: &[u8], options: &ReadOptions, charset: Option<Charset>) -> Result<Charset> {
    format::check_bytes(file, raw)?;
    let charset = charset.map_or_else(|| Charset::detect(raw, options.encoding.as_deref()), Ok)?;
    let mut text = Vec::new();
    charset.decode(&raw[charset.mark_bytes..], &mut text);
    format::check_text(file, &text)?;
    Ok(charset)
}

/// What is known of a file before it is looked at.
#[derive(Clone, Copy)]
pub enum Known {
    Nothing,
    /// The whole file has shown that it is not UTF-8.
    Charset(Charset),
    /// It is a sheet, written as [`Syntax::SHEET`].
    Sheet,
}

/// The whole lines at the start of a file.
struct Head {
    charset: Charset,
    /// Where in the file each line starts, and where the last ends.
    starts: Vec<u64>,
    raw: Vec<u8>,
}

impl Head {
    fn read(file: &dyn File, options: &ReadOptions, charset: Option<Charset>) -> Result<Self> {
        let mut raw = read_range(file, 0..SAMPLE_BYTES as u64)?;
        let charset = check_start(file.name(), &raw, options, charset)?;
        loop {
            let skeleton = charset.skeleton(&raw[charset.mark_bytes..]);
            let is_whole = raw.len() as u64 == file.size();
            // A final CR may be half of a line end.
            let starts = [0].into_iter().chain(line_starts(&skeleton)).filter(|&start| start < skeleton.len());
            let mut starts: Vec<u64> =
                starts.map(|start| (charset.mark_bytes + start * charset.unit_bytes()) as u64).collect();
            let lines = starts.len().saturating_sub(options.skip.unwrap_or(0));
            let is_enough = lines > SAMPLE_LINES || (lines > 3 && raw.len() >= 16 * SAMPLE_BYTES);
            if is_whole || (!is_enough && raw.len() > 4 * LONGEST_ROW) {
                starts.push(raw.len() as u64);
            } else if !is_enough {
                raw.extend(read_range(file, raw.len() as u64..4 * raw.len() as u64)?);
                continue;
            }
            return Ok(Self { charset, starts, raw });
        }
    }

    /// Where the line after `lines` line ends starts.
    fn offset(&self, lines: usize) -> u64 {
        self.starts[lines.min(self.starts.len() - 1)]
    }

    fn text_after(&self, lines: usize) -> Vec<u8> {
        let mut text = Vec::new();
        self.charset.decode(&self.raw[self.offset(lines) as usize..self.offset(usize::MAX) as usize], &mut text);
        text
    }
}

impl Layout {
    pub fn detect(file: &dyn File, options: &ReadOptions, gaps: &Gaps, known: Known) -> Result<Self> {
        let (name, is_sheet) = (file.name(), matches!(known, Known::Sheet));
        let charset = match known {
            Known::Nothing => None,
            Known::Charset(charset) => Some(charset),
            Known::Sheet => Some(Charset::SHEET),
        };
        let head = Head::read(file, options, charset)?;
        let declared = delimiter::declared(&head.text_after(0)).filter(|_| !is_sheet);
        let above = options.skip.unwrap_or(0).max(declared.is_some().into());
        let text = head.text_after(above);
        let guess = match is_sheet {
            true => Guess { syntax: Syntax::SHEET, is_doubtful: false },
            false => delimiter::guess(&text, options.delimiter.map(|char| char as u8).or(declared), gaps),
        };
        let sample = Sample::split(&text, guess.syntax, gaps);
        if sample.rows.is_empty() {
            return Err(nothing_to_read(name, options, above, sample.fault));
        }
        let pattern = Pattern::of(&sample);
        let top = find_top(&sample.rows, &pattern, options);
        let first = &sample.rows[top.place];
        let data_line =
            above + top.units.or(top.names.as_ref().and(Some(first))).map_or(first.line, |row| row.next_line);
        let body = &sample.rows[sample.rows.partition_point(|row| above + row.line < data_line)..];

        let mut notices = top_notices(name, &sample.rows, &top, above, options);
        if guess.is_doubtful {
            let message = format!(
                "{name} was read as one column of numbers with commas in them. If it has two columns, set \
                 Delimiter to a comma."
            );
            notices.push(
                Notice::new("one_column", message).offering("Split at commas", |read| read.delimiter = Some(',')),
            );
        }
        let names = column_names(name, top.names.clone(), body, &pattern, options, &mut notices)?;
        if let [only] = &names[..]
            && options.delimiter.is_none()
            && [',', ';', '\t', '|']
                .iter()
                .any(|&char| only.contains(char) && body.iter().any(|row| row.cells[0].contains(char)))
        {
            let remedy = match is_sheet {
                true => "split it with the spreadsheet's Text to Columns",
                false => "remove the quotes around whole lines, or set Delimiter",
            };
            let message = format!("{name} was read as one column, {}. If it has more, {remedy}.", quoted(only));
            notices.push(Notice::new("one_column", message));
        }
        let start = head.offset(data_line);
        let (end, footer) = find_end(file, start, head.charset, |tail| match options.skip_end {
            Some(notes) => footer::stated(tail, notes, guess.syntax),
            None => footer::find(tail, body, &pattern, guess.syntax, gaps, options.keep_empty == Some(true)),
        })?;
        let named = names.iter().rposition(|name| !name.is_empty()).map(|last| last + 1);
        Ok(Self {
            charset: head.charset,
            syntax: guess.syntax,
            skip: above + first.line,
            header: top.names.map(|_| first.cells.clone()),
            data: start..end,
            first_line: data_line as u64 + 1,
            least_cells: named.unwrap_or(names.len()),
            names,
            is_ragged: pattern.is_ragged,
            types: pattern.types,
            keeps_empty: options.keep_empty == Some(true),
            line_ends: if is_sheet { Vec::new() } else { line_ends(&text) },
            footer,
            notices,
        })
    }

    pub fn width(&self) -> usize {
        self.names.len()
    }
}

fn line_ends(text: &[u8]) -> Vec<&'static str> {
    let kind = |start| match text[..start] {
        [.., b'\r', b'\n'] => "CR LF",
        [.., b'\r'] => "CR",
        _ => "LF",
    };
    ["LF", "CR LF", "CR"]
        .into_iter()
        .filter(|name| line_starts(text).take(1000).any(|start| kind(start) == *name))
        .collect()
}

fn nothing_to_read(file: &str, options: &ReadOptions, above: usize, fault: Option<Fault>) -> Problem {
    match (fault, options.skip) {
        (Some(fault), _) => fault.problem(file, above as u64 + 1),
        (None, Some(skip @ 1..)) => Problem::new(
            "no_rows",
            format!("Nothing is left of {file} after skipping {}.", counted(skip, "line")),
            "Skip fewer lines.",
        ),
        (None, _) => Problem::new(
            "empty_file",
            format!("{file} is empty."),
            "Export or download it again, or choose a file that has rows of data.",
        ),
    }
}

fn top_notices(file: &str, rows: &[Row], top: &Top, above: usize, options: &ReadOptions) -> Vec<Notice> {
    let mut notices = Vec::new();
    let line = above + rows[top.place].line + 1;
    if top.place > 0 {
        let (lines, start) = (counted(line - 1, "line"), quoted(&rows[0].text()));
        let message = format!(
            "Skipped {lines} above the table in {file}, starting with {start}. Set Lines to skip (skip) to change that."
        );
        notices.push(Notice::new("lines_above", message).offering("Skip no lines", |read| read.skip = Some(above)));
    }
    if let Some(units) = top.units {
        let (line, text) = (above + units.line + 1, quoted(&units.text()));
        let message = format!("Left out line {line} of {file}, {text}, which describes the columns and holds no data.");
        notices.push(Notice::new("units_row", message).offering("Keep it as a row", |read| {
            (read.skip, read.header) = (Some(line - 1), Some(false));
            read.names = options.names.clone().or_else(|| top.names.clone());
        }));
    }
    if let Some(doubt) = top.doubt {
        let though = if doubt == Doubt::AllText { "the rows below are text too" } else { "it holds numbers" };
        let message = format!(
            "Line {line} of {file} was taken for the column names, though {though}. If it is data, set \
             Column names to Not in the file (header: false)."
        );
        notices
            .push(Notice::new("header_guessed", message).offering("Read it as data", |read| read.header = Some(false)));
    }
    if top.names.is_none() && options.header.is_none() && options.names.is_none() {
        let message = format!(
            "Line {line} of {file} looks like data, so the columns are named by position. If it holds the names, \
             set Column names to In the first row (header: true)."
        );
        notices.push(Notice::new("no_header", message).offering("Read it as names", |read| read.header = Some(true)));
    }
    notices
}

/// One name for each column: the user's, else the header's, else none.
fn column_names(
    file: &str,
    header: Option<Vec<String>>,
    body: &[Row],
    pattern: &Pattern,
    options: &ReadOptions,
    notices: &mut Vec<Notice>,
) -> Result<Vec<String>> {
    let rows =
        || body.iter().filter(|row| !row.is_remark && (pattern.fits(row) || pattern.is_ragged && header.is_none()));
    let reach = rows().map(Row::reach).max().unwrap_or(0);
    let mut names = header.clone().unwrap_or_else(|| vec![String::new(); reach.max(pattern.len)]);
    if names.len() < reach {
        let mut labels = HashSet::new();
        let has_labels = names.len() + 1 == reach && rows().all(|row| row.reach() > 0 && labels.insert(&row.cells[0]));
        let side =
            if has_labels { "first cell of each row was taken for its label" } else { "last columns have no name" };
        let message = format!(
            "{file} has {} but rows of {}, so the {side}. If that is wrong, give Your names (names), or quote the \
             cells that hold the delimiter.",
            counted(names.len(), "column name"),
            counted(reach, "cell"),
        );
        let blanks = vec![String::new(); reach - names.len()];
        let (to_the_right, to_the_left) = ([&blanks[..], &names].concat(), [&names[..], &blanks].concat());
        let (taken, other, label) = match has_labels {
            true => (to_the_right, to_the_left, "Name the first columns"),
            false => (to_the_left, to_the_right, "Name the last columns"),
        };
        let notice = Notice::new("short_header", message).offering(label, |read| read.names = Some(other));
        notices.extend(options.names.is_none().then_some(notice));
        names = taken;
    }
    if names.len() > MOST_COLUMNS {
        return Err(Problem::new(
            "too_many_columns",
            format!("{file} has more columns than the limit of {}.", count(MOST_COLUMNS)),
            "Check that each row has a line of its own, or export fewer columns.",
        ));
    }
    let Some(chosen) = &options.names else { return Ok(names) };
    let used = reach.max(names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1));
    if !(used..=names.len()).contains(&chosen.len()) {
        return Err(Problem::new(
            "wrong_names",
            format!("{file} has {}, but the list of names has {}.", counted(used, "column"), count(chosen.len())),
            "Give one name for each column, or correct the delimiter.",
        ));
    }
    names.splice(..chosen.len(), chosen.iter().cloned());
    Ok(names)
}

/// Where the data that starts at `start` ends, and what lies below it.
fn find_end(file: &dyn File, start: u64, charset: Charset, find: impl Fn(&[u8]) -> Footer) -> Result<(u64, Footer)> {
    let unit = charset.unit_bytes() as u64;
    let from = start + (file.size() - start).saturating_sub(SAMPLE_BYTES as u64) / unit * unit;
    let raw = read_range(file, from..file.size())?;
    let skeleton = charset.skeleton(&raw);
    let starts = (from == start).then_some(0).into_iter().chain(line_starts(&skeleton));
    let starts: Vec<usize> =
        starts.filter(|&start| start < skeleton.len()).map(|start| start * unit as usize).collect();
    let mut text = Vec::new();
    charset.decode(&raw[starts.first().copied().unwrap_or(raw.len())..], &mut text);
    let footer = find(&text);
    let end = starts.get(starts.len().saturating_sub(footer.lines)).copied().unwrap_or(raw.len());
    Ok((from + end as u64, footer))
}
