//! Parallel work with a bound on how much of it is under way at once.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use crate::Result;
use crate::few::SortFew;

/// How many tasks of `bytes_each` may run at once, and at least one.
pub fn lanes_within(budget: usize, bytes_each: u64) -> usize {
    (budget as u64 / bytes_each.max(1)).clamp(1, rayon::current_num_threads() as u64) as usize
}

/// Runs tasks `0..count` on at most `lanes` threads, each with scratch space of its own, and gives
/// the results in order. A plain parallel iterator has no such bound: a waiting thread starts more.
pub fn in_lanes<S, T: Send>(
    count: usize,
    lanes: usize,
    scratch: impl Fn() -> S + Sync,
    task: impl Fn(&mut S, usize) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let next = AtomicUsize::new(0);
    let lane = |_| {
        let (mut own, mut done) = (None, Vec::new());
        loop {
            let index = next.fetch_add(1, Ordering::Relaxed);
            if index >= count {
                return done;
            }
            let result = task(own.get_or_insert_with(&scratch), index);
            if result.is_err() {
                next.store(count, Ordering::Relaxed);
            }
            done.push((index, result));
        }
    };
    let mut done: Vec<_> = (0..lanes.min(count)).into_par_iter().with_max_len(1).flat_map_iter(lane).collect();
    done.sort_few_by_key(|(index, _)| *index);
    done.into_iter().map(|(_, result)| result).collect()
}

#[cfg(test)]
mod tests {
    use kernelwood_schema::Problem;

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
    fn a_failure_is_reported() {
        let result = in_lanes(50, 2, || (), |(), index| if index == 7 { Err(Problem::cancelled()) } else { Ok(()) });
        assert!(result.unwrap_err().is_cancelled());
    }
}
