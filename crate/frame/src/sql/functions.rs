//! The functions that SQL may call. Mathematics comes from `libm`, so that every machine gives the same digits.

use std::f64::consts::PI;

use kernelwood_schema::Problem;
use kernelwood_schema::text::quoted;
use rusqlite::functions::{Aggregate, Context};
use rusqlite::types::{Value, ValueRef};
use rusqlite::{Connection, Error, Result};

use super::rules::{Mode, PURE};
use super::{dates, problems};

/// SQLite's own that both of its builds have, and that only compute.
const BUILT_IN: &str = "abs avg char coalesce concat concat_ws count cume_dist dense_rank first_value format glob \
    group_concat hex if ifnull iif instr lag last_value lead length like likelihood likely lower ltrim max min \
    nth_value ntile nullif octet_length percent_rank printf quote rank replace round row_number rtrim sign \
    string_agg substr substring sum total trim typeof unicode unlikely upper \
    -> ->> json json_array json_array_length json_extract json_object json_type json_valid";
const UNREPEATABLE: [&str; 4] = ["random", "current_date", "current_time", "current_timestamp"];

type OfOne = (&'static str, fn(f64) -> f64);
type OfTwo = (&'static str, fn(f64, f64) -> f64);

const OF_ONE: [OfOne; 20] = [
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
    ("log", libm::log10),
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

const STATISTICS: [&str; 3] = ["median", "stddev", "variance"];

fn names() -> impl Iterator<Item = &'static str> {
    let own = OF_ONE.iter().chain(&ROUNDINGS).map(|it| it.0).chain(OF_TWO.iter().map(|it| it.0));
    BUILT_IN.split(' ').chain(own).chain(STATISTICS).chain(dates::FUNCTIONS).chain(["pi"])
}

pub fn check_allowed(name: &str, mode: Mode) -> kernelwood_table::Result<()> {
    let name = name.to_ascii_lowercase();
    match UNREPEATABLE.contains(&&*name) {
        true if mode == Mode::Free => Ok(()),
        true => Err(problems::not_repeatable(&format!("{name}()"))),
        false if names().any(|known| known == name) => Ok(()),
        false => Err(unknown(&name)),
    }
}

pub fn unknown(name: &str) -> Problem {
    let message = format!("SQL here has no function {}.", quoted(name));
    let mut problem = Problem::unknown_name("unknown_function", message, name, names());
    if ["year", "month", "day", "hour", "dayofyear", "dayofweek"].contains(&&*name.to_ascii_lowercase()) {
        problem.remedy = "Use a step that takes parts of a date, or strftime, as in strftime('%Y', day).".to_owned();
    }
    problem
}

/// As in SQLite, text counts only if all of it is a number.
fn number(value: ValueRef) -> Option<f64> {
    match value {
        ValueRef::Integer(whole) => Some(whole as f64),
        ValueRef::Real(number) => Some(number),
        ValueRef::Text(text) => fast_float2::parse(text.trim_ascii()).ok().filter(|number: &f64| number.is_finite()),
        _ => None,
    }
}

fn finite(result: Option<f64>) -> Result<Option<f64>> {
    Ok(result.filter(|value| value.is_finite()))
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
    connection.create_aggregate_function("variance", 1, PURE, Spread(|variance| variance))?;
    connection.create_aggregate_function("stddev", 1, PURE, Spread(libm::sqrt))?;
    connection.create_aggregate_function("median", 1, PURE, Median)
}

/// A function of the variance, which divides by n − 1.
struct Spread(fn(f64) -> f64);

/// The count, the mean and the sum of squared distances from it, by Welford's method.
type Running = (f64, f64, f64);

impl Aggregate<Running, Option<f64>> for Spread {
    fn init(&self, _: &mut Context<'_>) -> Result<Running> {
        Ok(Running::default())
    }

    fn step(&self, call: &mut Context<'_>, (count, mean, squares): &mut Running) -> Result<()> {
        if let Some(value) = number(call.get_raw(0)) {
            let distance = value - *mean;
            *count += 1.0;
            *mean += distance / *count;
            *squares += distance * (value - *mean);
        }
        Ok(())
    }

    fn finalize(&self, _: &mut Context<'_>, running: Option<Running>) -> Result<Option<f64>> {
        finite(running.filter(|it| it.0 > 1.0).map(|(count, _, squares)| self.0(squares / (count - 1.0))))
    }
}

struct Median;

impl Aggregate<Vec<f64>, Option<f64>> for Median {
    fn init(&self, _: &mut Context<'_>) -> Result<Vec<f64>> {
        Ok(Vec::new())
    }

    fn step(&self, call: &mut Context<'_>, values: &mut Vec<f64>) -> Result<()> {
        // These are outside SQLite's heap, so they need a limit of their own.
        if values.len() >= 1 << 26 {
            return Err(Error::UserFunctionError("median takes at most 67,108,864 values".into()));
        }
        values.extend(number(call.get_raw(0)));
        Ok(())
    }

    fn finalize(&self, _: &mut Context<'_>, values: Option<Vec<f64>>) -> Result<Option<f64>> {
        let mut values = values.unwrap_or_default();
        let ends = values.len().checked_sub(1).map(|last| [last / 2, last.div_ceil(2)]);
        let middle = ends.map(|ends| ends.map(|place| *values.select_nth_unstable_by(place, f64::total_cmp).1));
        finite(middle.map(|[lower, upper]| lower.midpoint(upper)))
    }
}
