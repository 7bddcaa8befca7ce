//! Answers the requests for one model's charts and scored rows.

mod explain;

use kernelwood_learn::dataset::Dataset;
use kernelwood_learn::evaluate::ClassPredictions;
use kernelwood_schema::text::quoted;
use kernelwood_schema::{Axis, Problem, Recipe, Response, Stage, Task, View};
use kernelwood_table::Result;

use crate::context::Context;
use crate::explain::{Classified, Listing, Scored, TreeReader};
use crate::meter::Meter;
use crate::stages::{analysis, seasonal, training};

pub fn view(context: &Context, recipe: &Recipe, model: &str, view: &View) -> Result<Response> {
    let analysis = analysis::analyse(context, recipe)?;
    let spec = &analysis.spec(model)?;
    let parts = analysis::parts(context, &analysis)?;
    let meter = std::sync::LazyLock::new(|| Meter::start(context.host, Stage::Training, model, 0.0));
    let trained = training::trained(context, &analysis, spec, &|share| meter.advance(share))?;
    // A tree's views don't need them, and making them again means predicting every scored row.
    let predictions = std::cell::LazyCell::new(|| training::predictions(context, &analysis, spec, &trained));
    let target = &analysis.target.at_threshold(trained.report.threshold);
    let predicted = || {
        context.work_on(parts.scored().len(), 4)?;
        let predictions = predictions.as_ref().map_err(Problem::clone)?;
        match predictions.values.is_empty() {
            true => Err(nothing_scored(model)),
            false => Ok((
                target.dataset(&[], predictions.rows(parts.scored()), context.host).weighted(analysis.weights()),
                &predictions.values[..],
            )),
        }
    };
    let (target_name, classes) = (recipe.target.as_str(), analysis.target.class_names());
    let task = analysis.target.task();
    let scored = || {
        let (Dataset { target, rows, .. }, predictions) =
            predicted().and_then(|it| of_task(it, task == Task::Regression))?;
        let rmse = trained.report.shown_metrics().and_then(|metrics| metrics.errors()?.rmse);
        let rmse = rmse.ok_or_else(|| errors_overflow(model))?;
        Ok(Scored { target_name, target: target.column(), rows, predictions, rmse, host: context.host })
    };
    let classified = || {
        let (dataset, probabilities) = predicted().and_then(|it| of_task(it, task == Task::Classification))?;
        Ok(Classified { target_name, classes, predictions: ClassPredictions { dataset, probabilities } })
    };
    let listing = || -> Result<Box<dyn Listing>> {
        Ok(if task == Task::Regression { Box::new(scored()?) } else { Box::new(classified()?) })
    };
    let named = |names: &[String]| analysis::features(context, &analysis, &analysis.table.positions(names)?);
    let of_trees = || {
        let (own, model) = (named(&trained.report.features)?, &trained.model);
        Ok::<_, Problem>(model.components().or_else(|| Some(model.derivation()?.outline(&own))).unwrap_or(own))
    };
    let response = match view {
        View::Residuals { bins } => Response::Residuals(scored()?.residuals(*bins)?),
        View::Scatter { x } => Response::Scatter(match x {
            Axis::Actual => scored()?.scatter_on_actual(recipe.seed),
            Axis::Predicted => scored()?.scatter_on_predicted(recipe.seed),
            Axis::Feature(name) => scored()?.scatter_on_feature(recipe.seed, &named(std::slice::from_ref(name))?[0])?,
        }),
        View::Curves { class } => Response::ClassCurves(classified()?.curves(*class)?),
        View::Rows { filter, columns, start, count } => {
            Response::Rows(listing()?.page(*filter, &named(columns)?, *start, *count))
        }
        View::RowsCsv { filter, start, count } => {
            let own = &trained.report.features;
            let features = named(&if own.is_empty() { analysis.features() } else { own.clone() })?;
            Response::Text(listing()?.csv(*filter, &features, *start, *count))
        }
        View::Tree { index, root, levels } => {
            Response::Tree(TreeReader::new(&*trained.model, *index, &of_trees()?, classes)?.view(*root, *levels)?)
        }
        View::Explain { about } => explain::explain(context, &analysis, spec, &trained, about)?,
        View::Overview { class, row } => {
            Response::Overview(Box::new(explain::overview(context, &analysis, spec, &trained, class.as_ref(), *row)?))
        }
        View::Timeline { series } => {
            let seasonal = seasonal::seasonal(context, &analysis)?;
            let (seasonal, (dataset, predictions)) = (Option::as_ref(&seasonal).ok_or_else(no_timeline)?, predicted()?);
            let scored = dataset.rows.iter().zip(dataset.targets()?).zip(predictions).map(|((a, b), c)| (*a, b, *c));
            Response::Timeline(Box::new(seasonal.timeline(&parts.test, scored, *series)))
        }
        View::TreeText { index } => {
            Response::Text(TreeReader::new(&*trained.model, *index, &of_trees()?, classes)?.text())
        }
    };
    context.host.check_cancelled().map(|()| response)
}

fn of_task<T>(predictions: T, suits: bool) -> Result<T> {
    let message = "That chart is not for this task: residuals are for numbers, and curves for classes.";
    suits.then_some(predictions).ok_or_else(|| Problem::new("view_of_other_task", message, "Choose another chart."))
}

fn no_timeline() -> Problem {
    let message = "The chart over time needs a target of numbers, and a split by a column of dates or numbers.";
    Problem::new("no_timeline", message, "Split by time.")
}

fn nothing_scored(model: &str) -> Problem {
    Problem::new(
        "nothing_scored",
        format!("{} has predicted no test rows, and a kernel model is not scored on its training rows.", quoted(model)),
        "Hold out some test rows. With past_only, they must be later than some training row.",
    )
}

fn errors_overflow(model: &str) -> Problem {
    Problem::new(
        "errors_overflow",
        format!("The errors of {} are too large to draw.", quoted(model)),
        "Look for a huge value in a feature, and add it to the words for missing if it stands for a missing value.",
    )
}
