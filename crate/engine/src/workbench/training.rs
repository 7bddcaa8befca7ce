//! A model and its predictions, from the cache or made anew if there is time and memory for that.

use std::sync::Arc;

use kernelwood_frame::Supply;
use kernelwood_learn::evaluate::{Predictions, Trained, Trial, slowness};
use kernelwood_learn::models::{Job, learner, most_columns};
use kernelwood_schema::text::quoted;
use kernelwood_schema::{ModelSpec, Problem, SlowModel, Stage};
use kernelwood_table::{Column, Result};

use super::analysis::Analysis;
use super::cache::{Kept, Key};
use super::meter::Meter;
use super::stages::Stages;

impl Stages<'_> {
    pub fn slowness(&self, analysis: &Analysis, spec: &ModelSpec) -> Result<Option<SlowModel>> {
        if learner(spec.kind).seconds_per_pair(1).is_none() {
            return Ok(None);
        }
        let mut positions = analysis.positions_for(spec)?;
        let numbers = analysis.numbers_among(&positions);
        positions.retain(|position| analysis.numbers_among(&[*position]) == 0);
        self.work_on(analysis.table.rows(), 8 * positions.len())?;
        let columns = numbers + most_columns(&self.features(analysis, &positions)?);
        Ok(slowness(spec, analysis.outline.train, columns, analysis.outline.folds.len()))
    }

    /// Refuses a model that would take far too long.
    pub fn check_speed(slow: Option<&SlowModel>) -> Result<()> {
        slow.filter(|slow| slow.is_refused)
            .map_or(Ok(()), |slow| Err(Problem::new("too_slow", &slow.message, slow.remedy())))
    }

    /// Tells `on_done` of each share of the training that gets done.
    pub fn trained(
        &self,
        analysis: &Analysis,
        spec: &ModelSpec,
        on_done: &(dyn Fn(f64) + Sync),
    ) -> Result<Arc<Trained>> {
        let key = analysis.model_key(spec)?;
        self.kept(key, || {
            self.with_trial(analysis, spec, &mut |trial, budget| {
                self.cache.expect(trial.peak_bytes(spec));
                let job = Job { seed: analysis.seed_of(spec), budget, host: self.host, share: 1.0, on_done };
                let (trained, predictions) = trial.train(spec, job)?;
                self.cache.insert(Key::of(("predictions", key)), predictions);
                Ok(trained)
            })
        })
    }

    /// Refuses a model that is yet to be trained, and can't be. Gives the others, or making room would evict them.
    pub fn check_trainable(&self, analysis: &Analysis, specs: &[ModelSpec]) -> Result<Vec<Arc<Trained>>> {
        let kept =
            specs.iter().map(|spec| Ok(self.cache.get(analysis.model_key(spec)?))).collect::<Result<Vec<_>>>()?;
        for (spec, _) in specs.iter().zip(&kept).filter(|(_, kept)| kept.is_none()) {
            self.with_trial(analysis, spec, &mut |_, _| Ok(()))?;
        }
        Ok(kept.into_iter().flatten().collect())
    }

    /// Makes room for training a model. `work` is given the bytes that it may use.
    fn with_trial<T>(
        &self,
        analysis: &Analysis,
        spec: &ModelSpec,
        work: &mut dyn FnMut(&Trial, usize) -> Result<T>,
    ) -> Result<T> {
        self.long_work()?;
        Self::check_speed(self.slowness(analysis, spec)?.as_ref())?;
        let Analysis { recipe, target, .. } = analysis;
        let (parts, features) = (self.parts(analysis)?, self.features(analysis, &analysis.positions_for(spec)?)?);
        let (folds, metric) = (self.folds(analysis, &parts)?, recipe.metric_for(target.task()));
        let (clusters, host) = (self.clusters(analysis)?, self.host);
        let together = clusters.together();
        let trial = Trial { features: &features, target, parts: &parts, folds: &folds, metric, together, host };
        let needed = trial.peak_bytes(spec);
        let mut budget = self.cache.make_room(self.cache.budget / 2);
        if needed > budget as u64 {
            self.cache.forget_idle::<Column>();
            self.table(recipe.main_source())?.shrink(0);
            budget = self.cache.make_room(self.cache.budget);
        }
        trial.check_room(spec, budget)?;
        work(&trial, budget)
    }

    pub fn predictions(&self, analysis: &Analysis, spec: &ModelSpec, trained: &Trained) -> Result<Arc<Predictions>> {
        self.kept(Key::of(("predictions", analysis.model_key(spec)?)), || {
            self.long_work()?;
            let (parts, features) = (self.parts(analysis)?, self.features(analysis, &analysis.positions_for(spec)?)?);
            let needed = parts.scored().len() as u64 * analysis.target.outputs() as u64 * 8;
            let budget = self.reserve(needed, &format!("Predicting with {}", quoted(&spec.name)))?;
            let meter = Meter::start(self.host, Stage::Scoring, &spec.name, 0.0);
            let on_done = &|share| meter.advance(share);
            let job = Job { seed: analysis.seed_of(spec), budget, host: self.host, share: 1.0, on_done };
            Predictions::of_parts(&*trained.model, analysis.target.sample(&features, &[], self.host), &parts, job)
        })
    }
}

impl Kept for Trained {
    fn bytes(&self) -> usize {
        self.model.bytes() + self.noise.as_ref().map_or(0, |noise| noise.bytes())
    }
}

impl Kept for Predictions {
    fn bytes(&self) -> usize {
        Self::bytes(self)
    }
}
