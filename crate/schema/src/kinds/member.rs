//! One model of a blend.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::Kind;
use crate::{ParamValue, Params};

pub const MOST_MEMBERS: usize = 100;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Member {
    pub kind: Kind,
    /// Only those that are stated.
    pub params: Map<String, Value>,
    /// Only the ratios of a blend's weights count.
    pub weight: f64,
}

impl Member {
    /// With the defaults filled in.
    pub fn all_params(&self) -> Params {
        Params::resolve(self.kind.params(), |param| self.params.get(param))
    }

    /// A kernel regression has features of its own and may leave rows unpredicted, so it is no member.
    pub fn may_be(kind: Kind) -> bool {
        !matches!(kind, Kind::Auto | Kind::Kernel)
    }

    pub fn list_value(members: &[Self]) -> Value {
        serde_json::to_value(members).expect("a member has only text keys")
    }
}

impl ParamValue for Vec<Member> {
    fn from_json(value: &Value) -> Option<Self> {
        Self::deserialize(value).ok()
    }
}
