//! What a fitted model tells of itself, in its report and while it is being trained.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::{CrossValidation, Kind, Member, Metric, ModelSpec};

/// A model that `auto` has tried.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct MemberReport {
    pub name: String,
    pub kind: Kind,
    /// Those that make it an ordinary model.
    #[cfg_attr(test, ts(type = "Record<string, unknown>"))]
    pub params: Map<String, Value>,
    /// Its share of the blend, which may be 0.
    pub weight: f64,
    /// `None` if the members were stated, and not searched for.
    pub cv: Option<CrossValidation>,
}

impl MemberReport {
    pub fn member(&self) -> Member {
        Member { kind: self.kind, params: self.params.clone(), weight: self.weight }
    }

    /// As an ordinary model.
    pub fn spec(&self) -> ModelSpec {
        ModelSpec { name: self.name.clone(), params: self.params.clone(), ..ModelSpec::new(self.kind) }
    }

    /// Its main parameters, in a few words.
    pub fn settings(&self) -> String {
        self.kind.summarise(&self.member().all_params(), &[])
    }
}

/// The distance that kernel ridge has learnt, between rows of scaled features.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct LearntDistance {
    /// Each feature's share of the distance's matrix, the largest first.
    pub features: Vec<Weighted>,
    /// The directions that it stretches most. Empty for a diagonal distance.
    pub directions: Vec<Direction>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Direction {
    /// Its eigenvalue's share of them all.
    pub share: f64,
    /// The largest entries of its eigenvector.
    pub loadings: Vec<Weighted>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Weighted {
    pub name: String,
    pub weight: f64,
}

impl Weighted {
    /// At most `most`, the largest in size first.
    pub fn largest(items: impl IntoIterator<Item = (String, f64)>, most: usize) -> Vec<Self> {
        let mut items: Vec<Self> = items.into_iter().map(|(name, weight)| Self { name, weight }).collect();
        items.retain(|item| item.weight.is_finite());
        items.sort_by(|a, b| b.weight.abs().total_cmp(&a.weight.abs()));
        items.truncate(most);
        items
    }
}

/// A network's loss after each epoch.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct LossCurves {
    /// RMSE or log loss.
    pub metric: Metric,
    pub training: Vec<Option<f64>>,
    /// On the rows that early stopping held back. Empty without those.
    pub validation: Vec<Option<f64>>,
    /// The epoch whose weights are kept, from 1.
    pub kept: usize,
}

/// The words and pairs of words of a column of text that weigh most.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct TextWeights {
    pub column: String,
    /// The index of the class that positive weights point to. `None` for numbers.
    pub class: Option<usize>,
    pub words: Vec<Weighted>,
}

/// The parts of a report that only some models have.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Learnt {
    /// An `auto` model's, in the order in which they were tried.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub members: Vec<MemberReport>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub distance: Option<LearntDistance>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub loss_curves: Option<LossCurves>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub words: Vec<TextWeights>,
}

/// What there is to see of a model that is still being trained.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", content = "value", rename_all = "snake_case")]
pub enum Live {
    Search(Search),
    Epochs(LossCurves),
}

/// How far `auto` has come.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Search {
    pub metric: Metric,
    /// Those that are done, with their weights in the best blend so far.
    pub members: Vec<MemberReport>,
    /// How many have been tried, which as `max_members` ends the search here.
    pub tried: usize,
    /// How many will be tried in all.
    pub planned: usize,
}
