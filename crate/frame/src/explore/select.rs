//! Finds the values at given places of a column's sorted order, without sorting or copying the column.
//! Each pass counts the values in buckets, and the next looks only into the buckets that hold a wanted place.

use kernelwood_table::{Column, Host, Result, SHORT_TABLES};

use super::pass::in_pieces;

/// A range with no more values than this is gathered and sorted.
const MOST_GATHERED: usize = if SHORT_TABLES { 64 } else { 1 << 16 };
const BUCKET_BITS: u32 = if SHORT_TABLES { 5 } else { 14 };

/// Orders values as whole numbers. Missing values come last either way.
#[inline]
pub fn key(value: f64, is_descending: bool) -> u64 {
    let bits = value.to_bits();
    let ascending = if value < 0.0 { !bits } else { bits | 1 << 63 };
    match value.is_nan() {
        true => u64::MAX,
        false if is_descending => !ascending,
        false => ascending,
    }
}

fn value_of(ascending: u64) -> f64 {
    f64::from_bits(if ascending >> 63 == 1 { ascending & !(1 << 63) } else { !ascending })
}

/// The `rows` keys from `least` to `greatest`, which have `before` keys before them.
#[derive(Clone, Copy, PartialEq)]
pub struct Span {
    pub least: u64,
    greatest: u64,
    pub before: usize,
    rows: usize,
}

impl Span {
    const EMPTY: Self = Self { least: u64::MAX, greatest: 0, before: 0, rows: 0 };

    fn of_key(key: u64) -> Self {
        Self { least: key, greatest: key, before: 0, rows: 1 }
    }

    #[inline]
    fn take_in(&mut self, other: Self) {
        (self.least, self.greatest) = (self.least.min(other.least), self.greatest.max(other.greatest));
        self.rows += other.rows;
    }
}

/// What one piece of the rows has in one span.
struct Finds {
    span: Span,
    shift: u32,
    buckets: Vec<Span>,
    keys: Vec<u64>,
}

impl Finds {
    fn new(span: Span) -> Self {
        let shift = (u64::BITS - (span.greatest - span.least).leading_zeros()).saturating_sub(BUCKET_BITS);
        let buckets = vec![Span::EMPTY; if span.rows > MOST_GATHERED { 1 << BUCKET_BITS } else { 0 }];
        Self { span, shift, buckets, keys: Vec::new() }
    }

    fn add(&mut self, values: &[f64], is_descending: bool) {
        let Span { least, greatest, .. } = self.span;
        let keys = values.iter().map(|&value| key(value, is_descending));
        let within = keys.filter(|key| key.wrapping_sub(least) <= greatest - least);
        if self.buckets.is_empty() {
            return self.keys.extend(within);
        }
        within.for_each(|key| self.buckets[((key - least) >> self.shift) as usize].take_in(Span::of_key(key)));
    }

    fn merge(&mut self, other: Self) {
        self.keys.extend(other.keys);
        self.buckets.iter_mut().zip(other.buckets).for_each(|(bucket, other)| bucket.take_in(other));
    }

    /// The narrower spans that make up this one, in order.
    fn parts(mut self) -> Vec<Span> {
        self.keys.sort_unstable();
        let runs = self.keys.chunk_by(|a, b| a == b).map(|run| Span { rows: run.len(), ..Span::of_key(run[0]) });
        let mut before = self.span.before;
        let place = |part: Span| {
            before += part.rows;
            Span { before: before - part.rows, ..part }
        };
        runs.chain(self.buckets.into_iter().filter(|bucket| bucket.rows > 0)).map(place).collect()
    }
}

/// For each place, which counts from 0 and is within the column, the span of the one key there.
pub fn select<const N: usize>(
    column: &Column,
    places: [usize; N],
    is_descending: bool,
    host: &dyn Host,
) -> Result<[Span; N]> {
    let mut spans = [Span { least: 0, greatest: u64::MAX, before: 0, rows: column.len() }; N];
    loop {
        let mut open: Vec<Span> = spans.iter().copied().filter(|span| span.least < span.greatest).collect();
        open.sort_by_key(|span| span.least);
        open.dedup();
        if open.is_empty() {
            return Ok(spans);
        }
        let start = || open.iter().map(|span| Finds::new(*span)).collect::<Vec<_>>();
        let visit = |finds: &mut Vec<Finds>, _, blocks: &[Vec<f64>]| {
            finds.iter_mut().for_each(|finds| finds.add(&blocks[0], is_descending));
        };
        let merged = in_pieces(&[column], host, start, visit)?.into_iter().reduce(|mut all, piece| {
            all.iter_mut().zip(piece).for_each(|(all, piece)| all.merge(piece));
            all
        });
        for finds in merged.unwrap_or_default() {
            let (whole, parts) = (finds.span, finds.parts());
            for (span, place) in spans.iter_mut().zip(places).filter(|(span, _)| **span == whole) {
                *span = parts[parts.partition_point(|part| part.before <= place) - 1];
            }
        }
    }
}

/// As `numpy.quantile` gives them by default. The column has some value.
pub fn quartiles(column: &Column, host: &dyn Host) -> Result<[f64; 3]> {
    let last = column.len() - column.missing() - 1;
    let positions = [0.25, 0.5, 0.75].map(|share| share * last as f64);
    let places: [usize; 6] = std::array::from_fn(|index| (positions[index / 2] as usize + index % 2).min(last));
    let values = select(column, places, false, host)?.map(|span| value_of(span.least));
    Ok(std::array::from_fn(|index| {
        let (low, high, share) = (values[2 * index], values[2 * index + 1], positions[index].fract());
        match high - low {
            f64::INFINITY => low * (1.0 - share) + high * share,
            step if share < 0.5 => low + step * share,
            step => high - step * (1.0 - share),
        }
    }))
}
