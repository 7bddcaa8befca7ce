//! What a file format must offer once its files have been scanned.
//!
//! Everything is asked for by column and comes back typed, so a format that stores columns reads only those that are
//! wanted, and never goes through text. Caching and the memory budget are left to the caller.

use std::ops::Range;

use kernelwood_schema::{Cell, SourceLayout, Summary};

use crate::Result;
use crate::column::store::Column;
use crate::host::Host;

/// Is told how many bytes the columns being loaded take so far, and how many times that they are expected to take in
/// the end. It frees that much memory, or refuses.
pub type MakeRoom<'a> = dyn FnMut(u64, f64) -> Result<()> + Send + 'a;

/// The files behind a recipe's [source](kernelwood_schema::Source), in one format.
///
/// It holds no open file, and opens them again through the host that each call is given. A position is an index into
/// the [`Scanned::summary`]'s columns. A range of rows must lie within the table.
pub trait Source: Send + Sync {
    /// The name to use in messages.
    fn name(&self) -> &str;

    /// An upper bound on the number of runs of equal cells in a column. It must be 1 if, and only if, all are equal.
    fn runs(&self, position: usize) -> usize;

    /// About how much memory [`Self::columns`] would take, judged from little reading.
    fn estimate_bytes(&self, positions: &[usize], host: &dyn Host) -> Result<u64>;

    /// Loads whole columns, and calls `make_room` as they grow. It may use the thread pool.
    fn columns(&self, positions: &[usize], host: &dyn Host, make_room: &mut MakeRoom) -> Result<Vec<Column>>;

    /// Some rows' typed cells, row after row, without loading whole columns.
    fn rows(&self, positions: &[usize], rows: Range<usize>, host: &dyn Host) -> Result<Vec<Vec<Cell>>>;

    /// Some rows' cells as the file has them, column after column. A saved model converts them to its own types.
    fn written(&self, positions: &[usize], rows: Range<usize>, host: &dyn Host) -> Result<Vec<Vec<Cell>>>;

    /// What an exported script must know to read the same files.
    fn layout(&self, host: &dyn Host) -> Result<SourceLayout>;

    /// The memory that it holds, such as indexes and unpacked blocks.
    fn bytes(&self) -> usize;

    /// Frees what only speeds up later reading. It is called when every column is in memory.
    fn release_buffers(&self) {}
}

/// What a format's scan gives.
pub struct Scanned {
    pub source: Box<dyn Source>,
    /// Without the rows of its head and tail, which the caller fills in.
    pub summary: Summary,
    /// The columns that were built on the way, with their positions. There may be none.
    pub columns: Vec<(usize, Column)>,
}
