//! A sheet's cells as a person sees them, on their way from the workbook to the sheet's text.
//!
//! A cell that is merged downwards is the value of each of its rows. Two more corrections need a whole column to be
//! known, so they are made in a second reading, which few sheets need. Text such as `40%` among percent cells becomes
//! 0.4. And formulas that a program wrote with 0 for every result become missing.

use std::collections::{BTreeMap, HashMap};

use kernelwood_table::Result;

use super::content::SheetFacts;
use super::sheet::{SheetText, Value};
use crate::types::convention::Percent;
use crate::types::mark::Mark;
use crate::types::number;

#[derive(Clone, Copy, Default)]
struct ColumnFacts {
    has_percent_cells: bool,
    has_percent_text: bool,
    /// Of its formulas: whether one has no result, 0 in a workbook that awaits calculation, or any other result.
    lacks_results: bool,
    has_zeros: bool,
    has_results: bool,
}

impl ColumnFacts {
    fn mixes_percents(self) -> bool {
        self.has_percent_cells && self.has_percent_text
    }

    fn is_zeroed(self) -> bool {
        self.has_zeros && !self.has_results
    }
}

/// A merged cell's value, which outlives the reader's buffer.
enum Held {
    Text(String),
    Other(Value<'static>),
}

pub struct Grid<'a> {
    pub text: SheetText<'a>,
    columns: BTreeMap<u64, ColumnFacts>,
    is_second_reading: bool,
    /// The last row of each merged cell, by its first row and column.
    merges: HashMap<(u64, u64), u64>,
    /// The merged cells that have begun, by column, each with its last row.
    open: BTreeMap<u64, (u64, Held)>,
    /// The row of the last value, and the column after it.
    next: (u64, u64),
    has_merged_cells: bool,
}

impl<'a> Grid<'a> {
    pub fn new(text: SheetText<'a>) -> Self {
        let (columns, merges, open) = Default::default();
        Self { text, columns, is_second_reading: false, merges, open, next: (0, 0), has_merged_cells: false }
    }

    pub fn needs_second_reading(&self) -> bool {
        self.columns.values().any(|column| column.mixes_percents() || column.is_zeroed())
    }

    /// Starts again, with what the first reading showed.
    pub fn again(self, text: SheetText<'a>) -> Self {
        self.text.discard();
        Self { columns: self.columns, is_second_reading: true, ..Self::new(text) }
    }

    /// Comes before the cell's value.
    pub fn merge_down(&mut self, row: u64, column: u64, last_row: u64) {
        if last_row > row {
            self.merges.insert((row, column), last_row);
        }
    }

    pub fn note_percent_cell(&mut self, column: u64) {
        self.columns.entry(column).or_default().has_percent_cells = true;
    }

    /// `awaits_calculation` if the workbook asks to be calculated when it is opened.
    pub fn put_result(&mut self, row: u64, column: u64, result: Option<Value>, awaits_calculation: bool) -> Result<()> {
        let facts = self.columns.entry(column).or_default();
        match result {
            None => facts.lacks_results = true,
            Some(Value::Number(0.0) | Value::Clock(0.0)) if awaits_calculation => facts.has_zeros = true,
            Some(_) => facts.has_results = true,
        }
        let is_made_up = self.is_second_reading && facts.is_zeroed();
        result.filter(|_| !is_made_up).map_or(Ok(()), |value| self.put(row, column, value))
    }

    /// Rows and columns count from 0.
    pub fn put(&mut self, row: u64, column: u64, mut value: Value) -> Result<()> {
        if let Value::Text(text) = value {
            if text.is_empty() {
                return Ok(());
            }
            if let Some(points) = percent_text(text) {
                let facts = self.columns.entry(column).or_default();
                facts.has_percent_text = true;
                if self.is_second_reading && facts.has_percent_cells {
                    value = Value::Number(Percent::Fraction.of(points, Percent::Points));
                }
            }
        }
        if !self.open.is_empty() {
            // Only a row with a value of its own is filled, so that tall merged cells make no copies of a row.
            if row != self.next.0 {
                self.fill(u64::MAX)?;
                self.next = (row, 0);
                self.open.retain(|_, (last_row, _)| *last_row >= row);
            }
            self.fill(column)?;
        }
        self.next = (row, column + 1);
        if !self.merges.is_empty()
            && let Some(last_row) = self.merges.remove(&(row, column))
        {
            let held = match value {
                Value::Text(text) => Held::Text(text.to_owned()),
                Value::Error(_) => Held::Text(String::new()),
                Value::Number(number) => Held::Other(Value::Number(number)),
                Value::Boolean(is_true) => Held::Other(Value::Boolean(is_true)),
                Value::Moment(seconds) => Held::Other(Value::Moment(seconds)),
                Value::Clock(seconds) => Held::Other(Value::Clock(seconds)),
            };
            self.open.insert(column, (last_row, held));
        }
        self.text.put(row, column, &value)
    }

    /// Puts the merged cells of the present row that lie before the column `end`.
    fn fill(&mut self, end: u64) -> Result<()> {
        let (row, start) = self.next;
        for (&column, (_, held)) in self.open.range(start..end.max(start)) {
            self.has_merged_cells = true;
            match held {
                Held::Text(text) => self.text.put(row, column, &Value::Text(text))?,
                Held::Other(value) => self.text.put(row, column, value)?,
            }
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<(SheetText<'a>, SheetFacts)> {
        self.fill(u64::MAX)?;
        let places = |holds: fn(ColumnFacts) -> bool| {
            let columns = self.columns.iter().filter(|(_, facts)| holds(**facts));
            columns.filter_map(|(column, _)| Some(column.checked_sub(self.text.first_column())? as usize)).collect()
        };
        let facts = SheetFacts {
            has_fractions: self.text.has_fractions,
            has_merged_cells: self.has_merged_cells,
            percents: places(|column| column.has_percent_cells),
            mixed_percents: places(ColumnFacts::mixes_percents),
            uncalculated: places(|column| column.lacks_results || column.is_zeroed()),
            zeroed: places(ColumnFacts::is_zeroed),
        };
        Ok((self.text, facts))
    }
}

/// 40 for `40%`.
fn percent_text(text: &str) -> Option<f64> {
    let cell = Some(text.trim().as_bytes()).filter(|cell| cell.ends_with(b"%"))?;
    number::parse(cell, Mark::Point).or_else(|| number::parse(cell, Mark::Comma)).map(|parsed| parsed.0)
}
