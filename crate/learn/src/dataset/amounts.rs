//! Columns of numbers that a few cells such as `<0.5` or `n.d.` have turned into text.
//!
//! As a category, such a column would lose its order, and with many values it would be left out as free text. So models
//! use its numbers. A bound counts as its number, and a word as a missing value.

use std::sync::Arc;

use kernelwood_frame::Field;
use kernelwood_schema::ColumnType;
use kernelwood_table::{Column, Host, Result};

/// With no more different numbers than this, the column serves well as a category.
const MOST_LEVELS_OF_CATEGORY: usize = 20;
/// More different words than this are codes among codes.
const MOST_WORDS: usize = 10;
const BOUND_SIGNS: [char; 7] = ['<', '>', '≤', '≥', '=', '~', ' '];
/// Enough levels to tell most text from numbers without reading the rest.
const FIRST_LOOK: usize = 200;

pub struct Amounts {
    pub column: Arc<Column>,
    /// The first cell of each sort that is no plain number.
    pub bound: Option<String>,
    pub word: Option<String>,
    pub decimal: char,
}

impl Amounts {
    /// `None` unless four in five of the column's values are numbers or bounds, and the others no codes.
    pub fn of(field: &Field, column: &Column, host: &dyn Host) -> Result<Option<Self>> {
        let is_long = |levels: &&kernelwood_table::Levels| levels.len() > MOST_LEVELS_OF_CATEGORY;
        let Some(levels) = column.levels().filter(is_long).filter(|_| !field.spelling.is_text_by_choice) else {
            return Ok(None);
        };
        let has_too_many_words =
            |texts: &[Option<&str>]| field.spelling.typed_as(ColumnType::Number, texts).missing() > MOST_WORDS;
        let spread: Vec<_> = levels.iter().step_by(levels.len().div_ceil(FIRST_LOOK)).map(bare).collect();
        if has_too_many_words(&spread) {
            return Ok(None);
        }
        let mut texts: Vec<_> = levels.iter().map(bare).collect();
        let values: Vec<f64> = field.spelling.typed_as(ColumnType::Number, &texts).numbers().collect();
        let is_plain: Vec<bool> =
            (0..values.len()).map(|at| !values[at].is_nan() && texts[at] == Some(levels.get(at).trim())).collect();
        let (mut number_rows, words) = (0, values.iter().filter(|value| value.is_nan()).count());
        column.visit_present(host, |level| number_rows += usize::from(!values[level as usize].is_nan()))?;
        texts.iter_mut().zip(&values).filter(|(_, value)| value.is_nan()).for_each(|(text, _)| *text = None);
        let is_numbers = words <= MOST_WORDS
            && is_plain.contains(&false)
            && is_plain.iter().filter(|is_plain| **is_plain).count() > MOST_LEVELS_OF_CATEGORY
            && 5 * number_rows >= 4 * (column.len() - column.missing())
            // Codes with leading zeros would be text all the same.
            && field.spelling.typed(&texts).kind().is_numeric();
        if !is_numbers {
            return Ok(None);
        }
        let first = |is_word: bool| (0..values.len()).find(|at| !is_plain[*at] && values[*at].is_nan() == is_word);
        let [bound, word] = [false, true].map(|is_word| first(is_word).map(|level| levels.get(level).to_owned()));
        let decimal = field.spelling.cell_format(ColumnType::Number, &texts).decimal;
        Ok(Some(Self { column: Arc::new(amounts_in(field, column, host)?), bound, word, decimal }))
    }
}

fn bare(text: &str) -> Option<&str> {
    Some(text.trim_start_matches(BOUND_SIGNS).trim().trim_end_matches('+'))
}

/// The numbers in a column of text.
pub fn amounts_in(field: &Field, column: &Column, host: &dyn Host) -> Result<Column> {
    let texts: Vec<_> = column.levels().into_iter().flat_map(|levels| levels.iter()).map(bare).collect();
    let read = field.spelling.typed_as(ColumnType::Number, &texts);
    let on_scale = |(value, text): (f64, Option<&str>)| field.spelling.convention.on_scale(value, text.unwrap_or(""));
    let values: Vec<f64> = read.numbers().zip(texts).map(on_scale).collect();
    column.mapped(ColumnType::Number, host, |level| if level.is_nan() { level } else { values[level as usize] })
}
