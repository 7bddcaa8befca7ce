//! A split or folds in which a model learns only from rows earlier than those it is scored on.

use kernelwood_schema::Problem;
use kernelwood_schema::text::{counted, quoted};
use kernelwood_table::Result;

use super::folds::NEVER_SCORED;
use super::tally::Tally;

/// The place of the first time of the test, or the one past the last if no rows are wanted.
pub fn first_test_time(tally: &Tally, wanted: usize) -> Result<usize> {
    let times = count_times(tally)?;
    if wanted == 0 {
        return Ok(times);
    }
    if times < 2 {
        return Err(Problem::new(
            "too_few_times",
            format!("All rows have the same {}, so none are later than the rest.", quoted(tally.name)),
            "Choose another column for the split, or a random split.",
        ));
    }
    Ok(borders(&tally.sizes, &[wanted])[0])
}

/// Cuts the rows into that many equal `parts`, of which the last are the folds. The others are only learnt from.
pub fn folds(tally: &Tally, count: usize, parts: usize) -> Result<Vec<u16>> {
    let times = count_times(tally)?;
    if times <= count {
        let (found, name) = (counted(times, "value"), quoted(tally.name));
        let message = format!("The training rows have {found} of {name}, and {count} time folds need {}.", count + 1);
        let fewer = if times < 3 { "Use other folds".to_owned() } else { format!("Use at most {} folds", times - 1) };
        return Err(Problem::new("too_few_times", message, format!("{fewer}, or choose another column.")));
    }
    // As in scikit-learn's TimeSeriesSplit, the first stretch takes the remainder.
    let stretch = tally.sizes.iter().sum::<u32>() as usize / parts;
    let starts = borders(&tally.sizes, &(1..=count).rev().map(|later| later * stretch).collect::<Vec<_>>());
    let fold = |time: usize| starts.partition_point(|start| *start <= time).checked_sub(1);
    Ok((0..times).map(|time| fold(time).map_or(NEVER_SCORED, |fold| fold as u16)).collect())
}

/// For each count of rows, descending, the place from which there are most nearly that many, or the earlier
/// of two as near. No stretch is left empty.
fn borders(sizes: &[u32], wanted: &[usize]) -> Vec<usize> {
    let (mut place, mut later) = (0, sizes.iter().sum::<u32>() as usize);
    let border = |(index, rows): (usize, &usize)| {
        let last = sizes.len() - (wanted.len() - index);
        loop {
            later -= sizes[place] as usize;
            place += 1;
            if place == last || (later - sizes[place] as usize).abs_diff(*rows) >= later.abs_diff(*rows) {
                return place;
            }
        }
    };
    wanted.iter().enumerate().map(border).collect()
}

/// Refuses a column that does not put every row in order.
fn count_times(tally: &Tally) -> Result<usize> {
    let name = quoted(tally.name);
    if let Some(levels) = tally.column.levels() {
        let mut texts = tally.values.iter().map(|value| levels.get(*value as usize));
        let first = texts.clone().next().unwrap_or_default();
        if let Some(odd) = texts.find(|text| !sorts_by_time(text, first)) {
            return Err(Problem::new(
                "text_time",
                format!("{name} is text, such as {}, so its order in time is not known.", quoted(odd)),
                "Choose a column of dates or numbers, or set this one's type to date. \
                 Text will do if it is all written alike with the year first, such as 2024-03 or 2024-Q1.",
            ));
        }
    }
    if tally.missing() > 0 {
        return Err(Problem::new(
            "gaps_in_time",
            format!(
                "{name} has a missing value in {}, and a row with no time may be from the future.",
                counted(tally.missing(), "row")
            ),
            format!("Add a step that drops the rows with no {name}, or one that fills its missing values."),
        ));
    }
    Ok(tally.values.len())
}

/// Whether it starts with a year, and differs from `other` only in its digits.
fn sorts_by_time(text: &str, other: &str) -> bool {
    let is_alike = |(a, b): (u8, u8)| a == b || (a.is_ascii_digit() && b.is_ascii_digit());
    let starts_with_year = text.bytes().take_while(u8::is_ascii_digit).count() >= 4;
    starts_with_year && text.len() == other.len() && text.bytes().zip(other.bytes()).all(is_alike)
}
