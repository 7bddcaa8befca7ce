//! Why something could not be opened, and what one click can do about it.

use std::collections::HashSet;

use kernelwood_schema::text::quoted;
use kernelwood_schema::{Problem, Recipe, base_name};

use crate::platform::file;

#[derive(Clone, Debug, PartialEq)]
pub struct Refusal {
    pub problem: Problem,
    pub way_out: Option<WayOut>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum WayOut {
    /// Edits a broken recipe's text.
    Mend(String),
    /// Opens a file that cannot be read as detected, to say how it is to be read.
    SetDialect(Box<Recipe>),
    /// Opens the recipe with another file in place of the one that it names.
    Substitute(Box<Recipe>),
}

impl WayOut {
    pub fn label(&self) -> &'static str {
        match self {
            Self::Mend(_) => "Mend the recipe",
            Self::SetDialect(_) => "Say how to read it",
            Self::Substitute(_) => "Use it instead",
        }
    }
}

impl From<Problem> for Refusal {
    fn from(problem: Problem) -> Self {
        Self { problem, way_out: None }
    }
}

pub fn unreadable(problem: Problem, recipe: &Recipe) -> Refusal {
    const BEYOND_SETTINGS: [&str; 9] = [
        "empty_file",
        "not_a_table",
        "damaged_file",
        "encrypted_file",
        "unpacks_too_large",
        "too_nested",
        "too_many_cells",
        "engine_unavailable",
        "stale_engine",
    ];
    let may_help = !BEYOND_SETTINGS.contains(&problem.code.as_str());
    Refusal { problem, way_out: may_help.then(|| WayOut::SetDialect(Box::new(recipe.clone()))) }
}

pub fn parse_recipe(name: &str, text: String) -> Result<Recipe, Refusal> {
    match text.trim_start_matches('\u{feff}').trim_start().chars().next() {
        Some('{') => Recipe::from_json(&text).map_err(|problem| Refusal { problem, way_out: Some(WayOut::Mend(text)) }),
        _ => Err(not_a_recipe(name)),
    }
}

pub fn not_a_recipe(name: &str) -> Refusal {
    let remedy = "Choose a recipe that was downloaded from Models. If the file holds a table, save it as CSV.";
    Problem::new("not_a_recipe", format!("{} is not a recipe.", quoted(name)), remedy).into()
}

pub fn gone(name: &str) -> Refusal {
    file::gone(name).into()
}

pub fn nothing_pasted() -> Refusal {
    let remedy = "Copy a whole link, or the cells in a spreadsheet with their column names, and paste again.";
    let message = "What was pasted is not a Kernelwood link, and not a table: it has fewer than two lines.";
    Problem::new("nothing_pasted", message, remedy).into()
}

pub fn several_recipes() -> Refusal {
    Problem::new("several_recipes", "More than one recipe was chosen.", "Choose one, with its data files.").into()
}

/// Files are told apart by name alone.
pub fn check_names(paths: impl IntoIterator<Item = String>) -> Result<(), Refusal> {
    let mut names = HashSet::new();
    let Some(path) = paths.into_iter().find(|path| !names.insert(base_name(path).to_owned())) else { return Ok(()) };
    let message = format!("The analysis would have two files named {}.", quoted(base_name(&path)));
    Err(Problem::new("repeated_file", message, "If they differ, rename one and choose it again.").into())
}

pub fn other_files(mut recipe: Recipe, lacking: &[String], chosen: &[String]) -> Refusal {
    let list = |names: &[String]| names.iter().map(|name| quoted(name)).collect::<Vec<_>>().join(", ");
    let message = format!("The recipe asks for {}, not {}.", list(lacking), list(chosen));
    let problem = Problem::new("missing_file", message, "Choose what it asks for, or put the recipe away.");
    let ([lacking], [chosen]) = (lacking, chosen) else { return problem.into() };
    for path in recipe.sources.iter_mut().flat_map(|source| &mut source.files) {
        if base_name(path) == lacking {
            path.clone_from(chosen);
        }
    }
    Refusal { problem, way_out: Some(WayOut::Substitute(Box::new(recipe))) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_looks_like_a_recipe_can_be_mended() {
        let refusal = |text: &str| parse_recipe("a.json", text.to_owned()).unwrap_err();
        assert_eq!(refusal("\u{feff} {\"targit\": 1}").way_out.unwrap().label(), "Mend the recipe");
        for text in ["", "[{\"x\": 1}]", "x,y"] {
            assert_eq!(refusal(text), not_a_recipe("a.json"));
        }
    }

    #[test]
    fn files_in_different_folders_may_not_share_a_name() {
        assert!(check_names(["a/x.csv", "y.csv"].map(str::to_owned)).is_ok());
        assert!(check_names(["a/x.csv", "x.csv"].map(str::to_owned)).is_err());
    }
}
