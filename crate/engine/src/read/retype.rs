//! Types the texts that a step makes, by the rules that type a file's columns.

use kernelwood_schema::text::cell_text;
use kernelwood_schema::{Cell, ColumnSummary, ColumnType, DateOrder, Dialect, ReadOptions};

use super::calendar::{Moment, parse_time};
use super::decide::{Habits, Judge};
use super::moments::Moments;
use super::reading::{MISSING, Reading};
use super::seen;
use super::words::Gaps;
use crate::table::{Column, cell_of};

/// How a source writes its cells.
#[derive(Clone)]
pub struct Spelling {
    options: ReadOptions,
    delimiter: u8,
}

impl Spelling {
    pub fn of_source(stated: &ReadOptions, found: &Dialect) -> Self {
        // A point is also what a file is given when no column shows its mark, and then the texts may still show one.
        let decimal = stated.decimal.or(Some(found.decimal).filter(|mark| *mark == ','));
        let date_order = stated.date_order.or(found.date_order);
        let options = ReadOptions { decimal, date_order, missing: stated.missing.clone(), ..ReadOptions::default() };
        Self { options, delimiter: found.delimiter.map_or(b'\t', |delimiter| delimiter as u8) }
    }

    /// As JSON and SQL write them, with no words for missing.
    pub fn of_programs() -> Self {
        Self {
            options: ReadOptions { decimal: Some('.'), missing: Some(Vec::new()), ..ReadOptions::default() },
            delimiter: b',',
        }
    }

    /// A recipe's value as this source would write it among `others`.
    pub fn write(&self, value: &Cell, others: &Column) -> String {
        let is_number = |text: &&str| text.replace(',', ".").parse::<f64>().is_ok();
        let shows_comma = || {
            let numbers = others.levels().into_iter().flat_map(|levels| levels.iter()).filter(is_number);
            let texts: Vec<_> = numbers.map(Some).collect();
            self.reading(&texts, None, 0).mark.byte() == b','
        };
        let text = cell_text(value);
        let has_comma = || self.options.decimal.map_or_else(shows_comma, |mark| mark == ',');
        if value.is_f64() && has_comma() { text.replace('.', ",") } else { text }
    }

    /// With the type that all of them have, or else as text.
    pub fn typed(&self, texts: &[Option<&str>]) -> Column {
        self.read(texts, self.reading(texts, None, 0))
    }

    /// The same for the parts of packed cells, where zeros pad a number to its width and don't mark a code.
    pub fn typed_parts(&self, texts: &[Option<&str>]) -> Column {
        self.read(texts, self.reading(texts, None, seen::ZERO_PADDED))
    }

    /// What is not of that type is missing.
    pub fn typed_as(&self, kind: ColumnType, texts: &[Option<&str>]) -> Column {
        self.read(texts, self.reading(texts, Some(kind), 0))
    }

    /// The value of a date, time or datetime that is spelt exactly as cells of that type are shown.
    pub fn iso_value(kind: ColumnType, text: &[u8]) -> Option<f64> {
        let value = match kind {
            ColumnType::Time => parse_time(text)?,
            ColumnType::Date => Moment::parse(text)?.days(DateOrder::Ymd)?,
            _ => Moment::parse(text)?.seconds(DateOrder::Ymd)?,
        };
        (cell_of(kind, value).as_str()?.as_bytes() == text).then_some(value)
    }

    /// The type of which all the texts are such values.
    pub fn iso_kind<'a>(mut texts: impl Iterator<Item = &'a str>) -> Option<ColumnType> {
        let is_of = |kind, text: &str| Self::iso_value(kind, text.as_bytes()).is_some();
        let first = texts.next()?;
        let kind =
            [ColumnType::Date, ColumnType::Time, ColumnType::Datetime].into_iter().find(|kind| is_of(*kind, first))?;
        texts.all(|text| is_of(kind, text)).then_some(kind)
    }

    fn gaps(&self) -> Gaps {
        Gaps::new(self.options.missing.as_deref())
    }

    fn reading(&self, texts: &[Option<&str>], forced: Option<ColumnType>, ignored: seen::Seen) -> Reading {
        let gaps = self.gaps();
        let mut evidence = Reading::of(ColumnType::Text).convert(cells(texts), &gaps, &mut Vec::new());
        evidence.seen &= !ignored;
        let habits = [Habits::infer(&[(evidence, forced)], self.delimiter, &self.options)];
        Judge { habits: &habits, options: &self.options, gaps: &gaps }.choose(&[evidence], forced).readings[0]
    }

    fn read(&self, texts: &[Option<&str>], reading: Reading) -> Column {
        let mut bits = Vec::with_capacity(texts.len());
        reading.convert(cells(texts), &self.gaps(), &mut bits);
        match reading.kind {
            ColumnType::Text => {
                Column::from_texts(texts.iter().zip(bits).map(|(text, bits)| text.filter(|_| bits != MISSING)))
            }
            kind => Column::from_values(kind, bits.into_iter().map(f64::from_bits)),
        }
    }
}

fn cells<'a>(texts: &[Option<&'a str>]) -> impl Iterator<Item = &'a [u8]> {
    texts.iter().map(|text| text.unwrap_or_default().as_bytes())
}

/// What a scan would have said of the column.
pub fn summarise(name: &str, column: &Column) -> ColumnSummary {
    let mut moments = Moments::default();
    if column.levels().is_none() {
        column.for_each_block(|values| moments.add(values));
    }
    moments.summary(name, column.kind(), column.missing())
}
