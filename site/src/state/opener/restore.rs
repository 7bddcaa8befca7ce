//! Gives an analysis that has just begun all that stored work holds besides its recipe.

use std::sync::Arc;

use kernelwood_schema::{Problem, Recipe};
use leptos::prelude::*;
use web_sys::File;

use super::open::Opener;
use crate::state::files::is_of_course;
use crate::state::runs::Run;
use crate::state::stored_work::{StoredRun, StoredWork};

impl Opener {
    /// Predict's files are looked for among `files`.
    pub(in crate::state) fn restore_choices(self, work: &StoredWork, files: &[File]) {
        self.editor.set_notes(work.notes.clone());
        self.editor.set_course_state(|course| course.clone_from(&work.course));
        self.editor.restore_choices(&work.choices);
        for (slot, stamp) in self.predict_inputs().slots().into_iter().zip(&work.predict_files) {
            slot.set(stamp.as_ref().and_then(|it| files.iter().find(|file| it.has_name_and_size_of(file)).cloned()));
        }
    }

    /// Gives whether they are back, which they are only if the files have the cells that they read.
    /// `is_untouched` files are known to.
    pub(in crate::state) async fn restore_runs(self, analysis: usize, work: &StoredWork, is_untouched: bool) -> bool {
        let (present, edition) = untrack(|| (self.editor.recipe(), self.files.edition()));
        let (mut runs, files) = (Vec::new(), self.files.as_of(edition));
        let present_engine = self.job.engine_version().await.ok();
        let has_same_size = |file: &File| is_of_course(file) || work.files.iter().any(|it| it.has_size_of(file));
        // A project lists no files, as it holds them.
        let have_same_sizes = work.files.is_empty() || self.files.own(&present, edition).iter().all(has_same_size);
        for (place, stored) in work.runs.iter().cloned().enumerate() {
            let StoredRun { number, mut recipe, report, data, engine, checked, is_claimed } = stored;
            follow_renaming(Arc::make_mut(&mut recipe), &present);
            let is_of_other_version = present_engine.is_some_and(|present| present != engine);
            // Another version may have read the same file as other cells, so then the fingerprints can't refute it.
            let is_likely = is_untouched || (is_of_other_version && have_same_sizes);
            if !is_likely && self.job.imprints(&recipe, &files).await.as_ref() != Ok(&data) {
                let message =
                    "The saved results are not shown, because this data is not known to be what they came from.";
                let remedy = "Train to get results for this data. The saved ones stay where they are.";
                self.refusal.set(Some(Problem::new("other_data", message, remedy).into()));
                return false;
            }
            let (number, checked) = (number.unwrap_or(place + 1), checked.map(Arc::new));
            runs.push(Run {
                number,
                recipe,
                report,
                is_finished: true,
                edition,
                analysis,
                data,
                engine,
                is_of_other_version,
                is_claimed,
                checked,
            });
        }
        if analysis != untrack(|| self.editor.analysis_number()) {
            return false;
        }
        let shown = work.shown.and_then(|shown| runs.get(shown)).map(|run| run.number);
        runs.into_iter().for_each(|run| self.runs.record(run));
        shown.into_iter().for_each(|number| self.runs.show(number));
        true
    }
}

/// A file may have been chosen again under another name.
fn follow_renaming(recipe: &mut Recipe, present: &Recipe) {
    for source in &mut recipe.sources {
        let is_renamed = |name: &String| present.sources.iter().all(|now| !now.files.contains(name));
        if let Some(now) = present.sources.iter().find(|now| now.name == source.name)
            && source.files.iter().any(is_renamed)
        {
            source.files.clone_from(&now.files);
        }
    }
}
