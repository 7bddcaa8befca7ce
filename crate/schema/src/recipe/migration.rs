//! From a version 1 recipe's JSON to today's, with the same meaning. Nothing else knows of version 1.

use std::borrow::Cow;

use serde_json::{Map, Value};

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
    recipe.entry("merge_spellings").or_insert(false.into());
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use crate::Recipe;

    #[test]
    fn version_1_keeps_its_spellings_apart_and_is_written_as_version_2() {
        let of_version = |version| json!({"version": version, "sources": [{"files": ["a.csv"]}], "target": "y"});
        let (old, new) = (Recipe::try_from(of_version(1)).unwrap(), Recipe::try_from(of_version(2)).unwrap());
        assert!(new.merge_spellings);
        assert_eq!(old, Recipe { merge_spellings: false, ..new });
        assert_eq!(Recipe::draft(&of_version(1)).unwrap(), old);
        assert_eq!(Recipe::from_json(&old.to_json()).unwrap(), old);
    }
}
