//! From what the kernel view asks about to a position in each term.

use kernelwood_models::kernel::{Input, MISSING_POSITION, Position};
use kernelwood_read::Spelling;
use kernelwood_schema::text::quoted;
use kernelwood_schema::{ColumnType, Problem, Spot, Term, TermKind};
use kernelwood_table::Result;

pub fn query_of(terms: &[Term], spot: &Spot) -> Result<Vec<Position>> {
    check_all(TermKind::Distance, spot.latitude.as_slice())?;
    check_all(TermKind::Hour, spot.hour.as_slice())?;
    let day = day_of(spot)?;
    let position = |term: &Term| {
        let position = match term {
            Term::Distance { .. } => [spot.latitude?, spot.longitude?],
            Term::Date { .. } => [day?, 0.0],
            Term::Hour { .. } => [spot.hour?, 0.0],
            Term::Number { column, .. } => [*spot.numbers.get(column)?, 0.0],
        };
        Some(position).filter(|position| position.iter().all(|part| part.is_finite()))
    };
    Ok(terms.iter().map(|term| position(term).unwrap_or(MISSING_POSITION)).collect())
}

pub fn day_of(spot: &Spot) -> Result<Option<f64>> {
    let day = |date: &String| {
        let unreadable =
            || Problem::new("wrong_type", format!("{} is not a date.", quoted(date)), "Write it as 2013-08-12.");
        Spelling::iso_value(ColumnType::Date, date.as_bytes()).ok_or_else(unreadable)
    };
    spot.date.as_ref().map(day).transpose()
}

/// Latitudes or hours.
pub fn check_all(kind: TermKind, values: &[f64]) -> Result<()> {
    let name = if kind == TermKind::Distance { "latitude" } else { "hour" };
    values
        .iter()
        .try_for_each(|value| Input::check(kind, name, [if value.is_nan() { f64::INFINITY } else { *value }, 0.0]))
}
