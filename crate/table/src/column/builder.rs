//! Makes a column from values in row order, holding no more than one segment of them unpacked.

use std::sync::Arc;

use kernelwood_schema::ColumnType;

use super::levels::Interner;
use super::segment::{SEGMENT_ROWS, Segment};
use super::store::{Column, Store};
use crate::Result;
use crate::host::Host;
use crate::watch::unwatched;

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

impl Column {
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

    /// A column of any kind but text, with `change` of each value.
    pub fn mapped(&self, kind: ColumnType, host: &dyn Host, change: impl Fn(f64) -> f64) -> Result<Self> {
        let mut builder = ColumnBuilder::default();
        self.visit(host, &mut |values| values.iter().for_each(|value| builder.push(change(*value))))?;
        Ok(builder.finish(kind))
    }
}
