//! Terms for a table that has coordinates, a date or a time, and what the kernel view shows of its rows.

use std::collections::HashMap;

use kernelwood_frame::{Frame, Supply};
use kernelwood_schema::text::{cell_text, has_word};
use kernelwood_schema::{
    ColumnType, DAYS_IN_YEAR, EARTH_RADIUS_KM, HOURS_IN_DAY, KernelOutline, LATITUDE_NAMES, LONGITUDE_NAMES,
    MOST_PLACES, Station, Term,
};
use kernelwood_table::watch::in_stretches;
use kernelwood_table::{Column, Host, Result, SECONDS_PER_DAY, cell_of};

use super::axis::{Axis, angle_between};
use super::index::Index;
use super::input::{Input, Position};

const HOUR: [&str; 3] = ["hour", "hr", "hh"];

pub fn propose(table: &Frame, target: &str, supply: &dyn Supply) -> Result<Vec<Term>> {
    // The first column that suits and whose values, as its term sees them, lie within bounds.
    let find = |suits: &dyn Fn(&str, ColumnType) -> bool, [least, most]: [f64; 2]| -> Result<_> {
        for field in table.fields().iter().filter(|field| field.name != target && suits(&field.name, field.kind)) {
            let range: [f64; 2] = table.column(&field.name, supply)?.range(supply.host())?.into();
            if least <= range[0] && range[0] <= range[1] && range[1] <= most {
                return Ok(Some((field, range)));
            }
        }
        Ok(None)
    };
    let named = |words: &[&str], bounds| find(&|name, kind| kind.is_numeric() && has_word(name, words), bounds);
    let typed = |kinds: &[ColumnType]| find(&|_, kind| kinds.contains(&kind), [f64::MIN, f64::MAX]);

    // A code such as -999 must not hide the coordinates: the term's own check then names it. Metres are off at both
    // ends.
    let degrees = |words: &[&str], [least, most]: [f64; 2]| -> Result<_> {
        let is_exactly = |name: &str, kind: ColumnType| kind.is_numeric() && words.contains(&&*name.to_lowercase());
        let is_coded = |(_, range): &(_, [f64; 2])| range.iter().any(|end| (least..=most).contains(end));
        match named(words, [least, most])? {
            None => Ok(find(&is_exactly, [f64::MIN, f64::MAX])?.filter(is_coded)),
            found => Ok(found),
        }
    };

    let mut terms = Vec::new();
    if let Some(((north, latitudes), (east, longitudes))) = degrees(&LATITUDE_NAMES, [-90.0, 90.0])?
        .zip(degrees(&LONGITUDE_NAMES, [-180.0, 360.0])?)
        .filter(|(a, b)| a.0.name != b.0.name)
    {
        let across = (longitudes[1] - longitudes[0]) * libm::cos(latitudes[0].midpoint(latitudes[1]).to_radians());
        let extent = (latitudes[1] - latitudes[0]).max(across).to_radians() * EARTH_RADIUS_KM;
        let width = if extent > 0.0 { round_number(extent / 15.0).min(500.0) } else { 100.0 };
        let (latitude, longitude) = (north.name.clone(), east.name.clone());
        terms.push(Term::Distance { latitude, longitude, width, radius_km: EARTH_RADIUS_KM });
    }
    let date = typed(&[ColumnType::Date, ColumnType::Datetime])?;
    if let Some((field, [first, last])) = date {
        let days = (last - first) / if field.kind == ColumnType::Datetime { SECONDS_PER_DAY } else { 1.0 };
        let width = if days < 300.0 { round_number((days / 25.0).max(1.0)) } else { 15.0 };
        terms.push(Term::Date { column: field.name.clone(), width, period: Some(DAYS_IN_YEAR) });
    }
    let time = typed(&[ColumnType::Time])?.or(date.filter(|(field, _)| field.kind == ColumnType::Datetime));
    if let Some((field, _)) = time.or(named(&HOUR, [0.0, HOURS_IN_DAY])?.filter(|_| !terms.is_empty())) {
        terms.push(Term::Hour { column: field.name.clone(), width: 2.0, period: Some(HOURS_IN_DAY) });
    }
    Ok(terms)
}

/// The nearest of 1, 2 and 5 times a power of ten.
fn round_number(number: f64) -> f64 {
    let power = libm::floor(libm::log10(number));
    let digit = [(1.5, 1), (3.5, 2), (7.5, 5)].into_iter().find(|(below, _)| number < below * libm::pow(10.0, power));
    format!("{}e{power}", digit.map_or(10, |(_, digit)| digit)).parse().unwrap_or(number)
}

/// The text column that best tells the places apart, judged by rows spread over the table.
pub fn name_column(table: &Frame, places: &Input, supply: &dyn Supply) -> Result<Option<String>> {
    const MOST_ROWS: usize = 50_000;
    const MOST_COLUMNS: usize = 16;
    let rows: Vec<u32> = (0..table.rows() as u32).step_by(table.rows().div_ceil(MOST_ROWS).max(1)).collect();
    let mut best = None;
    for field in table.fields().iter().filter(|field| field.kind == ColumnType::Text).take(MOST_COLUMNS) {
        let column = table.column(&field.name, supply)?;
        // Each place's name, or none if it has several.
        let mut names = HashMap::new();
        for (place, name) in places.positions(&rows).zip(rows.iter().map(|row| column.text(*row as usize))) {
            let known = names.entry(place.map(f64::to_bits)).or_insert(name);
            *known = known.filter(|_| *known == name);
        }
        let mut steady: Vec<&str> = names.values().flatten().copied().collect();
        // A few stations share their coordinates, or have been renamed.
        let is_steady = 10 * steady.len() >= 8 * names.len();
        steady.sort_unstable();
        steady.dedup();
        // Words say more than codes do.
        let merit = (steady.iter().any(|name| name.contains(char::is_lowercase)), steady.len());
        if is_steady && 2 * steady.len() > names.len() && best.as_ref().is_none_or(|(_, most)| merit > *most) {
            best = Some((field.name.clone(), merit));
        }
    }
    Ok(best.map(|(name, _)| name))
}

pub fn describe(index: &Index, terms: Vec<Term>, names: Option<&Column>, host: &dyn Host) -> Result<KernelOutline> {
    let mut outline =
        KernelOutline { rows: index.members().len(), notices: index.notices.clone(), ..Default::default() };
    for (place, (term, axis)) in terms.iter().zip(&index.axes).enumerate() {
        let mut range = [axis.values[0][0], axis.values[axis.values.len() - 1][0]];
        let is_first = index.term(term.kind()) == Some(place);
        match term {
            Term::Distance { radius_km, .. } => {
                let (centre, reach) = centre(axis);
                range = [0.0, 2.0 * reach * radius_km];
                if is_first {
                    [outline.start.latitude, outline.start.longitude] = centre.map(Some);
                    (outline.places, outline.place_count) = (stations(index, axis, names, host)?, axis.values.len());
                }
            }
            Term::Date { .. } if is_first => {
                let dates = range.map(|day| cell_text(&cell_of(ColumnType::Date, day)));
                (outline.start.date, outline.dates) = (Some(dates[1].clone()), Some(dates));
            }
            Term::Date { .. } => {}
            Term::Hour { .. } => outline.start.hour = Some(14.0),
            Term::Number { column, .. } => _ = outline.start.numbers.insert(column.clone(), median(index, axis, host)?),
        }
        outline.ranges.push(range);
    }
    Ok(KernelOutline { terms, ..outline })
}

/// The place nearest to the middle of all, and the angle from it to the farthest.
fn centre(axis: &Axis) -> (Position, f64) {
    let middle = axis.directions.iter().fold([0.0; 3], |all, next| std::array::from_fn(|at| all[at] + next[at]));
    let towards = |slot: &usize| (0..3).map(|at| middle[at] * axis.directions[*slot][at]).sum::<f64>();
    let slot = (0..axis.values.len()).max_by(|a, b| towards(a).total_cmp(&towards(b))).unwrap_or(0);
    let angles = axis.directions.iter().map(|other| angle_between(axis.directions[slot], *other));
    (axis.values[slot], angles.fold(0.0, f64::max))
}

/// For each slot, how many rows have it and the last of them.
fn rows_by_slot(index: &Index, axis: &Axis, host: &dyn Host) -> Result<Vec<(usize, u32)>> {
    let (mut slots, mut passed) = (vec![(0, 0); axis.values.len()], 0);
    in_stretches(index.cells, host, &mut |cells| {
        axis.slots.zip(cells.clone(), cells, |slot, cell| {
            let rows = index.counts.get(cell) as usize;
            passed += rows;
            slots[slot] = (slots[slot].0 + rows, index.members()[passed - 1]);
        });
    })?;
    Ok(slots)
}

fn stations(index: &Index, axis: &Axis, names: Option<&Column>, host: &dyn Host) -> Result<Vec<Station>> {
    let rows = rows_by_slot(index, axis, host)?;
    let mut slots: Vec<usize> = (0..rows.len()).collect();
    // Scrambled among equals, or only the southernmost of them would be shown.
    slots.sort_by_key(|slot| (std::cmp::Reverse(rows[*slot].0), (*slot as u32).wrapping_mul(0x9E37_79B9)));
    slots.truncate(MOST_PLACES);
    slots.sort_unstable();
    let station = |slot: usize| {
        let ([latitude, longitude], (rows, row)) = (axis.values[slot], rows[slot]);
        Station { latitude, longitude, name: names.and_then(|names| names.text(row as usize)).map(str::to_owned), rows }
    };
    Ok(slots.into_iter().map(station).collect())
}

fn median(index: &Index, axis: &Axis, host: &dyn Host) -> Result<f64> {
    let mut passed = 0;
    let slot = rows_by_slot(index, axis, host)?.into_iter().position(|(rows, _)| {
        passed += rows;
        passed >= index.members().len().div_ceil(2)
    });
    Ok(axis.values[slot.unwrap_or(0)][0])
}
