//! The one random generator. Its draws are part of the results, so nothing here may change.

use rand_pcg::Pcg32;
use rand_pcg::rand_core::Rng as _;

use crate::Result;
use crate::host::Host;
use crate::watch::{Watch, in_stretches};

/// Names a stream of draws. Streams derive from each other, so none depends on the order of work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Seed(u64);

#[derive(Clone, Copy)]
pub enum Purpose {
    Split = 1,
    Folds = 2,
    Cuts = 3,
    TreeRows = 4,
    TreeNodes = 5,
    Points = 6,
    HeldBack = 7,
    ModelRows = 8,
    Ties = 9,
    InnerFolds = 10,
    Weights = 11,
    Sample = 20,
    Scored = 30,
    Checks = 40,
    Explanations = 41,
}

impl Seed {
    pub fn new(seed: i64, purpose: Purpose) -> Self {
        Self(seed as u64).child(purpose as usize)
    }

    /// SplitMix64's output number `index` from this state.
    pub fn child(self, index: usize) -> Self {
        Self(Self::mixed(self.0.wrapping_add((index as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15))))
    }

    /// Each bit of it depends on every bit of `state`.
    #[inline]
    pub fn mixed(state: u64) -> u64 {
        let state = (state ^ (state >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let state = (state ^ (state >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        state ^ (state >> 31)
    }

    pub fn draws(self) -> Draws {
        Draws(Pcg32::new(self.0, 0x0a02_bdbf_7bb3_c0a7))
    }
}

pub struct Draws(Pcg32);

impl Draws {
    /// A number from 0 to below `bound`, without bias (Lemire's method). `bound` fits in 32 bits.
    #[inline(always)]
    pub fn below(&mut self, bound: usize) -> usize {
        let bound = bound as u32;
        loop {
            let product = u64::from(self.0.next_u32()) * u64::from(bound);
            let low = product as u32;
            if low >= bound || low >= bound.wrapping_neg() % bound {
                return (product >> 32) as usize;
            }
        }
    }

    pub fn shuffle<T>(&mut self, items: &mut [T], host: &dyn Host) -> Result<()> {
        (1..items.len()).rev().visit(host, |last| items.swap(last, self.below(last + 1)))
    }

    /// For each of `total` items in turn, whether it is among `wanted` chosen at random.
    pub fn choose(mut self, mut wanted: usize, total: usize) -> impl Iterator<Item = bool> {
        (0..total).map(move |passed| {
            let is_chosen = self.below(total - passed) < wanted;
            wanted -= usize::from(is_chosen);
            is_chosen
        })
    }

    /// At most `wanted` of the items, in their order.
    pub fn sample<T: Copy>(self, items: &[T], wanted: usize, host: &dyn Host) -> Result<Vec<T>> {
        Ok(self.places(wanted, items.len(), host)?.iter().map(|place| items[*place as usize]).collect())
    }

    /// At most `wanted` of the rows, in their order: one from each of so many stretches. The rest are not visited.
    pub fn spread(&mut self, rows: &[u32], wanted: usize) -> Vec<u32> {
        let wanted = wanted.min(rows.len());
        let start = |stretch: usize| (stretch as u64 * rows.len() as u64 / wanted as u64) as usize;
        (0..wanted).map(|stretch| rows[start(stretch) + self.below(start(stretch + 1) - start(stretch))]).collect()
    }

    /// The places that [`Self::choose`] chooses.
    pub fn places(mut self, wanted: usize, total: usize, host: &dyn Host) -> Result<Vec<u32>> {
        let mut places = Vec::with_capacity(wanted.min(total));
        in_stretches(total, host, &mut |stretch| {
            for place in stretch {
                if self.below(total - place) < wanted - places.len() {
                    places.push(place as u32);
                }
            }
        })?;
        Ok(places)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::watch::unwatched;

    #[test]
    fn a_sample_has_its_size_and_favours_no_item() {
        let items: Vec<usize> = (0..10).collect();
        let mut times_chosen = [0; 10];
        for seed in 0..5000 {
            let sample = unwatched(|host| Seed::new(seed, Purpose::Split).draws().sample(&items, 3, host));
            assert_eq!(sample.len(), 3);
            sample.iter().for_each(|item| times_chosen[*item] += 1);
        }
        assert!(times_chosen.iter().all(|times| (1380..1620).contains(times)), "{times_chosen:?}");
    }

    #[test]
    fn a_shuffle_reaches_every_order_equally() {
        let mut times_seen = std::collections::BTreeMap::new();
        for seed in 0..6000 {
            let mut items = [0, 1, 2];
            unwatched(|host| Seed::new(seed, Purpose::Folds).draws().shuffle(&mut items, host));
            *times_seen.entry(items).or_insert(0) += 1;
        }
        assert_eq!(times_seen.len(), 6);
        assert!(times_seen.values().all(|times| (890..1110).contains(times)), "{times_seen:?}");
    }
}
