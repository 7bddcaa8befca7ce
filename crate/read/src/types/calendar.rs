//! Dates and times in their usual spellings.

use jiff::civil::{Date, date};
use kernelwood_schema::DateOrder;

use super::dates::{DateSets, LAST_YEAR, full_year};
use super::seen;
use super::seen::Seen;

pub const ORDERS: [DateOrder; 3] = [DateOrder::Dmy, DateOrder::Mdy, DateOrder::Ymd];
const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
pub const SERIAL_OF_1970: i32 = 25_569;
const SECOND: i64 = 1_000_000;
const DAY: i64 = 86_400 * SECOND;

/// From 1 March 1900 to 1 March 2000.
const CENTURY: i32 = 36_525;

/// A date, perhaps with a time of day.
#[derive(Default)]
pub struct Moment {
    /// Since 1970, in each of [`ORDERS`]. Two digits are a year from 2000 on, until [`Calendar::last_year`] is known.
    days: [Option<i32>; 3],
    /// The year in each of the orders, if it has two digits.
    short_years: [Option<i16>; 3],
    /// Since midnight, as written.
    micros: i64,
    /// Ahead of UTC.
    offset: i64,
    pub seen: Seen,
    pub sets: DateSets,
}

/// What a date leaves open, and its column settles.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Calendar {
    pub order: DateOrder,
    /// The latest year that two digits stand for.
    pub last_year: i16,
    /// Whether a time with an offset is converted to UTC.
    pub is_utc: bool,
}

impl Calendar {
    pub const USUAL: Self = Self { order: DateOrder::Dmy, last_year: LAST_YEAR, is_utc: false };
}

impl Moment {
    #[inline]
    pub fn parse(cell: &[u8]) -> Option<Self> {
        // Most text is told from a date by its first letter.
        cell.first().filter(|byte| byte.is_ascii_digit() || b"adfjmnostw".contains(&byte.to_ascii_lowercase()))?;
        let mut cursor = Cursor(cell);
        let Some(mut moment) = cursor.date() else { return Cursor(cell).month() };
        if !cursor.0.is_empty() {
            cursor.take_any(b"T, ")?;
            cursor.skip(b" ");
            moment.micros = cursor.clock()?;
            if let Some(offset) = cursor.zone()? {
                (moment.offset, moment.sets.offsets) = (offset, 1 << (offset / (900 * SECOND) + 60));
            }
            moment.seen |= seen::CLOCK;
            moment.seen |= if moment.micros == 0 { 0 } else { seen::PAST_MIDNIGHT };
            moment.seen |= if moment.offset == 0 { 0 } else { seen::ZONED };
        }
        for (day, ruled_out) in moment.days.iter().zip(seen::NOT_ORDER) {
            moment.seen |= if day.is_none() { ruled_out } else { 0 };
        }
        (cursor.0.is_empty() && moment.days != [None; 3]).then_some(moment)
    }

    #[inline]
    fn on(days: Option<i32>) -> Option<Self> {
        Some(Self { days: [Some(days?); 3], ..Self::default() })
    }

    /// In a year of two digits, in any order.
    fn in_short_year(year: i32, month: i32, day: i32) -> Option<Self> {
        let sets = DateSets { years: [1 << year; 2], ..DateSets::default() };
        Some(Self {
            short_years: [Some(year as i16); 3],
            seen: seen::SHORT_YEAR,
            sets,
            ..Self::on(days(2000 + year, month, day))?
        })
    }

    /// `20210301`, which is a number unless the user says otherwise.
    pub fn parse_compact(cell: &[u8]) -> Option<Self> {
        let digits = Cursor(cell).number(8, 8).filter(|_| cell.len() == 8)?;
        Self::on(days(digits / 10_000, digits / 100 % 100, digits % 100))
    }

    /// Days as a spreadsheet counts them, from 1927 to 2173. They too are a number unless the user says otherwise.
    pub fn of_serial(serial: f64) -> Option<Self> {
        let micros = 1000 * (serial.fract() * 86_400_000.0).round() as i64;
        let seen = if micros == 0 { 0 } else { seen::PAST_MIDNIGHT };
        Some(Self { micros, seen, ..Self::on((1e4..1e5).contains(&serial).then(|| serial as i32 - SERIAL_OF_1970))? })
    }

    /// Without its time of day.
    #[inline]
    pub fn days(&self, calendar: Calendar) -> Option<f64> {
        self.micros(calendar).map(|micros| micros.div_euclid(DAY) as f64)
    }

    #[inline]
    pub fn seconds(&self, calendar: Calendar) -> Option<f64> {
        self.micros(calendar).map(seconds)
    }

    #[inline]
    fn micros(&self, Calendar { order, last_year, is_utc }: Calendar) -> Option<i64> {
        let is_earlier = self.short_years[order as usize].is_some_and(|year| full_year(year, last_year) < 2000);
        let days = self.days[order as usize]? - if is_earlier { CENTURY } else { 0 };
        Some(i64::from(days) * DAY + self.micros - if is_utc { self.offset } else { 0 })
    }
}

/// Seconds since midnight.
#[inline]
pub fn parse_time(cell: &[u8]) -> Option<f64> {
    let mut cursor = Cursor(cell);
    cursor.clock().filter(|_| cursor.0.is_empty()).map(seconds)
}

fn seconds(micros: i64) -> f64 {
    if micros % SECOND == 0 { (micros / SECOND) as f64 } else { micros as f64 / SECOND as f64 }
}

#[inline]
fn days(year: i32, month: i32, day: i32) -> Option<i32> {
    let valid = Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?).ok()?;
    Some((valid.duration_since(date(1970, 1, 1)).as_secs() / 86_400) as i32)
}

struct Cursor<'a>(&'a [u8]);

impl Cursor<'_> {
    #[inline]
    fn take_any(&mut self, bytes: &[u8]) -> Option<u8> {
        let (&first, rest) = self.0.split_first().filter(|(first, _)| bytes.iter().any(|byte| byte == *first))?;
        self.0 = rest;
        Some(first)
    }

    fn skip(&mut self, bytes: &[u8]) {
        while self.take_any(bytes).is_some() {}
    }

    fn take_word(&mut self, word: &str) -> bool {
        let is_next = self.0.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word.as_bytes()));
        self.0 = &self.0[if is_next { word.len() } else { 0 }..];
        is_next
    }

    /// Up to `most` digits, and their count.
    #[inline]
    fn digits(&mut self, most: usize) -> (i32, usize) {
        let (mut number, mut count) = (0, 0);
        while count < most
            && let Some(digit @ b'0'..=b'9') = self.0.get(count)
        {
            (number, count) = (10 * number + i32::from(digit - b'0'), count + 1);
        }
        self.0 = &self.0[count..];
        (number, count)
    }

    #[inline]
    fn number(&mut self, least: usize, most: usize) -> Option<i32> {
        let (number, count) = self.digits(most);
        (count >= least).then_some(number)
    }

    /// The place, from 1, of the name of which at least three letters come next.
    fn name(&mut self, names: &[&str]) -> Option<i32> {
        let (word, rest) =
            self.0.split_at(self.0.iter().take(10).take_while(|byte| byte.is_ascii_alphabetic()).count());
        let starts =
            |name: &&str| name.as_bytes().get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word));
        let place = names.iter().position(|name| word.len() >= 3 && starts(name))?;
        self.0 = rest;
        Some(place as i32 + 1)
    }

    #[inline]
    fn date(&mut self) -> Option<Moment> {
        let start = self.0;
        let (first, first_digits) = self.digits(4);
        let numeric = self.take_any(b"-/.").filter(|_| self.0.first().is_some_and(u8::is_ascii_digit));
        let Some(separator) = numeric else {
            self.0 = start;
            return self.named_date();
        };
        let (second, second_digits) = self.digits(2);
        self.take_any(&[separator])?;
        let (third, third_digits) = self.digits(4);
        let ordered = |year: i32| Moment {
            days: [days(year, second, first), days(year, first, second), None],
            seen: if separator == b'.' { seen::ORDERED | seen::DOTTED } else { seen::ORDERED },
            sets: DateSets {
                years: [1 << (year % 100), 0],
                parts: [first, second].map(|part| 1 << part.min(31)),
                offsets: 0,
            },
            ..Moment::default()
        };
        match (first_digits, third_digits) {
            (4, 1 | 2) => Moment::on(days(first, second, third)),
            (1 | 2, 4) => Some(ordered(third)),
            // 1.2.10 is a version.
            (1 | 2, 2) if separator != b'.' || first_digits + second_digits == 4 => {
                let mut moment = ordered(2000 + third);
                moment.days[2] = days(2000 + first, second, third).filter(|_| first_digits == 2);
                moment.short_years = [third, third, first].map(|year| Some(year as i16));
                moment.sets.years[1] = 1 << first;
                moment.seen |= seen::SHORT_YEAR;
                Some(moment)
            }
            _ => None,
        }
    }

    /// All that is left, as the first day of a month: `2020-01`, `2020M01`, `1/2020`, `January 2020` or `Jan-20`.
    fn month(&mut self) -> Option<Moment> {
        let (first, first_digits) = self.digits(4);
        let (year, month) = match first_digits {
            0 => {
                let (month, separator) = (self.name(&MONTHS)?, self.take_any(b" -/")?);
                match self.digits(4) {
                    (year, 2) if separator == b'-' && self.0.is_empty() => {
                        let moment = Moment::in_short_year(year, month, 1)?;
                        return Some(Moment { seen: moment.seen | seen::MONTH | seen::NOT_SEASON, ..moment });
                    }
                    (year, _) => (year, month),
                }
            }
            4 => {
                let separator = self.take_any(b"-/M ")?;
                (first, self.name(&MONTHS).or_else(|| self.number(2, 2).filter(|_| separator != b' '))?)
            }
            _ => (self.take_any(b"-/").and_then(|_| self.number(4, 4))?, first),
        };
        let may_be_season = first_digits == 4 && month == (year + 1) % 100;
        let seen = if may_be_season { seen::MONTH } else { seen::MONTH | seen::NOT_SEASON };
        // Other numbers of this shape are codes.
        let is_month = self.0.is_empty() && (1800..2200).contains(&year);
        Some(Moment { seen, ..Moment::on(days(year, month, 1).filter(|_| is_month))? })
    }

    /// `1 Mar 2021`, `01-Mar-21`, `2021-Mar-01`, `Monday, March 1st, 2021`.
    fn named_date(&mut self) -> Option<Moment> {
        const SEPARATORS: &[u8] = b" -/.,";
        if self.name(&WEEKDAYS).is_some() {
            self.skip(SEPARATORS);
        }
        let (first, first_digits) = self.digits(4);
        if first_digits > 0 {
            self.skip_ordinal();
            self.skip(SEPARATORS);
        }
        let month = self.name(&MONTHS)?;
        self.skip(SEPARATORS);
        let day = match first_digits {
            0 => {
                let day = self.number(1, 2)?;
                self.skip_ordinal();
                self.take_any(SEPARATORS)?;
                self.skip(SEPARATORS);
                day
            }
            4 => return Moment::on(days(first, month, self.number(1, 2)?)),
            _ => first,
        };
        match self.digits(4) {
            (year, 2) => Moment::in_short_year(year, month, day),
            (year, 4) => Moment::on(days(year, month, day)),
            _ => None,
        }
    }

    fn skip_ordinal(&mut self) {
        ["st", "nd", "rd", "th"].iter().any(|ending| self.take_word(ending));
    }

    /// Microseconds since midnight.
    #[inline]
    fn clock(&mut self) -> Option<i64> {
        let mut hour = self.number(1, 2)?;
        self.take_any(b":")?;
        let minute = self.number(2, 2)?;
        let (mut second, mut fraction) = (0, 0);
        if self.take_any(b":").is_some() {
            second = self.number(2, 2)?;
            if self.take_any(b".,").is_some() {
                let (digits, count) = Some(self.digits(6)).filter(|(_, count)| *count > 0)?;
                fraction = i64::from(digits) * 10i64.pow(6 - count as u32);
                self.skip(b"0123456789");
            }
        }
        if !self.0.is_empty() {
            let _ = self.take_word(" ") || self.take_word("\u{202F}");
            if let Some(half) = ["am", "a.m.", "pm", "p.m."].iter().position(|half| self.take_word(half)) {
                hour = Some(hour).filter(|hour| (1..=12).contains(hour))? % 12 + if half < 2 { 0 } else { 12 };
            }
        }
        let micros = i64::from(3600 * hour + 60 * minute + second) * SECOND + fraction;
        (minute < 60 && second < 60 && micros <= DAY).then_some(micros)
    }

    /// Microseconds ahead of UTC, if a zone is named.
    fn zone(&mut self) -> Option<Option<i64>> {
        self.skip(b" ");
        let is_named = ["z", "utc", "gmt"].iter().any(|name| self.take_word(name));
        let Some(sign) = self.take_any(b"+-") else { return Some(is_named.then_some(0)) };
        let hours = self.number(2, 2)?;
        let minutes = if self.take_any(b":").is_some() || !self.0.is_empty() { self.number(2, 2)? } else { 0 };
        let offset = i64::from(3600 * hours + 60 * minutes) * SECOND;
        (hours <= 14 && minutes < 60).then_some(Some(if sign == b'-' { -offset } else { offset }))
    }
}
