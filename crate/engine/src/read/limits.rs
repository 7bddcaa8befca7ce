//! How much the reader accepts, and the sizes in which it works.

pub const MOST_COLUMNS: usize = 200_000;
pub const MOST_ROWS: u64 = u32::MAX as u64;
/// Of one row, and so of one cell.
pub const LONGEST_ROW: usize = 16_000_000;

/// No result depends on these.
#[derive(Clone, Copy, Debug)]
pub struct Sizes {
    /// Bytes asked of the file at once. Browsers are slow with less.
    pub slice: usize,
    /// Bytes parsed at once by one thread. With its cells, that stays in the processor's cache.
    pub chunk: usize,
}

impl Default for Sizes {
    fn default() -> Self {
        Self { slice: 8 << 20, chunk: 128 << 10 }
    }
}
