//! Sorting short lists. Each use of the standard sorts is compiled anew, and adds kilobytes to the download.

use std::cmp::Ordering;

/// Stable, and slower than the standard sorts.
pub trait SortFew<T> {
    fn sort_few_by(&mut self, compare: impl Fn(&T, &T) -> Ordering);

    fn sort_few_by_key<K: Ord>(&mut self, key: impl Fn(&T) -> K);
}

impl<T> SortFew<T> for [T] {
    fn sort_few_by(&mut self, compare: impl Fn(&T, &T) -> Ordering) {
        let swaps = swaps(self.len(), &|a, b| compare(&self[a], &self[b]));
        swaps.into_iter().enumerate().for_each(|(place, from)| self.swap(place, from));
    }

    fn sort_few_by_key<K: Ord>(&mut self, key: impl Fn(&T) -> K) {
        self.sort_few_by(|a, b| key(a).cmp(&key(b)));
    }
}

/// For each place in turn, where the item that belongs there has got to.
#[inline(never)]
fn swaps(len: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut order: Vec<usize> = (0..len).collect();
    order.sort_unstable_by(|a, b| compare(*a, *b).then(a.cmp(b)));
    for place in 0..len {
        while order[place] < place {
            order[place] = order[order[place]];
        }
    }
    order
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_sorts_as_the_standard_stable_sort_does() {
        for len in 0..200_u32 {
            let mut items: Vec<_> = (0..len).map(|at| ((at + len).wrapping_mul(0x9E37_79B9) % 17, at)).collect();
            let mut expected = items.clone();
            expected.sort_by_key(|item| item.0);
            items.sort_few_by_key(|item| item.0);
            assert_eq!(items, expected);
        }
    }
}
