//! How one feature's values become bytes.
//!
//! Trees split on bins, and not on values, so that a node's best split can be read from a histogram of at most 256
//! entries. A number is cut at points chosen from the training rows, a category's levels are grouped, and the last bin
//! is kept for missing values.

use kernelwood_table::Result;
use kernelwood_table::random::{Purpose, Seed};
use kernelwood_table::sort::sort_numbers;

use super::encoder::{Coding, Encoder};
use super::levels::Category;
use crate::dataset::{Dataset, Feature};

/// The bin of a missing value, and of a level that training never saw.
pub const MISSING: u8 = u8::MAX;
pub const BINS: usize = 256;

/// On larger tables a seeded sample of this many rows sets the cuts.
const ROWS_FOR_CUTS: usize = 200_000;

/// A feature's bins: a category has one for each group of levels.
pub type Bins = Coding<Cuts>;

/// A number's bin is the count of cuts below it.
pub struct Cuts {
    /// In ascending order, and filled up with infinity.
    pub cuts: Box<[f64; BINS]>,
    /// Whether the whole column has missing values.
    pub has_missing: bool,
}

impl Cuts {
    /// There must be fewer than [`BINS`].
    pub fn new(listed: &[f64], has_missing: bool) -> Self {
        let mut cuts = Box::new([f64::INFINITY; BINS]);
        cuts[..listed.len()].copy_from_slice(listed);
        Self { cuts, has_missing }
    }
}

impl Encoder<Cuts> {
    pub fn for_trees(dataset: Dataset, max_bins: usize, seed: i64) -> Result<Self> {
        let Dataset { rows, host, .. } = dataset;
        let draw = || Seed::new(seed, Purpose::Cuts).draws().sample(rows, ROWS_FOR_CUTS, host);
        let drawn = (rows.len() > ROWS_FOR_CUTS).then(draw).transpose()?;
        let cut = |feature: &Feature, values: &mut Vec<f64>| {
            feature.list(drawn.as_deref().unwrap_or(rows), values, host)?;
            values.retain(|value| !value.is_nan());
            sort_numbers(values, host)?;
            Ok(Cuts::new(&spark_cuts(values, max_bins), feature.column.missing() > 0))
        };
        Self::fit(dataset, usize::MAX, cut, |_, _| max_bins)
    }
}

impl Bins {
    /// How many bins values can fall in, besides [`MISSING`].
    pub fn count(&self) -> usize {
        match self {
            Self::Number(Cuts { cuts, .. }) => cuts.partition_point(|cut| cut.is_finite()) + 1,
            Self::Category(Category { groups, .. }) => groups.count(),
        }
    }

    /// Bins values that [`Feature::gather`] gave.
    pub fn assign(&self, values: &[f64], out: &mut [u8]) {
        match self {
            Self::Number(Cuts { cuts, .. }) => {
                let (whole, rest) = values.as_chunks::<8>();
                let (whole_out, rest_out) = out.as_chunks_mut::<8>();
                whole_out.iter_mut().zip(whole).for_each(|(out, values)| *out = search(cuts, values));
                let mut last = [0.0; 8];
                last[..rest.len()].copy_from_slice(rest);
                rest_out.iter_mut().zip(search(cuts, &last)).for_each(|(out, bin)| *out = bin);
            }
            Self::Category(Category { groups, .. }) => {
                for (bin, level) in out.iter_mut().zip(values) {
                    *bin = groups.of(*level).map_or(MISSING, |group| group as u8);
                }
            }
        }
    }

    pub fn bytes(&self) -> usize {
        match self {
            Self::Number(Cuts { cuts, .. }) => size_of_val(&**cuts),
            Self::Category(Category { groups, .. }) => groups.bytes(),
        }
    }
}

/// Binary searches without branches, several in step, so that their loads overlap.
#[inline]
fn search(cuts: &[f64; BINS], values: &[f64; 8]) -> [u8; 8] {
    let mut bins = [0_usize; 8];
    for shift in (0..8).rev() {
        for lane in 0..8 {
            bins[lane] += usize::from(cuts[(bins[lane] + (1 << shift) - 1) % BINS] < values[lane]) << shift;
        }
    }
    let mut found = [0; 8];
    for lane in 0..8 {
        found[lane] = if values[lane].is_nan() { MISSING } else { bins[lane] as u8 };
    }
    found
}

/// Spark's `findSplitsForContinuousFeature`: at most `max_bins − 1` cuts, with about equal rows between them.
fn spark_cuts(sorted: &[f64], max_bins: usize) -> Vec<f64> {
    let runs = || sorted.chunk_by(|a, b| a == b);
    let cuts_everywhere = runs().nth(max_bins).is_none();
    let stride = sorted.len() as f64 / max_bins as f64;
    let (mut target, mut passed) = (stride, 0.0);
    let mut cuts = Vec::new();
    for (below, above) in runs().zip(runs().skip(1)) {
        passed += below.len() as f64;
        if cuts_everywhere || (passed - target).abs() < (passed + above.len() as f64 - target).abs() {
            // Between neighbouring floats the midpoint may round up, and would then part nothing.
            let middle = below[0].midpoint(above[0]);
            cuts.push(if middle < above[0] { middle } else { below[0] });
            target += stride;
        }
    }
    cuts.truncate(max_bins - 1);
    cuts
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn few_values_are_cut_at_every_midpoint() {
        assert_eq!(spark_cuts(&[1.0, 1.0, 1.0, 1.0, 2.0, 4.0], 3), [1.5, 3.0]);
        assert_eq!(spark_cuts(&[7.0, 7.0], 3), [0.0; 0]);
        assert_eq!(spark_cuts(&[], 3), [0.0; 0]);
    }

    #[test]
    fn many_values_are_cut_into_equal_counts() {
        let values: Vec<f64> = (1..=12).map(f64::from).collect();
        assert_eq!(spark_cuts(&values, 4), [3.5, 6.5, 9.5]);
        assert_eq!(spark_cuts(&[1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 2.0, 3.0, 4.0], 3), [1.5, 2.5]);
    }

    #[test]
    fn a_cut_parts_extreme_and_neighbouring_values() {
        let low = 1.0_f64.next_up();
        for pair in [[low, low.next_up()], [f64::MAX / 1.5, f64::MAX], [f64::MIN, f64::MAX]] {
            let cut = spark_cuts(&pair, 2)[0];
            assert!(pair[0] <= cut && cut < pair[1]);
        }
    }
}
