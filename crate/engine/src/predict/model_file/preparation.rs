//! A route in a model file: the steps that the model depends on, and the columns' types along the way.

use std::collections::HashSet;

use kernelwood_frame::series::History;
use kernelwood_frame::steps::ForNewRows;
use kernelwood_frame::{Field, Frame, Supply};
use kernelwood_learn::saved::{damaged, require};
use kernelwood_read::{Convention, Spelling};
use kernelwood_schema::{Cell, ColumnType, Step};
use kernelwood_table::{Column, Result};
use serde::{Deserialize, Serialize};

use crate::predict::new_rows::{Leg, LookUp, Route};

const MOST_LEVELS: usize = 1000;

#[derive(Serialize, Deserialize)]
pub struct SavedRoute {
    spellings: Vec<Spelling>,
    pub(super) start: Vec<SavedField>,
    pub(super) legs: Vec<SavedLeg>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct SavedLeg {
    pub step: Step,
    touched: Vec<String>,
    pub after: Vec<SavedField>,
    /// The keys, and the columns that are added.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    look_up: Option<[Vec<SavedField>; 2]>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    history: Option<History>,
    #[serde(default)]
    pub sql: ForNewRows,
}

#[derive(Serialize, Deserialize)]
pub(super) struct SavedField {
    name: String,
    #[serde(rename = "type")]
    kind: ColumnType,
    spelling: usize,
    #[serde(default)]
    pub convention: Convention,
    /// Whether a new row may give it here.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    is_entry: bool,
    /// All of a look-up's. Otherwise its levels if it may be given and has few, so that the steps meet them as
    /// training spelt them; or else only the words for missing that are values in this column.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    values: Vec<Cell>,
}

/// Text, or the number that the column stores, which for a date is more exact than its text.
pub fn stored_cell(column: &Column, row: usize) -> Cell {
    if column.levels().is_some() { column.cell(row) } else { column.number(row).into() }
}

pub fn column_of_stored(kind: ColumnType, cells: &[Cell]) -> Column {
    match kind {
        ColumnType::Text => Column::from_texts(cells.iter().map(Cell::as_str)),
        _ => Column::from_values(kind, cells.iter().map(|cell| cell.as_f64().unwrap_or(f64::NAN))),
    }
}

impl SavedRoute {
    pub fn of(route: &Route, supply: &dyn Supply) -> Result<Self> {
        let mut spellings: Vec<Spelling> = Vec::new();
        // A look-up has no stage.
        let mut fields = |table: &Frame, stage: Option<usize>| -> Result<Vec<SavedField>> {
            let is_loaded = |at: &usize| stage.is_none() || table.fields()[*at].kind == ColumnType::Text;
            let mut values = vec![Vec::new(); table.fields().len()];
            table.for_each_column(&(0..values.len()).filter(is_loaded).collect::<Vec<_>>(), supply, |at, column| {
                let is_missing = table.fields()[at].spelling.missing_test();
                let is_entry = route.entries.get(&table.fields()[at].name) == stage.as_ref();
                values[at] = match column.levels().filter(|_| stage.is_some()) {
                    Some(levels) if is_entry && levels.len() <= MOST_LEVELS && 2 * levels.len() <= column.len() => {
                        levels.iter().map(Cell::from).collect()
                    }
                    Some(levels) => levels.iter().filter(|level| is_missing(level)).map(Cell::from).collect(),
                    None => (0..column.len()).map(|row| stored_cell(column, row)).collect(),
                };
                Ok(())
            })?;
            let field = |(field, values): (&Field, _)| {
                let (shared, convention) =
                    (field.spelling.with_convention(Convention::default()), field.spelling.convention);
                let spelling = spellings.iter().position(|known| *known == shared).unwrap_or(spellings.len());
                spellings.extend((spelling == spellings.len()).then_some(shared));
                let is_entry = stage.is_some() && route.entries.get(&field.name) == stage.as_ref();
                SavedField { name: field.name.clone(), kind: field.kind, spelling, convention, is_entry, values }
            };
            Ok(table.fields().iter().zip(values).map(field).collect())
        };
        let (start, mut legs) = (fields(&route.start, Some(0))?, Vec::new());
        for (stage, Leg { step, touched, after, look_up, history, sql }) in (1..).zip(&route.legs) {
            let look_up = match look_up {
                Some(LookUp { keys, added }) => Some([fields(keys, None)?, fields(added, None)?]),
                None => None,
            };
            legs.push(SavedLeg {
                step: step.clone(),
                touched: touched.clone(),
                after: fields(after, Some(stage))?,
                look_up,
                sql: sql.clone(),
                history: history.clone(),
            });
        }
        Ok(Self { spellings, start, legs })
    }

    pub fn route(&self) -> Result<Route> {
        let frame = |fields: &[SavedField], rows: usize| {
            require(fields.iter().map(|field| &field.name).collect::<HashSet<_>>().len() == fields.len())?;
            let field = |SavedField { name, kind, spelling, convention, values, .. }: &SavedField| {
                Ok(Field::of(name, column_of_stored(*kind, values))
                    .spelt(&self.spellings.get(*spelling).ok_or_else(damaged)?.with_convention(*convention)))
            };
            Ok(Frame::new(rows, fields.iter().map(field).collect::<Result<_>>()?))
        };
        let look_up = |[keys, added]: &[Vec<SavedField>; 2]| {
            let rows = keys.first().ok_or_else(damaged)?.values.len();
            require(keys.iter().chain(added).all(|field| field.values.len() == rows))?;
            Ok(LookUp { keys: frame(keys, rows)?, added: frame(added, rows)? })
        };
        let leg = |leg: &SavedLeg| {
            require(leg.history.as_ref().is_none_or(History::is_sound))?;
            let look_up = leg.look_up.as_ref().map(look_up).transpose()?;
            Ok(Leg {
                step: leg.step.clone(),
                touched: leg.touched.clone(),
                after: frame(&leg.after, 0)?,
                look_up,
                sql: leg.sql.clone(),
                history: leg.history.clone(),
            })
        };
        let tables = std::iter::once(&self.start).chain(self.legs.iter().map(|leg| &leg.after)).enumerate();
        let entries = tables
            .flat_map(|(stage, fields)| fields.iter().filter(|it| it.is_entry).map(move |it| (it.name.clone(), stage)));
        let legs = self.legs.iter().map(leg).collect::<Result<_>>()?;
        Ok(Route { start: frame(&self.start, 0)?, legs, entries: entries.collect() })
    }
}
