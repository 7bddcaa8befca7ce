//! Bringing stored work back.

use std::sync::Arc;

use kernelwood_schema::{Problem, Recipe};
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::save::{Autosave, Slot};
use super::stored_work::{FileStamp, StoredRun, StoredWork};
use crate::platform::route::Place;
use crate::platform::store;
use crate::state::opener::Arrival;
use crate::state::runs::Run;

impl Autosave {
    /// Opens a work from the list.
    pub fn resume(self, id: String) {
        if untrack(|| self.slot(self.editor.analysis_number())).shelf.id == id {
            return self.router.go(if untrack(|| self.runs.shown()).is_some() { Place::Results } else { Place::Data });
        }
        spawn_local(async move {
            self.note(self.open(&id, None).await);
            self.list();
        });
    }

    pub(super) fn resume_after_reload(self) {
        let place = untrack(|| self.router.place());
        let Some(id) = store::tab_work().filter(|_| place.is_of_analysis() || place == Place::Guide) else { return };
        self.is_starting.set(true);
        spawn_local(async move {
            self.note(self.open(&id, Some(place)).await);
            self.is_starting.set(false);
        });
    }

    async fn open(self, id: &str, place: Option<Place>) -> Result<(), Problem> {
        let Some((shelf, json, mut files)) = store::load(id).await? else { return Ok(()) };
        let work = StoredWork::from_json(&json)?;
        // One that is open will do too, but not just for having the name.
        files.extend(self.files.along_with(&[]));
        files.retain(|file| work.files.contains(&FileStamp::of(file)));
        // Asking for the files would take the reader to Home.
        if place == Some(Place::Guide) && files.len() < work.files.len() {
            return Ok(());
        }
        let (recipe, main) = (work.recipe.clone(), work.main.clone());
        let slot = Slot::new(shelf, json, &work);
        let then = move || {
            let analysis = untrack(|| self.editor.analysis_number());
            store::set_tab_work(Some(&slot.shelf.id));
            self.slots.write_value().insert(analysis, slot);
            self.editor.set_notes(work.notes.clone());
            self.editor.set_course_state(|course| course.clone_from(&work.course));
            self.resuming.set(Some(analysis));
            if place != Some(Place::Guide) {
                self.router.go(place.unwrap_or(if work.runs.is_empty() { Place::Data } else { Place::Results }));
            }
            spawn_local(self.bring_back_runs(analysis, work));
        };
        self.opener.open_with(recipe, files, Arrival { main, then: Box::new(then) }).await
    }

    /// Only if the files have the cells that the runs read. If not, this becomes a new work, and the old one stays.
    async fn bring_back_runs(self, analysis: usize, work: StoredWork) {
        let (present, edition) = untrack(|| (self.editor.recipe(), self.files.edition()));
        let is_untouched = untrack(|| self.own_files()).iter().all(|file| work.files.contains(&FileStamp::of(file)));
        let (mut runs, files) = (Vec::new(), self.files.as_of(edition));
        let present_engine = self.opener.job.engine_version().await.ok();
        let have_same_sizes =
            untrack(|| self.own_files()).iter().all(|file| work.files.iter().any(|it| it.has_size_of(file)));
        for StoredRun { mut recipe, report, data, engine, checked } in work.runs.iter().cloned() {
            follow_renaming(&mut recipe, &present);
            let is_of_other_version = present_engine.is_some_and(|present| present != engine);
            // Another version may have read the same file as other cells, so then the fingerprints can't refute it.
            let is_likely = is_untouched || (is_of_other_version && have_same_sizes);
            if !is_likely && self.opener.job.imprints(&recipe, &files).await.as_ref() != Ok(&data) {
                break;
            }
            let loose = Run::loose(&engine, Arc::new(recipe), report);
            runs.push(Run { edition, analysis, data, is_of_other_version, checked: checked.map(Arc::new), ..loose });
        }
        if runs.len() < work.runs.len() {
            self.slots.write_value().remove(&analysis);
            let message = "The saved results are not shown, because this data is not known to be what they came from.";
            let remedy = "Train to get results for this data. The saved ones stay under Recent work on Home.";
            self.opener.refusal.set(Some(Problem::new("other_data", message, remedy).into()));
        } else if analysis == untrack(|| self.editor.analysis_number()) {
            let numbers: Vec<usize> = runs.iter().map(|_| self.runs.take_number()).collect();
            runs.into_iter().zip(&numbers).for_each(|(run, &number)| self.runs.record(Run { number, ..run }));
            work.shown.and_then(|shown| numbers.get(shown)).into_iter().for_each(|number| self.runs.show(*number));
        } else {
            self.slots.write_value().remove(&analysis);
        }
        self.resuming.update(|resuming| _ = resuming.take_if(|it| *it == analysis));
    }
}

/// A file may have been chosen again under another name.
fn follow_renaming(recipe: &mut Recipe, present: &Recipe) {
    for source in &mut recipe.sources {
        if let Some(now) = present.sources.iter().find(|now| now.name == source.name) {
            source.files.clone_from(&now.files);
        }
    }
}
