//! Whether a column can be predicted.

use kernelwood_schema::text::{exact, quoted};
use kernelwood_schema::{ColumnSummary, Problem, Recipe};

use crate::Result;
use crate::table::{Column, Levels};

/// Errors are squared and summed, which must neither overflow nor vanish.
const LARGEST_TARGET: f64 = 1e100;

pub fn check_target(recipe: &Recipe, summary: &ColumnSummary, column: &Column) -> Result<()> {
    let name = quoted(&summary.name);
    let another = "Choose another column as the target.";
    let values = || (0..column.len()).map(|row| column.number(row)).filter(|value| !value.is_nan());
    let Some(first) = values().next() else {
        return Err(Problem::new("empty_target", format!("The target {name} has no values."), another));
    };
    let Some(second) = values().find(|value| *value != first) else {
        let message = format!("The target {name} is constant: it has one value, so there is nothing to predict.");
        return Err(Problem::new("constant_target", message, another));
    };
    if let Some(levels) = column.levels() {
        return Err(text_target(&name, levels));
    }
    let is_code = recipe.categorical.contains(&summary.name);
    if recipe.task.is_none() && (is_code || values().all(|value| value == first || value == second)) {
        let what = if is_code { "is marked as a category" } else { "has only two values" };
        return Err(Problem::new(
            "classification_target",
            format!("The target {name} {what}. That calls for classification, which this version can't do."),
            "Choose another target, or predict it as a number with \"task\": \"regression\" in the recipe.",
        ));
    }
    let size = [&summary.min, &summary.max].iter().filter_map(|end| end.as_f64()).map(f64::abs).reduce(f64::max);
    match size {
        Some(size) if !(1.0 / LARGEST_TARGET..=LARGEST_TARGET).contains(&size) => Err(Problem::new(
            "target_out_of_range",
            format!("The target {name} reaches {}; its size must be from 1e-100 to 1e100.", exact(size)),
            "If that value stands for missing, add it to the words for missing. Otherwise use other units.",
        )),
        _ => Ok(()),
    }
}

fn text_target(name: &str, levels: &Levels) -> Problem {
    const MOST_SHOWN: usize = 5;
    let is_number = |text: &str| text.replace(',', ".").parse::<f64>().is_ok_and(f64::is_finite);
    let words: Vec<&str> = (0..levels.len()).map(|level| levels.get(level)).filter(|text| !is_number(text)).collect();
    if words.is_empty() {
        let remedy = "If its values are amounts and not codes, set its type to number.";
        return Problem::new("text_target", format!("The target {name} was read as text."), remedy);
    }
    let shown = words.iter().take(MOST_SHOWN).map(|word| quoted(word)).collect::<Vec<_>>().join(", ");
    if words.len() * 2 < levels.len() {
        let message = format!("The target {name} has words among its numbers, such as {shown}.");
        let remedy = "Replace them or make them missing in a step, or add them to the words for missing.";
        return Problem::new("text_target", message, remedy);
    }
    Problem::new(
        "text_target",
        format!(
            "The target {name} is text, such as {shown}. That calls for classification, which this version can't do."
        ),
        "Choose a column of numbers as the target.",
    )
}

pub fn rows_with_target(target: &Column) -> Vec<u32> {
    let mut rows = Vec::with_capacity(target.len() - target.missing());
    rows.extend((0..target.len() as u32).filter(|row| target.missing() == 0 || !target.number(*row as usize).is_nan()));
    rows
}
