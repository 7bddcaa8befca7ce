//! SQLite's values as numbers and as text, for our functions.

use rusqlite::Result;
use rusqlite::types::{Value, ValueRef};

/// Digits with a point and an exponent at most, and spaces around them.
pub fn parse_number(text: &[u8]) -> Option<f64> {
    fast_float2::parse(text.trim_ascii()).ok().filter(|number: &f64| number.is_finite())
}

/// As in SQLite, text counts only if all of it is a number.
pub fn number(value: ValueRef) -> Option<f64> {
    match value {
        ValueRef::Integer(whole) => Some(whole as f64),
        ValueRef::Real(number) => Some(number),
        ValueRef::Text(text) => parse_number(text),
        _ => None,
    }
}

pub fn finite(result: Option<f64>) -> Result<Option<f64>> {
    Ok(result.filter(|value| value.is_finite()))
}

/// A decimal has the fewest digits that tell it from its neighbours, where SQLite's own text differs by version.
pub fn text(value: ValueRef) -> Option<String> {
    match value {
        ValueRef::Null => None,
        ValueRef::Integer(whole) => Some(whole.to_string()),
        ValueRef::Real(number) => Some(format!("{number:?}")),
        ValueRef::Text(text) | ValueRef::Blob(text) => Some(String::from_utf8_lossy(text).into_owned()),
    }
}

pub fn owned(value: ValueRef) -> Value {
    match value {
        ValueRef::Integer(whole) => Value::Integer(whole),
        ValueRef::Real(number) => Value::Real(number),
        other => text(other).into(),
    }
}
