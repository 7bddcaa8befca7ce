//! The rows behind a part of a chart.

/// The rows behind a bar or a cell.
#[derive(Clone, Debug, PartialEq)]
pub struct Subset {
    pub rows: usize,
    /// Completes "rows with …".
    pub words: String,
    /// The same in SQL.
    pub condition: String,
}
