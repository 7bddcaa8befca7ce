//! The description of the models and the queries.

mod notes;
mod resolved;

use kernelwood_schema::{
    ColumnType, Costs, DatePart, Derived, FeatureFacts, Folds, Kind, ModelSpec, Recipe, Split, Task, param,
};
use serde_json::{Map, Value};

use crate::Writer;
use crate::python::{Py, call, code, dict, flag, group, json, list, number, text};

/// A column, and what a model derives from it.
type Input<'a> = (&'a FeatureFacts, &'a Derived);

impl<'a> Writer<'a> {
    pub fn models(&mut self) -> String {
        let (recipe, blueprint) = (self.recipe, self.blueprint);
        let baseline = ModelSpec::new(Kind::Baseline);
        let baseline = model(&baseline, &self.builder(&baseline, &[]), list([]), &recipe.split);
        let (mut lists, mut models) = (Vec::new(), vec![baseline]);
        for (whole, parts) in recipe.models.iter().zip(&blueprint.models) {
            self.note_blend(whole, parts);
            for part in parts.iter().filter(|it| it.member.as_ref().is_none_or(|member| member.kind != Kind::Baseline))
            {
                let spec = self.resolved(&recipe.in_effect(whole), part);
                let input = |(name, derived): &'a (String, Derived)| {
                    Some((blueprint.inputs.iter().find(|input| input.name == *name)?, derived))
                };
                let inputs: Vec<Input> = part.inputs.iter().filter_map(input).collect();
                if !self.admits(&spec, &inputs, part.chosen.is_some()) {
                    continue;
                }
                let features = list(inputs.iter().flat_map(|input| self.features(*input)));
                let place = lists.iter().position(|known| *known == features).unwrap_or(lists.len());
                lists.extend((place == lists.len()).then_some(features));
                models.push(model(&spec, &self.builder(&spec, &inputs), code(list_name(place)), &recipe.split));
            }
        }
        let task = blueprint.plan.task;
        let mut arguments = vec![
            text(&recipe.target).named("target"),
            flag(task == Task::Classification).named("is_classification"),
            text(recipe.metric_for(task).name()).named("metric"),
            list(models).named("models"),
        ];
        let first = blueprint.plan.classes.first().map(|(name, _)| name);
        let positive = blueprint.plan.positive.as_ref().filter(|class| Some(*class) == first);
        arguments.extend(positive.map(|_| number(0).named("positive")));
        let queries = blueprint.queries.iter().map(|query| self.query(query));
        arguments.extend((!blueprint.queries.is_empty()).then(|| list(queries).named("queries")));
        arguments.extend(matches!(recipe.folds, Folds::Time { .. }).then(|| flag(true).named("folds_go_forward")));
        arguments.extend(self.fold_horizon().map(|horizon| number(horizon).named("horizon")));
        arguments.extend(self.decision());
        let lists = lists.into_iter().enumerate().map(|(place, it)| it.after(&format!("{} = ", list_name(place))));
        lists
            .chain([call("Analysis", arguments).after("ANALYSIS = ")])
            .map(|it| it.lines(0))
            .collect::<Vec<_>>()
            .join("\n")
    }

    /// The arguments that say how a class is chosen, and what a wrong one costs.
    fn decision(&mut self) -> Vec<Py> {
        let Recipe { costs, threshold, calibrate, .. } = *self.recipe;
        if calibrate {
            self.note("Probabilities are not calibrated, so log loss differs, and so may the predicted classes and their scores.");
        }
        if costs.is_some() && threshold.is_none() {
            self.note("The threshold is the costs' own, where Kernelwood moves it for a model if the folds clearly show another to be cheaper. State a threshold for the same scores.");
        }
        let pair = |it: Costs| group("(", [it.false_positive, it.false_negative].map(|it| json(&it.into())), ")");
        let threshold = threshold.or(costs.map(Costs::threshold)).map(|it| json(&it.into()).named("threshold"));
        threshold.into_iter().chain(costs.map(|costs| pair(costs).named("costs"))).collect()
    }

    /// The function that builds the model, within those that weigh its rows, derive its features and take its target's
    /// logarithm.
    fn builder(&self, spec: &ModelSpec, inputs: &[Input]) -> String {
        let is_fitted = |input: &Input| matches!(input.1, Derived::TargetMeans | Derived::Words);
        let is_logged = spec.stated(param::TARGET_SCALE.name).iter().any(|scale| scale != "none");
        let wrappers = [
            ("weighted", self.recipe.weights.is_some() && !self.is_spark()),
            ("derived", inputs.iter().any(is_fitted) && !self.is_spark()),
            ("logged", is_logged),
        ];
        let wrap = |inner: String, (name, is_needed)| if is_needed { format!("{name}({inner})") } else { inner };
        wrappers.into_iter().fold(spec.kind.name().to_owned(), wrap)
    }

    fn features(&self, (input, derived): Input) -> Vec<Py> {
        let encoded = |encoding: &str| vec![self.feature(input, input.levels, Some(text(encoding).named("encoding")))];
        match derived {
            Derived::Words if self.is_spark() => Vec::new(),
            Derived::Words => encoded("words"),
            Derived::TargetMeans if !self.is_spark() => encoded("target means"),
            Derived::Nothing | Derived::TargetMeans => vec![self.feature(input, input.levels, None)],
            Derived::DateParts { parts, are_categories, keeps_time } => {
                let of_part = |part: &DatePart| {
                    let levels = part.values().map(|values| values.len()).filter(|_| *are_categories);
                    self.feature(input, levels, Some(text(part.name()).named("part")))
                };
                keeps_time
                    .then(|| self.feature(input, None, None))
                    .into_iter()
                    .chain(parts.iter().map(of_part))
                    .collect()
            }
        }
    }

    fn feature(&self, input: &FeatureFacts, levels: Option<usize>, derived: Option<Py>) -> Py {
        let is_absent = |query: &Map<String, Value>| query.get(&input.name).is_none_or(Value::is_null);
        let has_missing = input.has_missing || self.blueprint.queries.iter().any(is_absent);
        let mut arguments = vec![text(&input.name), text(input.kind.name())];
        arguments.extend(levels.map(|levels| number(levels).named("levels")).into_iter().chain(derived));
        arguments.extend(input.decimal.map(|mark| text(&mark.to_string()).named("decimal")));
        arguments.extend((has_missing && self.is_spark()).then(|| flag(true).named("has_gaps")));
        call("Feature", arguments)
    }

    fn query(&self, query: &Map<String, Value>) -> Py {
        dict(self.blueprint.inputs.iter().map(|input| {
            let cell = query.get(&input.name).unwrap_or(&Value::Null);
            // Spark takes no whole number for a double.
            let as_double = cell.as_f64().filter(|_| input.kind == ColumnType::Number).map(Value::from);
            (text(&input.name), json(as_double.as_ref().unwrap_or(cell)))
        }))
    }
}

fn list_name(place: usize) -> String {
    if place == 0 { "FEATURES".to_owned() } else { format!("FEATURES_{}", place + 1) }
}

fn model(spec: &ModelSpec, builder: &str, features: Py, split: &Split) -> Py {
    let seed = spec.seed.map_or(code("SEED"), number).named("seed");
    let mut arguments = vec![text(&spec.name), text(spec.kind.name()), code(builder), features, seed];
    let mut params = spec.params_at(&Map::new()).0;
    params.retain(|name, _| !spec.grid.contains_key(name));
    for (name, entries) in [("params", params), ("grid", spec.grid.clone())] {
        arguments.extend((!entries.is_empty()).then(|| json(&Value::Object(entries)).named(name)));
    }
    arguments
        .extend((split.is_spark() && spec.kind.takes(&param::MAX_BINS)).then(|| flag(true).named("follows_spark")));
    call("Model", arguments)
}
