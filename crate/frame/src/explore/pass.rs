//! One pass over some columns of a table, a block at a time.

use std::ops::Range;

use kernelwood_table::{Column, Host, Result, SEGMENT_ROWS, SHORT_TABLES, parallel};

/// The tests' tables are short, and must be cut too.
const LEAST_PIECE_ROWS: usize = if SHORT_TABLES { SEGMENT_ROWS } else { 16 * SEGMENT_ROWS };
const MOST_PIECES: usize = 32;

/// Whether a pass over this many rows uses the pool.
pub fn needs_pool(rows: usize) -> bool {
    rows > LEAST_PIECE_ROWS
}

/// Gives a state for each piece of the rows, in order. The cuts depend on the rows alone, so sums don't depend on the
/// threads. `visit` is given a block's first row, and its values for each column.
pub fn in_pieces<S: Send>(
    columns: &[&Column],
    host: &dyn Host,
    start: impl Fn() -> S + Sync,
    visit: impl Fn(&mut S, usize, &[Vec<f64>]) + Sync,
) -> Result<Vec<S>> {
    let rows = columns.first().map_or(0, |column| column.len());
    let length = rows.div_ceil(MOST_PIECES).next_multiple_of(SEGMENT_ROWS).max(LEAST_PIECE_ROWS);
    let piece = |index: usize| {
        let mut state = start();
        let rows = index * length..rows.min((index + 1) * length);
        over(columns, rows, host, &mut |first, blocks| visit(&mut state, first, blocks))?;
        Ok(state)
    };
    parallel::map(rows.div_ceil(length).max(1), piece)
}

/// On this thread alone.
pub fn in_order(columns: &[&Column], host: &dyn Host, mut visit: impl FnMut(usize, &[Vec<f64>])) -> Result<()> {
    over(columns, 0..columns.first().map_or(0, |column| column.len()), host, &mut visit)
}

fn over(
    columns: &[&Column],
    rows: Range<usize>,
    host: &dyn Host,
    visit: &mut dyn FnMut(usize, &[Vec<f64>]),
) -> Result<()> {
    let mut blocks = vec![Vec::new(); columns.len()];
    for first in rows.step_by(SEGMENT_ROWS) {
        host.check_cancelled()?;
        columns.iter().zip(&mut blocks).for_each(|(column, block)| column.decode_block(first, block));
        visit(first, &blocks);
    }
    Ok(())
}

/// Picks about `wanted` of `total` rows, evenly but with no period that a table could share.
pub fn sampler(wanted: usize, total: usize) -> impl Fn(usize) -> bool + Sync {
    const GOLDEN: u32 = 0x9E37_79B9;
    let bound = ((wanted as u64) << 32) / total.max(1) as u64;
    move |row| u64::from((row as u32).wrapping_mul(GOLDEN)) < bound
}
