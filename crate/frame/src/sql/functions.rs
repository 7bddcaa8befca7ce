//! The functions that SQLite may call. Mathematics comes from `libm`, so that every machine gives the same digits.

use std::cmp::Ordering;
use std::f64::consts::PI;

use kernelwood_schema::text::quoted;
use rusqlite::types::{Value, ValueRef};
use rusqlite::{Connection, Result};

use super::dates;
use super::errors::stopping;
use super::problems::bad_sql;
use super::rules::{Mode, PURE};
use super::totals;
use super::values::{finite, number, owned, text};

/// SQLite's own that both of its builds have, and that only compute.
const BUILT_IN: &str = "abs avg char coalesce concat concat_ws count cume_dist dense_rank first_value format glob \
    group_concat hex if ifnull iif instr lag last_value lead length like likelihood likely lower ltrim max min \
    nth_value ntile nullif octet_length percent_rank printf quote rank replace round row_number rtrim sign \
    string_agg substr substring sum total trim typeof unicode unlikely upper \
    -> ->> json json_array json_array_length json_extract json_object json_type json_valid";
const UNREPEATABLE: [&str; 4] = ["random", "current_date", "current_time", "current_timestamp"];

type OfOne = (&'static str, fn(f64) -> f64);
type OfTwo = (&'static str, fn(f64, f64) -> f64);

const OF_ONE: [OfOne; 21] = [
    ("acos", libm::acos),
    ("acosh", libm::acosh),
    ("asin", libm::asin),
    ("asinh", libm::asinh),
    ("atan", libm::atan),
    ("atanh", libm::atanh),
    ("cos", libm::cos),
    ("cosh", libm::cosh),
    ("degrees", |radians| radians * (180.0 / PI)),
    ("exp", libm::exp),
    ("ln", libm::log),
    // Only version 1 model files call this with one argument.
    ("log", libm::log10),
    ("log1p", libm::log1p),
    ("log10", libm::log10),
    ("log2", libm::log2),
    ("radians", |degrees| degrees * (PI / 180.0)),
    ("sin", libm::sin),
    ("sinh", libm::sinh),
    ("sqrt", libm::sqrt),
    ("tan", libm::tan),
    ("tanh", libm::tanh),
];

const OF_TWO: [OfTwo; 5] = [
    ("atan2", libm::atan2),
    ("log", |base, value| if base > 0.0 { libm::log(value) / libm::log(base) } else { f64::NAN }),
    ("mod", libm::fmod),
    ("pow", libm::pow),
    ("power", libm::pow),
];

/// These leave a whole number whole.
const ROUNDINGS: [OfOne; 4] =
    [("ceil", libm::ceil), ("ceiling", libm::ceil), ("floor", libm::floor), ("trunc", libm::trunc)];

const HELPERS: &str = "as_text checked first_of greatest least lower_case median pi remainder round_to single stddev \
    stddev_pop try_number upper_case var_pop variance";

pub fn is_allowed(name: &str, mode: Mode) -> bool {
    let own = OF_ONE.iter().chain(&ROUNDINGS).map(|it| it.0).chain(OF_TWO.iter().map(|it| it.0));
    let names = BUILT_IN.split(' ').chain(HELPERS.split(' ')).chain(own).chain(dates::FUNCTIONS).chain(dates::HELPERS);
    names.chain(UNREPEATABLE.into_iter().filter(|_| mode == Mode::Free)).any(|known| known.eq_ignore_ascii_case(name))
}

pub fn register(connection: &Connection) -> Result<()> {
    connection.create_scalar_function("pi", 0, PURE, |_| Ok(PI))?;
    for (name, function) in OF_ONE {
        connection.create_scalar_function(name, 1, PURE, move |call| finite(number(call.get_raw(0)).map(function)))?;
    }
    for (name, function) in OF_TWO {
        connection.create_scalar_function(name, 2, PURE, move |call| {
            finite(number(call.get_raw(0)).zip(number(call.get_raw(1))).map(|(a, b)| function(a, b)))
        })?;
    }
    for (name, function) in ROUNDINGS {
        connection.create_scalar_function(name, 1, PURE, move |call| {
            Ok(match call.get_raw(0) {
                ValueRef::Integer(whole) => Value::Integer(whole),
                other => number(other).map(function).into(),
            })
        })?;
    }
    connection.create_scalar_function("remainder", 2, PURE, |call| {
        Ok(match (call.get_raw(0), call.get_raw(1)) {
            (ValueRef::Integer(a), ValueRef::Integer(b)) => Value::from((b != 0).then(|| a.wrapping_rem(b))),
            (a, b) => finite(number(a).zip(number(b)).map(|(a, b)| libm::fmod(a, b)))?.into(),
        })
    })?;
    connection.create_scalar_function("round_to", 2, PURE, |call| {
        finite(number(call.get_raw(0)).zip(number(call.get_raw(1))).map(|(value, digits)| rounded(value, digits)))
    })?;
    for (name, wanted) in [("least", Ordering::Less), ("greatest", Ordering::Greater)] {
        connection.create_scalar_function(name, -1, PURE, move |call| {
            let values = (0..call.len()).map(|place| call.get_raw(place)).filter(|value| *value != ValueRef::Null);
            let order = |a: ValueRef, b: ValueRef| match (a, b) {
                (ValueRef::Text(a), ValueRef::Text(b)) => Some(a.cmp(b)),
                _ => number(a).partial_cmp(&number(b)),
            };
            Ok(values
                .reduce(|best, next| if order(next, best) == Some(wanted) { next } else { best })
                .map_or(Value::Null, owned))
        })?;
    }
    register_conversions(connection)?;
    totals::register(connection)
}

fn register_conversions(connection: &Connection) -> Result<()> {
    connection.create_scalar_function("try_number", 1, PURE, |call| {
        let whole = call.get_raw(0).as_str().ok().and_then(|text| text.trim_ascii().parse().ok());
        Ok(whole.or(call.get_raw(0).as_i64().ok()).map_or(number(call.get_raw(0)).into(), Value::Integer))
    })?;
    connection.create_scalar_function("as_text", 1, PURE, |call| Ok(text(call.get_raw(0))))?;
    connection
        .create_scalar_function("lower_case", 1, PURE, |call| Ok(text(call.get_raw(0)).map(|it| it.to_lowercase())))?;
    connection
        .create_scalar_function("upper_case", 1, PURE, |call| Ok(text(call.get_raw(0)).map(|it| it.to_uppercase())))?;
    connection.create_scalar_function("checked", 3, PURE, |call| match (call.get_raw(0), call.get_raw(1)) {
        (ValueRef::Null, original) if !matches!(original, ValueRef::Null | ValueRef::Text(b"")) => {
            let [cell, need] = [original, call.get_raw(2)].map(|it| text(it).unwrap_or_default());
            let remedy = "Replace such cells in a step before, or make them missing, as TRY_CAST does.";
            Err(stopping(&bad_sql(format!("{need}, but it holds {}.", quoted(&cell)), remedy)))
        }
        (converted, _) => Ok(owned(converted)),
    })
}

/// To that many decimals, or to tens and hundreds if they are negative. As in Spark, the number's shortest digits decide, so
/// 2.675 gives 2.68 although its binary value is a little less. A half goes away from 0.
fn rounded(value: f64, digits: f64) -> f64 {
    let digits = digits.clamp(-400.0, 400.0) as i32;
    let shifted = |value: f64, by: i32| format!("{value}e{by}").parse().ok().filter(|it: &f64| it.is_finite());
    let scaled = shifted(value, digits).filter(|it| it.abs() < 1e15);
    scaled.and_then(|it| shifted(libm::round(it), -digits)).unwrap_or(value)
}
