//! How one feature's values become bytes.

use kernelwood_table::sort::sort_numbers;
use kernelwood_table::{Host, Result};

use super::levels::LevelGroups;
use crate::dataset::Feature;

/// The bin of a gap, and of a level that training never saw.
pub const MISSING: u8 = u8::MAX;
pub const BINS: usize = 256;

pub enum Bins {
    /// A value's bin is the number of cuts below it.
    Cuts {
        /// Ascending, and filled up with infinity.
        cuts: Box<[f64; BINS]>,
        has_gaps: bool,
    },
    Levels(LevelGroups),
}

impl Bins {
    /// A number's cuts come from the `sampled` rows, and a category's levels from all `rows`.
    pub fn learn(feature: &Feature, rows: &[u32], sampled: &[u32], max_bins: usize, host: &dyn Host) -> Result<Self> {
        if feature.level_count().is_some() {
            return Ok(Self::Levels(LevelGroups::new(&feature.rows_by_level(rows, host)?, max_bins)));
        }
        let mut values = vec![0.0; sampled.len()];
        feature.gather(sampled, &mut values);
        values.retain(|value| !value.is_nan());
        sort_numbers(&mut values, host)?;
        let mut cuts = Box::new([f64::INFINITY; BINS]);
        cuts.iter_mut().zip(spark_cuts(&values, max_bins)).for_each(|(slot, cut)| *slot = cut);
        Ok(Self::Cuts { cuts, has_gaps: feature.column.missing() > 0 })
    }

    pub fn is_category(&self) -> bool {
        matches!(self, Self::Levels(_))
    }

    /// How many bins values can fall in, besides [`MISSING`].
    pub fn count(&self) -> usize {
        match self {
            Self::Cuts { cuts, .. } => cuts.partition_point(|cut| cut.is_finite()) + 1,
            Self::Levels(groups) => groups.count(),
        }
    }

    /// Bins values that [`Feature::gather`] gave.
    pub fn assign(&self, values: &[f64], out: &mut [u8]) {
        match self {
            Self::Cuts { cuts, .. } => {
                let (whole, rest) = values.as_chunks::<8>();
                let (whole_out, rest_out) = out.as_chunks_mut::<8>();
                whole_out.iter_mut().zip(whole).for_each(|(out, values)| *out = search(cuts, values));
                let mut last = [0.0; 8];
                last[..rest.len()].copy_from_slice(rest);
                rest_out.iter_mut().zip(search(cuts, &last)).for_each(|(out, bin)| *out = bin);
            }
            Self::Levels(groups) => {
                for (bin, level) in out.iter_mut().zip(values) {
                    *bin = groups.of(*level).map_or(MISSING, |group| group as u8);
                }
            }
        }
    }

    pub fn bytes(&self) -> usize {
        match self {
            Self::Cuts { cuts, .. } => size_of_val(&**cuts),
            Self::Levels(groups) => groups.bytes(),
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
