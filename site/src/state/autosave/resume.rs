//! Bringing stored work back.

use kernelwood_schema::Problem;
use leptos::prelude::*;
use leptos::task::spawn_local;
use web_sys::File;

use super::save::{Autosave, Slot};
use crate::platform::route::Place;
use crate::platform::store;
use crate::state::opener::Arrival;
use crate::state::stored_work::{FileStamp, StoredWork};

impl Autosave {
    /// Opens a work from the list. If it was stored without its data, that may be among `at_hand`.
    pub fn resume(self, id: String, at_hand: Vec<File>) {
        if untrack(|| self.slot(self.editor.analysis_number())).shelf.id == id {
            return self.router.go(if untrack(|| self.runs.shown()).is_some() { Place::Results } else { Place::Data });
        }
        spawn_local(async move {
            self.note(self.open(&id, None).await);
            self.opener.offer_to_waiting(at_hand);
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
        let stored_files = files.clone();
        // One that is open will do too, but not just for having the name.
        files.extend(self.files.along_with(&[]));
        files.retain(|file| work.files.contains(&FileStamp::of(file)));
        // Asking for the files would take the reader to Home.
        if place == Some(Place::Guide) && files.len() < work.files.len() {
            return Ok(());
        }
        let (recipe, main, assignment) = (work.recipe.clone(), work.main.clone(), work.course.assignment.clone());
        let slot = Slot::new(shelf, json, &work);
        let then = move || {
            let analysis = untrack(|| self.editor.analysis_number());
            store::set_tab_work(Some(&slot.shelf.id));
            self.slots.write_value().insert(analysis, slot);
            self.opener.restore_choices(&work, &stored_files);
            self.resuming.set(Some(analysis));
            if place != Some(Place::Guide) {
                self.router.go(place.unwrap_or(if work.runs.is_empty() { Place::Data } else { Place::Results }));
            }
            spawn_local(self.bring_back_runs(analysis, work));
        };
        self.opener.open_with(recipe, files, Arrival { main, assignment, then: Box::new(then) }).await
    }

    /// If they are of other cells, this becomes a new work, and the old one stays.
    async fn bring_back_runs(self, analysis: usize, work: StoredWork) {
        let is_untouched =
            untrack(|| self.files_to_keep()).iter().all(|file| work.files.contains(&FileStamp::of(file)));
        if !self.opener.restore_runs(analysis, &work, is_untouched).await {
            self.slots.write_value().remove(&analysis);
        }
        self.resuming.update(|resuming| _ = resuming.take_if(|it| *it == analysis));
    }
}
