//! The columns of a table that are in memory.

use std::sync::Arc;

use kernelwood_table::Column;

pub struct Cache {
    columns: Vec<Option<Arc<Column>>>,
    /// For each column, the value of `uses` when it was last asked for.
    last_use: Vec<u64>,
    uses: u64,
    bytes: usize,
}

impl Cache {
    pub fn new(len: usize) -> Self {
        Self { columns: vec![None; len], last_use: vec![0; len], uses: 0, bytes: 0 }
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// The bytes of the columns that somebody else holds, and that dropping would not free.
    pub fn held_bytes(&self) -> usize {
        self.columns.iter().flatten().filter(|column| is_held(column)).map(|column| column.bytes()).sum()
    }

    pub fn get(&mut self, position: usize) -> Option<Arc<Column>> {
        self.uses += 1;
        self.last_use[position] = self.uses;
        self.columns[position].clone()
    }

    /// Gives the column that is now there, which is an earlier one if another thread was quicker.
    pub fn insert(&mut self, position: usize, column: Column) -> Arc<Column> {
        let entry = self.columns[position].get_or_insert_with(|| {
            self.bytes += column.bytes();
            Arc::new(column)
        });
        entry.clone()
    }

    /// Drops columns that nobody holds, the longest unused first, until the rest fit or none is left to drop.
    pub fn shrink(&mut self, budget: usize) {
        if self.bytes <= budget {
            return;
        }
        let mut positions: Vec<usize> = (0..self.columns.len()).rev().collect();
        positions.sort_by_key(|&position| self.last_use[position]);
        for position in positions {
            if let Some(column) = self.columns[position].take_if(|column| self.bytes > budget && !is_held(column)) {
                self.bytes -= column.bytes();
            }
        }
    }
}

fn is_held(column: &Arc<Column>) -> bool {
    Arc::strong_count(column) > 1
}
