//! The functions of many rows that SQLite lacks.

use rusqlite::functions::{Aggregate, Context};
use rusqlite::types::Value;
use rusqlite::{Connection, Error, Result};

use super::errors::stopping;
use super::problems::bad_sql;
use super::rules::PURE;
use super::values::{finite, number, owned, text};

pub fn register(connection: &Connection) -> Result<()> {
    for (variance, deviation, less) in [("variance", "stddev", 1.0), ("var_pop", "stddev_pop", 0.0)] {
        connection.create_aggregate_function(variance, 1, PURE, Spread(|variance| variance, less))?;
        connection.create_aggregate_function(deviation, 1, PURE, Spread(libm::sqrt, less))?;
    }
    connection.create_aggregate_function("first_of", 1, PURE, First)?;
    connection.create_aggregate_function("single", 3, PURE, First)?;
    connection.create_aggregate_function("median", 1, PURE, Median)
}

/// The first row's value. Given a message and a remedy too, it stops the query with them if a later row has another.
struct First;

impl Aggregate<Option<Value>, Option<Value>> for First {
    fn init(&self, _: &mut Context<'_>) -> Result<Option<Value>> {
        Ok(None)
    }

    fn step(&self, call: &mut Context<'_>, first: &mut Option<Value>) -> Result<()> {
        let value = owned(call.get_raw(0));
        if call.len() > 1 && first.as_ref().is_some_and(|first| *first != value) {
            let [message, remedy] = [1, 2].map(|place| text(call.get_raw(place)).unwrap_or_default());
            return Err(stopping(&bad_sql(message, remedy)));
        }
        first.get_or_insert(value);
        Ok(())
    }

    fn finalize(&self, _: &mut Context<'_>, first: Option<Option<Value>>) -> Result<Option<Value>> {
        Ok(first.flatten())
    }
}

/// A function of the variance, and how many less than the count that divides by.
struct Spread(fn(f64) -> f64, f64);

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
        finite(running.filter(|it| it.0 > self.1).map(|(count, _, squares)| self.0(squares / (count - self.1))))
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
