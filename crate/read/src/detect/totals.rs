//! Subtotals among a table's rows, as a spreadsheet puts one under each group.
//!
//! A label such as `Total Wine` may also be a customer's name. So the first rows show which shapes of label, such as
//! `* total`, belong to rows that add up, and which cell those rows leave empty. From then on these alone decide, since a
//! chunk is parsed without the rows before it.

use std::collections::BTreeMap;

use kernelwood_schema::Subtotals;

use super::sample::Row;
use crate::types::mark::Mark;
use crate::types::number;

/// A label starts or ends with one of these. The first few also have everyday uses.
#[rustfmt::skip]
const WORDS: [&str; 23] = [
    "all", "average", "count", "sub", "sum",
    "total", "totals", "subtotal", "subtotals", "sub-total", "summe", "zwischensumme", "ergebnis", "gesamt",
    "gesamtergebnis", "summa", "delsumma", "totalt", "totaal", "subtotaal", "totale", "sous-total", "somme",
];
const EVERYDAY_WORDS: usize = 5;
const LABEL_PLACES: usize = 8;

fn words(cell: &[u8]) -> impl DoubleEndedIterator<Item = &[u8]> {
    cell.split(|byte| b" :".contains(byte)).filter(|word| !word.is_empty())
}

/// Like `total`, `* total` or `total *`, if it has one of the words.
#[inline]
fn shape(cell: &[u8]) -> Option<String> {
    let known = |word: &[u8]| WORDS.iter().find(|total| word.eq_ignore_ascii_case(total.as_bytes()));
    let mut words = words(cell);
    match (words.next()?, words.next_back()) {
        (only, None) => known(only).map(|word| (*word).to_owned()),
        (first, Some(last)) if first.eq_ignore_ascii_case(b"grand") => known(last).map(|word| format!("grand {word}")),
        (first, Some(last)) => {
            known(last).map(|word| format!("* {word}")).or_else(|| known(first).map(|word| format!("{word} *")))
        }
    }
}

/// `cell` gives a row's cell by its place.
#[inline]
pub fn is_subtotal<'a>(subtotals: &Subtotals, cell: impl Fn(usize) -> Option<&'a [u8]>) -> bool {
    subtotals.empty_place.and_then(&cell).is_none_or(<[u8]>::is_empty)
        && cell(subtotals.place).and_then(shape).is_some_and(|shape| subtotals.shapes.contains(&shape))
}

/// `rows` are the table's first, and `last` its last.
pub fn find(rows: &[Row], last: &[Row]) -> Option<Subtotals> {
    let places = || 0..LABEL_PLACES;
    // The very last row may be a grand total, with its label in another place.
    let at_end = last.iter().skip(last.len().saturating_sub(2)).flat_map(|row| {
        places().filter(move |place| is_far_larger(row, rows, last, *place)).map(move |place| (place, vec![row]))
    });
    let (place, found) =
        places().map(|place| (place, adding_up(rows, place))).chain(at_end).find(|(_, found)| !found.is_empty())?;
    let is_left_empty = |at: &usize| {
        found.iter().all(|row| cell(row, *at).is_empty())
            && 2 * rows.iter().filter(|row| cell(row, *at).is_empty()).count() <= rows.len()
    };
    let own = found.iter().filter_map(|row| shape_at(row, place));
    let mut shapes: Vec<String> = own.flat_map(|own| [own.replace("* ", "grand "), own]).collect();
    shapes.extend(WORDS[EVERYDAY_WORDS..].iter().flat_map(|word| [(*word).to_owned(), format!("grand {word}")]));
    shapes.sort();
    shapes.dedup();
    Some(Subtotals { place, shapes, empty_place: (0..rows.first()?.len()).find(is_left_empty) })
}

fn cell(row: &Row, place: usize) -> &str {
    row.cells.get(place).map_or("", String::as_str)
}

fn shape_at(row: &Row, place: usize) -> Option<String> {
    shape(cell(row, place).as_bytes())
}

/// The rows that are totals of their neighbours, of the shapes for which that is the rule.
fn adding_up(rows: &[Row], place: usize) -> Vec<&Row> {
    let mut by_shape = BTreeMap::<String, Vec<usize>>::new();
    for (at, row) in rows.iter().enumerate() {
        shape_at(row, place).into_iter().for_each(|shape| by_shape.entry(shape).or_default().push(at));
    }
    let mut found = Vec::new();
    for labelled in by_shape.values() {
        let (mut sums, mut others) = (Vec::new(), 0);
        for (index, &at) in labelled.iter().enumerate() {
            let start = index.checked_sub(1).map_or(0, |before| labelled[before] + 1);
            let sides = [&rows[start..at], &rows[at + 1..*labelled.get(index + 1).unwrap_or(&rows.len())]];
            let is_total_of =
                |group: &&[Row]| group.len() > 1 && is_set_apart(&rows[at], group, place) && sums_up(&rows[at], group);
            // A total whose formulas were never calculated has only its label.
            let is_bare = rows[at].filled() == 1 && sides[0].first().is_some_and(|row| row.filled() > 2);
            match sides.iter().any(is_total_of) || (is_bare && labelled.len() > 1) {
                // A table's only total, in its last row, is its footer.
                true => sums.extend((labelled.len() > 1 || !sides[1].is_empty()).then_some(&rows[at])),
                // A group of one row proves nothing.
                false => others += usize::from(sides[0].len() > 1),
            }
        }
        if sums.len() > others {
            found.extend(sums);
        }
    }
    found
}

/// Whether a row is more than a measurement that adds up, as `Total bilirubin` does below `Direct bilirubin` and `Indirect
/// bilirubin`. It lacks cells that its group has, or is not named like each of them.
fn is_set_apart(total: &Row, group: &[Row], place: usize) -> bool {
    let label = |row| cell(row, place).as_bytes();
    let has_one_label = group.iter().all(|row| label(row) == label(&group[0]));
    let is_shared = |word: &[u8]| group.iter().rev().take(2).all(|row| words(label(row)).any(|own| own == word));
    total.filled() < group[0].filled() || has_one_label || !words(label(total)).any(is_shared)
}

/// Where groups are too long to be added up: whether a labelled row has a number far above all the other rows'.
fn is_far_larger(total: &Row, rows: &[Row], last: &[Row], place: usize) -> bool {
    let size = |row: &Row, at: usize| {
        let parsed = [Mark::Point, Mark::Comma].iter().find_map(|mark| number::parse(cell(row, at).as_bytes(), *mark));
        parsed.map(|parsed| parsed.0.abs())
    };
    let is_plain = |row: &&Row| (0..LABEL_PLACES).all(|place| shape_at(row, place).is_none());
    let is_far = |at: usize| {
        let others = rows.iter().chain(last.iter().filter(is_plain));
        let most = || others.filter_map(|other| size(other, at)).reduce(f64::max);
        size(total, at).is_some_and(|own| most().is_some_and(|most| own > 20.0 * most))
    };
    shape_at(total, place).is_some() && (0..total.len().min(50)).any(is_far)
}

/// Whether some cell is the sum of the group's, as far as rounding allows. With cells lacking, their mean or count will
/// do too.
fn sums_up(total: &Row, group: &[Row]) -> bool {
    let is_sparse = total.filled() < group[0].filled();
    let matches = |place: usize, mark: Mark| {
        let value = |row: &Row| Some(number::parse(row.cells.get(place)?.as_bytes(), mark)?.0);
        let (stated, values) = (value(total)?, group.iter().filter_map(value).collect::<Vec<_>>());
        let (sum, count) = (values.iter().sum::<f64>(), values.len() as f64);
        let decimals = total.cells[place].rsplit_once(char::from(mark.byte())).map_or(0, |it| it.1.len().min(15));
        let rounding = if decimals > 0 { count.sqrt() / kernelwood_table::POWERS_OF_TEN[decimals] } else { 0.0 };
        let is_near = |value: f64| (stated - value).abs() <= rounding.min(0.01 * stated.abs()).max(1e-9 * stated.abs());
        let has_several = values.iter().filter(|value| **value != 0.0).count() > 1;
        let varies = values.iter().any(|value| *value != values[0]);
        Some(has_several && (is_near(sum) || (is_sparse && varies && (is_near(sum / count) || stated == count))))
    };
    (0..total.len()).any(|place| [Mark::Point, Mark::Comma].into_iter().any(|mark| matches(place, mark) == Some(true)))
}
