//! Rows that no model has seen, taken through the steps that the training table went through.

mod cells;
mod steps;
#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::sync::Arc;

use kernelwood_schema::text::{cell_text, quoted};
use kernelwood_schema::{Cell, Effect, NewRow, Problem, Step};

use crate::Result;
use crate::frame::{Field, Frame};
use crate::prepare::Feature;
use crate::steps::Setting;
use crate::table::Column;

/// The way that the training table took.
pub struct Route<'a> {
    /// The main source as it was read.
    pub start: &'a Frame,
    /// Each step, what it did, and the table after it.
    pub legs: Vec<(&'a Step, &'a Effect, &'a Frame)>,
    pub setting: Setting<'a>,
}

/// New rows as they arrive, by column.
pub struct Arrivals {
    pub rows: usize,
    pub columns: Vec<(String, Vec<Cell>)>,
}

impl Arrivals {
    /// The rows in batches that have the same columns, each with its rows' places in the list.
    pub fn batches(rows: &[NewRow]) -> Vec<(Vec<usize>, Self)> {
        let (mut numbers, mut batches) = (HashMap::new(), Vec::<Vec<usize>>::new());
        for (place, row) in rows.iter().enumerate() {
            // A fraction makes its whole column fractions, and SQL would then divide the other rows' numbers differently.
            let has_fraction = |cell: &Cell| cell_text(cell).contains(['.', ',', 'e', 'E']);
            let mut names: Vec<(&String, bool)> = row.iter().map(|(name, cell)| (name, has_fraction(cell))).collect();
            names.sort_unstable();
            let number = *numbers.entry(names).or_insert(batches.len());
            batches.resize(batches.len().max(number + 1), Vec::new());
            batches[number].push(place);
        }
        let batch = |places: Vec<usize>| {
            let column = |name: &String| (name.clone(), places.iter().map(|at| rows[*at][name].clone()).collect());
            let arrivals = Self { rows: places.len(), columns: rows[places[0]].keys().map(column).collect() };
            (places, arrivals)
        };
        batches.into_iter().map(batch).collect()
    }
}

impl Route<'_> {
    /// One row for each that arrived, with those of the prepared table's columns that are given or can be made.
    /// A column may be given by any name that it has on the way, and joins the rows where that name first appears.
    pub fn follow(&self, arrivals: &Arrivals) -> Result<Frame> {
        let tables = || std::iter::once(self.start).chain(self.legs.iter().map(|leg| leg.2));
        let mut joining = vec![Vec::new(); self.legs.len() + 1];
        for (name, cells) in &arrivals.columns {
            let Some((stage, table)) = tables().enumerate().find(|(_, table)| table.has(name)) else {
                let known = tables().take(1).chain(tables().last()).flat_map(Frame::fields).map(|field| &*field.name);
                let mut known: Vec<&str> = known.collect();
                known.sort_unstable();
                known.dedup();
                let message = format!("The table has no column {}.", quoted(name));
                return Err(Problem::unknown_name("unknown_column", message, name, known));
            };
            joining[stage].push(
                Field::of(name, cells::read(cells, name, table, self.setting.supply)?)
                    .spelt(&table.field(name)?.spelling),
            );
        }
        let mut joining = joining.into_iter();
        let mut rows = Frame::new(arrivals.rows, joining.next().unwrap_or_default());
        rows.has_header = self.start.has_header;
        let mut written: HashMap<&str, &[Cell]> =
            arrivals.columns.iter().map(|(name, all)| (&**name, &all[..])).collect();
        for (&(step, effect, after), given) in self.legs.iter().zip(joining) {
            let made = steps::take(step, effect, after, &rows, &written, &self.setting)?;
            let is_given = |name: &str| given.iter().any(|field| field.name == name);
            written.retain(|name, _| is_given(name) || !effect.touched.iter().any(|touched| touched == name));
            let made = made.with(given);
            let kept = made.fields().iter().filter(|field| after.has(&field.name));
            let kept = kept.map(|field| {
                Ok(cells::conformed(field, &made, after, self.setting.supply)?
                    .spelt(&after.field(&field.name)?.spelling))
            });
            rows = made.with_fields(kept.collect::<Result<_>>()?);
        }
        Ok(rows)
    }
}

/// A model's features in new rows. The error for an absent one names it.
pub fn features_like(
    trained: &[Feature],
    column_of: impl Fn(&str) -> Option<Result<Arc<Column>>>,
) -> Result<Vec<Feature>> {
    let like = |feature: &Feature| {
        let absent = || {
            let message = format!("There is no {}, which the model needs.", quoted(&feature.name));
            Problem::new("absent_feature", message, "Give it, or the columns that it is made from. Null is a gap.")
        };
        Ok(feature.of_new_rows(column_of(&feature.name).ok_or_else(absent)??))
    };
    trained.iter().map(like).collect()
}
