//! Makes a column from values in row order, holding no more than one segment of them unpacked.

use std::sync::Arc;

use kernelwood_schema::ColumnType;

use super::levels::Interner;
use super::segment::{SEGMENT_ROWS, Segment};
use super::{Column, Store};
use crate::watch::unwatched;
use crate::{Host, Result};

#[derive(Default)]
pub struct ColumnBuilder {
    segments: Vec<Segment>,
    segment_bytes: usize,
    pending: Vec<f64>,
    len: usize,
    missing: usize,
    interner: Interner,
}

impl ColumnBuilder {
    /// `values` are finite or NaN, and never -0.0.
    pub fn extend(&mut self, mut values: &[f64]) {
        while !values.is_empty() {
            let taken;
            (taken, values) = values.split_at(values.len().min(SEGMENT_ROWS - self.pending.len()));
            self.pending.reserve_exact((self.pending.len() + taken.len()).next_power_of_two() - self.pending.len());
            self.pending.extend_from_slice(taken);
            if self.pending.len() == SEGMENT_ROWS {
                self.seal();
            }
        }
    }

    /// What is not finite is missing.
    #[inline(always)]
    pub fn push(&mut self, value: f64) {
        self.pending.push(if value.is_finite() { value + 0.0 } else { f64::NAN });
        if self.pending.len() == SEGMENT_ROWS {
            self.seal();
        }
    }

    /// `text` is UTF-8.
    #[inline]
    pub fn push_text(&mut self, text: Option<&[u8]>) {
        let code = text.map_or(f64::NAN, |text| self.interner.code(text).into());
        self.push(code);
    }

    /// Both hold numbers, and this one whole segments.
    pub fn append(&mut self, mut next: Self) {
        assert!(self.pending.is_empty());
        self.segments.append(&mut next.segments);
        self.segment_bytes += next.segment_bytes;
        (self.len, self.missing, self.pending) = (self.len + next.len, self.missing + next.missing, next.pending);
    }

    fn seal(&mut self) {
        let segment = Segment::encode(&self.pending);
        self.segment_bytes += segment.bytes();
        self.segments.push(segment);
        self.len += self.pending.len();
        self.missing += self.pending.iter().filter(|value| value.is_nan()).count();
        self.pending.clear();
    }

    pub fn finish(self, kind: ColumnType) -> Column {
        unwatched(|host| self.try_finish(kind, host))
    }

    pub fn try_finish(mut self, kind: ColumnType, host: &dyn Host) -> Result<Column> {
        if !self.pending.is_empty() {
            self.seal();
        }
        let Self { mut segments, mut pending, len, missing, interner, .. } = self;
        let mut levels = None;
        if kind == ColumnType::Text {
            let (sorted, places) = interner.sort(host)?;
            let is_in_order = places.is_sorted();
            for segment in segments.iter_mut().filter(|_| !is_in_order) {
                host.check_cancelled()?;
                segment.decode(&mut pending);
                for code in pending.iter_mut().filter(|code| !code.is_nan()) {
                    *code = places[*code as usize].into();
                }
                *segment = Segment::encode(&pending);
            }
            levels = Some(Arc::new(sorted));
        }
        segments.shrink_to_fit();
        let bytes = size_of::<Column>()
            + segments.iter().map(Segment::bytes).sum::<usize>()
            + levels.as_ref().map_or(0, |levels| levels.bytes());
        Ok(Column { missing, bytes, ..Column::unsettled(kind, len, Store::Segments(segments), levels) })
    }

    /// The memory that it will need when it has `growth` times the rows, if no new texts come.
    pub fn bytes_after(&self, growth: f64) -> u64 {
        self.bytes() as u64 + (self.segment_bytes as f64 * (growth - 1.0)) as u64
    }

    /// The memory that it needs now.
    pub fn bytes(&self) -> usize {
        self.segment_bytes + self.interner.bytes() + self.pending.capacity() * size_of::<f64>()
    }
}
