//! A statement's rows as typed columns.

use std::sync::Arc;

use kernelwood_read::Spelling;
use kernelwood_schema::text::{bytes, counted, exact};
use kernelwood_schema::{ColumnType, Notice, Problem};
use kernelwood_table::watch::Watch;
use kernelwood_table::{Column, ColumnBuilder, Distinct, Host, LARGEST_EXACT, Result};
use rusqlite::Row;
use rusqlite::types::ValueRef;

/// The memory is looked at again when this many more bytes have come.
const BYTES_BETWEEN_CHECKS: usize = 1 << 20;

pub type Named = Vec<(String, Column)>;

pub struct Collector {
    columns: Vec<Collected>,
    rows: usize,
    room: usize,
    unchecked_bytes: usize,
}

/// SQLite types values and not columns, so a column may get both numbers and texts.
#[derive(Default)]
struct Collected {
    name: String,
    /// Its type, if that is known before the values are.
    declared: Option<ColumnType>,
    numbers: ColumnBuilder,
    texts: Option<ColumnBuilder>,
    has_numbers: bool,
    has_reals: bool,
    is_beyond_flags: bool,
}

impl Collector {
    pub fn new(heads: Vec<(String, Option<ColumnType>)>, room: usize) -> Self {
        let collected = |(name, declared)| Collected { name, declared, ..Collected::default() };
        Self { columns: heads.into_iter().map(collected).collect(), rows: 0, room, unchecked_bytes: 0 }
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    /// Says whether it has checked its size, which it does every so often.
    pub fn add(&mut self, row: &Row) -> Result<bool> {
        for (place, column) in self.columns.iter_mut().enumerate() {
            self.unchecked_bytes += column.push(row.get_ref_unwrap(place), self.rows);
        }
        self.rows += 1;
        if self.unchecked_bytes < BYTES_BETWEEN_CHECKS {
            return Ok(false);
        }
        self.unchecked_bytes = 0;
        let builders = self.columns.iter().flat_map(|column| column.texts.iter().chain([&column.numbers]));
        if builders.map(ColumnBuilder::bytes).sum::<usize>() > self.room || self.rows > 4_000_000_000 {
            let (rows, room) = (counted(self.rows, "row"), bytes(self.room as u64));
            let message = format!("The result has reached {rows}, and more do not fit in the {room} that is free.");
            return Err(Problem::new(
                "out_of_memory",
                message,
                "Narrow it with WHERE or LIMIT, or select fewer columns.",
            ));
        }
        Ok(true)
    }

    /// `spelling` is that of the texts which the statement has read.
    pub fn finish(self, spelling: &Spelling, host: &dyn Host) -> Result<(Named, Vec<Notice>)> {
        let (mut columns, mut notices) = (Vec::new(), Vec::new());
        for column in self.columns {
            columns.push((column.name.clone(), column.finish(spelling, &mut notices, host)?));
            host.check_cancelled()?;
        }
        Ok((columns, notices))
    }
}

impl Collected {
    /// Gives roughly the bytes that it took.
    fn push(&mut self, value: ValueRef, rows_before: usize) -> usize {
        let spelt;
        let (number, text) = match value {
            ValueRef::Null => (f64::NAN, None),
            ValueRef::Integer(whole) if whole.unsigned_abs() < LARGEST_EXACT => (whole as f64, None),
            ValueRef::Real(number) => (number, None),
            ValueRef::Integer(whole) => (spelt = whole.to_string().into(), (f64::NAN, Some(&spelt))).1,
            ValueRef::Text(text) | ValueRef::Blob(text) => {
                (spelt = String::from_utf8_lossy(text), (f64::NAN, Some(&spelt))).1
            }
        };
        self.has_numbers |= number.is_finite();
        self.has_reals |= matches!(value, ValueRef::Real(_));
        self.is_beyond_flags |= number.is_finite() && number != 0.0 && number != 1.0;
        self.numbers.push(number);
        if text.is_some() && self.texts.is_none() {
            let texts = self.texts.insert(ColumnBuilder::default());
            (0..rows_before).for_each(|_| texts.push_text(None));
        }
        if let Some(texts) = &mut self.texts {
            texts.push_text(text.map(|text| text.as_bytes()).filter(|text| !text.is_empty()));
        }
        8 + text.map_or(0, |text| text.len())
    }

    /// After a cancel, the column may be cut short.
    fn finish(self, spelling: &Spelling, notices: &mut Vec<Notice>, host: &dyn Host) -> Result<Column> {
        let Some(texts) = self.texts.map(|texts| texts.finish(ColumnType::Text)) else {
            return Ok(self.numbers.finish(match self.declared {
                Some(kind) if !self.has_numbers => kind,
                Some(ColumnType::Boolean) if !self.has_reals && !self.is_beyond_flags => ColumnType::Boolean,
                _ if self.has_reals || !self.has_numbers => ColumnType::Number,
                _ => ColumnType::Integer,
            }));
        };
        if self.has_numbers {
            let numbers = self.numbers.finish(if self.has_reals { ColumnType::Number } else { ColumnType::Integer });
            return mixed(&self.name, &numbers, texts, spelling, notices, host);
        }
        Ok(match texts.levels().and_then(|levels| Spelling::iso_kind(levels.iter())) {
            Some(kind) if self.declared != Some(ColumnType::Text) => {
                let distinct = Distinct::of(&Arc::new(texts), host)?;
                distinct.spread(Spelling::of_programs().typed_as(kind, &distinct.values.texts()))
            }
            _ => texts,
        })
    }
}

/// Numbers among texts. They stay numbers if the texts are numbers too, as in `iif(count = 'X', 1, count)`.
fn mixed(
    name: &str,
    numbers: &Column,
    texts: Column,
    spelling: &Spelling,
    notices: &mut Vec<Notice>,
    host: &dyn Host,
) -> Result<Column> {
    let (texts, or_else) = (Arc::new(texts), |(a, b): (f64, f64)| if a.is_nan() { b } else { a });
    let distinct = Distinct::of(&texts, host)?;
    let levels = distinct.values.texts();
    notices.extend(spelling.doubt(name, &levels));
    let read = spelling.typed(&levels);
    if read.kind().is_numeric() && (read.missing() < read.len() || texts.missing() == texts.len()) {
        let kind = if read.kind() == ColumnType::Integer || read.missing() == read.len() {
            numbers.kind()
        } else {
            ColumnType::Number
        };
        let read = distinct.spread(read);
        return Ok(Column::from_values(kind, numbers.numbers().zip(read.numbers()).until_cancelled(host).map(or_else)));
    }
    let mut all = ColumnBuilder::default();
    for (row, number) in numbers.numbers().until_cancelled(host).enumerate() {
        let spelt = (!number.is_nan()).then(|| exact(number));
        all.push_text(spelt.as_deref().or(texts.text(row)).map(str::as_bytes));
    }
    Ok(all.finish(ColumnType::Text))
}
