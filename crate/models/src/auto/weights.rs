//! Chooses a blend from out-of-fold predictions, by ensemble selection (Caruana et al., 2004).
//!
//! Each candidate enters at the best place on its path. Then, again and again, the one that most improves the running
//! mean is added to it, repeats allowed, and a member's weight is how often it was added.
//!
//! On few rows that alone follows luck. So the mean does not start empty, but with every candidate that the rows can't
//! show to be worse than the best one.

use std::sync::Arc;

use kernelwood_learn::dataset::{Dataset, Target};
use kernelwood_learn::evaluate::{mean_and_sd, score};
use kernelwood_schema::{ColumnType, CrossValidation, MemberReport, Metric, Task};
use kernelwood_table::{Column, Result, parallel};

use super::blend::Reach;
use super::out_of_fold::OutOfFold;
use super::portfolio::Candidate;
use crate::held_back::least;

const ADDITIONS: usize = 10;
/// A candidate is shown to be worse if its loss exceeds the best one's by this many standard errors.
const CLEARLY_WORSE: f64 = 3.0;

const MOST_LOSS_RATIO: f64 = 1.5;

pub type Tried<'a> = (&'a Candidate, Arc<OutOfFold>);

/// The scored rows, fold after fold.
pub struct Judge<'a> {
    dataset: Dataset<'a>,
    metric: Metric,
    targets: Vec<f64>,
    weights: Vec<f64>,
    /// The same as columns, for the metrics that need whole lists.
    target: Target,
    weight_column: Option<Column>,
    /// Where each fold starts, and then where the last ends.
    starts: Vec<u32>,
}

/// For each candidate, its place on its path and its weight.
type Choice = Vec<(usize, f64)>;

impl<'a> Judge<'a> {
    pub fn new(dataset: Dataset<'a>, scored: &[Vec<u32>], metric: Metric) -> Result<Self> {
        let targets: Vec<f64> = scored.iter().flat_map(|rows| dataset.target.column().values(rows)).collect();
        let target = dataset.target.with_values(Column::from_numbers(dataset.target.column().kind(), &targets));
        let weights: Vec<f64> = scored.iter().flat_map(|rows| Dataset { rows, ..dataset }.each_weight()).collect();
        let weight_column = dataset.weights.map(|_| Column::from_numbers(ColumnType::Number, &weights));
        let starts = (0..=scored.len()).map(|fold| scored[..fold].iter().map(|rows| rows.len() as u32).sum()).collect();
        Ok(Self { dataset, metric, targets, weights, target, weight_column, starts })
    }

    fn places(&self, is_wanted: impl Fn(usize) -> bool) -> Vec<u32> {
        let folds = self.starts.windows(2).enumerate().filter(|(fold, _)| is_wanted(*fold));
        folds.flat_map(|(_, ends)| ends[0]..ends[1]).collect()
    }

    fn picked(&self, outputs: &[f64], places: &[u32]) -> Vec<f64> {
        let width = self.dataset.outputs();
        places.iter().flat_map(|place| &outputs[*place as usize * width..][..width]).copied().collect()
    }

    fn score(&self, places: &[u32], outputs: &[f64]) -> Result<Option<f64>> {
        score(
            Dataset { target: &self.target, weights: self.weight_column.as_ref(), rows: places, ..self.dataset },
            outputs,
            self.metric,
        )
    }

    /// The summed squared error, absolute error or log loss of the rows at `places`.
    fn summed_loss(&self, places: &[u32], output: impl Fn(usize) -> f64) -> f64 {
        let targets = places.iter().map(|place| self.targets[*place as usize]).enumerate();
        let weight = |row: usize| self.weights[places[row] as usize];
        let chance = |(row, class): (usize, f64)| output(row * self.target.outputs() + class as usize).max(1e-15);
        let sum: f64 = match (self.target.task(), self.metric) {
            (Task::Regression, Metric::Mae) => {
                targets.map(|(row, target)| weight(row) * (output(row) - target).abs()).sum()
            }
            (Task::Regression, _) => {
                targets.map(|(row, target)| (row, output(row) - target)).map(|(row, it)| weight(row) * it * it).sum()
            }
            _ if self.weight_column.is_some() => targets.map(|row| -weight(row.0) * libm::log(chance(row))).sum(),
            (Task::Classification, _) => {
                // One logarithm serves a product of several chances, which can't underflow above the floor.
                let take = |(sum, product): (f64, f64), chance: f64| match product < 1e-250 {
                    true => (sum - libm::log(product), chance),
                    false => (sum, product * chance),
                };
                let (sum, product) = targets.map(chance).fold((0.0, 1.0), take);
                sum - libm::log(product)
            }
        };
        if sum.is_nan() { f64::INFINITY } else { sum }
    }

    /// A loss of all the rows that moves smoothly, whatever the metric.
    pub fn steady_loss(&self, outputs: &[f64]) -> f64 {
        self.summed_loss(&self.places(|_| true), |at| outputs[at])
    }

    /// What the choosing lowers. Accuracy and cost move in steps and reward luck, so the log loss stands in for them,
    /// which on new rows gives better ones too. For the other metrics of classes, the log loss only breaks ties.
    fn loss(&self, places: &[u32], output: impl Fn(usize) -> f64) -> Result<f64> {
        let steady = self.summed_loss(places, &output);
        if !matches!(self.metric, Metric::Auc | Metric::F1 | Metric::BalancedAccuracy) {
            return Ok(steady);
        }
        let outputs: Vec<f64> = (0..places.len() * self.dataset.outputs()).map(output).collect();
        let own = self.score(places, &outputs)?.map_or(1.0, |score| self.metric.loss(score));
        Ok(own + 1e-6 * steady / places.len() as f64)
    }

    /// The place on its path where a candidate's [`Self::steady_loss`] is least.
    pub fn best_place(&self, predicted: &OutOfFold) -> usize {
        least(&predicted.0.iter().map(|variant| self.steady_loss(&variant.outputs)).collect::<Vec<_>>())
    }

    /// 1 for each candidate that a paired test can't tell from the best, and 0 for the others.
    fn contenders(&self, places: &[u32], outputs: &[&[f64]]) -> Result<Vec<usize>> {
        let losses = outputs.iter().map(|outputs| self.loss(places, |at| outputs[at])).collect::<Result<Vec<_>>>()?;
        let (leader, width) = (least(&losses), self.dataset.outputs());
        let of_row =
            |member: usize, row: usize| self.summed_loss(&places[row..=row], |at| outputs[member][row * width + at]);
        let of_leader: Vec<f64> = (0..places.len()).map(|row| of_row(leader, row)).collect();
        let is_contender = |member: usize| {
            let gaps = of_leader.iter().enumerate().map(|(row, loss)| of_row(member, row) - loss);
            let (sum, squares) = gaps.fold((0.0, 0.0), |(sum, squares), gap| (sum + gap, squares + gap * gap));
            let is_near = sum <= CLEARLY_WORSE * (squares - sum * sum / places.len() as f64).sqrt();
            // One wild prediction widens the test until anything passes it.
            let is_sane = losses[member] <= MOST_LOSS_RATIO * losses[leader];
            Ok(usize::from(member == leader || (is_near && is_sane)))
        };
        parallel::map(outputs.len(), is_contender)
    }

    fn choose(&self, tried: &[Tried], places: &[u32]) -> Result<Choice> {
        let best_variant = |at: usize| {
            let mut all: Vec<_> = tried[at].1.0.iter().map(|variant| self.picked(&variant.outputs, places)).collect();
            let losses = all.iter().map(|outputs| self.loss(places, |at| outputs[at])).collect::<Result<Vec<_>>>()?;
            Ok((least(&losses), all.swap_remove(least(&losses))))
        };
        let best = parallel::map(tried.len(), best_variant)?;
        let outputs: Vec<&[f64]> = best.iter().map(|(_, outputs)| &outputs[..]).collect();
        let mut counts = self.contenders(places, &outputs)?;
        let (mut sums, first) = (vec![0.0; outputs[0].len()], counts.iter().sum::<usize>());
        for (outputs, _) in outputs.iter().zip(&counts).filter(|(_, count)| **count > 0) {
            sums.iter_mut().zip(*outputs).for_each(|(sum, output)| *sum += output);
        }
        for added in first + 1..=first + ADDITIONS {
            self.dataset.host.check_cancelled()?;
            let share = 1.0 / added as f64;
            let with = |member: usize| self.loss(places, |at| (sums[at] + best[member].1[at]) * share);
            let next = least(&parallel::map(tried.len(), with)?);
            sums.iter_mut().zip(&best[next].1).for_each(|(sum, output)| *sum += output);
            counts[next] += 1;
        }
        Ok(best
            .iter()
            .zip(counts)
            .map(|((variant, _), count)| (*variant, count as f64 / (first + ADDITIONS) as f64))
            .collect())
    }

    /// `outputs` gives those of a fold's rows.
    fn cross_validation(&self, outputs: impl Fn(usize, &[u32]) -> Result<Vec<f64>>) -> Result<CrossValidation> {
        let of_fold = |fold: usize| {
            let places = self.places(|other| other == fold);
            self.score(&places, &outputs(fold, &places)?)
        };
        let folds = (0..self.starts.len() - 1).map(of_fold).collect::<Result<Vec<_>>>()?;
        let (mean, sd) = mean_and_sd(&folds);
        Ok(CrossValidation { mean, sd, folds })
    }

    /// The members as all the rows choose them.
    pub fn reports(&self, tried: &[Tried]) -> Result<Vec<MemberReport>> {
        let report = |((candidate, predicted), (variant, weight)): (&Tried, (usize, f64))| {
            let variant = &predicted.0[variant];
            let cv = Some(self.cross_validation(|_, places| Ok(self.picked(&variant.outputs, places)))?);
            Ok(MemberReport {
                name: candidate.name.clone(),
                kind: candidate.kind,
                params: variant.params.clone(),
                weight,
                cv,
            })
        };
        tried.iter().zip(self.choose(tried, &self.places(|_| true))?).map(report).collect()
    }

    /// Scores each fold by the blend that the other folds choose. Beyond ten folds, every tenth shares one choice.
    /// It also gives each fold's outputs.
    pub fn nested(&self, tried: &[Tried]) -> Result<(CrossValidation, Vec<Vec<f64>>)> {
        let groups = (self.starts.len() - 1).min(10);
        let without = |group: usize| self.choose(tried, &self.places(|fold| fold % groups != group));
        let choices = (0..groups).map(without).collect::<Result<Vec<_>>>()?;
        let reach = Reach::of(self.dataset)?;
        let of_fold = |fold: usize| {
            let places = &self.places(|other| other == fold);
            let chosen = tried.iter().zip(&choices[fold % groups]).filter(|(_, (_, weight))| *weight > 0.0);
            let member = |((_, predicted), (variant, weight)): (&Tried, &(usize, f64))| {
                (*weight, self.picked(&predicted.0[*variant].outputs, places))
            };
            reach.blend(&chosen.map(member).collect::<Vec<_>>())
        };
        let outputs: Vec<Vec<f64>> = (0..self.starts.len() - 1).map(of_fold).collect();
        Ok((self.cross_validation(|fold, _| Ok(outputs[fold].clone()))?, outputs))
    }
}
