//! Answers the requests for what a model has learnt.

use kernelwood_models::train::{Trained, check_model};
use kernelwood_schema::text::{cell_text, quoted};
use kernelwood_schema::{Cell, Explain, Explanation, ModelSpec, Overview, Params, Problem, Response, Stage};
use kernelwood_table::Result;

use crate::context::Context;
use crate::explain::Probe;
use crate::meter::Meter;
use crate::stages::analysis;
use crate::stages::analysis::Analysis;

/// `fits_again` makes room for that.
fn with_probe<T>(
    context: &Context,
    analysis: &Analysis,
    spec: &ModelSpec,
    trained: &Trained,
    (class, fits_again): (usize, bool),
    work: impl FnOnce(Probe) -> Result<T>,
) -> Result<T> {
    context.long_work()?;
    let (features, parts) = (analysis::features_for(context, analysis, spec)?, analysis::parts(context, analysis)?);
    if features.is_empty() || class >= analysis.target.outputs() {
        let message =
            "The baseline has learnt nothing from the features, and only a class of the target can be explained.";
        return Err(Problem::new("unexplainable", message, "Choose another model or class."));
    }
    let meter = Meter::start(context.host, Stage::Explaining, &spec.name, 0.0);
    let budget = context.cache.make_room(if fits_again { context.cache.budget / 4 } else { 0 });
    work(Probe {
        model: &*trained.model,
        kind: spec.kind,
        params: &trained.report.params,
        features: &features,
        target: &analysis.target.at_threshold(trained.report.threshold),
        weights: analysis.weights(),
        parts: &parts,
        metric: analysis.recipe.metric_for(analysis.target.task()),
        class,
        job: analysis.job(spec, budget, context.host, &|share| meter.advance(share)),
    })
}

pub fn overview(
    context: &Context,
    analysis: &Analysis,
    spec: &ModelSpec,
    trained: &Trained,
    class: Option<&Cell>,
    row: Option<usize>,
) -> Result<Overview> {
    let names: Vec<String> = analysis.target.class_names().iter().map(cell_text).collect();
    let named = |name: String| {
        names.iter().position(|own| *own == name).ok_or_else(|| {
            let message = format!("The target has no class {}.", quoted(&name));
            Problem::unknown_name("unknown_class", message, &name, names.iter().map(String::as_str))
        })
    };
    let class = class.map(cell_text).map(named).transpose()?.or(analysis.target.positive()).unwrap_or(0);
    with_probe(context, analysis, spec, trained, (class, false), |probe| {
        let row = row.map(|row| Probe { job: probe.job.part(0.0, 1), ..probe }.contributions(Some(row))).transpose()?;
        let (importance, effects) = probe.importance_and_effects()?;
        let class = analysis.target.class_names().get(class).cloned().unwrap_or_default();
        let (model, calibration) = (spec.name.clone(), trained.reliability.clone());
        Ok(Overview { model, class, metric: probe.metric, importance, effects, row, calibration })
    })
}

pub fn explain(
    context: &Context,
    analysis: &Analysis,
    spec: &ModelSpec,
    trained: &Trained,
    about: &Explain,
) -> Result<Response> {
    let fits_again = about.what == Explanation::Learning || !about.param.is_empty();
    with_probe(context, analysis, spec, trained, (about.class, fits_again), |probe| {
        answer(context, analysis, spec, probe, about)
    })
}

fn answer(context: &Context, analysis: &Analysis, spec: &ModelSpec, probe: Probe, about: &Explain) -> Result<Response> {
    let parts = probe.parts;
    Ok(match about.what {
        Explanation::Permutation => Response::Shares(probe.permutation()?),
        Explanation::Splits => Response::Shares(probe.splits()?),
        Explanation::Interactions => Response::Shares(probe.interactions()?),
        Explanation::Contributions => Response::Shares(probe.contributions(about.row)?),
        Explanation::Dependence => Response::Lines(probe.dependence(&about.features)?),
        Explanation::Learning => {
            // The last fold has the most to learn from, where folds go by time.
            let folds = analysis::folds(context, analysis, parts)?;
            let fold = folds.count().checked_sub(1).map(|last| folds.parts(&parts.train, last, context.host));
            Response::Lines(probe.learning(&about.param, fold.transpose()?.as_ref().unwrap_or(parts))?)
        }
        Explanation::Surface => {
            let varied = varied(spec, probe.params, about)?;
            check_model(
                &varied,
                &analysis.table,
                analysis.target.task(),
                analysis.numbers_among(&analysis.positions_for(spec)?),
            )?;
            Response::Surface(Box::new(probe.surface(&about.features, &varied.params_at(&varied.grid))?))
        }
    })
}

/// The model as it was fitted, with no grid, and with the parameter that is asked for.
fn varied(spec: &ModelSpec, params: &Params, Explain { param, value, .. }: &Explain) -> Result<ModelSpec> {
    let mut varied = ModelSpec { params: params.0.clone(), ..ModelSpec::new(spec.kind) };
    if !param.is_empty() {
        let value = spec.kind.domain(param).and_then(|domain| domain.admit(value)).ok_or_else(|| {
            Problem::new(
                "bad_value",
                format!("The model's {} cannot be {value}.", quoted(param)),
                "Choose another value.",
            )
        })?;
        varied.state(param, vec![value]);
    }
    Ok(varied)
}
