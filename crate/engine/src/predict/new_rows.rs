//! Rows that no model has seen, taken through the steps that the training table went through.

mod cells;
mod flag;
mod history;
mod narrow;
mod route;
mod steps;
#[cfg(test)]
pub mod tests;

use std::collections::HashMap;
use std::sync::Arc;

use kernelwood_frame::{Frame, Supply};
use kernelwood_learn::dataset::{Feature, amounts_in};
use kernelwood_read::Spelling;
use kernelwood_schema::text::{cell_text, quoted};
use kernelwood_schema::{Cell, ColumnType, NewRow, Pairs, Problem, Step};
use kernelwood_table::Result;

use self::cells::Reader;

pub use self::flag::Flag;
pub use self::route::{Leg, LookUp, Route};

/// New rows as they arrive, by column.
pub struct Arrivals {
    pub rows: usize,
    pub columns: Vec<(String, Vec<Cell>)>,
    /// Of the file that they are from. A file's cell that can't be read is a missing value, and any other is an error.
    pub spelling: Option<Spelling>,
}

/// New rows after the steps.
pub struct Followed {
    /// Those of the prepared table's columns that are given or can be made.
    pub rows: Frame,
    /// The columns that arrived, typed.
    pub given: Frame,
    pub unreadable: Vec<Flag>,
    /// The keys with no match in a join.
    pub unmatched: Vec<Flag>,
    /// The times for which a `lag` step has no values recent enough.
    pub unreached: Vec<Flag>,
}

/// A fraction makes its whole column fractions, and SQL would then write the other rows' numbers as `7.0`.
fn has_fraction(cell: &Cell) -> bool {
    cell_text(cell).contains(['.', ',', 'e', 'E'])
}

/// The numbers below `count` in groups that have the same key, in the order of their first.
fn grouped<K: std::hash::Hash + Eq>(count: usize, key: impl Fn(usize) -> K) -> Vec<Vec<usize>> {
    let (mut numbers, mut groups) = (HashMap::new(), Vec::<Vec<usize>>::new());
    for place in 0..count {
        let number = *numbers.entry(key(place)).or_insert(groups.len());
        groups.resize(groups.len().max(number + 1), Vec::new());
        groups[number].push(place);
    }
    groups
}

impl Arrivals {
    /// The rows in batches that have the same columns, each with its rows' places in the list.
    pub fn batches(rows: &[NewRow]) -> Vec<(Vec<usize>, Self)> {
        let names = |place: usize| {
            let mut names: Vec<_> = rows[place].iter().map(|(name, cell)| (name, has_fraction(cell))).collect();
            names.sort_unstable();
            names
        };
        let batch = |places: Vec<usize>| {
            let column = |name: &String| (name.clone(), places.iter().map(|at| rows[*at][name].clone()).collect());
            let columns = rows[places[0]].keys().map(column).collect();
            let arrivals = Self { rows: places.len(), columns, spelling: None };
            (places, arrivals)
        };
        grouped(rows.len(), names).into_iter().map(batch).collect()
    }

    /// The same for rows that have the same columns: batches in which no row changes what another becomes.
    pub fn parted(self, route: &Route) -> Vec<(Vec<usize>, Self)> {
        let has_sql = route.legs.iter().any(|leg| leg.sql.formulas.iter().any(|it| it.1.copied().is_none()));
        let is_whole = |name: &str| route.entry(name).is_some_and(|field| field.kind == ColumnType::Integer);
        let wholes: Vec<_> = self.columns.iter().filter(|(name, _)| has_sql && is_whole(name)).collect();
        let groups =
            grouped(self.rows, |row| wholes.iter().map(|(_, cells)| has_fraction(&cells[row])).collect::<Vec<_>>());
        if groups.len() < 2 {
            return vec![((0..self.rows).collect(), self)];
        }
        let batch = |places: Vec<usize>| {
            let pick = |(name, cells): &(String, Vec<Cell>)| {
                (name.clone(), places.iter().map(|at| cells[*at].clone()).collect())
            };
            let columns = self.columns.iter().map(pick).collect();
            let arrivals = Self { rows: places.len(), columns, spelling: self.spelling.clone() };
            (places, arrivals)
        };
        groups.into_iter().map(batch).collect()
    }
}

impl Route {
    /// One row for each that arrived. A column may be given by any name that it has on the way.
    pub fn follow(&self, arrivals: &Arrivals, supply: &dyn Supply) -> Result<Followed> {
        self.follow_to(self.legs.len(), arrivals, supply)
    }

    /// The same, as far as that many legs.
    pub fn follow_to(&self, legs: usize, arrivals: &Arrivals, supply: &dyn Supply) -> Result<Followed> {
        let mut reader = Reader { file: arrivals.spelling.as_ref(), supply, unreadable: Vec::new() };
        let mut joining = vec![Vec::new(); self.legs.len() + 1];
        for (name, cells) in &arrivals.columns {
            let stage = *self.entries.get(name).ok_or_else(|| self.unknown_column(name))?;
            let (table, replacements) = (self.table(stage), self.first_replacements(name, stage));
            let trained = table.field(name)?;
            let replaced = replacements
                .filter(|_| trained.kind.is_numeric())
                .map(|values| reader.with_words_replaced(cells, trained, values));
            joining[stage].push(reader.read(replaced.as_deref().unwrap_or(cells), name, table)?);
        }
        let given = Frame::new(arrivals.rows, joining.concat());
        let mut joining = joining.into_iter();
        let mut rows = Frame::new(arrivals.rows, joining.next().unwrap_or_default());
        rows.has_header = self.start.has_header;
        let mut written: HashMap<&str, &[Cell]> =
            arrivals.columns.iter().map(|(name, all)| (&**name, &all[..])).collect();
        let (mut unmatched, mut unreached) = (Vec::new(), Vec::new());
        for (leg, given) in self.legs[..legs].iter().zip(joining) {
            let made = steps::take(leg, &rows, &written, &mut reader, &mut unmatched, &mut unreached)?;
            let is_given = |name: &str| given.iter().any(|field| field.name == name);
            written.retain(|name, _| is_given(name) || !leg.touched.iter().any(|touched| touched == name));
            let made = made.with(given);
            let kept = made.fields().iter().filter(|field| leg.after.has(&field.name));
            rows =
                made.with_fields(kept.map(|field| reader.conformed(field, &made, &leg.after)).collect::<Result<_>>()?);
        }
        Ok(Followed { rows, given, unreadable: reader.unreadable, unmatched, unreached })
    }

    /// Those of the first `replace` step that a column meets, unless another step makes it anew before.
    fn first_replacements(&self, name: &String, stage: usize) -> Option<&Pairs<Cell>> {
        for Leg { step, touched, .. } in &self.legs[stage..] {
            match step {
                Step::Replace { columns, values } if columns.contains(name) => return Some(values),
                Step::Missing { .. } => {}
                _ if touched.contains(name) => break,
                _ => {}
            }
        }
        None
    }

    fn unknown_column(&self, name: &str) -> Problem {
        let ends = [0, self.legs.len()].map(|stage| self.table(stage).fields());
        let mut known: Vec<&str> = ends.into_iter().flatten().map(|field| &*field.name).collect();
        known.sort_unstable();
        known.dedup();
        Problem::unknown_name("unknown_column", format!("The table has no column {}.", quoted(name)), name, known)
    }
}

/// A model's features in new rows. The error for an absent one names it.
pub fn features_like(trained: &[Feature], rows: &Frame, supply: &dyn Supply) -> Result<Vec<Feature>> {
    let like = |feature: &Feature| {
        let field = rows.field(&feature.name).map_err(|_| {
            let message = format!("There is no {}, which the model needs.", quoted(&feature.name));
            Problem::new(
                "absent_feature",
                message,
                "Give it, or the columns that it is made from. Null is a missing value.",
            )
        })?;
        let mut column = rows.column(&feature.name, supply)?;
        if field.kind == ColumnType::Text && feature.level_count().is_none() {
            column = Arc::new(amounts_in(field, &column, supply.host())?);
        }
        Ok(feature.of_new_rows(column))
    };
    trained.iter().map(like).collect()
}
