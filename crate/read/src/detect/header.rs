//! Finds where the table starts among the first rows, and whether it has names.
//!
//! A [`Pattern`] records the usual number of cells and each column's usual type. Each cell in a typed column then votes
//! on its row: for data if it has that type, and for names if it does not. Titles above the names are recognised by their
//! shape and their votes.

use std::collections::HashMap;

use super::sample::{Row, Sample, usual_len};
use crate::types::evidence::{Class, Evidence};
use crate::types::mark::Mark;
use crate::types::number;

/// How far below the first row the names are looked for.
pub const LONGEST_PREAMBLE: usize = 60;

/// What the rows of a table are like.
pub struct Pattern<'a> {
    /// The usual count of cells.
    pub len: usize,
    /// The same without the cells that are empty in every usual row.
    pub reach: usize,
    /// Whether rows of other lengths are common.
    pub is_ragged: bool,
    pub is_double_spaced: bool,
    /// For each column, the type of most of its values, if they have one.
    pub types: Vec<Option<Class>>,
    /// Words such as `X` that stand among typed values, with their counts.
    stray_words: HashMap<&'a str, usize>,
}

/// A row's cells in the typed columns.
pub struct Votes {
    pub names: usize,
    pub values: usize,
}

impl<'a> Pattern<'a> {
    pub fn of(sample: &'a Sample) -> Self {
        let rows = sample.body();
        let is_one_column = rows.first().is_some_and(|row| row.len() == 1)
            && 4 * rows.iter().filter(|row| row.len() > 1).count() < rows.len().min(8);
        let len = usual_len(&rows).filter(|_| !is_one_column).unwrap_or(1);
        let table = &rows[rows.iter().position(|row| row.len() == len).unwrap_or(0)..];
        let usual: Vec<&Row> = table.iter().copied().filter(|row| row.len() == len).collect();
        let mut columns = vec![Evidence::default(); len];
        for row in &table[usize::from(table.len() > 1 && !table[0].classes.iter().any(|it| it.is_typed()))..] {
            let values = row.classes.iter().zip(&mut columns).filter(|(class, _)| **class != Class::Missing);
            values.for_each(|(&class, column)| column.note(class, 1, 0));
        }
        let type_of = |column: &Evidence| {
            Some(column.likeliest_type()).filter(|&class| 2 * column.count(class) >= column.values().max(1))
        };
        let mut pattern = Self {
            len,
            reach: usual.iter().map(|row| row.reach()).max().unwrap_or(len),
            is_ragged: table.len() >= 10 && 10 * usual.len() < 7 * table.len(),
            is_double_spaced: sample.is_double_spaced,
            types: columns.iter().map(type_of).collect(),
            stray_words: HashMap::new(),
        };
        let mut stray_words = HashMap::new();
        for row in usual.iter().filter(|row| pattern.votes(row).values > 0 && row.cells != table[0].cells) {
            let typed = row.cells.iter().zip(&row.classes).zip(&pattern.types).filter(|(_, kind)| kind.is_some());
            for ((cell, _), _) in typed.filter(|((_, class), _)| **class == Class::Word) {
                *stray_words.entry(cell.as_str()).or_insert(0) += 1;
            }
        }
        pattern.stray_words = stray_words;
        pattern
    }

    pub fn votes(&self, row: &Row) -> Votes {
        let mut votes = Votes { names: 0, values: 0 };
        for ((cell, &class), kind) in row.cells.iter().zip(&row.classes).zip(&self.types) {
            match kind {
                Some(kind) if *kind == class => votes.values += 1,
                Some(_) if class != Class::Missing && !self.stray_words.contains_key(cell.as_str()) => votes.names += 1,
                _ => {}
            }
        }
        votes
    }

    pub fn has_types(&self) -> bool {
        self.types.iter().any(Option::is_some)
    }

    pub fn fits(&self, row: &Row) -> bool {
        row.len() >= self.reach && row.reach() <= self.len
    }

    pub fn is_data(&self, row: &Row) -> bool {
        let votes = self.votes(row);
        self.fits(row) && votes.values > 0 && votes.values >= votes.names
    }

    pub fn is_names(&self, row: &Row) -> bool {
        let votes = self.votes(row);
        let has_room = row.len() + 1 >= self.reach && row.reach() <= self.len;
        has_room && 2 * row.filled() >= self.reach && votes.values == 0 && (votes.names > 0 || !self.has_types())
    }

    pub fn is_title(&self, row: &Row, next: &Row) -> bool {
        // The index and one column of a pandas frame.
        let is_nameless_index = self.len == 2 && row.len() == 2 && row.cells[0].is_empty() && !self.is_names(next);
        let is_lone = self.reach > 1 && row.filled() == 1 && !is_nameless_index && self.votes(row).values == 0;
        let is_misshapen = row.len() + 1 < self.reach || (!self.fits(row) && next.follows_blank);
        let is_words = row.classes[0] == Class::Word && self.votes(row).values == 0;
        let tops_one_column = self.len == 1 && self.has_types() && next.follows_blank && self.is_names(next);
        row.is_remark || is_lone || tops_one_column || (is_misshapen && is_words && !self.is_ragged)
    }

    /// A row such as `kg, cm` or `----`, below the names.
    pub fn is_units(&self, row: &Row) -> bool {
        let filled = || row.cells.iter().filter(|cell| !cell.is_empty());
        let is_dashes = filled().all(|cell| cell.bytes().all(|byte| b"-=:+".contains(&byte)));
        let is_rule = is_dashes && (self.len > 1 || row.cells[0].len() >= 3);
        let is_bracketed = filled().all(|cell| cell.starts_with(['(', '[']) && cell.ends_with([')', ']']));
        let mut untyped = row.classes.iter().zip(&self.types).filter(|(_, kind)| kind.is_none());
        let is_typed_only = untyped.all(|(class, _)| *class == Class::Missing) && self.len > 1;
        let votes = self.votes(row);
        is_rule || (votes.values == 0 && votes.names > 0 && (is_bracketed || is_typed_only))
    }

    /// A row that has a better claim to hold the names than the first.
    pub fn later_names(&self, rows: &[Row]) -> Option<usize> {
        if let [title, names, _, ..] = rows
            && title.is_spaced
            && !names.is_spaced
            && self.has_types()
            && self.is_names(names)
            && !names.classes.contains(&Class::Missing)
            && self.votes(names).names >= 2
        {
            return Some(1);
        }
        let names_have_units =
            rows.len() > 1 && self.is_names(&rows[0]) && self.is_units(&rows[1]) && !rows[1].follows_blank;
        let later = (1..rows.len().min(LONGEST_PREAMBLE)).find(|&later| self.supersedes(rows, later))?;
        (!names_have_units || rows[later].filled() > rows[0].filled()).then_some(later)
    }

    /// Whether `rows[later]` holds the names, so that the rows before it are a preamble.
    fn supersedes(&self, rows: &[Row], later: usize) -> bool {
        let (first, row) = (&rows[0], &rows[later]);
        if row.is_remark || row.cells == first.cells || !self.is_names(row) || later + 1 == rows.len() {
            return false;
        }
        let is_fuller = row.filled() > first.filled() + usize::from(first.cells[0].is_empty());
        if !self.has_types() {
            return row.follows_blank && (is_fuller || !self.fits(first)) && later <= 10;
        }
        let is_first_names = self.is_names(first);
        if is_first_names && self.is_units(row) && !is_fuller && row.filled() < self.reach {
            return false;
        }
        // Names stand above data, where notes don't.
        if !rows[later + 1..].iter().any(|row| self.votes(row).values > 0) {
            return false;
        }
        let has_data_above = rows[..later].iter().any(|row| self.is_data(row));
        let is_plainly_names = self.votes(row).names >= 2;
        let is_labelled = first.cells[0].starts_with('#') || first.cells[0].ends_with(':');
        if is_first_names && has_data_above && 2 * later > rows.len() {
            return false;
        }
        if row.follows_blank && (is_plainly_names || !is_first_names || later <= 5) {
            return true;
        }
        !has_data_above && (!is_first_names || is_fuller || is_labelled || (later >= 2 && is_plainly_names))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Doubt {
    NumbersAsNames,
    /// No column has a type by which to tell names from values.
    AllText,
}

/// Whether the first row holds names, and any reason to doubt it.
pub fn has_names(rows: &[Row], pattern: &Pattern) -> (bool, Option<Doubt>) {
    let (first, below) = (&rows[0], &rows[1..]);
    let votes = pattern.votes(first);
    if votes.values == 0 {
        if votes.names > 0 || below.is_empty() {
            return (true, None);
        }
        // Names don't come back in their own columns, and values often do.
        let others = || below.iter().filter(|row| row.cells != first.cells);
        let recurs = |(place, cell): &(usize, &String)| {
            !cell.is_empty() && others().any(|row| row.cells.get(*place) == Some(cell))
        };
        let is_names = 2 * first.cells.iter().enumerate().filter(recurs).count() < first.filled();
        return (is_names, is_names.then_some(Doubt::AllText));
    }
    let numbers = numbers_of(first);
    let is_sorted = numbers.len() >= 2 && (numbers.is_sorted_by(|a, b| a < b) || numbers.is_sorted_by(|a, b| a > b));
    let is_labelled_series = votes.names > 0 && is_sorted && first.classes[0] == Class::Word;
    let is_names = votes.names >= votes.values || is_labelled_series || is_series(first, below);
    (is_names, Some(Doubt::NumbersAsNames).filter(|_| is_names && votes.names <= votes.values))
}

fn numbers_of(row: &Row) -> Vec<f64> {
    row.cells.iter().filter_map(|cell| number::parse(cell.as_bytes(), Mark::Point)).map(|parsed| parsed.0).collect()
}

/// Years, wavelengths or positions in even steps, over rows that are unlike them.
fn is_series(first: &Row, below: &[Row]) -> bool {
    let Some(next) = below.first() else { return false };
    let (numbers, under) = (numbers_of(first), numbers_of(next));
    let is_even = |numbers: &[f64]| {
        let step = |pair: &[f64]| pair[1] - pair[0];
        numbers.len() >= 2 && step(numbers) > 0.0 && numbers.windows(2).all(|pair| step(pair) == step(numbers))
    };
    let are_whole = |numbers: &[f64]| numbers.iter().all(|number| number.fract() == 0.0);
    let is_year = |number: &f64| (1800.0..=2100.0).contains(number);
    let are_years = numbers.iter().all(is_year) && !under.iter().any(is_year);
    let are_positions = numbers.iter().zip(0..).all(|(&number, place)| number == f64::from(place));
    let tops_index = first.cells[0].is_empty() && next.cells[0] == "0" && are_positions;
    let is_long = numbers.len() >= 8 || (numbers.len() >= 3 && !are_whole(&under));
    tops_index || (is_even(&numbers) && are_whole(&numbers) && (are_years || (is_long && !is_even(&under))))
}
