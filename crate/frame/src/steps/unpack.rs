//! The `unpack` step.

use std::sync::Arc;

use kernelwood_schema::text::{cell_text, counted, quoted, some_of};
use kernelwood_schema::{ColumnType, Notice, Pairs, Problem, packed_parts};
use kernelwood_table::{Column, ColumnBuilder, Distinct, Result};

use super::outcome::Outcome;
use crate::frame::{Field, Frame};
use crate::supply::Supply;

pub fn unpack(frame: &Frame, name: &str, by: &str, into: &Pairs<usize>, supply: &dyn Supply) -> Result<Outcome> {
    let (texts, respelt) = as_text(frame, name, supply)?;
    let distinct = Distinct::of(&texts, supply.host())?;
    let cells = distinct.values.texts();
    let widths: Vec<usize> = cells.iter().map(|cell| cell.map_or(0, |cell| packed_parts(cell, by).count())).collect();
    let (last_name, last) = into.iter().max_by_key(|(_, index)| index).expect("a step unpacks at least one part");
    if let Some((&widest, example)) =
        widths.iter().zip(&cells).max().filter(|(widest, _)| (1..=*last).contains(*widest))
    {
        return Err(Problem::new(
            "no_such_part",
            format!(
                "{} asks for the part at index {last}, but {} has at most {} between {}, as in {}.",
                quoted(last_name),
                quoted(name),
                counted(widest, "part"),
                quoted(by),
                quoted(example.unwrap_or_default()),
            ),
            respelt.map_or_else(
                || "Check the mark between the parts. The first part has the index 0.".to_owned(),
                |it| it.message,
            ),
        ));
    }
    let (spelling, mut notices) = (frame.field(name)?.spelling.of_parts(), Vec::from_iter(respelt));
    let field = |(name, index): &(String, usize)| {
        let texts: Vec<_> = cells.iter().map(|cell| packed_parts((*cell)?, by).nth(*index)).collect();
        notices.extend(spelling.doubt(name, &texts));
        Field::of(name, distinct.spread(spelling.typed(&texts))).spelt(&spelling)
    };
    let mut outcome = Outcome::adding(frame, into.iter().map(field).collect());
    outcome.notices = notices;
    let replaced: Vec<&str> =
        into.iter().map(|part| &*part.0).filter(|it| *it != name && frame.field(it).is_ok()).collect();
    if !replaced.is_empty() {
        let message = format!("A part of {} takes the place of {}.", quoted(name), some_of(replaced));
        outcome.notices.push(Notice::new("replaced_column", message));
    }
    let short = widths.iter().enumerate().filter(|(_, width)| (1..=*last).contains(*width));
    let short: usize = short.map(|(index, _)| distinct.rows_with(index)).sum();
    if short > 0 {
        let message =
            format!("{} has too few parts in {}, where what it lacks is missing.", quoted(name), counted(short, "row"));
        outcome.notices.push(Notice::new("too_few_parts", message));
    }
    Ok(outcome)
}

/// `10105,1` may have been read as a decimal, which does not give back how it was written.
fn as_text(frame: &Frame, name: &str, supply: &dyn Supply) -> Result<(Arc<Column>, Option<Notice>)> {
    let (field, column) = (frame.field(name)?, frame.column(name, supply)?);
    if column.levels().is_some() {
        return Ok((column, None));
    }
    if let Some(written) = field.as_written(supply)? {
        let rows = column.numbers().zip(0..).map(|(value, row)| if value.is_nan() { f64::NAN } else { f64::from(row) });
        let whole = || Arc::new(Column::at_rows(&written, &Arc::new(Column::from_values(ColumnType::Integer, rows))));
        return Ok((if written.missing() == column.missing() { written.clone() } else { whole() }, None));
    }
    let message = format!(
        "{} is split as the numbers that it has become, in which 3.10 is 3.1. To split it as it was written, move this \
         step before those that change it.",
        quoted(name)
    );
    let (distinct, notice) = (Distinct::of(&column, supply.host())?, Notice::new("split_as_number", message));
    Ok((Arc::new(distinct.spread(spelt(&distinct.values))), (field.kind == ColumnType::Number).then_some(notice)))
}

/// Any column as text.
pub fn spelt(column: &Column) -> Column {
    let mut texts = ColumnBuilder::default();
    for row in 0..column.len() {
        let text = cell_text(&column.cell(row));
        texts.push_text(Some(text.as_bytes()).filter(|text| !text.is_empty()));
    }
    texts.finish(ColumnType::Text)
}
