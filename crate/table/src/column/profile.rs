//! What is computed about a column only when it is shown.

use std::cmp::Reverse;

use kernelwood_schema::{ColumnProfile, ColumnType, Shape};

use super::levels::Levels;
use super::segment::SEGMENT_ROWS;
use super::store::Column;
use crate::Result;
use crate::host::Host;
use crate::sort::sort;
use crate::watch::{in_stretches, unwatched};

const MOST_BARS: usize = 22;
const MOST_COMMONEST: usize = 5;

impl Column {
    /// How many different values are present. The first call counts them.
    pub fn distinct(&self) -> usize {
        unwatched(|host| self.try_distinct(host))
    }

    pub fn try_distinct(&self, host: &dyn Host) -> Result<usize> {
        let known = self.levels().map(Levels::len).or(self.distinct.get().copied());
        let count = known.map_or_else(|| count_distinct(self, host), Ok)?;
        Ok(*self.distinct.get_or_init(|| count))
    }
}

#[cfg(test)]
pub fn profile(name: &str, column: &Column) -> ColumnProfile {
    crate::watch::unwatched(|host| try_profile(name, column, host))
}

pub fn try_profile(name: &str, column: &Column, host: &dyn Host) -> Result<ColumnProfile> {
    let shape = match column.levels() {
        Some(levels) => commonest(column, levels.len(), &|code| levels.get(code), host)?,
        None if column.kind() == ColumnType::Boolean => commonest(column, 2, &|code| ["false", "true"][code], host)?,
        None => Shape::Bars(bars(column, host)?),
    };
    Ok(ColumnProfile { name: name.to_owned(), distinct: column.try_distinct(host)?, shape })
}

fn commonest<'a>(column: &Column, codes: usize, label: &dyn Fn(usize) -> &'a str, host: &dyn Host) -> Result<Shape> {
    let mut counts = vec![0u32; codes];
    column.visit_present(host, |code| counts[(code as usize).min(codes - 1)] += 1)?;
    let mut best = Vec::new();
    for (code, &count) in counts.iter().enumerate().filter(|(_, count)| **count > 0) {
        let entry = (Reverse(count), code);
        best.insert(best.partition_point(|other| *other < entry), entry);
        best.truncate(MOST_COMMONEST);
    }
    Ok(Shape::Commonest(best.into_iter().map(|(count, code)| (label(code).to_owned(), count.0 as usize)).collect()))
}

fn bars(column: &Column, host: &dyn Host) -> Result<Vec<usize>> {
    let ((least, greatest), mut all_whole) = (column.range(host)?, true);
    column.visit(host, &mut |values| {
        all_whole = all_whole && values.iter().all(|&value| value.is_nan() || value == value as i64 as f64);
    })?;
    if least >= greatest {
        return Ok(if least == greatest { vec![column.len() - column.missing()] } else { Vec::new() });
    }
    // Halves, because the whole span may be too large for an `f64`.
    let half_span = greatest / 2.0 - least / 2.0;
    let (count, half_width) = if all_whole {
        // Each bar covers equally many whole numbers, or the bars would look like a comb.
        let numbers = 2.0 * half_span + 1.0;
        let width = (numbers / MOST_BARS as f64).ceil();
        (((numbers / width).ceil() as usize).min(MOST_BARS), width / 2.0)
    } else {
        (MOST_BARS, half_span / MOST_BARS as f64)
    };
    let mut bars = vec![0; count];
    column
        .visit_present(host, |value| bars[(((value / 2.0 - least / 2.0) / half_width) as usize).min(count - 1)] += 1)?;
    Ok(bars)
}

/// Repeats are removed whenever the list fills, so that the memory follows the distinct values rather than the rows.
fn count_distinct(column: &Column, host: &dyn Host) -> Result<usize> {
    const RECENT_BITS: u32 = 16;
    let present = column.len() - column.missing();
    let mut seen: Vec<u64> = Vec::with_capacity(present.min(1 << 16));
    let mut recent = vec![f64::NAN.to_bits(); present.next_power_of_two().min(1 << RECENT_BITS)];
    let mut values = Vec::new();
    for start in (0..column.len()).step_by(SEGMENT_ROWS) {
        host.check_cancelled()?;
        column.decode_block(start, &mut values);
        for bits in values.iter().filter(|value| !value.is_nan()).map(|value| value.to_bits()) {
            let mixed = (bits ^ bits >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - RECENT_BITS);
            let slot = mixed as usize & (recent.len() - 1);
            if std::mem::replace(&mut recent[slot], bits) == bits {
                continue;
            }
            if seen.len() == seen.capacity() {
                compact(&mut seen, host)?;
                seen.reserve_exact((3 * seen.len()).min(present - seen.len()));
            }
            seen.push(bits);
        }
    }
    compact(&mut seen, host)?;
    Ok(seen.len())
}

fn compact(seen: &mut Vec<u64>, host: &dyn Host) -> Result<()> {
    sort(seen, host)?;
    let mut kept = 0;
    in_stretches(seen.len(), host, &mut |stretch| {
        for place in stretch {
            seen[kept] = seen[place];
            kept += usize::from(kept == 0 || seen[kept - 1] != seen[kept]);
        }
    })?;
    seen.truncate(kept);
    Ok(())
}
