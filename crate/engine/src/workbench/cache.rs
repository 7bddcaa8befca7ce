//! Results of stages, kept under the hash of their inputs and within one byte budget.

use std::any::Any;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use serde::Serialize;

/// What nobody is using is kept only up to here, so that a long sitting doesn't grow to fill the budget.
const IDLE_BYTES: usize = 256 << 20;
const MOST_ENTRIES: usize = 10_000;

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
}

/// The lock is never held during work, so a quick request doesn't wait for a long one.
pub struct Cache {
    pub budget: usize,
    /// The least recently used is first.
    entries: Mutex<Vec<(Key, Arc<dyn Kept>)>>,
}

impl Cache {
    pub fn new(budget: usize) -> Self {
        Self { budget, entries: Mutex::default() }
    }

    fn entries(&self) -> MutexGuard<'_, Vec<(Key, Arc<dyn Kept>)>> {
        self.entries.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn get<T: Kept>(&self, key: Key) -> Option<Arc<T>> {
        let mut entries = self.entries();
        let place = entries.iter().rposition(|entry| entry.0 == key)?;
        entries[place..].rotate_left(1);
        let value: Arc<dyn Any + Send + Sync> = entries.last()?.1.clone();
        value.downcast().ok()
    }

    pub fn insert<T: Kept>(&self, key: Key, value: T) -> Arc<T> {
        let value = Arc::new(value);
        let mut entries = self.entries();
        entries.retain(|entry| entry.0 != key);
        entries.push((key, value.clone()));
        value
    }

    /// Evicts what nobody holds, oldest first, until `wanted` bytes are free. Gives how many are.
    pub fn make_room(&self, wanted: usize) -> usize {
        let mut entries = self.entries();
        // One entry may hold another, which falls idle only when the first has gone.
        loop {
            let before = entries.len();
            let free = self.evict(&mut entries, wanted);
            if entries.len() == before {
                return free;
            }
        }
    }

    pub fn forget_idle<T: Kept>(&self) {
        self.entries().retain(|(_, value)| !(is_idle(value) && (&**value as &dyn Any).is::<T>()));
    }

    fn evict(&self, entries: &mut Vec<(Key, Arc<dyn Kept>)>, wanted: usize) -> usize {
        let mut total: usize = entries.iter().map(|entry| entry.1.bytes()).sum();
        let mut idle: usize = entries.iter().filter(|entry| is_idle(&entry.1)).map(|entry| entry.1.bytes()).sum();
        let mut count = entries.len();
        entries.retain(|(_, value)| {
            let is_crowded = total.saturating_add(wanted) > self.budget || idle > IDLE_BYTES || count > MOST_ENTRIES;
            if is_crowded && is_idle(value) {
                (total, idle, count) =
                    (total.saturating_sub(value.bytes()), idle.saturating_sub(value.bytes()), count - 1);
                return false;
            }
            true
        });
        self.budget.saturating_sub(total)
    }
}

fn is_idle(value: &Arc<dyn Kept>) -> bool {
    Arc::strong_count(value) == 1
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
}
