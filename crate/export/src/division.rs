//! The function that holds back the test rows and deals out the folds.

use kernelwood_schema::{Folds, Split, Task};

use crate::Writer;
use crate::python::{call, code, json, list, number, text};
use crate::values::{PLAIN, kind_in, literal};

const SAME_ROWS: &str = "Give the script the split file for the very same rows.";

impl Writer<'_> {
    pub fn division(&mut self) -> String {
        let recipe = self.recipe;
        let is_classification = self.blueprint.plan.task == Task::Classification;
        let strata = (is_classification && !self.is_spark()).then(|| text(&recipe.target).named("strata"));
        let (rows, train, seed) = (|| code("rows"), || code("train"), || code("SEED"));
        let split = match &recipe.split {
            split if !split.has_test() => code(if self.is_spark() { "rows, rows.limit(0)" } else { "rows, rows[:0]" }),
            Split::Spark { weights, test_part } => {
                let weights = list(weights.iter().map(|weight| json(&(*weight).into())));
                call("split_as_spark", [rows(), weights, number(test_part), seed()])
            }
            Split::Column { column, test_values } => {
                let kind = kind_in(self.columns_after(recipe.steps.len()), column);
                let values = list(test_values.iter().filter_map(|value| literal(value, kind, &PLAIN)));
                call("split_by_values", [rows(), text(column), values])
            }
            Split::Group { column, test } => call("split_by_group", [rows(), text(column), number(test), seed()]),
            Split::Time { column, test } => call("split_by_time", [rows(), text(column), number(test)]),
            split => {
                let share = number(split.test_share().unwrap_or_default());
                call("split_at_random", [rows(), share, seed()].into_iter().chain(strata.clone()))
            }
        };
        let folds = match &recipe.folds {
            Folds::Random { count } => call("random_folds", [train(), number(count), seed()].into_iter().chain(strata)),
            Folds::Column { column } => call("folds_by_value", [train(), text(column)]),
            Folds::Group { column, count } => call("folds_by_group", [train(), text(column), number(count)]),
            Folds::Time { column, count } => {
                let parts = if self.forecast().is_some() { 2 * count } else { count + 1 };
                call("folds_by_time", [train(), text(column), number(count), number(parts).named("parts")])
            }
            Folds::None => train(),
        };
        self.note_division(is_classification);
        format!(
            "def divide(rows: {}) -> Parts:\n{}{}{}",
            self.table_type(),
            split.after("train, test = ").lines(1),
            self.forecast_training().map(|rows| rows.after("train = ").lines(1)).unwrap_or_default(),
            folds.after("return ").before(", test").lines(1)
        )
    }

    fn note_division(&mut self, is_classification: bool) {
        let (split, folds, is_spark) = (&self.recipe.split, &self.recipe.folds, self.is_spark());
        let has_other_test = split.has_test()
            && (matches!(split, Split::Random { .. } | Split::Group { .. })
                || (is_spark && matches!(split, Split::Time { .. })));
        let has_other_folds = matches!(folds, Folds::Random { .. } | Folds::Group { .. })
            || (is_spark && matches!(folds, Folds::Time { .. }));
        let which = match (has_other_test, has_other_folds) {
            (true, true) => Some("test rows and folds"),
            (true, false) => Some("test rows"),
            (false, true) => Some("folds"),
            (false, false) => None,
        };
        if let Some(which) = which {
            let is_random =
                (has_other_test && matches!(split, Split::Random { .. })) || matches!(folds, Folds::Random { .. });
            let strata =
                if is_spark && is_classification && is_random { ", with no regard to the classes" } else { "" };
            self.note(format!("The script draws its own {which}{strata}. {SAME_ROWS}"));
        }
        if self.recipe.steps_before_split().is_some() && !has_other_test && !matches!(split, Split::Column { .. }) {
            self.note(format!("The script splits after all the steps, so its test rows may be others. {SAME_ROWS}"));
        }
        if is_spark && matches!(split, Split::Spark { .. }) {
            self.note("The split is drawn on one partition, as Kernelwood's is. For a large table, remove repartition(1) in split_as_spark.");
        }
    }
}
