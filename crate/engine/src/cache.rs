//! Results of stages, kept under the hash of their inputs and within one byte budget.
//!
//! A [`Key`] hashes all that a result depends on, so an entry is never out of date and nothing needs to be invalidated.
//! Entries leave only to make room, or when nothing has used them for long. The constants below set those limits.

use std::any::Any;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use serde::Serialize;

/// Small results that nobody is using are kept only up to here, so that a long sitting doesn't fill the budget.
const IDLE_BYTES: usize = 256 << 20;
/// A larger one took long to make, and stays until its memory is wanted.
const LARGE_BYTES: usize = 64 << 20;
/// Memory that a tab has taken is never given back. So large work that would go past this takes that of large results.
const HIGH_WATER_BYTES: u64 = 768 << 20;
const MOST_ENTRIES: usize = 10_000;
/// What none of so many runs has used is forgotten.
const MOST_IDLE_RUNS: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
pub struct Key(u64, u64);

impl Key {
    pub fn of(inputs: impl Serialize) -> Self {
        let hash = xxhash_rust::xxh3::xxh3_128(&serde_json::to_vec(&inputs).expect("inputs have only text keys"));
        Self((hash >> 64) as u64, hash as u64)
    }
}

pub trait Kept: Any + Send + Sync {
    fn bytes(&self) -> usize;

    /// Whether it keeps a table or its columns in memory.
    fn pins_others(&self) -> bool {
        false
    }

    /// Whether somebody holds its content, though not the entry.
    fn is_lent(&self) -> bool {
        false
    }
}

struct Entry {
    key: Key,
    value: Arc<dyn Kept>,
    /// How many runs had begun when it was last used.
    run: usize,
}

impl Entry {
    fn is_idle(&self) -> bool {
        Arc::strong_count(&self.value) == 1 && !self.value.is_lent()
    }

    fn small_idle_bytes(&self) -> usize {
        Some(self.value.bytes()).filter(|bytes| *bytes < LARGE_BYTES && self.is_idle()).unwrap_or(0)
    }
}

/// The lock is never held during work, so a quick request doesn't wait for a long one.
pub struct Cache {
    pub budget: usize,
    /// The least recently used is first.
    entries: Mutex<Vec<Entry>>,
    runs: AtomicUsize,
}

impl Cache {
    pub fn new(budget: usize) -> Self {
        Self { budget, entries: Mutex::default(), runs: AtomicUsize::new(0) }
    }

    fn entries(&self) -> MutexGuard<'_, Vec<Entry>> {
        self.entries.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn get<T: Kept>(&self, key: Key) -> Option<Arc<T>> {
        let mut entries = self.entries();
        let place = entries.iter().rposition(|entry| entry.key == key)?;
        let Entry { value, .. } = entries.remove(place);
        entries.push(Entry { key, value: value.clone(), run: self.runs.load(Ordering::Relaxed) });
        (value as Arc<dyn Any + Send + Sync>).downcast().ok()
    }

    pub fn insert<T: Kept>(&self, key: Key, value: T) -> Arc<T> {
        let value = Arc::new(value);
        self.evict(&mut |entry| entry.key == key);
        self.entries().push(Entry { key, value: value.clone(), run: self.runs.load(Ordering::Relaxed) });
        value
    }

    pub fn note_run(&self) {
        let run = self.runs.fetch_add(1, Ordering::Relaxed) + 1;
        self.evict(&mut |entry| entry.is_idle() && !entry.value.pins_others() && entry.run + MOST_IDLE_RUNS < run);
    }

    /// Call this before work that takes about `bytes`.
    pub fn expect(&self, bytes: u64) {
        if bytes < IDLE_BYTES as u64 {
            return;
        }
        loop {
            let total: u64 = self.entries().iter().map(|entry| entry.value.bytes() as u64).sum();
            let mut excess = (total + bytes).saturating_sub(HIGH_WATER_BYTES);
            let is_in_the_way = &mut |entry: &Entry| {
                let size = entry.value.bytes();
                let is_evicted = excess > 0 && entry.is_idle() && (entry.value.pins_others() || size >= LARGE_BYTES);
                excess = excess.saturating_sub(if is_evicted { size as u64 } else { 0 });
                is_evicted
            };
            // One entry may hold another, which falls idle only when the first has gone.
            if !self.evict(is_in_the_way) {
                return;
            }
        }
    }

    /// Evicts what nobody holds, oldest first, until `wanted` bytes are free. Gives how many are.
    pub fn make_room(&self, wanted: usize) -> usize {
        loop {
            let sum = |bytes: &dyn Fn(&Entry) -> usize| self.entries().iter().map(bytes).sum::<usize>();
            let (mut total, mut idle) = (sum(&|entry| entry.value.bytes()), sum(&Entry::small_idle_bytes));
            let mut count = sum(&|_| 1);
            let is_evicted = &mut |entry: &Entry| {
                let small = entry.small_idle_bytes();
                let is_crowded = total.saturating_add(wanted) > self.budget || count > MOST_ENTRIES;
                let is_evicted = entry.is_idle() && (is_crowded || (idle > IDLE_BYTES && small > 0));
                if is_evicted {
                    (total, idle) = (total.saturating_sub(entry.value.bytes()), idle.saturating_sub(small));
                    count = count.saturating_sub(1);
                }
                is_evicted
            };
            if !self.evict(is_evicted) {
                return self.budget.saturating_sub(total);
            }
        }
    }

    pub fn forget_idle<T: Kept>(&self) {
        self.evict(&mut |entry| entry.is_idle() && (&*entry.value as &dyn Any).is::<T>());
    }

    /// Says whether any went.
    fn evict(&self, is_evicted: &mut dyn FnMut(&Entry) -> bool) -> bool {
        let mut entries = self.entries();
        let before = entries.len();
        entries.retain(|entry| !is_evicted(entry));
        entries.len() < before
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Bytes(usize);

    impl Kept for Bytes {
        fn bytes(&self) -> usize {
            self.0
        }
    }

    #[test]
    fn the_least_recently_used_goes_first_unless_it_is_held() {
        let cache = Cache::new(100);
        let _held = cache.insert(Key::of("held"), Bytes(30));
        cache.insert(Key::of("used again"), Bytes(30));
        cache.insert(Key::of("forgotten"), Bytes(30));
        cache.get::<Bytes>(Key::of("used again"));
        assert_eq!(cache.make_room(35), 40);
        let is_kept = |name: &str| cache.get::<Bytes>(Key::of(name)).is_some();
        assert_eq!(["held", "used again", "forgotten"].map(is_kept), [true, true, false]);
        assert_eq!(cache.make_room(100), 70);
    }

    #[test]
    fn a_large_result_stays_until_large_work_comes() {
        let cache = Cache::new(usize::MAX);
        cache.insert(Key::of("large"), Bytes(2 * IDLE_BYTES));
        cache.insert(Key::of("small"), Bytes(100));
        let are_kept = || ["large", "small"].map(|name| cache.get::<Bytes>(Key::of(name)).is_some());
        cache.expect(2 * LARGE_BYTES as u64);
        cache.make_room(0);
        assert_eq!(are_kept(), [true, true]);
        cache.expect(2 * IDLE_BYTES as u64);
        assert_eq!(are_kept(), [false, true]);
    }

    #[test]
    fn fifty_runs_keep_no_more_than_ten_do() {
        let cache = Cache::new(1_000_000);
        cache.insert(Key::of("table"), Bytes(1000));
        let run = |seed: usize| {
            cache.note_run();
            assert!(cache.get::<Bytes>(Key::of("table")).is_some());
            cache.insert(Key::of(seed), Bytes(10));
            cache.make_room(0)
        };
        let free: Vec<usize> = (0..50).map(run).collect();
        assert!(free[0] > free[9] && free[9] == free[49], "{free:?}");
    }
}
