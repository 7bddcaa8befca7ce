//! How good some classes' probabilities are, by scikit-learn's definitions.

use kernelwood_schema::{ClassScores, Metric};
use kernelwood_table::sort::sort_numbers;
use kernelwood_table::watch::Watch;
use kernelwood_table::{Host, Result};

use super::summary::finite;
use crate::dataset::{Dataset, Distribution, Target};

/// Some rows' true classes, and for each row every class's probability.
pub struct ClassPredictions<'a> {
    pub dataset: Dataset<'a>,
    pub probabilities: &'a [f64],
}

/// The weight of the rows of each true class that are predicted as each.
type Confusion = Vec<Vec<f64>>;

impl ClassPredictions<'_> {
    pub fn scores(&self) -> Result<ClassScores> {
        let confusion = self.confusion()?;
        let unweighted = || ClassPredictions { dataset: self.dataset.weighted(None), ..*self }.confusion();
        let counts = if self.dataset.weights.is_some() { &unweighted()? } else { &confusion };
        Ok(ClassScores {
            accuracy: accuracy(&confusion),
            balanced_accuracy: balanced_accuracy(&confusion),
            f1: f1(&confusion, self.dataset.target),
            auc: self.auc()?,
            log_loss: self.log_loss()?,
            cost: cost(&confusion, self.dataset.target),
            confusion: counts.iter().map(|row| row.iter().map(|rows| *rows as usize).collect()).collect(),
        })
    }

    pub fn score(&self, metric: Metric) -> Result<Option<f64>> {
        Ok(match metric {
            Metric::Accuracy => accuracy(&self.confusion()?),
            Metric::BalancedAccuracy => balanced_accuracy(&self.confusion()?),
            Metric::F1 => f1(&self.confusion()?, self.dataset.target),
            Metric::Auc => self.auc()?,
            Metric::LogLoss => self.log_loss()?,
            Metric::Cost => cost(&self.confusion()?, self.dataset.target),
            Metric::Rmse | Metric::Mae | Metric::R2 => None,
        })
    }

    /// Each with its class and its probabilities.
    pub fn rows(&self) -> impl Iterator<Item = (usize, &[f64])> {
        self.dataset.labels().zip(self.probabilities.chunks(self.dataset.outputs()))
    }

    /// The same, and with its weight.
    pub fn visit(&self, mut visit: impl FnMut(usize, &[f64], f64)) -> Result<()> {
        let classes = self.dataset.outputs();
        self.dataset.visit_weighted(|first, labels, weights| {
            let rows = labels.iter().zip(self.probabilities[first * classes..].chunks(classes));
            rows.zip(weights).for_each(|((actual, all), weight)| visit(*actual as usize, all, *weight));
        })
    }

    fn confusion(&self) -> Result<Confusion> {
        let mut confusion = vec![vec![0.0; self.dataset.outputs()]; self.dataset.outputs()];
        self.visit(|actual, all, weight| confusion[actual][self.dataset.target.decide(all)] += weight)?;
        Ok(confusion)
    }

    /// A probability is kept a rounding step away from 0 and 1, so that one sure mistake leaves the mean finite.
    fn log_loss(&self) -> Result<Option<f64>> {
        let mut total = 0.0;
        self.visit(|actual, all, weight| {
            total -= weight * libm::log(all[actual].clamp(f64::EPSILON, 1.0 - f64::EPSILON))
        })?;
        Ok(finite(total / self.dataset.total_weight()))
    }

    fn auc(&self) -> Result<Option<f64>> {
        let of_class = |class| match self.dataset.weights {
            None => auc_of(&self.ranked(class)?, self.dataset.host),
            Some(_) => self.weighted_auc(class),
        };
        Ok(mean(ranked_classes(self.dataset.outputs()).map(of_class).collect::<Result<Vec<_>>>()?.into_iter()))
    }

    fn weighted_auc(&self, class: usize) -> Result<Option<f64>> {
        let [own, others] = self.distributions(class)?;
        let (mut below, mut wins, mut lower) = (0.0, 0.0, others.0.iter().peekable());
        for (probability, weight) in &own.0 {
            while let Some((_, rows)) = lower.next_if(|other| other.0 < *probability) {
                below += rows;
            }
            wins += weight
                * (below + lower.peek().filter(|other| other.0 == *probability).map_or(0.0, |tied| tied.1 / 2.0));
        }
        Ok(finite(wins / (own.total() * others.total())))
    }

    /// As [`Self::ranked`], with the rows' weights.
    pub fn distributions(&self, class: usize) -> Result<[Distribution; 2]> {
        let mut sides = [(); 2].map(|()| (Vec::new(), Vec::new()));
        self.visit(|actual, all, weight| sides[usize::from(actual != class)].extend([(all[class], weight)]))?;
        let [own, others] =
            sides.map(|(values, weights)| Distribution::new(&values, |at| weights[at], self.dataset.host));
        Ok([own?, others?])
    }

    /// The probabilities of a class, ascending: in the rows that are of it, and in the others.
    pub fn ranked(&self, class: usize) -> Result<[Vec<f64>; 2]> {
        let own = self.dataset.rows_by_class()?[class];
        let mut ranked = [own, self.dataset.rows.len() - own].map(Vec::with_capacity);
        self.visit(|actual, all, _| ranked[usize::from(actual != class)].push(all[class]))?;
        ranked.iter_mut().try_for_each(|probabilities| sort_numbers(probabilities, self.dataset.host))?;
        Ok(ranked)
    }
}

/// The chance that a row of the class gets a higher probability of it than another row does. A tie counts half.
pub fn auc_of([own, others]: &[Vec<f64>; 2], host: &dyn Host) -> Result<Option<f64>> {
    let (mut below, mut not_above, mut half_wins) = (0, 0, 0_u64);
    own.iter().visit(host, |probability| {
        below += others[below..].iter().take_while(|other| *other < probability).count();
        not_above += others[not_above..].iter().take_while(|other| *other <= probability).count();
        half_wins += below as u64 + not_above as u64;
    })?;
    Ok(finite(half_wins as f64 / (2.0 * own.len() as f64 * others.len() as f64)))
}

/// Those whose AUCs are averaged. Two classes have the same, so one will do.
pub fn ranked_classes(classes: usize) -> std::ops::Range<usize> {
    usize::from(classes == 2)..classes
}

/// Those whose F1 scores are averaged: the positive one of two, or else all.
pub fn positive_classes(target: &Target) -> std::ops::Range<usize> {
    target.positive().map_or(0..target.outputs(), |class| class..class + 1)
}

/// Of the scores that have a value.
fn mean(scores: impl Iterator<Item = Option<f64>>) -> Option<f64> {
    let (sum, count) = scores.flatten().fold((0.0, 0.0), |(sum, count), score| (sum + score, count + 1.0));
    finite(sum / count)
}

fn share(part: f64, whole: f64) -> Option<f64> {
    finite(part / whole)
}

fn cost(confusion: &Confusion, target: &Target) -> Option<f64> {
    let (costs, positive) = target.decision().costs.zip(target.positive())?;
    let total = costs.of(confusion[1 - positive][positive], confusion[positive][1 - positive]);
    share(total, confusion.iter().flatten().sum())
}

fn accuracy(confusion: &Confusion) -> Option<f64> {
    share(confusion.iter().enumerate().map(|(class, row)| row[class]).sum(), confusion.iter().flatten().sum())
}

fn balanced_accuracy(confusion: &Confusion) -> Option<f64> {
    mean(confusion.iter().enumerate().map(|(class, row)| share(row[class], row.iter().sum())))
}

fn f1(confusion: &Confusion, target: &Target) -> Option<f64> {
    let of_class = |class: usize| {
        let predicted: f64 = confusion.iter().map(|row| row[class]).sum();
        share(2.0 * confusion[class][class], predicted + confusion[class].iter().sum::<f64>())
    };
    mean(positive_classes(target).map(of_class))
}

#[cfg(test)]
mod tests {
    use kernelwood_schema::{Metrics, Task};

    use super::*;
    use crate::fixtures::numbered_classes;

    fn scores(labels: &[f64], probabilities: &[f64]) -> ClassScores {
        let (target, rows) =
            (numbered_classes(labels, probabilities.len() / labels.len()), Vec::from_iter(0..labels.len() as u32));
        let dataset = target.dataset(&[], &rows, &*crate::fixtures::HOST);
        let predictions = ClassPredictions { dataset, probabilities };
        for metric in Task::Classification.metrics() {
            assert_eq!(
                predictions.score(*metric).unwrap(),
                Metrics::Classification(predictions.scores().unwrap()).get(*metric)
            );
        }
        predictions.scores().unwrap()
    }

    #[test]
    fn two_classes_match_a_worked_example() {
        let found = scores(&[0.0, 0.0, 0.0, 1.0, 1.0], &[0.75, 0.25, 0.5, 0.5, 1.0, 0.0, 0.5, 0.5, 0.25, 0.75]);
        assert_eq!(found.confusion, [[3, 0], [1, 1]], "a tie goes to the first class");
        let expected = [0.8, 0.75, 2.0 / 3.0, 5.5 / 6.0].map(Some);
        assert_eq!([found.accuracy, found.balanced_accuracy, found.f1, found.auc], expected);
        assert!((found.log_loss.unwrap() + (0.75_f64 * 0.5 * 0.5 * 0.75).ln() / 5.0).abs() < 1e-15);
    }

    #[test]
    fn averages_pass_over_a_class_that_is_absent() {
        let found = scores(&[0.0, 1.0, 1.0], &[0.6, 0.3, 0.1, 0.7, 0.2, 0.1, 0.0, 1.0, 0.0]);
        assert_eq!([found.balanced_accuracy, found.f1, found.auc], [0.75, 2.0 / 3.0, 0.5].map(Some));
    }

    #[test]
    fn rows_of_one_class_have_no_auc_and_a_sure_mistake_a_finite_loss() {
        let found = scores(&[0.0], &[1.0, 0.0]);
        assert_eq!((found.accuracy, found.f1, found.auc), (Some(1.0), None, None));
        assert!((scores(&[1.0], &[1.0, 0.0]).log_loss.unwrap() - 36.04365338911715).abs() < 1e-12);
    }
}
