//! Trains a recipe's models in turn, and reports on the way.

use kernelwood_learn::evaluate::digest;
use kernelwood_models::train::{Trained, edge_notice, effort};
use kernelwood_schema::text::{listed, quoted};
use kernelwood_schema::{
    Check, Effect, Event, Kind, ModelReport, ModelSpec, Notice, Plan, REPORT_VERSION, Recipe, Report, Stage, Step,
    StepReport, Task,
};
use kernelwood_table::Result;

use crate::context::Context;
use crate::meter::Meter;
use crate::stages::analysis::Analysis;
use crate::stages::checks::CheckInputs;
use crate::stages::queries::Queries;
use crate::stages::{analysis, checks, final_fit, plan, queries, seasonal, training};

/// The codes of the notices that most models of a run have alike.
const OF_FEATURES: [&str; 3] = ["date_parts", "target_means", "tf_idf"];

/// Each such notice once, with the models that have it.
#[derive(Default)]
struct SharedNotices(Vec<(Notice, Vec<String>)>);

impl SharedNotices {
    fn add(&mut self, notice: &Notice, model: &str) {
        match self.0.iter_mut().find(|(known, _)| known == notice) {
            Some((_, models)) => models.push(quoted(model)),
            None => self.0.push((notice.clone(), vec![quoted(model)])),
        }
    }

    fn notices(self) -> impl Iterator<Item = Notice> {
        self.0.into_iter().map(|(it, models)| Notice::new(&it.code, format!("In {}: {}", listed(&models), it.message)))
    }
}

pub fn run(context: &Context, recipe: &Recipe) -> Result<Report> {
    context.long_work()?;
    context.cache.note_run();
    let started = context.host.now();
    let analysis = analysis::analyse(context, recipe)?;
    let Plan { task, positive, rows, folds, features, notices, slow, .. } = plan::plan(context, &analysis)?;
    slow.iter().try_for_each(|slow| training::check_speed(Some(slow)))?;
    let step_report = |(step, effect): (&Step, &Effect)| StepReport {
        op: step.op().to_owned(),
        rows_in: effect.rows_in,
        rows_out: effect.rows_out,
    };
    let mut report = Report {
        version: REPORT_VERSION,
        title: recipe.shown_title().to_owned(),
        rows,
        steps: recipe.steps.iter().zip(analysis.table.effects()).map(step_report).collect(),
        task,
        target: recipe.target.clone(),
        classes: analysis.target.class_names().to_vec(),
        positive,
        metric: recipe.metric_for(task),
        features,
        queries: recipe.queries.clone(),
        models: Vec::new(),
        seasonal_baseline: Option::as_ref(&*seasonal::seasonal(context, &analysis)?).map(|it| it.baseline.clone()),
        notices,
        checks: Vec::new(),
        seconds: 0.0,
        check_seconds: 0.0,
        digest: String::new(),
    };
    let queries = queries::prepare_queries(context, &analysis)?;
    let (specs, left_out) = training::without_too_wide(context, &analysis)?;
    report.notices.extend(left_out.into_iter().chain(plan::forecast_notices(context, &analysis)?));
    let refits = !recipe.queries.is_empty() && final_fit::fits_again(&analysis);
    let of_refit = |spec: &ModelSpec| if refits { effort(spec, 0).1 } else { 0.0 };
    let efforts: Vec<f64> =
        specs.iter().map(|spec| (effort(spec, folds.len()), of_refit(spec))).map(|((a, b), c)| a + b + c).collect();
    let whole: f64 = efforts.iter().sum();

    // Held to the end, so that a later model doesn't evict one whose charts are about to be shown.
    let (_parts, mut held) =
        (analysis::parts(context, &analysis)?, training::check_trainable(context, &analysis, &specs)?);
    let (mut check_inputs, mut shared) = (Vec::new(), SharedNotices::default());
    for (index, spec) in specs.iter().enumerate() {
        // A kernel model is as large as its rows, and quick to make again. The next may share its index.
        held.retain(|earlier| earlier.report.kind != Kind::Kernel || spec.kind == Kind::Kernel);
        let meter =
            Meter::start(context.host, Stage::Training, &spec.name, efforts[..index].iter().sum::<f64>() / whole);
        let of_training = (efforts[index] - of_refit(spec)) / whole;
        let trained = training::trained(context, &analysis, spec, &|share| meter.advance(share * of_training))?;
        let on_refit = |share: f64| meter.advance(share * of_refit(spec) / whole);
        let (of_model, of_queries) = model_report(context, &analysis, &queries, spec, &trained, &on_refit)?;
        let named =
            |notice: &Notice| Notice::new(&notice.code, format!("In {}: {}", quoted(&spec.name), notice.message));
        let (of_features, own): (Vec<_>, Vec<_>) =
            trained.notices.iter().chain(&of_queries).partition(|notice| OF_FEATURES.contains(&&*notice.code));
        of_features.into_iter().for_each(|notice| shared.add(notice, &spec.name));
        report.notices.extend(own.into_iter().map(named));
        report.notices.extend(trained.report.grid_edges.iter().map(|edge| edge_notice(&spec.name, edge)));
        report.models.push(of_model);
        report.seconds = context.host.now() - started;
        check_inputs.push(CheckInputs::of(&trained));
        held.push(trained);
        if index + 1 < specs.len() {
            context.host.emit(Event::Partial(Box::new(report.clone())));
        }
    }
    Meter::start(context.host, Stage::Training, &specs[specs.len() - 1].name, 1.0);
    report.notices.extend(shared.notices());
    report.notices.extend(plan::column_notices(context, &analysis)?);
    report.notices.extend(plan::skew_notice(context, &analysis)?);
    let trained_at = context.host.now();
    report.checks = checks::checks(context, &analysis, &report, &specs, check_inputs)?;
    report.notices.extend(report.checks.iter().filter_map(Check::notice));
    let now = context.host.now();
    (report.seconds, report.check_seconds) = (now - started, now - trained_at);
    report.digest = digest(report.rows, &report.models);
    Ok(report)
}

/// Adds the intervals' coverage and the answers to the queries, with what there is to say about those.
fn model_report(
    context: &Context,
    analysis: &Analysis,
    queries: &Queries,
    spec: &ModelSpec,
    trained: &Trained,
    on_refit: &(dyn Fn(f64) + Sync),
) -> Result<(ModelReport, Vec<Notice>)> {
    // With no folds, intervals would take more fits than the recipe asks for.
    let has_errors = trained.out_of_fold.is_some();
    let coverage = has_errors.then(|| final_fit::coverage(context, analysis, spec, trained)).transpose()?.flatten();
    let mut report = ModelReport { name: spec.name.clone(), coverage, ..trained.report.clone() };
    if analysis.recipe.queries.is_empty() {
        return Ok((report, Vec::new()));
    }
    let model = final_fit::model(context, analysis, spec, trained, on_refit)?;
    let intervals =
        has_errors.then(|| final_fit::intervals(context, analysis, spec, trained, &|_| ())).transpose()?.flatten();
    let (answers, notices) = queries::answers(context, analysis, queries, spec, &*model, intervals.as_deref())?;
    let target = analysis.target.at_threshold(report.threshold);
    for answer in answers {
        report.predictions.push(answer.as_ref().map(|answer| target.prediction(&answer.outputs)).unwrap_or_default());
        report.ranges.extend(intervals.as_ref().map(|_| answer.as_ref().and_then(|answer| answer.range)));
        report
            .probabilities
            .extend((target.task() == Task::Classification).then(|| answer.map(|answer| answer.outputs)));
    }
    Ok((report, notices))
}
