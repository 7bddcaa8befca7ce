//! One value of a table.

/// A cell is null, a number, true or false, or text. Dates and times are ISO text.
pub type Cell = serde_json::Value;
