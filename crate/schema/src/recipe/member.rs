//! One model of a blend.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::ModelSpec;
use crate::json::Place;
use crate::{Kind, Params, Problem};

pub const MOST_MEMBERS: usize = 100;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Member {
    pub kind: Kind,
    /// Those that are stated, as in a [`ModelSpec`].
    pub params: Map<String, Value>,
    /// Only the ratios of a blend's weights count.
    pub weight: f64,
}

impl Member {
    /// With the defaults filled in.
    pub fn all_params(&self) -> Params {
        ModelSpec::new(self.kind).params_at(&self.params)
    }

    /// A kernel regression has features of its own and may leave rows unpredicted, so it is no member.
    pub fn may_be(kind: Kind) -> bool {
        !matches!(kind, Kind::Auto | Kind::Kernel)
    }

    pub(crate) fn parse_list(place: &Place) -> Result<Value, Problem> {
        let members = place.filled_list(Self::parse)?;
        if members.len() > MOST_MEMBERS {
            return Err(place.expected(&format!("a list of at most {MOST_MEMBERS}")));
        }
        Ok(Self::list_value(&members))
    }

    pub fn list_value(members: &[Self]) -> Value {
        serde_json::to_value(members).expect("a member has only text keys")
    }

    fn parse(place: &Place) -> Result<Self, Problem> {
        place.only_keys(&["kind", "params", "weight"])?;
        let kinds: Vec<_> =
            Kind::ALL.into_iter().filter(|kind| Self::may_be(*kind)).map(|kind| (kind.name(), kind)).collect();
        let kind = place.required("kind", "\"forest\"", |kind| kind.choice(&kinds))?;
        let weight = |weight: &Place| weight.number("a number from 1e-9 to 1e9", |it| (1e-9..=1e9).contains(&it));
        Ok(Self {
            kind,
            params: ModelSpec::parse_stated(place, kind)?,
            weight: place.optional("weight", weight)?.unwrap_or(1.0),
        })
    }
}
