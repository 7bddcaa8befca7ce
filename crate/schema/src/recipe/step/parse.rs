//! From JSON to a sound [`Step`].

use serde_json::Value;

use super::{DatePart, MOST_PARTS, MOST_STEPS, Pairs, SqlVersion, Step};
use crate::json::Place;
use crate::text::count;
use crate::{Lag, MOST_PERIODS, Problem, json_number};

type Parser = fn(&Place) -> Result<Step, Problem>;

/// Each step's name, its other keys, and how to read them.
const OPS: [(&str, (&[&str], Parser)); 15] = [
    ("join", (&["source", "on", "keep_unmatched"], join)),
    ("unpack", (&["column", "by", "into"], unpack)),
    ("missing", (&["codes"], missing)),
    ("drop_missing", (&["columns"], |at| Ok(Step::DropMissing { columns: at.optional("columns", names)? }))),
    ("drop_repeats", (&["columns"], |at| Ok(Step::DropRepeats { columns: at.optional("columns", names)? }))),
    ("replace", (&["columns", "values"], replace)),
    (
        "fill",
        (&["columns", "value"], |at| Ok(Step::Fill { columns: columns(at)?, value: at.required("value", "0", cell)? })),
    ),
    ("derive", (&["name", "sql", "sql_version"], derive)),
    ("filter", (&["sql", "sql_version"], filter)),
    ("date_parts", (&["column", "parts"], date_parts)),
    ("lag", (&["column", "time", "by", "horizon", "lags", "means", "season"], lag)),
    ("select", (&["columns"], |at| Ok(Step::Select { columns: columns(at)? }))),
    ("rename", (&["names"], rename)),
    ("sample", (&["rows"], sample)),
    ("sql", (&["sql", "sql_version"], query)),
];

impl Step {
    pub(crate) fn parse_list(place: &Place) -> Result<Vec<Self>, Problem> {
        if let Some(steps) = place.value.as_array().map(Vec::len).filter(|steps| *steps > MOST_STEPS) {
            return Err(Problem::new(
                "too_many_steps",
                format!("The recipe has {} steps, and the limit is {}.", count(steps), count(MOST_STEPS)),
                "Let one step do the work of several: most take a list of columns.",
            ));
        }
        place.list(Self::parse)
    }

    fn parse(place: &Place) -> Result<Self, Problem> {
        let (keys, parser) = place.required("op", "\"filter\"", |op| op.choice(&OPS))?;
        place.only_keys(&[&["op"], keys].concat())?;
        parser(place)
    }
}

impl TryFrom<Value> for Step {
    type Error = Problem;

    fn try_from(value: Value) -> Result<Self, Problem> {
        Self::parse(&Place::root(&value))
    }
}

fn join(place: &Place) -> Result<Step, Problem> {
    let on = |on: &Place| match on.value {
        Value::Object(_) => pairs(on, |name| name.text()),
        _ => Ok(names(on)?.into_iter().map(|name| (name.clone(), name)).collect()),
    };
    Ok(Step::Join {
        source: place.required("source", "\"stations\"", Place::text)?,
        on: place.required("on", "\"station\"", on)?,
        keep_unmatched: place.optional("keep_unmatched", Place::flag)?.unwrap_or(false),
    })
}

fn unpack(place: &Place) -> Result<Step, Problem> {
    let by = |by: &Place| {
        Some(by.text()?).filter(|by| !by.is_empty()).ok_or_else(|| by.expected("the mark between the parts"))
    };
    let into = |into: &Place| match pairs(into, |index| Ok(index.whole(0..=MOST_PARTS as i64 - 1)? as usize))? {
        parts if parts.iter().any(|(name, _)| name.trim().is_empty()) => Err(into.expected("one with no empty name")),
        parts => Ok(parts),
    };
    Ok(Step::Unpack {
        column: place.required("column", "\"wind\"", Place::text)?,
        by: place.required("by", "\",\"", by)?,
        into: place.required("into", "{\"angle\": 0, \"speed\": 3}", into)?,
    })
}

fn missing(place: &Place) -> Result<Step, Problem> {
    let codes = |codes: &Place| pairs(codes, |values| one_or_more(values, cell));
    Ok(Step::Missing { codes: place.required("codes", "{\"pressure\": [9999]}", codes)? })
}

fn replace(place: &Place) -> Result<Step, Problem> {
    let new = |new: &Place| if new.value.is_null() { Ok(Value::Null) } else { cell(new) };
    Ok(Step::Replace { columns: columns(place)?, values: place.required("values", "{\"X\": 1}", |at| pairs(at, new))? })
}

fn derive(place: &Place) -> Result<Step, Problem> {
    Ok(Step::Derive {
        name: place.required("name", "\"area\"", filled_text)?,
        sql: place.required("sql", "\"width * height\"", filled_text)?,
        sql_version: sql_version(place)?,
    })
}

fn filter(place: &Place) -> Result<Step, Problem> {
    Ok(Step::Filter { sql: place.required("sql", "\"age >= 18\"", filled_text)?, sql_version: sql_version(place)? })
}

fn query(place: &Place) -> Result<Step, Problem> {
    Ok(Step::Sql {
        sql: place.required("sql", "\"SELECT * FROM data\"", filled_text)?,
        sql_version: sql_version(place)?,
    })
}

fn sql_version(place: &Place) -> Result<SqlVersion, Problem> {
    place.optional("sql_version", |version| Ok(version.whole(1..=1)? as u32))
}

fn date_parts(place: &Place) -> Result<Step, Problem> {
    let known = DatePart::ALL.map(|part| (part.name(), part));
    let parts = |parts: &Place| one_or_more(parts, |part| part.choice(&known));
    Ok(Step::DateParts {
        column: place.required("column", "\"date\"", Place::text)?,
        parts: place.required("parts", "[\"year\", \"month\"]", parts)?,
    })
}

fn lag(place: &Place) -> Result<Step, Problem> {
    /// An empty list says that there are none.
    fn none_or_more<T>(place: &Place, read: impl Fn(&Place) -> Result<T, Problem>) -> Result<Vec<T>, Problem> {
        if place.value.as_array().is_some_and(Vec::is_empty) { Ok(Vec::new()) } else { one_or_more(place, read) }
    }
    let periods = |periods: &Place| Ok(periods.whole(1..=MOST_PERIODS as i64)? as usize);
    Ok(Step::Lag(Lag {
        column: place.required("column", "\"sales\"", Place::text)?,
        time: place.required("time", "\"date\"", Place::text)?,
        by: place.optional("by", |by| none_or_more(by, |name| name.text()))?,
        horizon: place.optional("horizon", periods)?.unwrap_or(1),
        lags: place.optional("lags", |lags| none_or_more(lags, periods))?,
        means: place.optional("means", |means| none_or_more(means, periods))?,
        season: place.optional("season", periods)?,
    }))
}

fn rename(place: &Place) -> Result<Step, Problem> {
    Ok(Step::Rename { names: place.required("names", "{\"old\": \"new\"}", |names| pairs(names, filled_text))? })
}

fn sample(place: &Place) -> Result<Step, Problem> {
    Ok(Step::Sample { rows: place.required("rows", "10000", |rows| rows.whole(1..=u32::MAX.into()))? as usize })
}

fn columns(place: &Place) -> Result<Vec<String>, Problem> {
    place.required("columns", "[\"age\", \"income\"]", names)
}

fn names(place: &Place) -> Result<Vec<String>, Problem> {
    one_or_more(place, |name| name.text())
}

/// A list, or its one entry alone.
fn one_or_more<T>(place: &Place, read: impl Fn(&Place) -> Result<T, Problem>) -> Result<Vec<T>, Problem> {
    if place.value.is_array() { place.filled_list(read) } else { Ok(vec![read(place)?]) }
}

fn pairs<T>(place: &Place, read: impl Fn(&Place) -> Result<T, Problem>) -> Result<Pairs<T>, Problem> {
    let entries = place.entries()?;
    if entries.is_empty() {
        return Err(place.expected("one with at least one entry"));
    }
    entries.into_iter().map(|(key, value)| Ok((key.to_owned(), read(&value)?))).collect()
}

fn filled_text(place: &Place) -> Result<String, Problem> {
    Some(place.text()?).filter(|text| !text.trim().is_empty()).ok_or_else(|| place.expected("text that is not empty"))
}

fn cell(place: &Place) -> Result<Value, Problem> {
    match place.value {
        Value::Number(number) if number.is_f64() => Ok(number.as_f64().map_or(Value::Null, json_number)),
        Value::Number(_) | Value::String(_) | Value::Bool(_) => Ok(place.value.clone()),
        _ => Err(place.expected("a number, text, true or false")),
    }
}
