//! Turns one column's cells into values, gathering evidence on the way.

use kernelwood_schema::text::{any_boolean, boolean};
use kernelwood_schema::{CellFormat, ColumnType};
use xxhash_rust::xxh3::xxh3_64;

use super::calendar::{Calendar, Moment, parse_time};
use super::dates::DateSets;
use super::duration::Pair;
use super::evidence::{Class, Evidence, examine};
use super::mark::Mark;
use super::missing::{MissingWords, WordSet};
use super::plain::plain;
use super::seen::Seen;
use super::{duration, number, seen};

/// A cell in 64 bits: those of its value, or for text, a hash.
pub type Bits = u64;

/// One fixed NaN, since the NaNs that arithmetic makes differ between processors.
pub const MISSING: Bits = 0x7FF8 << 48;

/// How one column of one file is read. Fields that don't bear on its values keep their defaults.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reading {
    pub kind: ColumnType,
    pub mark: Mark,
    pub calendar: Calendar,
    /// If its numbers are durations.
    pub duration: Option<Pair>,
    pub is_dash_zero: bool,
    /// The numbers that stand for `-inf` and `inf`, which are otherwise missing.
    pub infinities: Option<[f64; 2]>,
    /// A cell that shows any of this is not of the type.
    pub refused: Seen,
    /// The words for missing that are values here.
    pub kept_words: WordSet,
    /// Whether the user set the type. A cell of another type is then missing.
    pub is_forced: bool,
}

impl Reading {
    pub fn of(kind: ColumnType) -> Self {
        Self {
            kind,
            mark: Mark::Point,
            calendar: Calendar::USUAL,
            duration: None,
            is_dash_zero: false,
            infinities: None,
            refused: 0,
            kept_words: 0,
            is_forced: false,
        }
    }

    pub fn cell_format(self) -> CellFormat {
        let Calendar { order, last_year, is_utc } = self.calendar;
        CellFormat {
            decimal: self.mark.byte().into(),
            order,
            last_year: Some(last_year).filter(|year| *year != Calendar::USUAL.last_year),
            is_utc,
            pair_unit: self.duration.map(|pair| if pair == Pair::HoursAndMinutes { 3600 } else { 60 }),
            is_dash_zero: self.is_dash_zero,
            infinities: self.infinities,
            is_iso: false,
        }
    }

    /// Whether cells with this evidence get the same values from both readings.
    pub fn agrees_with(self, other: Self, evidence: &Evidence) -> bool {
        let essence = |reading: Self| {
            let kind = if reading.kind == ColumnType::Integer { ColumnType::Number } else { reading.kind };
            Self { kind, kept_words: reading.kept_words & evidence.words, ..reading }
        };
        essence(self) == essence(other)
    }

    /// Whether cells that were read as numbers got the bits that `text` would give them. That spares a second pass
    /// over a wide file of counts with an occasional `X`.
    pub fn hashes_like(self, text: Self, evidence: &Evidence) -> bool {
        let is_alike = !evidence.has(seen::SPELLED) && evidence.words & text.kept_words == 0;
        self.kind.is_numeric() && self.duration.is_none() && text.kind == ColumnType::Text && is_alike
    }

    /// Appends the bits of each cell.
    pub fn convert<'a>(
        self,
        cells: impl Iterator<Item = &'a [u8]>,
        missing_words: &MissingWords,
        out: &mut Vec<Bits>,
    ) -> Evidence {
        let Self { kind, mark, calendar, .. } = self;
        match kind {
            ColumnType::Number | ColumnType::Integer => {
                let refused = if self.is_forced && kind == ColumnType::Integer { seen::SPELLED } else { 0 };
                let quick = |cell| plain(cell, mark).filter(|(_, found)| found & refused == 0);
                self.convert_with(Class::Number, quick, cells, missing_words, out)
            }
            ColumnType::Date | ColumnType::Datetime => {
                let value = if kind == ColumnType::Date { Moment::days } else { Moment::seconds };
                let mut dates = DateSets::default();
                let quick = |cell| {
                    let moment = Moment::parse(cell).filter(|moment| moment.seen & self.refused == 0)?;
                    let value = value(&moment, calendar).filter(|_| !missing_words.is_like_value(cell))?;
                    dates.add(&moment.sets);
                    Some((value, moment.seen))
                };
                let mut evidence = self.convert_with(Class::Date, quick, cells, missing_words, out);
                evidence.dates.add(&dates);
                evidence
            }
            ColumnType::Time => {
                let quick = |cell| Some((parse_time(cell)?, duration::seen_in_time(cell)));
                self.convert_with(Class::Time, quick, cells, missing_words, out)
            }
            ColumnType::Text => {
                let digit = |cell: &[u8]| matches!(cell, [b'0'..=b'9']).then(|| (f64::from(cell[0] - b'0'), 0));
                self.convert_with(Class::Number, digit, cells, missing_words, out)
            }
            ColumnType::Boolean => self.convert_with(Class::Word, |_| None, cells, missing_words, out),
        }
    }

    /// `quick` reads the cells of `class` that are spelt as expected. A browser compiles the loop better apart.
    #[inline(never)]
    fn convert_with<'a>(
        self,
        class: Class,
        mut quick: impl FnMut(&'a [u8]) -> Option<(f64, Seen)>,
        cells: impl Iterator<Item = &'a [u8]>,
        missing_words: &MissingWords,
        out: &mut Vec<Bits>,
    ) -> Evidence {
        let (mut evidence, mut quick_cells, mut quick_seen) = (Evidence::default(), 0, 0);
        out.extend(cells.map(|cell| match quick(cell) {
            Some((value, found)) if !missing_words.is_like_value(cell) => {
                quick_cells += 1;
                quick_seen |= found;
                value.to_bits()
            }
            _ => self.convert_one(cell, missing_words, &mut evidence),
        }));
        evidence.note(class, quick_cells, quick_seen);
        evidence
    }

    /// Right for any cell.
    #[inline(never)]
    pub fn convert_one(self, cell: &[u8], missing_words: &MissingWords, evidence: &mut Evidence) -> Bits {
        let trimmed = number::trim(cell);
        if let Some(word) = missing_words.find(trimmed) {
            evidence.words |= word;
            return match self.infinities.filter(|_| word & missing_words.infinite != 0) {
                Some(ends) => ends[usize::from(trimmed[0] != b'-')].to_bits(),
                None if self.is_dash_zero && word & missing_words.dashes != 0 => 0.0_f64.to_bits(),
                None if word & self.kept_words == 0 => MISSING,
                None => xxh3_64(cell),
            };
        }
        let (class, mut found) = examine(trimmed, &mut evidence.dates);
        if class == Class::Number && trimmed.len() < cell.len() {
            found |= seen::SPELLED;
        }
        evidence.note(class, 1, found);
        let is_bare_number = class == Class::Number && found & seen::SPELLED == 0;
        let value = match self.kind {
            ColumnType::Text if is_bare_number => plain(cell, Mark::Point).map(|parsed| parsed.0),
            _ if found & self.refused != 0 => None,
            _ => self.value(trimmed),
        };
        match value {
            Some(value) => value.to_bits(),
            None if self.is_forced && self.kind != ColumnType::Text => {
                evidence.misfits += 1;
                MISSING
            }
            None => xxh3_64(cell),
        }
    }

    fn value(self, cell: &[u8]) -> Option<f64> {
        let other = || number::dashed_zero(cell).map(|_| 0.0).or_else(|| duration::hours(cell, self.duration?));
        let number = || number::parse(cell, self.mark).map(|parsed| parsed.0).or_else(other);
        let serial =
            || Moment::of_serial(number().filter(|_| self.is_forced)?).filter(|it| it.seen & self.refused == 0);
        let moment = || Moment::parse(cell).or_else(|| Moment::parse_compact(cell)).or_else(serial);
        match self.kind {
            ColumnType::Integer if self.is_forced => number().filter(|value| value.fract() == 0.0),
            ColumnType::Integer | ColumnType::Number => number(),
            ColumnType::Boolean => if self.is_forced { any_boolean(cell) } else { boolean(cell) }.map(f64::from),
            ColumnType::Date => moment()?.days(self.calendar),
            ColumnType::Datetime => moment()?.seconds(self.calendar),
            ColumnType::Time => parse_time(cell),
            ColumnType::Text => None,
        }
    }
}
