//! Gathers what the checks of a run need.

use std::sync::{Arc, LazyLock};

use kernelwood_learn::evaluate::Noise;
use kernelwood_learn::job::Job;
use kernelwood_models::Model;
use kernelwood_models::learner;
use kernelwood_models::train::{Trained, effort};
use kernelwood_schema::{Check, ModelSpec, Params, Reliability, Report, Stage};
use kernelwood_table::Result;

use super::analysis::Analysis;
use super::{analysis, forecast, training};
use crate::cache::{Kept, Key};
use crate::check::{Audit, CheckedModel};
use crate::context::Context;
use crate::meter::Meter;

/// In a larger table, columns that no model uses are not loaded just to be looked at.
const MOST_CELLS: u64 = 20_000_000;

/// What the checks keep of a trained model, which may be dropped before the last is trained.
pub struct CheckInputs(Params, Option<Arc<Noise>>, Option<Arc<dyn Model>>, Vec<Reliability>);

impl CheckInputs {
    pub fn of(Trained { model, params, noise, reliability, .. }: &Trained) -> Self {
        let has_trees = model.ensemble().is_some() && model.components().is_none();
        Self(params.clone(), noise.clone(), has_trees.then(|| model.clone()), reliability.clone())
    }
}

/// `specs` and `check_inputs` follow the report's models.
pub fn checks(
    context: &Context,
    analysis: &Analysis,
    report: &Report,
    specs: &[ModelSpec],
    check_inputs: Vec<CheckInputs>,
) -> Result<Vec<Check>> {
    let Analysis { recipe, table, target, .. } = analysis;
    let mut key = Key::of(("checks", table.key, recipe.features.is_some(), &recipe.categorical));
    for spec in specs {
        key = Key::of((key, &spec.name, analysis.model_key(spec)?));
    }
    if let Some(checks) = context.cache.get::<Vec<Check>>(key) {
        return Ok(checks.to_vec());
    }
    let whole: f64 = specs.iter().map(|spec| effort(spec, report.fold_count())).map(|(a, b)| a + b).sum();
    let (mut entrants, mut positions, mut is_used) = (Vec::new(), Vec::new(), vec![false; table.fields().len()]);
    for ((spec, report), CheckInputs(params, noise, of_trees, reliability)) in
        specs.iter().zip(&report.models).zip(check_inputs)
    {
        let own = analysis.positions_for(spec)?;
        positions.extend(own.iter().filter(|position| !std::mem::replace(&mut is_used[**position], true)));
        let (features, seed) = (analysis::features(context, analysis, &own)?, analysis.seed_of(spec));
        let effort = learner(spec.kind).effort(std::slice::from_ref(&params)) / whole;
        entrants.push(CheckedModel { report, spec, params, noise, of_trees, reliability, features, seed, effort });
    }
    let metric = report.metric;
    entrants[1..].sort_by(|a, b| metric.order(a.report.score(metric), b.report.score(metric)));
    let [baseline, models @ ..] = &entrants[..] else { return Ok(Vec::new()) };
    if models.is_empty() {
        return Ok(Vec::new());
    }
    let feature_count = positions.len();
    let unknown = forecast::unknown_ahead(context, recipe, table, &positions)?;
    let known_ahead =
        positions.iter().filter(|position| recipe.forecast_step().is_some() && !unknown.contains(position));
    let known_ahead = &Vec::from_iter(known_ahead.map(|position| &table.fields()[*position].name));
    if table.rows() as u64 * is_used.len() as u64 <= MOST_CELLS {
        let is_other = |position: &usize| {
            let field = &table.fields()[*position];
            !is_used[*position] && field.name != recipe.target
        };
        positions.extend((0..is_used.len()).filter(is_other));
    }
    let columns = match analysis::features(context, analysis, &positions) {
        // Without room for the others, the features are still checked.
        Err(problem) if !problem.is_cancelled() => analysis::features(context, analysis, &positions[..feature_count])?,
        columns => columns?,
    };
    let meter = LazyLock::new(|| Meter::start(context.host, Stage::Checking, "the split", 0.0));
    let on_done = &|share: f64| {
        if share > 0.0 {
            meter.advance(share)
        }
    };
    let job = Job {
        seed: recipe.seed,
        follows_spark: recipe.split.is_spark(),
        is_shown: false,
        budget: context.cache.make_room(0),
        host: context.host,
        share: 1.0,
        on_done,
    };
    let (parts, clusters) = (&*analysis::parts(context, analysis)?, training::clusters(context, analysis)?);
    let (columns, together) = (&columns[..], clusters.together());
    let effects = &table.effects();
    let audit = Audit {
        recipe,
        report,
        table,
        effects,
        target,
        weights: analysis.weights(),
        parts,
        together,
        baseline,
        models,
        columns,
        feature_count,
        known_ahead,
        job,
    };
    Ok(context.cache.insert(key, audit.checks()?).to_vec())
}

impl Kept for Vec<Check> {
    fn bytes(&self) -> usize {
        self.iter().map(|check| size_of::<Check>() + check.evidence.len()).sum()
    }
}
