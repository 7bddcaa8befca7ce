//! A recipe's target, the outline of its split and folds, and the keys that they are kept under.

use std::sync::Arc;

use kernelwood_learn::dataset::{RowWeights, Target};
use kernelwood_learn::split::{Divider, FoldOfRow, Outline, Parts};
use kernelwood_schema::text::quoted;
use kernelwood_schema::{ColumnType, Notice, Problem, Recipe, Split, Task};
use kernelwood_table::{Column, Result};

use super::tables::KeptFrame;
use super::{forecast, tables, texts};
use crate::cache::{Kept, Key};
use crate::context::Context;

/// `None` if it is the table's own column, which must stay free to be evicted.
struct KeptTarget(Option<Target>);

pub fn target(context: &Context, recipe: &Recipe, table: &KeptFrame, column: Arc<Column>) -> Result<Target> {
    let kept = context.kept(target_key(recipe, table), || {
        context.work_on(table.rows(), 1)?;
        let target = Target::new(recipe, &target_cells(context, recipe, table, column.clone())?, context.host)?;
        Ok(KeptTarget((!Arc::ptr_eq(target.column(), &column)).then_some(target)))
    })?;
    Ok(kept.0.clone().unwrap_or(Target::Numbers(column)))
}

/// The target's column with its spellings merged, and with no value in a row that has no weight.
pub fn target_cells(context: &Context, recipe: &Recipe, table: &KeptFrame, column: Arc<Column>) -> Result<Arc<Column>> {
    let merged = texts::use_of(context, recipe, table.field(&recipe.target)?, &column)?.column(column);
    weights(context, recipe, table)?.map_or(Ok(merged.clone()), |weights| weights.masked(&merged, context.host))
}

pub fn weights(context: &Context, recipe: &Recipe, table: &KeptFrame) -> Result<Option<Arc<RowWeights>>> {
    let Some(name) = &recipe.weights else { return Ok(None) };
    if *name == recipe.target {
        let message = format!("{} is both the target and the weights.", quoted(name));
        return Err(Problem::new("bad_weights", message, "Choose another column as the weights."));
    }
    let make = || {
        context.work_on(table.rows(), 4)?;
        RowWeights::new(name, &*table.column(name, context)?, context.host)
    };
    context.kept(Key::of(("weights", table.key, name)), make).map(Some)
}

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
    let tested = earlier_test_rows(context, recipe, table)?;
    let is_test = tested.as_ref().map(|tested| move |row: u32| tested.binary_search(&table.first_place(row)).is_ok());
    let periods = forecast::periods(context, recipe, table, target)?;
    work(&Divider {
        horizon: periods.as_ref().map(|periods| periods.horizon()),
        settled: is_test.as_ref().map(|is_test| is_test as _),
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

/// The places in the file of the test rows, if the split is made before the last steps.
fn earlier_test_rows(context: &Context, recipe: &Recipe, table: &KeptFrame) -> Result<Option<Vec<u32>>> {
    let Some(steps) = recipe.steps_before_split() else { return Ok(None) };
    let earlier = Recipe { steps: recipe.steps[..steps].to_vec(), weights: None, ..recipe.clone() };
    let whole = tables::prepared(context, &earlier.preparation())?;
    // Spark's split sorts by every column, so a new column would change it too.
    if whole.rows() == table.rows() && !recipe.split.is_spark() {
        return Ok(None);
    }
    context.work_on(whole.rows(), 4)?;
    let column = context.columns(&whole, &[whole.position(&recipe.target)?])?.remove(0);
    let target = self::target(context, &earlier, &whole, column)?;
    let parts = with_divider(context, &earlier, &whole, &target, |divider| divider.parts())?;
    Ok(Some(parts.test.iter().map(|row| whole.first_place(*row)).collect()))
}

pub fn parts_key(recipe: &Recipe, table: &KeptFrame) -> Key {
    Key::of(("parts", target_key(recipe, table), &recipe.split, recipe.steps_before_split(), recipe.seed))
}

pub fn target_key(recipe: &Recipe, table: &KeptFrame) -> Key {
    let Recipe { target, task, positive, positive_is_second, merge_spellings, .. } = recipe;
    let Recipe { weights, costs, threshold, calibrate, target_scale, .. } = recipe;
    Key::of((
        "target",
        table.key,
        target,
        task,
        (positive, positive_is_second),
        merge_spellings,
        recipe.categorical.contains(target),
        (weights, costs, threshold, calibrate, target_scale),
    ))
}

/// The positions of [`Recipe::marking_columns`] and of the weights, each with its notice.
pub fn marking_columns(recipe: &Recipe, table: &KeptFrame) -> Result<Vec<(usize, Notice)>> {
    let is_text = |name: &str| table.position(name).is_ok_and(|at| table.fields()[at].kind == ColumnType::Text);
    let with_notice = |name: &str| {
        let marked = if recipe.split.column() == Some(name) { "the split goes" } else { "the folds go" };
        let why = format!("{marked} by it, so scored rows have values there that the model never saw");
        Ok((table.position(name)?, Notice::new("marking_column", format!("{} is left out: {why}.", quoted(name)))))
    };
    let of_weights = |name: &String| {
        Ok((
            table.position(name)?,
            Notice::new("marking_column", format!("{} is left out: it holds the weights.", quoted(name))),
        ))
    };
    recipe.marking_columns(is_text).into_iter().map(with_notice).chain(recipe.weights.iter().map(of_weights)).collect()
}

impl Kept for RowWeights {
    fn bytes(&self) -> usize {
        self.column.bytes()
    }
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

impl Kept for KeptTarget {
    fn bytes(&self) -> usize {
        self.0.as_ref().map_or(0, |target| target.column().bytes() + size_of_val(target.class_names()))
    }

    fn is_lent(&self) -> bool {
        self.0.as_ref().is_some_and(|target| Arc::strong_count(target.column()) > 1)
    }
}
