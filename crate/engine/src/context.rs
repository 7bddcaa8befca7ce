//! What every handler and stage is given: the cache with its memory budget, the host, and the line between quick and
//! long work.
//!
//! A request is first tried as quick work, on the thread that takes messages. When a handler finds that it needs more,
//! [`Context::long_work`] fails with [`NOT_QUICK`], and the request starts again on the thread pool.

use std::sync::Arc;

use kernelwood_frame::{Frame, Supply};
use kernelwood_read::Table;
use kernelwood_schema::{Problem, Source};
use kernelwood_table::memory::too_large;
use kernelwood_table::{Column, Host, Result};

use crate::cache::{Cache, Kept, Key};

/// The code of the problem that sends a request to the queue. It never reaches a user.
pub const NOT_QUICK: &str = "not_quick";
/// Going through this many cells takes about a tenth of a second at worst.
const QUICK_CELLS: usize = 1 << 20;

pub struct Context<'a> {
    pub cache: &'a Cache,
    pub host: &'a dyn Host,
    pub must_be_quick: bool,
}

impl Context<'_> {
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

    pub fn source_key(&self, source: &Source) -> Result<Key> {
        let identify = |path: &String| Ok((path.clone(), self.host.open(path)?.identity()));
        Ok(Key::of(("table", source.files.iter().map(identify).collect::<Result<Vec<_>>>()?, &source.read)))
    }

    pub fn sources_key(&self, sources: &[Source]) -> Result<Key> {
        let named = |source: &Source| Ok((source.name.clone(), self.source_key(source)?));
        Ok(Key::of(sources.iter().map(named).collect::<Result<Vec<_>>>()?))
    }
}

impl Supply for Context<'_> {
    fn host(&self) -> &dyn Host {
        self.host
    }

    fn table(&self, source: &Source) -> Result<Arc<Table>> {
        self.kept(self.source_key(source)?, || {
            self.long_work()?;
            let sizes = source.files.iter().map(|path| Ok(self.host.open(path)?.size()));
            self.cache.expect(sizes.sum::<Result<u64>>()? / 4);
            // The rest is for training. Columns beyond this are read again when something needs them.
            let share = self.cache.budget / 3;
            Table::scan(source, self.cache.make_room(share).min(share), self.host)
        })
    }

    fn read(&self, table: &Table, positions: &[usize]) -> Result<Vec<Arc<Column>>> {
        if let Some(columns) = table.resident(positions) {
            return Ok(columns);
        }
        self.long_work()?;
        // A column that reads through one of the table's would keep the table from dropping that one.
        self.cache.forget_idle::<Column>();
        let share = self.cache.budget / 2;
        let free = self.cache.make_room(share.saturating_sub(table.bytes()));
        table.columns(positions, (free + table.bytes()).min(share), self.host)
    }

    fn recall(&self, id: u64) -> Option<Arc<Column>> {
        self.cache.get(Key::of(("column", id)))
    }

    fn keep(&self, id: u64, rows: usize, make: &dyn Fn() -> Result<Column>) -> Result<Arc<Column>> {
        self.kept(Key::of(("column", id)), || {
            // A request may need dozens.
            self.work_on(rows, 32)?;
            if !self.must_be_quick {
                self.cache.make_room(0);
            }
            make()
        })
    }

    fn room(&self) -> usize {
        self.cache.make_room(self.cache.budget / 3).min(self.cache.budget / 2)
    }
}

impl Kept for Table {
    fn bytes(&self) -> usize {
        Self::bytes(self) + self.unpacked_bytes()
    }
}

impl Kept for Column {
    fn bytes(&self) -> usize {
        Self::bytes(self)
    }

    fn pins_others(&self) -> bool {
        true
    }
}
