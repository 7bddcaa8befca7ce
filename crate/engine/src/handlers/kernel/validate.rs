//! Refuses a kernel view's request whose target, terms or size is unsuitable.

use std::sync::Arc;

use kernelwood_learn::dataset::stated_features;
use kernelwood_models::kernel::check_terms;
use kernelwood_schema::text::count;
use kernelwood_schema::{Kernel, Problem, Recipe, Task, Term};
use kernelwood_table::{Column, Result};

use crate::context::Context;
use crate::stages::division;
use crate::stages::tables::KeptFrame;

/// The target, once it and the terms are found sound.
pub fn kernel_target(context: &Context, recipe: &Recipe, table: &KeptFrame, kernel: &Kernel) -> Result<Arc<Column>> {
    let position = table.position(&recipe.target)?;
    if kernel.terms.is_empty() {
        return Err(Problem::new("no_terms", "The kernel has no terms.", "Add a term."));
    }
    check_terms(&kernel.terms, kernel.past_only, table)?;
    stated_features(table, position, &kernel.terms.iter().flat_map(Term::columns).cloned().collect::<Vec<_>>())?;
    let target = table.column(&recipe.target, context)?;
    if division::target(context, recipe, table, target.clone())?.task() == Task::Classification {
        return Err(Problem::new(
            "classification_target",
            "The map and the day's curve show a number, and the target has classes.",
            "Choose a target of numbers, or train a kernel model under Models.",
        ));
    }
    Ok(target)
}

pub fn check_size(asked: usize, most: usize, what: &str) -> Result<()> {
    if asked <= most {
        return Ok(());
    }
    Err(Problem::new("too_many", format!("The {what} are limited to {}.", count(most)), "Ask for fewer."))
}
