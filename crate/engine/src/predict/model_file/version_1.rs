//! From a version 1 model file's header to today's, with the same meaning. Nothing else knows of version 1.

use serde_json::Value;

pub fn migrate(_header: &mut Value) {}
