//! Keeps the column names in a recipe true to its table.

use std::collections::HashSet;

use kernelwood_schema::{Cell, ColumnHead, ColumnSummary, ColumnType, Pairs, Recipe, Task};
use serde::{Deserialize, Serialize};

/// The last column if it says yes or no. Otherwise the last of numbers that is worth predicting, or the nearest to one.
pub fn default_target(columns: &[ColumnSummary]) -> String {
    let is_flag = |column: &&ColumnSummary| {
        is_two_valued(column) || (column.kind == ColumnType::Boolean && column.min != column.max)
    };
    let fitness = |column: &&ColumnSummary| {
        let varies = column.sd.is_some_and(|sd| sd > 0.0);
        (column.kind.is_numeric(), varies, !is_named_as_identifier(&column.name), !is_two_valued(column))
    };
    let likeliest = columns.last().filter(is_flag).or_else(|| columns.iter().max_by_key(fitness));
    likeliest.map(|column| column.name.clone()).unwrap_or_default()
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
        recipe.keep_settings_of(None);
        recipe.weights.take_if(|weights| *weights == target);
    }
    rename_in_lists(recipe, |name| (name != target).then(|| name.to_owned()));
}

/// What a recipe says of its columns.
#[derive(Clone, Serialize, Deserialize)]
struct Roles {
    target: String,
    task: Option<Task>,
    positive: (Option<Cell>, bool),
    features: Option<Vec<String>>,
    categorical: Vec<String>,
}

impl Roles {
    fn of(recipe: &Recipe) -> Self {
        let Recipe { target, task, positive, positive_is_second, features, categorical, .. } = recipe.clone();
        Self { target, task, positive: (positive, positive_is_second), features, categorical }
    }

    fn names(&self) -> impl Iterator<Item = &String> {
        [&self.target].into_iter().chain(self.features.iter().flatten()).chain(&self.categorical)
    }
}

/// One change that took columns away, with the roles before and after it.
#[derive(Clone, Serialize, Deserialize)]
struct Loss {
    names: Vec<String>,
    before: Roles,
    after: Roles,
}

/// The columns that have left the table, oldest first. One that returns gets its role back.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct LostColumns(Vec<Loss>);

impl LostColumns {
    const MOST: usize = 20;

    /// `change` is the one that has just led to the columns `now`. What the user has chosen since a loss stays.
    fn give_back(&mut self, recipe: &mut Recipe, change: &Loss, now: &[ColumnHead]) {
        let is_here = |name: &&String| now.iter().any(|column| column.name == **name);
        let Some(place) = self.0.iter().rposition(|loss| loss.names.iter().any(|name| is_here(&name))) else { return };
        let Loss { names, before, after } = self.0.remove(place);
        let is_back = |name: &&String| names.contains(name) && is_here(name);
        let has_lost_target = change.names.contains(&change.before.target);
        if is_back(&&before.target) && (has_lost_target || change.before.target == after.target) {
            (recipe.target, recipe.task) = (before.target.clone(), before.task);
            (recipe.positive, recipe.positive_is_second) = before.positive.clone();
        }
        match (&before.features, &mut recipe.features) {
            (Some(listed), present) if has_lost_target || change.before.features == after.features => {
                *present = Some(listed.iter().filter(is_here).cloned().collect());
            }
            (Some(listed), Some(present)) => present.extend(listed.iter().filter(is_back).cloned()),
            _ => {}
        }
        let was_category = |name: &&String| is_back(name) || (**name == after.target && is_here(name));
        recipe.categorical.extend(before.categorical.iter().filter(was_category).cloned());
        set_target(recipe, recipe.target.clone());
    }
}

/// The columns of a table that is read anew whose names have changed. With another number of columns, none can be told.
/// Unless the names `are_typed`, one that is still there is the same column, which has moved.
pub fn renamings(before: &[ColumnSummary], now: &[ColumnSummary], are_typed: bool) -> Pairs<String> {
    let names: HashSet<&String> = now.iter().map(|column| &column.name).collect();
    let old_names: HashSet<&String> = before.iter().map(|column| &column.name).collect();
    let pairs = before.iter().zip(now).filter(|_| before.len() == now.len());
    let renamed = pairs.filter(|(old, new)| match are_typed {
        true => old.name != new.name,
        false => !names.contains(&old.name) && !old_names.contains(&new.name),
    });
    renamed.map(|(old, new)| (old.name.clone(), new.name.clone())).collect()
}

/// Carries a recipe over to its table at `position` as that is read now. A column is followed by its name, or else, if
/// there are as many columns as before, by its position. One that a step may have made stays.
pub fn follow(
    recipe: &mut Recipe,
    position: usize,
    before: &[ColumnSummary],
    now: &[ColumnSummary],
    are_typed: bool,
    lost: &mut LostColumns,
) {
    let renamed = recipe.rename_in_steps(position, renamings(before, now, are_typed));
    let (has_steps, has) =
        (!recipe.steps.is_empty(), |all: &[ColumnSummary], name: &str| all.iter().any(|it| it.name == name));
    let successor = |name: &str| {
        let stays = position > 0 || has(now, name) || (has_steps && !has(before, name));
        renamed.iter().find(|it| it.0 == name).map(|it| it.1.clone()).or_else(|| stays.then(|| name.to_owned()))
    };
    let heads: Vec<_> = now.iter().map(|it| ColumnHead { name: it.name.clone(), kind: it.kind }).collect();
    carry_over(recipe, &successor, if position == 0 { &heads } else { &[] }, lost, || default_target(now));
    // A step may also turn text into numbers.
    let is_number = |name: &String| now.iter().any(|column| column.name == *name && column.kind.is_numeric());
    recipe.categorical.retain(|name| has_steps || position > 0 || is_number(name));
}

/// The same for the table that other steps give, of which only the names and types are known.
pub fn follow_steps(recipe: &mut Recipe, before: &[ColumnHead], now: &[ColumnHead], lost: &mut LostColumns) {
    let successor = |name: &str| {
        let position = |columns: &[ColumnHead]| columns.iter().position(|column| column.name == name);
        let index = position(now).or_else(|| position(before).filter(|_| before.len() == now.len()))?;
        Some(now[index].name.clone())
    };
    let likeliest =
        || now.iter().max_by_key(|column| (column.kind.is_numeric(), !is_named_as_identifier(&column.name)));
    carry_over(recipe, &successor, now, lost, || likeliest().map(|column| column.name.clone()).unwrap_or_default());
    recipe.categorical.retain(|name| now.iter().any(|column| column.name == *name && column.kind.is_numeric()));
}

fn carry_over(
    recipe: &mut Recipe,
    successor: &dyn Fn(&str) -> Option<String>,
    now: &[ColumnHead],
    lost: &mut LostColumns,
    other_target: impl Fn() -> String,
) {
    let before = Roles::of(recipe);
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
    let names = before.names().filter(|name| successor(name).is_none()).cloned().collect();
    let mut change = Loss { names, before, after: Roles::of(recipe) };
    lost.give_back(recipe, &change, now);
    change.after = Roles::of(recipe);
    lost.0.extend((!change.names.is_empty()).then_some(change));
    lost.0.drain(..lost.0.len().saturating_sub(LostColumns::MOST));
}

/// Drops the names that have no new one. A list of features that this empties goes back to the default.
fn rename_in_lists(recipe: &mut Recipe, new_name: impl Fn(&str) -> Option<String>) {
    let renamed = &|names: &[String]| {
        let mut seen = HashSet::new();
        names.iter().filter_map(|name| new_name(name)).filter(|name| seen.insert(name.clone())).collect::<Vec<_>>()
    };
    recipe.categorical = renamed(&recipe.categorical);
    recipe.text = recipe.text.as_deref().map(renamed);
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

    fn follow(recipe: &mut Recipe, before: &[ColumnSummary], now: &[ColumnSummary]) {
        super::follow(recipe, 0, before, now, false, &mut LostColumns::default());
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
        assert_eq!(default_target(&columns[..3]), "sold");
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
    fn a_column_that_returns_gets_its_role_back() {
        let heads = |names: &[&str]| -> Vec<_> {
            names.iter().map(|name| ColumnHead { name: (*name).to_owned(), kind: ColumnType::Integer }).collect()
        };
        for left in [&["a", "b"][..], &["a", "c"], &["a", "d"]] {
            let (mut changed, mut lost) = (recipe(), LostColumns::default());
            follow_steps(&mut changed, &[], &heads(left), &mut lost);
            assert_ne!(changed, recipe());
            follow_steps(&mut changed, &[], &heads(&["a", "b", "c", "d"]), &mut lost);
            assert_eq!(changed, recipe(), "{left:?}");
        }
    }

    #[test]
    fn columns_that_are_gone_give_way_to_the_defaults() {
        let mut recipe = recipe();
        follow(&mut recipe, &table(&["a", "b", "c"]), &table(&["x", "y"]));
        assert_eq!(recipe, Recipe::new(Source::of_file("t.csv"), "y"));
    }
}
