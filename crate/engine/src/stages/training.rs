//! A model and its predictions, from the cache or made anew if there is time and memory for that.

use std::sync::Arc;

use kernelwood_frame::Supply;
use kernelwood_learn::encode::most_columns;
use kernelwood_learn::evaluate::Together;
use kernelwood_learn::job::Job;
use kernelwood_learn::split::Parts;
use kernelwood_models::OutOfFold;
use kernelwood_models::learner;
use kernelwood_models::train::{FoldPredictions, Predictions, Trained, Trial, Tuning, slowness};
use kernelwood_schema::text::quoted;
use kernelwood_schema::{Folds, Kind, Notice};
use kernelwood_schema::{ModelSpec, Problem, SlowModel, Split, Stage};
use kernelwood_table::{Column, Result};

use super::analysis::Analysis;
use super::{analysis, forecast};
use crate::cache::{Kept, Key};
use crate::context::Context;
use crate::meter::Meter;

/// The column of a split that keeps rows together.
pub struct Clusters(Option<(Arc<Column>, bool)>);

impl Clusters {
    pub fn together(&self) -> Option<Together<'_>> {
        self.0.as_ref().map(|(column, is_time)| Together { column, is_time: *is_time })
    }
}

pub fn clusters(context: &Context, analysis: &Analysis) -> Result<Clusters> {
    let split = &analysis.recipe.split;
    let (Split::Group { column, .. } | Split::Time { column, .. }) = split else { return Ok(Clusters(None)) };
    Ok(Clusters(Some((analysis.table.column(column, context)?, matches!(split, Split::Time { .. })))))
}

pub fn too_slow(context: &Context, analysis: &Analysis, spec: &ModelSpec) -> Result<Option<SlowModel>> {
    if learner(spec.kind).seconds_per_pair(1).is_none() {
        return Ok(None);
    }
    let mut positions = analysis.positions_for(spec)?;
    let numbers = analysis.numbers_among(&positions);
    positions.retain(|position| analysis.numbers_among(&[*position]) == 0);
    context.work_on(analysis.table.rows(), 8 * positions.len())?;
    let categories = analysis::features(context, analysis, &positions)?;
    let columns = numbers + most_columns(&learner(spec.kind).derived_at_most(&categories, analysis.target.kind()));
    Ok(slowness(spec, analysis.outline.train, columns, analysis.outline.folds.len()))
}

/// The baseline and the recipe's models, less a default one that the table has too many columns for, with its notice.
/// One that the user has set up, or the only one, is kept, and then refused.
pub fn without_too_wide(context: &Context, analysis: &Analysis) -> Result<(Vec<ModelSpec>, Vec<Notice>)> {
    let (mut specs, mut notices) = (Vec::new(), Vec::new());
    for spec in analysis.specs() {
        let is_default = spec.grid_params() == ModelSpec::new(spec.kind).grid_params();
        let features = match is_default && analysis.recipe.models.len() > 1 {
            true => analysis::features_for(context, analysis, &spec)?,
            false => Vec::new(),
        };
        match learner(spec.kind).too_wide(&features, analysis.target.kind()) {
            Some(why) => {
                notices.push(Notice::new("model_left_out", format!("{} is left out: {why}.", quoted(&spec.name))))
            }
            None => specs.push(spec),
        }
    }
    Ok((specs, notices))
}

/// Refuses a model that would take far too long.
pub fn check_speed(slow: Option<&SlowModel>) -> Result<()> {
    slow.filter(|slow| slow.is_refused)
        .map_or(Ok(()), |slow| Err(Problem::new("too_slow", &slow.message, slow.remedy())))
}

/// Tells `on_done` of each share of the training that gets done.
pub fn trained(
    context: &Context,
    analysis: &Analysis,
    spec: &ModelSpec,
    on_done: &(dyn Fn(f64) + Sync),
) -> Result<Arc<Trained>> {
    let key = analysis.model_key(spec)?;
    context.kept(key, || {
        with_trial(context, analysis, spec, Fit::Scored, &mut |trial, budget| {
            context.cache.expect(trial.peak_bytes(spec));
            let job = Job { is_shown: true, ..analysis.job(spec, budget, context.host, on_done) };
            let (trained, predictions) = trial.train(spec, job)?;
            context.cache.insert(Key::of(("predictions", key)), predictions);
            Ok(trained)
        })
    })
}

/// Refuses a model that is yet to be trained, and can't be. Gives the others, or making room would evict them.
pub fn check_trainable(context: &Context, analysis: &Analysis, specs: &[ModelSpec]) -> Result<Vec<Arc<Trained>>> {
    let kept = specs.iter().map(|spec| Ok(context.cache.get(analysis.model_key(spec)?))).collect::<Result<Vec<_>>>()?;
    for (spec, _) in specs.iter().zip(&kept).filter(|(_, kept)| kept.is_none()) {
        with_trial(context, analysis, spec, Fit::Scored, &mut |_, _| Ok(()))?;
    }
    Ok(kept.into_iter().flatten().collect())
}

/// What a trial is for.
#[derive(Clone, Copy)]
pub enum Fit<'a> {
    Scored,
    /// For a model's out-of-fold errors alone.
    OutOfFold,
    /// To these rows, with no folds.
    Final(&'a Parts),
}

/// Makes room for training a model. `work` is given the bytes that it may use.
pub fn with_trial<T>(
    context: &Context,
    analysis: &Analysis,
    spec: &ModelSpec,
    fit: Fit,
    work: &mut dyn FnMut(&Trial, usize) -> Result<T>,
) -> Result<T> {
    context.long_work()?;
    check_speed(too_slow(context, analysis, spec)?.as_ref())?;
    let Analysis { recipe, target, .. } = analysis;
    let (parts, features) = (analysis::parts(context, analysis)?, analysis::features_for(context, analysis, spec)?);
    let (folds, metric) = (analysis::folds(context, analysis, &parts)?, recipe.metric_for(target.task()));
    let (clusters, host) = (clusters(context, analysis)?, context.host);
    let together = clusters.together();
    let tuning = Tuning { calibrates: recipe.calibrate, costs: recipe.costs.filter(|_| recipe.threshold.is_none()) };
    let needs_folds = match fit {
        Fit::Scored => spec.kind == Kind::Auto || tuning.is_needed(),
        Fit::OutOfFold => true,
        Fit::Final(_) => false,
    };
    let inner_folds = match needs_folds && recipe.folds == Folds::None {
        true => analysis::folds_like_split(context, analysis, &parts)?,
        false => folds.clone(),
    };
    let data = analysis.data_key(spec)?;
    let keep =
        &|member: &str, make: &dyn Fn() -> Result<OutOfFold>| context.kept(Key::of(("member", data, member)), make);
    let periods = forecast::periods(context, recipe, &analysis.table, target)?;
    let trial = Trial {
        periods: periods.as_ref().map(|periods| periods.horizon().periods),
        features: &features,
        target,
        weights: analysis.weights(),
        parts: if let Fit::Final(all) = fit { all } else { &parts },
        folds: &folds,
        inner_folds: &inner_folds,
        tuning,
        metric,
        together,
        keep,
        host,
    };
    let needed = trial.peak_bytes(spec);
    let mut budget = context.cache.make_room(context.cache.budget / 2);
    if needed > budget as u64 {
        context.cache.forget_idle::<Column>();
        context.table(recipe.main_source())?.shrink(0);
        budget = context.cache.make_room(context.cache.budget);
    }
    trial.check_room(spec, budget)?;
    work(&trial, budget)
}

pub fn predictions(
    context: &Context,
    analysis: &Analysis,
    spec: &ModelSpec,
    trained: &Trained,
) -> Result<Arc<Predictions>> {
    context.kept(Key::of(("predictions", analysis.model_key(spec)?)), || {
        context.long_work()?;
        let (parts, features) = (analysis::parts(context, analysis)?, analysis::features_for(context, analysis, spec)?);
        let needed = parts.scored().len() as u64 * analysis.target.outputs() as u64 * 8;
        let budget = context.reserve(needed, &format!("Predicting with {}", quoted(&spec.name)))?;
        let meter = Meter::start(context.host, Stage::Scoring, &spec.name, 0.0);
        let on_done = &|share| meter.advance(share);
        let job = analysis.job(spec, budget, context.host, on_done);
        Predictions::of_parts(&*trained.model, analysis.dataset(&features, &[], context.host), &parts, job)
    })
}

impl Kept for Trained {
    fn bytes(&self) -> usize {
        self.model.bytes()
            + self.out_of_fold.as_ref().map_or(0, FoldPredictions::bytes)
            + self.noise.as_ref().map_or(0, |noise| noise.bytes())
    }
}

impl Kept for OutOfFold {
    fn bytes(&self) -> usize {
        Self::bytes(self)
    }
}

impl Kept for Predictions {
    fn bytes(&self) -> usize {
        Self::bytes(self)
    }
}
