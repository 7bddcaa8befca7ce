//! What the engine says about a table's columns and how they relate, before any model is trained.
//!
//! Dates are days since 1970, times are seconds since midnight, and datetimes seconds since 1970.

use serde::{Deserialize, Serialize};

use crate::{ColumnType, RowPage, TableRef};

/// Past this many rows, two columns are given only as counts in cells.
pub const MOST_PAIR_POINTS: usize = 5000;
pub const MOST_MATRIX_COLUMNS: usize = 40;

/// Missing values come last either way, and equal values keep the table's order.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Sort {
    pub column: String,
    pub is_descending: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SortedPage {
    /// Each row's number in the table, from 1.
    pub numbers: Vec<u32>,
    pub page: RowPage,
}

/// A table, and how its values are grouped for drawing.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Lens {
    pub table: TableRef,
    /// Columns of numbers that are codes.
    pub categorical: Vec<String>,
    /// Whether the bins reach the farthest values, however that squeezes the others.
    pub has_full_range: bool,
}

/// A column's values, grouped into numbered *slots*.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Scale {
    pub name: String,
    #[serde(rename = "type")]
    pub kind: ColumnType,
    pub slots: Slots,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Slots {
    /// Slot 0 is below the bins, and the last is above them.
    Bins(Bins),
    /// A slot for each name, and then, if there are `others`, one that they share.
    Levels { names: Vec<String>, others: usize },
}

impl Slots {
    pub fn count(&self) -> usize {
        match self {
            Self::Bins(bins) => bins.count + 2,
            Self::Levels { names, others } => names.len() + usize::from(*others > 0),
        }
    }
}

/// Bins of equal width. Each includes its lower edge.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Bins {
    /// The first edge, as a whole multiple of `width`.
    pub first: f64,
    pub width: f64,
    pub count: usize,
    /// Whether every value is a whole number.
    pub is_whole: bool,
    pub below: Option<Far>,
    pub above: Option<Far>,
}

/// Values so far from the others that the bins leave them out.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Far {
    pub nearest: f64,
    pub farthest: f64,
}

impl Bins {
    #[inline]
    pub fn slot(&self, value: f64) -> usize {
        // 0.3 / 0.1 is a little under 3, and yet 0.3 belongs on that edge.
        let widths = value / self.width;
        let widths = widths * (1.0 + 4.0 * f64::EPSILON.copysign(widths));
        ((widths.floor() - self.first + 1.0) as usize).min(self.count + 1)
    }

    /// Where a slot from 1 on starts, as the short decimal that it stands for.
    pub fn edge(&self, slot: usize) -> f64 {
        let edge = (self.first + slot as f64 - 1.0) * self.width;
        format!("{edge:.14e}").parse().unwrap_or(edge)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Distribution {
    pub scale: Scale,
    pub missing: usize,
    /// The rows in each slot.
    pub counts: Vec<usize>,
    /// `None` for text, for codes and where every value is missing.
    pub measures: Option<Measures>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Measures {
    pub mean: f64,
    /// Divides by n − 1.
    pub sd: Option<f64>,
    /// The least value, the three quartiles as NumPy's default gives them, and the greatest.
    pub quartiles: [f64; 5],
}

/// Two columns over the rows that have both values.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Pair {
    pub x: Scale,
    pub y: Scale,
    /// Rows that lack one of the values.
    pub missing: usize,
    /// The rows in each cell: all of `y`'s slots for the first slot of `x`, then for the next.
    pub cells: Vec<u32>,
    /// For each slot of `x`, the mean of `y` without its far values, and over how many rows. Empty if `y` has no mean.
    pub means: Vec<(f64, u32)>,
    /// Every row, if there are no more than [`MOST_PAIR_POINTS`].
    pub points: Option<Vec<PairPoint>>,
    /// Pearson's r.
    pub correlation: Option<f64>,
}

/// A row's number from 1, and its two values. A level is given as its slot.
pub type PairPoint = (u32, f64, f64);

/// The other columns, by how much of the target's variation each explains alone.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Ranking {
    pub target: String,
    /// Each name with a share from 0 to 1, the largest first.
    pub shares: Vec<(String, f64)>,
    /// How many rows were looked at, if not all.
    pub sampled: Option<usize>,
}

/// Pearson's r for each two columns, over the rows that have both values.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Matrix {
    pub columns: Vec<String>,
    /// Row by row: r, which text and constants lack, and the rows behind it.
    pub cells: Vec<(Option<f64>, usize)>,
}
