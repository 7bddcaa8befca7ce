//! Gives new rows' cells the types that the training table has.

use kernelwood_schema::text::{cell_text, quoted};
use kernelwood_schema::{Cell, ColumnType, Problem};

use crate::Result;
use crate::frame::{Field, Frame, Supply};
use crate::read::Spelling;
use crate::table::Column;

/// As cells of the column `name` of `table` are read, or else as JSON writes them.
pub fn read(cells: &[Cell], name: &str, table: &Frame, supply: &dyn Supply) -> Result<Column> {
    let &Field { kind, ref spelling, .. } = table.field(name)?;
    let texts: Vec<String> = cells.iter().map(cell_text).collect();
    let texts: Vec<Option<&str>> = texts.iter().map(|text| Some(text.trim()).filter(|text| !text.is_empty())).collect();
    let present = spelling.typed_as(ColumnType::Text, &texts);
    if kind == ColumnType::Text {
        // A word for missing, such as NA, is a value in a column that has it as one.
        let trained = table.column(name, supply)?;
        let is_level = |text: &&str| trained.levels().is_some_and(|levels| levels.find(text).is_some());
        return Ok(Column::from_texts(
            (0..).zip(&texts).map(|(row, text)| text.filter(is_level).or(present.text(row))),
        ));
    }
    let (wide, of_programs) = (if kind.is_numeric() { ColumnType::Number } else { kind }, Spelling::of_programs());
    let value = |(row, cell): (usize, &Cell)| {
        let Some(text) = present.text(row) else { return Ok(f64::NAN) };
        if matches!(kind, ColumnType::Date | ColumnType::Datetime) && spelling.doubt(name, &[Some(text)]).is_some() {
            let message = format!("{} could be more than one date of {}.", quoted(text), quoted(name));
            return Err(Problem::new("wrong_type", message, "Write the year first, as in \"2013-08-12\"."));
        }
        // One at a time, so that no cell changes how another is read.
        let read =
            |spelling: &Spelling| Some(spelling.typed_as(wide, &[Some(text)]).number(0)).filter(|it| !it.is_nan());
        let value = cell.as_f64().filter(|_| kind.is_numeric());
        value.or_else(|| read(spelling)).or_else(|| read(&of_programs)).ok_or_else(|| unreadable(text, name, kind))
    };
    Ok(Column::widened(kind, &cells.iter().enumerate().map(value).collect::<Result<Vec<_>>>()?))
}

/// A step types what it makes by the values that it meets, and a few new rows may suggest another type.
pub fn conformed(field: &Field, rows: &Frame, trained: &Frame, supply: &dyn Supply) -> Result<Field> {
    let kind = trained.fields()[trained.position(&field.name)?].kind;
    if field.kind == kind {
        return Ok(field.clone());
    }
    let column = rows.column(&field.name, supply)?;
    let is_amount = |kind: ColumnType| kind.is_numeric() || kind == ColumnType::Boolean;
    if is_amount(field.kind) && is_amount(kind) {
        // It matters to later steps, since SQL divides whole numbers without a fraction.
        let kind = if kind == ColumnType::Boolean { ColumnType::Integer } else { kind };
        return Ok(Field::of(&field.name, Column::widened(kind, &column.numbers().collect::<Vec<_>>())));
    }
    let cells: Vec<Cell> = (0..column.len()).map(|row| column.cell(row)).collect();
    Ok(Field::of(&field.name, read(&cells, &field.name, trained, supply)?))
}

fn unreadable(text: &str, name: &str, kind: ColumnType) -> Problem {
    let example = match kind {
        ColumnType::Date => "\"2013-08-12\"",
        ColumnType::Time => "\"14:00:00\"",
        ColumnType::Datetime => "\"2013-08-12 14:00:00\"",
        ColumnType::Boolean => "true",
        _ => "12",
    };
    let message = format!("{} is not a value of {}, which has the type {}.", quoted(text), quoted(name), kind.name());
    Problem::new("wrong_type", message, format!("Write it like {example}, or null for a gap."))
}
