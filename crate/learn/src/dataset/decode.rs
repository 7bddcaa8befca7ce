//! Reads a column at chosen rows, a block at a time.

use kernelwood_table::Column;

/// Rows are decoded this many at a time, so that no loop needs a copy of a column.
pub const BLOCK_ROWS: usize = 2048;

/// A column's values at these rows, decoded a block at a time.
pub fn numbers<'a>(column: &'a Column, rows: &'a [u32]) -> impl Iterator<Item = f64> + 'a {
    const SHORT_BLOCK: usize = 256;
    rows.chunks(SHORT_BLOCK).flat_map(|rows| {
        let mut values = [0.0; SHORT_BLOCK];
        column.gather(rows, &mut values[..rows.len()]);
        values.into_iter().take(rows.len())
    })
}
