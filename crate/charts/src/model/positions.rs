//! An axis of the places that an explanation was made at.

use kernelwood_schema::{ColumnType, Positions};

use crate::csv::Csv;
use crate::scale::{Clock, Ruler};
use crate::text::number::{digits_to_resolve, extent, whole_or_rounded};

/// With `margin` beyond each end, and at most `ticks` ticks.
pub fn ruler(positions: &Positions, margin: f64, ticks: usize) -> Ruler {
    let (from, to) = extent(positions.values.iter().copied());
    let (from, to) = (from - margin, to + margin);
    match Clock::of(positions.kind) {
        _ if !positions.levels.is_empty() => Ruler::categories(&positions.levels),
        Some(clock) => Ruler::moments(clock, from, to, ticks * 2 / 3),
        None if positions.kind == ColumnType::Integer => Ruler::wholes(from, to, ticks),
        None => Ruler::numbers(from, to, ticks),
    }
}

fn word(positions: &Positions, place: usize) -> Option<String> {
    positions.levels.get(place).cloned().or_else(|| Some(Clock::of(positions.kind)?.text(positions.values[place])))
}

/// For a read-out.
pub fn text(positions: &Positions, place: usize) -> String {
    let ((from, to), value) = (extent(positions.values.iter().copied()), positions.values[place]);
    let digits = digits_to_resolve(value, (to - from) / 100.0).clamp(2, 12);
    word(positions, place).unwrap_or_else(|| whole_or_rounded(value, digits))
}

/// For a CSV.
pub fn cell(positions: &Positions, place: usize) -> String {
    word(positions, place).unwrap_or_else(|| Csv::number(positions.values[place]))
}

#[cfg(test)]
pub fn made(kind: ColumnType, values: &[f64]) -> Positions {
    let name = |value: &f64| format!("level {}", "x".repeat(9 * *value as usize));
    let levels = values.iter().filter(|_| kind == ColumnType::Text).map(name).collect();
    Positions { name: "AT".to_owned(), kind, values: values.to_vec(), levels }
}
