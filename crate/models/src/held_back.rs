//! The rows that a model holds back from its own training rows, to choose a setting such as its number of rounds.

use std::ops::RangeInclusive;

use kernelwood_learn::dataset::Dataset;
use kernelwood_table::random::{Purpose, Seed};
use kernelwood_table::sort::order;
use kernelwood_table::{Host, Result};

const PARTS: usize = 5;

/// Inner folds of a fifth of the rows each, as places among them in ascending order. There are as many as it takes
/// to hold back `wanted` rows in all: five for a small table, whose scores are noisy, and one for a large one.
pub fn inner_folds(rows: usize, wanted: usize, seed: i64, host: &dyn Host) -> Result<Vec<Vec<u32>>> {
    if rows < 2 {
        return Ok(Vec::new());
    }
    let mut places = Vec::from_iter(0..rows as u32);
    Seed::new(seed, Purpose::HeldBack).draws().shuffle(&mut places, host)?;
    in_parts(&places, wanted, host)
}

/// The same, but a forecast holds back stretches of time, the latest first. Rows drawn at random would each have
/// neighbours among the others, and reward learning those by heart.
pub fn inner_folds_of(dataset: Dataset, wanted: usize, seed: i64) -> Result<Vec<Vec<u32>>> {
    let Some(periods) = dataset.periods.filter(|_| dataset.rows.len() > 1) else {
        return inner_folds(dataset.rows.len(), wanted, seed, dataset.host);
    };
    let latest_first = order(&periods.values(dataset.rows), dataset.host)?.into_iter().rev().map(|(_, place)| place);
    in_parts(&Vec::from_iter(latest_first), wanted, dataset.host)
}

fn in_parts(places: &[u32], wanted: usize, host: &dyn Host) -> Result<Vec<Vec<u32>>> {
    let size = places.len().div_ceil(PARTS);
    let sorted = |fold: &[u32]| {
        let mut fold = fold.to_vec();
        kernelwood_table::sort::sort(&mut fold, host).map(|()| fold)
    };
    places.chunks(size).take(wanted.div_ceil(size)).map(sorted).collect()
}

/// The items that are not at these places, and those that are.
pub fn parted<T: Copy>(items: &[T], places: &[u32]) -> (Vec<T>, Vec<T>) {
    let mut held = places.iter().peekable();
    let kept = items.iter().zip(0..).filter(|(_, place)| held.next_if_eq(&place).is_none()).map(|(item, _)| *item);
    (kept.collect(), places.iter().map(|place| items[*place as usize]).collect())
}

/// The place of the least of some losses: the first, on a tie. NaN never wins.
pub fn least(losses: &[f64]) -> usize {
    (0..losses.len()).fold(0, |best, at| if losses[at] < losses[best] || losses[best].is_nan() { at } else { best })
}

/// The series 1, 3, 10, 30 and so on, in both directions. Step 0 is 1.
pub fn round_value(step: i32) -> f64 {
    format!("{}e{}", [1, 3][step.rem_euclid(2) as usize], step.div_euclid(2)).parse().unwrap_or(1.0)
}

/// Walks from `start` for as long as the loss falls, and gives the last step with what was made there. It tries upwards
/// first, since for a penalty that is the safer side.
pub fn downhill<T>(
    start: i32,
    allowed: RangeInclusive<i32>,
    mut attempt: impl FnMut(i32) -> Result<(f64, T)>,
) -> Result<(i32, T)> {
    /// A smaller share of the loss is not worth another step.
    const LEAST_GAIN: f64 = 1e-4;
    let (mut best, (mut loss, mut made)) = (start, attempt(start)?);
    for direction in [1, -1] {
        while allowed.contains(&(best + direction)) {
            let next = attempt(best + direction)?;
            if next.0.is_nan() || next.0 >= loss * (1.0 - LEAST_GAIN) {
                break;
            }
            (best, (loss, made)) = (best + direction, next);
        }
        if best != start {
            break;
        }
    }
    Ok((best, made))
}
