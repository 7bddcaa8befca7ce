//! The steps that prepare a table.

mod lag;
mod parse;

use serde::{Deserialize, Serialize, Serializer};
use serde_json::Value;

pub use self::lag::*;

use crate::{ColumnType, Source};

pub const MOST_STEPS: usize = 1000;
/// An `unpack` step's indices are below this.
pub const MOST_PARTS: usize = 10_000;

/// A JSON object whose order counts.
pub type Pairs<T> = Vec<(String, T)>;

/// The recipe version for which a step's SQL was written, if that is an earlier one. Rewriting it takes the columns'
/// types, so the migration only marks it.
pub type SqlVersion = Option<u32>;

/// A column that a step makes takes the place of one with its name, or else comes last.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(tag = "op", rename_all = "snake_case", try_from = "Value")]
pub enum Step {
    Join {
        source: String,
        /// Each key's name in the table so far, and in the other source.
        #[serde(serialize_with = "as_keys")]
        #[cfg_attr(test, ts(type = "OneOrMore<string> | Record<string, string>"))]
        on: Pairs<String>,
        #[serde(skip_serializing_if = "std::ops::Not::not")]
        #[cfg_attr(test, ts(as = "Option<_>", optional))]
        keep_unmatched: bool,
    },
    Unpack {
        column: String,
        by: String,
        #[serde(serialize_with = "as_object")]
        #[cfg_attr(test, ts(type = "Record<string, number>"))]
        into: Pairs<usize>,
    },
    Missing {
        #[serde(serialize_with = "as_object")]
        #[cfg_attr(test, ts(type = "Record<string, OneOrMore<Cell>>"))]
        codes: Pairs<Vec<Value>>,
    },
    DropMissing {
        /// `None` is all of them.
        #[serde(skip_serializing_if = "Option::is_none")]
        #[cfg_attr(test, ts(optional, type = "OneOrMore<string>"))]
        columns: Option<Vec<String>>,
    },
    /// Keeps the first of the rows that are alike in these columns.
    DropRepeats {
        /// `None` is all of them.
        #[serde(skip_serializing_if = "Option::is_none")]
        #[cfg_attr(test, ts(optional, type = "OneOrMore<string>"))]
        columns: Option<Vec<String>>,
    },
    Replace {
        #[cfg_attr(test, ts(type = "OneOrMore<string>"))]
        columns: Vec<String>,
        #[serde(serialize_with = "as_object")]
        #[cfg_attr(test, ts(type = "Record<string, Cell>"))]
        values: Pairs<Value>,
    },
    Fill {
        #[cfg_attr(test, ts(type = "OneOrMore<string>"))]
        columns: Vec<String>,
        value: Value,
    },
    Derive {
        name: String,
        sql: String,
        #[serde(skip_serializing_if = "Option::is_none")]
        #[cfg_attr(test, ts(optional, type = "1"))]
        sql_version: SqlVersion,
    },
    Filter {
        sql: String,
        #[serde(skip_serializing_if = "Option::is_none")]
        #[cfg_attr(test, ts(optional, type = "1"))]
        sql_version: SqlVersion,
    },
    DateParts {
        column: String,
        #[cfg_attr(test, ts(as = "crate::typescript::OneOrMore<DatePart>"))]
        parts: Vec<DatePart>,
    },
    Lag(Lag),
    Select {
        #[cfg_attr(test, ts(type = "OneOrMore<string>"))]
        columns: Vec<String>,
    },
    Rename {
        #[serde(serialize_with = "as_object")]
        #[cfg_attr(test, ts(type = "Record<string, string>"))]
        names: Pairs<String>,
    },
    Sample {
        rows: usize,
    },
    Sql {
        sql: String,
        #[serde(skip_serializing_if = "Option::is_none")]
        #[cfg_attr(test, ts(optional, type = "1"))]
        sql_version: SqlVersion,
    },
}

impl Step {
    pub fn derive(name: impl Into<String>, sql: impl Into<String>) -> Self {
        Self::Derive { name: name.into(), sql: sql.into(), sql_version: None }
    }

    pub fn filter(sql: impl Into<String>) -> Self {
        Self::Filter { sql: sql.into(), sql_version: None }
    }

    pub fn op(&self) -> &'static str {
        match self {
            Self::Join { .. } => "join",
            Self::Unpack { .. } => "unpack",
            Self::Missing { .. } => "missing",
            Self::DropMissing { .. } => "drop_missing",
            Self::DropRepeats { .. } => "drop_repeats",
            Self::Replace { .. } => "replace",
            Self::Fill { .. } => "fill",
            Self::Derive { .. } => "derive",
            Self::Filter { .. } => "filter",
            Self::DateParts { .. } => "date_parts",
            Self::Lag(_) => "lag",
            Self::Select { .. } => "select",
            Self::Rename { .. } => "rename",
            Self::Sample { .. } => "sample",
            Self::Sql { .. } => "sql",
        }
    }

    /// False only if the step does not read that other source.
    pub fn may_use(&self, source: &Source) -> bool {
        match self {
            Self::Join { source: name, .. } => *name == source.name,
            Self::Sql { sql, .. } => {
                let fold = |text: &str| text.replace(['"', '\'', '`'], "").to_ascii_lowercase();
                fold(sql).contains(&fold(&source.name))
            }
            _ => false,
        }
    }
}

/// What `unpack` cuts a cell into. A space stands for any run of spaces, and spaces around a part are dropped.
pub fn packed_parts<'a>(cell: &'a str, by: &'a str) -> impl Iterator<Item = &'a str> {
    cell.split(by).map(str::trim).filter(move |part| by != " " || !part.is_empty())
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "snake_case")]
pub enum DatePart {
    Year,
    Month,
    Day,
    /// Monday is 1.
    Weekday,
    DayOfYear,
    Hour,
}

impl DatePart {
    pub const ALL: [Self; 6] = [Self::Year, Self::Month, Self::Day, Self::Weekday, Self::DayOfYear, Self::Hour];

    pub fn name(self) -> &'static str {
        match self {
            Self::Year => "year",
            Self::Month => "month",
            Self::Day => "day",
            Self::Weekday => "weekday",
            Self::DayOfYear => "day_of_year",
            Self::Hour => "hour",
        }
    }

    /// `None` for the year, which has no cycle.
    pub fn values(self) -> Option<std::ops::Range<usize>> {
        Some(match self {
            Self::Weekday => 1..8,
            Self::Month => 1..13,
            Self::Day => 1..32,
            Self::DayOfYear => 1..367,
            Self::Hour => 0..24,
            Self::Year => return None,
        })
    }

    pub fn is_in(self, kind: ColumnType) -> bool {
        kind == ColumnType::Datetime || kind == if self == Self::Hour { ColumnType::Time } else { ColumnType::Date }
    }
}

fn as_object<T: Serialize, S: Serializer>(pairs: &Pairs<T>, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().map(|(key, value)| (key, value)))
}

/// In the shortest of its three spellings.
fn as_keys<S: Serializer>(on: &Pairs<String>, serializer: S) -> Result<S::Ok, S::Error> {
    match on.as_slice() {
        _ if on.iter().any(|(own, other)| own != other) => as_object(on, serializer),
        [(name, _)] => serializer.serialize_str(name),
        _ => serializer.collect_seq(on.iter().map(|(name, _)| name)),
    }
}
