//! The table that a request refers to: a prepared one, a file's predictions, or the result of an SQL query, which may read a run's
//! predictions.

use std::collections::HashSet;
use std::sync::Arc;

use kernelwood_frame::sql::{Catalogue, CompiledQuery, Mode};
use kernelwood_frame::{Field, Frame, free_name};
use kernelwood_learn::dataset::{Dataset, TargetKind, rows_with_target};
use kernelwood_schema::{ColumnType, PREDICTIONS_TABLE, PREPARED_TABLE, Problem, Query, Recipe, Stage, TableRef, Task};
use kernelwood_table::watch::Watch;
use kernelwood_table::{Column, ColumnBuilder, Result};

use super::tables::KeptFrame;
use super::{analysis, predicted_file, tables, training};
use crate::cache::Key;
use crate::context::Context;
use crate::meter::Meter;

const VALUES_AT_ONCE: usize = 1 << 20;

pub fn resolve(context: &Context, table: &TableRef) -> Result<Arc<KeptFrame>> {
    match table {
        TableRef::Prepared(preparation) => tables::prepared(context, preparation),
        TableRef::Query(query) => queried(context, query),
        TableRef::Predicted(file) => predicted_file::table(context, file),
    }
}

fn queried(context: &Context, query: &Query) -> Result<Arc<KeptFrame>> {
    let Query { sql, preparation, run, .. } = query;
    let run_sources = run.as_ref().map(|recipe| context.sources_key(&recipe.sources)).transpose()?;
    let key = Key::of(("query", query, context.sources_key(&preparation.sources)?, run_sources));
    context.kept(key, || {
        context.long_work()?;
        let sources = preparation.sources.iter().map(|source| &*source.name);
        let names = sources.chain([PREPARED_TABLE, PREDICTIONS_TABLE]).map(str::to_owned).collect();
        let open = |index: usize| match (preparation.sources.get(index), run) {
            (Some(source), _) => Frame::of_source(source, context),
            _ if index == preparation.sources.len() => Ok(Frame::clone(&*tables::prepared(context, preparation)?)),
            (None, Some(recipe)) => Ok(Frame::clone(&*predicted(context, recipe)?)),
            (None, None) => Err(Problem::new(
                "no_predictions",
                "There are no predictions, because no models have been trained.",
                if cfg!(target_family = "wasm") { "Train first." } else { "Give a recipe in place of the files." },
            )),
        };
        let query = CompiledQuery::of(sql, false, &Catalogue { names, open: Box::new(open) }, Mode::Free)?;
        let (frame, notices) = query.run(Mode::Free, context)?;
        let mut kept = KeptFrame::new(key, frame, None);
        kept.notices = notices;
        Ok(kept)
    })
}

/// The prepared rows that have a target, with their part of the split and each model's prediction.
fn predicted(context: &Context, recipe: &Recipe) -> Result<Arc<KeptFrame>> {
    let key = Key::of(("predicted", recipe, context.sources_key(&recipe.sources)?));
    context.kept(key, || Ok(KeptFrame::new(key, predictions_frame(context, recipe)?, None)))
}

/// The columns are `row`, `part`, one for each model, and then the prepared table's.
pub fn predictions_frame(context: &Context, recipe: &Recipe) -> Result<Frame> {
    let analysis = analysis::analyse(context, recipe)?;
    let (parts, rows) =
        (analysis::parts(context, &analysis)?, rows_with_target(analysis.target.column(), context.host)?);
    let mut test = parts.test.iter().peekable();
    let part = rows
        .iter()
        .until_cancelled(context.host)
        .map(|row| Some(if test.next_if_eq(&row).is_some() { "test" } else { "train" }));
    let mut added = vec![
        (
            "row".to_owned(),
            Column::from_values(
                ColumnType::Integer,
                rows.iter().until_cancelled(context.host).map(|row| f64::from(*row) + 1.0),
            ),
        ),
        ("part".to_owned(), Column::from_texts(part)),
    ];
    context.host.check_cancelled()?;
    let (task, outputs) = (analysis.target.task(), analysis.target.outputs());

    let of_classes = first_row_of_each_class(analysis.target.dataset(&[], &rows, context.host))?;
    let own = analysis.table.column(&recipe.target, context)?;
    for spec in analysis.specs() {
        let meter = std::sync::LazyLock::new(|| Meter::start(context.host, Stage::Training, &spec.name, 0.0));
        let trained = training::trained(context, &analysis, &spec, &|share| meter.advance(share))?;
        let (features, mut column) = (analysis::features_for(context, &analysis, &spec)?, ColumnBuilder::default());
        let target = analysis.target.at_threshold(trained.report.threshold);
        let value = |outputs: &[f64]| if task == Task::Regression { outputs[0] } else { target.decide(outputs) as f64 };
        if trained.model.terms().is_some() {
            // A kernel model has a prediction only for the test rows that it was scored on.
            let predictions = training::predictions(context, &analysis, &spec, &trained)?;
            let mut scored = predictions.rows(&[]).iter().zip(predictions.values.chunks(outputs)).peekable();
            rows.iter().visit(context.host, |row| {
                column.push(scored.next_if(|it| it.0 == row).map_or(f64::NAN, |it| value(it.1)))
            })?;
        } else {
            for rows in rows.chunks(VALUES_AT_ONCE / outputs) {
                trained
                    .model
                    .predict(&features, rows, context.host)?
                    .chunks(outputs)
                    .for_each(|it| column.push(value(it)));
            }
        }
        let mut column = column.finish(ColumnType::Number);
        if task == Task::Classification {
            let row_of = |class: f64| if class.is_nan() { class } else { of_classes[class as usize] };
            let rows = Arc::new(column.mapped(ColumnType::Integer, context.host, row_of)?);
            column = Column::try_at_rows(&own, &rows, context.host)?;
        }
        added.push((spec.name.clone(), column));
    }
    let used =
        analysis.table.with_rows(&mut analysis.target.column().numbers().map(|value| !value.is_nan()), context.host)?;
    let mut taken: HashSet<String> = used.fields().iter().map(|field| field.name.to_ascii_lowercase()).collect();
    let field = |(name, column): (String, Column)| {
        let name = free_name(&name, |name| taken.contains(&name.to_ascii_lowercase()));
        taken.insert(name.to_ascii_lowercase());
        Field::of(name, column)
    };
    Ok(used.with_fields(added.into_iter().map(field).chain(used.fields().iter().cloned()).collect()))
}

/// A predicted class is shown as the target's cell in that row, so that it has the target's type.
fn first_row_of_each_class(sample: Dataset) -> Result<Vec<f64>> {
    let TargetKind::Classes(classes) = sample.target.kind() else { return Ok(Vec::new()) };
    let mut firsts = vec![f64::NAN; classes];
    let rows = sample.labels().zip(sample.rows);
    rows.visit(sample.host, |(class, row)| firsts[class] = firsts[class].min(f64::from(*row)))?;
    Ok(firsts)
}
