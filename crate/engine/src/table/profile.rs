//! What is computed about a column only when it is shown.

use std::cmp::Reverse;

use kernelwood_schema::{ColumnProfile, ColumnType, Shape};

use super::Column;

const MOST_BARS: usize = 22;
const MOST_COMMONEST: usize = 5;

pub fn profile(name: &str, column: &Column) -> ColumnProfile {
    let shape = match column.levels() {
        Some(levels) => commonest(column, levels.len(), |code| levels.get(code)),
        None if column.kind() == ColumnType::Boolean => commonest(column, 2, |code| ["false", "true"][code]),
        None => Shape::Bars(bars(column)),
    };
    ColumnProfile { name: name.to_owned(), distinct: column.distinct(), shape }
}

fn commonest<'a>(column: &Column, codes: usize, label: impl Fn(usize) -> &'a str) -> Shape {
    let mut counts = vec![0u32; codes];
    column.for_each_present(|code| counts[(code as usize).min(codes - 1)] += 1);
    let mut best = Vec::new();
    for (code, &count) in counts.iter().enumerate().filter(|(_, count)| **count > 0) {
        let entry = (Reverse(count), code);
        best.insert(best.partition_point(|other| *other < entry), entry);
        best.truncate(MOST_COMMONEST);
    }
    Shape::Commonest(best.into_iter().map(|(count, code)| (label(code).to_owned(), count.0 as usize)).collect())
}

fn bars(column: &Column) -> Vec<usize> {
    let (mut least, mut greatest, mut all_whole) = (f64::INFINITY, f64::NEG_INFINITY, true);
    column.for_each_present(|value| {
        (least, greatest) = (least.min(value), greatest.max(value));
        all_whole &= value == value as i64 as f64;
    });
    if least >= greatest {
        return if least == greatest { vec![column.len() - column.missing()] } else { Vec::new() };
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
    column.for_each_present(|value| bars[(((value / 2.0 - least / 2.0) / half_width) as usize).min(count - 1)] += 1);
    bars
}

/// Repeats are removed whenever the list fills, so that the memory follows the distinct values rather than the rows.
pub fn count_distinct(column: &Column) -> usize {
    let present = column.len() - column.missing();
    let mut seen: Vec<u64> = Vec::with_capacity(present.min(1 << 16));
    let mut recent = vec![f64::NAN.to_bits(); 1 << 12];
    let compact = |seen: &mut Vec<u64>| {
        seen.sort_unstable();
        seen.dedup();
    };
    column.for_each_present(|value| {
        let bits = value.to_bits();
        let slot = (bits.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 52) as usize;
        if std::mem::replace(&mut recent[slot], bits) == bits {
            return;
        }
        if seen.len() == seen.capacity() {
            compact(&mut seen);
            seen.reserve_exact((3 * seen.len()).min(present - seen.len()));
        }
        seen.push(bits);
    });
    compact(&mut seen);
    seen.len()
}
