//! How features become the columns of a linear model: a number is one, and a category one for each level.
//! A degree above 1 adds the numbers' powers and products.

use kernelwood_schema::Problem;
use kernelwood_schema::text::count;
use kernelwood_table::parallel::{in_lanes, lanes_within};
use kernelwood_table::{Host, Result};

use super::terms::{self, Term};
use crate::dataset::{Dataset, Feature};
use crate::encode::{LevelGroups, Scale, Spread};

/// Solving takes time cubic in the columns, so the rarest levels are pooled to stay near this many.
const COMFORTABLE_WIDTH: usize = 2000;
pub const MOST_WIDTH: usize = 5000;
const MOST_LEVELS: usize = 1000;
const FEWEST_LEVELS: usize = 10;
/// A median takes a copy of its feature. Several are found at once only if their copies are this small.
const MOST_COPIED_BYTES: usize = 128 << 20;

/// The numbers' columns come first, then their powers and products, and then the levels.
pub struct Design {
    /// One for each feature.
    pub encodings: Vec<Encoding>,
    /// One for each number.
    pub spreads: Vec<Spread>,
    /// Of the numbers as [`Spread::near_one`] scales them, whatever the model's `scale`.
    pub products: Vec<Term>,
    pub width: usize,
}

pub enum Encoding {
    Number { column: usize, scale: Scale },
    Category(Category),
}

pub struct Category {
    pub first: usize,
    pub groups: LevelGroups,
    /// If training had gaps, they are a level of their own, after the others.
    pub has_gaps: bool,
}

impl Category {
    /// The column that is 1 for this level; `None` if training never saw it.
    #[inline]
    pub fn column(&self, level: f64) -> Option<usize> {
        self.groups.column(level, self.has_gaps).map(|group| self.first + group)
    }

    pub fn width(&self) -> usize {
        self.groups.count() + usize::from(self.has_gaps)
    }
}

impl Encoding {
    /// The names of its columns, and their places.
    pub fn names(&self, feature: &Feature) -> Vec<(String, usize)> {
        match self {
            Self::Number { column, .. } => vec![(feature.name.clone(), *column)],
            Self::Category(category) => {
                category.groups.column_names(feature, category.has_gaps).zip(category.first..).collect()
            }
        }
    }
}

impl Design {
    pub fn learn(dataset: Dataset, degree: usize, host: &dyn Host) -> Result<Self> {
        let Dataset { features, rows, .. } = dataset;
        let counts: Vec<Vec<u32>> = features
            .iter()
            .filter(|feature| feature.level_count().is_some())
            .map(|one| one.rows_by_level(rows, host))
            .collect::<Result<_>>()?;
        let numbers: Vec<&Feature> = features.iter().filter(|feature| feature.level_count().is_none()).collect();
        let seen: Vec<usize> = counts.iter().map(|counts| counts.iter().filter(|rows| **rows > 0).count()).collect();
        check_degree(numbers.len(), degree)?;
        let lanes = lanes_within(MOST_COPIED_BYTES, 8 * rows.len() as u64);
        let learnt = in_lanes(numbers.len(), lanes, Vec::new, |values, index| {
            numbers[index].list(rows, values, host)?;
            let spread = Spread::learn(values, host)?;
            let filling = (values.len() < rows.len()).then_some(spread.median);
            Ok((spread, terms::highest_power(values.iter().copied().chain(filling), degree)))
        })?;
        let (spreads, highest_powers): (Vec<Spread>, Vec<usize>) = learnt.into_iter().unzip();
        let products = terms::products(&highest_powers, degree);
        let dense = numbers.len() + products.len();
        let most_levels = most_levels(dense, &seen);

        let (mut next_number, mut next_category, mut width) = (0, 0, dense);
        let encode = |feature: &Feature| {
            if feature.level_count().is_none() {
                next_number += 1;
                return Encoding::Number { column: next_number - 1, scale: spreads[next_number - 1].near_one() };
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
        Ok(Self { encodings, spreads, products, width })
    }

    /// How many columns are not levels.
    pub fn dense(&self) -> usize {
        self.spreads.len() + self.products.len()
    }

    /// The numbers and their products, in the order of their columns.
    pub fn terms(&self) -> impl Iterator<Item = Term> {
        (0..self.spreads.len()).map(Term::of).chain(self.products.iter().copied())
    }

    /// No design of these features is much wider.
    pub fn most_width(features: &[Feature], degree: usize) -> usize {
        let levels: Vec<usize> = features.iter().filter_map(Feature::level_count).collect();
        let numbers = features.len() - levels.len();
        // A degree that is too high is refused before it takes any memory.
        let dense = if check_degree(numbers, degree).is_ok() { terms::most(numbers, degree) as usize } else { numbers };
        width_at(dense, &levels, most_levels(dense, &levels)).min(MOST_WIDTH)
    }

    pub fn bytes(&self) -> usize {
        let of_levels = |encoding: &Encoding| match encoding {
            Encoding::Category(category) => category.groups.bytes(),
            Encoding::Number { .. } => 0,
        };
        size_of_val(&self.encodings[..])
            + size_of_val(&self.spreads[..])
            + size_of_val(&self.products[..])
            + self.encodings.iter().map(of_levels).sum::<usize>()
    }
}

/// Goes by the count of numeric features alone, so that it can be told before any row is seen.
pub fn check_degree(numbers: usize, degree: usize) -> Result<()> {
    let fits = |numbers: usize| terms::most(numbers, degree) <= MOST_WIDTH as u64;
    if degree == 1 || fits(numbers) {
        return Ok(());
    }
    let allowed = (1..).take_while(|numbers| fits(*numbers)).count();
    let (numbers, limit) = (count(numbers), count(MOST_WIDTH));
    Err(Problem::new(
        "too_many_terms",
        format!(
            "Degree {degree} on {numbers} numeric features gives more terms than a linear model's limit of {limit}."
        ),
        format!("Lower the degree, or give the model at most {allowed} numeric features."),
    ))
}

fn width_at(numbers: usize, levels: &[usize], most_levels: usize) -> usize {
    numbers + levels.iter().map(|levels| most_levels.min(*levels)).sum::<usize>()
}

/// How many levels each category may keep.
fn most_levels(numbers: usize, levels: &[usize]) -> usize {
    let fits = |most: &usize| width_at(numbers, levels, *most) <= COMFORTABLE_WIDTH;
    (FEWEST_LEVELS..=MOST_LEVELS).rev().find(fits).unwrap_or(FEWEST_LEVELS)
}
