//! How much one column says about another, on one scale for lines, curves and categories.

use kernelwood_schema::Slots;
use kernelwood_table::{Host, Result};

use super::grouping::Subject;
use super::pair::tally;
use super::pass::sampler;

/// Enough to put columns in order, and few enough that thousands of them are quick.
const SAMPLED_ROWS: usize = 100_000;
const TARGET_BINS: usize = 500;
/// Smaller groups are taken as one, or among thousands of columns some would single out an odd row by chance.
const LEAST_GROUP_ROWS: usize = 5;

/// The rows to judge by, or `None` for all.
pub fn sampled_rows(rows: usize) -> Option<Vec<u32>> {
    let is_sampled = sampler(SAMPLED_ROWS, rows);
    (rows > 2 * SAMPLED_ROWS).then(|| (0..rows).filter(|row| is_sampled(*row)).map(|row| row as u32).collect())
}

/// The share of the target's variation that goes when its rows are grouped by the feature's slots, less what chance
/// would give: Kelley's ε², or for a target of levels, Goodman and Kruskal's τ adjusted likewise. The target's far
/// values are left out, and rows that lack the feature count as unexplained.
pub fn explained_share(feature: Subject, target: Subject, host: &dyn Host) -> Result<f64> {
    let scored = target.column.len() - target.column.missing();
    let (across, up) = (feature.grouping((scored / 4).clamp(4, 48)), target.grouping(TARGET_BINS));
    let (height, is_binned) = (up.scale.slots.count(), matches!(up.scale.slots, Slots::Bins(_)));
    if height == 0 {
        return Ok(0.0);
    }
    let cells = tally([feature, target], [&across, &up], host)?.cells;
    let near = if is_binned { 1..height - 1 } else { 0..height };
    let least = LEAST_GROUP_ROWS.min(scored / 100) as f64;
    let add = |sum: &mut [u32], group: &[u32]| sum.iter_mut().zip(group).for_each(|(sum, rows)| *sum += rows);
    let slots = cells.chunks(height).map(|group| &group[near.clone()]);
    let (large, small): (Vec<_>, Vec<_>) = slots.partition(|group| rows_in(group) >= least);
    let (mut all, mut rest, mut groups, mut within) = (vec![0; near.len()], vec![0; near.len()], 0.0, 0.0);
    small.into_iter().for_each(|group| add(&mut rest, group));
    for group in large.into_iter().chain([&rest[..]]).filter(|group| rows_in(group) > 0.0) {
        add(&mut all, group);
        (groups, within) = (groups + 1.0, within + variation(group, is_binned));
    }
    let rows = rows_in(&all);
    let share = 1.0 - (within / (rows - groups)) / (variation(&all, is_binned) / (rows - 1.0));
    Ok(if share > 0.0 { share * rows_in(&cells) / scored as f64 } else { 0.0 })
}

fn rows_in(counts: &[u32]) -> f64 {
    counts.iter().copied().map(f64::from).sum()
}

/// The sum of squared distances from the mean: of the slots' numbers, or of levels as one column of 0 and 1 each.
fn variation(counts: &[u32], is_binned: bool) -> f64 {
    let (rows, slots) = (rows_in(counts), || (0_u32..).map(f64::from).zip(counts.iter().copied().map(f64::from)));
    if !is_binned {
        return rows - slots().map(|(_, count)| count * count).sum::<f64>() / rows;
    }
    let mean = slots().map(|(slot, count)| slot * count).sum::<f64>() / rows;
    slots().map(|(slot, count)| (slot - mean) * (slot - mean) * count).sum()
}
