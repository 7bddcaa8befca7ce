//! Spark's `DataFrame.randomSplit` on one partition: sort the rows, then draw a number for each.

use std::ops::Range;

use kernelwood_table::sort::{sort, sort_key};
use kernelwood_table::watch::Watch;
use kernelwood_table::{Host, Result};

use crate::dataset::{Columns, numbers};

/// Fetching a column may mean a pass over the file, so several are fetched together.
const COLUMNS_AT_ONCE: usize = 16;

/// Sorts ascending by all columns, left to right, with missing first. A column is looked at only
/// for the rows that those before it leave tied. Text needs no case of its own: its codes ascend with its bytes.
pub fn sort_rows(rows: &mut [u32], column_count: usize, columns: Columns, host: &dyn Host) -> Result<()> {
    let mut ties: Vec<Range<usize>> = std::iter::once(0..rows.len()).collect();
    let mut keyed: Vec<(u64, u32)> = Vec::new();
    for positions in (0..column_count).collect::<Vec<_>>().chunks(COLUMNS_AT_ONCE) {
        if ties.is_empty() {
            break;
        }
        for column in columns(positions)? {
            for tie in std::mem::take(&mut ties) {
                let tied = &mut rows[tie.clone()];
                keyed.clear();
                keyed.reserve_exact(tied.len());
                numbers(&column, tied).zip(&*tied).visit(host, |(value, row)| keyed.push((sort_key(value), *row)))?;
                sort(&mut keyed, host)?;
                tied.iter_mut().zip(&keyed).visit(host, |(row, keyed)| *row = keyed.1)?;
                let mut start = tie.start;
                for run in keyed.chunk_by(|a, b| a.0 == b.0).until_cancelled(host) {
                    ties.extend((run.len() > 1).then_some(start..start + run.len()));
                    start += run.len();
                }
            }
        }
    }
    host.check_cancelled()
}

/// For each sorted row in turn, whether it falls in part `part`.
pub fn in_part(weights: &[f64], part: usize, seed: i64) -> impl Iterator<Item = bool> + use<> {
    let total: f64 = weights.iter().sum();
    let bound = |parts: usize| weights[..parts].iter().fold(0.0, |sum, weight| sum + weight / total);
    let range = bound(part)..bound(part + 1);
    draws(seed).map(move |draw| range.contains(&draw))
}

/// Spark's `XORShiftRandom.nextDouble`.
fn draws(seed: i64) -> impl Iterator<Item = f64> {
    let bytes = seed.to_be_bytes();
    let low = murmur3::murmur3_32_of_slice(&bytes, 0x3c07_4a61);
    let high = murmur3::murmur3_32_of_slice(&bytes, low);
    let mut state = u64::from(high) << 32 | u64::from(low);
    let mut next_bits = move |bits: u32| {
        state ^= state << 21;
        state ^= state >> 35;
        state ^= state << 4;
        state & ((1 << bits) - 1)
    };
    std::iter::repeat_with(move || (next_bits(26) << 27 | next_bits(27)) as f64 / (1_u64 << 53) as f64)
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use kernelwood_schema::ColumnType;
    use kernelwood_table::Column;
    use kernelwood_table::random::{Purpose, Seed};

    use super::*;

    #[test]
    fn draws_are_sparks() {
        let first: Vec<f64> = draws(1_800_009_193).take(3).collect();
        assert_eq!(first, [0.987_581_096_111_695_1, 0.037_949_535_257_083_444, 0.898_325_467_930_416_6]);
    }

    #[test]
    fn sorting_column_by_column_agrees_with_comparing_whole_rows() {
        let numbers = [None, Some(-2.5), Some(-1.0), Some(0.0), Some(1e9)];
        let words = [None, Some("Z"), Some("a"), Some("ab"), Some("é")];
        for seed in 0..20 {
            let mut draws = Seed::new(seed, Purpose::Split).draws();
            // Constant columns in the middle carry the ties into a second batch.
            let mut pick = |column: usize| if (2..18).contains(&column) { 1 } else { draws.below(5) };
            let cells: Vec<Vec<usize>> = (0..300).map(|_| (0..20).map(&mut pick).collect()).collect();
            let column = |at: usize| match at % 2 {
                0 => Column::from_texts(cells.iter().map(|row| words[row[at]])),
                _ => {
                    let values: Vec<f64> = cells.iter().map(|row| numbers[row[at]].unwrap_or(f64::NAN)).collect();
                    Column::from_numbers(ColumnType::Number, &values)
                }
            };
            let mut rows: Vec<u32> = (0..300).collect();
            let mut expected = rows.clone();
            expected.sort_by_key(|row| &cells[*row as usize]);
            sort_rows(
                &mut rows,
                20,
                &|positions| Ok(positions.iter().map(|at| Arc::new(column(*at))).collect()),
                &kernelwood_table::MemoryHost::new([]),
            )
            .unwrap();
            assert_eq!(rows, expected);
        }
    }
}
