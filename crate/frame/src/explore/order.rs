//! A stretch of a table's rows in the order of one column. The whole order of a long table is never held.
//!
//! Selection finds the values at the stretch's first and last places. One pass then gathers the rows between those
//! values, and only these are sorted.

use std::ops::Range;

use kernelwood_table::{Column, Host, Result, SHORT_TABLES};

use super::pass::in_order;
use super::select::{key, select};

/// How much of the order is made at once, so that scrolling on needs no new pass.
pub const WINDOW_ROWS: usize = if SHORT_TABLES { 1500 } else { 1 << 18 };

/// The rows at these places of the order. They lie within the column, and there is at least one.
pub fn sorted_rows(column: &Column, places: Range<usize>, is_descending: bool, host: &dyn Host) -> Result<Vec<u32>> {
    // A row's key and its place among the rows of that key say where it stands, since ties keep the table's order.
    let (first, last) = if places.len() == column.len() {
        ((0, 0), (u64::MAX, usize::MAX))
    } else {
        let [first, last] = select(column, [places.start, places.end - 1], is_descending, host)?;
        ((first.least, places.start - first.before), (last.least, places.end - 1 - last.before))
    };
    let (mut found, mut first_ties, mut last_ties) = (Vec::with_capacity(places.len()), 0, 0);
    in_order(&[column], host, |start, blocks| {
        for (row, &value) in (start..).zip(&blocks[0]) {
            let key = key(value, is_descending);
            if key.wrapping_sub(first.0) <= last.0 - first.0 {
                if (key, first_ties) >= first && (key, last_ties) <= last {
                    found.push((key, row as u32));
                }
                first_ties += usize::from(key == first.0);
                last_ties += usize::from(key == last.0);
            }
        }
    })?;
    found.sort_unstable();
    Ok(found.iter().map(|(_, row)| *row).collect())
}
