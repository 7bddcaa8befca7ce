//! Moves a node's rows to its two children. Each keeps them ascending, which keeps reads in order.

use rayon::prelude::*;

use super::Rule;

/// Below this many rows, waking another thread costs more than it saves.
const ROWS_PER_TASK: usize = 1 << 14;

/// Puts the rows that go left first, and says how many they are. `spare` is at least as long as `rows`.
pub fn partition(rows: &mut [u32], spare: &mut [u32], column: &[u8], rule: &Rule) -> usize {
    let tasks =
        if rows.len() < 2 * ROWS_PER_TASK { 1 } else { rayon::current_num_threads().min(rows.len() / ROWS_PER_TASK) };
    if tasks == 1 {
        let left = sift(rows, spare, column, rule);
        let right = rows.len() - left;
        rows[left..].copy_from_slice(&spare[..right]);
        return left;
    }
    let (len, stretch) = (rows.len(), rows.len().div_ceil(tasks));
    let stretches = rows.par_chunks_mut(stretch).zip(spare.par_chunks_mut(stretch));
    let lefts: Vec<usize> = stretches.map(|(rows, spare)| sift(rows, spare, column, rule)).collect();
    let starts = || (0..len).step_by(stretch).zip(&lefts);
    let mut end = 0;
    for (start, left) in starts() {
        rows.copy_within(start..start + left, end);
        end += left;
    }
    let all_left = end;
    for (start, left) in starts() {
        let right = stretch.min(len - start) - left;
        rows[end..end + right].copy_from_slice(&spare[start..start + right]);
        end += right;
    }
    all_left
}

/// Leaves the rows that go left at the start of `rows`, and the others at the start of `spare`.
fn sift(rows: &mut [u32], spare: &mut [u32], column: &[u8], rule: &Rule) -> usize {
    match *rule {
        Rule::UpTo { bin, missing_left } => {
            let (shift, last) = Rule::as_comparison(bin, missing_left);
            sift_by(rows, spare, |row| column[row as usize].wrapping_add(shift) <= last)
        }
        Rule::Among(set) => sift_by(rows, spare, |row| set.contains(column[row as usize])),
    }
}

/// Writes each row to both sides and moves on in one, since a branch would be mispredicted half the time.
#[inline]
fn sift_by(rows: &mut [u32], spare: &mut [u32], goes_left: impl Fn(u32) -> bool) -> usize {
    let mut left = 0;
    for place in 0..rows.len() {
        let row = rows[place];
        rows[left] = row;
        spare[place - left] = row;
        left += usize::from(goes_left(row));
    }
    left
}
