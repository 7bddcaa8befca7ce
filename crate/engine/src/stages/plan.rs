//! What a run would do: its rows, folds and features, with the notices that are known before training.

use kernelwood_frame::Supply;
use kernelwood_schema::text::quoted;
use kernelwood_schema::{Notice, Plan, Preparation, RowCounts};
use kernelwood_table::Result;

use super::analysis::Analysis;
use super::tables::{KeptFrame, step_name};
use super::training;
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
    Ok(Plan { task: analysis.target.task(), classes, rows, folds, split, features, notices, slow })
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
