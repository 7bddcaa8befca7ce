//! The steps that change cells where they are: `missing`, `replace` and `fill`.

use std::collections::HashMap;
use std::sync::Arc;

use kernelwood_schema::text::{cell_text, quoted};
use kernelwood_schema::{Cell, ColumnType, Notice, Pairs, Problem};

use super::unpack::spelt;
use super::{Outcome, listed};
use crate::Result;
use crate::frame::{Field, Frame, Supply};
use crate::read::Spelling;
use crate::table::{Column, Distinct};

pub fn missing(frame: &Frame, codes: &Pairs<Vec<Cell>>, supply: &dyn Supply) -> Result<Outcome> {
    let mut by_name = HashMap::new();
    for (name, codes) in codes {
        by_name.insert(&**name, codes.iter().map(|code| (code.clone(), Cell::Null)).collect::<Vec<_>>());
    }
    change(frame, codes.iter().map(|(name, _)| name), supply, |name, values| {
        let swaps = Swaps::new(values, &by_name[name], &frame.spelling);
        // Text that could have had a type as it was has been left as text on purpose.
        let is_text_by_choice =
            || values.levels().is_some() && frame.spelling.typed(&values.texts()).levels().is_none();
        Ok((swaps.apply(values, &frame.spelling, !is_text_by_choice()), swaps.changed))
    })
}

pub fn replace(frame: &Frame, columns: &[String], values: &Pairs<Cell>, supply: &dyn Supply) -> Result<Outcome> {
    let pairs: Vec<_> = values.iter().map(|(old, new)| (Cell::from(&**old), new.clone())).collect();
    let mut is_met = vec![false; pairs.len()];
    let mut outcome = change(frame, columns, supply, |_, values| {
        let swaps = Swaps::new(values, &pairs, &frame.spelling);
        swaps.of_row.iter().flatten().for_each(|pair| is_met[*pair as usize] = true);
        Ok((swaps.apply(values, &frame.spelling, true), swaps.changed))
    })?;
    if is_met.contains(&false) {
        let unmet = values.iter().zip(is_met).filter(|(_, is_met)| !is_met).map(|((old, _), _)| &**old);
        let message = format!("No cell is {}. Only whole cells are replaced, and capitals count.", listed(unmet));
        outcome.notices.push(Notice::new("nothing_replaced", message));
    }
    Ok(outcome)
}

pub fn fill(frame: &Frame, columns: &[String], value: &Cell, supply: &dyn Supply) -> Result<Outcome> {
    change(frame, columns, supply, |name, values| {
        let is_gap: Vec<bool> = values.numbers().map(f64::is_nan).collect();
        let (kind, text) = (values.kind(), cell_text(value));
        let filled = match stored(value, kind, &frame.spelling) {
            _ if kind == ColumnType::Text => {
                let filler = Some(&*text).filter(|text| !text.is_empty());
                Column::from_texts(values.texts().into_iter().map(|cell| cell.or(filler)))
            }
            Some(filler) => {
                with_numbers(kind, values.numbers().map(|cell| if cell.is_nan() { filler } else { cell }).collect())
            }
            // A column with no values has a type only by default.
            None if !is_gap.contains(&false) => frame.spelling.typed(&vec![Some(&*text); values.len()]),
            None => {
                let message =
                    format!("{} cannot fill {}, which has the type {}.", quoted(&text), quoted(name), kind.name());
                let remedy = "Give a value of that type, and fill columns of other types in a step of their own.";
                return Err(Problem::new("wrong_type", message, remedy));
            }
        };
        Ok((filled, is_gap))
    })
}

/// `work` is given a column's name and its different values, and gives the new ones and which of them have changed.
fn change<'a>(
    frame: &Frame,
    names: impl IntoIterator<Item = &'a String>,
    supply: &dyn Supply,
    mut work: impl FnMut(&str, &Column) -> Result<(Column, Vec<bool>)>,
) -> Result<Outcome> {
    let (mut fields, mut cells) = (Vec::new(), 0);
    frame.for_each_column(&frame.distinct_positions(names)?, supply, |position, column: &Arc<Column>| {
        let (name, distinct) = (&frame.fields()[position].name, Distinct::of(column));
        let (values, is_changed) = work(name, &distinct.values)?;
        let changed: usize =
            (0..is_changed.len()).filter(|&index| is_changed[index]).map(|index| distinct.rows_with(index)).sum();
        if changed > 0 || values.kind() != column.kind() {
            cells += changed;
            fields.push(Field::of(name, distinct.spread(values)));
        }
        Ok(())
    })?;
    Ok(Outcome { cells: Some(cells), ..Outcome::adding(frame, fields) })
}

/// A recipe's value as a column of that type would hold it. It is never text.
fn stored(value: &Cell, kind: ColumnType, spelling: &Spelling) -> Option<f64> {
    if kind == ColumnType::Text {
        return None;
    }
    let (text, kind) = (cell_text(value), if kind.is_numeric() { ColumnType::Number } else { kind });
    let read = |spelling: &Spelling| Some(spelling.typed_as(kind, &[Some(&text)]).number(0)).filter(|it| !it.is_nan());
    match text.parse::<f64>() {
        Ok(number) if kind.is_numeric() && number.is_finite() => Some(number + 0.0),
        _ => read(spelling).or_else(|| read(&Spelling::of_programs())),
    }
}

/// Whole numbers stay so unless a fraction has come among them.
fn with_numbers(kind: ColumnType, values: Vec<f64>) -> Column {
    let has_fraction = kind == ColumnType::Integer && values.iter().any(|value| value.fract().abs() > 0.0);
    Column::from_numbers(if has_fraction { ColumnType::Number } else { kind }, &values)
}

/// Which of some pairs of an old and a new value applies to each row.
struct Swaps<'a> {
    pairs: &'a [(Cell, Cell)],
    of_row: Vec<Option<u32>>,
    changed: Vec<bool>,
}

impl<'a> Swaps<'a> {
    fn new(column: &Column, pairs: &'a [(Cell, Cell)], spelling: &Spelling) -> Self {
        let key = |old: &Cell| match column.levels() {
            _ if *old == "" => Some(f64::NAN),
            Some(levels) => levels.find(&cell_text(old)).map(|code| code as f64),
            None => stored(old, column.kind(), spelling),
        };
        let bits = |value: f64| if value.is_nan() { u64::MAX } else { value.to_bits() };
        let exact: HashMap<u64, u32> =
            pairs.iter().zip(0..).filter_map(|((old, _), pair)| Some((bits(key(old)?), pair))).collect();
        // Among text, the number 9999 is also `+9999` and `9999.0`.
        let by_value: HashMap<u64, u32> =
            pairs.iter().zip(0..).filter_map(|((old, _), pair)| Some((old.as_f64()?.to_bits(), pair))).collect();
        let as_numbers = (column.levels().is_some() && !by_value.is_empty())
            .then(|| spelling.typed_as(ColumnType::Number, &column.texts()));
        let pair_of = |(row, value): (usize, f64)| {
            exact.get(&bits(value)).or_else(|| by_value.get(&as_numbers.as_ref()?.number(row).to_bits())).copied()
        };
        let of_row: Vec<_> = column.numbers().enumerate().map(pair_of).collect();
        Self { pairs, changed: of_row.iter().map(Option::is_some).collect(), of_row }
    }

    fn apply(&self, column: &Column, spelling: &Spelling, is_typed_anew: bool) -> Column {
        let kind = column.kind();
        let is_used = |pair: usize| self.of_row.contains(&Some(pair as u32));
        let as_stored = |(pair, (_, new)): (usize, &(Cell, Cell))| match new {
            Cell::Null => Some(f64::NAN),
            // True and false become 1 and 0, which the column would take for true and false again.
            Cell::Number(_) | Cell::String(_) if kind == ColumnType::Boolean => (!is_used(pair)).then_some(f64::NAN),
            new => stored(new, kind, spelling).or_else(|| (!is_used(pair)).then_some(f64::NAN)),
        };
        let news = (kind != ColumnType::Text)
            .then(|| self.pairs.iter().enumerate().map(as_stored).collect::<Option<Vec<_>>>());
        if let Some(news) = news.flatten() {
            let values =
                column.numbers().zip(&self.of_row).map(|(old, pair)| pair.map_or(old, |pair| news[pair as usize]));
            return with_numbers(kind, values.collect());
        }
        let (as_text, of_programs) = ((kind != ColumnType::Text).then(|| spelt(column)), Spelling::of_programs());
        let (olds, spelling) = as_text.as_ref().map_or((column, spelling), |as_text| (as_text, &of_programs));
        let news: Vec<String> = self.pairs.iter().map(|(_, new)| spelling.write(new, olds)).collect();
        let text = |(row, pair): (usize, &Option<u32>)| match pair {
            Some(pair) => Some(&*news[*pair as usize]).filter(|new| !new.is_empty()),
            None => olds.text(row),
        };
        let texts: Vec<_> = self.of_row.iter().enumerate().map(text).collect();
        if is_typed_anew { spelling.typed(&texts) } else { Column::from_texts(texts) }
    }
}
