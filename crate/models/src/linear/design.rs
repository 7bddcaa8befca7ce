//! How features become the columns of a linear model: a number is one, and a category one for each level.
//! A degree above 1 adds the numbers' powers and products.

use kernelwood_learn::dataset::{Dataset, Feature};
use kernelwood_learn::encode::{Coding, Encoder, Scale, Spread, lanes_for_copies};
use kernelwood_schema::Problem;
use kernelwood_schema::text::count;
use kernelwood_table::Result;

use super::terms::{self, Term};

/// Solving takes time cubic in the columns, so the rarest levels are pooled to stay near this many.
const COMFORTABLE_WIDTH: usize = 2000;
pub const MOST_WIDTH: usize = 5000;
const MOST_LEVELS: usize = 1000;
const FEWEST_LEVELS: usize = 10;

/// The numbers' columns come first, then their powers and products, and then the levels.
pub struct Design {
    /// It scales numbers as [`Spread::near_one`] does.
    pub encoder: Encoder<Scale>,
    /// Each feature's first column.
    firsts: Vec<usize>,
    /// One for each number.
    pub spreads: Vec<Spread>,
    /// Of the numbers as [`Spread::near_one`] scales them, whatever the model's `scale`.
    pub products: Vec<Term>,
    pub width: usize,
}

impl Design {
    /// Lays the columns out.
    pub fn new(encoder: Encoder<Spread>, products: Vec<Term>) -> Self {
        let numbers = encoder.len() - encoder.categories().count();
        let (mut next_number, mut width) = (0, numbers + products.len());
        let first = |coding: &Coding<Spread>| {
            let (next, columns) = match coding {
                Coding::Number(_) => (&mut next_number, 1),
                Coding::Category(category) => (&mut width, category.width()),
            };
            *next += columns;
            *next - columns
        };
        let (firsts, mut spreads) = (encoder.iter().map(first).collect(), Vec::new());
        let encoder = encoder.map_numbers(|spread| {
            spreads.push(spread);
            spread.near_one()
        });
        Self { encoder, firsts, spreads, products, width }
    }

    pub fn learn(dataset: Dataset, degree: usize) -> Result<Self> {
        check_degree(dataset.features.iter().filter(|feature| feature.level_count().is_none()).count(), degree)?;
        let spread_and_power = |feature: &Feature, values: &mut Vec<f64>| {
            let spread = Spread::of_feature(feature, dataset, values)?;
            let imputed = (values.len() < dataset.rows.len()).then_some(spread.median);
            Ok((spread, terms::highest_power(values.iter().copied().chain(imputed), degree)))
        };
        let mut products = Vec::new();
        let encoder = Encoder::fit(dataset, lanes_for_copies(dataset), spread_and_power, |numbers, levels| {
            products = terms::products(&numbers.iter().map(|(_, power)| *power).collect::<Vec<_>>(), degree);
            most_levels(numbers.len() + products.len(), levels)
        })?;
        let design = Self::new(encoder.map_numbers(|(spread, _)| spread), products);
        if design.width > MOST_WIDTH {
            return Err(Problem::new(
                "too_many_columns",
                format!(
                    "The linear model would have {} coefficients, and {} is its limit.",
                    count(design.width),
                    count(MOST_WIDTH)
                ),
                "Choose fewer features, or take the linear model out of the recipe's models.",
            ));
        }
        Ok(design)
    }

    /// For each feature, its first column and its coding.
    pub fn codings(&self) -> impl Iterator<Item = (usize, &Coding<Scale>)> {
        self.firsts.iter().copied().zip(self.encoder.iter())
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
        width_at(dense, &levels, most_levels(dense, &levels))
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.encoder[..])
            + size_of_val(&self.spreads[..])
            + size_of_val(&self.products[..])
            + self.encoder.categories().map(|category| category.groups.bytes()).sum::<usize>()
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
