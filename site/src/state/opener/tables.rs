//! Changes to the tables of the open analysis: their files, how they are read, and which is the main one.

use std::rc::Rc;

use kernelwood_schema::{ColumnSummary, Problem, ReadOptions, Recipe, Request, Source, Step};
use leptos::prelude::*;
use web_sys::File;

use super::correction::{Correction, Edit};
use super::open::Opener;
use super::refusal;
use super::refusal::Refusal;
use crate::state::columns;
use crate::state::files::file_names;
use crate::state::table::Table;

impl Opener {
    /// Where among the recipe's sources the table is that Data shows. It is the main one on every other place.
    pub fn shown(self) -> usize {
        self.shown.get()
    }

    pub fn show(self, position: usize) {
        self.asked_for.set(position);
    }

    pub fn shown_source(self) -> Source {
        let recipe = self.editor.recipe();
        recipe.sources.get(self.shown()).unwrap_or(recipe.main_source()).clone()
    }

    pub fn shown_table(self) -> Table {
        if self.shown() == 0 { self.table } else { self.look_up }
    }

    /// Adds the files as look-up tables, one for each set of columns among them. It stays on the present place.
    pub fn add_tables(self, more: Vec<File>) {
        self.attempt(async move {
            self.check_beside_others(&more)?;
            let sources = self.group(&more).await?;
            for source in &sources {
                self.inspect(source, &more).await?;
            }
            self.files.add(&more);
            let first_new = untrack(|| self.editor.recipe()).sources.len();
            self.editor.edit(|recipe| {
                sources.into_iter().for_each(|source| recipe.sources.push(source.named_apart_from(&recipe.sources)));
            });
            self.show(first_new);
            Ok(())
        });
    }

    /// Stacks more files under the shown table.
    pub fn stack(self, more: Vec<File>) {
        let stacked = untrack(|| self.shown_source()).files.into_iter().chain(more.iter().map(File::name));
        match refusal::check_names(stacked).and_then(|()| self.check_beside_others(&more)) {
            Err(refusal) => self.refusal.set(Some(refusal)),
            Ok(()) => self.correct(Rc::new(|_| {}), |correction| {
                for file in more {
                    // It takes the place of a namesake that is still being read.
                    correction.more.retain(|other| other.name() != file.name());
                    correction.after.files.retain(|other| *other != file.name());
                    correction.after.files.push(file.name());
                    correction.more.push(file);
                }
            }),
        }
    }

    /// Reads the shown table another way, and makes a further edit in the same step.
    pub fn reread(self, change: impl FnOnce(&mut Source), edit: impl Fn(&mut Recipe) + 'static) {
        self.correct(Rc::new(edit), |correction| change(&mut correction.after));
    }

    /// Reading stops a reading that is under way, so it takes over that one's changes.
    fn correct(self, edit: Edit, change: impl FnOnce(&mut Correction)) {
        let before = untrack(|| self.shown_source());
        let mut own = match self.correction.get_value().filter(|earlier| earlier.before == before) {
            Some(earlier) => Correction::clone(&earlier),
            None => Correction { after: before.clone(), before, more: Vec::new(), edits: Vec::new() },
        };
        let stated = own.after.read.clone();
        change(&mut own);
        own.edits.push(edit);
        let own = Rc::new(own);
        self.correction.set_value(Some(own.clone()));
        self.attempt(async move {
            let outcome = self.read_anew(&own, &stated).await;
            self.correction.write_value().take_if(|present| Rc::ptr_eq(present, &own));
            outcome
        });
    }

    /// An error says what is wrong with the name.
    pub fn rename_shown(self, name: &str) -> Result<(), String> {
        let (mut recipe, position) = untrack(|| (Recipe::clone(&self.editor.recipe()), self.shown()));
        rename(&mut recipe, position, name.trim())?;
        self.editor.replace(recipe);
        Ok(())
    }

    pub fn remove_shown(self) {
        let position = untrack(|| self.shown());
        if position > 0 {
            self.show(0);
            self.editor.edit(|recipe| drop(recipe.sources.remove(position)));
        }
    }

    pub fn make_shown_main(self) {
        let (position, summary) = untrack(|| (self.shown(), self.look_up.reading.fresh()));
        self.show(0);
        self.editor.edit(|recipe| {
            recipe.make_main(position);
            if let Some(summary) = summary {
                self.follow_columns(recipe, 0, &[], &summary.columns, false);
            }
        });
    }

    pub(super) fn follow_columns(
        self,
        recipe: &mut Recipe,
        position: usize,
        before: &[ColumnSummary],
        now: &[ColumnSummary],
        are_typed: bool,
    ) {
        let lost = untrack(|| self.editor.analysis()).lost_columns;
        columns::follow(recipe, position, before, now, are_typed, &mut lost.write());
    }

    /// Reads another sheet as the shown table. What was said of one sheet holds for it alone, and returns with it.
    pub fn choose_sheet(self, name: Option<String>) {
        let (source, summary) = untrack(|| (self.shown_source(), self.shown_table().summary()));
        let key =
            |sheet: &Option<String>| format!("{}/{}", source.files.join("/"), sheet.as_deref().unwrap_or_default());
        let sheets = untrack(|| self.editor.analysis()).other_sheets;
        let left = summary.map_or(source.read.sheet.clone(), |summary| summary.dialect.sheet.clone());
        sheets.write().insert(key(&left), source.read.clone());
        let known = sheets.write().remove(&key(&name));
        self.reread(|source| source.read = ReadOptions { sheet: name, ..known.unwrap_or_default() }, |_| {});
    }

    /// One source for each table among the files, the largest first.
    pub(super) async fn group(self, data: &[File]) -> Result<Vec<Source>, Problem> {
        match data {
            [only] => Ok(vec![Source::of_file(&only.name())]),
            _ => {
                self.job
                    .ask(&Request::Group { files: data.iter().map(File::name).collect() }, data.to_vec(), drop)
                    .await
            }
        }
    }

    /// Two tables may share a file, as two sheets of a workbook do. Two files may not share a name.
    fn check_beside_others(self, more: &[File]) -> Result<(), Refusal> {
        let recipe = untrack(|| self.editor.recipe());
        let is_among_more = |name: &&str| {
            more.iter().any(|new| {
                new.name() == *name && untrack(|| self.files.find(name)).is_some_and(|old| old.size() == new.size())
            })
        };
        let mut others: Vec<&str> = file_names(&recipe).filter(|name| !is_among_more(name)).collect();
        others.sort_unstable();
        others.dedup();
        refusal::check_names(others.into_iter().map(str::to_owned).chain(more.iter().map(File::name)))
    }

    /// `stated` is how the table was to be read before the last change.
    async fn read_anew(self, correction: &Correction, stated: &ReadOptions) -> Result<(), Refusal> {
        let Correction { before: old, after, more, edits } = correction;
        let (before, position) = untrack(|| (self.shown_table().summary(), self.shown()));
        let mut source = after.clone();
        let mut outcome = self.inspect(&source, more).await;
        let read = &mut source.read;
        let has_failed = outcome.as_ref().is_err_and(|problem| !problem.is_cancelled());
        let are_typed = read.names != old.read.names && read.sheet == old.read.sheet && after.files == old.files;
        if (has_failed || are_typed) && read.types == stated.types && (!read.types.is_empty() || read.names.is_some()) {
            // Types and names that were stated earlier may be of columns that are now gone.
            let types = std::mem::take(&mut read.types);
            read.names.take_if(|names| Some(&*names) == stated.names.as_ref());
            outcome = self.inspect(&source, more).await.or(outcome);
            if let (Ok(now), Some(before)) = (&outcome, &before) {
                let (mut typed, renamed) =
                    (source.clone(), columns::renamings(&before.columns, &now.columns, are_typed));
                for (name, kind) in types {
                    let name = renamed.iter().find(|it| it.0 == name).map_or(name, |it| it.1.clone());
                    typed.read.types.extend(now.columns.iter().any(|it| it.name == name).then_some((name, kind)));
                }
                if let Ok(summary) = self.inspect(&typed, more).await {
                    (source, outcome) = (typed, Ok(summary));
                }
            }
        }
        let summary = match outcome {
            // While the table cannot be read, it may take several changes to mend it.
            Err(problem) if before.is_none() && !problem.is_cancelled() => None,
            outcome => Some(outcome?),
        };
        self.files.add(more);
        self.editor.edit(|recipe| {
            // The table may have been renamed, moved or removed while it was read.
            let Some(present) = recipe.sources.get_mut(position).filter(|present| present.files == old.files) else {
                return;
            };
            (present.files, present.read) = (source.files, source.read);
            edits.iter().for_each(|edit| edit(recipe));
            if let Some(summary) = summary {
                self.follow_columns(
                    recipe,
                    position,
                    before.as_ref().map_or(&[], |before| &before.columns),
                    &summary.columns,
                    are_typed,
                );
            }
        });
        Ok(())
    }
}

fn rename(recipe: &mut Recipe, position: usize, name: &str) -> Result<(), String> {
    let mut others = recipe.sources.iter().enumerate().filter(|other| other.0 != position);
    if name.is_empty() || others.any(|(_, other)| other.name.eq_ignore_ascii_case(name)) {
        return Err("Give it a name that no other table has.".to_owned());
    }
    let old = std::mem::replace(&mut recipe.sources[position].name, name.to_owned());
    for step in &mut recipe.steps {
        match step {
            Step::Join { source, .. } if *source == old => name.clone_into(source),
            _ => {}
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_join_follows_its_table_to_a_name_that_is_free() {
        let json = r#"{"version": 2, "sources": [{"files": ["a.csv"]}, {"files": ["b.csv"]}], "target": "y",
                       "steps": [{"op": "join", "source": "b", "on": "id"}]}"#;
        let mut recipe = Recipe::from_json(json).unwrap();
        assert!(rename(&mut recipe, 1, "A").is_err() && rename(&mut recipe, 1, "").is_err());
        rename(&mut recipe, 1, "towns").unwrap();
        assert!(matches!(&recipe.steps[0], Step::Join { source, .. } if source == "towns"));
    }
}
