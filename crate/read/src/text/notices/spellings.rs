//! Notices of what was made of typed cells that are not plainly written.

use kernelwood_schema::ColumnType;
use kernelwood_schema::text::{listed_of, quoted, significant};

use super::Notices;
use crate::types::dates::full_year;
use crate::types::evidence::Evidence;
use crate::types::reading::Reading;
use crate::types::{number, seen};

/// Two digits below this are of this century by any usual rule, and those from the other on are of the last.
const DOUBTFUL_YEARS: std::ops::Range<i16> = 30..69;

fn quote_all<'a>(words: impl Iterator<Item = &'a str>) -> String {
    listed_of(words.map(quoted).collect(), 0)
}

impl Notices<'_> {
    /// The typed columns of which this holds in some file, and all their evidence.
    fn having(&self, holds: impl Fn(&Evidence, Reading) -> bool) -> (Vec<usize>, Evidence) {
        let scan = self.scan;
        let columns = self.columns_where(|column| {
            let mut files = scan.columns[column].evidence.iter().zip(&scan.stack.parts);
            scan.stack.kind(column) != ColumnType::Text && files.any(|(it, part)| holds(it, part.columns[column].1))
        });
        let all = columns.iter().flat_map(|&column| &scan.columns[column].evidence).sum();
        (columns, all)
    }

    fn tell_with_text_offered(&mut self, code: &str, columns: &[usize], message: impl FnOnce(String) -> String) {
        self.tell_of(code, columns, message);
        if !columns.is_empty() {
            self.offer_type(columns, ColumnType::Text);
        }
    }

    pub(super) fn of_numbers(&mut self) {
        let (columns, all) = self.having(|evidence, _| evidence.seen >> seen::FIRST_UNIT != 0);
        self.tell_with_text_offered("signs_removed", &columns, |names| {
            format!("Read the numbers in {names} as written, without {}.", quote_all(number::units(all.seen)))
        });

        let (columns, all) = self.having(|evidence, _| evidence.has(seen::BRACKETED));
        let dashes = if all.words & self.scan.stack.missing_words.dashes == 0 { "" } else { ", and a dash as 0" };
        self.tell_of("bracketed_numbers", &columns, |names| {
            format!("Read the numbers in brackets in {names} as negative{dashes}.")
        });

        let (columns, _) = self.having(|_, reading| reading.duration.is_some());
        self.tell_with_text_offered("durations", &columns, |names| {
            format!("Read the lengths of time in {names} as numbers of hours.")
        });

        let (columns, all) = self.having(|_, reading| reading.infinities.is_some());
        let (stack, every) = (&self.scan.stack, self.having(|_, _| true).1);
        let Some(ends) = columns.first().and_then(|&column| stack.parts[0].columns[column].1.infinities) else {
            return;
        };
        let words = quote_all(stack.missing_words.spell(all.words & stack.missing_words.infinite));
        let [below, above] = ends.map(|end| significant(end, 3));
        let values = if columns.len() == 1 { format!(": {above} above them, or {below} below") } else { String::new() };
        self.tell_of("infinity", &columns, |names| {
            format!("Read {words} in {names} as just beyond the other numbers{values}.")
        });
        let met =
            stack.missing_words.spell(every.words | !stack.missing_words.among_typed).map(str::to_owned).collect();
        self.offer("Read as missing", |read| read.missing = Some(met));
    }

    pub(super) fn of_dates(&mut self) {
        for is_utc in [false, true] {
            let (columns, _) =
                self.having(|evidence, reading| evidence.has(seen::ZONED) && reading.calendar.is_utc == is_utc);
            self.tell_of("time_zones", &columns, |names| match is_utc {
                true => format!("Converted the times in {names} to UTC."),
                false => format!("Kept the clock times in {names} as written, without their offsets from UTC."),
            });
            if !columns.is_empty() {
                self.offer(if is_utc { "Keep the clock times" } else { "Convert to UTC" }, |read| {
                    read.utc = Some(!is_utc)
                });
            }
        }
        for column in self.having(|evidence, _| evidence.has(seen::SHORT_YEAR)).0 {
            let mut files = self.scan.columns[column].evidence.iter().zip(&self.scan.stack.parts);
            let Some((_, part)) = files.find(|(evidence, _)| evidence.has(seen::SHORT_YEAR)) else { continue };
            let calendar = part.columns[column].1.calendar;
            let digits: Vec<i16> = self.scan.evidence(column).dates.years_in(calendar.order).collect();
            let years = || digits.iter().map(|year| full_year(*year, calendar.last_year));
            let (first, last) = (years().min().unwrap_or(0), years().max().unwrap_or(0));
            if digits.iter().any(|year| DOUBTFUL_YEARS.contains(year)) || first < 1930 {
                let message = format!("Read the two-digit years in {} as {first} to {last}.", self.names(&[column]));
                self.tell("two_digit_years", message);
                let (label, other) = if last >= 2030 { ("Read as the past", 2029) } else { ("Read as 2000 on", 2099) };
                self.offer(label, |read| read.last_year = Some(other));
            }
        }
    }

    pub(super) fn of_missing_words(&mut self) {
        let missing_words = &self.scan.stack.missing_words;
        let lost = |evidence: &Evidence, reading: Reading| {
            let infinite = if reading.infinities.is_some() { missing_words.infinite } else { 0 };
            let dashes = if reading.is_dash_zero { missing_words.dashes } else { 0 };
            evidence.words & missing_words.among_typed & !infinite & !dashes
        };
        let (columns, _) = self.having(|evidence, reading| lost(evidence, reading) != 0);
        let of_column = |&column: &usize| lost(&self.scan.evidence(column), self.scan.stack.parts[0].columns[column].1);
        let words = quote_all(missing_words.spell(columns.iter().map(of_column).fold(0, |all, words| all | words)));
        self.tell_with_text_offered("missing_words", &columns, |names| {
            format!("Read {words} as missing in {names}. Set Words for missing (missing) to change that.")
        });
    }
}
