//! From a version 1 recipe's JSON to today's, with the same meaning. Nothing else knows of version 1.

use std::borrow::Cow;

use serde_json::{Map, Value, json};

use super::RECIPE_VERSION;

/// Anything but a version 1 recipe is left as it is, for the parser to accept or refuse.
pub fn migrated(recipe: &Value) -> Cow<'_, Value> {
    match recipe {
        Value::Object(keys) if recipe["version"].as_f64() == Some(1.0) => {
            let mut keys = keys.clone();
            keys.insert("version".to_owned(), RECIPE_VERSION.into());
            write_out_old_defaults(&mut keys);
            Cow::Owned(Value::Object(keys))
        }
        _ => Cow::Borrowed(recipe),
    }
}

fn write_out_old_defaults(recipe: &mut Map<String, Value>) {
    for key in ["merge_spellings", "date_parts", "target_means"] {
        recipe.entry(key).or_insert(false.into());
    }
    recipe.entry("text").or_insert(json!([]));
    recipe.entry("final_fit").or_insert("training".into());
    if recipe.get("task").is_none_or(|task| task != "regression") {
        recipe.entry("positive_is_second").or_insert(true.into());
    }
    // A recipe that speaks of totals has its own use for such rows.
    let mentions_totals = |key| recipe.get(key).is_some_and(|part| part.to_string().to_lowercase().contains("total"));
    let keeps_totals = ["steps", "split"].into_iter().any(mentions_totals);
    for source in objects(recipe, "sources") {
        if let Some(read) = object_at(source, "read") {
            read.entry("header_rows").or_insert(1.into());
            read.extend(keeps_totals.then(|| ("keep_totals".to_owned(), true.into())));
        }
    }
    for step in objects(recipe, "steps").filter(|step| step.contains_key("sql")) {
        step.insert("sql_version".to_owned(), 1.into());
    }
    let models = recipe.entry("models").or_insert(Value::Null);
    if models.is_null() {
        *models = json!([{"kind": "linear"}, {"kind": "forest"}, {"kind": "boosting"}]);
    }
    for model in objects(recipe, "models") {
        for (param, value) in old_params(model) {
            if model.get("grid").and_then(|grid| grid.get(&param)).is_none() {
                object_at(model, "params").map(|params| params.entry(param).or_insert(value));
            }
        }
    }
}

/// The defaults of a model's kind that have changed.
fn old_params(model: &Map<String, Value>) -> Map<String, Value> {
    let style = |key: &str| model.get(key).and_then(|params| params.get("spark_style"));
    let params = match model.get("kind").and_then(Value::as_str) {
        Some("svm") => json!({"c": 1.0, "epsilon": 0.1}),
        Some("linear") => json!({"lambda": 0}),
        Some("forest") => json!({"look_further": false}),
        Some("boosting") if style("grid").is_none() && style("params").is_some_and(|style| style == true) => json!({}),
        Some("boosting") => json!({
            "trees": 100,
            "learning_rate": 0.1,
            "max_leaves": 31,
            "min_leaf_rows": if style("grid").is_some() { json!("library") } else { json!(20) },
            "lambda": 0,
            "subsample": 1,
            "features_per_split": "all",
            "random_cuts": false,
        "max_step": null,
        }),
        _ => json!({}),
    };
    params.as_object().cloned().unwrap_or_default()
}

fn objects<'a>(
    recipe: &'a mut Map<String, Value>,
    key: &str,
) -> impl Iterator<Item = &'a mut Map<String, Value>> + use<'a> {
    recipe.get_mut(key).and_then(Value::as_array_mut).into_iter().flatten().filter_map(Value::as_object_mut)
}

/// It is made if it is absent. `None` if something else is there, which the parser will refuse.
fn object_at<'a>(parent: &'a mut Map<String, Value>, key: &str) -> Option<&'a mut Map<String, Value>> {
    let value = parent.entry(key).or_insert(Value::Null);
    if value.is_null() {
        *value = Map::new().into();
    }
    value.as_object_mut()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use crate::Recipe;

    #[test]
    fn version_1_has_its_old_defaults_written_out() {
        let old = json!({"version": 1, "sources": [{"files": ["a.csv"]}], "target": "y",
            "steps": [{"op": "derive", "name": "c", "sql": "a / b"}, {"op": "filter", "sql": "sex = 'Total'"}],
            "models": [{"kind": "svm", "grid": {"c": [1, 10]}}]});
        let new = json!({"version": 2, "target": "y", "merge_spellings": false, "positive_is_second": true,
            "date_parts": false, "target_means": false, "text": [], "final_fit": "training",
            "sources": [{"files": ["a.csv"], "read": {"header_rows": 1, "keep_totals": true}}],
            "steps": [{"op": "derive", "name": "c", "sql": "a / b", "sql_version": 1},
                      {"op": "filter", "sql": "sex = 'Total'", "sql_version": 1}],
            "models": [{"kind": "svm", "params": {"epsilon": 0.1}, "grid": {"c": [1, 10]}}]});
        let migrated = Recipe::try_from(old.clone()).unwrap();
        assert_eq!(migrated, Recipe::try_from(new).unwrap());
        assert_eq!(Recipe::draft(&old).unwrap(), migrated);
        assert_eq!(Recipe::from_json(&migrated.to_json()).unwrap(), migrated);
    }
}
