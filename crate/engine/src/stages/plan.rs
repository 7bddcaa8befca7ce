//! What a run would do: its rows, folds and features, with the notices that are known before training.

use std::collections::BTreeSet;

use kernelwood_frame::steps::code_notice;
use kernelwood_frame::{Field, Supply};
use kernelwood_schema::text::quoted;
use kernelwood_schema::{
    ColumnType, ModelSpec, Notice, Plan, Preparation, RowCounts, SKEWED_TARGET, Split, Task, param,
};
use kernelwood_table::Result;

use super::analysis::{self, Analysis};
use super::tables::{KeptFrame, step_name};
use super::{forecast, texts, training};
use crate::context::Context;

pub fn plan(context: &Context, analysis: &Analysis) -> Result<Plan> {
    let mut notices = notices(context, &analysis.recipe.preparation(), &analysis.table)?;
    let Analysis { table, outline, chosen, .. } = analysis;
    notices.extend(analysis.weights.iter().flat_map(|weights| weights.notices.clone()));
    notices.extend(chosen.notices.iter().chain(&outline.notices).cloned());
    let read = table.effects().first().map_or(table.rows(), |first| first.rows_in);
    let rows = RowCounts { read, used: outline.train + outline.test, train: outline.train, test: outline.test };
    let (folds, split) = (outline.folds.clone(), outline.detail.clone());
    let classes = analysis.target.class_names().iter().cloned().zip(outline.rows_by_class.iter().copied()).collect();
    let slow = analysis.recipe.models.iter().filter_map(|spec| training::too_slow(context, analysis, spec).transpose());
    let (features, slow) = (analysis.features(), slow.collect::<Result<_>>()?);
    Ok(Plan {
        task: analysis.target.task(),
        classes,
        positive: analysis.target.positive_name(),
        rows,
        folds,
        split,
        features,
        text: chosen.text.clone(),
        notices,
        slow,
    })
}

/// What is known once the models' columns have been loaded: what was made of their text, and their codes for missing.
pub fn column_notices(context: &Context, analysis: &Analysis) -> Result<Vec<Notice>> {
    const MOST_OF_A_KIND: usize = 5;
    /// Nobody asked for the search for codes, so it is left out of a longer run.
    const MOST_CELLS: u64 = 100_000_000;
    let Analysis { recipe, table, .. } = analysis;
    let mut positions = BTreeSet::from([table.position(&recipe.target)?]);
    for spec in &recipe.models {
        positions.extend(analysis.positions_for(spec)?);
    }
    let seeks_codes = table.rows() as u64 * positions.len() as u64 <= MOST_CELLS;
    let is_amount = |field: &Field| field.kind.is_numeric() && !recipe.categorical.contains(&field.name);
    positions
        .retain(|at| table.fields()[*at].kind == ColumnType::Text || (seeks_codes && is_amount(&table.fields()[*at])));
    let mut notices = Vec::<Notice>::new();
    table.for_each_column(&Vec::from_iter(positions), context, |position, column| {
        let field = &table.fields()[position];
        let notice = match field.kind {
            ColumnType::Text => texts::use_of(context, recipe, field, column)?.notice(&field.name),
            _ => code_notice(&field.name, column, context.host)?,
        };
        let alike = |notice: &Notice| notices.iter().filter(|other| other.code == notice.code).count();
        notices.extend(notice.filter(|notice| alike(notice) < MOST_OF_A_KIND));
        Ok(())
    })?;
    Ok(notices)
}

/// What the reader and the steps have to say about a prepared table.
pub fn notices(context: &Context, preparation: &Preparation, frame: &KeptFrame) -> Result<Vec<Notice>> {
    let Preparation { sources, steps, .. } = preparation;
    let mut notices = context.table(&sources[0])?.summary().notices.clone();
    for source in &sources[1..] {
        let name = quoted(&source.name);
        if steps.iter().any(|step| step.may_use(source)) {
            let of_source = |notice: &Notice| Notice::new(&notice.code, format!("In {name}: {}", notice.message));
            notices.extend(context.table(source)?.summary().notices.iter().map(of_source));
        } else {
            notices.push(Notice::new("unused_source", format!("The source {name} is not used: no step joins it.")));
        }
    }
    for (index, (step, effect)) in steps.iter().zip(frame.effects()).enumerate() {
        let of_step =
            |notice: &Notice| Notice::new(&notice.code, format!("{}: {}", step_name(index, step), notice.message));
        notices.extend(effect.notices.iter().map(of_step));
    }
    Ok(notices)
}

/// For a positive target with a long tail of large values, which its logarithm lacks.
pub fn skew_notice(context: &Context, analysis: &Analysis) -> Result<Option<Notice>> {
    const MOST_ROWS: usize = 5000;
    const FEWEST_ROWS: usize = 30;
    const LEAST_SKEWNESS: f64 = 1.0;
    let (Analysis { recipe, target, .. }, train) = (analysis, &analysis::parts(context, analysis)?.train);
    let has_log = |spec: &ModelSpec| spec.stated(param::TARGET_SCALE.name).iter().any(|scale| scale == "log");
    let is_open = target.task() == Task::Regression && !analysis.specs().iter().any(has_log);
    if !is_open || train.len() < FEWEST_ROWS || target.column().range(context.host)?.0 <= 0.0 {
        return Ok(None);
    }
    let values =
        target.column().values(&Vec::from_iter(train.iter().step_by(train.len().div_ceil(MOST_ROWS)).copied()));
    let (own, of_logs) = (skewness(&values), skewness(&Vec::from_iter(values.iter().map(|value| libm::log(*value)))));
    let message = format!(
        "{} is skewed, with a few values far above the rest. A log target often predicts such a one better.",
        quoted(&recipe.target)
    );
    Ok((own > LEAST_SKEWNESS && of_logs.abs() < own / 2.0).then(|| Notice::new(SKEWED_TARGET, message)))
}

fn skewness(values: &[f64]) -> f64 {
    let mean = |of: &dyn Fn(f64) -> f64| values.iter().map(|value| of(*value)).sum::<f64>() / values.len() as f64;
    let centre = mean(&|value| value);
    let deviation = mean(&|value| (value - centre) * (value - centre)).sqrt();
    mean(&|value| libm::pow((value - centre) / deviation, 3.0))
}

/// Where a forecast's scores rest on more than the past.
pub fn forecast_notices(context: &Context, analysis: &Analysis) -> Result<Vec<Notice>> {
    let Analysis { recipe, table, .. } = analysis;
    if recipe.forecast_step().is_none() {
        return Ok(Vec::new());
    }
    let stated: Vec<_> = recipe.models.iter().map(|spec| analysis.positions_for(spec)).collect::<Result<_>>()?;
    let mut stated = stated.concat();
    stated.sort_unstable();
    stated.dedup();
    let assumed = forecast::names(table, &forecast::unknown_ahead(context, recipe, table, &stated)?).map(|names| {
        Notice::new(
            "assumed_known",
            format!("The scores hold only if these are known when a forecast is made: {names}."),
        )
    });
    let is_timeless = !matches!(recipe.split, Split::Time { .. }) && analysis.outline.test > 0;
    let message = "The split does not go by time, so the models learn from rows that come after the test rows. Split by time for a forecast's scores.";
    Ok(assumed.into_iter().chain(is_timeless.then(|| Notice::new("forecast_split", message))).collect())
}
