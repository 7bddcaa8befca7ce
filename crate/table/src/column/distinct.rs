//! A column's different values, so that work on one column is done once for each.

use std::sync::Arc;

use hashbrown::HashTable;

use super::{Column, Levels, SEGMENT_ROWS};
use crate::watch::unwatched;
use crate::{Host, Result, SHORT_TABLES, parallel};

/// Past this many numbers a dictionary costs more than it saves.
const MOST_NUMBERS: usize = if SHORT_TABLES { 100 } else { 1 << 17 };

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

fn hash(bits: u64) -> u64 {
    let product = u128::from(bits) * 0x9E37_79B9_7F4A_7C15;
    let folded = (product >> 64) as u64 ^ product as u64;
    // A 32-bit table looks at the low half alone.
    folded ^ folded >> 32
}

impl Slots {
    /// A list is several times quicker than the table, and pays for itself on that many rows.
    fn new(table: HashTable<(u64, u32)>, rows: usize) -> Self {
        let values: Vec<f64> = table.iter().map(|entry| f64::from_bits(entry.0)).collect();
        let (least, greatest) = super::range(&values);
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

pub struct Distinct {
    /// Each value once, and last a gap if there are any. With very many numbers, the column itself.
    pub values: Arc<Column>,
    column: Arc<Column>,
    slots: Option<Arc<Slots>>,
    counts: Vec<u32>,
}

impl Distinct {
    pub fn of(column: &Arc<Column>, host: &dyn Host) -> Result<Self> {
        let Some((slots, mut firsts, mut counts)) = tally(column, host)? else {
            return Ok(Self { values: column.clone(), column: column.clone(), slots: None, counts: Vec::new() });
        };
        if let Some(gap) = column.first_gap(host)? {
            firsts.push(gap as u32);
            counts.push(column.missing() as u32);
        }
        let values = Arc::new(column.try_picked(&firsts, host)?);
        Ok(Self { values, column: column.clone(), slots: Some(Arc::new(slots)), counts })
    }

    /// How many rows have entry `index` of [`Self::values`].
    pub fn rows_with(&self, index: usize) -> usize {
        self.counts.get(index).map_or(1, |rows| *rows as usize)
    }

    /// From a result for each of [`Self::values`], one for each row.
    pub fn spread(&self, results: Column) -> Column {
        let Some(slots) = &self.slots else { return results };
        let mut values: Vec<f64> = results.numbers().collect();
        let missing = values.iter().zip(&self.counts).filter(|it| it.0.is_nan()).map(|it| *it.1 as usize).sum();
        values.extend((self.column.missing() == 0).then_some(f64::NAN));
        // Every result is some row's, so no row needs looking at.
        unwatched(|host| Column::looked_up(&self.column, slots, values, &results).stored(missing, 0, host))
    }
}

/// The slots, and for each a row that has it and how many do.
type Tally = (Slots, Vec<u32>, Vec<u32>);

fn tally(column: &Column, host: &dyn Host) -> Result<Option<Tally>> {
    let levels = column.levels().map(Levels::len);
    // Each share has a count for every text.
    let shares = if levels > Some(MOST_NUMBERS) { std::iter::once(0..column.len()).collect() } else { column.shares() };
    let of_share = |share: usize| {
        let (mut met, mut values) = (Met::new(levels), Vec::new());
        for start in shares[share].clone().step_by(SEGMENT_ROWS) {
            host.check_cancelled()?;
            column.decode_block(start, &mut values);
            let mut row = start as u32;
            for run in values.chunk_by(|a, b| a == b) {
                if !run[0].is_nan() && !met.add(run[0], row, run.len() as u32) {
                    return Ok(None);
                }
                row += run.len() as u32;
            }
        }
        Ok(Some(met))
    };
    let mut mets = parallel::map(shares.len(), of_share)?.into_iter();
    let Some(mut all) = mets.next().unwrap_or_else(|| Some(Met::new(levels))) else { return Ok(None) };
    for met in mets {
        let Some(Met { rows, counts, .. }) = met else { return Ok(None) };
        let mut present = rows.into_iter().zip(counts).filter(|(_, count)| *count > 0);
        if !present.all(|(row, count)| all.add(column.number(row as usize), row, count)) {
            return Ok(None);
        }
    }
    let slots = all.numbers.map_or(Slots::Own, |table| Slots::new(table, column.len()));
    Ok(Some((slots, all.rows, all.counts)))
}

/// The values of some rows. Numbers get their slots in the order in which they are met.
struct Met {
    /// `None` for codes of text.
    numbers: Option<HashTable<(u64, u32)>>,
    rows: Vec<u32>,
    counts: Vec<u32>,
}

impl Met {
    fn new(levels: Option<usize>) -> Self {
        let zeros = vec![0; levels.unwrap_or(0)];
        Self { numbers: levels.is_none().then(HashTable::new), rows: zeros.clone(), counts: zeros }
    }

    /// False if that would be too many numbers.
    #[inline(always)]
    fn add(&mut self, value: f64, row: u32, count: u32) -> bool {
        let bits = value.to_bits();
        let slot = match &mut self.numbers {
            None => value as usize,
            Some(table) => match table.find(hash(bits), |entry| entry.0 == bits) {
                Some(entry) => entry.1 as usize,
                None if self.rows.len() == MOST_NUMBERS => return false,
                None => {
                    table.insert_unique(hash(bits), (bits, self.rows.len() as u32), |entry| hash(entry.0));
                    self.rows.push(row);
                    self.counts.push(0);
                    self.rows.len() - 1
                }
            },
        };
        self.rows[slot] = row;
        self.counts[slot] += count;
        true
    }
}
