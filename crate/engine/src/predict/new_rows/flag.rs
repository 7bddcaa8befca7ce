//! Rows that deserve a remark.

use kernelwood_schema::Cell;

/// Some rows whose cells in one column are remarkable, with the first of those cells.
pub struct Flag {
    pub column: String,
    /// Ascending, and never empty.
    pub rows: Vec<usize>,
    pub example: Cell,
}

impl Flag {
    pub fn of(column: &str, rows: impl Iterator<Item = usize>, cell: impl FnOnce(usize) -> Cell) -> Option<Self> {
        let rows: Vec<usize> = rows.collect();
        Some(Self { column: column.to_owned(), example: cell(*rows.first()?), rows })
    }
}
