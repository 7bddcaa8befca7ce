//! A split or folds that a column spells out.

use kernelwood_schema::text::{count, counted, quoted, spelt};
use kernelwood_schema::{Cell, ColumnType, MOST_FOLDS, Problem, SplitDetail};
use kernelwood_table::Result;

use super::folds::NEVER_SCORED;
use super::tally::Tally;

/// How many values the plan offers to choose from, besides those that are chosen.
const MOST_OFFERED: usize = 100;
/// A misspelt value is compared with this many on each side of where it would be.
const NEIGHBOURS: usize = 2000;

/// For each place of the tally, whether it is among the wanted values.
pub fn test_values(tally: &Tally, wanted: &[Cell]) -> Result<Vec<bool>> {
    let mut is_test = vec![false; tally.sizes.len()];
    for value in wanted {
        is_test[place_of(tally, value)?] = true;
    }
    Ok(is_test)
}

/// Goes by what a value says and not by its JSON type, so `2019` and `"2019"` are the same.
fn place_of(tally: &Tally, wanted: &Cell) -> Result<usize> {
    let (name, kind, text) = (quoted(tally.name), tally.column.kind(), spelt(wanted));
    if wanted.is_null() {
        let message = format!(
            "The split's test values include null, but no row that has a target has a missing value in {name}."
        );
        let no_missing = || Problem::new("unknown_test_value", message, "Take it out of the test values.");
        return (tally.missing() > 0).then_some(tally.values.len()).ok_or_else(no_missing);
    }
    let number = text.trim().parse::<f64>().ok().filter(|_| kind.is_numeric() || kind == ColumnType::Boolean);
    let sought = match kind {
        ColumnType::Boolean => text.to_lowercase(),
        ColumnType::Datetime => text.replacen('T', " ", 1),
        _ => text.clone(),
    };
    let found = match number {
        Some(number) => tally.values.binary_search_by(|value| value.total_cmp(&(number + 0.0))),
        None if kind.is_numeric() => Err(0),
        // Text, booleans and ISO dates and times are all in the order of their spellings.
        None => tally.values.binary_search_by(|value| tally.spell(*value).cmp(&sought)),
    };
    found.map_err(|place| {
        let message =
            format!("The split's test value {} is not the {name} of any row that has a target.", quoted(&text));
        let around = |reach: usize| &tally.values[place.saturating_sub(reach)..tally.values.len().min(place + reach)];
        let distance = |value: &f64| number.map_or(0.0, |number| (value - number).abs());
        let nearest = number.and(around(1).iter().min_by(|a, b| distance(a).total_cmp(&distance(b))));
        let known: Vec<String> =
            nearest.map_or(around(NEIGHBOURS), std::slice::from_ref).iter().map(|value| tally.spell(*value)).collect();
        Problem::unknown_name("unknown_test_value", message, &text, known.iter().map(String::as_str))
    })
}

/// The chosen values and the commonest others, in their own order.
pub fn detail(tally: &Tally, is_test: &[bool]) -> SplitDetail {
    let mut places: Vec<u32> = (0..is_test.len() as u32).collect();
    let kept = MOST_OFFERED + is_test.iter().filter(|is_test| **is_test).count();
    if places.len() > kept {
        let rank = |place: usize| u64::from(!is_test[place]) << 32 | u64::from(!tally.sizes[place]);
        let mut ranked: Vec<(u64, u32)> = places.iter().map(|place| (rank(*place as usize), *place)).collect();
        ranked.sort_unstable();
        places = ranked[..kept].iter().map(|(_, place)| *place).collect();
        places.sort_unstable();
    }
    let value = |place: usize| {
        (tally.values.get(place).map_or(Cell::Null, |value| tally.cell(*value)), tally.sizes[place] as usize)
    };
    let listed = places.iter().map(|place| value(*place as usize)).collect();
    SplitDetail::Values { column: tally.name.to_owned(), listed, unlisted: is_test.len() - places.len() }
}

/// A fold for each value, in their order.
pub fn folds(tally: &Tally) -> Result<Vec<u16>> {
    let values = tally.values.len();
    let found = format!("{} has {} in the training rows", quoted(tally.name), counted(values, "value"));
    if values < 2 {
        let message = format!("{found}, and a fold for each needs at least two.");
        return Err(Problem::new("too_few_folds", message, "Choose another column for the folds, or random folds."));
    }
    if values > MOST_FOLDS {
        let message = format!("{found}, and there can be at most {} folds.", count(MOST_FOLDS));
        return Err(Problem::new("too_many_folds", message, "Use group folds, which put several values in each."));
    }
    Ok((0..values as u16).chain([NEVER_SCORED]).collect())
}
