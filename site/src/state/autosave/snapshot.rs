//! Gathers the open analysis into a [`StoredWork`].

use kernelwood_schema::Recipe;
use kernelwood_share::Imprint;
use leptos::prelude::*;
use web_sys::File;

use super::save::Autosave;
use crate::state::files::is_of_course;
use crate::state::runs::Run;
use crate::state::stored_work::{FileStamp, StoredRun, StoredWork, VERSION};

const MOST_RUNS: usize = 20;

impl Autosave {
    /// The user's own files in the open analysis.
    pub fn own_files(self) -> Vec<File> {
        self.files.own(&self.editor.recipe(), self.files.edition())
    }

    /// Those of them that are lost with the tab.
    pub fn files_to_keep(self) -> Vec<File> {
        self.own_files().into_iter().filter(|file| !is_of_course(file)).collect()
    }

    /// Predict's model file, file to predict and sample submission.
    pub fn predict_files(self) -> [Option<File>; 3] {
        self.editor.analysis().predict.slots().map(|slot| slot.get())
    }

    /// With `has_rows`, it has the typed cells too, and names Predict's files.
    pub fn snapshot(self, has_rows: bool) -> StoredWork {
        let shown = self.runs.shown().map(|run| run.number);
        let mut runs = self.runs.all();
        runs.retain(|run| self.runs.is_of_present_files(run));
        let oldest_kept = runs.iter().rev().take(MOST_RUNS).map(|run| run.number).min().unwrap_or(0);
        runs.retain(|run| run.number >= oldest_kept || Some(run.number) == shown);
        let stored = |run: &Run| StoredRun {
            number: Some(run.number),
            recipe: run.recipe.clone(),
            report: run.report.clone(),
            data: run.data.clone(),
            engine: run.engine.clone(),
            checked: run.checked.as_deref().cloned(),
            is_claimed: run.is_claimed,
        };
        let main = self.table.reading.fresh().map(|summary| Imprint::of(&summary));
        StoredWork {
            version: VERSION,
            recipe: Recipe::clone(&self.editor.recipe()),
            notes: self.editor.notes(),
            course: self.editor.course_state(Clone::clone),
            files: self.files_to_keep().iter().map(FileStamp::of).collect(),
            main: main.or(self.slot(self.editor.analysis_number()).main),
            shown: runs.iter().position(|run| Some(run.number) == shown).or(runs.len().checked_sub(1)),
            runs: runs.iter().map(stored).collect(),
            choices: self.editor.analysis().stored_choices(has_rows),
            predict_files: self
                .predict_files()
                .map(|file| file.filter(|_| has_rows).as_ref().map(FileStamp::of))
                .to_vec(),
        }
    }
}
