//! Subtotals among a table's rows, as a spreadsheet puts one under each group.
//!
//! A label such as `North Total` may also be a product's name. So a file has subtotals only if the first such rows add
//! up. From then on the label alone decides, since a chunk is parsed without the rows before it.

use super::sample::Row;
use crate::types::mark::Mark;
use crate::types::number;

/// A label starts or ends with one of these.
#[rustfmt::skip]
pub const TOTAL_WORDS: [&str; 20] = [
    "total", "totals", "subtotal", "sub-total", "sum", "average", "count", "summe", "zwischensumme", "ergebnis", "gesamt",
    "gesamtergebnis", "summa", "delsumma", "totalt", "totaal", "subtotaal", "totale", "sous-total", "somme",
];
const LABEL_PLACES: usize = 8;

#[inline]
pub fn is_total_label(cell: &[u8]) -> bool {
    let mut words = cell.split(|byte| b" :".contains(byte)).filter(|word| !word.is_empty());
    let is_total = |word: &[u8]| TOTAL_WORDS.iter().any(|total| word.eq_ignore_ascii_case(total.as_bytes()));
    words.next().is_some_and(is_total) || words.next_back().is_some_and(is_total)
}

/// The place of the subtotals' labels. `rows` are the table's first, and `last` its last.
pub fn find(rows: &[Row], last: &[Row]) -> Option<usize> {
    (0..LABEL_PLACES).find(|&place| {
        let is_labelled = |row: &Row| row.cells.get(place).is_some_and(|cell| is_total_label(cell.as_bytes()));
        let groups: Vec<&[Row]> = rows.split(is_labelled).collect();
        let (mut sums, mut others) = (0, 0);
        for (index, total) in rows.iter().filter(|row| is_labelled(row)).enumerate() {
            let sides = [groups[index], groups[index + 1]];
            // A table's only total, in its last row, is its footer.
            if groups.len() == 2 && sides[1].is_empty() {
                continue;
            }
            match sides.iter().any(|group| group.len() > 1 && sums_up(total, group)) {
                true => sums += 1,
                // A group of one row proves nothing, and a grand total has none of its own.
                false => others += usize::from(sides[0].len() > 1),
            }
        }
        // Where groups are long, a subtotal and a grand total end the table, and lack cells that its rows have.
        let is_sparse = |row: &Row| is_labelled(row) && rows.iter().all(|other| row.filled() < other.filled());
        sums > others
            || (groups.len() == 1 && matches!(last, [.., group, grand] if is_sparse(group) && is_sparse(grand)))
    })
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
