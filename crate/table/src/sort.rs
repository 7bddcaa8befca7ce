//! Sorts long lists on all threads, and checks for a cancel on the way, which the standard sort cannot do.
//!
//! It is a quicksort. The pivot is the median of 63 spread items, partitioning has no branches, and the two sides are
//! sorted in parallel. The standard sort finishes the short ones. Numbers are sorted as integer keys with their order.

use crate::host::Host;
use crate::parallel::join;
use crate::watch::{in_stretches, unwatched};
use crate::{Result, SHORT_TABLES};

/// The standard sort takes some milliseconds for this many.
const SHORT: usize = if SHORT_TABLES { 2000 } else { 1 << 18 };

/// A list that is not [`SHORT`] uses the pool.
pub fn sort<T: Ord + Copy + Send>(items: &mut [T], host: &dyn Host) -> Result<()> {
    if items.len() <= SHORT {
        items.sort_unstable();
        return Ok(());
    }
    let (lower, upper) = partition(items, host)?;
    let (rest, later) = items.split_at_mut(upper);
    let (mut first, mut second) = (Ok(()), Ok(()));
    join(&mut || first = sort(&mut rest[..lower], host), &mut || second = sort(later, host));
    first.and(second)
}

/// Orders as the value does, with a missing value first.
pub fn sort_key(value: f64) -> u64 {
    match value.to_bits() {
        _ if value.is_nan() => 0,
        bits if value < 0.0 => !bits,
        bits => bits | 1 << 63,
    }
}

/// The values' places from the least to the greatest, each after its [`sort_key`]. Ties keep their order.
pub fn order(values: &[f64], host: &dyn Host) -> Result<Vec<(u64, u32)>> {
    let mut order: Vec<(u64, u32)> = values.iter().map(|value| sort_key(*value)).zip(0..).collect();
    sort(&mut order, host).map(|()| order)
}

/// In the order of [`f64::total_cmp`].
pub fn sort_numbers(values: &mut [f64], host: &dyn Host) -> Result<()> {
    as_keys(values, host, &|keys| sort(keys, host))
}

pub fn sort_few_numbers(values: &mut [f64]) {
    let sort = |keys: &mut [u64]| {
        keys.sort_unstable();
        Ok(())
    };
    unwatched(|host| as_keys(values, host, &sort));
}

/// Puts at `place` the number that sorting would, and no greater one before it.
pub fn select_number(values: &mut [f64], place: usize, host: &dyn Host) -> Result<()> {
    as_keys(values, host, &|keys| {
        let mut open = 0..keys.len();
        while open.len() > SHORT && open.contains(&place) {
            let (lower, upper) = partition(&mut keys[open.clone()], host)?;
            open =
                if place < open.start + lower { open.start..open.start + lower } else { open.start + upper..open.end };
        }
        if open.contains(&place) {
            keys[open.clone()].select_nth_unstable(place - open.start);
        }
        Ok(())
    })
}

/// Whole numbers are quicker to compare.
fn as_keys(values: &mut [f64], host: &dyn Host, work: &dyn Fn(&mut [u64]) -> Result<()>) -> Result<()> {
    let flip = |keys: &mut [u64], sign_of_negatives: u64| {
        in_stretches(keys.len(), host, &mut |stretch| {
            keys[stretch].iter_mut().for_each(|key| *key ^= if *key >> 63 == sign_of_negatives { !0 } else { 1 << 63 });
        })
    };
    let keys = bytemuck::cast_slice_mut(values);
    flip(keys, 1)?;
    work(keys)?;
    flip(keys, 0)
}

/// Partitions the items around a pivot. Those between the two places that it gives are where they belong.
fn partition<T: Ord + Copy>(items: &mut [T], host: &dyn Host) -> Result<(usize, usize)> {
    const GOLDEN: u32 = 0x9E37_79B9;
    let drawn = |draw: u32| items[((u64::from(draw.wrapping_mul(GOLDEN)) * items.len() as u64) >> 32) as usize];
    let mut sample: Vec<T> = (0..63).map(drawn).collect();
    sample.sort_unstable();
    let pivot = sample[sample.len() / 2];
    let lower = move_first(items, pivot, false, host)?;
    let equal = if lower < items.len() / 4 { move_first(&mut items[lower..], pivot, true, host)? } else { 0 };
    Ok((lower, lower + equal))
}

/// Moves the items below the pivot to the start, and counts them.
fn move_first<T: Ord + Copy>(items: &mut [T], pivot: T, or_equal: bool, host: &dyn Host) -> Result<usize> {
    let mut moved = 0;
    in_stretches(items.len(), host, &mut |stretch| {
        let mut end = moved;
        for place in stretch {
            // Swapped either way, since a branch would be mispredicted half the time.
            let item = items[place];
            items.swap(end, place);
            end += usize::from((item < pivot) | (or_equal & (item == pivot)));
        }
        moved = end;
    })?;
    Ok(moved)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{Purpose, Seed};

    #[test]
    fn sorting_and_selecting_agree_with_the_standard_sort() {
        let bits = |values: &[f64]| values.iter().map(|value| value.to_bits()).collect::<Vec<_>>();
        for (seed, distinct) in (0..).zip([1, 2, 3, 50, 1 << 30, 1 << 30]) {
            let mut draws = Seed::new(seed, Purpose::Points).draws();
            let mut values: Vec<f64> = (0..30_000).map(|_| draws.below(distinct) as f64 / 3.0 - 0.5).collect();
            values.extend([-0.0, 0.0, f64::MIN, f64::INFINITY]);
            let mut expected = values.clone();
            expected.sort_by(f64::total_cmp);
            if seed == 5 {
                values.clone_from(&expected);
            }
            for place in [0, 1, draws.below(values.len()), values.len() / 2, values.len() - 1] {
                let mut selected = values.clone();
                unwatched(|host| select_number(&mut selected, place, host));
                assert_eq!(selected[place].to_bits(), expected[place].to_bits());
                assert!(selected[..place].iter().all(|value| *value <= expected[place]));
            }
            unwatched(|host| sort_numbers(&mut values, host));
            assert_eq!(bits(&values), bits(&expected));
        }
    }
}
