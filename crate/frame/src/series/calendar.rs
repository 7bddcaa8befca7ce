//! The spacing of some times, and the period that a time falls in.

use jiff::civil::{Date, date};
use kernelwood_schema::{Calendar, ColumnType, Period};
use kernelwood_table::SECONDS_PER_DAY;
use kernelwood_table::sort::sort_few_numbers;

const DAYS_PER_MONTH: f64 = 30.44;
const EPOCH: Date = date(1970, 1, 1);

/// `times` are different and in ascending order. `gaps` are those between the neighbouring times of each series.
pub(super) fn detect(kind: ColumnType, times: &[f64], mut gaps: Vec<f64>) -> Calendar {
    sort_few_numbers(&mut gaps);
    let usual = gaps.get(gaps.len().saturating_sub(1) / 2).copied().unwrap_or(day_length(kind));
    let calendar = |period| Calendar { kind, origin: times[0], period };
    if !matches!(kind, ColumnType::Date | ColumnType::Datetime) {
        // Rounded numbers, such as 1949.083 for a February, give the length better together than any one gap does.
        let plain = || gaps.iter().filter(|gap| (*gap / usual).round() == 1.0);
        let is_exact = kind != ColumnType::Number || plain().all(|gap| *gap == usual);
        return calendar(Period::Length(if is_exact { usual } else { plain().sum::<f64>() / plain().count() as f64 }));
    }
    let days = usual / day_length(kind);
    let months = (days / DAYS_PER_MONTH).round();
    let month = |time: &f64| month_of(day_of(kind, *time));
    let is_workday = |time: &f64| (day_of(kind, *time) + 3.0).rem_euclid(7.0) < 5.0;
    // Over a year, four-weekly dates fall twice in some month.
    let repeats = || times.array_windows().filter(|[earlier, later]| month(earlier) >= month(later)).count();
    let is_monthly = months >= 1.0 && (days - months * DAYS_PER_MONTH).abs() <= 3.0;
    // Readings that come a little early or late still belong to their minute, hour, day or week.
    let is_exact = 2 * gaps.iter().filter(|gap| **gap == usual).count() > gaps.len();
    let unit = [60.0, 3600.0, SECONDS_PER_DAY, 7.0 * SECONDS_PER_DAY]
        .into_iter()
        .find(|unit| (usual / unit - 1.0).abs() < 0.1);
    if let Some(unit) = unit.filter(|_| kind == ColumnType::Datetime && !is_exact) {
        // From noon, the nearest period is the calendar's day.
        let origin = if unit < SECONDS_PER_DAY {
            (times[0] / unit).round() * unit
        } else {
            (day_of(kind, times[0]) + 0.5) * SECONDS_PER_DAY
        };
        return Calendar { kind, origin, period: Period::Length(unit) };
    }
    calendar(if is_monthly && 25 * repeats() < times.len() {
        Period::Months(months.min(1e5) as i32)
    } else if days == 1.0 && times.len() >= 10 && times.iter().all(is_workday) {
        Period::Weekday
    } else {
        Period::Length(usual)
    })
}

/// The number of the nearest period, or NaN.
pub fn period_of(Calendar { kind, origin, period }: Calendar, time: f64) -> f64 {
    let (day, first_day) = (day_of(kind, time), day_of(kind, origin));
    let number = match period {
        Period::Length(length) => ((time - origin) / length).round(),
        Period::Weekday => workdays_before(day) - workdays_before(first_day),
        Period::Months(months) => ((month_of(day) - month_of(first_day)) / f64::from(months)).round(),
    };
    // Beyond this, neighbouring periods would have one number.
    if number.abs() < 1e15 { number + 0.0 } else { f64::NAN }
}

/// The time that stands for a period. It is at the same point of its period as the first time is.
pub fn time_of(Calendar { kind, origin, period }: Calendar, number: f64) -> f64 {
    let first_day = day_of(kind, origin);
    let day = match period {
        // A length that was measured has noise in its last digits, which would show as 1961.0000000000032.
        Period::Length(length) if kind == ColumnType::Number => {
            let time = origin + number * length;
            return format!("{time:.*}", (6.0 - libm::log10(length)).max(0.0) as usize).parse().unwrap_or(time);
        }
        Period::Length(length) => return origin + number * length,
        Period::Weekday => {
            let workdays = workdays_before(first_day) + number;
            7.0 * workdays.div_euclid(5.0) + workdays.rem_euclid(5.0) - 3.0
        }
        Period::Months(months) => months_later(first_day, number * f64::from(months)).unwrap_or(f64::NAN),
    };
    origin + (day - first_day) * day_length(kind)
}

fn day_length(kind: ColumnType) -> f64 {
    if kind == ColumnType::Datetime { SECONDS_PER_DAY } else { 1.0 }
}

fn day_of(kind: ColumnType, time: f64) -> f64 {
    time.div_euclid(day_length(kind))
}

/// Day 0 was a Thursday.
fn workdays_before(day: f64) -> f64 {
    5.0 * (day + 3.0).div_euclid(7.0) + (day + 3.0).rem_euclid(7.0).min(5.0)
}

fn date_of(day: f64) -> Option<Date> {
    EPOCH.checked_add(jiff::Span::new().try_days(day.is_finite().then_some(day as i64)?).ok()?).ok()
}

fn month_of(day: f64) -> f64 {
    date_of(day).map_or(f64::NAN, |date| 12.0 * f64::from(date.year()) + f64::from(date.month()))
}

/// The last day of a month leads to the last day of another.
fn months_later(day: f64, months: f64) -> Option<f64> {
    let from = date_of(day)?;
    let later = from.checked_add(jiff::Span::new().try_months(months as i64).ok()?).ok()?;
    let later = if from == from.last_of_month() { later.last_of_month() } else { later };
    Some(later.since(EPOCH).ok()?.get_days().into())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn day(text: &str) -> f64 {
        text.parse::<Date>().unwrap().since(EPOCH).unwrap().get_days().into()
    }

    /// The spacing in words, and the time that follows the last.
    fn next(kind: ColumnType, times: &[f64]) -> (String, f64) {
        let calendar = detect(kind, times, times.windows(2).map(|pair| pair[1] - pair[0]).collect());
        let periods: Vec<f64> = times.iter().map(|time| period_of(calendar, *time)).collect();
        assert!(periods.is_sorted_by(|a, b| a < b), "{periods:?}");
        (calendar.span(1), time_of(calendar, periods[periods.len() - 1] + 1.0))
    }

    #[test]
    fn the_next_period_follows_the_calendar() {
        let cases = [
            ("2023-11-30 2023-12-31 2024-01-31", "1 month", "2024-02-29"),
            ("2023-01-01 2023-02-01 2023-03-01 2023-05-01", "1 month", "2023-06-01"),
            ("2023-01-01 2023-04-01 2023-07-01", "1 quarter", "2023-10-01"),
            ("1967-07-01 1968-07-01 1969-07-01", "1 year", "1970-07-01"),
            ("2024-01-07 2024-01-14 2024-01-28 2024-02-04", "1 week", "2024-02-11"),
            ("2024-01-04 2024-01-05", "1 day", "2024-01-06"),
        ];
        for (days, span, following) in cases {
            let days: Vec<f64> = days.split(' ').map(day).collect();
            assert_eq!(next(ColumnType::Date, &days), (span.to_owned(), day(following)));
        }
        let workdays: Vec<f64> = (0..19).filter(|at| at % 7 < 5).map(|at| day("2024-01-01") + f64::from(at)).collect();
        assert_eq!(next(ColumnType::Date, &workdays), ("1 weekday".to_owned(), day("2024-01-22")));
        let four_weekly: Vec<f64> = (0..30).map(|at| f64::from(28 * at)).collect();
        assert_eq!(next(ColumnType::Date, &four_weekly), ("4 weeks".to_owned(), 840.0));
    }

    #[test]
    fn rounded_fractions_of_years_stay_in_step() {
        let times: Vec<f64> = (0..600).map(|month| (1e3 * (1949.0 + f64::from(month) / 12.0)).round() / 1e3).collect();
        assert!((next(ColumnType::Number, &times).1 - 1999.0).abs() < 1e-3);
    }
}
