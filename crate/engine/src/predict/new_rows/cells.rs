//! Gives new rows' cells the types that the training table has.

use std::borrow::Cow;
use std::collections::HashMap;

use kernelwood_frame::{Field, Frame, Supply};
use kernelwood_learn::dataset::LevelFinder;
use kernelwood_read::Spelling;
use kernelwood_schema::text::{boolean, cell_text, quoted};
use kernelwood_schema::{Cell, ColumnType, Pairs, Problem};
use kernelwood_table::{Column, Result};

use super::flag::Flag;

pub struct Reader<'a> {
    /// See [`super::Arrivals::spelling`].
    pub file: Option<&'a Spelling>,
    pub supply: &'a dyn Supply,
    pub unreadable: Vec<Flag>,
}

impl Reader<'_> {
    fn spelling(&self, trained: &Field) -> Spelling {
        self.file.map_or_else(|| trained.spelling.clone(), |file| trained.spelling.in_file(file))
    }

    /// As cells of the column `name` of `table` are read.
    pub fn read(&mut self, cells: &[Cell], name: &str, table: &Frame) -> Result<Field> {
        let trained = table.field(name)?;
        let (kind, spelling) = (trained.kind, self.spelling(trained));
        let written: Vec<Cow<str>> =
            cells.iter().map(|cell| cell.as_str().map_or_else(|| cell_text(cell).into(), Cow::from)).collect();
        let texts: Vec<Option<&str>> =
            written.iter().map(|text| Some(text.trim()).filter(|text| !text.is_empty())).collect();
        let wide = if kind.is_numeric() { ColumnType::Number } else { kind };
        let is_missing = spelling.missing_test();
        let column = if kind == ColumnType::Text {
            // A word for missing, such as NA, is a value in a column that has it as one. So are spaces in quotes.
            let whole: Vec<Option<&str>> = written.iter().map(|text| Some(&**text)).collect();
            let trained_convention = trained.spelling.convention;
            let (trained, present) = (table.column(name, self.supply)?, spelling.typed_as(kind, &whole));
            let finder = trained.levels().map(|levels| (levels, LevelFinder::new(levels)));
            let level = |row: usize| {
                let (levels, finder) = finder.as_ref()?;
                match present.text(row) {
                    Some(text) => finder.find(text).or_else(|| {
                        let points = text.strip_suffix('%')?.trim().parse().ok()?;
                        finder.find(&trained_convention.on_scale(points, text).to_string())
                    }),
                    None => levels.find(whole[row]?).or_else(|| levels.find(texts[row]?)),
                }
                .map(|level| levels.get(level))
            };
            Column::from_texts((0..whole.len()).map(|row| level(row).or(present.text(row))))
        } else if self.file.is_some() {
            let read = spelling.typed_as(wide, &texts);
            let values: Vec<f64> = read
                .numbers()
                .zip(&texts)
                .map(|(value, text)| as_trained(value, text.unwrap_or_default(), trained))
                .collect();
            let misfits = (0..values.len()).filter(|row| values[*row].is_nan() && !texts[*row].is_none_or(&is_missing));
            self.unreadable.extend(Flag::of(name, misfits, |row| texts[row].into()));
            Column::widened(kind, &values)
        } else {
            let present = spelling.typed_as(ColumnType::Text, &texts);
            let value =
                |(row, cell)| present.text(row).map_or(Ok(f64::NAN), |text| typed_alone(cell, text, wide, trained));
            Column::widened(kind, &cells.iter().enumerate().map(value).collect::<Result<Vec<_>>>()?)
        };
        Ok(Field::of(name, column).spelt(&spelling))
    }

    /// Where training had no words, a word would be a missing value before its `replace` step is reached.
    pub fn with_words_replaced(&self, cells: &[Cell], trained: &Field, values: &Pairs<Cell>) -> Vec<Cell> {
        let (spelling, others) = (self.spelling(trained), Column::from_texts(cells.iter().map(Cell::as_str)));
        let is_word = |text: &str| spelling.typed_as(ColumnType::Number, &[Some(text)]).number(0).is_nan();
        let words = values.iter().filter(|(old, _)| is_word(old) && !spelling.missing_test()(old));
        let words: HashMap<&str, String> = words.map(|(old, new)| (&**old, spelling.write(new, &others))).collect();
        let new = |cell: &Cell| Some(words.get(cell.as_str()?.trim())?.as_str().into());
        cells.iter().map(|cell| new(cell).unwrap_or_else(|| cell.clone())).collect()
    }

    /// A step types what it makes by the values that it meets, and a few new rows may suggest another type.
    pub fn conformed(&mut self, field: &Field, rows: &Frame, table: &Frame) -> Result<Field> {
        let trained = table.field(&field.name)?;
        if field.kind == trained.kind {
            return Ok(field.clone().spelt(&self.spelling(trained)));
        }
        let column = rows.column(&field.name, self.supply)?;
        let is_amount = |kind: ColumnType| kind.is_numeric() || kind == ColumnType::Boolean;
        if is_amount(field.kind) && is_amount(trained.kind) {
            // It matters to later steps, since SQL divides whole numbers without a fraction.
            let kind = if trained.kind == ColumnType::Boolean { ColumnType::Integer } else { trained.kind };
            let column = Column::widened(kind, &column.numbers().collect::<Vec<_>>());
            return Ok(Field::of(&field.name, column).spelt(&self.spelling(trained)));
        }
        self.read(&(0..column.len()).map(|row| column.cell(row)).collect::<Vec<_>>(), &field.name, table)
    }
}

/// As the training file would write it, or else as JSON does. No cell changes how another is read.
fn typed_alone(cell: &Cell, text: &str, wide: ColumnType, trained: &Field) -> Result<f64> {
    let Field { name, kind, spelling, .. } = trained;
    if matches!(kind, ColumnType::Date | ColumnType::Datetime) && spelling.doubt(name, &[Some(text)]).is_some() {
        let message = format!("{} could be more than one date of {}.", quoted(text), quoted(name));
        return Err(Problem::new("wrong_type", message, "Write the year first, as in \"2013-08-12\"."));
    }
    let read = |spelling: &Spelling| Some(spelling.typed_as(wide, &[Some(text)]).number(0)).filter(|it| !it.is_nan());
    let value = cell
        .as_f64()
        .filter(|_| kind.is_numeric())
        .or_else(|| read(spelling))
        .or_else(|| read(&Spelling::of_programs()));
    let value = as_trained(value.unwrap_or(f64::NAN), text, trained);
    Some(value).filter(|value| !value.is_nan()).ok_or_else(|| unreadable(text, name, *kind))
}

/// What was read of a cell, as training would have it: a percentage on its scale, a time at its place, and a flag as a number or the reverse.
fn as_trained(value: f64, text: &str, trained: &Field) -> f64 {
    let convention = &trained.spelling.convention;
    match trained.kind {
        ColumnType::Datetime => value + convention.clock_shift(text),
        _ if !value.is_nan() => convention.on_scale(value, text),
        _ if trained.kind.is_numeric() => boolean(text.as_bytes()).map_or(value, f64::from),
        ColumnType::Boolean => text.parse().ok().filter(|flag| [0.0, 1.0].contains(flag)).unwrap_or(value),
        _ => value,
    }
}

fn unreadable(text: &str, name: &str, kind: ColumnType) -> Problem {
    let example = match kind {
        ColumnType::Date => "\"2013-08-12\"",
        ColumnType::Time => "\"14:00:00\"",
        ColumnType::Datetime => "\"2013-08-12 14:00:00\"",
        ColumnType::Boolean => "true",
        _ => "12",
    };
    let message = format!("{} is not a value of {}, which has the type {}.", quoted(text), quoted(name), kind.name());
    Problem::new("wrong_type", message, format!("Write it like {example}, or null for a missing value."))
}
