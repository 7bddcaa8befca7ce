//! The outline of a recipe's split and folds, and the keys that they are kept under.

use std::sync::Arc;

use kernelwood_learn::dataset::Target;
use kernelwood_learn::split::{Divider, FoldOfRow, Outline, Parts};
use kernelwood_schema::text::quoted;
use kernelwood_schema::{ColumnType, Notice, Recipe, Split, Task};
use kernelwood_table::Result;

use super::tables::KeptFrame;
use crate::cache::{Kept, Key};
use crate::context::Context;

pub fn outline(context: &Context, recipe: &Recipe, table: &KeptFrame, target: &Target) -> Result<Arc<Outline>> {
    context.kept(Key::of(("outline", parts_key(recipe, table), &recipe.folds)), || {
        match (&recipe.split, recipe.split.column().or(recipe.folds.column())) {
            // Sorting a column costs as much as going through several.
            (_, Some(_)) => context.work_on(table.rows(), 4)?,
            (Split::Spark { .. }, None) => context.work_on(table.rows().div_ceil(16), 1)?,
            _ => {}
        }
        if target.task() == Task::Classification {
            context.work_on(table.rows(), 4)?;
        }
        with_divider(context, recipe, table, target, |divider| divider.outline())
    })
}

pub fn with_divider<T>(
    context: &Context,
    recipe: &Recipe,
    table: &KeptFrame,
    target: &Target,
    work: impl FnOnce(&Divider) -> Result<T>,
) -> Result<T> {
    work(&Divider {
        split: &recipe.split,
        folds: &recipe.folds,
        seed: recipe.seed,
        target,
        column_count: table.fields().len(),
        columns: &|positions| context.host.check_cancelled().and_then(|()| context.columns(table, positions)),
        position: &|name| table.position(name),
        host: context.host,
    })
}

pub fn parts_key(recipe: &Recipe, table: &KeptFrame) -> Key {
    Key::of(("parts", target_key(recipe, table), &recipe.split, recipe.seed))
}

pub fn target_key(recipe: &Recipe, table: &KeptFrame) -> Key {
    let Recipe { target, task, positive, positive_is_second, merge_spellings, .. } = recipe;
    Key::of((
        "target",
        table.key,
        target,
        task,
        (positive, positive_is_second),
        merge_spellings,
        recipe.categorical.contains(target),
    ))
}

/// The positions of [`Recipe::marking_columns`], each with its notice.
pub fn marking_columns(recipe: &Recipe, table: &KeptFrame) -> Result<Vec<(usize, Notice)>> {
    let is_text = |name: &str| table.position(name).is_ok_and(|at| table.fields()[at].kind == ColumnType::Text);
    let with_notice = |name: &str| {
        let marked = if recipe.split.column() == Some(name) { "the split goes" } else { "the folds go" };
        let why = format!("{marked} by it, so scored rows have values there that the model never saw");
        Ok((table.position(name)?, Notice::new("marking_column", format!("{} is left out: {why}.", quoted(name)))))
    };
    recipe.marking_columns(is_text).into_iter().map(with_notice).collect()
}

impl Kept for Outline {
    fn bytes(&self) -> usize {
        size_of_val(&self.folds[..]) + serde_json::to_vec(&(&self.detail, &self.notices)).map_or(0, |json| json.len())
    }
}

impl Kept for FoldOfRow {
    fn bytes(&self) -> usize {
        self.bytes()
    }
}

impl Kept for Parts {
    fn bytes(&self) -> usize {
        size_of_val(&self.train[..]) + size_of_val(&self.test[..])
    }
}
