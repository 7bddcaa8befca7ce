//! Two columns against each other, as counts in cells and, for few rows, as points.

use kernelwood_schema::{MOST_PAIR_POINTS, Pair, PairPoint, Slots};
use kernelwood_table::{Host, Result};

use super::correlate::correlations;
use super::grouping::{Grouping, Subject};
use super::pass::in_pieces;

/// The most bins across and up.
const SMALL: (usize, usize) = (64, 48);
const LARGE: (usize, usize) = (128, 80);

pub struct Tally {
    /// All slots of `y` for the first slot of `x`, then for the next.
    pub cells: Vec<u32>,
    /// By slot of `x`: the sum of `y` in its unit, and the rows in that sum.
    sums: Vec<(f64, u32)>,
    /// Cut short once there are too many.
    points: Vec<PairPoint>,
}

pub fn tally([x, y]: [Subject; 2], [across, up]: [&Grouping; 2], host: &dyn Host) -> Result<Tally> {
    let (width, height) = (across.scale.slots.count(), up.scale.slots.count());
    let per_unit = y.outlook.survey.map_or(1.0, |survey| 1.0 / survey.unit());
    let is_binned = [across, up].map(|grouping| matches!(grouping.scale.slots, Slots::Bins(_)));
    let near = if is_binned[1] { 1..height - 1 } else { 0..height };
    let start = || Tally { cells: vec![0; width * height], sums: vec![(0.0, 0); width], points: Vec::new() };
    let visit = |tally: &mut Tally, first: usize, blocks: &[Vec<f64>]| {
        let rows = (first..).zip(blocks[0].iter().zip(&blocks[1]));
        for (row, (&x, &y)) in rows.filter(|(_, (x, y))| !x.is_nan() && !y.is_nan()) {
            let (column, line) = (across.slot(x), up.slot(y));
            tally.cells[column * height + line] += 1;
            if near.contains(&line) {
                let (sum, rows) = &mut tally.sums[column];
                (*sum, *rows) = (*sum + y * per_unit, *rows + 1);
            }
            if tally.points.len() <= MOST_PAIR_POINTS {
                let (x, y) = (if is_binned[0] { x } else { column as f64 }, if is_binned[1] { y } else { line as f64 });
                tally.points.push((row as u32 + 1, x, y));
            }
        }
    };
    Ok(in_pieces(&[x.column, y.column], host, start, visit)?.into_iter().fold(start(), |mut all, piece| {
        all.cells.iter_mut().zip(piece.cells).for_each(|(all, rows)| *all += rows);
        all.sums.iter_mut().zip(piece.sums).for_each(|(all, sum)| *all = (all.0 + sum.0, all.1 + sum.1));
        all.points.extend(piece.points);
        all
    }))
}

pub fn pair([x, y]: [Subject; 2], is_small: bool, host: &dyn Host) -> Result<Pair> {
    let most = if is_small { SMALL } else { LARGE };
    let (across, up) = (x.grouping(most.0), y.grouping(most.1));
    let Tally { cells, sums, points } = tally([x, y], [&across, &up], host)?;
    let means = match y.outlook.survey.filter(|_| y.is_amount(&up.scale.slots)) {
        Some(survey) => {
            let mean = |sum: f64, rows: u32| sum / f64::from(rows.max(1)) * survey.unit();
            sums.into_iter().map(|(sum, rows)| (mean(sum, rows).clamp(survey.least, survey.greatest), rows)).collect()
        }
        None => Vec::new(),
    };
    let are_amounts = x.is_amount(&across.scale.slots) && y.is_amount(&up.scale.slots);
    Ok(Pair {
        missing: x.column.len() - cells.iter().map(|rows| *rows as usize).sum::<usize>(),
        correlation: if are_amounts { correlations(&[x, y], host)?[1].0 } else { None },
        points: (points.len() <= MOST_PAIR_POINTS).then_some(points),
        x: across.scale,
        y: up.scale,
        cells,
        means,
    })
}
