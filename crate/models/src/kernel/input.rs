//! From a term's columns to positions in the term's units.

use std::sync::Arc;

use kernelwood_frame::Frame;
use kernelwood_learn::dataset::{BLOCK_ROWS, Feature, numbers};
use kernelwood_schema::text::{exact, quoted};
use kernelwood_schema::{ColumnType, Problem, Term, TermKind};
use kernelwood_table::watch::Watch;
use kernelwood_table::{Column, Host, Result, SECONDS_PER_DAY};

/// A latitude and a longitude, or else a day, an hour or a number, and 0.
pub type Position = [f64; 2];
pub const MISSING_POSITION: Position = [f64::NAN, 0.0];

pub struct Input {
    pub kind: TermKind,
    pub name: String,
    columns: Vec<Arc<Column>>,
    /// What stands for a missing value.
    pub filler: Position,
}

impl Input {
    pub fn new(term: &Term, column_of: impl Fn(&str) -> Result<Arc<Column>>) -> Result<Self> {
        let names = term.columns();
        let columns = names.iter().map(|name| column_of(name)).collect::<Result<_>>()?;
        Ok(Self { kind: term.kind(), name: names[0].clone(), columns, filler: MISSING_POSITION })
    }

    pub fn may_have_missing(&self) -> bool {
        self.filler[0].is_nan() && self.columns.iter().any(|column| column.missing() > 0)
    }

    pub fn at(&self, row: u32) -> Position {
        let number = |column: &Arc<Column>| column.number(row as usize);
        self.position(number(&self.columns[0]), self.columns.get(1).map_or(0.0, number))
    }

    pub fn positions<'a>(&'a self, rows: &'a [u32]) -> impl Iterator<Item = Position> + 'a {
        let mut seconds = self.columns.get(1).map(|column| numbers(column, rows));
        numbers(&self.columns[0], rows)
            .map(move |first| self.position(first, seconds.as_mut().and_then(Iterator::next).unwrap_or(0.0)))
    }

    /// The same for a block of rows, and quicker.
    pub fn visit(&self, rows: &[u32], mut visit: impl FnMut(Position)) {
        let mut values = [[0.0; BLOCK_ROWS]; 2];
        for rows in rows.chunks(BLOCK_ROWS) {
            self.columns.iter().zip(&mut values).for_each(|(column, out)| column.gather(rows, &mut out[..rows.len()]));
            (0..rows.len()).for_each(|place| visit(self.position(values[0][place], values[1][place])));
        }
    }

    pub fn rows_where(&self, rows: &[u32], host: &dyn Host, holds: impl Fn(Position) -> bool) -> Result<Vec<u32>> {
        let mut kept = Vec::with_capacity(rows.len());
        rows.iter()
            .zip(self.positions(rows))
            .visit(host, |(row, position)| kept.extend(holds(position).then_some(row)))?;
        Ok(kept)
    }

    /// Equal for two inputs only if their positions are.
    pub fn identity(&self) -> [u64; 4] {
        [self.kind as u64, self.columns[0].id(), self.columns[self.columns.len() - 1].id(), self.filler[0].to_bits()]
    }

    #[inline(always)]
    fn position(&self, first: f64, second: f64) -> Position {
        match (self.kind, self.columns[0].kind()) {
            _ if first.is_nan() || second.is_nan() => self.filler,
            (TermKind::Date, ColumnType::Datetime) => [first.div_euclid(SECONDS_PER_DAY), 0.0],
            // Adding 0 turns the −0 of a midnight before 1970 into 0.
            (TermKind::Hour, ColumnType::Datetime) => [first.rem_euclid(SECONDS_PER_DAY) / 3600.0 + 0.0, 0.0],
            (TermKind::Hour, ColumnType::Time) => [first / 3600.0, 0.0],
            _ => [first, second],
        }
    }

    /// Refuses what is no place on Earth or no hour of a day. A missing value passes.
    pub fn check(kind: TermKind, name: &str, [value, longitude]: Position) -> Result<()> {
        if longitude.abs() > 360.0 {
            let message = format!(
                "The longitude beside {} has the value {}, which is beyond ±360.",
                quoted(name),
                exact(longitude)
            );
            return Err(Problem::new(
                "out_of_range",
                message,
                "Give it in degrees. If a code stands for no value, make it missing.",
            ));
        }
        let (what, remedy) = match kind {
            TermKind::Distance if value.abs() > 90.0 => (
                "a latitude is from -90 to 90",
                "Check that latitude and longitude are in degrees and not swapped. If a code stands for no value, make it missing.",
            ),
            TermKind::Hour if !value.is_nan() && !(0.0..=24.0).contains(&value) => {
                ("an hour is from 0 to 24", "Use a column of times, or a number term with a period.")
            }
            _ => return Ok(()),
        };
        Err(Problem::new(
            "out_of_range",
            format!("{} has the value {}, but {what}.", quoted(name), exact(value)),
            remedy,
        ))
    }
}

/// Checks that the table has the terms' columns, with types that suit them.
pub fn check_terms(terms: &[Term], past_only: bool, table: &Frame) -> Result<()> {
    for (term, name) in terms.iter().flat_map(|term| term.columns().into_iter().map(move |name| (term, name))) {
        let kind = table.fields()[table.position(name)?].kind;
        if !term.kind().suits(kind) {
            let needed = match term.kind() {
                TermKind::Distance => "numbers of degrees",
                TermKind::Date => "dates or datetimes",
                TermKind::Hour => "times, datetimes or numbers of hours",
                TermKind::Number => "numbers",
            };
            let (term, name, kind) = (term.kind().name(), quoted(name), kind.name());
            let message = format!("The {term} term needs {needed}, and {name} has the type {kind}.");
            return Err(Problem::new("wrong_type", message, "Choose another column, or set this one's type."));
        }
    }
    if past_only && !terms.iter().any(|term| matches!(term.kind(), TermKind::Date | TermKind::Hour)) {
        let message = "With no date or hour term, nothing says which rows are earlier.";
        return Err(Problem::new("no_clock", message, "Add such a term, or turn off past_only (Earlier rows only)."));
    }
    let is_dated = |term: &&Term| table.field(term.columns()[0]).is_ok_and(|field| field.kind == ColumnType::Datetime);
    let undated = terms.iter().filter(|term| term.kind() == TermKind::Hour).find(is_dated);
    if let Some(hour) = undated.filter(|_| past_only && terms.iter().all(|term| term.kind() != TermKind::Date)) {
        let message = format!(
            "With no date term, the hours of later days in {} would count as earlier.",
            quoted(hour.columns()[0])
        );
        let remedy =
            "Add a date term, a very wide one if the day should not matter, or turn off past_only (Earlier rows only).";
        return Err(Problem::new("no_clock", message, remedy));
    }
    Ok(())
}

/// Each term's input, from the features that it names.
pub fn inputs(terms: &[Term], features: &[Feature]) -> Result<Vec<Input>> {
    let column_of = |name: &str| -> Result<Arc<Column>> {
        let absent = || Problem::new("unknown_column", format!("There is no column {}.", quoted(name)), "Add it.");
        Ok(features.iter().find(|feature| feature.name == name).ok_or_else(absent)?.column.clone())
    };
    terms.iter().map(|term| Input::new(term, column_of)).collect()
}
