//! A recipe with its defaults written out means the same to a release whose defaults are other.

use kernelwood_schema::{ModelSpec, Recipe, Task, param};
use serde::{Serialize, Serializer};
use serde_json::{Map, Value};

/// States every parameter that the task has.
pub fn write_out(model: &mut ModelSpec, task: Task) {
    let usual = model.params_at(&Map::new());
    for spec in model.kind.params().iter().filter(|spec| spec.suits(task)) {
        if model.stated(spec.name).is_empty() {
            change_if_same(model, |model| model.state(spec.name, vec![usual.get(spec.name).clone()]));
        }
    }
}

/// The inverse: leaves unstated what today's defaults give anyway, so that the forms show only the sender's choices.
pub fn leave_out(model: &mut ModelSpec) {
    // Stated, even as null, it tells the page that a slow model's rows have been decided.
    for spec in model.kind.params().iter().filter(|spec| spec.name != param::SAMPLE_ROWS.name) {
        change_if_same(model, |model| drop(model.params.shift_remove(spec.name)));
    }
}

/// Some defaults follow `spark_style`, which a grid may vary.
fn change_if_same(model: &mut ModelSpec, change: impl FnOnce(&mut ModelSpec)) {
    let mut changed = model.clone();
    change(&mut changed);
    let styles = model.grid.get("spark_style").and_then(Value::as_array).into_iter().flatten().take(16);
    let styles = styles.map(|style| Map::from_iter([("spark_style".to_owned(), style.clone())]));
    if styles.chain([Map::new()]).all(|point| changed.params_at(&point) == model.params_at(&point)) {
        *model = changed;
    }
}

/// A recipe's own JSON leaves this one default out.
pub fn serialize<S: Serializer>(recipe: &Recipe, serializer: S) -> Result<S::Ok, S::Error> {
    let mut json = serde_json::to_value(recipe).map_err(serde::ser::Error::custom)?;
    let steps = json.get_mut("steps").and_then(Value::as_array_mut).into_iter().flatten();
    for join in steps.filter(|step| step["op"] == "join").filter_map(Value::as_object_mut) {
        join.entry("keep_unmatched").or_insert(false.into());
    }
    json.serialize(serializer)
}

#[cfg(test)]
mod tests {
    use kernelwood_schema::Kind;

    use super::*;

    #[test]
    fn writing_out_changes_no_model_and_can_be_taken_back() {
        let mut models: Vec<_> = Kind::TRAINABLE.map(ModelSpec::new).into();
        for styles in [vec![true.into()], vec![true.into(), false.into()]] {
            let mut model = ModelSpec::new(Kind::Boosting);
            model.state("spark_style", styles);
            model.state("trees", vec![3.into(), 5.into()]);
            models.push(model);
        }
        let points = |model: &ModelSpec| model.grid_points().iter().map(|at| model.params_at(at)).collect::<Vec<_>>();
        for before in models {
            let mut model = before.clone();
            write_out(&mut model, Task::Regression);
            assert_eq!(points(&model), points(&before));
            if before.grid.is_empty() {
                let suited = before.kind.params().iter().filter(|spec| spec.suits(Task::Regression));
                assert_eq!(model.params.len(), suited.count());
            }
            leave_out(&mut model);
            assert_eq!(model.params.shift_remove("sample_rows").is_some(), matches!(model.kind, Kind::Svm | Kind::Knn));
            assert_eq!(model, before);
        }
    }
}
