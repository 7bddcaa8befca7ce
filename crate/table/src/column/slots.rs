//! Numbers a column's distinct values, so that a list can hold something for each.

use hashbrown::HashTable;

use super::segment::range;
use crate::SHORT_TABLES;

/// Numbers each value that is present.
#[derive(Debug)]
pub enum Slots {
    /// A value is its own slot, as the codes of text are.
    Own,
    /// Whole numbers that lie near each other: the slot of each from the least on.
    Listed {
        least: f64,
        slots: Vec<u32>,
    },
    Hashed(HashTable<(u64, u32)>),
}

const NO_SLOT: u32 = u32::MAX;
const MOST_LISTED: f64 = if SHORT_TABLES { 50.0 } else { 200_000.0 };

pub fn hash(bits: u64) -> u64 {
    let product = u128::from(bits) * 0x9E37_79B9_7F4A_7C15;
    let folded = (product >> 64) as u64 ^ product as u64;
    // A 32-bit table looks at the low half alone.
    folded ^ folded >> 32
}

impl Slots {
    /// A list is several times quicker than the table, and pays for itself on that many rows.
    pub fn new(table: HashTable<(u64, u32)>, rows: usize) -> Self {
        let values: Vec<f64> = table.iter().map(|entry| f64::from_bits(entry.0)).collect();
        let (least, greatest) = range(&values);
        let is_near = (0.0..MOST_LISTED.min(rows as f64)).contains(&(greatest - least));
        if !is_near || values.iter().any(|value| value.fract() != 0.0) {
            return Self::Hashed(table);
        }
        let mut slots = vec![NO_SLOT; (greatest - least) as usize + 1];
        table.iter().for_each(|(bits, slot)| slots[(f64::from_bits(*bits) - least) as usize] = *slot);
        Self::Listed { least, slots }
    }

    #[inline(always)]
    pub fn find(&self, value: f64) -> Option<usize> {
        match self {
            Self::Own => (!value.is_nan()).then_some(value as usize),
            Self::Listed { least, slots } => {
                let place = (value - least) as u32;
                let slot =
                    slots.get(place as usize).filter(|slot| **slot != NO_SLOT && least + f64::from(place) == value);
                slot.map(|slot| *slot as usize)
            }
            Self::Hashed(table) => {
                let bits = value.to_bits();
                table.find(hash(bits), |entry| entry.0 == bits).map(|entry| entry.1 as usize)
            }
        }
    }

    #[inline(always)]
    pub fn of(&self, value: f64) -> usize {
        self.find(value).expect("every value of the key has a slot")
    }
}
