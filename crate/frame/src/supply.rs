//! What frames need from the owner of the memory budget.

use std::sync::Arc;

use kernelwood_read::Table;
use kernelwood_schema::Source;
use kernelwood_table::{Column, Host, Result};

/// Where frames get their columns, within the memory budget.
pub trait Supply {
    fn host(&self) -> &dyn Host;

    fn table(&self, source: &Source) -> Result<Arc<Table>>;

    fn read(&self, table: &Table, positions: &[usize]) -> Result<Vec<Arc<Column>>>;

    /// A column that [`Self::keep`] made, if it is still there.
    fn recall(&self, id: u64) -> Option<Arc<Column>>;

    fn keep(&self, id: u64, rows: usize, make: &dyn Fn() -> Result<Column>) -> Result<Arc<Column>>;

    /// How many bytes a new table may take.
    fn room(&self) -> usize;
}
