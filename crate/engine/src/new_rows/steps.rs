//! What each step does to new rows. None drops a row, and one whose input is absent is passed over.

use std::collections::HashMap;

use kernelwood_schema::text::cell_text;
use kernelwood_schema::{Cell, Effect, Pairs, Step, packed_parts};

use super::cells;
use crate::Result;
use crate::frame::{Field, Frame};
use crate::steps::{Setting, apply};

/// `effect` and `after` are the training table's. `written` has the given cells that no step has changed.
pub fn take(
    step: &Step,
    effect: &Effect,
    after: &Frame,
    rows: &Frame,
    written: &HashMap<&str, &[Cell]>,
    setting: &Setting,
) -> Result<Frame> {
    let present = |names: &[String]| names.iter().filter(|name| rows.has(name)).cloned().collect();
    let narrowed = match step {
        // Columns that the training table loses here are dropped by the caller.
        Step::Filter { .. }
        | Step::DropMissing { .. }
        | Step::Sample { .. }
        | Step::Sql { .. }
        | Step::Select { .. } => {
            return Ok(rows.clone());
        }
        Step::Join { on, .. } if !on.iter().all(|(key, _)| rows.has(key)) => return Ok(rows.clone()),
        Step::Unpack { column, .. } | Step::DateParts { column, .. } if !rows.has(column) => return Ok(rows.clone()),
        Step::Join { source, on, .. } => {
            let keys = rows.distinct_positions(on.iter().map(|(key, _)| key))?;
            let keys = rows.with_fields(keys.into_iter().map(|key| rows.fields()[key].clone()).collect());
            let join = Step::Join { source: source.clone(), on: on.clone(), keep_unmatched: true };
            let (joined, _) = apply(&join, &keys, setting)?;
            // Under the training table's names, which depend on columns that may be absent here.
            let added = joined.fields()[keys.fields().len()..].iter().zip(&effect.touched);
            return Ok(rows.with(added.map(|(field, name)| field.named(name))));
        }
        Step::Unpack { column, by, into } => {
            let packed = rows.column(column, setting.supply)?;
            let cell = |row: usize| written.get(&**column).map_or_else(|| packed.cell(row), |cells| cells[row].clone());
            let texts: Vec<String> = (0..rows.rows()).map(|row| cell_text(&cell(row))).collect();
            let field = |(name, index): &(String, usize)| {
                let parts: Vec<Cell> = texts.iter().map(|text| packed_parts(text, by).nth(*index).into()).collect();
                Ok(Field::of(name, cells::read(&parts, name, after, setting.supply)?))
            };
            return Ok(rows.with(into.iter().map(field).collect::<Result<Vec<_>>>()?));
        }
        Step::Missing { codes } => Step::Missing { codes: of_present(codes, rows) },
        Step::Rename { names } => Step::Rename { names: of_present(names, rows) },
        Step::Replace { columns, values } => Step::Replace { columns: present(columns), values: values.clone() },
        Step::Fill { columns, value } => Step::Fill { columns: present(columns), value: value.clone() },
        Step::DateParts { .. } | Step::Derive { .. } => step.clone(),
    };
    match apply(&narrowed, rows, setting) {
        // It ran on the training table, so a column that is unknown now is one that the new rows lack.
        Err(problem) if problem.code == "unknown_column" => Ok(rows.clone()),
        made => Ok(made?.0),
    }
}

fn of_present<T: Clone>(pairs: &Pairs<T>, rows: &Frame) -> Pairs<T> {
    pairs.iter().filter(|(name, _)| rows.has(name)).cloned().collect()
}
