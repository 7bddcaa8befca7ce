//! What was found in a source: its dialect, its columns and pages of its rows.

use serde::{Deserialize, Serialize};

use crate::{Cell, ColumnType, DateOrder, Notice};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Summary {
    pub rows: usize,
    pub columns: Vec<ColumnSummary>,
    /// The first five rows.
    pub head: Vec<Vec<Cell>>,
    /// The last five rows.
    pub tail: Vec<Vec<Cell>>,
    /// Of the first file.
    pub dialect: Dialect,
    /// A hash of the parsed cells, which does not depend on the dialect.
    pub fingerprint: String,
    pub notices: Vec<Notice>,
}

/// `sum`, `mean` and `sd` are for numbers and booleans; `min` and `max` for all but text.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct ColumnSummary {
    pub name: String,
    #[serde(rename = "type")]
    pub kind: ColumnType,
    pub missing: usize,
    pub sum: Option<f64>,
    pub mean: Option<f64>,
    /// Divides by n − 1.
    pub sd: Option<f64>,
    pub min: Cell,
    pub max: Cell,
}

/// How the file was read. Where a source's `read` has the same name, it overrides this.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Dialect {
    /// What the table was taken out of, from the outside in: `gzip`, `bzip2`, `zip`, `xlsx` or `ods`.
    pub containers: Vec<String>,
    /// The sheet, or the file of a zip archive, that was read. `None` if there are none, or several were stacked.
    pub sheet: Option<String>,
    /// All that `sheet` can be.
    pub sheets: Vec<String>,
    /// `None` for a workbook, as is `encoding`.
    pub delimiter: Option<char>,
    pub decimal: char,
    /// The thousands marks that were met in numbers.
    pub thousands: Vec<String>,
    /// The currency and percent signs that were met in numbers.
    pub signs: Vec<String>,
    /// In lower case, such as `utf-8`.
    pub encoding: Option<String>,
    /// Those among the first lines: `LF`, `CR LF` or `CR`.
    pub line_ends: Vec<String>,
    pub header: bool,
    pub skip: usize,
    pub skip_end: usize,
    /// How many rows have no values.
    pub empty_rows: usize,
    /// The words for missing that were met.
    pub missing: Vec<String>,
    /// `None` unless some column has dates whose order had to be decided.
    pub date_order: Option<DateOrder>,
}

/// What is computed about a column only when it is shown.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ColumnProfile {
    pub name: String,
    pub distinct: usize,
    pub shape: Shape,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Shape {
    /// Rows in up to 22 bars of equal width, from the least value to the greatest.
    Bars(Vec<usize>),
    /// Up to five commonest values of a text or boolean column, with their rows.
    Commonest(Vec<(String, usize)>),
}

/// A stretch of a longer list of rows.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RowPage {
    /// Rows in the whole list.
    pub total: usize,
    /// Where in the list this page starts, from 0.
    pub start: usize,
    pub columns: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
}
