//! Training rows and test rows.

use kernelwood_table::watch::in_stretches;
use kernelwood_table::{Host, Result};

/// Rows of the table, ascending.
pub struct Parts {
    pub train: Vec<u32>,
    pub test: Vec<u32>,
}

impl Parts {
    /// `rows` must be in ascending order.
    pub(super) fn new(mut rows: Vec<u32>, is_test: impl IntoIterator<Item = bool>, host: &dyn Host) -> Result<Self> {
        let mut is_test = is_test.into_iter();
        let (mut test, mut kept) = (Vec::new(), 0);
        in_stretches(rows.len(), host, &mut |stretch| {
            for place in stretch {
                match is_test.next() {
                    Some(true) => test.push(rows[place]),
                    _ => (rows[kept], kept) = (rows[place], kept + 1),
                }
            }
        })?;
        rows.truncate(kept);
        rows.shrink_to_fit();
        test.shrink_to_fit();
        Ok(Self { train: rows, test })
    }

    /// The rows that charts show: the test rows, or the training rows where there are none.
    pub fn scored(&self) -> &[u32] {
        if self.test.is_empty() { &self.train } else { &self.test }
    }
}
