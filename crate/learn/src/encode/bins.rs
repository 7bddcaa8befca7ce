//! How one feature's values become bytes.
//!
//! Trees split on bins, and not on values, so that a node's best split can be read from a histogram of at most 256
//! entries. A number is cut at points chosen from the training rows, a category's levels are grouped, and the last bin
//! is kept for missing values. A level that training never saw has the bin after its category's groups.

use kernelwood_table::Result;
use kernelwood_table::random::{Purpose, Seed};
use kernelwood_table::sort::sort_numbers;

use super::encoder::{Coding, Encoder};
use super::levels::Category;
use crate::dataset::{Dataset, Distribution, Feature};

/// The bin of a missing value.
pub const MISSING: u8 = u8::MAX;
/// The bin of a level that training never saw. Where no category has missing values, it may be a level's.
pub const UNSEEN: u8 = MISSING - 1;
pub const BINS: usize = 256;

const SPARKS_BINS: usize = 32;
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
    /// With `follows_spark`, or Spark's number of bins, the cuts are Spark's even where those are poor.
    pub fn for_trees(dataset: Dataset, max_bins: usize, follows_spark: bool, seed: i64) -> Result<Self> {
        let Dataset { rows, host, .. } = dataset;
        let draws = || Seed::new(seed, Purpose::Cuts).draws();
        let drawn = (rows.len() > ROWS_FOR_CUTS).then(|| draws().sample(rows, ROWS_FOR_CUTS, host)).transpose()?;
        let follows_spark = follows_spark || max_bins == SPARKS_BINS;
        let cut = |feature: &Feature, values: &mut Vec<f64>| {
            let list = |rows: &[u32], values: &mut Vec<f64>| {
                feature.list(rows, values, host)?;
                if let Some(weights) = (Dataset { rows, ..dataset }).listed_weights() {
                    return Distribution::new(values, |place| weights[place], host);
                }
                values.retain(|value| !value.is_nan());
                sort_numbers(values, host)?;
                Ok(Distribution::of_sorted(values.iter().map(|value| (*value, 1.0))))
            };
            let (mut runs, has_missing) =
                (list(drawn.as_deref().unwrap_or(rows), values)?, feature.column.missing() > 0);
            if follows_spark || !is_lumpy(&runs, max_bins) {
                return Ok(Cuts::new(&spark_cuts(&runs, max_bins), has_missing));
            }
            let middle = runs.at((runs.total() / 2.0).floor());
            let others: f64 = runs.0.iter().filter(|run| run.0 != middle).map(|run| run.1).sum();
            if drawn.is_some() && 10.0 * others < runs.total() {
                // The sample holds few of the other values, so they get a sample of their own.
                let mut rare = Vec::new();
                for rows in rows.chunks(ROWS_FOR_CUTS) {
                    feature.list(rows, values, host)?;
                    let block = values.iter().zip(rows);
                    rare.extend(block.filter(|(value, _)| **value != middle && !value.is_nan()).map(|(_, row)| *row));
                }
                runs = list(&draws().sample(&rare, ROWS_FOR_CUTS, host)?, values)?;
                let (place, weight) = (runs.0.partition_point(|run| run.0 < middle), runs.total().max(1.0));
                runs.0.insert(place, (middle, weight));
            }
            Ok(Cuts::new(&even_cuts(&runs, max_bins), has_missing))
        };
        // Where some rows lack a level, unseen levels need a bin apart from theirs.
        let has_missing = |feature: &Feature| feature.level_count().is_some() && feature.column.missing() > 0;
        let most_levels = max_bins.min(usize::from(MISSING) - usize::from(dataset.features.iter().any(has_missing)));
        Self::fit(dataset, usize::MAX, cut, |_, _| most_levels)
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
                    let other = if level.is_nan() { MISSING } else { UNSEEN.max(groups.count() as u8) };
                    *bin = groups.of(*level).map_or(other, |group| group as u8);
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
fn spark_cuts(runs: &Distribution, max_bins: usize) -> Vec<f64> {
    let (cuts_everywhere, stride) = (runs.0.len() <= max_bins, runs.total() / max_bins as f64);
    let (mut target, mut passed) = (stride, 0.0);
    let mut cuts = Vec::new();
    for [(below, rows), (above, more)] in runs.0.array_windows() {
        passed += rows;
        if cuts_everywhere || (passed - target).abs() < (passed + more - target).abs() {
            cuts.push(cut_between(*below, *above));
            target += stride;
        }
    }
    cuts.truncate(max_bins - 1);
    cuts
}

fn cut_between(below: f64, above: f64) -> f64 {
    // Between neighbouring floats the midpoint may round up, and would then part nothing.
    Some(below.midpoint(above)).filter(|middle| *middle < above).unwrap_or(below)
}

/// Whether a few values have so many rows that Spark's cuts would waste a quarter of the bins. Those cuts catch up with
/// such a value by giving the next values a bin each, and leave none for the rest.
fn is_lumpy(runs: &Distribution, max_bins: usize) -> bool {
    let stride = (runs.total() / max_bins as f64).ceil();
    4.0 * runs.0.iter().map(|(_, rows)| (rows - stride).max(0.0)).sum::<f64>() > runs.total()
}

/// As LightGBM's: a value with over a bin's share of the rows has a bin of its own, and the others share the rest evenly.
fn even_cuts(runs: &Distribution, max_bins: usize) -> Vec<f64> {
    if runs.0.len() <= max_bins {
        return runs.0.array_windows().map(|[below, above]| cut_between(below.0, above.0)).collect();
    }
    let mut sizes: Vec<f64> = runs.0.iter().map(|(_, rows)| *rows).collect();
    sizes.sort_unstable_by(f64::total_cmp);
    // A large value may also end the bin before it early, so it is charged two.
    let (mut rows, mut bins, mut least_large) = (runs.total(), max_bins as f64, f64::INFINITY);
    while let Some(size) = sizes.pop().filter(|size| bins > 2.0 && size * bins > 2.0 * rows) {
        (rows, bins, least_large) = (rows - size, bins - 2.0, size);
    }
    let is_large = |run: &(f64, f64)| run.1 >= least_large;
    let (stride, mut passed, mut cuts) = (rows / bins, 0.0, Vec::new());
    for [below, above] in runs.0.array_windows() {
        let before = passed;
        passed += if is_large(below) { 0.0 } else { below.1 };
        if is_large(below) || is_large(above) || (passed / stride).floor() > (before / stride).floor() {
            cuts.push(cut_between(below.0, above.0));
        }
    }
    cuts.truncate(max_bins - 1);
    cuts
}

#[cfg(test)]
mod tests {
    use super::*;

    fn runs(sorted: &[f64]) -> Distribution {
        Distribution::of_sorted(sorted.iter().map(|value| (*value, 1.0)))
    }

    #[test]
    fn few_values_are_cut_at_every_midpoint() {
        assert_eq!(spark_cuts(&runs(&[1.0, 1.0, 1.0, 1.0, 2.0, 4.0]), 3), [1.5, 3.0]);
        assert_eq!(spark_cuts(&runs(&[7.0, 7.0]), 3), [0.0; 0]);
        assert_eq!(spark_cuts(&runs(&[]), 3), [0.0; 0]);
    }

    #[test]
    fn many_values_are_cut_into_equal_counts() {
        let values: Vec<f64> = (1..=12).map(f64::from).collect();
        assert_eq!(spark_cuts(&runs(&values), 4), [3.5, 6.5, 9.5]);
        assert_eq!(spark_cuts(&runs(&[1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 2.0, 3.0, 4.0]), 3), [1.5, 2.5]);
    }

    #[test]
    fn the_values_around_a_very_common_one_share_the_bins_evenly() {
        for (below, above) in [(0, 1000), (1000, 0), (500, 500)] {
            let values = (-below..0).chain([0; 100_000]).chain(1..=above).map(f64::from).collect::<Vec<_>>();
            let cuts = even_cuts(&runs(&values), 52);
            assert!(is_lumpy(&runs(&values), 52) && cuts.len() < 52);
            let ends = [&[values[0]], &cuts[..], &[values[values.len() - 1]]].concat();
            assert!(ends.windows(2).all(|pair| pair[1] - pair[0] <= 21.0), "{cuts:?}");
            assert_eq!([cuts.contains(&-0.5), cuts.contains(&0.5)], [below > 0, above > 0]);
        }
    }

    #[test]
    fn a_cut_parts_extreme_and_neighbouring_values() {
        let low = 1.0_f64.next_up();
        for pair in [[low, low.next_up()], [f64::MAX / 1.5, f64::MAX], [f64::MIN, f64::MAX]] {
            let cut = spark_cuts(&runs(&pair), 2)[0];
            assert!(pair[0] <= cut && cut < pair[1]);
        }
    }
}
