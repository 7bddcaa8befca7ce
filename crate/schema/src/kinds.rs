//! The kinds of model. All that this crate knows of a kind is in its row of `kinds/table.rs`.

mod member;
mod row;
mod table;

use serde_json::Value;

pub use self::member::{MOST_MEMBERS, Member};
use self::row::Headline;
pub use self::row::KindParams;
pub use self::table::*;
use crate::text::{counted, exact};
use crate::{ClassWeight, Domain, ParamSpec, Params, TargetScale, Task, TermPath, param};

impl Kind {
    /// The kinds that a recipe may ask for. Every run has the baseline anyway.
    pub const TRAINABLE: [Self; Self::ALL.len() - 1] = {
        let [_baseline, trainable @ ..] = Self::ALL;
        trainable
    };

    pub fn suits(self, task: Task) -> bool {
        self.facts().tasks.contains(&task)
    }

    pub fn title(self, task: Task) -> &'static str {
        self.facts().titles[usize::from(task == Task::Classification)]
    }

    /// What a page calls a model of this kind: by the standard term, unless the user has given it a `name`.
    pub fn title_of(self, name: &str, task: Task, params: &Params) -> String {
        let is_number =
            |rest: &&str| rest.is_empty() || rest.strip_prefix(' ').is_some_and(|it| it.parse::<u32>().is_ok());
        name.strip_prefix(self.name())
            .filter(is_number)
            .map_or(name.to_owned(), |rest| self.full_title(task, params) + rest)
    }

    /// With the name of its penalty, as in `Linear regression (ridge)`.
    pub fn full_title(self, task: Task, params: &Params) -> String {
        let is_penalised = self.takes(&param::L1_RATIO) && params.read::<f64>(&param::LAMBDA) > Some(0.0);
        let penalty = match params.read::<f64>(&param::L1_RATIO).unwrap_or(0.0) {
            _ if !is_penalised => "",
            0.0 => " (ridge)",
            1.0 => " (lasso)",
            _ => " (elastic net)",
        };
        format!("{}{penalty}", self.title(task))
    }

    pub fn description(self) -> &'static str {
        self.facts().description
    }

    /// Whether it is easier to explain and quicker to use.
    pub fn is_simpler_than(self, other: Self) -> bool {
        self.facts().complexity < other.facts().complexity
    }

    pub fn is_tree_ensemble(self) -> bool {
        self.facts().is_tree_ensemble
    }

    pub fn takes(self, param: &ParamSpec) -> bool {
        self.param(param.name).is_some()
    }

    pub fn param(self, name: &str) -> Option<&'static ParamSpec> {
        self.params().iter().find(|spec| spec.name == name)
    }

    /// The values that a parameter may take, or a path such as `terms.0.width`.
    pub fn domain(self, name: &str) -> Option<Domain> {
        match TermPath::parse(name).filter(|_| self.takes(&param::TERMS)) {
            Some(TermPath { key: "period", .. }) => Some(Domain::Period),
            Some(_) => Some(Domain::Size),
            None => Some(self.param(name)?.domain),
        }
    }

    /// The settings that matter most, and those that a grid `tuned`, in a few words: `100 trees, depth 16`.
    pub(crate) fn summarise(self, params: &Params, tuned: &[&str]) -> String {
        let (mut names, plain): (Vec<&str>, _) = match self.headline(params) {
            Headline::Params(main) => (main.iter().map(|spec| spec.name).collect(), ""),
            Headline::Plain(plain) => (Vec::new(), plain),
            Headline::Text(text) => return text,
        };
        let limits = [param::PCA, param::SAMPLE_ROWS].into_iter().filter(|limit| params.read::<usize>(limit).is_some());
        names.extend(limits.map(|limit| limit.name));
        names.extend((params.target_scale() != TargetScale::None).then_some(param::TARGET_SCALE.name));
        let is_balanced = params.read(&param::CLASS_WEIGHT) == Some(ClassWeight::Balanced);
        names.extend(is_balanced.then_some(param::CLASS_WEIGHT.name));
        if names.is_empty() && tuned.is_empty() {
            return plain.to_owned();
        }
        let specs =
            names.iter().chain(tuned.iter().filter(|name| !names.contains(name))).filter_map(|name| self.param(name));
        specs.map(|spec| in_words(spec, params.get(spec.name))).collect::<Vec<_>>().join(", ")
    }
}

/// A parameter with no wording of its own here gets its label and its value.
fn in_words(spec: &ParamSpec, value: &Value) -> String {
    let (is, number) = (|param: ParamSpec| spec.name == param.name, value.as_f64().unwrap_or_default());
    match value {
        Value::Null if is(param::PCA) => "no components".to_owned(),
        Value::Null if is(param::SAMPLE_ROWS) => "all rows".to_owned(),
        Value::Null if is(param::PATIENCE) => "no early stop".to_owned(),
        Value::Null if is(param::MAX_DEPTH) => "any depth".to_owned(),
        Value::Null if is(param::MAX_LEAVES) => "any leaves".to_owned(),
        Value::String(word) if is(param::LAMBDA) => format!("λ {}", word.replace('_', " ")),
        Value::String(word) if is(param::TARGET_SCALE) && word == "log" => "log target".to_owned(),
        Value::String(word) if is(param::TARGET_SCALE) && word == "log_median" => "log target, median".to_owned(),
        Value::String(word) => format!("{} {word}", spec.label.to_lowercase()),
        Value::Array(widths) if widths.is_empty() => "no hidden layer".to_owned(),
        Value::Array(widths) => widths.iter().map(Value::to_string).collect::<Vec<_>>().join(" × ") + " units",
        _ if is(param::EPOCHS) => counted(number as usize, "epoch"),
        _ if is(param::ROUNDS) => counted(number as usize, "round"),
        _ if is(param::TREES) => counted(number as usize, "tree"),
        _ if is(param::MAX_DEPTH) => format!("depth {value}"),
        _ if is(param::L1_RATIO) => format!("L1 ratio {}", exact(number)),
        _ if is(param::K) => counted(number as usize, "neighbour"),
        _ if is(param::C) => format!("C {}", exact(number)),
        _ if is(param::PCA) => counted(number as usize, "component"),
        _ if is(param::SAMPLE_ROWS) => format!("at most {}", counted(number as usize, "row")),
        _ if is(param::MAX_LEAVES) => format!("{value} leaves"),
        _ if is(param::LAMBDA) && *value == 0 => "no penalty".to_owned(),
        _ if is(param::LAMBDA) => format!("λ {}", exact(number)),
        Value::Bool(is_on) => format!("{} {}", spec.label, if *is_on { "on" } else { "off" }),
        _ => format!("{} {}", spec.label.to_lowercase(), exact(number)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_default_has_the_type_of_its_field() {
        for kind in Kind::ALL {
            assert!(!kind.summarise(&Params::resolve(kind.params(), |_| None), &[]).is_empty(), "{kind:?}");
        }
    }
}
