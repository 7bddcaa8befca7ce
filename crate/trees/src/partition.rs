//! Moves a node's rows to its two children. Each keeps them ascending, which keeps reads in order.

use kernelwood_table::parallel::{FromOwnEnd, each};
use kernelwood_table::{Host, Result, SHORT_TABLES};

use super::tree::Rule;

/// Below twice this many rows, waking another thread costs more than it saves.
const ROWS_PER_TASK: usize = if SHORT_TABLES { 1 << 8 } else { 1 << 12 };
const MOST_TASKS: usize = 64;

/// Puts the rows that go left first, and says how many they are. `spare` is at least as long as `rows`.
pub fn partition(rows: &mut [u32], spare: &mut [u32], column: &[u8], rule: &Rule, host: &dyn Host) -> Result<usize> {
    let spare = &mut spare[..rows.len()];
    if rows.len() < 2 * ROWS_PER_TASK {
        let left = sift(rows, spare, column, rule);
        put_back(spare, rows.split_at_mut(left));
        return Ok(left);
    }
    let (stretch, mut lefts) = (rows.len().div_ceil(MOST_TASKS).max(ROWS_PER_TASK), [0; MOST_TASKS]);
    each(FromOwnEnd(rows.chunks(stretch).zip(spare.chunks_mut(stretch)).zip(&mut lefts)), |((rows, sifted), left)| {
        *left = sift(rows, sifted, column, rule);
        host.check_cancelled()
    })?;
    let all_left = lefts.iter().sum();
    let (mut left, mut right) = rows.split_at_mut(all_left);
    let mut places = [const { None }; MOST_TASKS];
    for ((sifted, count), sides) in spare.chunks(stretch).zip(lefts).zip(&mut places) {
        *sides = left.split_off_mut(..count).zip(right.split_off_mut(..sifted.len() - count));
    }
    each(FromOwnEnd(spare.chunks(stretch).zip(&mut places)), |(sifted, sides)| {
        put_back(sifted, sides.take().expect("each side has room for its rows"));
        host.check_cancelled()
    })?;
    Ok(all_left)
}

fn put_back(sifted: &[u32], (left, right): (&mut [u32], &mut [u32])) {
    left.copy_from_slice(&sifted[..left.len()]);
    right.iter_mut().zip(sifted.iter().rev()).for_each(|(slot, row)| *slot = *row);
}

/// Fills `sifted` from its start with the rows that go left, and from its end with the others.
#[inline(never)]
fn sift(rows: &[u32], sifted: &mut [u32], column: &[u8], rule: &Rule) -> usize {
    match *rule {
        Rule::UpTo { bin, missing_left } => {
            let (shift, last) = Rule::as_comparison(bin, missing_left);
            sift_by(rows, sifted, |row| column[row as usize].wrapping_add(shift) <= last)
        }
        Rule::Among(set) => sift_by(rows, sifted, |row| set.contains(column[row as usize])),
    }
}

/// Writes each row to both sides and moves on in one, since a branch would be mispredicted half the time.
#[inline(always)]
fn sift_by(rows: &[u32], sifted: &mut [u32], goes_left: impl Fn(u32) -> bool) -> usize {
    let mut left = 0;
    for (&row, unsifted) in rows.iter().zip((0..rows.len()).rev()) {
        sifted[left] = row;
        sifted[left + unsifted] = row;
        left += usize::from(goes_left(row));
    }
    left
}
