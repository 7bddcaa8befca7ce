//! The split into training and test rows, and the folds of the training rows.

use serde::Serialize;

use crate::json::Place;
use crate::{Cell, Problem, Recipe};

pub const MOST_FOLDS: usize = 1000;

/// Which rows are held back for the test.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Split {
    Random {
        #[cfg_attr(test, ts(as = "Option<_>", optional))]
        test: f64,
    },
    /// Spark's `randomSplit(weights, seed)`, with part `test_part` as the test rows.
    Spark {
        weights: Vec<f64>,
        test_part: usize,
    },
    /// The rows that have one of these values. Null stands for a missing value.
    Column {
        column: String,
        test_values: Vec<Cell>,
    },
    /// Whole groups of rows that share a value.
    Group {
        column: String,
        #[cfg_attr(test, ts(as = "Option<_>", optional))]
        test: f64,
    },
    /// The latest rows.
    Time {
        column: String,
        #[cfg_attr(test, ts(as = "Option<_>", optional))]
        test: f64,
    },
    None,
}

impl Split {
    pub const USUAL_TEST_SHARE: f64 = 0.2;

    pub fn column(&self) -> Option<&str> {
        match self {
            Self::Column { column, .. } | Self::Group { column, .. } | Self::Time { column, .. } => Some(column),
            Self::Random { .. } | Self::Spark { .. } | Self::None => None,
        }
    }

    pub fn test_share(&self) -> Option<f64> {
        match self {
            Self::Random { test } | Self::Group { test, .. } | Self::Time { test, .. } => Some(*test),
            Self::Spark { .. } | Self::Column { .. } | Self::None => None,
        }
    }

    /// Whether it asks for any test rows.
    pub fn is_spark(&self) -> bool {
        matches!(self, Self::Spark { .. })
    }

    pub fn has_test(&self) -> bool {
        match self {
            Self::Column { test_values, .. } => !test_values.is_empty(),
            Self::None => false,
            _ => self.test_share() != Some(0.0),
        }
    }
}

impl Default for Split {
    fn default() -> Self {
        Self::Random { test: Self::USUAL_TEST_SHARE }
    }
}

/// How the training rows take turns at being scored.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Folds {
    Random {
        #[cfg_attr(test, ts(as = "Option<_>", optional))]
        count: usize,
    },
    /// A fold for each value.
    Column {
        column: String,
    },
    /// Rows that share a value are in the same fold.
    Group {
        column: String,
        #[cfg_attr(test, ts(as = "Option<_>", optional))]
        count: usize,
    },
    /// Each fold is scored by a model of earlier rows.
    Time {
        column: String,
        #[cfg_attr(test, ts(as = "Option<_>", optional))]
        count: usize,
    },
    None,
}

impl Folds {
    pub const USUAL_COUNT: usize = 5;

    /// Folds that keep rows apart as a split does.
    pub fn like(split: &Split, count: usize) -> Self {
        match split.clone() {
            Split::Group { column, .. } => Self::Group { column, count },
            Split::Time { column, .. } => Self::Time { column, count },
            _ => Self::Random { count },
        }
    }

    /// `None` where only the rows can tell.
    pub fn stated_count(&self) -> Option<usize> {
        match self {
            Self::Random { count } | Self::Group { count, .. } | Self::Time { count, .. } => Some(*count),
            Self::Column { .. } => None,
            Self::None => Some(0),
        }
    }

    pub fn column(&self) -> Option<&str> {
        match self {
            Self::Column { column } | Self::Group { column, .. } | Self::Time { column, .. } => Some(column),
            Self::Random { .. } | Self::None => None,
        }
    }
}

impl Default for Folds {
    fn default() -> Self {
        Self::Random { count: Self::USUAL_COUNT }
    }
}

impl Recipe {
    /// The columns that only mark the split or the folds, and so are not default features: scored rows
    /// have values there that their model never saw. A time that is a number still carries a trend.
    pub fn marking_columns(&self, is_text: impl Fn(&str) -> bool) -> Vec<&str> {
        let of_split = self.split.column().filter(|name| !matches!(self.split, Split::Time { .. }) || is_text(name));
        let of_folds = self.folds.column().filter(|name| !matches!(self.folds, Folds::Time { .. }) || is_text(name));
        of_split.into_iter().chain(of_folds.filter(|_| of_folds != of_split)).collect()
    }

    /// Follows the columns of the split and the folds to their new names. Either goes back to random if its
    /// column has none. So do the weights, which are then dropped.
    pub fn rename_dividing_columns(&mut self, new_name: impl Fn(&str) -> Option<String>) {
        self.weights = self.weights.as_deref().and_then(&new_name);
        if let Split::Column { column, .. } | Split::Group { column, .. } | Split::Time { column, .. } = &mut self.split
        {
            match new_name(column) {
                Some(name) => *column = name,
                None => self.split = Split::Random { test: self.split.test_share().unwrap_or(Split::USUAL_TEST_SHARE) },
            }
        }
        if let Folds::Column { column } | Folds::Group { column, .. } | Folds::Time { column, .. } = &mut self.folds {
            match new_name(column) {
                Some(name) => *column = name,
                None => self.folds = Folds::Random { count: self.folds.stated_count().unwrap_or(Folds::USUAL_COUNT) },
            }
        }
    }
}

type Parser<T> = fn(&Place) -> Result<T, Problem>;

/// Reads an object whose `kind` decides its other keys. The first kind is the default.
fn parse_by_kind<T>(place: &Place, kinds: &[(&str, Parser<T>)]) -> Result<T, Problem> {
    let parser = place.optional("kind", |kind| kind.choice(kinds))?;
    parser.unwrap_or(kinds[0].1)(place)
}

pub(super) fn parse_split(place: &Place) -> Result<Split, Problem> {
    let group: Parser<Split> = |place| {
        place.only_keys(&["kind", "column", "test"])?;
        Ok(Split::Group { column: parse_column(place)?, test: parse_share(place)? })
    };
    let time: Parser<Split> = |place| {
        place.only_keys(&["kind", "column", "test"])?;
        Ok(Split::Time { column: parse_column(place)?, test: parse_share(place)? })
    };
    let none: Parser<Split> = |place| place.only_keys(&["kind"]).map(|()| Split::None);
    let kinds = [
        ("random", parse_random_split as Parser<Split>),
        ("spark", parse_spark_split),
        ("column", parse_column_split),
        ("group", group),
        ("time", time),
        ("none", none),
    ];
    parse_by_kind(place, &kinds)
}

fn parse_column(place: &Place) -> Result<String, Problem> {
    place.required("column", "\"station\", the column to go by", Place::text)
}

fn parse_share(place: &Place) -> Result<f64, Problem> {
    let share = |test: &Place| test.number("a share from 0 to below 1, such as 0.2", |n| (0.0..1.0).contains(&n));
    Ok(place.optional("test", share)?.unwrap_or(Split::USUAL_TEST_SHARE))
}

/// Random is the default kind, so a key of another kind most likely means that `kind` was forgotten.
fn refuse_if_random(place: &Place, subject: &str, key: &str, kinds: &str) -> Result<(), Problem> {
    let message = format!("The recipe has \"{key}\" in {subject} random.");
    let refusal = Problem::new("unknown_key", message, format!("Give it \"kind\": {kinds}, or remove \"{key}\"."));
    place.optional(key, |_| Err::<(), _>(refusal)).map(drop)
}

const KINDS_WITH_A_COLUMN: &str = "\"column\", \"group\" or \"time\"";

fn parse_random_split(place: &Place) -> Result<Split, Problem> {
    refuse_if_random(place, "a split that is", "weights", "\"spark\"")?;
    refuse_if_random(place, "a split that is", "column", KINDS_WITH_A_COLUMN)?;
    place.only_keys(&["kind", "test"])?;
    Ok(Split::Random { test: parse_share(place)? })
}

fn parse_column_split(place: &Place) -> Result<Split, Problem> {
    place.only_keys(&["kind", "column", "test_values"])?;
    let cell = |cell: &Place| match cell.value {
        Cell::Array(_) | Cell::Object(_) => {
            Err(cell.expected("text, a number, true, false, or null for a missing value"))
        }
        value => Ok(value.clone()),
    };
    let column = parse_column(place)?;
    Ok(Split::Column { column, test_values: place.required("test_values", "[\"test\"]", |list| list.list(cell))? })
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
        refuse_if_random(place, "folds that are", "column", KINDS_WITH_A_COLUMN)?;
        Ok(Folds::Random { count: parse_count(place)? })
    };
    let column: Parser<Folds> = |place| Ok(Folds::Column { column: parse_column(place)? });
    let group: Parser<Folds> = |place| Ok(Folds::Group { column: parse_column(place)?, count: parse_count(place)? });
    let time: Parser<Folds> = |place| Ok(Folds::Time { column: parse_column(place)?, count: parse_count(place)? });
    let none: Parser<Folds> = |_| Ok(Folds::None);
    place.only_keys(&["kind", "count", "column"])?;
    parse_by_kind(place, &[("random", random), ("column", column), ("group", group), ("time", time), ("none", none)])
}

fn parse_count(place: &Place) -> Result<usize, Problem> {
    let count = place.optional("count", |count| count.whole(2..=MOST_FOLDS as i64))?;
    Ok(count.map_or(Folds::USUAL_COUNT, |count| count as usize))
}
