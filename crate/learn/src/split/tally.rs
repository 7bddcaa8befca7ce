//! The different values of a column in some rows, and how many rows have each.

use std::sync::Arc;

use kernelwood_schema::text::{count, quoted, spelt};
use kernelwood_schema::{Cell, Notice};
use kernelwood_table::sort::sort_numbers;
use kernelwood_table::watch::Watch;
use kernelwood_table::{Column, Host, Result, cell_of};

use crate::dataset::numbers;

pub struct Tally<'a> {
    pub name: &'a str,
    pub column: Arc<Column>,
    /// Ascending, and so text by its bytes. A value's index is its *place*.
    pub values: Vec<f64>,
    /// The rows at each place. Missing values, if there are any, have one more place after the values.
    pub sizes: Vec<u32>,
    pub host: &'a dyn Host,
}

impl<'a> Tally<'a> {
    pub fn new(name: &'a str, column: Arc<Column>, rows: &[u32], host: &'a dyn Host) -> Result<Self> {
        let mut sorted = Vec::with_capacity(rows.len());
        column.visit_rows(rows, host, &mut |_, block| sorted.extend(block.iter().filter(|value| !value.is_nan())))?;
        sort_numbers(&mut sorted, host)?;
        let (missing, mut sizes) = ((rows.len() - sorted.len()) as u32, Vec::<u32>::new());
        (0..sorted.len()).visit(host, |place| match sizes.len().checked_sub(1) {
            Some(last) if sorted[last] == sorted[place] => sizes[last] += 1,
            _ => {
                sorted[sizes.len()] = sorted[place];
                sizes.push(1);
            }
        })?;
        sorted.truncate(sizes.len());
        sorted.shrink_to_fit();
        sizes.extend((missing > 0).then_some(missing));
        Ok(Self { name, column, values: sorted, sizes, host })
    }

    pub fn missing(&self) -> usize {
        self.sizes.get(self.values.len()).map_or(0, |missing| *missing as usize)
    }

    /// For each of the rows that were tallied, the label of its place.
    pub fn label<T: Copy + PartialEq>(&self, rows: &[u32], of_place: &[T]) -> Result<Vec<T>> {
        // Only where the label changes is searched: for millions of times, that is a few borders.
        let changes = (0..self.values.len()).filter(|at| *at == 0 || of_place[*at] != of_place[at - 1]);
        let (starts, labels): (Vec<f64>, Vec<T>) = changes.map(|at| (self.values[at], of_place[at])).unzip();
        let label = |value: f64| match value.is_nan() {
            true => of_place[self.values.len()],
            false => labels[starts.partition_point(|start| *start <= value) - 1],
        };
        numbers(&self.column, rows).map(label).listed(rows.len(), self.host)
    }

    pub fn cell(&self, value: f64) -> Cell {
        match self.column.levels() {
            Some(levels) => levels.get(value as usize).into(),
            None => cell_of(self.column.kind(), value),
        }
    }

    pub fn spell(&self, value: f64) -> String {
        spelt(&self.cell(value))
    }

    /// `fate` completes "Rows with no value …".
    pub fn missing_notice(&self, fate: &str) -> Option<Notice> {
        let message = || format!("Rows with no {} {fate}: {}.", quoted(self.name), count(self.missing()));
        (self.missing() > 0).then(|| Notice::new("split_gaps", message()))
    }
}
