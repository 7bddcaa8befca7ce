//! The blocks of a source that were unpacked last.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

const MOST_BYTES: usize = 96 << 20;
/// A page of rows may straddle two blocks, and the next page wants them again.
const FEWEST_BLOCKS: usize = 2;
/// Few enough to search one by one.
const MOST_BLOCKS: usize = 1024;

/// The number of a list of blocks, and a place in it.
pub type Key = (usize, usize);
type Entries = VecDeque<(Key, Arc<Vec<u8>>)>;

pub struct BlockCache {
    capacity: usize,
    lists: AtomicUsize,
    /// The least recently used is first.
    entries: Mutex<Entries>,
}

impl BlockCache {
    /// `budget` is the table's.
    pub fn within(budget: usize) -> Self {
        Self { capacity: (budget / 4).min(MOST_BYTES), lists: AtomicUsize::new(0), entries: Mutex::default() }
    }

    pub fn new_list(&self) -> usize {
        self.lists.fetch_add(1, Ordering::Relaxed)
    }

    pub fn get(&self, key: Key) -> Option<Arc<Vec<u8>>> {
        let mut entries = self.entries();
        let place = entries.iter().rposition(|entry| entry.0 == key)?;
        let (_, block) = entries.remove(place)?;
        entries.push_back((key, block.clone()));
        Some(block)
    }

    pub fn put(&self, key: Key, block: Vec<u8>) -> Arc<Vec<u8>> {
        let (mut entries, block) = (self.entries(), Arc::new(block));
        entries.push_back((key, block.clone()));
        let mut bytes = bytes_of(&entries);
        while entries.len() > MOST_BLOCKS || (bytes > self.capacity && entries.len() > FEWEST_BLOCKS) {
            bytes -= entries.pop_front().map_or(0, |entry| entry.1.capacity());
        }
        block
    }

    pub fn bytes(&self) -> usize {
        bytes_of(&self.entries())
    }

    pub fn clear(&self) {
        self.entries().clear();
    }

    fn entries(&self) -> MutexGuard<'_, Entries> {
        self.entries.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn bytes_of(entries: &Entries) -> usize {
    entries.iter().map(|entry| entry.1.capacity()).sum()
}
