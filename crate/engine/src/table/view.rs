//! Columns that read through other columns, so that preparing a long table copies none of it.

use std::sync::{Arc, OnceLock};

use kernelwood_schema::ColumnType;

use super::distinct::Slots;
use super::{Column, Levels, SEGMENT_ROWS, Segment, Selection};

/// Up to here a copy is small, and is quicker to read. The tests' tables are short, and must be on both sides.
const MOST_COPIED_ROWS: usize = if cfg!(test) { 300 } else { 1 << 20 };

#[derive(Debug)]
pub enum Store {
    Segments(Vec<Segment>),
    Selected(Arc<Column>, Arc<Selection>),
    LookUp(LookUp),
}

/// A value for each different value of `key`.
#[derive(Debug)]
pub struct LookUp {
    key: Arc<Column>,
    slots: Arc<Slots>,
    /// By slot. The last is for the rows whose key is missing.
    values: Vec<f64>,
}

impl LookUp {
    #[inline]
    fn value(&self, key: f64) -> f64 {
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
                let (mut block, mut in_whole) = ([0; BLOCK], selection.rows(rows.iter().copied()));
                for out in out.chunks_mut(BLOCK) {
                    block.iter_mut().zip(&mut in_whole).for_each(|(slot, row)| *slot = row);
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
    fn bytes(&self) -> usize {
        match self {
            Self::Segments(segments) => segments.iter().map(Segment::bytes).sum(),
            Self::Selected(..) => 0,
            Self::LookUp(look_up) => size_of_val(&look_up.values[..]),
        }
    }

    /// How many columns a value is read through.
    fn depth(&self) -> usize {
        match self {
            Self::Segments(_) => 0,
            Self::Selected(inner, _) | Self::LookUp(LookUp { key: inner, .. }) => 1 + inner.store.depth(),
        }
    }
}

impl Column {
    /// The chosen rows of `whole`.
    pub fn selected(whole: &Arc<Self>, selection: &Arc<Selection>) -> Self {
        let store = Store::Selected(whole.clone(), selection.clone());
        Self::unsettled(whole.kind, selection.len(), store, whole.levels.clone()).settled()
    }

    /// For each value of `rows`, which counts from 0, that row of `other`.
    pub fn at_rows(other: &Self, rows: &Arc<Self>) -> Self {
        let values = other.numbers().chain([f64::NAN]).collect();
        Self::looked_up(rows, &Arc::new(Slots::Own), values, other)
    }

    /// `like` gives the type, and the texts that the values are codes of.
    pub(super) fn looked_up(key: &Arc<Self>, slots: &Arc<Slots>, values: Vec<f64>, like: &Self) -> Self {
        let outer = LookUp { key: key.clone(), slots: slots.clone(), values };
        Self::unsettled(like.kind, key.len, Store::LookUp(flattened(outer)), like.levels.clone()).settled()
    }

    /// Some rows as a column of their own, in any order.
    pub fn picked(&self, rows: &[u32]) -> Self {
        let mut values = vec![0.0; rows.len()];
        self.gather(rows, &mut values);
        let store = Store::Segments(values.chunks(SEGMENT_ROWS).map(Segment::encode).collect());
        Self::unsettled(self.kind, rows.len(), store, self.levels.clone()).settled()
    }

    fn unsettled(kind: ColumnType, len: usize, store: Store, levels: Option<Arc<Levels>>) -> Self {
        Self { kind, len, missing: 0, bytes: 0, store, levels, distinct: OnceLock::new() }
    }

    /// Counts the gaps, drops the texts that no row has, and makes a copy where that is better.
    fn settled(mut self) -> Self {
        const MOST_DEPTH: usize = 6;
        let (mut present, mut is_met) = (0, vec![false; self.levels().map_or(0, Levels::len)]);
        self.for_each_present(|value| {
            present += 1;
            if !is_met.is_empty() {
                is_met[value as usize] = true;
            }
        });
        let mut dictionary_bytes = 0;
        if let Some(levels) = self.levels().filter(|_| is_met.contains(&false)).map(|all| all.only(&is_met)) {
            let codes =
                is_met.iter().scan(0.0, |next, &is_met| Some(std::mem::replace(next, *next + f64::from(is_met))));
            let (kind, len, values) = (self.kind, self.len, codes.chain([f64::NAN]).collect());
            let look_up = flattened(LookUp { key: Arc::new(self), slots: Arc::new(Slots::Own), values });
            dictionary_bytes = levels.bytes();
            self = Self::unsettled(kind, len, Store::LookUp(look_up), Some(Arc::new(levels)));
        }
        let depth = self.store.depth();
        if depth > MOST_DEPTH || (depth > 0 && self.len <= MOST_COPIED_ROWS) || self.store.bytes() > 8 * self.len {
            let mut segments = Vec::with_capacity(self.len.div_ceil(SEGMENT_ROWS));
            self.for_each_block(|values| segments.push(Segment::encode(values)));
            self.store = Store::Segments(segments);
        }
        self.missing = self.len - present;
        self.bytes = size_of::<Self>() + self.store.bytes() + dictionary_bytes;
        self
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
