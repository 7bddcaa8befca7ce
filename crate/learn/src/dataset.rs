//! What a model learns from: features, a target and some rows.
//!
//! A [`Dataset`] copies nothing. It borrows the table's compressed columns and a list of rows, so a fold is only
//! another list. Whoever needs values decodes them a block at a time.
//!
//! A [`Feature`] is a number or a category. A [`Target`] is numbers or classes; match on it to tell regression from
//! classification. Weights belong to a model's parameters, and not to the data: see [`Dataset::class_weights`].

mod amounts;
mod choose;
mod decode;
mod documents;
mod feature;
mod formula;
mod spellings;
mod target;

pub use amounts::{Amounts, amounts_in};
pub use choose::{Columns, choose_features, is_row_counter, stated_features};
pub use decode::{BLOCK_ROWS, numbers};
pub use documents::{Documents, looks_like_text, term_counts, visit_terms};
pub use feature::{Feature, Usage, different_values};
pub use formula::{Formula, InnerFolds, slot};
use kernelwood_schema::{ClassWeight, Task};
use kernelwood_table::{Host, Result};
pub use spellings::{LevelFinder, Merged};
pub use target::{MOST_CLASSES, Target, TargetKind, prediction_cell, rows_with_target};

/// Some rows of a table, as a model sees them.
#[derive(Clone, Copy)]
pub struct Dataset<'a> {
    pub features: &'a [Feature],
    pub target: &'a Target,
    /// Indices into the columns, in ascending order. Each of these rows has a target.
    pub rows: &'a [u32],
    /// Passes over the rows ask it whether they are cancelled.
    pub host: &'a dyn Host,
}

impl<'a> Dataset<'a> {
    /// Visits the targets a block at a time, each block with its first place among the rows.
    pub fn visit_targets(&self, mut visit: impl FnMut(usize, &[f64])) -> Result<()> {
        self.target.column().visit_rows(self.rows, self.host, &mut visit)
    }

    pub fn targets(&self) -> Result<Vec<f64>> {
        let mut targets = Vec::with_capacity(self.rows.len());
        self.visit_targets(|_, block| targets.extend_from_slice(block))?;
        Ok(targets)
    }

    /// How many numbers a model gives for a row: its prediction, or each class's probability.
    pub fn outputs(&self) -> usize {
        self.target.outputs()
    }

    /// Each row's class.
    pub fn labels(&self) -> impl Iterator<Item = usize> + use<'a> {
        numbers(self.target.column(), self.rows).map(|class| class as usize)
    }

    /// How many of the rows each class has. Numbers have no classes to list.
    pub fn rows_by_class(&self) -> Result<Vec<usize>> {
        let TargetKind::Classes(classes) = self.target.kind() else { return Ok(Vec::new()) };
        let mut counts = vec![0; classes];
        self.visit_targets(|_, labels| labels.iter().for_each(|class| counts[*class as usize] += 1))?;
        Ok(counts)
    }

    /// What a row of each class weighs, with a mean of 1 over the rows. `None` if every row weighs 1.
    pub fn class_weights(&self, class_weight: ClassWeight) -> Result<Option<Vec<f64>>> {
        if self.target.task() == Task::Regression || class_weight == ClassWeight::None {
            return Ok(None);
        }
        let counts = self.rows_by_class()?;
        let of_a_class = self.rows.len() as f64 / counts.iter().filter(|rows| **rows > 0).count() as f64;
        Ok(Some(counts.iter().map(|rows| if *rows > 0 { of_a_class / *rows as f64 } else { 0.0 }).collect()))
    }

    /// The same, with the weights of 1 spelt out.
    pub fn weight_of_each_class(&self, class_weight: ClassWeight) -> Result<Vec<f64>> {
        Ok(self.class_weights(class_weight)?.unwrap_or_else(|| vec![1.0; self.target.class_names().len()]))
    }

    pub fn target_mean(&self) -> Result<f64> {
        // Summed as distances from the first, so that equal values give exactly that value.
        let (first, mut sum) = (self.target.column().number(self.rows[0] as usize), 0.0);
        self.visit_targets(|_, block| sum = block.iter().fold(sum, |sum, value| sum + (value - first)))?;
        Ok(first + sum / self.rows.len() as f64)
    }
}

impl Target {
    /// Some rows of a table that has this target.
    pub fn dataset<'a>(&'a self, features: &'a [Feature], rows: &'a [u32], host: &'a dyn Host) -> Dataset<'a> {
        Dataset { features, target: self, rows, host }
    }
}
