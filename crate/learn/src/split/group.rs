//! A split or folds that keep the rows of each group together.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use kernelwood_schema::Problem;
use kernelwood_schema::text::{counted, quoted};
use kernelwood_table::Result;
use kernelwood_table::random::{Purpose, Seed};
use kernelwood_table::sort::sort;

use super::tally::Tally;

/// They might all belong together, so only this is sure not to leak among them.
pub const FATE_OF_MISSING: &str = "count as one group";

fn shuffled(tally: &Tally, seed: Seed) -> Result<Vec<u32>> {
    let mut groups: Vec<u32> = (0..tally.sizes.len() as u32).collect();
    seed.draws().shuffle(&mut groups, tally.host)?;
    Ok(groups)
}

/// Goes through the groups in a random order, and takes each that brings the test nearer to `wanted` rows.
pub fn test_groups(tally: &Tally, wanted: usize, seed: i64) -> Result<Vec<bool>> {
    let mut is_test = vec![false; tally.sizes.len()];
    if wanted == 0 {
        return Ok(is_test);
    }
    if is_test.len() < 2 {
        return Err(Problem::new(
            "too_few_groups",
            format!("All rows have the same {}, so no group can be held back for the test.", quoted(tally.name)),
            "Choose another column for the split, or a random split.",
        ));
    }
    let groups = shuffled(tally, Seed::new(seed, Purpose::Split))?;
    let size = |group: u32| tally.sizes[group as usize] as usize;
    let (mut rows, mut groups_left) = (0_usize, groups.len());
    for &group in &groups {
        if groups_left > 1 && (rows + size(group)).abs_diff(wanted) < rows.abs_diff(wanted) {
            is_test[group as usize] = true;
            (rows, groups_left) = (rows + size(group), groups_left - 1);
        }
    }
    if let Some(smallest) = groups.into_iter().min_by_key(|group| size(*group)).filter(|_| rows == 0) {
        is_test[smallest as usize] = true;
    }
    Ok(is_test)
}

/// Gives each group in turn to the fold that has the fewest rows.
pub fn folds(tally: &Tally, count: usize, seed: i64) -> Result<Vec<u16>> {
    let found = tally.sizes.len();
    if found < count {
        let name = quoted(tally.name);
        let message =
            format!("The training rows have {} of {name}, fewer than the {count} folds.", counted(found, "group"));
        let fewer = if found < 2 { "Use random folds".to_owned() } else { format!("Use at most {found} folds") };
        return Err(Problem::new("too_few_groups", message, format!("{fewer}, or choose another column.")));
    }
    let mut groups = shuffled(tally, Seed::new(seed, Purpose::Folds))?;
    // Large groups go first, so that small ones can even the folds out. Sorting exactly would leave the seed no say.
    let rank = |place: usize, group: u32| u64::from(tally.sizes[group as usize].leading_zeros()) << 32 | place as u64;
    let mut ranked: Vec<(u64, u32)> =
        groups.iter().enumerate().map(|(place, group)| (rank(place, *group), *group)).collect();
    sort(&mut ranked, tally.host)?;
    groups.iter_mut().zip(ranked).for_each(|(group, ranked)| *group = ranked.1);
    let mut by_rows: BinaryHeap<_> = (0..count as u16).map(|fold| Reverse((0_u32, fold))).collect();
    let mut fold_of_group = vec![0; found];
    for group in groups {
        if let Some(mut smallest) = by_rows.peek_mut() {
            let Reverse((rows, fold)) = &mut *smallest;
            *rows += tally.sizes[group as usize];
            fold_of_group[group as usize] = *fold;
        }
    }
    Ok(fold_of_group)
}
