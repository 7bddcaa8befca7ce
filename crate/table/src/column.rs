//! Immutable typed columns, stored in fixed-size segments that are each as narrow as is lossless.
//!
//! A function named `try_…` is its namesake with looks for a cancel.

mod builder;
mod cell;
mod distinct;
mod levels;
mod profile;
mod segment;
mod selection;
#[cfg(test)]
mod tests;
mod view;

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

pub use builder::ColumnBuilder;
pub use cell::{LARGEST_EXACT, SECONDS_PER_DAY, cell_of};
pub use distinct::Distinct;
use kernelwood_schema::{Cell, ColumnType};
pub use levels::Levels;
#[cfg(test)]
pub use profile::profile;
pub use profile::try_profile;
use segment::Segment;
pub use segment::{POWERS_OF_TEN, SEGMENT_ROWS, range};
pub use selection::Selection;
use view::Store;

use crate::watch::{STRETCH, Watch, unwatched};
use crate::{Host, Result, SHORT_TABLES, parallel};

/// A request on no more rows may be answered without the pool. The tests' tables must be on both sides.
const MOST_UNSHARED_ROWS: usize = if SHORT_TABLES { 300 } else { 1 << 20 };

#[derive(Debug)]
pub struct Column {
    kind: ColumnType,
    len: usize,
    missing: usize,
    bytes: usize,
    store: Store,
    levels: Option<Arc<Levels>>,
    distinct: OnceLock<usize>,
    id: u64,
}

impl Column {
    /// Its gaps and bytes are yet to be counted.
    fn unsettled(kind: ColumnType, len: usize, store: Store, levels: Option<Arc<Levels>>) -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        let id = NEXT.fetch_add(1, Ordering::Relaxed);
        Self { kind, len, missing: 0, bytes: 0, store, levels, distinct: OnceLock::new(), id }
    }

    /// No other column has it.
    pub fn id(&self) -> u64 {
        self.id
    }

    /// A column of any kind but text. What is not finite is missing.
    pub fn from_numbers(kind: ColumnType, values: &[f64]) -> Self {
        Self::from_values(kind, values.iter().copied())
    }

    /// The same, but whole numbers stay so only if no fraction has come among them.
    pub fn widened(kind: ColumnType, values: &[f64]) -> Self {
        let has_fraction = kind == ColumnType::Integer && values.iter().any(|value| value.fract().abs() > 0.0);
        Self::from_numbers(if has_fraction { ColumnType::Number } else { kind }, values)
    }

    pub fn from_values(kind: ColumnType, values: impl IntoIterator<Item = f64>) -> Self {
        assert_ne!(kind, ColumnType::Text, "a text column is made from texts");
        let mut builder = ColumnBuilder::default();
        values.into_iter().for_each(|value| builder.push(value));
        builder.finish(kind)
    }

    pub fn from_texts<'a>(texts: impl IntoIterator<Item = Option<&'a str>>) -> Self {
        let mut builder = ColumnBuilder::default();
        texts.into_iter().for_each(|text| builder.push_text(text.map(str::as_bytes)));
        builder.finish(ColumnType::Text)
    }

    pub fn len(&self) -> usize {
        self.len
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
    #[inline(never)]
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

    /// How many different values are present. The first call counts them.
    pub fn distinct(&self) -> usize {
        unwatched(|host| self.try_distinct(host))
    }

    pub fn try_distinct(&self, host: &dyn Host) -> Result<usize> {
        let known = self.levels().map(Levels::len).or(self.distinct.get().copied());
        let count = known.map_or_else(|| profile::count_distinct(self, host), Ok)?;
        Ok(*self.distinct.get_or_init(|| count))
    }

    /// Visits [`Self::number`] for every row, in order and a segment's worth at a time.
    pub fn visit(&self, host: &dyn Host, visit: &mut dyn FnMut(&[f64])) -> Result<()> {
        self.visit_share(0..self.len, host, visit)
    }

    /// Its rows cut into whole segments, a share for each thread if it is long.
    fn shares(&self) -> Vec<Range<usize>> {
        let threads = if self.len > MOST_UNSHARED_ROWS { rayon::current_num_threads() } else { 1 };
        let size = self.len.div_ceil(threads).max(1).next_multiple_of(SEGMENT_ROWS);
        (0..self.len).step_by(size).map(|start| start..self.len.min(start.saturating_add(size))).collect()
    }

    fn visit_share(&self, share: Range<usize>, host: &dyn Host, visit: &mut dyn FnMut(&[f64])) -> Result<()> {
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

    /// A column of any kind but text, with `change` of each value.
    pub fn mapped(&self, kind: ColumnType, host: &dyn Host, change: impl Fn(f64) -> f64) -> Result<Self> {
        let mut builder = ColumnBuilder::default();
        self.visit(host, &mut |values| values.iter().for_each(|value| builder.push(change(*value))))?;
        Ok(builder.finish(kind))
    }

    pub fn first_gap(&self, host: &dyn Host) -> Result<Option<usize>> {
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
