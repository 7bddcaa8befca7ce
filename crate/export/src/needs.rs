//! Which of the main source's columns a script has to read.

use std::collections::BTreeSet;

use kernelwood_schema::{ColumnHead, ColumnType, Split, Step};

use crate::Writer;
use crate::tokens::{mentioned, selected};

impl<'a> Writer<'a> {
    /// After so many steps.
    pub fn columns_after(&self, steps: usize) -> &'a [ColumnHead] {
        let blueprint = self.blueprint;
        steps.checked_sub(1).map_or(&blueprint.sources[0].columns, |last| &blueprint.steps[last].columns)
    }

    /// It may name a few too many.
    pub fn needed_columns(&self) -> BTreeSet<&'a String> {
        let (recipe, last) = (self.recipe, self.columns_after(self.recipe.steps.len()));
        let is_needed = |name: &&String| {
            // Spark's split sorts by every column.
            matches!(recipe.split, Split::Spark { .. })
                || [Some(&*recipe.target), recipe.split.column(), recipe.folds.column()].contains(&Some(name))
                || self.blueprint.inputs.iter().any(|input| input.name == **name)
        };
        let mut needed: BTreeSet<_> = last.iter().map(|column| &column.name).filter(is_needed).collect();
        for (index, step) in recipe.steps.iter().enumerate().rev() {
            if matches!(step, Step::Select { .. } | Step::Sql { .. }) {
                needed.clear();
            }
            needed.extend(self.read_by(index));
        }
        needed
    }

    pub fn read_by(&self, step: usize) -> Vec<&'a String> {
        let before = self.columns_after(step);
        match &self.recipe.steps[step] {
            Step::Join { on: pairs, .. } | Step::Rename { names: pairs } => pairs.iter().map(|it| &it.0).collect(),
            Step::Missing { codes } => codes.iter().map(|it| &it.0).collect(),
            Step::Unpack { column, .. } | Step::DateParts { column, .. } => vec![column],
            Step::DropMissing { columns: None } | Step::DropRepeats { columns: None } => {
                before.iter().map(|column| &column.name).collect()
            }
            Step::DropMissing { columns: Some(columns) }
            | Step::DropRepeats { columns: Some(columns) }
            | Step::Replace { columns, .. }
            | Step::Fill { columns, .. }
            | Step::Select { columns } => columns.iter().collect(),
            Step::Derive { sql, .. } | Step::Filter { sql } => mentioned(sql, before),
            Step::Sql { sql } => selected(sql, before),
            Step::Sample { .. } => Vec::new(),
        }
    }

    /// The step that unpacks a column of the main source such as `10105,1`, which must be left as written until then.
    pub fn unpacked_as_written(&self, column: &ColumnHead) -> Option<usize> {
        let is_kept = |step: &usize| self.columns_after(*step).contains(column);
        let mut steps =
            (0..self.recipe.steps.len()).take_while(|step| column.kind != ColumnType::Text && is_kept(step));
        let first = steps.find(|step| self.read_by(*step).contains(&&column.name))?;
        matches!(self.recipe.steps[first], Step::Unpack { .. }).then_some(first)
    }
}
