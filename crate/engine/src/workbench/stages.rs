//! What all stages share: the cache, the memory budget, and the line between quick and long work.

use std::sync::Arc;

use kernelwood_frame::Frame;
use kernelwood_schema::Problem;
use kernelwood_table::memory::too_large;
use kernelwood_table::{Column, Host, Result};

use super::cache::{Cache, Kept, Key};

/// The code of the problem that sends a request to the queue. It never reaches a user.
pub const NOT_QUICK: &str = "not_quick";
/// Going through this many cells takes about a tenth of a second at worst.
const QUICK_CELLS: usize = 1 << 20;

pub struct Stages<'a> {
    pub cache: &'a Cache,
    pub host: &'a dyn Host,
    pub must_be_quick: bool,
}

impl Stages<'_> {
    /// Call this before work that is long, uses the pool or reads a file.
    pub fn long_work(&self) -> Result<()> {
        if self.must_be_quick { Err(Problem::new(NOT_QUICK, "", "")) } else { self.host.check_cancelled() }
    }

    /// Call this before work on this thread alone.
    pub fn work_on(&self, rows: usize, columns: usize) -> Result<()> {
        if rows.saturating_mul(columns) > QUICK_CELLS { self.long_work() } else { Ok(()) }
    }

    pub fn kept<T: Kept>(&self, key: Key, make: impl FnOnce() -> Result<T>) -> Result<Arc<T>> {
        match self.cache.get(key) {
            Some(value) => Ok(value),
            None => Ok(self.cache.insert(key, make()?)),
        }
    }

    pub fn columns(&self, table: &Frame, positions: &[usize]) -> Result<Vec<Arc<Column>>> {
        table.columns(positions, self)
    }

    /// Gives how many bytes are free, which is at least `needed`. `work` starts the refusal.
    pub fn reserve(&self, needed: u64, work: &str) -> Result<usize> {
        self.cache.expect(needed);
        let free = self.cache.make_room(usize::try_from(needed).unwrap_or(usize::MAX));
        if needed > free as u64 { Err(too_large(work, needed, free as u64, "")) } else { Ok(free) }
    }
}
