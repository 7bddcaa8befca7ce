//! The recipe's queries, and each model's predictions for them.

use kernelwood_frame::Frame;
use kernelwood_learn::dataset::Feature;
use kernelwood_models::{Intervals, Model};
use kernelwood_schema::text::{cell_text, count, counted, quoted};
use kernelwood_schema::{Kind, ModelSpec, Notice, Problem, USUAL_LEVEL, param};
use kernelwood_table::Result;

use super::analysis;
use super::analysis::Analysis;
use crate::context::Context;
use crate::predict::new_rows::{Arrivals, features_like};
use crate::predict::ranges;

/// Batches of queries after the steps, each with its queries' places in the recipe.
pub struct Queries(pub Vec<(Vec<usize>, Frame)>);

/// A model's answer to one query.
#[derive(Clone)]
pub struct Answer {
    /// A prediction, or each class's probability.
    pub outputs: Vec<f64>,
    pub range: Option<[f64; 2]>,
}

/// Also checks that every model can predict them, so that no training is in vain.
pub fn prepare_queries(context: &Context, analysis: &Analysis) -> Result<Queries> {
    let recipe = analysis.recipe;
    if recipe.queries.is_empty() {
        return Ok(Queries(Vec::new()));
    }
    let route = analysis.table.route(context, recipe)?;
    route.check_features(&analysis.features())?;
    let mut batches = Vec::new();
    for (places, arrivals) in Arrivals::batches(&recipe.queries) {
        let rows = route.follow(&arrivals, context).map(|followed| followed.rows).map_err(|problem| {
            let alone = |place: &usize| Arrivals::batches(&recipe.queries[*place..=*place]).remove(0).1;
            let first = places.iter().find_map(|place| Some((*place, route.follow(&alone(place), context).err()?)));
            first.map_or(problem, |(place, problem)| in_query(place, None, problem))
        })?;
        for spec in &recipe.models {
            let trained = analysis::features_for(context, analysis, spec)?;
            features_like(&trained, &rows, context).map_err(|problem| in_query(places[0], Some(spec), problem))?;
        }
        batches.push((places, rows));
    }
    Ok(Queries(batches))
}

/// Each query's answer, and what there is to say about them.
pub fn answers(
    context: &Context,
    analysis: &Analysis,
    Queries(batches): &Queries,
    spec: &ModelSpec,
    model: &dyn Model,
    intervals: Option<&Intervals>,
) -> Result<(Vec<Option<Answer>>, Vec<Notice>)> {
    let (mut answers, mut notices) = (vec![None; analysis.recipe.queries.len()], Vec::new());
    for (places, rows) in batches {
        let features = features_like(&analysis::features_for(context, analysis, spec)?, rows, context)?;
        let all: Vec<u32> = (0..rows.rows() as u32).collect();
        let of_queries = |problem: Problem| match problem.is_cancelled() {
            true => problem,
            false => Problem { message: format!("In the queries: {}", problem.message), ..problem },
        };
        let outputs = model.predict(&features, &all, context.host).map_err(of_queries)?;
        let ranges = ranges(intervals.map(|it| (it, USUAL_LEVEL)), &features, &all, &outputs, context.host)?;
        for ((place, outputs), range) in places.iter().zip(outputs.chunks(analysis.target.outputs())).zip(ranges) {
            answers[*place] =
                outputs.iter().all(|output| output.is_finite()).then(|| Answer { outputs: outputs.to_vec(), range });
        }
        for feature in &features {
            let given = rows.column(&feature.name, context)?;
            let is_whole = |row: &usize| analysis.recipe.queries[places[*row]].values().all(|cell| !cell.is_null());
            let is_made = |row: &usize| !analysis.recipe.queries[places[*row]].contains_key(&feature.name);
            notices.extend(
                (0..given.len()).filter(is_whole).filter(is_made).find(|row| given.number(*row).is_nan()).map(|row| {
                    let (query, name) = (count(places[row] + 1), quoted(&feature.name));
                    let message = format!(
                        "The steps give query {query} no {name}, as when its key has no match. It counts as a missing value."
                    );
                    Notice::new("gap_from_steps", message)
                }),
            );
        }
        for feature in features.iter().filter(|_| spec.kind != Kind::Kernel) {
            notices.extend(unseen_level(context, feature, rows, places)?);
        }
    }
    if let Some(first) = answers.iter().position(Option::is_none) {
        let unanswered = answers.iter().filter(|answer| answer.is_none()).count();
        let which = match unanswered {
            1 => format!("Query {} has", count(first + 1)),
            _ => format!("Query {} and {} have", count(first + 1), counted(unanswered - 1, "other")),
        };
        let (code, why) = match spec.kind.takes(&param::PAST_ONLY) {
            true => ("no_earlier_rows", "no training row is earlier. Give a later date, or turn off past_only"),
            false => ("no_prediction", "the result is too large for a number. Look for an extreme value"),
        };
        notices.push(Notice::new(code, format!("{which} no prediction: {why}.")));
    }
    Ok((answers, notices))
}

fn unseen_level(context: &Context, feature: &Feature, rows: &Frame, places: &[usize]) -> Result<Option<Notice>> {
    let given = rows.column(&feature.name, context)?;
    let is_unseen = |row: &usize| {
        let mut level = [0.0];
        feature.gather(&[*row as u32], &mut level);
        feature.is_unknown(level[0])
    };
    Ok((0..given.len()).find(is_unseen).map(|row| {
        let (query, value) = (count(places[row] + 1), quoted(&cell_text(&given.cell(row))));
        let message = format!(
            "Query {query} has {value} in {}, as no row does. It counts as a typical level.",
            quoted(&feature.name)
        );
        Notice::new("unseen_level", message)
    }))
}

fn in_query(place: usize, model: Option<&ModelSpec>, problem: Problem) -> Problem {
    if problem.is_cancelled() {
        return problem;
    }
    let model = model.map(|model| format!(", for {}", quoted(&model.name))).unwrap_or_default();
    Problem { message: format!("In query {}{model}: {}", count(place + 1), problem.message), ..problem }
}
