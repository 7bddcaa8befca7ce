//! Where a table comes from, and how to read it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::Problem;
use crate::json::Place;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Value")]
pub struct Source {
    pub name: String,
    /// Never empty. Stacked by column name.
    pub files: Vec<String>,
    #[serde(skip_serializing_if = "ReadOptions::is_empty")]
    pub read: ReadOptions,
}

impl Source {
    /// A source named after its one file, read as detected.
    pub fn of_file(file: &str) -> Self {
        let base = base_name(file);
        let name = base.split('.').find(|part| !part.is_empty()).unwrap_or("data");
        Self { name: name.to_owned(), files: vec![file.to_owned()], read: ReadOptions::default() }
    }

    pub(crate) fn parse(place: &Place) -> Result<Self, Problem> {
        place.only_keys(&["name", "files", "read"])?;
        let files = place.required("files", "[\"data.csv\"]", |files| files.filled_list(Place::text))?;
        Ok(Self {
            name: place.optional("name", Place::text)?.unwrap_or_else(|| Self::of_file(&files[0]).name),
            read: place.optional("read", ReadOptions::parse)?.unwrap_or_default(),
            files,
        })
    }
}

impl TryFrom<Value> for Source {
    type Error = Problem;

    fn try_from(value: Value) -> Result<Self, Problem> {
        Self::parse(&Place::root(&value))
    }
}

/// The last part of a path, by which a browser's files are matched.
pub fn base_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

/// Overrides of what the reader detects.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct ReadOptions {
    /// A space means any run of spaces and tabs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub delimiter: Option<char>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub decimal: Option<char>,
    /// A label of the Encoding Standard, such as `utf-8` or `windows-1252`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub encoding: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub header: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub names: Option<Vec<String>>,
    /// Lines above the table.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub skip: Option<usize>,
    /// Words for a missing value, in place of the usual ones.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub missing: Option<Vec<String>>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub types: BTreeMap<String, ColumnType>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub date_order: Option<DateOrder>,
}

impl ReadOptions {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    fn parse(place: &Place) -> Result<Self, Problem> {
        place.only_keys(&[
            "delimiter",
            "decimal",
            "encoding",
            "header",
            "names",
            "skip",
            "missing",
            "types",
            "date_order",
            "sheet",
        ])?;
        place.optional("sheet", |_| Err::<(), _>(Problem::unsupported("workbooks", "Save the sheet as CSV.")))?;
        let type_names = ColumnType::ALL.map(|kind| (kind.name(), kind));
        let types = |types: &Place| {
            let typed = |(column, kind): (&str, Place)| Ok((column.to_owned(), kind.choice(&type_names, &[])?));
            types.entries()?.into_iter().map(typed).collect()
        };
        let orders = [("dmy", DateOrder::Dmy), ("mdy", DateOrder::Mdy), ("ymd", DateOrder::Ymd)];
        Ok(Self {
            delimiter: place.optional("delimiter", parse_delimiter)?,
            decimal: place.optional("decimal", |mark| mark.choice(&[(".", '.'), (",", ',')], &[]))?,
            encoding: place.optional("encoding", Place::text)?,
            header: place.optional("header", Place::flag)?,
            names: place.optional("names", Place::texts)?,
            skip: place.optional("skip", |skip| Ok(skip.whole(0..=1_000_000)? as usize))?,
            missing: place.optional("missing", Place::texts)?,
            types: place.optional("types", types)?.unwrap_or_default(),
            date_order: place.optional("date_order", |order| order.choice(&orders, &[]))?,
        })
    }
}

fn parse_delimiter(place: &Place) -> Result<char, Problem> {
    match place.text()?.as_bytes() {
        [byte] if !matches!(byte, b'"' | b'\n' | b'\r') => Ok(char::from(*byte)),
        _ => Err(place.expected("one character, such as \",\", \";\" or \"\\t\"")),
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ColumnType {
    Integer,
    Number,
    Boolean,
    Text,
    Date,
    Time,
    Datetime,
}

impl ColumnType {
    pub const ALL: [Self; 7] =
        [Self::Integer, Self::Number, Self::Boolean, Self::Text, Self::Date, Self::Time, Self::Datetime];

    pub fn name(self) -> &'static str {
        match self {
            Self::Integer => "integer",
            Self::Number => "number",
            Self::Boolean => "boolean",
            Self::Text => "text",
            Self::Date => "date",
            Self::Time => "time",
            Self::Datetime => "datetime",
        }
    }

    pub fn is_numeric(self) -> bool {
        matches!(self, Self::Integer | Self::Number)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum DateOrder {
    Dmy,
    Mdy,
    Ymd,
}
