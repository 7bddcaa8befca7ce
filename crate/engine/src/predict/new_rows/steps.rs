//! What each step does to new rows. None drops a row, and one whose input is absent is passed over.

use std::collections::HashMap;
use std::sync::Arc;

use kernelwood_frame::series::{History, Places, time_of};
use kernelwood_frame::sql::Formula;
use kernelwood_frame::steps::{ForNewRows, Setting, apply, matches};
use kernelwood_frame::{Field, Frame, Supply};
use kernelwood_schema::text::{cell_text, quoted};
use kernelwood_schema::{Cell, Pairs, Problem, Step, packed_parts};
use kernelwood_table::{Result, cell_of};

use super::cells::Reader;
use super::flag::Flag;
use super::route::Leg;

/// `written` has the given cells that no step has changed.
pub fn take(
    Leg { step, after, look_up, history, sql, .. }: &Leg,
    rows: &Frame,
    written: &HashMap<&str, &[Cell]>,
    reader: &mut Reader,
    unmatched: &mut Vec<Flag>,
    unreached: &mut Vec<Flag>,
) -> Result<Frame> {
    let supply = reader.supply;
    let present = |names: &[String]| names.iter().filter(|name| rows.has(name)).cloned().collect();
    let narrowed = match step {
        // Columns that the training table loses here are dropped by the caller.
        Step::Filter { .. }
        | Step::DropMissing { .. }
        | Step::DropRepeats { .. }
        | Step::Sample { .. }
        | Step::Select { .. } => {
            return Ok(rows.clone());
        }
        Step::Join { on, .. } if !on.iter().all(|(key, _)| rows.has(key)) => return Ok(rows.clone()),
        Step::Unpack { column, .. } | Step::DateParts { column, .. } if !rows.has(column) => return Ok(rows.clone()),
        Step::Join { source, on, .. } => {
            let Some(look_up) = look_up else { return Ok(rows.clone()) };
            let (matches, key) =
                (Arc::new(matches(rows, &look_up.keys, source, on, supply)?), rows.column(&on[0].0, supply)?);
            let lost = (0..rows.rows()).filter(|row| matches.number(*row).is_nan() && !key.number(*row).is_nan());
            unmatched.extend(Flag::of(&on[0].0, lost, |row| key.cell(row)));
            return Ok(rows.with(look_up.added.fields().iter().map(|field| field.at_rows(&matches))));
        }
        Step::Unpack { column, by, into } => {
            let packed = rows.column(column, supply)?;
            let cell = |row: usize| written.get(&**column).map_or_else(|| packed.cell(row), |cells| cells[row].clone());
            let texts: Vec<String> = (0..rows.rows()).map(|row| cell_text(&cell(row))).collect();
            let field = |(name, index): &(String, usize)| {
                let parts: Vec<Cell> = texts.iter().map(|text| packed_parts(text, by).nth(*index).into()).collect();
                reader.read(&parts, name, after)
            };
            return Ok(rows.with(into.iter().map(field).collect::<Result<Vec<_>>>()?));
        }
        Step::Lag(_) => {
            let history = history.as_ref().filter(|history| history.plan.keys().all(|key| rows.has(key)));
            return history.map_or(Ok(rows.clone()), |history| lagged(history, rows, reader, unreached));
        }
        Step::Missing { codes } => Step::Missing { codes: of_present(codes, rows) },
        Step::Rename { names } => Step::Rename { names: of_present(names, rows) },
        Step::Replace { columns, values } => Step::Replace { columns: present(columns), values: values.clone() },
        Step::Fill { columns, value } => Step::Fill { columns: present(columns), value: value.clone() },
        Step::DateParts { .. } => step.clone(),
        Step::Derive { .. } => return Ok(rows.with(computed(sql, rows, supply)?)),
        Step::Sql { .. } => return Ok(rows.with_fields(computed(sql, rows, supply)?)),
    };
    Ok(apply(&narrowed, rows, &Setting { sources: &[], seed: 0, supply, on_progress: &|_| () })?.0)
}

/// A row that is too late or too early for the known values is flagged in a file, and is otherwise an error.
fn lagged(history: &History, rows: &Frame, reader: &Reader, unreached: &mut Vec<Flag>) -> Result<Frame> {
    let (plan, reach, supply) = (&history.plan, history.reach(), reader.supply);
    let (places, times) = (Places::of(rows, plan, supply)?, rows.column(&plan.time, supply)?);
    let beyond =
        Flag::of(&plan.time, (0..rows.rows()).filter(|row| !reach(places.periods[*row])), |row| times.cell(row));
    if let Some(flag) = beyond.as_ref().filter(|_| reader.file.is_none()) {
        let known = history.last_period().max(history.known_to).unwrap_or(0) as f64;
        let [first, last] = [1, plan.horizon]
            .map(|ahead| cell_text(&cell_of(plan.calendar.kind, time_of(plan.calendar, known + ahead as f64))));
        let (time, horizon) = (quoted(&plan.time), plan.calendar.span(plan.horizon));
        let message = format!(
            "The model forecasts {horizon} ahead, so {time} must be from {first} to {last}, and it is {}.",
            quoted(&cell_text(&flag.example))
        );
        return Err(Problem::new("beyond_horizon", message, "Give such a time, or train with a longer horizon."));
    }
    unreached.extend(beyond);
    Ok(rows.with(history.fields(&places, supply.host())?))
}

/// The columns whose inputs the rows have.
fn computed(sql: &ForNewRows, rows: &Frame, supply: &dyn Supply) -> Result<Vec<Field>> {
    let possible = sql.formulas.iter().filter(|(_, formula)| formula.reads.iter().all(|read| rows.has(&read.0)));
    let field = |(name, formula): &(String, Formula)| match formula.copied() {
        Some(column) => Ok(rows.field(column)?.named(name)),
        None => formula.evaluate(rows, supply, &|_| ()).map(|made| Field::of(name, made.column).spelt(&made.spelling)),
    };
    possible.map(field).collect()
}

pub fn of_present<T: Clone>(pairs: &Pairs<T>, rows: &Frame) -> Pairs<T> {
    pairs.iter().filter(|(name, _)| rows.has(name)).cloned().collect()
}
