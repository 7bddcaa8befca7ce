//! The settings of a `lag` step.

use serde::Serialize;

/// The furthest that a lag, a mean, a season or a horizon may reach, in periods.
pub const MOST_PERIODS: usize = 10_000;

/// Adds a column's earlier values and its rolling means. What is `None` is chosen from the table.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
pub struct Lag {
    pub column: String,
    /// The column of dates or numbers that puts the rows in order.
    pub time: String,
    /// The columns that tell one series from another.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(test, ts(optional, type = "OneOrMore<string>"))]
    pub by: Option<Vec<String>>,
    /// How many periods ahead is forecast. No later value is used.
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub horizon: usize,
    /// How many periods back each earlier value is.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(test, ts(optional, type = "OneOrMore<number>"))]
    pub lags: Option<Vec<usize>>,
    /// How many periods each rolling mean spans.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(test, ts(optional, type = "OneOrMore<number>"))]
    pub means: Option<Vec<usize>>,
    /// After how many periods the series repeats itself.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub season: Option<usize>,
}

impl Lag {
    pub fn new(column: impl Into<String>, time: impl Into<String>) -> Self {
        Self { column: column.into(), time: time.into(), by: None, horizon: 1, lags: None, means: None, season: None }
    }

    /// The columns that it names.
    pub fn reads(&self) -> impl Iterator<Item = &String> {
        [&self.column, &self.time].into_iter().chain(self.by.iter().flatten())
    }
}
