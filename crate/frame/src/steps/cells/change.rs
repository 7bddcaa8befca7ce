//! Changes columns' cells by way of their distinct values, so that each value is converted once.

use std::sync::Arc;

use kernelwood_read::Spelling;
use kernelwood_schema::text::cell_text;
use kernelwood_schema::{Cell, ColumnType, Notice};
use kernelwood_table::{Column, Distinct, LARGEST_EXACT, Result};

use crate::frame::{Field, Frame};
use crate::steps::outcome::Outcome;
use crate::supply::Supply;

/// What becomes of a column's different values.
pub struct Change {
    pub values: Column,
    pub is_changed: Vec<bool>,
    pub doubt: Option<Notice>,
}

/// `work` is given each field and its different values.
pub fn change<'a>(
    frame: &Frame,
    names: impl IntoIterator<Item = &'a String>,
    only_makes_missing: bool,
    supply: &dyn Supply,
    mut work: impl FnMut(&Field, &Column) -> Result<Change>,
) -> Result<Outcome> {
    let (mut fields, mut cells, mut notices) = (Vec::new(), 0, Vec::new());
    frame.for_each_column(&frame.distinct_positions(names)?, supply, |position, column: &Arc<Column>| {
        let (field, distinct) = (&frame.fields()[position], Distinct::of(column, supply.host())?);
        let Change { values, is_changed, doubt } = work(field, &distinct.values)?;
        let changed: usize =
            (0..is_changed.len()).filter(|&index| is_changed[index]).map(|index| distinct.rows_with(index)).sum();
        if changed > 0 || values.kind() != column.kind() {
            cells += changed;
            notices.extend(doubt);
            fields.push(field.changed(distinct.spread(values), only_makes_missing));
        }
        Ok(())
    })?;
    Ok(Outcome { cells: Some(cells), notices, ..Outcome::adding(frame, fields) })
}

/// A recipe's value as a column of that type would hold it. Text is read as the column's cells are, or else as JSON.
pub fn stored(value: &Cell, kind: ColumnType, spelling: &Spelling) -> Option<f64> {
    let (text, wide) = (cell_text(value), if kind.is_numeric() { ColumnType::Number } else { kind });
    let read = |spelling: &Spelling| Some(spelling.typed_as(wide, &[Some(&text)]).number(0)).filter(|it| !it.is_nan());
    let number = match value.as_f64() {
        _ if kind == ColumnType::Text => None,
        Some(number) if kind.is_numeric() => Some(number + 0.0),
        _ => read(spelling).or_else(|| read(&Spelling::of_programs())),
    };
    // Whole numbers from here up would lose digits.
    number.filter(|number| kind != ColumnType::Integer || number.abs() < LARGEST_EXACT as f64)
}
