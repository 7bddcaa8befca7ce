//! Where the table lies in a file and how it is written, from the file's two ends.

use std::ops::Range;

use kernelwood_schema::text::{counted, quoted};
use kernelwood_schema::{Notice, Problem, ReadOptions};
use kernelwood_table::{File, Result};

use super::arff::Arff;
use super::delimiter::Guess;
use super::ends::{Head, find_end};
use super::footer::Footer;
use super::header::Pattern;
use super::header_rows::find_top;
use super::naming::{column_names, top_notices};
use super::sample::Sample;
use super::{delimiter, footer, totals};
use crate::records::encoding::Charset;
use crate::records::split::Fault;
use crate::records::syntax::{Syntax, line_starts};
use crate::types::evidence::Class;
use crate::types::missing::MissingWords;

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
    /// The places of the columns that the file declares to be categories.
    pub categories: Vec<usize>,
    pub keeps_empty: bool,
    /// What a comment among the rows starts with.
    pub comment: &'static str,
    /// Subtotals are no rows.
    pub totals: Option<kernelwood_schema::Subtotals>,
    /// Those among the first lines.
    pub line_ends: Vec<&'static str>,
    pub footer: Footer,
    pub notices: Vec<Notice>,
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

impl Layout {
    pub fn detect(file: &dyn File, options: &ReadOptions, missing_words: &MissingWords, known: Known) -> Result<Self> {
        let (name, is_sheet) = (file.name(), matches!(known, Known::Sheet));
        let charset = match known {
            Known::Nothing => None,
            Known::Charset(charset) => Some(charset),
            Known::Sheet => Some(Charset::SHEET),
        };
        let mut head = Head::read(file, options, charset)?;
        let is_header_stated = options.skip.is_some() || options.header_rows.is_some() || options.header == Some(false);
        let arff = if is_sheet || is_header_stated { None } else { Arff::find(file, &mut head)? };
        let options = &arff.as_ref().map_or_else(|| options.clone(), |arff| arff.options(options));
        let declared = delimiter::declared(&head.text_after(0)).filter(|_| !is_sheet);
        let above = options.skip.unwrap_or(0).max(declared.is_some().into());
        let text = head.text_after(above);
        let guess = match is_sheet {
            true => Guess { syntax: Syntax::SHEET, is_doubtful: false },
            false if arff.is_some() => Guess { syntax: Arff::syntax(name, &text)?, is_doubtful: false },
            false => delimiter::guess(&text, options.delimiter.map(|char| char as u8).or(declared), missing_words),
        };
        let sample = Sample::split(&text, guess.syntax, missing_words);
        if sample.rows.is_empty() {
            return Err(nothing_to_read(name, options, above, sample.fault));
        }
        let pattern = Pattern::of(&sample);
        let top = find_top(&sample.rows, &pattern, options);
        let first = &sample.rows[top.place];
        let data_line = above + top.last_place().map_or(first.line, |place| sample.rows[place].next_line);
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
        let mut last = Vec::new();
        let (end, footer) = find_end(file, start, head.charset, |tail| {
            let from = line_starts(tail).collect::<Vec<_>>().into_iter().nth_back(4).unwrap_or(0);
            last = Sample::split(&tail[from..], guess.syntax, missing_words).rows;
            match options.skip_end {
                Some(notes) => footer::stated(tail, notes, guess.syntax),
                None => {
                    footer::find(tail, body, &pattern, guess.syntax, missing_words, options.keep_empty == Some(true))
                }
            }
        })?;
        let named = names.iter().rposition(|name| !name.is_empty()).map(|last| last + 1);
        Ok(Self {
            charset: head.charset,
            syntax: guess.syntax,
            skip: above + first.line,
            header: top
                .names
                .map(|_| sample.rows[top.place + top.name_rows - 1].cells.clone())
                .or(arff.as_ref().map(|it| it.names.clone())),
            data: start..end,
            first_line: data_line as u64 + 1,
            least_cells: named.unwrap_or(names.len()),
            names,
            is_ragged: pattern.is_ragged,
            types: pattern.types,
            comment: if arff.is_some() { "%" } else { "# " },
            categories: arff.map_or(Vec::new(), |arff| arff.categories),
            totals: totals::find(body, &last).filter(|_| options.keep_totals != Some(true)),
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
