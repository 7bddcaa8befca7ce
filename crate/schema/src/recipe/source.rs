//! Where a table comes from, and how to read it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::json::Place;
use crate::{ColumnType, Problem};

pub const MOST_LINES_ABOVE: usize = 1_000_000;
pub const MOST_HEADER_ROWS: usize = 3;
pub const MOST_LINES_BELOW: usize = 1_000;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(try_from = "Value")]
pub struct Source {
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub name: String,
    /// Never empty. Stacked by column name.
    pub files: Vec<String>,
    #[serde(skip_serializing_if = "ReadOptions::is_empty")]
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub read: ReadOptions,
}

impl Source {
    /// A source named after its one file, read as detected.
    pub fn of_file(file: &str) -> Self {
        let base = base_name(file);
        let name = base.split('.').find(|part| !part.is_empty()).unwrap_or("data");
        Self { name: name.to_owned(), files: vec![file.to_owned()], read: ReadOptions::default() }
    }

    /// Numbers its name, if one of the `others` has it. SQL doesn't tell upper from lower case.
    pub fn named_apart_from(mut self, others: &[Self]) -> Self {
        let is_free = |name: &String| others.iter().all(|other| !other.name.eq_ignore_ascii_case(name));
        let numbered = (2..).map(|number| format!("{}_{number}", self.name));
        self.name = [self.name.clone()].into_iter().chain(numbered).find(is_free).unwrap_or_default();
        self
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
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(try_from = "Value")]
pub struct ReadOptions {
    /// A sheet of a workbook, or a file in a zip archive.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sheet: Option<String>,
    /// A space means any run of spaces and tabs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub delimiter: Option<char>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub decimal: Option<char>,
    /// Whether a number may have thousands marks. If not, they make its column text.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub thousands: Option<bool>,
    /// The same for currency and percent signs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub signs: Option<bool>,
    /// A label of the Encoding Standard, such as `utf-8` or `windows-1252`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub encoding: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub header: Option<bool>,
    /// How many rows hold the names. Each column's are joined into one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub header_rows: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub names: Option<Vec<String>>,
    /// Lines above the table.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub skip: Option<usize>,
    /// Lines below the table, not counting blank ones.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub skip_end: Option<usize>,
    /// Whether a row with no values is a row all the same.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub keep_empty: Option<bool>,
    /// Whether a subtotal among the rows is a row all the same.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub keep_totals: Option<bool>,
    /// Words for a missing value, in place of the usual ones.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub missing: Option<Vec<String>>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub types: BTreeMap<String, ColumnType>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub date_order: Option<DateOrder>,
    /// The latest year that two digits stand for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub last_year: Option<i16>,
    /// Whether a time with an offset is converted to UTC. If not, it keeps its clock time.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub utc: Option<bool>,
}

impl ReadOptions {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// Takes over what `change` states. Nothing that was said of one sheet holds for another.
    pub fn amend(&mut self, change: Self) {
        let old = if change.sheet.is_some() { Self::default() } else { std::mem::take(self) };
        let mut types = old.types;
        types.extend(change.types);
        *self = Self {
            sheet: change.sheet.or(old.sheet),
            delimiter: change.delimiter.or(old.delimiter),
            decimal: change.decimal.or(old.decimal),
            thousands: change.thousands.or(old.thousands),
            signs: change.signs.or(old.signs),
            encoding: change.encoding.or(old.encoding),
            header: change.header.or(old.header),
            header_rows: change.header_rows.or(old.header_rows),
            names: change.names.or(old.names),
            skip: change.skip.or(old.skip),
            skip_end: change.skip_end.or(old.skip_end),
            keep_empty: change.keep_empty.or(old.keep_empty),
            keep_totals: change.keep_totals.or(old.keep_totals),
            missing: change.missing.or(old.missing),
            types,
            date_order: change.date_order.or(old.date_order),
            last_year: change.last_year.or(old.last_year),
            utc: change.utc.or(old.utc),
        };
    }

    fn parse(place: &Place) -> Result<Self, Problem> {
        place.only_keys(&[
            "delimiter",
            "decimal",
            "thousands",
            "signs",
            "encoding",
            "header",
            "header_rows",
            "names",
            "skip",
            "skip_end",
            "keep_empty",
            "keep_totals",
            "missing",
            "types",
            "date_order",
            "last_year",
            "utc",
            "sheet",
        ])?;
        let lines = |most: usize| move |lines: &Place| Ok(lines.whole(0..=most as i64)? as usize);
        let type_names = ColumnType::ALL.map(|kind| (kind.name(), kind));
        let types = |types: &Place| {
            let mut typed = BTreeMap::new();
            for (column, kind) in types.entries()? {
                typed.insert(column.to_owned(), kind.choice(&type_names)?);
            }
            Ok(typed)
        };
        let orders = [("dmy", DateOrder::Dmy), ("mdy", DateOrder::Mdy), ("ymd", DateOrder::Ymd)];
        Ok(Self {
            sheet: place.optional("sheet", Place::text)?,
            delimiter: place.optional("delimiter", parse_delimiter)?,
            decimal: place.optional("decimal", |mark| mark.choice(&[(".", '.'), (",", ',')]))?,
            thousands: place.optional("thousands", Place::flag)?,
            signs: place.optional("signs", Place::flag)?,
            encoding: place.optional("encoding", Place::text)?,
            header: place.optional("header", Place::flag)?,
            header_rows: place.optional("header_rows", |rows| Ok(rows.whole(1..=MOST_HEADER_ROWS as i64)? as usize))?,
            names: place.optional("names", Place::texts)?,
            skip: place.optional("skip", lines(MOST_LINES_ABOVE))?,
            skip_end: place.optional("skip_end", lines(MOST_LINES_BELOW))?,
            keep_empty: place.optional("keep_empty", Place::flag)?,
            keep_totals: place.optional("keep_totals", Place::flag)?,
            missing: place.optional("missing", Place::texts)?,
            types: place.optional("types", types)?.unwrap_or_default(),
            date_order: place.optional("date_order", |order| order.choice(&orders))?,
            last_year: place.optional("last_year", |year| Ok(year.whole(2000..=2099)? as i16))?,
            utc: place.optional("utc", Place::flag)?,
        })
    }
}

impl TryFrom<Value> for ReadOptions {
    type Error = Problem;

    fn try_from(value: Value) -> Result<Self, Problem> {
        Self::parse(&Place::root(&value))
    }
}

fn parse_delimiter(place: &Place) -> Result<char, Problem> {
    match place.text()?.as_bytes() {
        [byte] if !matches!(byte, b'"' | b'\n' | b'\r') => Ok(char::from(*byte)),
        _ => Err(place.expected("one character, such as \",\", \";\" or \"\\t\"")),
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "snake_case")]
pub enum DateOrder {
    Dmy,
    Mdy,
    Ymd,
}
