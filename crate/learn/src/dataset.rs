//! What a model learns from: features, a target and some rows.
//!
//! A [`Dataset`] copies nothing. It borrows the table's compressed columns and a list of rows, so a fold is only
//! another list. Whoever needs values decodes them a block at a time.
//!
//! A [`Feature`] is a number or a category. A [`Target`] is numbers or classes; match on it to tell regression from
//! classification. Rows may have [weights](RowWeights), which every fit and every score must heed.

mod amounts;
mod choose;
mod decode;
mod documents;
mod feature;
mod formula;
mod spellings;
mod target;
mod weights;

pub use amounts::{Amounts, amounts_in};
pub use choose::{Columns, choose_features, is_row_counter, looks_like_id, stated_features};
pub use decode::{BLOCK_ROWS, numbers};
pub use documents::{Documents, looks_like_text, term_counts, visit_terms};
pub use feature::{Feature, LevelCounts, Usage, different_values};
pub use formula::{Formula, InnerFolds, slot};
use kernelwood_schema::{ClassWeight, Task};
use kernelwood_table::{Column, Host, Result};
pub use spellings::{LevelFinder, Merged};
pub use target::{Decision, MOST_CLASSES, Target, TargetKind, rows_with_target};
pub use weights::{Distribution, RowWeights};

/// Some rows of a table, as a model sees them.
#[derive(Clone, Copy)]
pub struct Dataset<'a> {
    pub features: &'a [Feature],
    pub target: &'a Target,
    /// For every row of the table. `None` if each weighs 1.
    pub weights: Option<&'a Column>,
    /// In a forecast, the period of every row of the table.
    pub periods: Option<&'a Column>,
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

    /// Each row's weight, if they have any.
    pub fn listed_weights(&self) -> Option<Vec<f64>> {
        self.weights.map(|weights| weights.values(self.rows))
    }

    /// Each row's weight in turn, which is 1 if they have none.
    pub fn each_weight(&self) -> Box<dyn Iterator<Item = f64> + 'a> {
        match self.weights {
            Some(weights) => Box::new(numbers(weights, self.rows)),
            None => Box::new(std::iter::repeat_n(1.0, self.rows.len())),
        }
    }

    /// As [`Self::visit_targets`], and with the same rows' weights.
    pub fn visit_weighted(&self, mut visit: impl FnMut(usize, &[f64], &[f64])) -> Result<()> {
        let mut weights = Vec::new();
        self.visit_targets(|first, targets| {
            weights.resize(targets.len(), 1.0);
            self.weights.inspect(|column| column.gather(&self.rows[first..][..targets.len()], &mut weights));
            visit(first, targets, &weights);
        })
    }

    /// How many rows these count as.
    pub fn total_weight(&self) -> f64 {
        if self.weights.is_some() { self.each_weight().sum() } else { self.rows.len() as f64 }
    }

    /// The same rows as a table of their own, with no features: its target, and its weights if it has any.
    pub fn picked(&self) -> Result<(Target, Option<Column>)> {
        let weights = self.weights.map(|weights| weights.try_picked(self.rows, self.host)).transpose()?;
        Ok((self.target.picked(self.rows, self.host)?, weights))
    }

    pub fn weighted(self, weights: Option<&'a Column>) -> Self {
        Self { weights, ..self }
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

    /// The same, with each row counted by its weight.
    pub fn weight_by_class(&self) -> Result<Vec<f64>> {
        let mut totals = vec![0.0; self.target.class_names().len()];
        if !totals.is_empty() {
            self.visit_weighted(|_, labels, weights| {
                labels.iter().zip(weights).for_each(|(class, weight)| totals[*class as usize] += weight);
            })?;
        }
        Ok(totals)
    }

    /// What a row of each class weighs, with a mean of 1 over the rows. `None` if every row weighs 1.
    pub fn class_weights(&self, class_weight: ClassWeight) -> Result<Option<Vec<f64>>> {
        if self.target.task() == Task::Regression || class_weight == ClassWeight::None {
            return Ok(None);
        }
        let counts = self.weight_by_class()?;
        let of_a_class = self.total_weight() / counts.iter().filter(|rows| **rows > 0.0).count() as f64;
        Ok(Some(counts.iter().map(|rows| if *rows > 0.0 { of_a_class / rows } else { 0.0 }).collect()))
    }

    /// The same, with the weights of 1 spelt out.
    pub fn weight_of_each_class(&self, class_weight: ClassWeight) -> Result<Vec<f64>> {
        Ok(self.class_weights(class_weight)?.unwrap_or_else(|| vec![1.0; self.target.class_names().len()]))
    }

    pub fn target_mean(&self) -> Result<f64> {
        // Summed as distances from the first, so that equal values give exactly that value.
        let (first, mut sum) = (self.target.column().number(self.rows[0] as usize), 0.0);
        self.visit_weighted(|_, block, weights| {
            sum = block.iter().zip(weights).fold(sum, |sum, (value, weight)| sum + weight * (value - first));
        })?;
        Ok(first + sum / self.total_weight())
    }
}

impl Target {
    /// Some rows of a table that has this target, and no weights.
    pub fn dataset<'a>(&'a self, features: &'a [Feature], rows: &'a [u32], host: &'a dyn Host) -> Dataset<'a> {
        Dataset { features, target: self, weights: None, periods: None, rows, host }
    }
}
