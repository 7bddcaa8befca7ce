//! A recipe's split and folds, from the cache or made anew.

use std::fmt::Write;
use std::sync::Arc;

use kernelwood_learn::prepare::Target;
use kernelwood_learn::split::{Divider, FoldOfRow, NEVER_SCORED, Outline, Parts};
use kernelwood_schema::text::{cell_text, quoted};
use kernelwood_schema::{ColumnType, Notice, Recipe, Seal, Split, Step};
use kernelwood_table::Result;
use xxhash_rust::xxh3::{Xxh3Default, xxh3_64};

use super::analysis::Analysis;
use super::cache::{Kept, Key};
use super::stages::Stages;
use super::tables::KeptFrame;

impl Stages<'_> {
    pub fn outline(&self, recipe: &Recipe, table: &KeptFrame, target: &Target) -> Result<Arc<Outline>> {
        self.kept(Key::of(("outline", parts_key(recipe, table), &recipe.folds)), || {
            match (&recipe.split, recipe.split.column().or(recipe.folds.column())) {
                // Sorting a column costs as much as going through several.
                (_, Some(_)) => self.work_on(table.rows(), 4)?,
                (Split::Spark { .. }, None) => self.work_on(table.rows().div_ceil(16), 1)?,
                _ => {}
            }
            if !target.classes.is_empty() {
                self.work_on(table.rows(), 4)?;
            }
            self.with_divider(recipe, table, target, |divider| divider.outline())
        })
    }

    pub fn parts(&self, Analysis { recipe, table, target, .. }: &Analysis) -> Result<Arc<Parts>> {
        self.kept(parts_key(recipe, table), || {
            self.long_work()?;
            self.with_divider(recipe, table, target, |divider| divider.parts())
        })
    }

    pub fn folds(&self, Analysis { recipe, table, target, .. }: &Analysis, parts: &Parts) -> Result<Arc<FoldOfRow>> {
        self.kept(Key::of(("folds", parts_key(recipe, table), &recipe.folds)), || {
            self.long_work()?;
            self.with_divider(recipe, table, target, |divider| divider.fold_of_row(&parts.train))
        })
    }

    /// Assignments keep seals, so what is hashed here must never change.
    pub fn seal(&self, analysis: &Analysis) -> Result<Seal> {
        let (Analysis { recipe, table, target, .. }, parts) = (analysis, self.parts(analysis)?);
        let (rows, mut places, mut targets) = (parts.scored(), Xxh3Default::new(), Xxh3Default::new());
        self.work_on(rows.len(), 4)?;
        // No row can be followed through SQL, so it must be the same SQL, on the same table.
        let before = recipe.steps.iter().rposition(|step| matches!(step, Step::Sql { .. })).map_or(0, |last| last + 1);
        places.update(&serde_json::to_vec(&recipe.steps[..before]).unwrap_or_default());
        // By their names, since a class that only training rows have may come and go.
        let classes: Vec<u64> = target.classes.iter().map(|class| xxh3_64(cell_text(class).as_bytes())).collect();
        target.column.visit_rows(rows, self.host, &mut |first, values| {
            for (row, value) in rows[first..].iter().zip(values) {
                places.update(&table.first_place(*row).to_le_bytes());
                targets.update(&classes.get(*value as usize).map_or(value.to_bits(), |it| *it).to_le_bytes());
            }
        })?;
        let text = |hasher: Xxh3Default| format!("{:032x}", hasher.digest128());
        let mut folds = Xxh3Default::new();
        if parts.test.is_empty() {
            folds.update(bytemuck::cast_slice(self.folds(analysis, &parts)?.folds()));
        }
        Ok(Seal { rows: rows.len(), places: text(places), targets: text(targets), folds: text(folds) })
    }

    /// Rows and folds count from 1. A row is named by its place in the file, so that a script can follow it.
    pub fn split_csv(&self, analysis: &Analysis, start: usize, count: usize) -> Result<String> {
        let parts = self.parts(analysis)?;
        let (folds, table) = (self.folds(analysis, &parts)?, &analysis.table);
        self.work_on(count, 8)?;
        let mut text = String::from(if start == 0 { "row,part,fold\n" } else { "" });
        for row in (start..table.rows()).take(count).map(|row| row as u32) {
            let place = table.first_place(row) as usize + 1;
            let fold = parts.train.binary_search(&row).ok().map(|at| folds.folds().get(at).copied());
            _ = match fold {
                Some(None | Some(NEVER_SCORED)) => writeln!(text, "{place},train,"),
                Some(Some(fold)) => writeln!(text, "{place},train,{}", usize::from(fold) + 1),
                None if parts.test.binary_search(&row).is_ok() => writeln!(text, "{place},test,"),
                None => Ok(()),
            };
        }
        Ok(text)
    }

    fn with_divider<T>(
        &self,
        recipe: &Recipe,
        table: &KeptFrame,
        target: &Target,
        work: impl FnOnce(&Divider) -> Result<T>,
    ) -> Result<T> {
        work(&Divider {
            split: &recipe.split,
            folds: &recipe.folds,
            seed: recipe.seed,
            target: &target.column,
            classes: &target.classes,
            column_count: table.fields().len(),
            columns: &|positions| self.host.check_cancelled().and_then(|()| self.columns(table, positions)),
            position: &|name| table.position(name),
            host: self.host,
        })
    }
}

pub fn parts_key(recipe: &Recipe, table: &KeptFrame) -> Key {
    Key::of(("parts", target_key(recipe, table), &recipe.split, recipe.seed))
}

pub fn target_key(recipe: &Recipe, table: &KeptFrame) -> Key {
    Key::of(("target", table.key, &recipe.target, recipe.task, recipe.categorical.contains(&recipe.target)))
}

/// The positions of [`Recipe::marking_columns`], each with its notice.
pub fn marking_columns(recipe: &Recipe, table: &KeptFrame) -> Result<Vec<(usize, Notice)>> {
    let is_text = |name: &str| table.position(name).is_ok_and(|at| table.fields()[at].kind == ColumnType::Text);
    let with_notice = |name: &str| {
        let marked = if recipe.split.column() == Some(name) { "the split goes" } else { "the folds go" };
        let why = format!("{marked} by it, so scored rows have values there that the model never saw");
        Ok((table.position(name)?, Notice::new("marking_column", format!("{} is left out: {why}.", quoted(name)))))
    };
    recipe.marking_columns(is_text).into_iter().map(with_notice).collect()
}

impl Kept for Outline {
    fn bytes(&self) -> usize {
        size_of_val(&self.folds[..]) + serde_json::to_vec(&(&self.detail, &self.notices)).map_or(0, |json| json.len())
    }
}

impl Kept for FoldOfRow {
    fn bytes(&self) -> usize {
        self.bytes()
    }
}

impl Kept for Parts {
    fn bytes(&self) -> usize {
        size_of_val(&self.train[..]) + size_of_val(&self.test[..])
    }
}
