//! How much a test score owes to the luck of its rows.
//!
//! To first order every score is a mean over the rows of each one's *influence*. So one calculation gives the standard
//! error of any score, of the difference of two on the same rows, and of either where rows come in clusters.

use kernelwood_schema::{Interval, Metric, Task};
use kernelwood_table::random::{Purpose, Seed};
use kernelwood_table::sort::order;
use kernelwood_table::{Column, Result};
use xxhash_rust::xxh3::xxh3_128;

use super::classes::{ClassPredictions, positive_classes, ranked_classes};
use crate::dataset::Dataset;

/// The influences of so many rows tell their spread well enough.
const MOST_OUTPUTS: usize = 40_000;
const FEWEST_SAMPLED: usize = 2000;
/// The test rows of a time split are cut into this many stretches, which are taken to be independent.
const TIME_STRETCHES: usize = 10;

/// The column by which test rows belong together.
#[derive(Clone, Copy)]
pub struct Together<'a> {
    pub column: &'a Column,
    pub is_time: bool,
}

pub struct Noise {
    pub metric: Metric,
    pub score: f64,
    /// One for each row or cluster. Their squares add up to the score's variance.
    parts: Vec<f64>,
    /// How many rows or clusters the score rests on, which may be only those of the rarest class.
    support: usize,
    /// The variance that a few rows of a class hide, when nearly all of them happen to be right or wrong.
    hidden: f64,
    /// Equal for scores of the same rows.
    rows_hash: u128,
}

/// By how much one score is better than another, and how much of that luck could explain, at 95 %.
#[derive(Clone, Copy)]
pub struct Lead {
    pub size: f64,
    pub margin: f64,
}

impl Lead {
    /// From each fold's lead. Folds share training rows, for which Nadeau and Bengio (2003) widen the margin.
    pub fn over_folds(mean: f64, sd: f64, folds: usize) -> Self {
        let variance = 1.0 / folds as f64 + 1.0 / (folds - 1) as f64;
        Self { size: mean, margin: quantile(folds) * sd * variance.sqrt() }
    }

    pub fn is_clear(self) -> bool {
        self.size > self.margin
    }
}

/// R² has another yardstick on other rows, and orders models on the same rows as RMSE does.
pub fn judged_by(metric: Metric) -> Metric {
    if metric == Metric::R2 { Metric::Rmse } else { metric }
}

/// Student's 97.5 % point for a mean of so many values, by Fisher's expansion from three on.
fn quantile(values: usize) -> f64 {
    let inverse = 1.0 / (values - 1) as f64;
    let expanded = 1.959_964 + inverse * (2.372_27 + inverse * (2.8225 + inverse * (2.555_85 + inverse * 1.589_53)));
    if values == 2 { 12.706 } else { expanded }
}

fn root_of_squares(parts: impl Iterator<Item = f64>) -> f64 {
    parts.map(|part| part * part).sum::<f64>().sqrt()
}

impl Noise {
    /// `None` with fewer than two rows or clusters.
    pub fn new(
        dataset: Dataset,
        outputs: &[f64],
        metric: Metric,
        score: f64,
        together: Option<Together>,
    ) -> Result<Option<Self>> {
        dataset.host.check_cancelled()?;
        let (width, all) = (dataset.outputs(), dataset.rows);
        let rows = Seed::new(0, Purpose::Checks).draws().spread(all, (MOST_OUTPUTS / width).max(FEWEST_SAMPLED));
        let mut own = Vec::with_capacity(rows.len() * width);
        for (place, row) in rows.iter().enumerate() {
            let place = if rows.len() == all.len() { place } else { all.partition_point(|other| other < row) };
            own.extend_from_slice(&outputs[place * width..][..width]);
        }
        let dataset = Dataset { rows: &rows, ..dataset };
        let (mut parts, count) = (influences(dataset, &own, metric)?, rows.len() as f64);
        let (weights, total) = (Vec::from_iter(dataset.each_weight()), dataset.total_weight());
        let mean = parts.iter().zip(&weights).map(|(part, weight)| weight * part).sum::<f64>() / total;
        // Rows that were not drawn narrow the error only if they are independent of those that were.
        let divisor = if together.is_some() { count } else { (count * all.len() as f64).sqrt() };
        parts
            .iter_mut()
            .zip(weights)
            .for_each(|(part, weight)| *part = weight * count / total * (*part - mean) / divisor);
        if let Some(Together { column, is_time }) = together {
            let (mut sums, mut last) = (Vec::new(), None);
            for (passed, (key, place)) in order(&column.values(&rows), dataset.host)?.into_iter().enumerate() {
                if last.replace(key) != Some(key) && (!is_time || passed * TIME_STRETCHES >= sums.len() * rows.len()) {
                    sums.push(0.0);
                }
                sums.last_mut().into_iter().for_each(|sum| *sum += parts[place as usize]);
            }
            parts = sums;
        }
        if parts.len() < 2 {
            return Ok(None);
        }
        let unbiased = (parts.len() as f64 / (parts.len() - 1) as f64).sqrt();
        parts.iter_mut().for_each(|part| *part *= unbiased);
        let of_rarest =
            dataset.rows_by_class()?.into_iter().filter(|rows| *rows > 0 && metric != Metric::Accuracy).min();
        let support = (of_rarest.unwrap_or(rows.len()) as f64 * all.len() as f64 / count) as usize;
        let support = if together.is_some() { support.min(parts.len()) } else { support };
        let hidden = hidden_variance(dataset, &own, metric)?;
        let hidden = hidden * (count / all.len() as f64) * (count / all.len() as f64);
        Ok(Some(Self { metric, score, parts, support, hidden, rows_hash: xxh3_128(bytemuck::cast_slice(&rows)) }))
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.parts[..])
    }

    fn margin(&self) -> f64 {
        quantile(self.parts.len()) * root_of_squares(self.parts.iter().copied().chain([self.hidden.sqrt()]))
    }

    /// Errors get theirs on a log scale, and shares get Wilson's, so that neither passes its bounds.
    pub fn interval(&self) -> Option<Interval> {
        let (score, margin) = (self.score, self.margin());
        let around = |error: f64| {
            let factor = if error > 0.0 { libm::exp(margin / error) } else { 1.0 };
            (error / factor, error * factor)
        };
        let (low, high) = match self.metric {
            Metric::Rmse | Metric::Mae | Metric::LogLoss | Metric::Cost => around(score),
            Metric::R2 => (1.0 - around(1.0 - score).1, 1.0 - around(1.0 - score).0),
            _ => {
                let (spread, point) = (score * (1.0 - score), quantile(self.parts.len()));
                // The square of the normal point, over the number of rows that would give this margin.
                let pull = if spread > 0.0 { margin * margin / spread } else { point * point / self.support as f64 };
                let half = (pull * spread + pull * pull / 4.0).sqrt();
                let end = |side: f64| ((score + pull / 2.0 + side * half) / (1.0 + pull)).clamp(0.0, 1.0);
                (end(-1.0), end(1.0))
            }
        };
        (high - low).is_finite().then(|| Interval { metric: self.metric, low: low.min(score), high: high.max(score) })
    }

    /// On the same rows, the luck that both had cancels.
    pub fn lead_over(&self, other: &Self) -> Lead {
        let margin = match self.rows_hash == other.rows_hash && self.parts.len() == other.parts.len() {
            true => {
                let differences = self.parts.iter().zip(&other.parts).map(|(own, other)| own - other);
                quantile(self.parts.len()) * root_of_squares(differences)
            }
            false => root_of_squares([self.margin(), other.margin()].into_iter()),
        };
        Lead { size: self.metric.loss(other.score) - self.metric.loss(self.score), margin }
    }
}

/// What a few more rows of each class would add: for AUC one that is ranked at random, and for the mean recall Agresti
/// and Coull's two right and two wrong.
fn hidden_variance(dataset: Dataset, outputs: &[f64], metric: Metric) -> Result<f64> {
    if !matches!(metric, Metric::Auc | Metric::BalancedAccuracy) {
        return Ok(0.0);
    }
    let mut counts = vec![(0.0, 0.0); dataset.outputs()];
    for (class, outputs) in dataset.targets()?.into_iter().zip(outputs.chunks(dataset.outputs())) {
        let (right, rows) = &mut counts[class as usize];
        (*right, *rows) = (*right + f64::from(u8::from(dataset.target.decide(outputs) == class as usize)), *rows + 1.0);
    }
    counts.retain(|(_, rows)| *rows > 0.0);
    let variance = |right: f64, rows: f64| right * (rows - right) / (rows * rows * rows);
    let added = |(right, rows): &(f64, f64)| match metric {
        Metric::Auc => 1.0 / (12.0 * rows * rows),
        _ => (variance(right + 2.0, rows + 4.0) - variance(*right, *rows)).max(0.0),
    };
    let averaged = if metric == Metric::Auc { ranked_classes(counts.len()).count() } else { counts.len() };
    Ok(counts.iter().map(added).sum::<f64>() / (averaged * averaged) as f64)
}

/// One for each row, in the units of the score, and give or take a constant.
fn influences(dataset: Dataset, outputs: &[f64], metric: Metric) -> Result<Vec<f64>> {
    let (actual, classes, count) = (dataset.targets()?, dataset.outputs(), dataset.total_weight());
    let weights = Vec::from_iter(dataset.each_weight());
    let each = |of: &dyn Fn(usize) -> f64| (0..actual.len()).map(of).collect::<Vec<f64>>();
    let mean = |of: &dyn Fn(usize) -> f64| (0..actual.len()).map(|row| weights[row] * of(row)).sum::<f64>() / count;
    if dataset.target.task() == Task::Regression {
        let square = |row: usize| (actual[row] - outputs[row]) * (actual[row] - outputs[row]);
        let (squared, centre) = (mean(&square), mean(&|row| actual[row]));
        let variation = |row: usize| (actual[row] - centre) * (actual[row] - centre);
        let variance = mean(&variation);
        return Ok(each(&|row| match metric {
            Metric::Mae => (actual[row] - outputs[row]).abs(),
            Metric::R2 => (squared / variance * variation(row) - square(row)) / variance,
            _ => square(row) / (2.0 * squared.sqrt()).max(f64::MIN_POSITIVE),
        }));
    }
    let of_row = |row: usize| &outputs[row * classes..][..classes];
    let (label, guess) = (|row: usize| actual[row] as usize, |row: usize| dataset.target.decide(of_row(row)));
    let is_right = |row: usize| f64::from(u8::from(label(row) == guess(row)));
    let (mut rows, mut guessed, mut right) = (vec![0.0; classes], vec![0.0; classes], vec![0.0; classes]);
    for (row, weight) in weights.iter().enumerate() {
        rows[label(row)] += weight;
        guessed[guess(row)] += weight;
        right[label(row)] += weight * is_right(row);
    }
    let (mut sums, mut averaged) = (vec![0.0; actual.len()], 0.0);
    let mut add = |of: &dyn Fn(usize) -> f64| {
        sums.iter_mut().enumerate().for_each(|(row, sum)| *sum += of(row));
        averaged += 1.0;
    };
    match metric {
        Metric::LogLoss => add(&|row| -libm::log(of_row(row)[label(row)].clamp(f64::EPSILON, 1.0 - f64::EPSILON))),
        Metric::Cost => {
            let (costs, positive) = (dataset.target.decision().costs, dataset.target.positive());
            let is_of_positive = |row: usize| f64::from(Some(label(row)) == positive);
            let of_mistake =
                |row: usize| costs.map_or(0.0, |costs| costs.of(1.0 - is_of_positive(row), is_of_positive(row)));
            add(&|row| (1.0 - is_right(row)) * of_mistake(row));
        }
        Metric::BalancedAccuracy => {
            let met = rows.iter().filter(|rows| **rows > 0.0).count() as f64;
            add(&|row| (is_right(row) - right[label(row)] / rows[label(row)]) * count / (rows[label(row)] * met));
        }
        Metric::F1 => {
            let counted =
                |class: usize| positive_classes(dataset.target).contains(&class) && rows[class] + guessed[class] > 0.0;
            let met = (0..classes).filter(|class| counted(*class)).count() as f64;
            let of = |row: usize, class: usize| {
                let both = rows[class] + guessed[class];
                if counted(class) { (is_right(row) - 2.0 * right[class] / both) * count / (both * met) } else { 0.0 }
            };
            add(&|row| of(row, label(row)) + of(row, guess(row)));
        }
        // DeLong's: the share of the other side that each row is ranked rightly against.
        Metric::Auc => {
            for class in ranked_classes(classes).filter(|class| rows[*class] > 0.0) {
                let mut sides = ClassPredictions { dataset, probabilities: outputs }.distributions(class)?;
                // Each probability then has the weight of the rows up to it.
                let totals = sides.each_mut().map(|side| {
                    side.0.iter_mut().fold(0.0, |passed, (_, weight)| {
                        *weight += passed;
                        *weight
                    })
                });
                if totals.contains(&0.0) {
                    continue;
                }
                let is_other = |row: usize| label(row) != class;
                let wins = each(&|row| {
                    let (side, own) = (usize::from(!is_other(row)), of_row(row)[class]);
                    let up_to = |end: usize| end.checked_sub(1).map_or(0.0, |last| sides[side].0[last].1);
                    let ends = [
                        sides[side].0.partition_point(|it| it.0 < own),
                        sides[side].0.partition_point(|it| it.0 <= own),
                    ];
                    let below = (up_to(ends[0]) + up_to(ends[1])) / (2.0 * totals[side]);
                    if is_other(row) { 1.0 - below } else { below }
                });
                let auc = mean(&|row| wins[row]);
                add(&|row| (wins[row] - auc) * count / totals[usize::from(is_other(row))]);
            }
        }
        _ => add(&is_right),
    }
    Ok(each(&|row| sums[row] / f64::max(averaged, 1.0)))
}
