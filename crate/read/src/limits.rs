//! How much the reader accepts, and the sizes in which it works.

pub const MOST_COLUMNS: usize = 200_000;
pub const MOST_ROWS: u64 = u32::MAX as u64;
/// Of one row, and so of one cell.
pub const LONGEST_ROW: usize = 16_000_000;
/// Of all that is read from one archive.
pub const MOST_UNPACKED: u64 = 100_000_000_000;
/// How many times its size an archive may grow to, once it is past [`FREELY_UNPACKED`].
pub const MOST_GROWTH: u64 = 500;
pub const FREELY_UNPACKED: u64 = 250_000_000;
/// Of what can't be read again from the middle of its file, and so stays in memory.
pub const MOST_HELD: u64 = 1_000_000_000;
/// Archives and workbooks inside each other.
pub const MOST_NESTED: usize = 3;
pub const MOST_SHEET_ROWS: u64 = 1 << 24;
/// Rows with a value, times the columns from the first value to the last.
pub const MOST_SHEET_CELLS: u64 = 500_000_000;

/// No result depends on these.
#[derive(Clone, Copy, Debug)]
pub struct Sizes {
    /// Bytes asked of the file at once. Browsers are slow with less.
    pub slice: usize,
    /// Bytes parsed at once by one thread. With its cells, that stays in the processor's cache.
    pub chunk: usize,
}

impl Sizes {
    /// Bytes unpacked at once.
    pub fn block(self) -> usize {
        (self.slice / 8).max(64)
    }
}

impl Default for Sizes {
    fn default() -> Self {
        Self { slice: 8 << 20, chunk: 128 << 10 }
    }
}
