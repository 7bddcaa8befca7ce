//! A model with a number for each parameter that was left to training, and a blend as its members.

use kernelwood_schema::text::{exact, listed, quoted};
use kernelwood_schema::{Kind, MemberReport, ModelFacts, ModelSpec, ParamSpec, param};
use serde_json::{Value, json};

use crate::Writer;

/// scikit-learn's boosting has no random cuts. With the best ones it needs fewer rounds, so it finds its own number.
const PATIENCE: usize = 30;

impl Writer<'_> {
    pub(super) fn note_blend(&mut self, spec: &ModelSpec, parts: &[ModelFacts]) {
        let weighed = |member: &MemberReport| format!("{} {}", quoted(&member.name), exact(member.weight));
        let members: Vec<String> = parts.iter().filter_map(|part| part.member.as_ref()).map(weighed).collect();
        let name = quoted(&spec.name);
        if !members.is_empty() {
            self.note(format!(
                "The script does not search or blend, so the members of {name} are models of their own. Its prediction is their mean, with these weights: {}.",
                listed(&members)
            ));
        } else if spec.kind == Kind::Auto {
            self.note(format!(
                "{name} is left out, because the script does not search. Train it first, to export its members."
            ));
        }
    }

    pub(super) fn resolved(&mut self, whole: &ModelSpec, part: &ModelFacts) -> ModelSpec {
        let of_member = |member: &MemberReport| ModelSpec {
            name: format!("{}: {}", whole.name, member.name),
            seed: whole.seed,
            ..member.spec()
        };
        let mut spec = part.member.as_ref().map_or_else(|| whole.clone(), of_member);
        let (usual, mut replaced) = (spec.params_at(&Default::default()), Vec::new());
        for param in spec.kind.params() {
            let stated = spec.stated(param.name);
            let values = if stated.is_empty() { std::slice::from_ref(usual.get(param.name)) } else { stated };
            let chosen =
                part.chosen.as_ref().map(|chosen| chosen.get(param.name)).filter(|it| !param.is_left_to_training(it));
            let is_open = |value: &Value| {
                param.is_left_to_training(value) || (value == "auto" && chosen.is_some_and(|it| it != value))
            };
            let stand_in = chosen.cloned().or_else(|| library_default(spec.kind, param));
            if let Some(stand_in) = stand_in.filter(|_| values.iter().any(is_open)) {
                let value = |value: &Value| if is_open(value) { &stand_in } else { value }.clone();
                spec.state(param.name, values.iter().map(value).collect());
                replaced.extend((stand_in != 0).then_some(param.name));
            }
        }
        let has_random_cuts = spec.stated(param::RANDOM_CUTS.name) == [true];
        if replaced.contains(&param::TREES.name) && has_random_cuts && !self.is_spark() {
            spec.state(param::PATIENCE.name, vec![PATIENCE.into()]);
        }
        if !replaced.is_empty() {
            let origin = match part.chosen {
                Some(_) if self.fits_again() => {
                    "those that it chose on the training rows, in every fold and for the queries"
                }
                Some(_) => "those that it chose on the training rows, in every fold",
                None => "the library's usual ones, since it has not been trained",
            };
            self.note(format!("The automatic settings of {} are {origin}.", quoted(&spec.name)));
        }
        spec
    }
}

/// `None` where the script can choose for itself.
fn library_default(kind: Kind, param: &ParamSpec) -> Option<Value> {
    let lambda = match kind {
        Kind::KernelRidge => 1.0,
        Kind::Neural => 1e-4,
        _ => 0.0,
    };
    let usual = json!({
        "lambda": kernelwood_schema::json_number(lambda),
        "trees": 100,
        "learning_rate": 0.1,
        "max_leaves": 31,
        "min_leaf_rows": 20,
        "subsample": 1,
        "random_cuts": false,
        "rounds": 0,
    });
    usual.get(param.name).cloned()
}
