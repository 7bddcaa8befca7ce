//! What new rows need beyond a scored model: its fit to all rows, and its prediction intervals.

use std::sync::Arc;

use kernelwood_learn::dataset::rows_with_target;
use kernelwood_learn::split::Parts;
use kernelwood_models::train::Trained;
use kernelwood_models::{Calibration, Intervals, Model, fit_one};
use kernelwood_schema::{Coverage, FinalFit, ModelSpec, Problem, Split, Task, USUAL_LEVEL};
use kernelwood_table::Result;

use super::analysis::{self, Analysis};
use super::forecast;
use super::training::{self, Fit};
use crate::cache::{Kept, Key};
use crate::context::Context;

struct Refitted(Arc<dyn Model>);

/// `None` if the rows are too few or the errors too large.
pub struct KeptIntervals(pub Option<Arc<Intervals>>);

/// The rows that the model for new rows learns from, as the training part.
pub fn rows(context: &Context, analysis: &Analysis) -> Result<Arc<Parts>> {
    let Analysis { recipe, table, target, .. } = analysis;
    if !fits_again(analysis) {
        return analysis::parts(context, analysis);
    }
    let mut train = rows_with_target(target.column(), context.host)?;
    if let Some(periods) = forecast::periods(context, recipe, table, target)? {
        periods.horizon().warm_up(&mut train);
    }
    Ok(Arc::new(Parts { train, test: Vec::new() }))
}

pub fn fits_again(analysis: &Analysis) -> bool {
    analysis.recipe.final_fit == FinalFit::All && analysis.outline.test > 0
}

/// It has the parameters, the blend's members and the calibration that the training rows chose.
pub fn model(
    context: &Context,
    analysis: &Analysis,
    spec: &ModelSpec,
    trained: &Trained,
    on_done: &(dyn Fn(f64) + Sync),
) -> Result<Arc<dyn Model>> {
    if !fits_again(analysis) {
        return Ok(trained.model.clone());
    }
    let make = || {
        training::with_trial(context, analysis, spec, Fit::Final(&*rows(context, analysis)?), &mut |trial, budget| {
            context.cache.expect(trial.peak_bytes(spec));
            let job = analysis.job(spec, budget, context.host, on_done);
            let model = fit_one(spec.kind, trial.dataset(&trial.parts.train), &trained.params, job)?;
            Ok(Refitted(Calibration::wrap(trained.calibration, model, analysis.target.outputs())))
        })
    };
    let with_way_out = |problem: Problem| match problem.is_cancelled() {
        true => problem,
        false => Problem {
            message: format!("In the final fit, to all rows: {}", problem.message),
            remedy: format!("{} Or make the final fit that of the training rows.", problem.remedy),
            ..problem
        },
    };
    Ok(context.kept(Key::of(("final fit", analysis.model_key(spec)?)), make).map_err(with_way_out)?.0.clone())
}

/// Those for new rows. After a time split they also go by the test rows' errors, which are the latest.
pub fn intervals(
    context: &Context,
    analysis: &Analysis,
    spec: &ModelSpec,
    trained: &Trained,
    on_done: &(dyn Fn(f64) + Sync),
) -> Result<Option<Arc<Intervals>>> {
    let with_test = fits_again(analysis) && matches!(analysis.recipe.split, Split::Time { .. });
    fit_intervals(context, analysis, spec, trained, with_test, on_done)
}

fn fit_intervals(
    context: &Context,
    analysis: &Analysis,
    spec: &ModelSpec,
    trained: &Trained,
    with_test: bool,
    on_done: &(dyn Fn(f64) + Sync),
) -> Result<Option<Arc<Intervals>>> {
    if analysis.target.task() == Task::Classification {
        return Ok(None);
    }
    let fit = || {
        let made;
        let predicted = match &trained.out_of_fold {
            Some(predicted) => predicted,
            None => {
                made = training::with_trial(context, analysis, spec, Fit::OutOfFold, &mut |trial, budget| {
                    trial.predict_out_of_fold(
                        spec.kind,
                        &trained.params,
                        analysis.job(spec, budget, context.host, on_done),
                    )
                })?;
                &made
            }
        };
        let (features, parts) = (analysis::features_for(context, analysis, spec)?, analysis::parts(context, analysis)?);
        let job = analysis.job(spec, context.cache.make_room(0), context.host, &|_| ());
        if !with_test {
            return Intervals::fit(analysis.dataset(&features, &parts.train, context.host), predicted, job);
        }
        let (tested, outputs) =
            training::predictions(context, analysis, spec, trained)?.sample(&parts.test, predicted.rows.len());
        let all = rows(context, analysis)?;
        Intervals::fit(
            analysis.dataset(&features, &all.train, context.host),
            &predicted.with_fold(&tested, &outputs),
            job,
        )
    };
    let make = || {
        context.long_work()?;
        match fit() {
            // A table that is too small for folds still gets its predictions.
            Err(problem) if !problem.is_cancelled() => Ok(KeptIntervals(None)),
            made => Ok(KeptIntervals(made?.map(Arc::new))),
        }
    };
    Ok(context.kept(Key::of(("intervals", analysis.model_key(spec)?, with_test)), make)?.0.clone())
}

/// How a model and its intervals do on the test rows, when neither has seen them.
pub fn coverage(
    context: &Context,
    analysis: &Analysis,
    spec: &ModelSpec,
    trained: &Trained,
) -> Result<Option<Coverage>> {
    /// So many tell a share to within a fifth of a point.
    const MOST_ROWS: usize = 50_000;
    let intervals =
        (analysis.outline.test > 0).then(|| fit_intervals(context, analysis, spec, trained, false, &|_| ()));
    let Some(intervals) = intervals.transpose()?.flatten() else { return Ok(None) };
    let make = || {
        let (features, parts) = (analysis::features_for(context, analysis, spec)?, analysis::parts(context, analysis)?);
        let (rows, predictions) =
            training::predictions(context, analysis, spec, trained)?.sample(&parts.test, MOST_ROWS);
        intervals.coverage(analysis.dataset(&features, &rows, context.host), &predictions, USUAL_LEVEL)
    };
    Ok(Option::clone(&*context.kept(Key::of(("coverage", analysis.model_key(spec)?)), make)?))
}

impl Kept for Refitted {
    fn bytes(&self) -> usize {
        self.0.bytes()
    }
}

impl Kept for KeptIntervals {
    fn bytes(&self) -> usize {
        self.0.as_ref().map_or(0, |intervals| intervals.bytes())
    }
}

impl Kept for Option<Coverage> {
    fn bytes(&self) -> usize {
        size_of::<Self>()
    }
}
