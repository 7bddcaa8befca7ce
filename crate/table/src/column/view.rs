//! Columns that read through other columns, so that preparing a long table copies none of it.

use std::sync::Arc;

use super::levels::Levels;
use super::segment::{SEGMENT_ROWS, Segment};
use super::selection::{Selection, WORD};
use super::slots::Slots;
use super::store::{Column, LookUp, Store};
use crate::host::Host;
use crate::watch::unwatched;
use crate::{Result, SHORT_TABLES, parallel};

/// Up to here a copy is small, and is quicker to read. The tests' tables are short, and must be on both sides.
const MOST_COPIED_ROWS: usize = if SHORT_TABLES { 300 } else { 1 << 20 };

impl Column {
    /// The chosen rows of `whole`.
    #[cfg(test)]
    pub fn selected(whole: &Arc<Self>, selection: &Arc<Selection>) -> Self {
        unwatched(|host| Self::try_selected(whole, selection, host))
    }

    pub fn try_selected(whole: &Arc<Self>, selection: &Arc<Selection>, host: &dyn Host) -> Result<Self> {
        let store = Store::Selected(whole.clone(), selection.clone());
        Self::unsettled(whole.kind, selection.len(), store, whole.levels.clone()).settled(whole.missing > 0, host)
    }

    /// For each value of `rows`, which counts from 0, that row of `other`.
    pub fn at_rows(other: &Self, rows: &Arc<Self>) -> Self {
        unwatched(|host| Self::try_at_rows(other, rows, host))
    }

    pub fn try_at_rows(other: &Self, rows: &Arc<Self>, host: &dyn Host) -> Result<Self> {
        let mut values = Vec::with_capacity(other.len + 1);
        other.visit(host, &mut |block| values.extend_from_slice(block))?;
        values.push(f64::NAN);
        Self::looked_up(rows, &Arc::new(Slots::Own), values, other).settled(other.missing + rows.missing > 0, host)
    }

    /// It is not settled. `like` gives the type, and the texts that the values are codes of.
    pub(super) fn looked_up(key: &Arc<Self>, slots: &Arc<Slots>, values: Vec<f64>, like: &Self) -> Self {
        let outer = LookUp { key: key.clone(), slots: slots.clone(), values };
        Self::unsettled(like.kind, key.len, Store::LookUp(flattened(outer)), like.levels.clone())
    }

    /// Some rows as a column of their own, in any order.
    pub fn picked(&self, rows: &[u32]) -> Self {
        unwatched(|host| self.try_picked(rows, host))
    }

    pub fn try_picked(&self, rows: &[u32], host: &dyn Host) -> Result<Self> {
        let mut segments = Vec::with_capacity(rows.len().div_ceil(SEGMENT_ROWS));
        self.visit_rows(rows, host, &mut |_, values| segments.push(Segment::encode(values)))?;
        Self::unsettled(self.kind, rows.len(), Store::Segments(segments), self.levels.clone()).settled(true, host)
    }

    /// Counts the missing values, and drops the texts that no row has.
    fn settled(mut self, may_have_missing: bool, host: &dyn Host) -> Result<Self> {
        let (mut missing, mut is_met) = (0, vec![false; self.levels().map_or(0, Levels::len)]);
        if may_have_missing || !is_met.is_empty() {
            self.visit(host, &mut |values| {
                missing += values.iter().filter(|value| value.is_nan()).count();
                if !is_met.is_empty() {
                    values.iter().filter(|code| !code.is_nan()).for_each(|code| is_met[*code as usize] = true);
                }
            })?;
        }
        let mut dictionary_bytes = 0;
        if let Some(levels) = self.levels().filter(|_| is_met.contains(&false)).map(|all| all.only(&is_met)) {
            let codes =
                is_met.iter().scan(0.0, |next, &is_met| Some(std::mem::replace(next, *next + f64::from(is_met))));
            let (kind, len, values) = (self.kind, self.len, codes.chain([f64::NAN]).collect());
            let look_up = flattened(LookUp { key: Arc::new(self), slots: Arc::new(Slots::Own), values });
            dictionary_bytes = levels.bytes();
            self = Self::unsettled(kind, len, Store::LookUp(look_up), Some(Arc::new(levels)));
        }
        self.stored(missing, dictionary_bytes, host)
    }

    /// Makes a copy where that is better.
    pub(super) fn stored(mut self, missing: usize, dictionary_bytes: usize, host: &dyn Host) -> Result<Self> {
        const MOST_DEPTH: usize = 6;
        let depth = self.store.depth();
        if depth > MOST_DEPTH || (depth > 0 && self.len <= MOST_COPIED_ROWS) || self.store.bytes() > 8 * self.len {
            let mut segments = Vec::with_capacity(self.len.div_ceil(SEGMENT_ROWS));
            self.visit(host, &mut |values| segments.push(Segment::encode(values)))?;
            self.store = Store::Segments(segments);
        }
        Ok(Self { missing, bytes: size_of::<Self>() + self.store.bytes() + dictionary_bytes, ..self })
    }
}

/// A look-up through a look-up, as one.
fn flattened(outer: LookUp) -> LookUp {
    let Store::LookUp(inner) = &outer.key.store else { return outer };
    // An inner value that no row has may have no slot in the outer one.
    let value = |&key: &f64| match outer.slots.find(key).filter(|slot| slot + 1 < outer.values.len()) {
        Some(slot) => outer.values[slot],
        None => outer.value(f64::NAN),
    };
    LookUp { key: inner.key.clone(), slots: inner.slots.clone(), values: inner.values.iter().map(value).collect() }
}

impl Selection {
    /// The rows in which the column has 1.
    pub fn of_ones(column: &Column, host: &dyn Host) -> Result<Self> {
        let (shares, mut words) = (column.shares(), vec![0; column.len() / WORD + 1]);
        let words_each = shares.first().map_or(1, |share| share.len().div_ceil(WORD));
        parallel::each(shares.into_iter().zip(words.chunks_mut(words_each)), |(share, words)| {
            let mut words = words.iter_mut();
            column.visit_share(share, host, &mut |values| {
                for (values, word) in values.chunks(WORD).zip(&mut words) {
                    *word = values.iter().rfold(0, |word, value| word << 1 | u64::from(*value == 1.0));
                }
            })
        })?;
        Ok(Self::of_words(words))
    }
}
