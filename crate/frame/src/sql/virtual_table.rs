//! A frame as a table that SQLite can only read.

#![expect(unsafe_code, reason = "rusqlite's traits for virtual tables are unsafe to implement; no code here is")]

use std::borrow::Cow;
use std::ffi::{CStr, CString, c_int};
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use kernelwood_read::Spelling;
use kernelwood_schema::ColumnType;
use kernelwood_schema::text::cell_text;
use kernelwood_table::{Column, cell_of};
use rusqlite::types::{Null, ValueRef};
use rusqlite::vtab::{Context, Filters, IndexConstraintOp, IndexInfo, Module, VTab, VTabConnection, VTabCursor};
use rusqlite::{Connection, Error, Result, ffi};

/// The type that SQLite is told a column has. Dates and times are ISO text there.
fn declared_type(kind: ColumnType) -> &'static str {
    match kind {
        ColumnType::Integer | ColumnType::Boolean => "INTEGER",
        ColumnType::Number => "REAL",
        ColumnType::Text | ColumnType::Date | ColumnType::Time | ColumnType::Datetime => "TEXT",
    }
}

/// What SQLite sees of a frame. It has just the columns that the statement reads.
pub struct Shown {
    pub rows: usize,
    pub columns: Vec<ShownColumn>,
}

pub struct ShownColumn {
    name: String,
    kind: ColumnType,
    values: Arc<Column>,
    /// The rows that have a value, by value. Without it a join would compare every pair of rows.
    index: OnceLock<Vec<u32>>,
}

impl ShownColumn {
    pub fn new(name: String, values: Arc<Column>) -> Self {
        Self { name, kind: values.kind(), values, index: OnceLock::new() }
    }

    /// All rows that may equal `sought`, or `None` if that takes SQLite's own rules to tell.
    fn candidates(&self, sought: ValueRef) -> Option<&[u32]> {
        let column = &self.values;
        let is_number = self.kind.is_numeric() || self.kind == ColumnType::Boolean;
        let key = match (sought, column.levels()) {
            (ValueRef::Null, _) => f64::NAN,
            (ValueRef::Integer(whole), _) if is_number => whole as f64,
            (ValueRef::Real(number), _) if is_number => number,
            (ValueRef::Text(text), Some(levels)) => {
                levels.find(&String::from_utf8_lossy(text)).map_or(f64::NAN, |code| code as f64)
            }
            (ValueRef::Text(text), None) if !is_number => Spelling::iso_value(self.kind, text).unwrap_or(f64::NAN),
            _ => return None,
        };
        let value = |row: &u32| column.number(*row as usize);
        let index = self.index.get_or_init(|| {
            let mut rows: Vec<u32> = (0..column.len() as u32).filter(|row| !value(row).is_nan()).collect();
            rows.sort_unstable_by(|a, b| value(a).total_cmp(&value(b)).then(a.cmp(b)));
            rows
        });
        Some(&index[index.partition_point(|row| value(row) < key)..index.partition_point(|row| value(row) <= key)])
    }
}

pub fn register(connection: &Connection, name: &str, shown: Arc<Shown>) -> Result<()> {
    const MODULE: Module<VirtualTable> = Module::eponymous_only_module();
    connection.create_module(name, &MODULE, Some(shown))
}

#[repr(C)]
struct VirtualTable {
    base: ffi::sqlite3_vtab,
    shown: Arc<Shown>,
}

// SAFETY: only SQLite touches the pointers in `base`, on whichever one thread has the connection.
unsafe impl Send for VirtualTable {}

// SAFETY: it is `repr(C)`, and `base` comes first.
unsafe impl VTab for VirtualTable {
    type Aux = Arc<Shown>;
    type Cursor<'a> = Cursor<'a>;

    fn connect(
        _: &mut VTabConnection,
        shown: Option<&Arc<Shown>>,
        _: &str,
        _: &str,
        _: &str,
        _: &[&str],
    ) -> Result<(Cow<'static, CStr>, Self)> {
        let shown = shown.cloned().ok_or(Error::InvalidQuery)?;
        let declare = |it: &ShownColumn| format!("\"{}\" {}", it.name.replace('"', "\"\""), declared_type(it.kind));
        let columns: Vec<String> = shown.columns.iter().map(declare).collect();
        let columns = if columns.is_empty() { "\" \" HIDDEN".to_owned() } else { columns.join(",") };
        Ok((
            CString::new(format!("CREATE TABLE x({columns})"))?.into(),
            Self { base: ffi::sqlite3_vtab::default(), shown },
        ))
    }

    /// The plan's number is 0 for a scan, or else the place from 1 of the column to look a value up in.
    fn best_index(&self, info: &mut IndexInfo) -> Result<bool> {
        // One scan for a constant is quicker than sorting the column.
        let is_join =
            |place: usize| matches!(info.rhs_value(place), Ok(None)) && !info.is_in_constraint(place).unwrap_or(true);
        let usable = info.constraints().enumerate().find(|(place, constraint)| {
            let is_equality = constraint.operator() == IndexConstraintOp::SQLITE_INDEX_CONSTRAINT_EQ;
            let is_exact = info.collation(*place).is_ok_and(|collation| collation == "BINARY");
            constraint.is_usable() && constraint.column() >= 0 && is_equality && is_exact && is_join(*place)
        });
        let (usable, rows) = (usable.map(|(place, constraint)| (place, constraint.column())), self.shown.rows);
        if let Some((place, column)) = usable {
            info.constraint_usage(place).set_argv_index(1);
            info.set_idx_num(column + 1);
        }
        // A look-up costs more in a longer table, so that the shorter of two is the one that is sorted.
        let cost = if usable.is_some() { 1.0 + rows as f64 / 1e3 } else { 1.0 + rows as f64 };
        info.set_estimated_cost(if usable.is_some() { cost.sqrt() } else { cost });
        info.set_estimated_rows(if usable.is_some() { 1 + rows as i64 / 1000 } else { rows as i64 });
        Ok(true)
    }

    fn open(&self) -> Result<Cursor<'_>> {
        Ok(Cursor { base: ffi::sqlite3_vtab_cursor::default(), shown: &self.shown, candidates: None, places: 0..0 })
    }
}

#[repr(C)]
struct Cursor<'a> {
    base: ffi::sqlite3_vtab_cursor,
    shown: &'a Shown,
    candidates: Option<&'a [u32]>,
    /// What is left of the candidates, or else of all rows.
    places: Range<usize>,
}

impl Cursor<'_> {
    fn row(&self) -> usize {
        self.candidates.map_or(self.places.start, |rows| rows[self.places.start] as usize)
    }
}

// SAFETY: it is `repr(C)`, and `base` comes first.
unsafe impl VTabCursor for Cursor<'_> {
    fn filter(&mut self, plan: c_int, _: Option<&CStr>, arguments: &Filters<'_>) -> Result<()> {
        self.candidates = match arguments.iter().next() {
            Some(sought) if plan > 0 => self.shown.columns[plan as usize - 1].candidates(sought),
            _ => None,
        };
        self.places = 0..self.candidates.map_or(self.shown.rows, <[u32]>::len);
        Ok(())
    }

    fn next(&mut self) -> Result<()> {
        self.places.start += 1;
        Ok(())
    }

    fn eof(&self) -> bool {
        self.places.is_empty()
    }

    fn column(&self, context: &mut Context, place: c_int) -> Result<()> {
        let Some(shown) = self.shown.columns.get(place as usize) else { return context.set_result(Null) };
        let column = &shown.values;
        let value = column.number(self.row());
        match (column.kind(), column.levels()) {
            _ if value.is_nan() => context.set_result(Null),
            (_, Some(levels)) => context.set_result(levels.get(value as usize)),
            (ColumnType::Integer | ColumnType::Boolean, _) if value.abs() < 9e18 => context.set_result(value as i64),
            (ColumnType::Integer | ColumnType::Number, _) => context.set_result(value),
            (kind, _) => context.set_result(cell_text(&cell_of(kind, value))),
        }
    }

    fn rowid(&self) -> Result<i64> {
        Ok(self.row() as i64 + 1)
    }
}
