//! Keeps the column names in a recipe true to its table.

use kernelwood_schema::{ColumnHead, ColumnSummary, ColumnType, Recipe};

/// The last column of numbers that is worth predicting, or else the nearest thing to one.
pub fn default_target(columns: &[ColumnSummary]) -> String {
    let fitness = |column: &&ColumnSummary| {
        let varies = column.sd.is_some_and(|sd| sd > 0.0);
        (column.kind.is_numeric(), varies, !is_named_as_identifier(&column.name), !is_two_valued(column))
    };
    columns.iter().max_by_key(fitness).map(|column| column.name.clone()).unwrap_or_default()
}

fn is_two_valued(column: &ColumnSummary) -> bool {
    let range = column.max.as_f64().zip(column.min.as_f64()).map(|(max, min)| max - min);
    column.kind == ColumnType::Integer && range == Some(1.0)
}

fn is_named_as_identifier(name: &str) -> bool {
    let last_word = name.rsplit(['_', ' ', '.', '-']).next().unwrap_or(name).to_lowercase();
    ["id", "index", "key"].contains(&last_word.as_str()) || name.ends_with("Id")
}

/// The target can be neither a feature nor a category, and what was said of the old one no longer holds.
pub fn set_target(recipe: &mut Recipe, target: String) {
    if recipe.target != target {
        (recipe.task, recipe.positive, recipe.positive_is_second) = (None, None, false);
        recipe.target = target.clone();
    }
    rename_in_lists(recipe, |name| (name != target).then(|| name.to_owned()));
}

/// Carries a recipe over to the table as it is read now. A column is followed by its name, or else,
/// if there are as many columns as before, by its position. One that a step may have made stays.
pub fn follow(recipe: &mut Recipe, before: &[ColumnSummary], now: &[ColumnSummary]) {
    let heads = |columns: &[ColumnSummary]| {
        columns.iter().map(|it| ColumnHead { name: it.name.clone(), kind: it.kind }).collect::<Vec<_>>()
    };
    let has_steps = !recipe.steps.is_empty();
    carry_over(recipe, &heads(before), &heads(now), has_steps, || default_target(now));
}

/// The same for the table that other steps give, of which only the names and types are known.
pub fn follow_steps(recipe: &mut Recipe, before: &[ColumnHead], now: &[ColumnHead]) {
    let likeliest =
        || now.iter().max_by_key(|column| (column.kind.is_numeric(), !is_named_as_identifier(&column.name)));
    carry_over(recipe, before, now, false, || likeliest().map(|column| column.name.clone()).unwrap_or_default());
}

/// `has_steps` says whether steps come after these columns.
fn carry_over(
    recipe: &mut Recipe,
    before: &[ColumnHead],
    now: &[ColumnHead],
    has_steps: bool,
    other_target: impl Fn() -> String,
) {
    let successor = |name: &str| {
        let position = |columns: &[ColumnHead]| columns.iter().position(|column| column.name == name);
        if has_steps && position(before).is_none() {
            return Some(name.to_owned());
        }
        let index = position(now).or_else(|| position(before).filter(|_| before.len() == now.len()))?;
        Some(now[index].name.clone())
    };
    rename_in_lists(recipe, successor);
    recipe.rename_dividing_columns(successor);
    let terms = recipe.models.iter_mut().filter_map(|model| model.params.get_mut("terms")?.as_array_mut()).flatten();
    for (key, column) in terms.filter_map(|term| term.as_object_mut()).flatten() {
        let name = column.as_str().filter(|_| key != "kind").and_then(successor);
        *column = name.map_or_else(|| column.take(), Into::into);
    }
    match successor(&recipe.target) {
        Some(target) => {
            recipe.target.clone_from(&target);
            set_target(recipe, target);
        }
        None => set_target(recipe, other_target()),
    }
    // A step may also turn text into numbers.
    recipe
        .categorical
        .retain(|name| has_steps || now.iter().any(|column| column.name == *name && column.kind.is_numeric()));
}

/// Drops the names that have no new one. A list of features that this empties goes back to the default.
fn rename_in_lists(recipe: &mut Recipe, new_name: impl Fn(&str) -> Option<String>) {
    let renamed = &|names: &[String]| {
        let mut seen = std::collections::HashSet::new();
        names.iter().filter_map(|name| new_name(name)).filter(|name| seen.insert(name.clone())).collect::<Vec<_>>()
    };
    recipe.categorical = renamed(&recipe.categorical);
    for features in recipe.models.iter_mut().map(|model| &mut model.features).chain([&mut recipe.features]) {
        *features = features.as_deref().map(renamed).filter(|names| !names.is_empty());
    }
}

#[cfg(test)]
pub mod tests {
    use kernelwood_schema::{Folds, Source, Task};

    use super::*;

    pub fn integers(name: &str, min: i32, max: i32) -> ColumnSummary {
        let sd = Some(f64::from(max - min) / 4.0);
        let (name, min, max) = (name.to_owned(), min.into(), max.into());
        ColumnSummary { name, kind: ColumnType::Integer, missing: 0, sum: None, mean: None, sd, min, max }
    }

    fn table(names: &[&str]) -> Vec<ColumnSummary> {
        names.iter().map(|name| integers(name, 0, 9)).collect()
    }

    fn recipe() -> Recipe {
        let features = Some(vec!["a".to_owned(), "b".to_owned()]);
        let categorical = vec!["b".to_owned()];
        let folds = Folds::Column { column: "a".to_owned() };
        Recipe {
            features,
            categorical,
            folds,
            task: Some(Task::Regression),
            ..Recipe::new(Source::of_file("t.csv"), "c")
        }
    }

    #[test]
    fn the_default_target_passes_over_what_cannot_be_predicted() {
        let text = ColumnSummary { kind: ColumnType::Text, sd: None, ..integers("town", 0, 0) };
        let columns = [
            integers("size", 1, 9),
            integers("paid", 1, 90),
            integers("sold", 0, 1),
            integers("row_id", 1, 99),
            integers("year", 7, 7),
            text,
        ];
        let defaults = [0, 2, 3, 4, 5].map(|from| default_target(&columns[from..]));
        assert_eq!(defaults, ["paid", "sold", "row_id", "year", "town"]);
    }

    #[test]
    fn a_new_target_leaves_the_features() {
        let mut recipe = recipe();
        set_target(&mut recipe, "b".to_owned());
        assert_eq!((recipe.features.unwrap(), recipe.categorical.len(), recipe.task), (vec!["a".to_owned()], 0, None));
    }

    #[test]
    fn renamed_columns_are_followed_by_position() {
        let mut recipe = recipe();
        follow(&mut recipe, &table(&["a", "c", "b"]), &table(&["x", "y", "z"]));
        assert_eq!((recipe.target.as_str(), recipe.task), ("y", Some(Task::Regression)));
        assert_eq!(recipe.features.unwrap(), ["x", "z"]);
        assert_eq!((recipe.categorical, recipe.folds.column()), (vec!["z".to_owned()], Some("x")));
    }

    #[test]
    fn a_column_that_a_step_makes_stays_the_target() {
        let mut recipe = recipe();
        recipe.steps.push(kernelwood_schema::Step::derive("c".to_owned(), "1".to_owned()));
        follow(&mut recipe, &table(&["a", "b"]), &table(&["x", "y"]));
        assert_eq!((recipe.target.as_str(), recipe.features.unwrap()), ("c", vec!["x".to_owned(), "y".to_owned()]));
    }

    #[test]
    fn a_kernels_terms_follow_their_columns() {
        let text = r#"{"version": 2, "sources": [{"files": ["t.csv"]}], "target": "c",
            "models": [{"kind": "kernel", "params": {"terms": [{"kind": "number", "column": "number", "width": 2}]}}]}"#;
        let mut recipe = Recipe::from_json(text).unwrap();
        follow(&mut recipe, &table(&["number", "c"]), &table(&["x", "c"]));
        let term = &recipe.models[0].params["terms"][0];
        assert_eq!((&term["kind"], &term["column"]), (&"number".into(), &"x".into()));
    }

    #[test]
    fn columns_that_are_gone_give_way_to_the_defaults() {
        let mut recipe = recipe();
        follow(&mut recipe, &table(&["a", "b", "c"]), &table(&["x", "y"]));
        assert_eq!(recipe, Recipe::new(Source::of_file("t.csv"), "y"));
    }
}
