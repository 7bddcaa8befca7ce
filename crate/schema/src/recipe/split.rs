//! The split into training and test rows, and the folds of the training rows.

use serde::Serialize;

use crate::Problem;
use crate::json::Place;

pub const MOST_FOLDS: usize = 1000;

/// Which rows are held back for the test.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Split {
    Random {
        test: f64,
    },
    /// Spark's `randomSplit(weights, seed)`, with part `test_part` as the test rows.
    Spark {
        weights: Vec<f64>,
        test_part: usize,
    },
    None,
}

impl Split {
    pub const USUAL_TEST_SHARE: f64 = 0.2;
}

impl Default for Split {
    fn default() -> Self {
        Self::Random { test: Self::USUAL_TEST_SHARE }
    }
}

/// How the training rows take turns at being scored.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Folds {
    Random { count: usize },
    None,
}

impl Folds {
    pub const USUAL_COUNT: usize = 5;

    pub fn count(&self) -> usize {
        match self {
            Self::Random { count } => *count,
            Self::None => 0,
        }
    }
}

impl Default for Folds {
    fn default() -> Self {
        Self::Random { count: Self::USUAL_COUNT }
    }
}

type Parser<T> = fn(&Place) -> Result<T, Problem>;

/// Reads an object whose `kind` decides its other keys. The first kind is the default.
fn parse_by_kind<T>(place: &Place, kinds: &[(&str, Parser<T>)]) -> Result<T, Problem> {
    let parser = place.optional("kind", |kind| kind.choice(kinds, &["column", "group", "time"]))?;
    parser.unwrap_or(kinds[0].1)(place)
}

pub(super) fn parse_split(place: &Place) -> Result<Split, Problem> {
    let none: Parser<Split> = |place| place.only_keys(&["kind"]).map(|()| Split::None);
    parse_by_kind(place, &[("random", parse_random_split), ("spark", parse_spark_split), ("none", none)])
}

fn parse_random_split(place: &Place) -> Result<Split, Problem> {
    place.optional("weights", |_| {
        let remedy = "Give it \"kind\": \"spark\", or use \"test\" in place of the weights.";
        Err::<(), _>(Problem::new("unknown_key", "The recipe's split is random, but has \"weights\".", remedy))
    })?;
    place.only_keys(&["kind", "test"])?;
    let share = |test: &Place| test.number("a share from 0 to below 1, such as 0.2", |n| (0.0..1.0).contains(&n));
    Ok(Split::Random { test: place.optional("test", share)?.unwrap_or(Split::USUAL_TEST_SHARE) })
}

fn parse_spark_split(place: &Place) -> Result<Split, Problem> {
    place.only_keys(&["kind", "weights", "test_part"])?;
    let weights = place.required("weights", "[0.8, 0.2]", |list| {
        let weights = list.list(|weight| weight.number("a number above 0", |n| n > 0.0 && n < 1e300))?;
        if weights.len() < 2 { Err(list.expected("two or more weights, such as [0.8, 0.2]")) } else { Ok(weights) }
    })?;
    let last = weights.len() as i64 - 1;
    let test_part = place.optional("test_part", |part| part.whole(0..=last))?.unwrap_or(last) as usize;
    Ok(Split::Spark { weights, test_part })
}

pub(super) fn parse_folds(place: &Place) -> Result<Folds, Problem> {
    let random: Parser<Folds> = |place| {
        place.only_keys(&["kind", "count"])?;
        let count = place.optional("count", |count| count.whole(2..=MOST_FOLDS as i64))?;
        Ok(Folds::Random { count: count.map_or(Folds::USUAL_COUNT, |count| count as usize) })
    };
    let none: Parser<Folds> = |place| place.only_keys(&["kind", "count"]).map(|()| Folds::None);
    parse_by_kind(place, &[("random", random), ("none", none)])
}
