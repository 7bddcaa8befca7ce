//! A recipe as a Python script for PySpark or scikit-learn.
//!
//! The part of a script that is about the recipe is written here. It calls functions of the library in `python/`, and
//! the script gets a copy of those that it needs. Users' text is only ever written as a Python string.

mod division;
mod library;
mod models;
mod needs;
mod python;
mod script;
mod series;
mod sources;
mod steps;
mod values;

use kernelwood_schema::{Blueprint, FinalFit, Recipe};

pub use crate::script::Script;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    PySpark,
    ScikitLearn,
}

/// `blueprint` is the engine's, of this recipe.
pub fn export(recipe: &Recipe, blueprint: &Blueprint, target: Target) -> Script {
    Writer { recipe, blueprint, target, notes: Vec::new() }.script()
}

struct Writer<'a> {
    recipe: &'a Recipe,
    blueprint: &'a Blueprint,
    target: Target,
    /// What the target has no equal for.
    notes: Vec<String>,
}

impl Writer<'_> {
    fn is_spark(&self) -> bool {
        self.target == Target::PySpark
    }

    fn note(&mut self, note: impl Into<String>) {
        let note = note.into();
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    /// Whether the queries are answered by another fit than the one that is scored.
    fn fits_again(&self) -> bool {
        self.recipe.final_fit == FinalFit::All && self.recipe.split.has_test() && !self.blueprint.queries.is_empty()
    }

    /// The type of a table, for annotations.
    fn table_type(&self) -> &'static str {
        if self.is_spark() { "DataFrame" } else { "pd.DataFrame" }
    }
}
