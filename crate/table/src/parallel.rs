//! Shares work out among the threads of rayon's pool.
//!
//! Rayon's own iterators are fine wherever results keep their order and sums are added in a fixed order. Use these
//! helpers when you need what those lack:
//!
//! - a bound on how many tasks run at once ("lanes"), and so on the memory that they take, with scratch space for each;
//! - the earliest item's error when several fail, so that a message does not depend on the threads;
//! - no use of the pool for a single item, so that a quick request never waits for a long one;
//! - threads that stay awake between short tasks in WebAssembly, where waking one costs more than many a task.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use kernelwood_schema::Problem;

use crate::Result;

/// How many tasks of `bytes_each` may run at once, and at least one.
pub fn lanes_within(budget: usize, bytes_each: u64) -> usize {
    (budget as u64 / bytes_each.max(1)).clamp(1, rayon::current_num_threads() as u64) as usize
}

/// Runs `task` for each item, on all threads. One item needs no pool.
pub fn each<I: ExactSizeIterator + Send>(items: I, task: impl Fn(I::Item) -> Result<()> + Sync) -> Result<()> {
    each_in_lanes(items, usize::MAX, || (), |(), item| task(item))
}

/// Runs tasks `0..count` on all threads, and gives the results in order.
pub fn map<T: Send>(count: usize, task: impl Fn(usize) -> Result<T> + Sync) -> Result<Vec<T>> {
    in_lanes(count, usize::MAX, || (), |(), index| task(index))
}

/// The same on at most `lanes` threads, each with scratch space of its own.
pub fn in_lanes<S, T: Send>(
    count: usize,
    lanes: usize,
    scratch: impl Fn() -> S + Sync,
    task: impl Fn(&mut S, usize) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let mut results: Vec<Option<T>> = (0..count).map(|_| None).collect();
    each_in_lanes(results.iter_mut().enumerate(), lanes, scratch, |own, (index, result)| {
        *result = Some(task(own, index)?);
        Ok(())
    })?;
    Ok(results.into_iter().flatten().collect())
}

/// A thread that is free takes the next item. Of several failures, the earliest item's is given.
pub fn each_in_lanes<I: ExactSizeIterator + Send, S>(
    items: I,
    lanes: usize,
    scratch: impl Fn() -> S + Sync,
    task: impl Fn(&mut S, I::Item) -> Result<()> + Sync,
) -> Result<()> {
    let (lanes, queue) = (lanes.min(items.len()), Mutex::new(items.enumerate()));
    let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
    run(lanes, &|has_failed| {
        let mut own = None;
        while !has_failed.load(Ordering::Relaxed)
            && let Some((index, item)) = next()
        {
            task(own.get_or_insert_with(&scratch), item).map_err(|problem| (index, problem))?;
        }
        Ok(())
    })
}

/// Gives every other thread its items from the back. Where items follow a table's rows, a thread then keeps to its own
/// rows from pass to pass, and finds them in its own cache.
pub struct FromOwnEnd<I>(pub I);

impl<I: DoubleEndedIterator> Iterator for FromOwnEnd<I> {
    type Item = I::Item;

    fn next(&mut self) -> Option<I::Item> {
        if rayon::current_thread_index().unwrap_or(0).is_multiple_of(2) { self.0.next() } else { self.0.next_back() }
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.0.size_hint()
    }
}

impl<I: DoubleEndedIterator + ExactSizeIterator> ExactSizeIterator for FromOwnEnd<I> {}

type Outcome = std::result::Result<(), (usize, Problem)>;
type Lane<'a> = &'a (dyn Fn(&AtomicBool) -> Outcome + Sync);

fn run(lanes: usize, lane: Lane) -> Result<()> {
    let lanes = if lanes > 1 { lanes.min(rayon::current_num_threads()) } else { 1 };
    fork(lanes, lane, &AtomicBool::new(false)).map_err(|(_, problem)| problem)
}

fn fork(lanes: usize, lane: Lane, has_failed: &AtomicBool) -> Outcome {
    if lanes == 1 {
        return lane(has_failed).inspect_err(|_| has_failed.store(true, Ordering::Relaxed));
    }
    let (mut first, mut second) = (Ok(()), Ok(()));
    join(&mut || first = fork(lanes / 2, lane, has_failed), &mut || second = fork(lanes.div_ceil(2), lane, has_failed));
    match (first, second) {
        (Err(first), Err(second)) if second.0 < first.0 => Err(second),
        (first, second) => first.and(second),
    }
}

/// This thread does `first`, and any thread `second`.
pub fn join(first: &mut (dyn FnMut() + Send), second: &mut (dyn FnMut() + Send)) {
    if cfg!(any(target_arch = "wasm32", debug_assertions)) {
        return join_awake(first, second);
    }
    rayon::join(first, second);
}

/// An idle thread of rayon's yields a few times and then sleeps. In WebAssembly a yield takes no time, so it would
/// sleep between any two steps of a tree, and waking it takes longer than many a step. Here both look on for a while.
fn join_awake(first: &mut (dyn FnMut() + Send), second: &mut (dyn FnMut() + Send)) {
    /// Each comes to roughly a tenth of a millisecond.
    const LOOKS_AT_FLAG: usize = 200_000;
    const LOOKS_FOR_WORK: usize = 2000;
    let (caller, is_under_way) = (rayon::current_thread_index(), AtomicBool::new(false));
    let await_work = move || {
        if rayon::current_thread_index() != caller {
            _ = (0..LOOKS_FOR_WORK).any(|_| rayon::yield_now() != Some(rayon::Yield::Idle));
        }
    };
    rayon::join(
        || {
            first();
            _ = (0..LOOKS_AT_FLAG).all(|_| is_under_way.load(Ordering::Relaxed));
        },
        || {
            is_under_way.store(true, Ordering::Relaxed);
            second();
            if rayon::current_thread_index() != caller {
                rayon::spawn(await_work);
            }
            is_under_way.store(false, Ordering::Relaxed);
        },
    );
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::AtomicUsize;

    use super::*;

    #[test]
    fn results_keep_their_order_and_lanes_their_bound() {
        let scratches = AtomicUsize::new(0);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(6).build().unwrap();
        let scratch = || scratches.fetch_add(1, Ordering::Relaxed);
        let squares = pool.install(|| in_lanes(500, 2, scratch, |_, index| Ok(index * index))).unwrap();
        assert_eq!(squares, (0..500).map(|index| index * index).collect::<Vec<_>>());
        assert!(scratches.into_inner() <= 2);
    }

    #[test]
    fn the_earliest_failure_is_reported() {
        let fail_from_7 = |index: usize| if index < 7 { Ok(()) } else { Err(Problem::new("", index.to_string(), "")) };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(6).build().unwrap();
        for _ in 0..200 {
            assert_eq!(pool.install(|| each(0..50, fail_from_7)).unwrap_err().message, "7");
        }
    }
}
