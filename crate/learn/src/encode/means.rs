//! Target encoding: each level of a category becomes the mean target of its rows, shrunk towards the overall mean.
//!
//! The shrinkage is empirical Bayes. A one-way analysis of variance tells how much the levels truly differ, and a
//! level of `n` rows keeps `n / (n + within / between)` of its distance from the overall mean. Levels that differ no
//! more than chance would have it all become that mean, so a meaningless category can't mislead a model.

use kernelwood_table::Result;

use super::outcome::Outcome;
use crate::dataset::{BLOCK_ROWS, Dataset, Feature, InnerFolds, slot};

/// The table of all rows, and the cross-fitted one. Each has a slot for every level, an unknown one and a missing one.
pub(super) fn target_means(
    feature: &Feature,
    dataset: Dataset,
    outcome: &Outcome,
    folds: InnerFolds,
) -> Result<(Vec<f64>, Vec<f64>)> {
    let slots = feature.level_count().unwrap_or(0) + 2;
    // A heavy row is no more evidence that its level differs, so the weights count only against each other.
    let per_weight = dataset.rows.len() as f64 / dataset.total_weight();
    // Sums are of the distance from the first row's outcome, so that a large mean costs no digits.
    let origin = outcome.of(dataset.target.column().number(dataset.rows[0] as usize));
    let (mut by_fold, mut squares) = (vec![[Tally::default(); InnerFolds::COUNT]; slots], 0.0);
    let (mut levels, mut targets) = ([0.0; BLOCK_ROWS], [0.0; BLOCK_ROWS]);
    let mut weights = dataset.each_weight().map(|weight| weight * per_weight);
    for rows in dataset.rows.chunks(BLOCK_ROWS) {
        dataset.host.check_cancelled()?;
        feature.gather(rows, &mut levels[..rows.len()]);
        dataset.target.column().gather(rows, &mut targets[..rows.len()]);
        for (((row, level), target), weight) in rows.iter().zip(levels).zip(targets).zip(&mut weights) {
            let (tally, value) = (&mut by_fold[slot(level, slots)][folds.of(*row)], outcome.of(target) - origin);
            *tally = tally.plus(Tally { rows: weight, sum: weight * value });
            squares += weight * value * value;
        }
    }
    let by_level: Vec<Tally> = by_fold.iter().map(|folds| Tally::total(folds)).collect();
    let all = Tally::total(&by_level);
    let (mean, prior_rows) = (all.sum / all.rows, prior_rows(&by_level, all, squares));
    let shrunk = |Tally { rows, sum }| match rows > 0.0 {
        true => origin + mean + (sum - rows * mean) / (rows + prior_rows),
        false => origin + mean,
    };
    let without = |whole: Tally, fold: Tally| shrunk(Tally { rows: whole.rows - fold.rows, sum: whole.sum - fold.sum });
    let cross_fitted = by_fold.iter().zip(&by_level).flat_map(|(folds, whole)| folds.map(|fold| without(*whole, fold)));
    Ok((by_level.iter().copied().map(shrunk).collect(), cross_fitted.collect()))
}

/// The variance within levels over that between them, or infinity if the levels show no difference.
fn prior_rows(by_level: &[Tally], all: Tally, squares: f64) -> f64 {
    let seen = || by_level.iter().filter(|level| level.rows > 0.0);
    let (levels, explained) = (seen().count() as f64, seen().map(|it| it.sum * it.sum / it.rows).sum::<f64>());
    let within = (squares - explained).max(0.0) / (all.rows - levels);
    let between = (explained - all.sum * all.sum / all.rows) / (levels - 1.0);
    let usual_rows = (all.rows - seen().map(|it| it.rows * it.rows).sum::<f64>() / all.rows) / (levels - 1.0);
    // Under chance, the ratio of the two mean squares is 1, give or take this.
    let chance = (2.0 / (levels - 1.0) + 2.0 / (all.rows - levels)).sqrt();
    if between > within * (1.0 + chance) { usual_rows * within / (between - within) } else { f64::INFINITY }
}

#[derive(Clone, Copy, Default)]
struct Tally {
    rows: f64,
    sum: f64,
}

impl Tally {
    fn plus(self, other: Self) -> Self {
        Self { rows: self.rows + other.rows, sum: self.sum + other.sum }
    }

    fn total(tallies: &[Self]) -> Self {
        tallies.iter().copied().fold(Self::default(), Self::plus)
    }
}
