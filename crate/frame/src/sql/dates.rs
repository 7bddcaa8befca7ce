//! Keeps SQLite's date functions from reading the clock or the time zone.
//!
//! `'now'` may come from a cell or be put together, so only the values can tell. Each function is replaced by one
//! that looks at its arguments, and then has a second connection do the work.

use std::sync::{Arc, Mutex, PoisonError};

use rusqlite::types::{Value, ValueRef};
use rusqlite::{Connection, Error, Result, params_from_iter};

use super::rules::PURE;

pub const FUNCTIONS: [&str; 7] = ["date", "datetime", "julianday", "strftime", "time", "timediff", "unixepoch"];
pub const CLOCK_ERROR: &str = "the clock is not available";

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
                return Err(Error::UserFunctionError(CLOCK_ERROR.into()));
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
