//! What the search keeps of a candidate.

use serde_json::{Map, Value};

/// One candidate's predictions, at each place on its path.
pub struct OutOfFold(pub(super) Vec<Variant>);

pub(super) struct Variant {
    pub params: Map<String, Value>,
    /// Fold after fold, and in each, row after row.
    pub outputs: Vec<f64>,
}

impl OutOfFold {
    pub fn bytes(&self) -> usize {
        self.0.iter().map(|variant| size_of_val(&variant.outputs[..])).sum()
    }
}
