//! Which of the main source's columns a script has to read.

use std::collections::BTreeSet;

use kernelwood_schema::{ColumnHead, ColumnType, Split, Step};

use crate::Writer;
use crate::values::kind_in;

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
                || [recipe.weights.as_ref(), self.forecast().map(|(_, time)| time)].contains(&Some(name))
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
            Step::Derive { .. } | Step::Filter { .. } | Step::Sql { .. } => {
                let reads = self.blueprint.steps[step].sql.iter().flat_map(|sql| &sql.reads);
                reads.filter(|read| read.source == 0).flat_map(|read| &read.columns).map(|column| &column.0).collect()
            }
            Step::Lag(lag) => self.lag_plan(step).keys().chain([&lag.column]).collect(),
            Step::Sample { .. } => Vec::new(),
        }
    }

    /// The column of the main source that a step unpacks, if that was read as something other than text. `10105,1` may
    /// have been, and a script then keeps a copy of it as it is written.
    pub fn unpacked_as_written(&self, step: usize) -> Option<usize> {
        let Step::Unpack { column, .. } = &self.recipe.steps[step] else { return None };
        let mut name = Some(column).filter(|name| kind_in(self.columns_after(step), name) != ColumnType::Text)?;
        for earlier in self.recipe.steps[..step].iter().rev() {
            match earlier {
                Step::Rename { names } => name = names.iter().find(|pair| pair.1 == *name).map_or(name, |pair| &pair.0),
                Step::Replace { columns, .. } | Step::Fill { columns, .. } if columns.contains(name) => return None,
                Step::Derive { name: made, .. } if made == name => return None,
                Step::Unpack { into, .. } if into.iter().any(|part| part.0 == *name) => return None,
                Step::Sql { .. } => return None,
                _ => {}
            }
        }
        self.columns_after(0).iter().position(|column| column.name == *name)
    }

    /// The main source's columns whose written copies the steps from this one on need.
    pub fn copies_from(&self, step: usize) -> BTreeSet<usize> {
        (step..self.recipe.steps.len()).filter_map(|step| self.unpacked_as_written(step)).collect()
    }
}

pub fn copy_name(position: usize) -> String {
    format!("__written_{position}__")
}
