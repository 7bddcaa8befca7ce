//! Lengths of time, such as `26:30:00`. They are amounts, and are read as numbers of hours.

use super::seen;
use super::seen::Seen;

/// What the two parts of `26:30` are.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Pair {
    HoursAndMinutes,
    MinutesAndSeconds,
}

impl Pair {
    /// Race times go from `59:59` to `1:00:00`.
    pub fn of(found: Seen) -> Self {
        let is_race = found & (seen::WITH_SECONDS | seen::DURATION) == seen::WITH_SECONDS | seen::LONG_PAIR;
        if is_race { Self::MinutesAndSeconds } else { Self::HoursAndMinutes }
    }
}

/// What a time of day shows.
#[inline]
pub fn seen_in_time(cell: &[u8]) -> Seen {
    if cell.iter().filter(|&&byte| byte == b':').count() == 2 { seen::WITH_SECONDS } else { 0 }
}

/// What the cell shows, if it is a duration. It must be no time of day.
pub fn examine(cell: &[u8]) -> Option<Seen> {
    hours(cell, Pair::HoursAndMinutes)?;
    Some(if seen_in_time(cell) == 0 { seen::LONG_PAIR } else { seen::WITH_SECONDS | seen::LONG_TRIPLE })
}

/// Of `26:30`, `-1:30:00.5`, or as Python writes it, `1 day, 2:30:00`.
pub fn hours(cell: &[u8], pair: Pair) -> Option<f64> {
    let text = str::from_utf8(cell).ok().filter(|text| text.contains(':'))?;
    let whole = |digits: &str, lengths: std::ops::RangeInclusive<usize>| {
        let is_whole = lengths.contains(&digits.len()) && digits.bytes().all(|byte| byte.is_ascii_digit());
        digits.parse::<f64>().ok().filter(|_| is_whole)
    };
    let (sign, text) = text.strip_prefix('-').map_or((1.0, text), |rest| (-1.0, rest));
    let (days, sign, clock) = match text.split_once(" day") {
        // The sign is then the days' alone.
        Some((days, clock)) => (sign * whole(days, 1..=6)?, 1.0, clock.trim_start_matches(['s', ',', ' ', '+'])),
        None => (0.0, sign, text),
    };
    let (clock, fraction) = match clock.split_once(['.', ',']) {
        Some((clock, digits)) => (clock, whole(digits, 1..=9)? / kernelwood_table::POWERS_OF_TEN[digits.len()]),
        None => (clock, 0.0),
    };
    let sixtieths = |digits: &str| whole(digits, 2..=2).filter(|count| *count < 60.0);
    let (first, rest) = clock.split_once(':')?;
    let first = whole(first, 1..=6)?;
    let seconds = match rest.split_once(':') {
        Some((minutes, seconds)) => 3600.0 * first + 60.0 * sixtieths(minutes)? + sixtieths(seconds)? + fraction,
        // Only seconds have a fraction.
        None if pair == Pair::MinutesAndSeconds || clock.len() < text.len() => {
            60.0 * first + sixtieths(rest)? + fraction
        }
        None => 3600.0 * first + 60.0 * sixtieths(rest)?,
    };
    Some((86_400.0 * days + sign * seconds) / 3600.0 + 0.0)
}
