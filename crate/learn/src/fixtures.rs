//! What the tests of this crate and of those above it share.

use std::sync::{Arc, LazyLock};

use kernelwood_schema::ColumnType;
use kernelwood_table::{Column, MemoryHost};
use serde_json::Value;

use crate::dataset::Target;

pub static HOST: LazyLock<MemoryHost> = LazyLock::new(|| MemoryHost::new([]));

/// A target whose classes are named 0, 1, 2 and so on.
pub fn numbered_classes(labels: &[f64], classes: usize) -> Target {
    let labels = Arc::new(Column::from_numbers(ColumnType::Integer, labels));
    Target::Classes {
        labels,
        names: (0..classes).map(Value::from).collect(),
        positive: (classes == 2).then_some(1),
        decision: Default::default(),
    }
}
