//! Dates and times along an axis.
//!
//! The step is the least of the round ones, from a second to two weeks, that gives few enough ticks. Beyond those, ticks
//! follow the calendar's months, which have no fixed length.

use jiff::Timestamp;
use jiff::civil::{Date, DateTime};
use jiff::tz::Offset;

use super::step::{multiples, round_step};

const MINUTE: f64 = 60.0;
const HOUR: f64 = 3600.0;
const DAY: f64 = 86_400.0;
const MONTH: f64 = 30.44 * DAY;

/// What the numbers of an axis count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Clock {
    /// Days since 1970.
    Date,
    /// Seconds since midnight.
    Time,
    /// Seconds since 1970.
    DateTime,
}

impl Clock {
    pub fn of(kind: kernelwood_schema::ColumnType) -> Option<Self> {
        use kernelwood_schema::ColumnType::{Date, Datetime, Time};
        [(Date, Self::Date), (Time, Self::Time), (Datetime, Self::DateTime)]
            .into_iter()
            .find(|it| it.0 == kind)
            .map(|it| it.1)
    }

    /// In seconds.
    pub(super) fn unit(self) -> f64 {
        if self == Self::Date { DAY } else { 1.0 }
    }

    /// As ISO text.
    pub fn text(self, value: f64) -> String {
        let seconds = value * self.unit();
        match self {
            Self::Date => date(seconds),
            Self::Time => time(seconds, true),
            Self::DateTime => format!("{} {}", date(seconds), time(seconds, true)),
        }
    }

    /// About `most` ticks at most, at round moments.
    pub(super) fn ticks(self, from: f64, to: f64, most: usize) -> Vec<(f64, String)> {
        let (from, to) = (from * self.unit(), to * self.unit());
        let least_step = ((to - from) / most as f64).max(self.unit());
        let steps =
            [(1.0, &[1, 5, 15, 30][..]), (MINUTE, &[1, 5, 15, 30]), (HOUR, &[1, 3, 6, 12]), (DAY, &[1, 2, 7, 14])];
        let mut steps =
            steps.iter().flat_map(|(unit, counts)| counts.iter().map(move |count| unit * f64::from(*count)));
        let ticks = match steps.find(|step| *step >= least_step) {
            Some(step) => {
                let label = |(index, at): (usize, f64)| {
                    let clock = time(if self == Self::Time { at } else { at.rem_euclid(DAY) }, step < MINUTE);
                    match self {
                        Self::Time => (at, clock),
                        _ if step >= DAY || at % DAY == 0.0 => (at, date(at)),
                        _ if index == 0 && (from / DAY).ceil() * DAY > to => (at, format!("{} {clock}", date(at))),
                        _ => (at, clock),
                    }
                };
                multiples(from, to, step).into_iter().enumerate().map(label).collect()
            }
            None => month_ticks(from, to, least_step / MONTH),
        };
        ticks.into_iter().map(|(at, label)| (at / self.unit(), label)).collect()
    }
}

fn month_ticks(from: f64, to: f64, least_months: f64) -> Vec<(f64, String)> {
    let within_year = [1.0, 2.0, 3.0, 6.0, 12.0].into_iter().find(|months| *months >= least_months);
    let step = within_year.unwrap_or_else(|| 12.0 * round_step(least_months / 12.0));
    let months = |seconds: f64| f64::from(civil(seconds).year()) * 12.0 + f64::from(civil(seconds).month() - 1);
    let tick = |months: f64| {
        let (year, month) = (months.div_euclid(12.0) as i16, months.rem_euclid(12.0) as i8 + 1);
        let at = Date::new(year, month, 1).ok()?.duration_since(Date::constant(1970, 1, 1)).as_secs_f64();
        (at >= from).then(|| (at, if step < 12.0 { format!("{year}-{month:02}") } else { year.to_string() }))
    };
    multiples(months(from), months(to), step).into_iter().filter_map(tick).collect()
}

fn civil(seconds: f64) -> DateTime {
    // A timestamp ends a day short of the last date.
    let beyond = if seconds < 0.0 { DateTime::MIN } else { DateTime::MAX };
    Timestamp::from_second(seconds.floor() as i64).map_or(beyond, |moment| Offset::UTC.to_datetime(moment))
}

fn date(seconds: f64) -> String {
    let day = civil(seconds);
    format!("{:04}-{:02}-{:02}", day.year(), day.month(), day.day())
}

fn time(seconds: f64, with_seconds: bool) -> String {
    let whole = if seconds == DAY { seconds } else { seconds.rem_euclid(DAY) } as u32;
    let minutes = format!("{:02}:{:02}", whole / 3600, whole / 60 % 60);
    if with_seconds { format!("{minutes}:{:02}", whole % 60) } else { minutes }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(clock: Clock, from: f64, to: f64) -> Vec<String> {
        clock.ticks(from, to, 4).into_iter().map(|tick| tick.1).collect()
    }

    #[test]
    fn moments_read_as_iso_text() {
        assert_eq!(Clock::Date.text(19_782.0), "2024-02-29");
        assert_eq!(Clock::DateTime.text(-1.0), "1969-12-31 23:59:59");
        assert_eq!(Clock::Time.text(DAY), "24:00:00");
    }

    #[test]
    fn ticks_fall_on_round_moments() {
        assert_eq!(labels(Clock::Date, -7000.0, 19_000.0), ["1960", "1980", "2000", "2020"]);
        assert_eq!(labels(Clock::Date, 19_723.0, 20_080.0), ["2024-01", "2024-04", "2024-07", "2024-10"]);
        assert_eq!(labels(Clock::Date, 19_781.5, 19_783.5), ["2024-02-29", "2024-03-01"]);
        assert_eq!(labels(Clock::Time, 0.0, DAY), ["00:00", "06:00", "12:00", "18:00", "24:00"]);
        assert_eq!(labels(Clock::DateTime, 20.0 * HOUR, 30.0 * HOUR), ["21:00", "1970-01-02", "03:00", "06:00"]);
        assert_eq!(labels(Clock::DateTime, 0.9 * HOUR, 3.5 * HOUR), ["1970-01-01 01:00", "02:00", "03:00"]);
    }
}
