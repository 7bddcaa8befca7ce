//! A column's different values, so that work on one column is done once for each.

use std::sync::Arc;

use hashbrown::HashTable;

use super::levels::Levels;
use super::segment::SEGMENT_ROWS;
use super::slots::{Slots, hash};
use super::store::Column;
use crate::host::Host;
use crate::watch::unwatched;
use crate::{Result, SHORT_TABLES, parallel};

/// Past this many numbers a dictionary costs more than it saves.
const MOST_NUMBERS: usize = if SHORT_TABLES { 100 } else { 1 << 17 };

pub struct Distinct {
    /// Each value once, and last a missing value if there are any. With very many numbers, the column itself.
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
        if let Some(row) = column.first_missing(host)? {
            firsts.push(row as u32);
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
