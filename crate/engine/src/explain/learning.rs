//! How the training and validation scores move with more trees, more depth or more rows.

use std::sync::OnceLock;

use kernelwood_learn::evaluate::score;
use kernelwood_learn::job::Job;
use kernelwood_learn::split::Parts;
use kernelwood_models::train::Predictions;
use kernelwood_models::{Model, check_room_to_refit, learner};
use kernelwood_schema::{ColumnType, Lines, ParamSpec, Params, Positions, param};
use kernelwood_table::Result;
use serde_json::Value;

use super::probe::{Probe, unexplainable};

const MOST_FITTED: usize = 20_000;
const MOST_SCORED: usize = 4000;
/// In hundredths of the model's own. They go beyond it, to show whether more would help.
const TREES: [usize; 12] = [1, 2, 4, 7, 12, 20, 30, 50, 75, 100, 150, 200];
const DEPTHS: [usize; 10] = [1, 2, 3, 4, 6, 8, 10, 12, 16, 20];
/// So many of them are tried where each is a fit of its own.
const REFITTED_DEPTHS: usize = 6;
const HUNDREDTHS_OF_ROWS: [usize; 7] = [3, 6, 12, 25, 50, 75, 100];

impl Probe<'_> {
    /// `parts` are a fold's, or else the split's.
    pub fn learning(&self, param: &str, parts: &Parts) -> Result<Lines> {
        if parts.test.is_empty() {
            return Err(unexplainable("There are no rows to validate on.", "Hold out some test rows, or use folds."));
        }
        let is_slow = self.kind.takes(&param::TERMS) || learner(self.kind).seconds_per_pair(1).is_some();
        let (mut draws, part) = (self.draws(), if is_slow { 4 } else { 1 });
        let (train, test) =
            (draws.spread(&parts.train, MOST_FITTED / part), draws.spread(&parts.test, MOST_SCORED / part));
        let of = |whole: usize, hundredths: &[usize], least: usize| -> Vec<usize> {
            hundredths.iter().map(|share| (whole * share / 100).max(least.min(whole))).collect()
        };
        let varied = self.kind.param(param);
        let varies = |param: ParamSpec| varied.is_some_and(|varied| varied.name == param.name);
        let mut sizes = match self.params.read(&param::TREES) {
            _ if param == "rows" => of(train.len(), &HUNDREDTHS_OF_ROWS, 10),
            Some(trees) if varies(param::TREES) => of(trees, &TREES, 1),
            _ if varies(param::MAX_DEPTH) && learner(self.kind).shares_depths() => DEPTHS.to_vec(),
            _ if varies(param::MAX_DEPTH) => DEPTHS[..REFITTED_DEPTHS].to_vec(),
            _ => {
                return Err(unexplainable(
                    "The model has no such curve.",
                    "Choose rows, or for trees, their count or depth.",
                ));
            }
        };
        sizes.dedup();
        let scores = vec![OnceLock::new(); sizes.len()];
        let fit = |rows: &[u32], points: &[Params], first: usize, job: Job| {
            let own = self.draws().spread(rows, MOST_SCORED / part);
            let scored = |model: &dyn Model, rows: &[u32]| {
                let predictions = Predictions::held_out(model, self.dataset(rows), job.part(0.0, 1))?;
                score(self.dataset(predictions.rows(rows)), &predictions.values, self.metric)
            };
            points.iter().try_for_each(|params| check_room_to_refit(self.kind, self.dataset(rows), params, job))?;
            learner(self.kind).fit(self.dataset(rows), points, job, &|point, model| {
                let of_own = if model.terms().is_some() { None } else { scored(&*model, &own)? };
                _ = scores[first + point].set([of_own, scored(&*model, &test)?]);
                Ok(())
            })
        };
        if param == "rows" {
            let whole = sizes.iter().sum::<usize>() as f64;
            for (place, size) in sizes.iter().enumerate() {
                let (rows, job) = (draws.spread(&train, *size), self.job.part(*size as f64 / whole, 1));
                // A model may need more rows than the smallest share has.
                match fit(&rows, std::slice::from_ref(self.params), place, job) {
                    Err(_) if *size < train.len() => job.host.check_cancelled()?,
                    outcome => outcome?,
                }
            }
        } else {
            let at = |size: &usize| {
                let mut params = self.params.clone();
                params.0.insert(param.to_owned(), (*size).into());
                // Early stopping would end the curve of rounds before its last point.
                let stops_early = varies(param::TREES) && self.kind.takes(&param::PATIENCE);
                if stops_early { params.with(&param::PATIENCE, Value::Null) } else { params }
            };
            fit(&train, &sizes.iter().map(at).collect::<Vec<_>>(), 0, self.job)?;
        }
        let line = |side: usize| scores.iter().map(|scores| scores.get().and_then(|scores| scores[side])).collect();
        let values = sizes.iter().map(|size| *size as f64).collect();
        let x = Positions { name: param.to_owned(), kind: ColumnType::Integer, values, levels: Vec::new() };
        Ok(Lines { x, lines: vec![line(0), line(1)], rows: train.len(), metric: Some(self.metric) })
    }
}
