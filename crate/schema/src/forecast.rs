//! Series in time: their calendar, what a `lag` step came to, and the data of the charts over time.

use serde::{Deserialize, Serialize};

use crate::text::counted;
use crate::{ColumnType, Errors, Lines, Notice};

/// A list of the series to draw has at most so many.
pub const MOST_SERIES_NAMED: usize = 200;

/// Numbers the periods of a column of times. Model files hold it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Calendar {
    #[serde(rename = "type")]
    pub kind: ColumnType,
    /// The time of period 0, as the column stores it.
    pub origin: f64,
    pub period: Period,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Period {
    /// In the column's own units.
    Length(f64),
    /// A day from Monday to Friday.
    Weekday,
    Months(i32),
}

impl Calendar {
    /// The period as a number of some unit, if it has one.
    fn in_units(self) -> Option<(usize, &'static str)> {
        const UNITS: [(f64, &str); 5] =
            [(604_800.0, "week"), (86_400.0, "day"), (3600.0, "hour"), (60.0, "minute"), (1.0, "second")];
        match self.period {
            Period::Weekday => Some((1, "weekday")),
            Period::Months(3) => Some((1, "quarter")),
            Period::Months(months) if months % 12 == 0 => Some((months as usize / 12, "year")),
            Period::Months(months) => Some((months as usize, "month")),
            // Fractional years, as R writes monthly and quarterly series.
            Period::Length(length) if self.kind == ColumnType::Number => [(4.0, "quarter"), (12.0, "month")]
                .into_iter()
                .find(|(parts, _)| (length * parts - 1.0).abs() < 0.01)
                .map(|it| (1, it.1)),
            Period::Length(length) => {
                let seconds = self.kind.is_moment().then_some(length)?;
                let seconds = if self.kind == ColumnType::Date { seconds * 86_400.0 } else { seconds };
                UNITS
                    .iter()
                    .find(|(unit, _)| seconds % unit == 0.0)
                    .map(|(unit, name)| ((seconds / unit) as usize, *name))
            }
        }
    }

    /// So many periods, in words: `24 hours`, `1 month`.
    pub fn span(self, periods: usize) -> String {
        let (each, unit) = self.in_units().unwrap_or((1, "period"));
        counted(each.saturating_mul(periods), unit)
    }

    /// What one period is: `1 hour`, `a step of 5`.
    pub fn step(self) -> String {
        match (self.in_units(), self.period) {
            (None, Period::Length(length)) => {
                format!("a step of {}", crate::text::significant(length, 3).trim_end_matches(".00"))
            }
            _ => self.span(1),
        }
    }

    /// The periods in a day, a week or a year, whichever is the shortest that has several. 1 is no season.
    pub fn usual_season(self) -> usize {
        let (each, cycle) = match self.in_units() {
            Some((each, "minute")) => (each, 1440),
            Some((each, "hour")) => (each, 24),
            Some((each, "day")) => (each, 7),
            Some((each, "weekday")) => (each, 5),
            Some((each, "week")) => (each, 52),
            Some((each, "month")) => (each, 12),
            Some((each, "quarter")) => (each, 4),
            _ => (1, 1),
        };
        if cycle % each.max(1) == 0 { cycle / each.max(1) } else { 1 }
    }
}

/// A `lag` step with all that was left to the table filled in. Model files hold it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LagPlan {
    pub column: String,
    pub time: String,
    pub by: Vec<String>,
    pub calendar: Calendar,
    pub horizon: usize,
    pub season: usize,
    /// The columns that it adds.
    pub windows: Vec<Window>,
}

/// The mean of a series' values from `nearest` to `furthest` periods before a row. A lag is a window of one period.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Window {
    pub name: String,
    pub nearest: usize,
    pub furthest: usize,
}

impl LagPlan {
    /// How far back its windows go.
    pub fn furthest(&self) -> usize {
        self.windows.iter().map(|window| window.furthest).fold(0, usize::max)
    }

    /// After so many periods with no value, a series has ended.
    pub fn stale_after(&self) -> usize {
        self.furthest().max(self.season)
    }

    /// How many of the last periods are drawn before a forecast.
    pub fn drawn_periods(&self) -> usize {
        (3 * self.horizon).max(2 * self.season).max(24)
    }

    /// The columns that say which period of which series a row is.
    pub fn keys(&self) -> impl Iterator<Item = &String> {
        [&self.time].into_iter().chain(&self.by)
    }
}

/// The forecast to beat: each test row gets the latest value that was known from the same point of the season.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct SeasonalBaseline {
    /// In periods. With 1, it is the last known value.
    pub season: usize,
    /// The same in words, such as `24 hours`.
    pub season_span: String,
    /// How far ahead each test row is forecast, in words. `None` if all are forecast from the training rows' end.
    pub horizon_span: Option<String>,
    pub test: Errors,
}

impl SeasonalBaseline {
    /// In whole sentences.
    pub fn description(&self) -> String {
        let value = match self.season {
            1 => "the latest known value".to_owned(),
            _ => format!("the latest known value from the same point of a cycle of {}", self.season_span),
        };
        let ahead = self
            .horizon_span
            .as_ref()
            .map(|span| format!(" Like the models, it looks {span} ahead."))
            .unwrap_or_default();
        format!("The seasonal baseline repeats {value}.{ahead}")
    }
}

/// The latest test rows over time.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Timeline {
    /// The actual values, the predictions and the seasonal baseline. Each is the mean of a period's rows.
    pub lines: Lines,
    /// The names of the first series, if there are several.
    pub series: Vec<String>,
    /// How many periods the test has, of which the lines are the last.
    pub periods: usize,
    pub baseline: SeasonalBaseline,
}

/// What a model that forecasts can do by itself.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ForecastFacts {
    pub horizon: usize,
    pub calendar: Calendar,
    /// The inputs whose future values it must be told.
    pub asked: Vec<String>,
}

/// The periods that follow a model's last row.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Forecast {
    /// Of one series: its last values, its forecast, and the lower and the upper end of that one's range.
    pub lines: Lines,
    /// The names of the first series, if there are several.
    pub series: Vec<String>,
    /// A row for each period of every series.
    pub csv: String,
    pub notices: Vec<Notice>,
}
