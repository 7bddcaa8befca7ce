//! Swapping old values for new ones, and typing what comes of it.

use std::collections::HashMap;

use kernelwood_read::Spelling;
use kernelwood_schema::text::cell_text;
use kernelwood_schema::{Cell, ColumnType};
use kernelwood_table::{Column, LARGEST_EXACT};

use super::change::Change;
use super::change::stored;
use crate::frame::Field;
use crate::steps::unpack::spelt;

pub struct Swaps<'a> {
    /// Old and new values.
    pairs: &'a [(Cell, Cell)],
    field: &'a Field,
    /// The pair that applies to each row.
    pub of_row: Vec<Option<u32>>,
}

impl<'a> Swaps<'a> {
    pub fn new(column: &Column, pairs: &'a [(Cell, Cell)], field: &'a Field) -> Self {
        let bits = |value: f64| if value.is_nan() { u64::MAX } else { value.to_bits() };
        let by_key = |key: &dyn Fn(&Cell) -> Option<f64>| -> HashMap<u64, u32> {
            pairs.iter().zip(0..).filter_map(|((old, _), pair)| Some((bits(key(old)?), pair))).collect()
        };
        let as_in_file = by_key(&|old| match column.levels() {
            _ if *old == "" => Some(f64::NAN),
            Some(levels) => levels.find(&cell_text(old)).map(|code| code as f64),
            None => stored(old, column.kind(), &field.spelling),
        });
        // Among text, the number 9999 is also `+9999`. Among numbers, "1.125" may be what the page shows.
        let by_value = by_key(&|old| match column.levels() {
            Some(_) => old.as_f64().filter(|number| number.abs() < LARGEST_EXACT as f64),
            None if column.kind().is_numeric() => {
                let is_in_column = |value: f64| column.numbers().any(|own| own == value);
                let shown = stored(old, column.kind(), &Spelling::of_programs());
                shown.filter(|_| {
                    stored(old, column.kind(), &field.spelling).is_none_or(|it| Some(it) == shown || !is_in_column(it))
                })
            }
            None => None,
        });
        let as_numbers = (column.levels().is_some() && !by_value.is_empty())
            .then(|| field.spelling.typed_as(ColumnType::Number, &column.texts()));
        let pair_of = |(row, value): (usize, f64)| {
            let number =
                || as_numbers.as_ref().map_or(column.levels().is_none().then_some(value), |it| Some(it.number(row)));
            as_in_file.get(&bits(value)).or_else(|| by_value.get(&number()?.to_bits())).copied()
        };
        Self { pairs, field, of_row: column.numbers().enumerate().map(pair_of).collect() }
    }

    pub fn apply(&self, column: &Column, is_typed_anew: bool) -> Change {
        let is_changed = self.of_row.iter().map(Option::is_some).collect();
        if let Some(news) = self.news_of_kind(column.kind()) {
            let values =
                column.numbers().zip(&self.of_row).map(|(old, pair)| pair.map_or(old, |pair| news[pair as usize]));
            return Change {
                values: Column::widened(column.kind(), &values.collect::<Vec<_>>()),
                is_changed,
                doubt: None,
            };
        }
        let (as_text, of_programs) = (column.levels().is_none().then(|| spelt(column)), Spelling::of_programs());
        let (olds, spelling) =
            as_text.as_ref().map_or((column, &self.field.spelling), |as_text| (as_text, &of_programs));
        let news: Vec<String> = self.pairs.iter().map(|(_, new)| spelling.write(new, olds)).collect();
        let text = |(row, pair): (usize, &Option<u32>)| match pair {
            Some(pair) => Some(&*news[*pair as usize]).filter(|new| !new.is_empty()),
            None => olds.text(row),
        };
        let texts: Vec<_> = self.of_row.iter().enumerate().map(text).collect();
        // What stays text was read once already, so its `NA` is a value and not missing.
        let typed =
            is_typed_anew.then(|| spelling.typed(&texts)).filter(|it| it.levels().is_none() && it.missing() < it.len());
        let doubt = is_typed_anew.then(|| spelling.doubt(&self.field.name, &texts)).flatten();
        Change { values: typed.unwrap_or_else(|| Column::from_texts(texts)), is_changed, doubt }
    }

    /// Each pair's new value, if the column can keep its type.
    fn news_of_kind(&self, kind: ColumnType) -> Option<Vec<f64>> {
        let as_stored = |(pair, (_, new)): (u32, &(Cell, Cell))| {
            let value = match new {
                Cell::Null => Some(f64::NAN),
                // True and false become 1 and 0, which the column would take for true and false again.
                Cell::Number(_) | Cell::String(_) if kind == ColumnType::Boolean => None,
                new => stored(new, kind, &self.field.spelling),
            };
            value.or_else(|| (!self.of_row.contains(&Some(pair))).then_some(f64::NAN))
        };
        (kind != ColumnType::Text).then(|| (0..).zip(self.pairs).map(as_stored).collect())?
    }
}
