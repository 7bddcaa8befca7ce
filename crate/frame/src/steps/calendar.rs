//! The `date_parts` step.

use jiff::civil::{Date, date};
use kernelwood_schema::text::quoted;
use kernelwood_schema::{ColumnType, DatePart, Problem};
use kernelwood_table::{Distinct, Result, SECONDS_PER_DAY};

use super::outcome::Outcome;
use crate::frame::{Field, Frame};
use crate::supply::Supply;

pub fn date_parts(frame: &Frame, name: &str, parts: &[DatePart], supply: &dyn Supply) -> Result<Outcome> {
    let kind = frame.fields()[frame.position(name)?].kind;
    if let Some(part) = parts.iter().find(|part| !part.is_in(kind)) {
        let remedy = match DatePart::ALL.iter().any(|part| part.is_in(kind)) {
            true => "Leave that part out.",
            false => "Choose a column of dates or times, or set this one's type when it is read.",
        };
        let message = format!("{} has the type {}, which has no {}.", quoted(name), kind.name(), part.name());
        return Err(Problem::new("wrong_type", message, remedy));
    }
    let distinct = Distinct::of(&frame.column(name, supply)?, supply.host())?;
    let field = |(_, &part): (usize, &DatePart)| {
        let of_value = |value| part_of(part, kind, value).unwrap_or(f64::NAN);
        let values = distinct.values.mapped(ColumnType::Integer, supply.host(), of_value)?;
        Ok(Field::of(format!("{name}_{}", part.name()), distinct.spread(values)))
    };
    let fields = parts.iter().enumerate().filter(|(place, part)| !parts[..*place].contains(part)).map(field);
    Ok(Outcome::adding(frame, fields.collect::<Result<_>>()?))
}

/// `None` for a missing value, or a date that the calendar lacks.
pub fn part_of(part: DatePart, kind: ColumnType, value: f64) -> Option<f64> {
    let (days, seconds) = match kind {
        _ if value.is_nan() => return None,
        ColumnType::Date => (value, 0.0),
        ColumnType::Time => (0.0, value),
        _ => (value.div_euclid(SECONDS_PER_DAY), value.rem_euclid(SECONDS_PER_DAY)),
    };
    let day: Date = date(1970, 1, 1).checked_add(jiff::Span::new().try_days(days as i64).ok()?).ok()?;
    Some(match part {
        DatePart::Year => day.year().into(),
        DatePart::Month => day.month().into(),
        DatePart::Day => day.day().into(),
        DatePart::Weekday => day.weekday().to_monday_one_offset().into(),
        DatePart::DayOfYear => day.day_of_year().into(),
        DatePart::Hour => (seconds / 3600.0).floor(),
    })
}
