//! What a script must know of a model that only its training rows can tell.

use std::sync::{Arc, LazyLock};

use kernelwood_learn::dataset::Feature;
use kernelwood_learn::encode::Derivation;
use kernelwood_models::learner;
use kernelwood_models::train::Trained;
use kernelwood_schema::{Derived, Kind, MemberReport, ModelFacts, ModelSpec, Params, Stage};
use kernelwood_table::Result;

use crate::context::Context;
use crate::meter::Meter;
use crate::stages::analysis::{self, Analysis};
use crate::stages::training;

/// A larger table is often exported because it is too slow to train on here, so exporting does not train on it.
const MOST_CELLS: u64 = 2_000_000;

pub fn facts(
    context: &Context,
    analysis: &Analysis,
    spec: &ModelSpec,
    features: &[Feature],
) -> Result<Vec<ModelFacts>> {
    let (parts, trained) = (analysis::parts(context, analysis)?, trained(context, analysis, spec, features)?);
    let dataset = analysis.dataset(features, &parts.train, context.host);
    let of_kind = |kind: Kind, trained: Option<&Trained>, member: Option<MemberReport>| {
        let derived = match trained.filter(|it| is_logged(&it.params)) {
            Some(trained) => trained.model.derivation().map(Derivation::summary),
            None => learner(kind).derive(dataset, analysis.seed_of(spec))?.map(|it| it.0.summary()),
        };
        let derived = derived.unwrap_or_else(|| vec![Derived::Nothing; features.len()]);
        let inputs = features.iter().map(|it| it.name.clone()).zip(derived).collect();
        Ok(ModelFacts { inputs, chosen: trained.map(|it| it.report.params.clone()), member })
    };
    if spec.kind != Kind::Auto {
        return Ok(vec![of_kind(spec.kind, trained.as_deref(), None)?]);
    }
    let members = trained.iter().flat_map(|it| &it.report.learnt.members).filter(|member| member.weight > 0.0);
    let of_member = |member: &MemberReport| {
        let own = self::trained(
            context,
            analysis,
            &ModelSpec { features: spec.features.clone(), ..member.spec() },
            features,
        )?;
        of_kind(member.kind, own.as_deref(), Some(member.clone()))
    };
    members.map(of_member).collect()
}

/// Such a model chooses its calendar parts by the logarithm, which only its training has.
fn is_logged(params: &Params) -> bool {
    !params.target_scale().is_none()
}

/// `None` if nothing was left to it, or it would take long or can't be trained.
fn trained(
    context: &Context,
    analysis: &Analysis,
    spec: &ModelSpec,
    features: &[Feature],
) -> Result<Option<Arc<Trained>>> {
    let has_moments = features.iter().any(|feature| feature.kind().is_moment());
    let is_open = |params: &Params| {
        (has_moments && is_logged(params))
            || spec.kind.params().iter().any(|it| it.is_left_to_training(params.get(it.name)))
    };
    let is_small = analysis.outline.train as u64 * features.len() as u64 <= MOST_CELLS;
    let kept = context.cache.get(analysis.model_key(spec)?);
    if kept.is_some() || !is_small || !(spec.kind == Kind::Auto || spec.grid_params().iter().any(is_open)) {
        return Ok(kept);
    }
    let meter = LazyLock::new(|| Meter::start(context.host, Stage::Training, &spec.name, 0.0));
    match training::trained(context, analysis, spec, &|share| meter.advance(share)) {
        Err(problem) if !problem.is_cancelled() => Ok(None),
        trained => trained.map(Some),
    }
}
