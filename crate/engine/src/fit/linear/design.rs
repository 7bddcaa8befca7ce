//! How features become the columns of a linear model: a number is one, and a category one for each level.

use kernelwood_schema::Problem;
use kernelwood_schema::text::count;

use crate::parallel::in_lanes;
use crate::prepare::{Feature, LevelGroups, Sample};
use crate::{Host, Result};

/// Solving takes time cubic in the columns, so the rarest levels are pooled to stay near this many.
const COMFORTABLE_WIDTH: usize = 2000;
const MOST_WIDTH: usize = 5000;
const MOST_LEVELS: usize = 1000;
const FEWEST_LEVELS: usize = 10;

/// The numbers' columns come first, and then the levels'.
pub struct Design {
    /// One for each feature.
    pub encodings: Vec<Encoding>,
    pub numbers: usize,
    pub width: usize,
}

pub enum Encoding {
    Number { column: usize, scale: Scale },
    Category(Category),
}

/// Brings a number to about ±1, so that its products neither overflow nor cancel.
#[derive(Clone, Copy)]
pub struct Scale {
    median: f64,
    pub centre: f64,
    pub unit: f64,
}

pub struct Category {
    pub first: usize,
    pub groups: LevelGroups,
    /// If training had gaps, they are a level of their own, after the others.
    has_gaps: bool,
}

impl Scale {
    /// Reorders the values.
    pub fn learn(values: &mut Vec<f64>) -> Self {
        let rows = values.len() as f64;
        values.retain(|value| !value.is_nan());
        if values.is_empty() {
            return Self { median: 0.0, centre: 0.0, unit: 1.0 };
        }
        let (least, most) = values.iter().fold((f64::MAX, f64::MIN), |ends, x| (ends.0.min(*x), ends.1.max(*x)));
        // Summed before the values are reordered, which the standard library may do in any way.
        let present_part: f64 = values.iter().map(|value| value / rows).sum();
        let present = values.len();
        let (below, upper, _) = values.select_nth_unstable_by(present / 2, f64::total_cmp);
        let lower = if present % 2 == 1 { *upper } else { below.iter().copied().fold(f64::MIN, f64::max) };
        let median = lower.midpoint(*upper);
        let mean = present_part + median * (1.0 - present as f64 / rows);
        let unit = most / 2.0 - least / 2.0;
        Self { median, centre: mean.clamp(least, most), unit: if unit > 0.0 { unit } else { 1.0 } }
    }

    #[inline]
    pub fn centred(self, value: f64) -> f64 {
        (if value.is_nan() { self.median } else { value }) - self.centre
    }

    #[inline]
    pub fn apply(self, value: f64) -> f64 {
        self.centred(value) / self.unit
    }
}

impl Category {
    /// The column that is 1 for this level; `None` if training never saw it.
    #[inline]
    pub fn column(&self, level: f64) -> Option<usize> {
        let of_gap = (level.is_nan() && self.has_gaps).then(|| self.groups.count());
        self.groups.of(level).map(usize::from).or(of_gap).map(|group| self.first + group)
    }

    fn width(&self) -> usize {
        self.groups.count() + usize::from(self.has_gaps)
    }
}

impl Encoding {
    /// The names of its columns, and their places.
    pub fn names(&self, feature: &Feature) -> Vec<(String, usize)> {
        match self {
            Self::Number { column, .. } => vec![(feature.name.clone(), *column)],
            Self::Category(category) => {
                let levels = (0..category.groups.count()).map(|group| category.groups.name(feature, group));
                let levels = levels.chain(category.has_gaps.then(|| "(missing)".to_owned()));
                levels.map(|level| format!("{}={level}", feature.name)).zip(category.first..).collect()
            }
        }
    }
}

impl Design {
    pub fn learn(sample: Sample, host: &dyn Host) -> Result<Self> {
        let Sample { features, rows, .. } = sample;
        let counts: Vec<Vec<u32>> = features
            .iter()
            .filter(|feature| feature.level_count().is_some())
            .map(|one| one.rows_by_level(rows))
            .collect();
        let numbers: Vec<&Feature> = features.iter().filter(|feature| feature.level_count().is_none()).collect();
        let seen: Vec<usize> = counts.iter().map(|counts| counts.iter().filter(|rows| **rows > 0).count()).collect();
        let most_levels = most_levels(numbers.len(), &seen);
        let scales = in_lanes(numbers.len(), 2, Vec::new, |values, index| {
            host.check_cancelled()?;
            values.resize(rows.len(), 0.0);
            numbers[index].gather(rows, values);
            Ok(Scale::learn(values))
        })?;

        let (mut next_number, mut next_category, mut width) = (0, 0, numbers.len());
        let encode = |feature: &Feature| {
            if feature.level_count().is_none() {
                next_number += 1;
                return Encoding::Number { column: next_number - 1, scale: scales[next_number - 1] };
            }
            let counts = &counts[next_category];
            let has_gaps = (counts.iter().sum::<u32>() as usize) < rows.len();
            let category = Category { first: width, groups: LevelGroups::new(counts, most_levels), has_gaps };
            next_category += 1;
            width += category.width();
            Encoding::Category(category)
        };
        let encodings = features.iter().map(encode).collect();
        if width > MOST_WIDTH {
            return Err(Problem::new(
                "too_many_columns",
                format!(
                    "The linear model would have {} coefficients, and {} is its limit.",
                    count(width),
                    count(MOST_WIDTH)
                ),
                "Choose fewer features, or take the linear model out of the recipe's models.",
            ));
        }
        Ok(Self { encodings, numbers: numbers.len(), width })
    }

    /// No design of these features is much wider.
    pub fn most_width(features: &[Feature]) -> usize {
        let levels: Vec<usize> = features.iter().filter_map(Feature::level_count).collect();
        let numbers = features.len() - levels.len();
        width_at(numbers, &levels, most_levels(numbers, &levels)).min(MOST_WIDTH)
    }

    pub fn bytes(&self) -> usize {
        let of_levels = |encoding: &Encoding| match encoding {
            Encoding::Category(category) => category.groups.bytes(),
            Encoding::Number { .. } => 0,
        };
        size_of_val(&self.encodings[..]) + self.encodings.iter().map(of_levels).sum::<usize>()
    }
}

fn width_at(numbers: usize, levels: &[usize], most_levels: usize) -> usize {
    numbers + levels.iter().map(|levels| most_levels.min(*levels)).sum::<usize>()
}

/// How many levels each category may keep.
fn most_levels(numbers: usize, levels: &[usize]) -> usize {
    let fits = |most: &usize| width_at(numbers, levels, *most) <= COMFORTABLE_WIDTH;
    (FEWEST_LEVELS..=MOST_LEVELS).rev().find(fits).unwrap_or(FEWEST_LEVELS)
}
