//! Dates and times in their usual spellings.

use jiff::civil::{Date, date};
use kernelwood_schema::DateOrder;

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

/// A date, perhaps with a time of day.
pub struct Moment {
    /// Since 1970, in each of [`ORDERS`].
    days: [Option<i32>; 3],
    /// Since midnight UTC.
    micros: i64,
    pub seen: Seen,
}

impl Moment {
    #[inline]
    pub fn parse(cell: &[u8]) -> Option<Self> {
        let mut cursor = Cursor(cell);
        let (days, mut found) = cursor.date()?;
        let mut micros = 0;
        if !cursor.0.is_empty() {
            cursor.take_any(b"T, ")?;
            cursor.skip(b" ");
            let (clock, offset) = (cursor.clock()?, cursor.zone()?);
            micros = clock - offset;
            found |= if offset == 0 { seen::CLOCK } else { seen::CLOCK | seen::ZONED };
        }
        for (day, ruled_out) in days.iter().zip(seen::NOT_ORDER) {
            found |= if day.is_none() { ruled_out } else { 0 };
        }
        (cursor.0.is_empty() && days != [None; 3]).then_some(Self { days, micros, seen: found })
    }

    /// `20210301`, which is a number unless the user says otherwise.
    pub fn parse_compact(cell: &[u8]) -> Option<Self> {
        let digits = Cursor(cell).number(8, 8).filter(|_| cell.len() == 8)?;
        Some(Self { days: [Some(days(digits / 10_000, digits / 100 % 100, digits % 100)?); 3], micros: 0, seen: 0 })
    }

    /// Days as a spreadsheet counts them, from 1927 to 2173. They too are a number unless the user says otherwise.
    pub fn of_serial(serial: f64) -> Option<Self> {
        let micros = 1000 * (serial.fract() * 86_400_000.0).round() as i64;
        (1e4..1e5).contains(&serial).then(|| Self { days: [Some(serial as i32 - SERIAL_OF_1970); 3], micros, seen: 0 })
    }

    /// `None` if it has a time of day other than midnight.
    #[inline]
    pub fn days(&self, order: DateOrder) -> Option<f64> {
        self.days[order as usize].filter(|_| self.micros == 0).map(f64::from)
    }

    #[inline]
    pub fn seconds(&self, order: DateOrder) -> Option<f64> {
        self.days[order as usize].map(|days| seconds(i64::from(days) * DAY + self.micros))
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

/// Two digits stand for 1969 to 2068, as in POSIX.
fn full_year(year: i32) -> i32 {
    year + if year < 69 { 2000 } else { 1900 }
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
    fn date(&mut self) -> Option<([Option<i32>; 3], Seen)> {
        let start = self.0;
        let (first, first_digits) = self.digits(4);
        let numeric = self.take_any(b"-/.").filter(|_| self.0.first().is_some_and(u8::is_ascii_digit));
        let Some(separator) = numeric else {
            self.0 = start;
            return Some(([Some(self.named_date()?); 3], 0));
        };
        let (second, second_digits) = self.digits(2);
        self.take_any(&[separator])?;
        let (third, third_digits) = self.digits(4);
        let ordered = if separator == b'.' { seen::ORDERED | seen::DOTTED } else { seen::ORDERED };
        match (first_digits, third_digits) {
            (4, 1 | 2) => Some(([days(first, second, third); 3], 0)),
            (1 | 2, 4) => Some(([days(third, second, first), days(third, first, second), None], ordered)),
            // 1.2.10 is a version.
            (1 | 2, 2) if separator != b'.' || first_digits + second_digits == 4 => {
                let year_first = days(full_year(first), second, third).filter(|_| first_digits == 2);
                let year = full_year(third);
                Some(([days(year, second, first), days(year, first, second), year_first], ordered))
            }
            _ => None,
        }
    }

    /// `1 Mar 2021`, `01-Mar-21`, `2021-Mar-01`, `Monday, March 1st, 2021`.
    fn named_date(&mut self) -> Option<i32> {
        const SEPARATORS: &[u8] = b" -/.,";
        // Most text is told from a date by its first letter.
        self.0.first().filter(|byte| byte.is_ascii_digit() || b"adfjmnostw".contains(&byte.to_ascii_lowercase()))?;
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
            4 => return days(first, month, self.number(1, 2)?),
            _ => first,
        };
        match self.digits(4) {
            (year, 2) => days(full_year(year), month, day),
            (year, 4) => days(year, month, day),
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

    /// Microseconds ahead of UTC.
    fn zone(&mut self) -> Option<i64> {
        self.skip(b" ");
        ["z", "utc", "gmt"].iter().any(|name| self.take_word(name));
        let Some(sign) = self.take_any(b"+-") else { return Some(0) };
        let hours = self.number(2, 2)?;
        let minutes = if self.take_any(b":").is_some() || !self.0.is_empty() { self.number(2, 2)? } else { 0 };
        let offset = i64::from(3600 * hours + 60 * minutes) * SECOND;
        (hours <= 14 && minutes < 60).then_some(if sign == b'-' { -offset } else { offset })
    }
}
