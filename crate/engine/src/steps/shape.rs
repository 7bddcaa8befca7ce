//! The steps that choose rows and columns, and leave every cell as it is.

use std::collections::HashSet;

use kernelwood_schema::text::quoted;
use kernelwood_schema::{Notice, Pairs, Problem};

use super::{Outcome, listed};
use crate::frame::{Frame, Supply};
use crate::random::{Purpose, Seed};
use crate::watch::Watch;
use crate::{Host, Result};

pub fn drop_missing(frame: &Frame, columns: Option<&[String]>, supply: &dyn Supply) -> Result<Outcome> {
    let mut positions =
        columns.map_or_else(|| Ok((0..frame.fields().len()).collect()), |names| frame.distinct_positions(names))?;
    positions.retain(|&position| !frame.fields()[position].is_known_whole());
    let (mut is_whole, mut gappy) = (vec![true; frame.rows()], Vec::new());
    frame.for_each_column(&positions, supply, |position, column| {
        if column.missing() > 0 {
            is_whole
                .iter_mut()
                .zip(column.numbers())
                .visit(supply.host(), |(is_whole, value)| *is_whole &= !value.is_nan())?;
        }
        gappy.extend((2 * column.missing() > column.len()).then_some(&*frame.fields()[position].name));
        Ok(())
    })?;
    let mut outcome = Outcome::from(frame.with_rows(&mut is_whole.into_iter(), supply.host())?);
    if columns.is_none() && !gappy.is_empty() {
        let message = format!("Most rows have a gap in {}. To keep them, leave such columns out first.", listed(gappy));
        outcome.notices.push(Notice::new("mostly_missing", message));
    }
    Ok(outcome)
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
