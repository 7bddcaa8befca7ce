//! How a derived feature's values follow from those of its column.

use std::ops::Range;
use std::sync::Arc;

use kernelwood_frame::steps::part_of;
use kernelwood_schema::{ColumnType, DatePart};
use kernelwood_table::random::Seed;

#[derive(Clone)]
pub enum Formula {
    Calendar {
        part: DatePart,
        is_category: bool,
    },
    /// 1 where the value is missing, and otherwise 0.
    IsMissing,
    /// A value for each level, and last, one for a missing value.
    ByLevel(Arc<[f64]>),
    /// The same, with [`InnerFolds::COUNT`] values in place of each. A row gets the one of its fold.
    CrossFitted(Arc<[f64]>, InnerFolds),
}

/// The folds in which a feature is fitted to the target. A training row gets a value that was fitted without its fold,
/// so that the model can trust the feature no more than it deserves on new rows.
#[derive(Clone, Copy)]
pub struct InnerFolds(pub u64);

impl InnerFolds {
    pub const COUNT: usize = 7;

    #[inline]
    pub fn of(self, row: u32) -> usize {
        (Seed::mixed(self.0.wrapping_add(row.into())) % Self::COUNT as u64) as usize
    }
}

impl Formula {
    /// The values that it can have, if it is a category.
    pub(crate) fn levels(&self) -> Option<Range<usize>> {
        let Self::Calendar { part, is_category: true } = self else { return None };
        part.values()
    }

    pub(super) fn apply(&self, kind: ColumnType, rows: &[u32], values: &mut [f64]) {
        match self {
            Self::Calendar { part, .. } => {
                let first = self.levels().map_or(0.0, |levels| levels.start as f64);
                // A clock may say 24:00, which is in the day's first hour.
                let cycle = if *part == DatePart::Hour { 24.0 } else { f64::INFINITY };
                let of = |value: f64| part_of(*part, kind, value).map_or(f64::NAN, |part| part % cycle - first);
                values.iter_mut().for_each(|value| *value = of(*value));
            }
            Self::IsMissing => values.iter_mut().for_each(|value| *value = f64::from(value.is_nan())),
            Self::ByLevel(table) => values.iter_mut().for_each(|value| *value = table[slot(*value, table.len())]),
            Self::CrossFitted(table, folds) => {
                let (table, _) = table.as_chunks::<{ InnerFolds::COUNT }>();
                for (value, row) in values.iter_mut().zip(rows) {
                    *value = table[slot(*value, table.len())][folds.of(*row)];
                }
            }
        }
    }
}

/// The place of a level in a table of so many slots, whose last is for a missing value.
#[inline]
pub fn slot(level: f64, slots: usize) -> usize {
    if level.is_nan() { slots - 1 } else { (level as usize).min(slots - 1) }
}
