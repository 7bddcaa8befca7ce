//! The columns' names, and what the user is told of the guesses behind them.

use std::collections::HashSet;

use kernelwood_schema::text::{count, counted, quoted};
use kernelwood_schema::{Notice, Problem, ReadOptions};
use kernelwood_table::Result;

use super::header::{Doubt, Pattern};
use super::header_rows::Top;
use super::sample::Row;
use crate::limits::MOST_COLUMNS;

pub fn top_notices(file: &str, rows: &[Row], top: &Top, above: usize, options: &ReadOptions) -> Vec<Notice> {
    let mut notices = Vec::new();
    let line = above + rows[top.place].line + 1;
    if top.place > 0 {
        let (lines, start) = (counted(line - 1, "line"), quoted(&rows[0].text()));
        let message = format!(
            "Skipped {lines} above the table in {file}, starting with {start}. Set Lines to skip (skip) to change that."
        );
        notices.push(Notice::new("lines_above", message).offering("Skip no lines", |read| read.skip = Some(above)));
    }
    if top.name_rows > 1 {
        let rows = counted(top.name_rows, "row");
        let example =
            top.names.iter().flatten().max_by_key(|name| name.len()).map_or(String::new(), |name| quoted(name));
        let message = format!("Joined {rows} of {file}, from line {line}, into names such as {example}.");
        notices.push(Notice::new("joined_header", message).offering("Take one row", |read| read.header_rows = Some(1)));
    }
    if let [units, more @ ..] = top.descriptions {
        let (line, text) = (above + units.line + 1, quoted(&units.text()));
        let message = match more.len() {
            0 => format!("Left out line {line} of {file}, {text}, which describes the columns and holds no data."),
            _ => format!(
                "Left out {} of {file} that describe the columns, from line {line}: {text}.",
                counted(1 + more.len(), "line")
            ),
        };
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
pub fn column_names(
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
        // R, which writes such headers, leaves no cell empty.
        let is_full = 2 * rows().filter(|row| row.reach() == reach).count() > rows().count();
        let has_labels =
            names.len() + 1 == reach && is_full && rows().all(|row| row.reach() > 0 && labels.insert(&row.cells[0]));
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
