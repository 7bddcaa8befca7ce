//! A few training rows, and how alike their targets are when a column puts them in order.

use crate::prepare::Target;
use crate::sort::order;
use crate::table::Column;
use crate::{Host, Result};

pub struct Glance {
    /// Shuffled, so that ties in a column don't fall in the file's order, which may be the target's.
    pub rows: Vec<u32>,
    pub targets: Vec<f64>,
    /// The rows' places, by their targets.
    pub by_target: Vec<(u64, u32)>,
    /// Classes, or the targets' ranks, which no logarithm or outlier changes.
    marks: Vec<f64>,
    has_classes: bool,
    /// The mean distance of two rows that are drawn at random.
    chance: f64,
}

/// Some pairs of neighbours.
#[derive(Clone, Copy, Default)]
pub struct Pairs {
    pub count: usize,
    /// The sum of their targets' distances, where that of a random pair is 1.
    pub distance: f64,
}

impl Pairs {
    pub fn mean(self) -> f64 {
        self.distance / self.count as f64
    }

    pub fn plus(self, other: Self) -> Self {
        Self { count: self.count + other.count, distance: self.distance + other.distance }
    }
}

impl Glance {
    pub const ROWS: usize = 2000;

    pub fn new(rows: Vec<u32>, target: &Target, host: &dyn Host) -> Result<Self> {
        let (targets, has_classes, count) =
            (target.column.values(&rows), !target.classes.is_empty(), rows.len() as f64);
        let (by_target, mut marks) = (order(&targets, host)?, targets.clone());
        let (mut passed, mut chance) = (0.0, 0.0);
        for run in by_target.chunk_by(|a, b| a.0 == b.0) {
            let size = run.len() as f64;
            let rank = passed + (size - count) / 2.0;
            run.iter().filter(|_| !has_classes).for_each(|(_, place)| marks[*place as usize] = rank);
            chance += size / (count - 1.0) * if has_classes { 1.0 - size / count } else { 2.0 * rank * rank };
            passed += size;
        }
        Ok(Self { rows, targets, by_target, marks, has_classes, chance })
    }

    /// The neighbours that have the same value, and those that have different ones.
    pub fn along(&self, column: &Column, host: &dyn Host) -> Result<[Pairs; 2]> {
        host.check_cancelled()?;
        Ok(self.in_order(&order(&column.values(&self.rows), host)?))
    }

    pub fn in_order(&self, order: &[(u64, u32)]) -> [Pairs; 2] {
        let mut pairs = [Pairs::default(); 2];
        for pair in order.windows(2) {
            let apart = self.marks[pair[0].1 as usize] - self.marks[pair[1].1 as usize];
            let distance = if self.has_classes { apart.abs().min(1.0) } else { apart * apart };
            let side = &mut pairs[usize::from(pair[0].0 != pair[1].0)];
            *side = side.plus(Pairs { count: 1, distance: distance / self.chance });
        }
        pairs
    }

    /// How many rows lack the commonest target. With few, any column may seem to tell them apart.
    pub fn uncommon_rows(&self) -> usize {
        self.rows.len() - self.by_target.chunk_by(|a, b| a.0 == b.0).map(<[_]>::len).max().unwrap_or(0)
    }
}
