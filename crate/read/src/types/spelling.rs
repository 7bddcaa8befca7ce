//! Types the texts that a step makes, by the rules that type a file's columns.

use std::sync::Arc;

use kernelwood_schema::text::{cell_text, quoted};
use kernelwood_schema::{Cell, CellFormat, ColumnType, DateOrder, Notice, ReadOptions};
use kernelwood_table::{Column, cell_of};
use serde::{Deserialize, Serialize};

use super::calendar::{Calendar, Moment, parse_time};
use super::convention::Convention;
use super::decide::{Doubt, Habits, Judge};
use super::evidence::Evidence;
use super::mark::Mark;
use super::missing::MissingWords;
use super::reading::{MISSING, Reading};
use super::seen;
use super::seen::Seen;

/// How the files behind a column write their cells.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(into = "SavedSpelling", try_from = "SavedSpelling")]
pub struct Spelling {
    /// Never empty. Stacked files may differ.
    manners: Arc<[(Habits, Arc<ReadOptions>)]>,
    /// What a cell's spelling shows, but says nothing here.
    ignored: Seen,
    /// Whether the user set the column's type to text.
    pub is_text_by_choice: bool,
    pub convention: Convention,
}

/// How a source writes its cells, with an entry for each column in each list.
pub struct Spellings {
    pub of_files: Spelling,
    pub conventions: Vec<Convention>,
    pub has_percent_cells: Vec<bool>,
}

/// What a model file holds of one. Many columns share it, so each holds its own convention.
#[derive(Serialize, Deserialize)]
struct SavedSpelling {
    manners: Vec<(Habits, ReadOptions)>,
    is_of_parts: bool,
    is_text_by_choice: bool,
}

impl From<Spelling> for SavedSpelling {
    fn from(spelling: Spelling) -> Self {
        let manners = spelling.manners.iter().map(|(habits, options)| (*habits, ReadOptions::clone(options))).collect();
        Self { manners, is_of_parts: spelling.ignored != 0, is_text_by_choice: spelling.is_text_by_choice }
    }
}

impl TryFrom<SavedSpelling> for Spelling {
    type Error = &'static str;

    fn try_from(saved: SavedSpelling) -> Result<Self, Self::Error> {
        let plain = Self::of_manners(saved.manners.into_iter().map(|(habits, options)| (habits, Arc::new(options))));
        let spelling = if saved.is_of_parts { plain.of_parts() } else { plain };
        let spelling = Self { is_text_by_choice: saved.is_text_by_choice, ..spelling };
        Some(spelling).filter(|spelling| !spelling.manners.is_empty()).ok_or("no manner")
    }
}

impl Spelling {
    pub(crate) fn of_files(stated: &ReadOptions, habits: &[Habits]) -> Self {
        let options = Arc::new(ReadOptions { types: Default::default(), names: None, ..stated.clone() });
        Self::of_manners(habits.iter().map(|habits| (*habits, options.clone())))
    }

    fn of_manners(all: impl Iterator<Item = (Habits, Arc<ReadOptions>)>) -> Self {
        let mut manners = Vec::new();
        for manner in all {
            manners.extend((!manners.contains(&manner)).then_some(manner));
        }
        Self { manners: manners.into(), ignored: 0, is_text_by_choice: false, convention: Convention::default() }
    }

    /// As JSON and SQL write them, with no words for missing.
    pub fn of_programs() -> Self {
        let options = ReadOptions { decimal: Some('.'), missing: Some(Vec::new()), ..ReadOptions::default() };
        Self::of_files(&options, &[Habits::infer(&[], b',', &options)])
    }

    /// For texts that may come from any of several columns.
    pub fn of_any<'a>(spellings: impl Iterator<Item = &'a Self>) -> Self {
        let any = Self::of_manners(spellings.flat_map(|spelling| spelling.manners.iter().cloned()));
        if any.manners.is_empty() { Self::of_programs() } else { any }
    }

    /// For the parts of packed cells, where zeros pad a number to its width and don't mark a code.
    pub fn of_parts(&self) -> Self {
        Self { ignored: seen::ZERO_PADDED, is_text_by_choice: false, ..self.clone() }
    }

    /// For the same column in a new file, whose own decimal mark and order of dates count where it shows them. What
    /// was stated for training holds, but for a decimal mark that went with another delimiter.
    pub fn in_file(&self, file: &Self) -> Self {
        let ((habits, options), (own, stated)) = (&self.manners[0], &file.manners[0]);
        let kept = ReadOptions {
            decimal: options.decimal.filter(|_| stated.decimal.is_none() && own.is_delimited_like(*habits)),
            date_order: options.date_order.filter(|_| stated.date_order.is_none()),
            ..ReadOptions::clone(options)
        };
        Self { manners: [(own.or(*habits, &kept), Arc::new(kept))].into(), ..self.clone() }
    }

    pub fn with_convention(&self, convention: Convention) -> Self {
        Self { convention, ..self.clone() }
    }

    /// For a new file of one column.
    pub fn undelimited(&self) -> Self {
        Self::of_manners(self.manners.iter().map(|(habits, options)| (habits.undelimited(), options.clone())))
    }

    /// The type that a column of text would have but for a few words.
    pub fn seeming_type(&self) -> Option<ColumnType> {
        self.convention.seeming.filter(|_| !self.is_text_by_choice)
    }

    pub fn is_mark_known(&self) -> bool {
        self.manners[0].0.is_mark_known()
    }

    /// If the user or some column settles it.
    pub fn date_order(&self) -> Option<DateOrder> {
        self.manners[0].0.order()
    }

    /// Tells whether a text is empty or a word for missing.
    pub fn missing_test(&self) -> impl Fn(&str) -> bool + use<> {
        let missing_words = self.missing_words();
        move |text| missing_words.find(text.trim().as_bytes()).is_some()
    }

    /// A recipe's value as it would be written among `others`.
    pub fn write(&self, value: &Cell, others: &Column) -> String {
        let has_comma = || {
            let is_fraction =
                |text: &&str| text.contains(['.', ',']) && text.replace(['.', ','], "").parse::<f64>().is_ok();
            let fractions: Vec<_> =
                others.levels().into_iter().flat_map(|levels| levels.iter()).filter(is_fraction).map(Some).collect();
            Mark::Comma
                == if fractions.is_empty() { self.manners[0].0.mark } else { self.choose(&fractions, None).0.mark }
        };
        let text = cell_text(value);
        if value.is_f64() && has_comma() { text.replace('.', ",") } else { text }
    }

    /// With the type that all of them have, or else as text.
    pub fn typed(&self, texts: &[Option<&str>]) -> Column {
        self.read(texts, self.choose(texts, None).0)
    }

    /// What is not of that type is missing.
    pub fn typed_as(&self, kind: ColumnType, texts: &[Option<&str>]) -> Column {
        self.read(texts, self.choose(texts, Some(kind)).0)
    }

    /// How [`Self::typed_as`] reads them.
    pub fn cell_format(&self, kind: ColumnType, texts: &[Option<&str>]) -> CellFormat {
        self.choose(texts, Some(kind)).0.cell_format()
    }

    /// What the user should hear about [`Self::typed`], which gives the column `name`.
    pub fn doubt(&self, name: &str, texts: &[Option<&str>]) -> Option<Notice> {
        let ((reading, doubt), name) = (self.choose(texts, None), quoted(name));
        let taken = |is_example: &dyn Fn(&str) -> bool, setting: &str| {
            let example = texts.iter().flatten().find(|text| is_example(text))?;
            let value = cell_text(&self.read(&[Some(example)], reading).cell(0));
            Some(format!(
                "In {name}, {} is read as {value}. If that is wrong, set its file's {setting}.",
                quoted(example)
            ))
        };
        let left = |why: &str| format!("{name} stays text, because {why}.");
        let message = match doubt? {
            Doubt::Mark { written, .. } => taken(&|text| text.as_bytes().contains(&written.byte()), "decimal mark")?,
            Doubt::Order(_) => taken(&|text| Moment::parse(text.as_bytes()).is_some(), "order in dates")?,
            Doubt::WrongMark | Doubt::WrongOrder if self.manners.len() > 1 => {
                left("its files write it in different ways. Add its words to the words for missing instead")
            }
            Doubt::WrongMark => left("its numbers don't all have their file's decimal mark"),
            Doubt::WrongOrder => left("no one order of day, month and year suits all its dates"),
            Doubt::MixedUnits => left("its amounts are in several units"),
            Doubt::OtherMark | Doubt::Packed | Doubt::ZeroPadded | Doubt::TooLong => return None,
        };
        Some(Notice::new("retyped_column", message))
    }

    /// The value of a date, time or datetime that is spelt exactly as cells of that type are shown.
    pub fn iso_value(kind: ColumnType, text: &[u8]) -> Option<f64> {
        let value = match kind {
            ColumnType::Time => parse_time(text)?,
            ColumnType::Date => Moment::parse(text)?.days(Calendar::USUAL)?,
            _ => Moment::parse(text)?.seconds(Calendar::USUAL)?,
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

    fn missing_words(&self) -> MissingWords {
        MissingWords::new(self.manners[0].1.missing.as_deref())
    }

    /// Where the files would read the texts differently, they stay text, since a cell's file is no longer known.
    fn choose(&self, texts: &[Option<&str>], forced: Option<ColumnType>) -> (Reading, Option<Doubt>) {
        let missing_words = self.missing_words();
        let mut evidence: Evidence =
            Reading::of(ColumnType::Text).convert(cells(texts), &missing_words, &mut Vec::new());
        evidence.seen &= !self.ignored;
        let by = |(habits, options): &(Habits, Arc<ReadOptions>), forced| {
            let habits = [habits.along_with(evidence, forced, options)];
            let judge = Judge { habits: &habits, options, missing_words: &missing_words, convention: self.convention };
            let choice = judge.choose("", &[evidence], forced);
            (choice.readings[0], choice.doubt)
        };
        let first = by(&self.manners[0], forced);
        match forced.is_some() || self.manners[1..].iter().all(|manner| by(manner, None).0 == first.0) {
            true => first,
            false => (by(&self.manners[0], Some(ColumnType::Text)).0, Some(Doubt::WrongMark)),
        }
    }

    fn read(&self, texts: &[Option<&str>], reading: Reading) -> Column {
        let mut bits = Vec::with_capacity(texts.len());
        reading.convert(cells(texts), &self.missing_words(), &mut bits);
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
