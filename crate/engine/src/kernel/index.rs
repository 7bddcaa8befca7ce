//! The rows, pooled into cells and sorted by time. It depends on the terms' columns, and not on their widths.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use kernelwood_schema::text::{counted, quoted};
use kernelwood_schema::{ColumnType, Notice, Problem, TermKind};

use super::axis::Axis;
use super::{Input, Position};
use crate::prepare::numbers;
use crate::table::{Column, ColumnBuilder, SEGMENT_ROWS};
use crate::{Host, Result};

/// Cells are weighed this many at a time.
pub const BLOCK: usize = SEGMENT_ROWS;
/// Up to here plain numbers are small, and quicker to read. The tests' tables must be on both sides.
const MOST_PLAIN_CELLS: usize = if cfg!(test) { 300 } else { 1 << 20 };
/// What scoring one set of held-out rows may take, in look-ups.
const SCORING_STEPS: u64 = if cfg!(test) { 4_000_000 } else { 1_000_000_000 };
const FEWEST_SCORED: u64 = 200;

pub struct Index {
    /// One for each term.
    pub axes: Vec<Arc<Axis>>,
    pub cells: usize,
    /// Each cell's rows, and the sum of their targets.
    pub counts: Amounts,
    pub sums: Amounts,
    /// The table's rows, cell by cell.
    members: Vec<u32>,
    /// How many rows come before each block.
    block_starts: Vec<u32>,
    pub notices: Vec<Notice>,
}

/// A number for each cell.
pub enum Amounts {
    Plain(Vec<f64>),
    Packed(Column),
}

impl Amounts {
    fn new(builder: ColumnBuilder) -> Self {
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
    /// `rows` ascend, and each has a target. Those with a gap in a term are left out.
    pub fn new(inputs: &[Input], target: &Column, rows: &[u32], host: &dyn Host) -> Result<Self> {
        let (rows, notices) = whole_rows(inputs, rows)?;
        let axes = inputs.iter().map(|input| Axis::of_rows(input, &rows, host)).collect::<Result<Vec<_>>>()?;
        let mut leading: Vec<&Axis> = axes.iter().collect();
        for kind in [TermKind::Hour, TermKind::Date] {
            if let Some(found) = leading.iter().position(|axis| axis.kind == kind) {
                leading[..=found].rotate_right(1);
            }
        }
        let (mut order, starts_cell) = sorted(&leading, rows.len(), host)?;

        let firsts = || order.iter().zip(&starts_cell).filter(|(_, starts)| **starts).map(|(place, _)| *place);
        let axes = axes.into_iter().map(|axis| Arc::new(axis.picked(firsts()))).collect();
        order.iter_mut().for_each(|place| *place = rows[*place as usize]);

        let (mut counts, mut sums) = (ColumnBuilder::default(), ColumnBuilder::default());
        let (mut cells, mut block_starts, mut start) = (0, Vec::new(), 0);
        let mut targets = numbers(target, &order);
        for cell in starts_cell.chunk_by(|_, next| !next) {
            if cells % BLOCK == 0 {
                host.check_cancelled()?;
                block_starts.push(start);
            }
            counts.push(cell.len() as f64);
            sums.push(targets.by_ref().take(cell.len()).sum());
            (cells, start) = (cells + 1, start + cell.len() as u32);
        }
        drop(targets);
        block_starts.push(start);
        let (counts, sums) = (Amounts::new(counts), Amounts::new(sums));
        Ok(Self { axes, cells, counts, sums, members: order, block_starts, notices })
    }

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

    /// Roughly the memory that making one takes.
    pub fn peak_bytes(rows: usize, terms: usize) -> u64 {
        let (rows, terms) = (rows as u64, terms as u64);
        rows * (12 + 4 * terms) + rows.min(1 << 20) * (40 + 24 * terms)
    }

    pub fn bytes(&self) -> usize {
        let axes: usize = self.axes.iter().map(|axis| axis.bytes()).sum();
        axes + self.counts.bytes() + self.sums.bytes() + size_of_val(&self.members[..])
    }

    /// For a model, which needs only the cells.
    pub fn without_members(self) -> Self {
        Self { members: Vec::new(), ..self }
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

/// The rows with no gap in any term.
pub fn whole_rows<'a>(inputs: &[Input], rows: &'a [u32]) -> Result<(Cow<'a, [u32]>, Vec<Notice>)> {
    let (mut whole, mut notices) = (Cow::Borrowed(rows), Vec::new());
    for input in inputs.iter().filter(|input| input.may_have_gaps()) {
        let kept = whole.iter().zip(input.positions(&whole)).filter(|(_, position)| !position[0].is_nan());
        let kept: Vec<u32> = kept.map(|(row, _)| *row).collect();
        let term = format!("the {} term of {}", input.kind.name(), quoted(&input.name));
        if kept.is_empty() {
            let message = format!("No row is left that has a value for {term}.");
            return Err(Problem::new("no_rows_left", message, "Remove that term, or fill its gaps in a step."));
        }
        if kept.len() < whole.len() {
            let message = format!("Given no weight for a gap in {term}: {}.", counted(whole.len() - kept.len(), "row"));
            notices.push(Notice::new("gaps_in_term", message));
        }
        whole = Cow::Owned(kept);
    }
    Ok((whole, notices))
}

/// The places of the axes' lists, sorted by their slots and then by place, and for each whether it starts a cell.
fn sorted(axes: &[&Axis], rows: usize, host: &dyn Host) -> Result<(Vec<u32>, Vec<bool>)> {
    let (first, others) = axes.split_first().expect("a kernel has a term");
    let mut ends = vec![0_usize; first.values.len()];
    first.slots.zip(0..rows, 0..rows, |slot, _| ends[slot] += 1);
    ends.iter_mut().fold(0, |start, end| start + std::mem::replace(end, start));
    let (mut order, mut starts_cell) = (vec![0; rows], vec![false; rows]);
    first.slots.zip(0..rows, 0..rows as u32, |slot, place| {
        order[ends[slot]] = place;
        ends[slot] += 1;
    });

    // As many slots as fit are compared as one number.
    let sizes =
        others.iter().scan(1_u64, |size, axis| size.checked_mul(axis.values.len() as u64).map(|all| *size = all));
    let (packed, rest) = others.split_at(sizes.count());
    let key = |place: u32| {
        packed.iter().fold(0, |key, axis| key * axis.values.len() as u64 + axis.slots.get(place as usize) as u64)
    };
    let slots = |place: u32| rest.iter().map(move |axis| axis.slots.get(place as usize));
    let compare = |a: &(u64, u32), b: &(u64, u32)| a.0.cmp(&b.0).then_with(|| slots(a.1).cmp(slots(b.1)));
    let (mut keyed, mut start) = (Vec::new(), 0);
    for end in ends {
        host.check_cancelled()?;
        starts_cell[start] = true;
        if !others.is_empty() {
            keyed.clear();
            keyed.extend(order[start..end].iter().map(|place| (key(*place), *place)));
            keyed.sort_unstable_by(|a, b| compare(a, b).then(a.1.cmp(&b.1)));
            order[start..end].iter_mut().zip(&keyed).for_each(|(place, keyed)| *place = keyed.1);
            for (starts, pair) in starts_cell[start + 1..].iter_mut().zip(keyed.windows(2)) {
                *starts = compare(&pair[0], &pair[1]).is_ne();
            }
        }
        start = end;
    }
    Ok((order, starts_cell))
}
