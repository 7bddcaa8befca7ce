//! Looks through a table for what a step would mend.

mod codes;
mod keys;
mod packed;
pub mod stray_words;

use kernelwood_schema::{ColumnType, Source, Suggestions};
use kernelwood_table::{Distinct, Result};

pub use self::codes::code_notice;
pub use self::stray_words::stray_words;
use crate::frame::Frame;
use crate::supply::Supply;

/// Nobody asked for this work, so it stops at about this many cells.
const MOST_CELLS: usize = 200_000_000;
const LEAST_COLUMNS: usize = 8;

/// `unjoined` are the other sources that no step uses yet. `is_unpacked` tells the columns that one has split.
pub fn suggest(
    frame: &Frame,
    unjoined: &[&Source],
    is_unpacked: &dyn Fn(&str) -> bool,
    supply: &dyn Supply,
) -> Result<Suggestions> {
    let examined = frame.fields().len().min(LEAST_COLUMNS.max(MOST_CELLS / frame.rows().max(1)));
    let mut positions: Vec<usize> = (0..examined).collect();
    let mut list = Vec::new();
    for source in unjoined {
        list.extend(keys::suggest(frame, &positions, source, supply)?);
    }
    positions.retain(|&position| {
        matches!(frame.fields()[position].kind, ColumnType::Text | ColumnType::Integer | ColumnType::Number)
    });
    let (mut codes, mut words, mut packed) = (Vec::new(), Vec::new(), Vec::new());
    frame.for_each_column(&positions, supply, |position, column| {
        let name = &frame.fields()[position].name;
        if column.levels().is_none() {
            codes.extend(codes::find(name, column, supply.host())?);
            return Ok(());
        }
        let distinct = Distinct::of(column, supply.host())?;
        if let Some(found) = packed::find(name, &distinct, frame) {
            packed.extend((!is_unpacked(name)).then_some((column.missing(), found)));
        } else {
            words.extend(stray_words::find(name, &distinct, &frame.fields()[position].spelling, 2));
        }
        Ok(())
    })?;
    // A column that few rows have is seldom the one that is wanted.
    packed.sort_by_key(|(missing, _)| *missing);
    // The page shows the first few, so each kind gets one of those places.
    let (mut codes, mut words) = (codes::suggest(codes).into_iter(), stray_words::suggest(words).into_iter());
    list.extend(codes.next());
    for (_, found) in packed {
        list.extend([found].into_iter().chain(words.next()));
    }
    list.extend(words.chain(codes));
    Ok(Suggestions { list, unexamined: frame.fields().len() - examined })
}
