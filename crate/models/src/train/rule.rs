//! From a classifier's own probabilities to decisions: its calibration and its threshold, both learnt out of fold.
//!
//! With calibrated probabilities, the costs alone give the best threshold. The one that happens to cost least on some
//! rows is mostly luck, and does worse on new ones. So the threshold leaves the costs' own only as far as the
//! out-of-fold rows clearly show that to be cheaper, which for a forest they often do.

use kernelwood_learn::algebra::sigmoid;
use kernelwood_learn::dataset::Dataset;
use kernelwood_learn::evaluate::{ClassPredictions, mean_and_sd, score};
use kernelwood_schema::{Costs, CrossValidation, Metric};
use kernelwood_table::Result;

use super::FoldPredictions;
use crate::Calibration;

/// Thresholds are tried this far apart in log odds, and so many to each side.
const STEP: f64 = 0.1;
const STEPS: usize = 60;
/// A saving counts only beyond so many of its standard errors.
const DOUBT: f64 = 2.0;
/// With more folds, every tenth shares one rule.
const MOST_RULES: usize = 10;

/// What the recipe leaves to the out-of-fold predictions.
#[derive(Clone, Copy, Default)]
pub struct Tuning {
    pub calibrates: bool,
    /// Those to choose a threshold for.
    pub costs: Option<Costs>,
}

#[derive(Clone, Copy)]
pub struct Rule {
    pub calibration: Option<Calibration>,
    pub threshold: Option<f64>,
}

impl Tuning {
    pub fn is_needed(self) -> bool {
        self.calibrates || self.costs.is_some()
    }

    pub fn learn(self, dataset: Dataset, predicted: &FoldPredictions) -> Result<Rule> {
        let dataset = Dataset { rows: &predicted.rows, ..dataset };
        let calibration = self.calibrates.then(|| Calibration::fit(dataset, &predicted.outputs)).transpose()?;
        let mut rule = Rule { calibration, threshold: dataset.target.decision().threshold };
        if let Some((costs, positive)) = self.costs.zip(dataset.target.positive()) {
            let predictions = ClassPredictions { dataset, probabilities: &rule.outputs(predicted, dataset) };
            rule.threshold = Some(cheapest_threshold(&predictions, positive, costs)?);
        }
        Ok(rule)
    }

    /// Scores each fold by the rule that the other folds give.
    pub fn cross_validate(
        self,
        dataset: Dataset,
        predicted: &FoldPredictions,
        count: usize,
        metric: Metric,
    ) -> Result<CrossValidation> {
        let without = |group: usize| self.learn(dataset, &predicted.within(|fold| fold % MOST_RULES != group));
        let rules = (0..count.min(MOST_RULES)).map(without).collect::<Result<Vec<_>>>()?;
        let of_fold = |fold: usize| {
            let (own, rule) = (predicted.within(|other| other == fold), rules[fold % MOST_RULES]);
            let dataset = Dataset { target: &dataset.target.at_threshold(rule.threshold), rows: &own.rows, ..dataset };
            score(dataset, &rule.outputs(&own, dataset), metric)
        };
        let folds = (0..count).map(of_fold).collect::<Result<Vec<_>>>()?;
        let (mean, sd) = mean_and_sd(&folds);
        Ok(CrossValidation { mean, sd, folds })
    }
}

impl Rule {
    fn outputs(self, predicted: &FoldPredictions, dataset: Dataset) -> Vec<f64> {
        let own = predicted.outputs.clone();
        match self.calibration {
            Some(calibration) => calibration.apply(own, dataset.outputs()),
            None => own,
        }
    }
}

fn cheapest_threshold(predictions: &ClassPredictions, positive: usize, costs: Costs) -> Result<f64> {
    let log_odds = libm::log(costs.false_positive / costs.false_negative);
    // Four decimals are enough to read and to type, unless the threshold is that near to 0 or 1.
    let short = |exact: f64| if (0.01..0.99).contains(&exact) { (exact * 1e4).round() / 1e4 } else { exact };
    let at = |place: usize| match place {
        STEPS => costs.threshold(),
        _ => short(sigmoid(log_odds + STEP * (place as f64 - STEPS as f64))),
    };
    let thresholds: Vec<f64> = (0..=2 * STEPS).map(at).collect();
    // For the rows just below each threshold: what flagging them saves, and the variance of that.
    let mut below = vec![(0.0, 0.0); thresholds.len() + 1];
    predictions.visit(|class, probabilities, weight| {
        let saving = weight * if class == positive { costs.false_negative } else { -costs.false_positive };
        let (sum, squares) = &mut below[thresholds.partition_point(|threshold| *threshold <= probabilities[positive])];
        (*sum, *squares) = (*sum + saving, *squares + saving * saving);
    })?;
    let assured = |place: usize| {
        let (changed, sign) = if place < STEPS { (place + 1..=STEPS, 1.0) } else { (STEPS + 1..=place, -1.0) };
        let (sum, squares) = changed.fold((0.0, 0.0), |all, at| (all.0 + below[at].0, all.1 + below[at].1));
        sign * sum - DOUBT * f64::sqrt(squares)
    };
    let (mut best, mut most) = (STEPS, 0.0);
    // Of thresholds that flag the same rows, the nearest to the costs' own comes first.
    for place in (1..=STEPS).flat_map(|distance| [STEPS - distance, STEPS + distance]) {
        if assured(place) > most {
            (best, most) = (place, assured(place));
        }
    }
    Ok(thresholds[best])
}
