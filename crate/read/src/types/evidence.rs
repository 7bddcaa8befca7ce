//! What a column's cells show about its type. It doesn't depend on how the column was being read at the time.

use kernelwood_schema::text::boolean;

use super::calendar::{Moment, parse_time};
use super::dates::DateSets;
use super::mark::Mark;
use super::missing::{MissingWords, WordSet};
use super::plain::plain;
use super::seen::Seen;
use super::{duration, number, seen};

/// Every cell is of exactly one class.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Class {
    Number,
    Date,
    Time,
    Boolean,
    Word,
    Missing,
}

impl Class {
    pub const TYPED: [Self; 4] = [Self::Number, Self::Date, Self::Time, Self::Boolean];
    pub const VALUES: [Self; 5] = [Self::Number, Self::Date, Self::Time, Self::Boolean, Self::Word];

    pub fn of(cell: &[u8], missing_words: &MissingWords) -> Self {
        let cell = number::trim(cell);
        if missing_words.find(cell).is_some() { Self::Missing } else { examine(cell, &mut DateSets::default()).0 }
    }

    pub fn is_typed(self) -> bool {
        !matches!(self, Self::Word | Self::Missing)
    }
}

/// `cell` is trimmed, and is not missing. A date is added to `dates`.
#[inline]
pub fn examine(cell: &[u8], dates: &mut DateSets) -> (Class, Seen) {
    if !cell.iter().any(|&byte| byte.is_ascii_digit() || byte == number::WIDE_LEAD) {
        number::dashed_zero(cell).map_or_else(|| word(cell), |found| (Class::Number, found))
    } else if let Some(found) = plain(cell, Mark::Point).map(|parsed| parsed.1).or_else(|| number::examine(cell)) {
        (Class::Number, found)
    } else if let Some(moment) = Moment::parse(cell) {
        dates.add(&moment.sets);
        (Class::Date, moment.seen)
    } else if parse_time(cell).is_some() {
        (Class::Time, duration::seen_in_time(cell))
    } else if let Some(found) = duration::examine(cell) {
        (Class::Time, found)
    } else {
        word(cell)
    }
}

#[inline]
fn word(cell: &[u8]) -> (Class, Seen) {
    match cell {
        [b'A'..=b'Z', b'A'..=b'Z'] => (Class::Word, 0),
        _ if boolean(cell).is_some() => (Class::Boolean, 0),
        _ => (Class::Word, seen::NOT_CODE),
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Evidence {
    counts: [u32; Class::VALUES.len()],
    pub seen: Seen,
    pub dates: DateSets,
    /// The words for missing that were met.
    pub words: WordSet,
    /// Values that were made missing because they are not of the type that the user set.
    pub misfits: u32,
}

impl Evidence {
    #[inline]
    pub fn note(&mut self, class: Class, cells: u32, found: Seen) {
        self.counts[class as usize] = self.count(class).saturating_add(cells);
        self.seen |= found;
    }

    pub fn add(&mut self, other: &Self) {
        Class::VALUES.into_iter().for_each(|class| self.note(class, other.count(class), other.seen));
        self.dates.add(&other.dates);
        self.words |= other.words;
        self.misfits = self.misfits.saturating_add(other.misfits);
    }

    pub fn count(&self, class: Class) -> u32 {
        self.counts[class as usize]
    }

    /// Cells that are not missing.
    pub fn values(&self) -> u32 {
        self.counts.iter().sum()
    }

    /// Whether there are values, and all of this class.
    pub fn is_all(&self, class: Class) -> bool {
        self.count(class) > 0 && self.count(class) == self.values()
    }

    /// The commonest class that is not words.
    pub fn likeliest_type(&self) -> Class {
        Class::TYPED.into_iter().rev().max_by_key(|&class| self.count(class)).unwrap_or(Class::Number)
    }

    /// Whether its only months are like `2010-11`, a season.
    pub fn has_seasons(&self) -> bool {
        self.has(seen::MONTH) && !self.has(seen::NOT_SEASON)
    }

    pub fn has(&self, any_of: Seen) -> bool {
        self.seen & any_of != 0
    }
}

impl<'a> std::iter::Sum<&'a Evidence> for Evidence {
    fn sum<I: Iterator<Item = &'a Self>>(parts: I) -> Self {
        let mut all = Self::default();
        parts.for_each(|part| all.add(part));
        all
    }
}
