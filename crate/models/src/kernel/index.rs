//! The rows, pooled into cells and sorted by time. It depends on the terms' columns, and not on their widths.
//!
//! Rows that agree in every term get the same weight from any query. So a cell keeps only their count and the sum of
//! their targets, and a prediction is one pass over the cells. Sorting by time makes "earlier rows only" a range of cells.

use std::ops::Range;
use std::sync::Arc;

use kernelwood_schema::{ColumnType, Notice, TermKind};
use kernelwood_table::{Column, ColumnBuilder, SEGMENT_ROWS, SHORT_TABLES};

use super::axis::Axis;
use super::input::Position;

/// Cells are weighed this many at a time.
pub const BLOCK: usize = SEGMENT_ROWS;
/// Up to here plain numbers are small, and quicker to read. The tests' tables must be on both sides.
const MOST_PLAIN_CELLS: usize = if SHORT_TABLES { 300 } else { 1 << 20 };
/// What scoring one set of held-out rows may take, in look-ups.
const SCORING_STEPS: u64 = 1_000_000_000;
const FEWEST_SCORED: u64 = 200;

pub struct Index {
    /// One for each term.
    pub axes: Vec<Arc<Axis>>,
    pub cells: usize,
    /// Each cell's rows, and the sum of their targets.
    pub counts: Amounts,
    pub sums: Amounts,
    /// The table's rows, cell by cell.
    pub(super) members: Vec<u32>,
    /// How many rows come before each block.
    pub(super) block_starts: Vec<u32>,
    pub notices: Vec<Notice>,
}

/// A number for each cell.
pub enum Amounts {
    Plain(Vec<f64>),
    Packed(Column),
}

impl Amounts {
    pub(super) fn new(builder: ColumnBuilder) -> Self {
        let column = builder.finish(ColumnType::Number);
        if column.len() <= MOST_PLAIN_CELLS { Self::Plain(column.numbers().collect()) } else { Self::Packed(column) }
    }

    /// `cells` lie in one block.
    pub fn of<'a>(&'a self, cells: Range<usize>, scratch: &'a mut Vec<f64>) -> &'a [f64] {
        match self {
            Self::Plain(amounts) => &amounts[cells],
            Self::Packed(column) => {
                column.decode_block(cells.start / BLOCK * BLOCK, scratch);
                &scratch[cells.start % BLOCK..][..cells.len()]
            }
        }
    }

    pub fn get(&self, cell: usize) -> f64 {
        match self {
            Self::Plain(amounts) => amounts[cell],
            Self::Packed(column) => column.number(cell),
        }
    }

    fn bytes(&self) -> usize {
        match self {
            Self::Plain(amounts) => size_of_val(&amounts[..]),
            Self::Packed(column) => column.bytes(),
        }
    }
}

impl Index {
    /// From what a model file holds. Each axis has a slot for each cell.
    pub fn of_cells(axes: Vec<Axis>, counts: &[f64], sums: &[f64]) -> Self {
        let starts = counts.chunks(BLOCK).scan(0_u32, |rows, block| {
            *rows = rows.saturating_add(block.iter().sum::<f64>() as u32);
            Some(*rows)
        });
        let (cells, block_starts) = (counts.len(), [0].into_iter().chain(starts).collect());
        let [counts, sums] = [counts, sums].map(|amounts| Amounts::Plain(amounts.to_vec()));
        let axes = axes.into_iter().map(Arc::new).collect();
        Self { axes, cells, counts, sums, members: Vec::new(), block_starts, notices: Vec::new() }
    }

    pub fn bytes(&self) -> usize {
        let axes: usize = self.axes.iter().map(|axis| axis.bytes()).sum();
        axes + self.counts.bytes() + self.sums.bytes() + size_of_val(&self.members[..])
    }

    pub fn members(&self) -> &[u32] {
        &self.members
    }

    /// The first term of a kind.
    pub fn term(&self, kind: TermKind) -> Option<usize> {
        self.axes.iter().position(|axis| axis.kind == kind)
    }

    pub fn rows_before(&self, cell: usize) -> usize {
        let within: f64 = (cell / BLOCK * BLOCK..cell).map(|cell| self.counts.get(cell)).sum();
        self.block_starts[cell / BLOCK] as usize + within as usize
    }

    /// The cells of the rows at these places among the members, which ascend.
    pub fn cells_of(&self, places: &[u32]) -> impl Iterator<Item = usize> {
        // The next cell, and how many rows come before it.
        let (mut next, mut before) = (0, 0);
        places.iter().map(move |&place| {
            let block = self.block_starts.partition_point(|start| *start <= place) - 1;
            if block * BLOCK > next {
                (next, before) = (block * BLOCK, self.block_starts[block]);
            }
            while before <= place {
                (next, before) = (next + 1, before + self.counts.get(next) as u32);
            }
            next - 1
        })
    }

    /// How many cells, from the first, a query at one position for each term may use.
    pub fn allowed(&self, query: &[Position], past_only: bool) -> usize {
        if !past_only {
            return self.cells;
        }
        let clock = [TermKind::Date, TermKind::Hour].map(|kind| self.term(kind));
        let moment = |value_of: &dyn Fn(usize) -> f64| {
            let [day, hour] = clock.map(|term| term.map_or(0.0, value_of));
            // Without its hour a query is at the start of its day. Without its day, nothing is less than it.
            day * 24.0 + if hour.is_nan() { 0.0 } else { hour }
        };
        let now = moment(&|term| query[term][0]);
        let (mut earlier, mut later) = (0, self.cells);
        while earlier < later {
            let cell = earlier.midpoint(later);
            if moment(&|term| self.axes[term].value_of(cell)[0]) < now { earlier = cell + 1 } else { later = cell }
        }
        earlier
    }

    pub fn most_scored(&self) -> usize {
        Self::most_scored_by([self])
    }

    /// How many rows can be scored in a second or two. It goes by sizes, so it is the same on every machine.
    pub fn most_scored_by<'a>(indexes: impl IntoIterator<Item = &'a Self>) -> usize {
        const STEPS_OF_EXP: usize = 8;
        let of_slots = |axis: &Axis| axis.values.len() * if axis.kind == TermKind::Date { 2 } else { STEPS_OF_EXP };
        let steps =
            |index: &Self| index.axes.iter().map(|axis| index.cells as u64 + of_slots(axis) as u64).sum::<u64>();
        (SCORING_STEPS / indexes.into_iter().map(steps).sum::<u64>()).max(FEWEST_SCORED) as usize
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn larger_indexes_score_fewer_rows_down_to_a_floor() {
        let axis = Axis::new(TermKind::Number, vec![[0.0, 0.0]], std::iter::repeat_n(0, 992));
        let index = Index::of_cells(vec![axis], &[1.0; 992], &[0.0; 992]);
        assert_eq!(index.most_scored(), 1_000_000);
        assert_eq!(Index::most_scored_by([&index; 100]), 10_000);
        assert_eq!(Index::most_scored_by([&index; 10_000]), 200);
    }
}
