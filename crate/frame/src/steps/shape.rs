//! The steps that choose rows and columns, and leave every cell as it is.

use std::collections::HashSet;

use kernelwood_schema::text::{quoted, some_of};
use kernelwood_schema::{Notice, Pairs, Problem};
use kernelwood_table::memory::too_large;
use kernelwood_table::random::{Purpose, Seed};
use kernelwood_table::sort::{sort, sort_key};
use kernelwood_table::watch::{Watch, filled};
use kernelwood_table::{Host, Result};
use xxhash_rust::xxh3::xxh3_128;

use super::outcome::Outcome;
use crate::frame::Frame;
use crate::supply::Supply;

pub fn drop_missing(frame: &Frame, columns: Option<&[String]>, supply: &dyn Supply) -> Result<Outcome> {
    let mut positions = positions_or_all(frame, columns)?;
    positions.retain(|&position| !frame.fields()[position].is_known_whole());
    let (mut is_whole, mut mostly_missing) = (vec![true; frame.rows()], Vec::new());
    frame.for_each_column(&positions, supply, |position, column| {
        if column.missing() > 0 {
            is_whole
                .iter_mut()
                .zip(column.numbers())
                .visit(supply.host(), |(is_whole, value)| *is_whole &= !value.is_nan())?;
        }
        mostly_missing.extend((2 * column.missing() > column.len()).then_some(&*frame.fields()[position].name));
        Ok(())
    })?;
    let mut outcome = Outcome::from(frame.with_rows(&mut is_whole.into_iter(), supply.host())?);
    if columns.is_none() && !mostly_missing.is_empty() {
        let message = format!(
            "Most rows have a missing value in {}. To keep them, leave such columns out first.",
            some_of(mostly_missing)
        );
        outcome.notices.push(Notice::new("mostly_missing", message));
    }
    Ok(outcome)
}

/// Rows are told apart by a hash of 128 bits, which two different rows of the largest table will not share.
pub fn drop_repeats(frame: &Frame, columns: Option<&[String]>, supply: &dyn Supply) -> Result<Outcome> {
    let host = supply.host();
    let (needed, room) = (frame.rows() as u64 * 25, supply.room() as u64);
    if needed > room {
        return Err(too_large("Dropping repeated rows", needed, room, ""));
    }
    let mut rows = (0..frame.rows() as u32).map(|row| (0_u64, row)).listed(frame.rows(), host)?;
    let mut low_halves = filled(0_u64, rows.len(), host)?;
    frame.for_each_column(&positions_or_all(frame, columns)?, supply, |_, column| {
        let mut halves = rows.iter_mut().zip(&mut low_halves);
        column.visit(host, &mut |values| {
            for (value, ((high, _), low)) in values.iter().zip(&mut halves) {
                let hash = xxh3_128(bytemuck::bytes_of(&[*high, *low, sort_key(*value)]));
                (*high, *low) = ((hash >> 64) as u64, hash as u64);
            }
        })
    })?;
    sort(&mut rows, host)?;
    let mut is_first = filled(true, rows.len(), host)?;
    let hash = |(high, row): (u64, u32)| (high, low_halves[row as usize]);
    rows.windows(2).visit(host, |pair| is_first[pair[1].1 as usize] = hash(pair[0]) != hash(pair[1]))?;
    Ok(frame.with_rows(&mut is_first.into_iter(), host)?.into())
}

fn positions_or_all(frame: &Frame, columns: Option<&[String]>) -> Result<Vec<usize>> {
    columns.map_or_else(|| Ok((0..frame.fields().len()).collect()), |names| frame.distinct_positions(names))
}

pub fn select(frame: &Frame, columns: &[String]) -> Result<Outcome> {
    let positions = frame.distinct_positions(columns)?;
    Ok(frame.with_fields(positions.into_iter().map(|position| frame.fields()[position].clone()).collect()).into())
}

/// All at once, so that two columns can swap names.
pub fn rename(frame: &Frame, names: &Pairs<String>) -> Result<Outcome> {
    let mut fields = frame.fields().to_vec();
    for (old, new) in names {
        fields[frame.position(old)?].name.clone_from(new);
    }
    let mut seen = HashSet::new();
    if let Some(field) = fields.iter().find(|field| !seen.insert(&field.name)) {
        let message = format!("Two columns would be named {}.", quoted(&field.name));
        return Err(Problem::new("repeated_column", message, "Choose a name that no other column has."));
    }
    Ok(Outcome { touched: names.iter().map(|(_, new)| new.clone()).collect(), ..frame.with_fields(fields).into() })
}

pub fn sample(frame: &Frame, rows: usize, seed: i64, host: &dyn Host) -> Result<Outcome> {
    Ok(frame.with_rows(&mut Seed::new(seed, Purpose::Sample).draws().choose(rows, frame.rows()), host)?.into())
}
