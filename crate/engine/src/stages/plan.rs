//! What a run would do: its rows, folds and features, with the notices that are known before training.

use std::collections::BTreeSet;

use kernelwood_frame::steps::code_notice;
use kernelwood_frame::{Field, Supply};
use kernelwood_schema::text::quoted;
use kernelwood_schema::{ColumnType, Notice, Plan, Preparation, RowCounts};
use kernelwood_table::Result;

use super::analysis::Analysis;
use super::tables::{KeptFrame, step_name};
use super::{texts, training};
use crate::context::Context;

pub fn plan(context: &Context, analysis: &Analysis) -> Result<Plan> {
    let mut notices = notices(context, &analysis.recipe.preparation(), &analysis.table)?;
    let Analysis { table, outline, chosen, .. } = analysis;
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
