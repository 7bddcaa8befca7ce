//! Finds the columns that tell one series from another, such as a shop and an item.

use std::collections::HashSet;

use kernelwood_schema::{ColumnType, Lag};
use kernelwood_table::Result;
use xxhash_rust::xxh3::xxh3_64;

use crate::{COLUMNS_AT_ONCE, Frame, Supply};

/// At each end of the table.
const TIMES_LOOKED_AT: usize = 100;
const MOST_ROWS: usize = 200_000;
/// A key's every value comes at most times, unlike a measurement's.
const LEAST_PRESENCE: f64 = 0.7;
/// A few rows may still share a period, as they do when the clocks go back.
const LEAST_UNIQUE: f64 = 0.95;

/// None if the times alone tell the rows apart, or if no columns do. `by_time` has the rows in order of their times.
pub(super) fn detect(frame: &Frame, lag: &Lag, by_time: &[(u64, u32)], supply: &dyn Supply) -> Result<Vec<String>> {
    let by_time = || by_time.chunk_by(|a, b| a.0 == b.0);
    let (early, late) = (detect_in(frame, lag, by_time(), supply)?, detect_in(frame, lag, by_time().rev(), supply)?);
    // Series that start late show only at the end.
    Ok(if late.len() > early.len() { late } else { early })
}

fn detect_in<'a>(
    frame: &Frame,
    lag: &Lag,
    by_time: impl Iterator<Item = &'a [(u64, u32)]>,
    supply: &dyn Supply,
) -> Result<Vec<String>> {
    let mut first = Vec::<(u64, u32)>::new();
    for rows in by_time.take(TIMES_LOOKED_AT) {
        first.extend(rows.iter().filter(|_| first.len() < MOST_ROWS).copied().collect::<Vec<_>>());
    }
    let (times, rows): (Vec<u64>, Vec<u32>) = first.into_iter().unzip();
    let slots = |series: &[u64]| times.iter().zip(series).collect::<HashSet<_>>().len() as f64;
    let (mut series, mut names) = (vec![0; rows.len()], Vec::new());
    let (time_count, enough) = (slots(&series), LEAST_UNIQUE * rows.len() as f64);
    if time_count >= enough {
        return Ok(names);
    }
    let may_be_key = |position: &usize| {
        let field = &frame.fields()[*position];
        matches!(field.kind, ColumnType::Text | ColumnType::Integer) && lag.reads().all(|name| *name != field.name)
    };
    let positions: Vec<usize> = (0..frame.fields().len()).filter(may_be_key).take(COLUMNS_AT_ONCE).collect();
    let candidates: Vec<Vec<f64>> =
        frame.columns(&positions, supply)?.iter().map(|column| column.values(&rows)).collect();
    while slots(&series) < enough {
        let (mut best, mut most) = (None, slots(&series));
        for (position, values) in positions.iter().zip(&candidates) {
            supply.host().check_cancelled()?;
            let hash = |(known, value): (&u64, &f64)| xxh3_64(bytemuck::bytes_of(&[*known, value.to_bits()]));
            let finer: Vec<u64> = series.iter().zip(values).map(hash).collect();
            let (filled, count) = (slots(&finer), finer.iter().collect::<HashSet<_>>().len() as f64);
            if filled > most && filled >= LEAST_PRESENCE * count * time_count {
                (best, most) = (Some((*position, finer)), filled);
            }
        }
        let Some((position, finer)) = best else { return Ok(Vec::new()) };
        series = finer;
        names.push(frame.fields()[position].name.clone());
    }
    Ok(names)
}
