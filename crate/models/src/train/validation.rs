//! Cross-validation: each point of a grid is fitted without each fold, and scored on that fold's rows.

use std::sync::{Arc, OnceLock};

use kernelwood_learn::evaluate::{mean_and_sd, score};
use kernelwood_learn::job::Job;
use kernelwood_learn::split::{FoldOfRow, Parts};
use kernelwood_schema::{CrossValidation, Kind, Params, Task};
use kernelwood_table::Result;
use kernelwood_table::parallel::{in_lanes, lanes_within};

use super::scored::Shortfall;
use super::{FoldPredictions, Predictions, Trial};
use crate::{Model, learner};

/// So many errors tell a 90 % interval's coverage to within a third of a point.
const ROWS_FOR_INTERVALS: usize = 10_000;
/// A rule's rows also give the cross-validated scores.
const ROWS_FOR_RULE: usize = 200_000;
/// What is kept for all points of a grid together, until the winner is known.
const MOST_OUTPUTS: usize = 4_000_000;
/// Folds that the recipe did not ask for are fitted only until they have predicted so many rows.
const ROWS_WORTH_A_FIT: usize = 2000;

/// One point of a grid, after the folds.
pub struct Validated {
    pub cv: CrossValidation,
    pub shortfall: Shortfall,
    pub predicted: FoldPredictions,
}

impl Trial<'_> {
    /// One for each point, from the last `count` of the folds.
    pub(super) fn cross_validate(
        &self,
        kind: Kind,
        points: &[Params],
        (folds, count): (&FoldOfRow, usize),
        job: Job,
    ) -> Result<Vec<Validated>> {
        if count == 0 {
            return Ok(Vec::new());
        }
        let (lanes, width) =
            (lanes_within(job.budget, self.peak_bytes_at(kind, points)).min(count), self.target.outputs());
        let kept_rows = self.rows_to_keep().min(MOST_OUTPUTS / width / points.len()).div_ceil(count);
        let score_fold = |(): &mut (), place: usize| {
            let Parts { train, test } = folds.parts(&self.parts.train, folds.count() - count + place, self.host)?;
            let scores = vec![OnceLock::new(); points.len()];
            let keep_score = |point: usize, model: Arc<dyn Model>| {
                let predictions = Predictions::held_out(&*model, self.dataset(&test), job.part(0.0, 1))?;
                let score = score(self.dataset(predictions.rows(&test)), &predictions.values, self.metric)?;
                scores[point].get_or_init(|| (score, predictions.shortfall, predictions.sample(&test, kept_rows)));
                Ok(())
            };
            // The page follows one fit at a time.
            let job =
                Job { is_shown: job.is_shown && place.is_multiple_of(lanes), ..job.part(1.0 / count as f64, lanes) };
            learner(kind).fit(self.dataset(&train), points, job, &keep_score)?;
            Ok(scores.into_iter().map(|score| score.into_inner().unwrap_or_default()).collect::<Vec<_>>())
        };
        let mut by_fold = in_lanes(count, lanes, || (), score_fold)?;
        let summarise = |point: usize| {
            let folds: Vec<Option<f64>> = by_fold.iter().map(|scores| scores[point].0).collect();
            let (mean, sd) = mean_and_sd(&folds);
            let shortfall = by_fold.iter().map(|scores| scores[point].1).fold(Shortfall::default(), Shortfall::plus);
            let kept: Vec<_> = by_fold.iter_mut().map(|scores| std::mem::take(&mut scores[point].2)).collect();
            Validated {
                cv: CrossValidation { mean, sd, folds },
                shortfall,
                predicted: FoldPredictions::new(&kept, width),
            }
        };
        Ok((0..points.len()).map(summarise).collect())
    }

    fn rows_to_keep(&self) -> usize {
        match self.target.task() {
            Task::Regression => ROWS_FOR_INTERVALS,
            Task::Classification if self.tuning.is_needed() => ROWS_FOR_RULE,
            Task::Classification => 0,
        }
    }

    /// For a recipe that has no folds of its own.
    pub fn predict_out_of_fold(&self, kind: Kind, params: &Params, job: Job) -> Result<FoldPredictions> {
        let folds = self.inner_folds;
        let count = (ROWS_WORTH_A_FIT * folds.count()).div_ceil(self.parts.train.len()).min(folds.count());
        let mut validated = self.cross_validate(kind, std::slice::from_ref(params), (folds, count), job.unshown())?;
        Ok(validated.pop().map(|validated| validated.predicted).unwrap_or_default())
    }

    /// Scores it again as its calibration and its threshold leave it, if those are to be learnt.
    pub(super) fn with_rule(&self, mut validated: Validated) -> Result<Validated> {
        if self.tuning.is_needed() {
            let (dataset, count) = (self.dataset(&self.parts.train), self.folds.count());
            validated.cv = self.tuning.cross_validate(dataset, &validated.predicted, count, self.metric)?;
            validated.shortfall = validated.shortfall.scored_on(validated.predicted.rows.len());
        }
        Ok(validated)
    }
}
