//! The column itself, and the three ways in which it holds values: in segments of its own, as chosen rows of another
//! column, or as a look-up by another column's values. They share a file because each type contains the other.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use kernelwood_schema::{Cell, ColumnType};

use super::cell::cell_of;
use super::levels::Levels;
use super::segment::{SEGMENT_ROWS, Segment, range};
use super::selection::Selection;
use super::slots::Slots;
use crate::host::Host;
use crate::watch::{STRETCH, Watch};
use crate::{Result, SHORT_TABLES, parallel};

/// A request on no more rows may be answered without the pool. The tests' tables must be on both sides.
const MOST_UNSHARED_ROWS: usize = if SHORT_TABLES { 300 } else { 1 << 20 };

#[derive(Debug)]
pub struct Column {
    pub(super) kind: ColumnType,
    pub(super) len: usize,
    pub(super) missing: usize,
    pub(super) bytes: usize,
    pub(super) store: Store,
    pub(super) levels: Option<Arc<Levels>>,
    pub(super) distinct: OnceLock<usize>,
    pub(super) id: u64,
}

impl Column {
    /// Its missing values and bytes are yet to be counted.
    pub(super) fn unsettled(kind: ColumnType, len: usize, store: Store, levels: Option<Arc<Levels>>) -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        let id = NEXT.fetch_add(1, Ordering::Relaxed);
        Self { kind, len, missing: 0, bytes: 0, store, levels, distinct: OnceLock::new(), id }
    }

    /// No other column has it.
    pub fn id(&self) -> u64 {
        self.id
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    pub fn kind(&self) -> ColumnType {
        self.kind
    }

    pub fn missing(&self) -> usize {
        self.missing
    }

    /// The memory that it holds.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// The memory that a column of `rows` would hold, if this one is a sample of it.
    pub fn bytes_for(&self, rows: usize) -> u64 {
        let growth = rows as f64 / self.len.max(1) as f64;
        let Store::Segments(segments) = &self.store else { return self.bytes as u64 };
        let codes: usize = segments.iter().map(|segment| segment.bytes() - size_of::<Segment>()).sum();
        let dictionary = self.levels.as_ref().filter(|levels| !levels.is_empty()).map_or(0.0, |levels| {
            // Of n draws from d values, about n² / 2d repeat an earlier one.
            let (drawn, met) = ((self.len - self.missing) as f64, levels.len() as f64);
            let all = if 2.0 * met < drawn { met } else { (drawn * drawn / (2.0 * (drawn - met))).min(drawn * growth) };
            levels.bytes() as f64 * all / met
        });
        (codes as f64 * growth + dictionary) as u64 + (rows.div_ceil(SEGMENT_ROWS) * size_of::<Segment>()) as u64
    }

    /// NaN when missing, otherwise finite and never -0.0. A boolean is 0 or 1, a date is days since 1970,
    /// a time is seconds since midnight, a datetime is seconds since 1970, and text is its code in [`Self::levels`].
    #[inline]
    pub fn number(&self, row: usize) -> f64 {
        debug_assert!(row < self.len);
        self.store.number(row)
    }

    /// [`Self::number`] for each of `rows`. Any order is right, and ascending is fastest.
    pub fn gather(&self, rows: &[u32], out: &mut [f64]) {
        assert_eq!(rows.len(), out.len());
        self.store.gather(rows, out);
    }

    /// The same as a new list, for a few rows.
    pub fn values(&self, rows: &[u32]) -> Vec<f64> {
        let mut values = vec![0.0; rows.len()];
        self.gather(rows, &mut values);
        values
    }

    fn gather_on_all_threads(&self, rows: &[u32], out: &mut [f64], host: &dyn Host) -> Result<()> {
        parallel::each(rows.chunks(SEGMENT_ROWS).zip(out.chunks_mut(SEGMENT_ROWS)), |(rows, out)| {
            self.gather(rows, out);
            host.check_cancelled()
        })
    }

    /// [`Self::number`] for every row, decoded a block at a time.
    pub fn numbers(&self) -> impl Iterator<Item = f64> {
        const BLOCK: usize = 256;
        (0..self.len).step_by(BLOCK).flat_map(|start| {
            let (len, mut values) = (BLOCK.min(self.len - start), [0.0; BLOCK]);
            let rows: [u32; BLOCK] = std::array::from_fn(|place| (start as u32).wrapping_add(place as u32));
            self.gather(&rows[..len], &mut values[..len]);
            values.into_iter().take(len)
        })
    }

    /// A row of a text column.
    pub fn text(&self, row: usize) -> Option<&str> {
        let code = self.number(row);
        self.levels().filter(|_| !code.is_nan()).map(|levels| levels.get(code as usize))
    }

    /// Every row of a text column.
    pub fn texts(&self) -> Vec<Option<&str>> {
        (0..self.len).map(|row| self.text(row)).collect()
    }

    /// The dictionary of a text column. Every entry is some row's.
    pub fn levels(&self) -> Option<&Levels> {
        self.levels.as_deref()
    }

    pub fn cell(&self, row: usize) -> Cell {
        let value = self.number(row);
        match &self.levels {
            Some(levels) if !value.is_nan() => levels.get(value as usize).into(),
            _ => cell_of(self.kind, value),
        }
    }

    /// Visits [`Self::number`] for every row, in order and a segment's worth at a time.
    pub fn visit(&self, host: &dyn Host, visit: &mut dyn FnMut(&[f64])) -> Result<()> {
        self.visit_share(0..self.len, host, visit)
    }

    /// Its rows cut into whole segments, a share for each thread if it is long.
    pub(super) fn shares(&self) -> Vec<Range<usize>> {
        let threads = if self.len > MOST_UNSHARED_ROWS { rayon::current_num_threads() } else { 1 };
        let size = self.len.div_ceil(threads).max(1).next_multiple_of(SEGMENT_ROWS);
        (0..self.len).step_by(size).map(|start| start..self.len.min(start.saturating_add(size))).collect()
    }

    pub(super) fn visit_share(
        &self,
        share: Range<usize>,
        host: &dyn Host,
        visit: &mut dyn FnMut(&[f64]),
    ) -> Result<()> {
        let mut values = Vec::new();
        for start in share.step_by(SEGMENT_ROWS) {
            host.check_cancelled()?;
            self.decode_block(start, &mut values);
            visit(&values);
        }
        Ok(())
    }

    /// The same for some rows. `visit` is also given the block's first place among them.
    pub fn visit_rows(&self, rows: &[u32], host: &dyn Host, visit: &mut dyn FnMut(usize, &[f64])) -> Result<()> {
        // Decoding takes longer than most visits, so all threads do that for a long list. Blocks stay whole segments.
        let at_once = if rows.len() > 4 * STRETCH { STRETCH.max(2 * SEGMENT_ROWS) } else { SEGMENT_ROWS };
        let mut values = vec![0.0; rows.len().min(at_once)];
        for (batch, rows) in rows.chunks(at_once).enumerate() {
            let values = &mut values[..rows.len()];
            self.gather_on_all_threads(rows, values, host)?;
            for (block, values) in values.chunks(SEGMENT_ROWS).enumerate() {
                visit(batch * at_once + block * SEGMENT_ROWS, values);
            }
        }
        Ok(())
    }

    /// The least and the greatest value: (∞, -∞) when there are none.
    pub fn range(&self, host: &dyn Host) -> Result<(f64, f64)> {
        let mut ends = (f64::INFINITY, f64::NEG_INFINITY);
        self.visit(host, &mut |values| {
            let (least, greatest) = range(values);
            ends = (ends.0.min(least), ends.1.max(greatest));
        })?;
        Ok(ends)
    }

    pub fn first_missing(&self, host: &dyn Host) -> Result<Option<usize>> {
        let found = (self.missing > 0).then(|| self.numbers().until_cancelled(host).position(f64::is_nan));
        host.check_cancelled().map(|()| found.flatten())
    }

    /// Replaces the content of `values` with the block that starts at a multiple of [`SEGMENT_ROWS`].
    pub fn decode_block(&self, start: usize, values: &mut Vec<f64>) {
        if let Store::Segments(segments) = &self.store {
            return segments[start / SEGMENT_ROWS].decode(values);
        }
        let rows: [u32; SEGMENT_ROWS] = std::array::from_fn(|place| (start as u32).wrapping_add(place as u32));
        values.resize(SEGMENT_ROWS.min(self.len - start), 0.0);
        self.gather(&rows[..values.len()], values);
    }

    /// Visits the values that are present, in row order.
    pub fn visit_present(&self, host: &dyn Host, mut visit: impl FnMut(f64)) -> Result<()> {
        self.visit(host, &mut |values| values.iter().filter(|value| !value.is_nan()).for_each(|&value| visit(value)))
    }
}

#[derive(Debug)]
pub enum Store {
    Segments(Vec<Segment>),
    Selected(Arc<Column>, Arc<Selection>),
    LookUp(LookUp),
}

/// A value for each different value of `key`.
#[derive(Debug)]
pub struct LookUp {
    pub(super) key: Arc<Column>,
    pub(super) slots: Arc<Slots>,
    /// By slot. The last is for the rows whose key is missing.
    pub(super) values: Vec<f64>,
}

impl LookUp {
    #[inline(always)]
    pub(super) fn value(&self, key: f64) -> f64 {
        self.values[if key.is_nan() { self.values.len() - 1 } else { self.slots.of(key) }]
    }
}

impl Store {
    #[inline]
    pub fn number(&self, row: usize) -> f64 {
        match self {
            Self::Segments(segments) => segments[row / SEGMENT_ROWS].get(row % SEGMENT_ROWS),
            Self::Selected(whole, selection) => whole.number(selection.row(row) as usize),
            Self::LookUp(look_up) => look_up.value(look_up.key.number(row)),
        }
    }

    pub fn gather(&self, rows: &[u32], out: &mut [f64]) {
        match self {
            Self::Segments(segments) => {
                let mut done = 0;
                while let Some(&row) = rows.get(done) {
                    done += segments[row as usize / SEGMENT_ROWS].gather_run(&rows[done..], &mut out[done..]);
                }
            }
            Self::Selected(whole, selection) => {
                const BLOCK: usize = 256;
                let mut block = [0; BLOCK];
                for (places, out) in rows.chunks(BLOCK).zip(out.chunks_mut(BLOCK)) {
                    selection.fill(places, &mut block[..out.len()]);
                    whole.gather(&block[..out.len()], out);
                }
            }
            Self::LookUp(look_up) => {
                look_up.key.gather(rows, out);
                out.iter_mut().for_each(|value| *value = look_up.value(*value));
            }
        }
    }

    /// What it holds of its own.
    pub(super) fn bytes(&self) -> usize {
        match self {
            Self::Segments(segments) => segments.iter().map(Segment::bytes).sum(),
            Self::Selected(..) => 0,
            Self::LookUp(look_up) => size_of_val(&look_up.values[..]),
        }
    }

    /// How many columns a value is read through.
    pub(super) fn depth(&self) -> usize {
        match self {
            Self::Segments(_) => 0,
            Self::Selected(inner, _) | Self::LookUp(LookUp { key: inner, .. }) => 1 + inner.store.depth(),
        }
    }
}
