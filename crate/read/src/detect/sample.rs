//! A few records from one end of a file, split and classed, from which its layout is guessed.

use std::collections::BTreeMap;

use crate::limits::MOST_COLUMNS;
use crate::records::split::{Fault, Splitter};
use crate::records::syntax::Syntax;
use crate::types::evidence::Class;
use crate::types::missing::MissingWords;

const MOST_RECORDS: usize = 1000;
const MOST_CELLS: usize = 50_000;
/// Even of a very wide file.
const FEWEST_RECORDS: usize = 6;

#[derive(Debug)]
pub struct Row {
    /// Line ends in the sample before it.
    pub line: usize,
    /// The same for what follows it.
    pub next_line: usize,
    pub cells: Vec<String>,
    pub classes: Vec<Class>,
    pub are_quoted: Vec<bool>,
    pub follows_blank: bool,
    /// Whether a space follows its first delimiter, as in prose.
    pub is_spaced: bool,
    /// Whether it starts as a comment does.
    pub is_remark: bool,
}

impl Row {
    pub fn len(&self) -> usize {
        self.cells.len()
    }

    pub fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }

    /// Its length without the empty cells at its end.
    pub fn reach(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.trim_ascii().is_empty()).map_or(0, |last| last + 1)
    }

    /// To quote in a message.
    pub fn text(&self) -> String {
        self.cells.iter().map(String::as_str).filter(|cell| !cell.is_empty()).collect::<Vec<_>>().join(", ")
    }
}

/// The records that have something in them.
pub struct Sample {
    pub rows: Vec<Row>,
    /// What stopped the splitting.
    pub fault: Option<Fault>,
    /// Whether a blank line follows every row, as when CR CR LF ends them. Blank lines then set nothing apart.
    pub is_double_spaced: bool,
}

impl Sample {
    pub fn split(text: &[u8], syntax: Syntax, missing_words: &MissingWords) -> Self {
        let mut text = text.to_vec();
        let mut splitter = Splitter::new(&mut text, syntax);
        let (mut rows, mut spans, mut all_cells, mut follows_blank) = (Vec::new(), Vec::new(), 0, false);
        while rows.len() < FEWEST_RECORDS || (rows.len() < MOST_RECORDS && all_cells < MOST_CELLS) {
            spans.clear();
            let record = match splitter.next_record(&mut spans) {
                Ok(Some(record)) => record,
                ended => return Self::new(rows, ended.err()),
            };
            if spans.iter().all(|span| span.is_empty()) {
                follows_blank = true;
                continue;
            }
            spans.truncate(MOST_COLUMNS + 1);
            all_cells += spans.len();
            let cells = || spans.iter().map(|span| span.of(splitter.text()));
            let first = spans[0].of(splitter.text());
            let is_mark = (first == b"#" || first == b"%") && (spans.len() == 1 || syntax.is_aligned());
            rows.push(Row {
                line: record.line as usize,
                next_line: splitter.line() as usize,
                cells: cells().map(|cell| String::from_utf8_lossy(cell).into_owned()).collect(),
                classes: cells().map(|cell| Class::of(cell, missing_words)).collect(),
                are_quoted: spans.iter().map(|span| span.follows(syntax.quote, splitter.text())).collect(),
                is_spaced: spans.get(1).is_some_and(|span| span.follows(b' ', splitter.text())),
                follows_blank: std::mem::take(&mut follows_blank),
                is_remark: is_mark
                    || ["# ", "##", "// ", "% ", "```"].iter().any(|mark| first.starts_with(mark.as_bytes())),
            });
        }
        Self::new(rows, None)
    }

    fn new(mut rows: Vec<Row>, fault: Option<Fault>) -> Self {
        let is_double_spaced = rows.len() > 2 && rows[1..].iter().all(|row| row.follows_blank);
        rows.iter_mut().for_each(|row| row.follows_blank &= !is_double_spaced);
        Self { rows, fault, is_double_spaced }
    }

    /// The rows that are not comments, unless all are.
    pub fn body(&self) -> Vec<&Row> {
        let body: Vec<&Row> = self.rows.iter().filter(|row| !row.is_remark).collect();
        if body.is_empty() { self.rows.iter().collect() } else { body }
    }
}

/// The commonest length among rows of several cells, and the greater on a tie.
pub fn usual_len(rows: &[&Row]) -> Option<usize> {
    let mut counts = BTreeMap::new();
    rows.iter().filter(|row| row.len() > 1).for_each(|row| *counts.entry(row.len()).or_insert(0) += 1);
    counts.into_iter().max_by_key(|&(_, count)| count).map(|(len, _)| len)
}
