//! The steps that change cells where they are: `missing`, `replace` and `fill`.

mod change;
mod swaps;

use std::collections::HashMap;

use kernelwood_read::Spelling;
use kernelwood_schema::text::{cell_text, quoted, some_of};
use kernelwood_schema::{Cell, ColumnType, Notice, Pairs, Problem};
use kernelwood_table::{Column, Result};

use self::change::Change;
use self::change::{change, stored};
use self::swaps::Swaps;
use super::outcome::Outcome;
use crate::frame::{Field, Frame};
use crate::supply::Supply;

pub fn missing(frame: &Frame, codes: &Pairs<Vec<Cell>>, supply: &dyn Supply) -> Result<Outcome> {
    let mut by_name = HashMap::new();
    for (name, codes) in codes {
        by_name.insert(&**name, codes.iter().map(|code| (code.clone(), Cell::Null)).collect::<Vec<_>>());
    }
    let mut untouched = Vec::new();
    let mut outcome = change(frame, codes.iter().map(|(name, _)| name), true, supply, |field, values| {
        let change = Swaps::new(values, &by_name[&*field.name], field).apply(values, !field.spelling.is_text_by_choice);
        untouched.extend((!change.is_changed.contains(&true)).then(|| field.name.clone()));
        Ok(change)
    })?;
    if !untouched.is_empty() {
        let message = format!("No cell has one of its codes in {}.", some_of(untouched.iter().map(|name| &**name)));
        outcome.notices.push(Notice::new("nothing_replaced", message));
    }
    Ok(outcome)
}

pub fn replace(frame: &Frame, columns: &[String], values: &Pairs<Cell>, supply: &dyn Supply) -> Result<Outcome> {
    let pairs: Vec<_> = values.iter().map(|(old, new)| (Cell::from(&**old), new.clone())).collect();
    let mut is_met = vec![false; pairs.len()];
    let mut outcome = change(frame, columns, false, supply, |field, values| {
        let swaps = Swaps::new(values, &pairs, field);
        swaps.of_row.iter().flatten().for_each(|pair| is_met[*pair as usize] = true);
        Ok(swaps.apply(values, true))
    })?;
    if is_met.contains(&false) {
        let unmet = values.iter().zip(is_met).filter(|(_, is_met)| !is_met).map(|((old, _), _)| &**old);
        let message = format!("No cell is {}. Only whole cells are replaced, and capitals count.", some_of(unmet));
        outcome.notices.push(Notice::new("nothing_replaced", message));
    }
    Ok(outcome)
}

pub fn fill(frame: &Frame, columns: &[String], value: &Cell, supply: &dyn Supply) -> Result<Outcome> {
    change(frame, columns, false, supply, |Field { name, spelling, .. }, values| {
        let is_missing: Vec<bool> = values.numbers().map(f64::is_nan).collect();
        let (kind, text) = (values.kind(), cell_text(value));
        let filled = match stored(value, kind, spelling) {
            _ if kind == ColumnType::Text => {
                let filler = Some(&*text).filter(|text| !text.is_empty());
                Column::from_texts(values.texts().into_iter().map(|cell| cell.or(filler)))
            }
            Some(filler) => Column::widened(
                kind,
                &values.numbers().map(|cell| if cell.is_nan() { filler } else { cell }).collect::<Vec<_>>(),
            ),
            // A column with no values has a type only by default.
            None if !is_missing.contains(&false) => Spelling::of_programs().typed(&vec![Some(&*text); values.len()]),
            None => {
                let message =
                    format!("{} cannot fill {}, which has the type {}.", quoted(&text), quoted(name), kind.name());
                let remedy = "Give a value of that type, and fill columns of other types in a step of their own.";
                return Err(Problem::new("wrong_type", message, remedy));
            }
        };
        Ok(Change { values: filled, is_changed: is_missing, doubt: None })
    })
}
