//! Dates and times in SQLite, which holds them as ISO text: our own arithmetic, and a guard on SQLite's.

use std::sync::{Arc, Mutex, PoisonError};

use jiff::civil::{Date, DateTime};
use jiff::{SignedDuration, Span};
use rusqlite::types::{Value, ValueRef};
use rusqlite::{Connection, Result, params_from_iter};

use super::errors::stopping;
use super::problems::not_repeatable;
use super::rules::PURE;
use super::values::number;

pub const FUNCTIONS: [&str; 7] = ["date", "datetime", "julianday", "strftime", "time", "timediff", "unixepoch"];
pub const HELPERS: [&str; 5] = ["add_months", "add_seconds", "date_field", "make_date", "try_datetime"];

const DATE_LENGTH: usize = "2024-06-30".len();

pub fn register(connection: &Connection) -> Result<()> {
    connection.create_scalar_function("try_datetime", 1, PURE, |call| {
        Ok(parse(call.get_raw(0)).and_then(|it| written(it, false)))
    })?;
    connection.create_scalar_function("make_date", 3, PURE, |call| {
        let part = |place: usize| call.get_raw(place).as_i64().ok();
        let date = || Date::new(part(0)?.try_into().ok()?, part(1)?.try_into().ok()?, part(2)?.try_into().ok()?).ok();
        Ok(date().and_then(|date| written(date.into(), true)))
    })?;
    type Shift = fn(DateTime, f64) -> Option<DateTime>;
    let shifts: [(&str, Shift); 2] = [
        // The 31st becomes the last day of a shorter month.
        ("add_months", |moment, months| moment.checked_add(Span::new().try_months(months as i64).ok()?).ok()),
        ("add_seconds", |moment, seconds| {
            moment.checked_add(SignedDuration::from_micros(libm::round(seconds * 1e6) as i64)).ok()
        }),
    ];
    for (name, shift) in shifts {
        connection.create_scalar_function(name, 2, PURE, move |call| {
            let is_date = call.get_raw(0).as_str().is_ok_and(|text| text.len() == DATE_LENGTH);
            Ok(parse(call.get_raw(0))
                .zip(number(call.get_raw(1)))
                .and_then(|(moment, by)| written(shift(moment, by)?, is_date)))
        })?;
    }
    connection.create_scalar_function("date_field", 2, PURE, |call| {
        Ok(parse(call.get_raw(1)).map(|moment| {
            let seconds = || {
                moment
                    .with()
                    .subsec_nanosecond(0)
                    .build()
                    .unwrap_or(moment)
                    .duration_since(jiff::civil::date(1970, 1, 1).into())
                    .as_secs()
            };
            match call.get_raw(0).as_str().unwrap_or_default() {
                "seconds" => seconds(),
                "days" => seconds().div_euclid(86_400),
                "dayofyear" => moment.day_of_year().into(),
                "dayofweek" => moment.weekday().to_sunday_one_offset().into(),
                "weekday" => moment.weekday().to_monday_zero_offset().into(),
                _ => moment.iso_week_date().week().into(),
            }
        }))
    })
}

/// An ISO date, perhaps with a time and never with an offset.
fn parse(value: ValueRef) -> Option<DateTime> {
    let text = value.as_str().ok()?;
    let is_alike = |(own, usual): (u8, u8)| {
        own == usual || (usual == b'0' && own.is_ascii_digit()) || (own, usual) == (b'T', b' ')
    };
    let is_shaped =
        matches!(text.len(), 10 | 16 | 19 | 21..=26) && text.bytes().zip(*b"0000-00-00 00:00:00.000000").all(is_alike);
    text.parse().ok().filter(|_| is_shaped)
}

/// As a cell of its type is shown. A year that does not have four digits is a missing value.
fn written(moment: DateTime, is_date: bool) -> Option<String> {
    (moment.year() > 0)
        .then(|| if is_date { moment.date().to_string() } else { format!("{} {}", moment.date(), moment.time()) })
}

/// Whether one of SQLite's date functions gives a value for these arguments.
pub fn has_value(name: &str, arguments: &[Value]) -> bool {
    let sql = format!("SELECT {name}({}) IS NOT NULL", vec!["?"; arguments.len()].join(","));
    Connection::open_in_memory()
        .and_then(|it| it.query_row(&sql, params_from_iter(arguments), |row| row.get(0)))
        .unwrap_or(true)
}

/// Keeps SQLite's date functions from reading the clock or the time zone. `'now'` may come from a cell or be put
/// together, so each is replaced by one that looks at its arguments, and then has a second connection do the work.
pub fn forbid_the_clock(connection: &Connection) -> Result<()> {
    let plain = Arc::new(Mutex::new(Connection::open_in_memory()?));
    for name in FUNCTIONS {
        let (plain, moment) = (plain.clone(), usize::from(name == "strftime"));
        connection.create_scalar_function(name, -1, PURE, move |call| {
            let arguments = || (0..call.len()).map(|place| call.get_raw(place));
            let mut from_moment = arguments().skip(moment);
            let is_now = |value| is_any(value, &["now", "subsec", "subsecond"]);
            let is_local =
                |value| if name == "timediff" { is_now(value) } else { is_any(value, &["localtime", "utc"]) };
            if from_moment.next().is_none_or(is_now) || from_moment.any(is_local) {
                return Err(stopping(&not_repeatable("the clock or the time zone, as 'now' and 'localtime' do")));
            }
            let plain = plain.lock().unwrap_or_else(PoisonError::into_inner);
            let mut statement = plain.prepare_cached(&format!("SELECT {name}({})", vec!["?"; call.len()].join(",")))?;
            statement.query_row(params_from_iter(arguments()), |row| row.get::<_, Value>(0))
        })?;
    }
    Ok(())
}

fn is_any(value: ValueRef, words: &[&str]) -> bool {
    let (ValueRef::Text(text) | ValueRef::Blob(text)) = value else { return false };
    // SQLite stops at a NUL.
    let text = text.split(|byte| *byte == 0).next().unwrap_or_default();
    words.iter().any(|word| text.eq_ignore_ascii_case(word.as_bytes()))
}
