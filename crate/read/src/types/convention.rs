//! What a column of a training file settles about its own cells.
//!
//! A few new rows can't show their century, their scale or their order of day and month. So a model remembers each raw
//! column's [`Convention`], and reads new rows by it.

use kernelwood_schema::{ColumnSummary, ColumnType, DateOrder};
use serde::{Deserialize, Serialize};

use super::calendar::Moment;
use super::dates::usual_last_year;
use super::duration::Pair;
use super::evidence::{Class, Evidence};
use super::number::PERCENT;
use super::reading::Reading;
use super::seen;

/// `None` leaves a question to the cells. Model files hold it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Convention {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) order: Option<DateOrder>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) last_year: Option<i16>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) is_utc: Option<bool>,
    /// If it keeps clock times: the place in [`super::dates::DateSets::offsets`] of their least offset.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) offset: Option<u32>,
    /// If it is text: the type that it would have but for a few words.
    #[serde(skip)]
    pub(crate) seeming: Option<ColumnType>,
    /// If its numbers are durations.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) duration: Option<Pair>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) is_dash_zero: Option<bool>,
    /// The numbers that stand for `-inf` and `inf`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) infinities: Option<[f64; 2]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub percent: Option<Percent>,
    /// Whether months, accounting amounts and times in a column of dates are of the wrong type, and no dates are monthly.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) is_strict: bool,
}

/// What twenty percent is in a column.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Percent {
    /// 0.2, as a workbook's percent cell is.
    Fraction,
    /// 20, as the text `20%` is.
    Points,
}

impl Percent {
    /// A value on the scale `from`, on this one. Moving the point in its digits gives the very number that a file would.
    pub fn of(self, value: f64, from: Self) -> f64 {
        let shift = if self == Self::Points { 2 } else { -2 };
        if self == from { value } else { format!("{value}e{shift}").parse().unwrap_or(value) }
    }
}

impl Convention {
    /// Takes only plain spellings, with times in UTC, and infinity and dashes as missing values.
    pub fn strict(last_year: i16) -> Self {
        Self {
            last_year: Some(last_year),
            is_utc: Some(true),
            is_dash_zero: Some(false),
            is_strict: true,
            ..Self::default()
        }
    }

    /// Of a column that has been scanned.
    pub(crate) fn of(column: &ColumnSummary, reading: Reading, evidence: &Evidence, has_percent_cells: bool) -> Self {
        if let Some((least, greatest)) = column.min.as_f64().zip(column.max.as_f64()) {
            // Between the two sizes, plain numbers don't show their scale.
            let size = greatest.max(-least);
            let percent = match () {
                _ if has_percent_cells => Some(Percent::Fraction),
                _ if evidence.has(PERCENT) || size > 10.0 => Some(Percent::Points),
                _ => (size <= 1.0).then_some(Percent::Fraction),
            };
            return Self {
                duration: reading.duration,
                is_dash_zero: Some(evidence.has(seen::BRACKETED)),
                infinities: reading.infinities.or(Some(beyond(least, greatest, column.kind))),
                percent,
                ..Self::default()
            };
        }
        if !matches!(column.kind, ColumnType::Date | ColumnType::Datetime) {
            return Self::of_text(evidence, has_percent_cells);
        }
        let usual = usual_last_year(&column.name);
        let [first, last] = [&column.min, &column.max].map(|end| end.as_str()?.get(..4)?.parse::<i16>().ok());
        let fitting = usual.min(first.unwrap_or(usual) + 99).max(last.unwrap_or(0)).clamp(2000, 2099);
        let is_all_in_utc = evidence.dates.offsets != 0 && !evidence.has(seen::ZONED);
        Self {
            order: evidence.has(seen::ORDERED).then_some(reading.calendar.order),
            last_year: Some(if evidence.has(seen::SHORT_YEAR) { reading.calendar.last_year } else { fitting }),
            is_utc: Some(reading.calendar.is_utc || is_all_in_utc),
            offset: (!reading.calendar.is_utc && !is_all_in_utc && evidence.dates.offsets != 0)
                .then(|| evidence.dates.offsets.trailing_zeros()),
            ..Self::default()
        }
    }

    fn of_text(evidence: &Evidence, has_percent_cells: bool) -> Self {
        let is_most = |class| 5 * u64::from(evidence.count(class)) >= 4 * u64::from(evidence.values());
        let seeming = match () {
            _ if evidence.count(Class::Word) == 0 => None,
            _ if is_most(Class::Number) && !evidence.has(seen::ZERO_PADDED) => Some(ColumnType::Number),
            _ if is_most(Class::Date) && evidence.has(seen::CLOCK) => Some(ColumnType::Datetime),
            _ => is_most(Class::Date).then_some(ColumnType::Date),
        };
        let percent =
            has_percent_cells.then_some(Percent::Fraction).or(evidence.has(PERCENT).then_some(Percent::Points));
        Self { seeming, percent, ..Self::default() }
    }

    /// The seconds that take a new cell's clock time to training's place. Summer time is the same place.
    pub fn clock_shift(&self, cell: &str) -> f64 {
        let shift = |home: u32| {
            let offsets = Some(Moment::parse(cell.as_bytes())?.sets.offsets).filter(|offsets| *offsets != 0)?;
            Some(f64::from(home) - f64::from(offsets.trailing_zeros())).filter(|quarters| quarters.abs() > 4.0)
        };
        900.0 * self.offset.and_then(shift).unwrap_or(0.0)
    }

    /// A number that was read from `cell`, on the column's scale of percentages.
    pub fn on_scale(&self, value: f64, cell: &str) -> f64 {
        self.percent.filter(|_| cell.contains(['%', '％'])).map_or(value, |scale| scale.of(value, Percent::Points))
    }
}

/// A number below the least and one above the greatest, by about a tenth of their distance. Trees go by order alone,
/// and no other model is thrown far by these.
pub fn beyond(least: f64, greatest: f64, kind: ColumnType) -> [f64; 2] {
    let tenth = if least < greatest { greatest / 10.0 - least / 10.0 } else { greatest.abs().max(1.0) };
    let step = format!("{tenth:.0e}").parse().unwrap_or(tenth);
    let step: f64 = if kind == ColumnType::Integer { f64::ceil(step) } else { step };
    [(least - step).max(f64::MIN) + 0.0, (greatest + step).min(f64::MAX)]
}
