//! The `join` step: for each row, the one row of another source that has its key.
//!
//! It is a hash join. The other source's keys are indexed, and must be unique. The result is one column of matching row
//! numbers, through which the added columns are read when something needs them.

use std::collections::HashSet;
use std::sync::Arc;

use hashbrown::HashTable;
use kernelwood_read::Spelling;
use kernelwood_schema::text::{cell_text, count, counted, quoted, some_of};
use kernelwood_schema::{ColumnType, Notice, Pairs, Problem, Source};
use kernelwood_table::watch::Watch;
use kernelwood_table::{Column, Distinct, Host, Result, SECONDS_PER_DAY};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::outcome::Outcome;
use crate::frame::{Field, Frame, free_name};
use crate::supply::Supply;

pub fn join(
    frame: &Frame,
    source: &Source,
    on: &Pairs<String>,
    keep_unmatched: bool,
    supply: &dyn Supply,
) -> Result<Outcome> {
    let other = Frame::of_source(source, supply)?;
    let matches = Arc::new(matches(frame, &other, &source.name, on, supply)?);

    let mut taken: HashSet<String> =
        frame.fields().iter().chain(other.fields()).map(|field| field.name.clone()).collect();
    let mut renamed = Vec::new();
    let added = other.fields().iter().filter(|field| on.iter().all(|key| key.1 != field.name)).map(|field| {
        let mut added: Field = field.at_rows(&matches);
        if frame.has(&field.name) {
            added.name = free_name(&field.name, |name| taken.contains(name));
            taken.insert(added.name.clone());
            renamed.push(added.name.clone());
        }
        added
    });
    let mut outcome = Outcome::adding(frame, added.collect());
    if !renamed.is_empty() {
        let (name, renamed) = (quoted(&source.name), some_of(renamed.iter().map(|name| &**name)));
        let message = format!("Columns of {name} whose names were taken are added as {renamed}.");
        outcome.notices.push(Notice::new("renamed_column", message));
    }
    if let Some(row) = matches.first_missing(supply.host())? {
        let own_keys = frame.columns(&frame.positions(on.iter().map(|key| &key.0))?, supply)?;
        let (rows, name, key) = (counted(matches.missing(), "row"), quoted(&source.name), key_text(&own_keys, row));
        let fate = if keep_unmatched { "Kept, with missing values," } else { "Dropped" };
        let message =
            format!("{fate} for having no match in {name}: {rows}. The first is row {}, with {key}.", count(row + 1));
        outcome.notices.push(Notice::new("unmatched_rows", message));
        if !keep_unmatched {
            outcome.frame = outcome.frame.with_rows(&mut matches.numbers().map(|row| !row.is_nan()), supply.host())?;
        }
    }
    Ok(outcome)
}

/// For each row of `frame`, the row of `other` that has its keys.
pub fn matches(frame: &Frame, other: &Frame, source: &str, on: &Pairs<String>, supply: &dyn Supply) -> Result<Column> {
    let own_keys = frame.columns(&frame.positions(on.iter().map(|key| &key.0))?, supply)?;
    let other_keys = other.columns(&other.positions(on.iter().map(|key| &key.1))?, supply)?;
    let keys = on.iter().zip(own_keys.iter().zip(&other_keys)).map(|((name, other_name), (own, key))| {
        let spellings = [&frame.field(name)?.spelling, &other.field(other_name)?.spelling];
        comparable(own, key, spellings, supply.host())?.ok_or_else(|| unlike_keys(name, own, key, source))
    });
    let (sought, offered): (Vec<_>, Vec<_>) = keys.collect::<Result<Vec<_>>>()?.into_iter().unzip();
    let index = Index::new(&offered, supply.host())?.map_err(|rows| repeated_key(source, &other_keys, rows))?;
    index.matches(&sought, supply.host())
}

/// Two keys as numbers that are equal where the cells are. Text beside another type is read as that type.
pub fn comparable(
    own: &Arc<Column>,
    other: &Arc<Column>,
    spellings: [&Spelling; 2],
    host: &dyn Host,
) -> Result<Option<(Arc<Column>, Arc<Column>)>> {
    let converted = |column: &Arc<Column>, convert: &dyn Fn(&Column) -> Column| {
        Distinct::of(column, host).map(|distinct| Arc::new(distinct.spread(convert(&distinct.values))))
    };
    let read_as = |texts, kind: ColumnType, spelling: &Spelling| {
        let kind = if kind.is_numeric() { ColumnType::Number } else { kind };
        converted(texts, &|texts| spelling.typed_as(kind, &texts.texts()))
    };
    let in_seconds = |dates| {
        converted(dates, &|days| {
            Column::from_values(ColumnType::Datetime, days.numbers().map(|days| days * SECONDS_PER_DAY))
        })
    };
    Ok(Some(match (own.kind(), other.kind(), other.levels()) {
        (ColumnType::Text, _, Some(levels)) => {
            let code =
                |text: Option<&str>| text.and_then(|text| levels.find(text)).map_or(f64::NAN, |code| code as f64);
            let codes = |own: &Column| Column::from_values(ColumnType::Integer, own.texts().into_iter().map(code));
            (converted(own, &codes)?, other.clone())
        }
        (ColumnType::Text, kind, _) => (read_as(own, kind, spellings[0])?, other.clone()),
        (kind, ColumnType::Text, _) => (own.clone(), read_as(other, kind, spellings[1])?),
        (ColumnType::Date, ColumnType::Datetime, _) => (in_seconds(own)?, other.clone()),
        (ColumnType::Datetime, ColumnType::Date, _) => (own.clone(), in_seconds(other)?),
        (a, b, _) if a == b || (a.is_numeric() && b.is_numeric()) => (own.clone(), other.clone()),
        _ => return Ok(None),
    }))
}

/// Finds a row by its keys. A row with a missing value among them is never found.
pub struct Index<'a> {
    keys: &'a [Arc<Column>],
    rows: HashTable<u32>,
}

fn hash(keys: &[Arc<Column>], row: usize) -> Option<u64> {
    let mut values = keys.iter().map(|key| key.number(row));
    values.try_fold(0, |hash, value| (!value.is_nan()).then(|| xxh3_64_with_seed(&value.to_le_bytes(), hash)))
}

impl<'a> Index<'a> {
    /// The inner error is two rows with the same keys.
    pub fn new(keys: &'a [Arc<Column>], host: &dyn Host) -> Result<std::result::Result<Self, [usize; 2]>> {
        let mut index = Self { keys, rows: HashTable::new() };
        for row in (0..keys[0].len()).until_cancelled(host) {
            if let Some(earlier) = index.find(keys, row) {
                return Ok(Err([earlier as usize, row]));
            }
            if let Some(hashed) = hash(keys, row) {
                index.rows.insert_unique(hashed, row as u32, |row| hash(keys, *row as usize).unwrap_or(0));
            }
        }
        host.check_cancelled().map(|()| Ok(index))
    }

    fn find(&self, sought: &[Arc<Column>], row: usize) -> Option<u32> {
        let is_it = |found: &u32| sought.iter().zip(self.keys).all(|(a, b)| a.number(row) == b.number(*found as usize));
        self.rows.find(hash(sought, row)?, is_it).copied()
    }

    /// For each row of `sought`, the row that has its keys.
    pub fn matches(&self, sought: &[Arc<Column>], host: &dyn Host) -> Result<Column> {
        let of_each = |sought: &[Arc<Column>]| {
            let rows = (0..sought[0].len()).map(|row| self.find(sought, row).map_or(f64::NAN, f64::from));
            let rows = Column::from_values(ColumnType::Integer, rows.until_cancelled(host));
            host.check_cancelled().map(|()| rows)
        };
        let [only] = sought else { return of_each(sought) };
        let distinct = Distinct::of(only, host)?;
        Ok(distinct.spread(of_each(std::slice::from_ref(&distinct.values))?))
    }
}

fn key_text(keys: &[Arc<Column>], row: usize) -> String {
    match keys.iter().map(|key| cell_text(&key.cell(row))).collect::<Vec<_>>() {
        cells if cells.iter().any(String::is_empty) => "a missing value in its key".to_owned(),
        cells => format!("the key {}", quoted(&cells.join(", "))),
    }
}

fn repeated_key(source: &str, keys: &[Arc<Column>], [first, second]: [usize; 2]) -> Problem {
    let (name, key) = (quoted(source), key_text(keys, first));
    Problem::new(
        "repeated_key",
        format!(
            "Rows {} and {} of {name} both have {key}, so a row would have two matches.",
            count(first + 1),
            count(second + 1)
        ),
        "Join on columns that together tell its rows apart, or use an SQL step to keep every match.",
    )
}

fn unlike_keys(name: &str, own: &Column, other: &Column, source: &str) -> Problem {
    let (own, other) = (own.kind().name(), other.kind().name());
    let message = format!("The key {} has the type {own}, and that of {} has {other}.", quoted(name), quoted(source));
    Problem::new("wrong_type", message, "Choose columns that hold the same kind of value, or set their types.")
}
