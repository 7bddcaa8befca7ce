//! Answers the requests for what a model has learnt.

use kernelwood_models::train::{Trained, check_model};
use kernelwood_schema::text::quoted;
use kernelwood_schema::{Explain, Explanation, ModelSpec, Params, Problem, Response, Stage};
use kernelwood_table::Result;

use crate::context::Context;
use crate::explain::Probe;
use crate::meter::Meter;
use crate::stages::analysis;
use crate::stages::analysis::Analysis;

pub fn explain(
    context: &Context,
    analysis: &Analysis,
    spec: &ModelSpec,
    trained: &Trained,
    about: &Explain,
) -> Result<Response> {
    context.long_work()?;
    let (positions, parts) = (analysis.positions_for(spec)?, analysis::parts(context, analysis)?);
    if positions.is_empty() || about.class >= analysis.target.outputs() {
        let message =
            "The baseline has learnt nothing from the features, and only a class of the target can be explained.";
        return Err(Problem::new("unexplainable", message, "Choose another model or class."));
    }
    let meter = Meter::start(context.host, Stage::Explaining, &spec.name, 0.0);
    let fits_again = about.what == Explanation::Learning || !about.param.is_empty();
    let (on_done, features) = (&|share| meter.advance(share), analysis::features(context, analysis, &positions)?);
    let budget = context.cache.make_room(if fits_again { context.cache.budget / 4 } else { 0 });
    let probe = Probe {
        model: &*trained.model,
        kind: spec.kind,
        params: &trained.report.params,
        features: &features,
        target: &analysis.target,
        parts: &parts,
        metric: analysis.recipe.metric_for(analysis.target.task()),
        class: about.class,
        job: analysis.job(spec, budget, context.host, on_done),
    };
    Ok(match about.what {
        Explanation::Permutation => Response::Shares(probe.permutation()?),
        Explanation::Splits => Response::Shares(probe.splits()?),
        Explanation::Interactions => Response::Shares(probe.interactions()?),
        Explanation::Contributions => Response::Shares(probe.contributions(about.row)?),
        Explanation::Dependence => Response::Lines(probe.dependence(&about.features)?),
        Explanation::Learning => {
            // The last fold has the most to learn from, where folds go by time.
            let folds = analysis::folds(context, analysis, &parts)?;
            let fold = folds.count().checked_sub(1).map(|last| folds.parts(&parts.train, last, context.host));
            Response::Lines(probe.learning(&about.param, fold.transpose()?.as_ref().unwrap_or(&parts))?)
        }
        Explanation::Surface => {
            let varied = varied(spec, probe.params, about)?;
            check_model(&varied, &analysis.table, analysis.target.task(), analysis.numbers_among(&positions))?;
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
