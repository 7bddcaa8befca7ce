//! A column's different values, so that work on one column is done once for each.

use std::sync::Arc;

use hashbrown::HashTable;

use super::{Column, Levels};

/// Past this many numbers a dictionary costs more than it saves.
const MOST_NUMBERS: usize = if cfg!(test) { 100 } else { 1 << 17 };

/// Numbers each value that is present.
#[derive(Debug)]
pub enum Slots {
    /// A value is its own slot, as the codes of text are.
    Own,
    Hashed(HashTable<(u64, u32)>),
}

fn hash(bits: u64) -> u64 {
    let product = u128::from(bits) * 0x9E37_79B9_7F4A_7C15;
    let folded = (product >> 64) as u64 ^ product as u64;
    // A 32-bit table looks at the low half alone.
    folded ^ folded >> 32
}

impl Slots {
    #[inline]
    pub fn find(&self, value: f64) -> Option<usize> {
        match self {
            Self::Own => (!value.is_nan()).then_some(value as usize),
            Self::Hashed(table) => {
                let bits = value.to_bits();
                table.find(hash(bits), |entry| entry.0 == bits).map(|entry| entry.1 as usize)
            }
        }
    }

    #[inline]
    pub fn of(&self, value: f64) -> usize {
        self.find(value).expect("every value of the key has a slot")
    }
}

pub struct Distinct {
    /// Each value once, and last a gap if there are any. With very many numbers, the column itself.
    pub values: Arc<Column>,
    column: Arc<Column>,
    slots: Option<Arc<Slots>>,
    counts: Vec<u32>,
}

impl Distinct {
    pub fn of(column: &Arc<Column>) -> Self {
        let Some((slots, mut firsts, mut counts)) = tally(column) else {
            return Self { values: column.clone(), column: column.clone(), slots: None, counts: Vec::new() };
        };
        if let Some(gap) = (column.missing() > 0).then(|| column.numbers().position(f64::is_nan)).flatten() {
            firsts.push(gap as u32);
            counts.push(column.missing() as u32);
        }
        Self { values: Arc::new(column.picked(&firsts)), column: column.clone(), slots: Some(Arc::new(slots)), counts }
    }

    /// How many rows have entry `index` of [`Self::values`].
    pub fn rows_with(&self, index: usize) -> usize {
        self.counts.get(index).map_or(1, |rows| *rows as usize)
    }

    /// From a result for each of [`Self::values`], one for each row.
    pub fn spread(&self, results: Column) -> Column {
        let Some(slots) = &self.slots else { return results };
        let values = results.numbers().chain((self.column.missing() == 0).then_some(f64::NAN)).collect();
        Column::looked_up(&self.column, slots, values, &results)
    }
}

/// The slots, and for each a row that has it and how many do.
fn tally(column: &Column) -> Option<(Slots, Vec<u32>, Vec<u32>)> {
    let present = column.numbers().zip(0..).filter(|(value, _)| !value.is_nan());
    if let Some(levels) = column.levels().map(Levels::len) {
        let (mut rows, mut counts) = (vec![0; levels], vec![0; levels]);
        for (code, row) in present {
            rows[code as usize] = row;
            counts[code as usize] += 1;
        }
        return Some((Slots::Own, rows, counts));
    }
    let (mut table, mut rows, mut counts) = (HashTable::<(u64, u32)>::new(), Vec::new(), Vec::new());
    for (value, row) in present {
        let bits = value.to_bits();
        match table.find(hash(bits), |entry| entry.0 == bits) {
            Some(entry) => counts[entry.1 as usize] += 1,
            None if rows.len() == MOST_NUMBERS => return None,
            None => {
                table.insert_unique(hash(bits), (bits, rows.len() as u32), |entry| hash(entry.0));
                rows.push(row);
                counts.push(1);
            }
        }
    }
    Some((Slots::Hashed(table), rows, counts))
}
