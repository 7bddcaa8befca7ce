//! Watches the open analysis, and writes each change to the store, one write at a time.

use std::collections::BTreeMap;

use kernelwood_schema::{Problem, Recipe, Report};
use kernelwood_share::Imprint;
use leptos::ev;
use leptos::prelude::*;
use leptos::task::spawn_local;
use wasm_bindgen::closure::Closure;
use web_sys::File;

use super::stored_work;
use super::stored_work::{FileStamp, RecentLabel, StoredRun, StoredWork};
use crate::platform::route::Router;
use crate::platform::store;
use crate::platform::store::Shelf;
use crate::state::editor::Editor;
use crate::state::files::{Files, is_of_course, total_size};
use crate::state::opener::Opener;
use crate::state::runs::{Run, Runs};
use crate::state::table::Table;

/// In bytes, of all the files of one analysis.
pub const LARGEST_KEPT: u64 = 100_000_000;
const MOST_RUNS: usize = 20;

/// How much of the open analysis is stored.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SaveStatus {
    Saving,
    Whole,
    WithoutRows,
    Nothing,
}

/// What is known of one analysis's place in the store.
#[derive(Clone, Default)]
pub struct Slot {
    pub(super) shelf: Shelf,
    /// As last stored.
    pub(super) json: String,
    pub(super) main: Option<Imprint>,
    /// Of the last run that is stored.
    pub(super) digest: Option<String>,
}

impl Slot {
    pub(super) fn new(shelf: Shelf, json: String, work: &StoredWork) -> Self {
        Self { shelf, json, main: work.main.clone(), digest: work.runs.last().map(|run| run.report.digest.clone()) }
    }
}

#[derive(Clone, Copy)]
pub struct Autosave {
    pub status: RwSignal<SaveStatus>,
    /// `None` until the user has answered.
    pub(super) keeps_rows: RwSignal<Option<bool>>,
    pub(super) problem: RwSignal<Option<Problem>>,
    pub(super) dismissed: RwSignal<Option<Problem>>,
    /// Whether a reloaded page is still fetching its work.
    pub is_starting: RwSignal<bool>,
    pub recent: RwSignal<Vec<RecentLabel>>,
    /// An analysis whose stored runs are not back yet, and must not be saved over.
    pub(super) resuming: RwSignal<Option<usize>>,
    pub(super) slots: StoredValue<BTreeMap<usize, Slot>>,
    /// The newest state of each analysis that is yet to be stored.
    pub(super) queue: StoredValue<BTreeMap<usize, (StoredWork, Vec<File>)>, LocalStorage>,
    pub(super) is_writing: StoredValue<bool>,
    pub(super) opener: Opener,
    pub(super) router: Router,
    pub(super) editor: Editor,
    pub(super) files: Files,
    pub(super) runs: Runs,
    pub(super) table: Table,
}

impl Autosave {
    pub fn new() -> Self {
        let autosave = Self {
            status: RwSignal::new(SaveStatus::Saving),
            keeps_rows: RwSignal::new(store::keeps_rows()),
            problem: RwSignal::default(),
            dismissed: RwSignal::default(),
            is_starting: RwSignal::default(),
            recent: RwSignal::default(),
            resuming: RwSignal::default(),
            slots: StoredValue::default(),
            queue: StoredValue::new_local(BTreeMap::new()),
            is_writing: StoredValue::default(),
            opener: expect_context(),
            router: expect_context(),
            editor: expect_context(),
            files: expect_context(),
            runs: expect_context(),
            table: expect_context(),
        };
        // Another tab may answer the question, or erase the answer.
        window_event_listener(ev::storage, move |_| {
            if store::keeps_rows() != autosave.keeps_rows.get_untracked() {
                autosave.keeps_rows.set(store::keeps_rows());
            }
        });
        let hear = move |id: String| {
            autosave.forget(&id);
            autosave.list();
        };
        store::on_removal(Closure::<dyn Fn(String)>::new(hear).into_js_value());
        Effect::new(move || {
            autosave.keeps_rows.track();
            let analysis = autosave.editor.analysis_number();
            if analysis > 0 && autosave.resuming.get() != Some(analysis) {
                autosave.queue.write_value().insert(analysis, autosave.snapshot(analysis));
                autosave.status.maybe_update(|kept| {
                    *kept != SaveStatus::Nothing && std::mem::replace(kept, SaveStatus::Saving) != SaveStatus::Saving
                });
                if !autosave.is_writing.get_value() {
                    autosave.is_writing.set_value(true);
                    spawn_local(autosave.write_all());
                }
            }
        });
        autosave.resume_after_reload();
        autosave
    }

    pub fn keeps_rows(self) -> Option<bool> {
        self.keeps_rows.get()
    }

    /// Saying no takes out the rows that are stored.
    pub fn set_keeps_rows(self, keeps: bool) {
        store::set_keeps_rows(keeps);
        self.keeps_rows.set(Some(keeps));
        if !keeps {
            spawn_local(async move { self.note(store::remove_files().await) });
        }
    }

    /// The user's own files in the open analysis.
    pub fn own_files(self) -> Vec<File> {
        self.files.own(&self.editor.recipe(), self.files.edition())
    }

    /// Those of them that are lost with the tab.
    pub fn files_to_keep(self) -> Vec<File> {
        self.own_files().into_iter().filter(|file| !is_of_course(file)).collect()
    }

    pub fn problem(self) -> Option<Problem> {
        self.problem.get().filter(|problem| self.dismissed.read().as_ref() != Some(problem))
    }

    pub fn dismiss(self) {
        self.dismissed.set(self.problem.get_untracked());
    }

    pub fn list(self) {
        spawn_local(async move {
            let listed = store::list().await.unwrap_or_default();
            self.recent.maybe_update(|recent| std::mem::replace(recent, listed) != *recent);
        });
    }

    pub(super) fn forget(self, id: &str) {
        if untrack(|| self.slot(self.editor.analysis_number())).shelf.id == id {
            self.status.set(SaveStatus::Nothing);
        }
        self.slots.write_value().retain(|_, slot| slot.shelf.id != id);
    }

    pub fn remove(self, id: String) {
        self.forget(&id);
        spawn_local(async move {
            self.note(store::remove(&id).await);
            self.list();
        });
    }

    pub fn erase(self) {
        self.resuming.set(Some(untrack(|| self.editor.analysis_number())));
        self.queue.write_value().clear();
        spawn_local(async move {
            if let Err(problem) = store::erase().await {
                self.resuming.set(None);
                self.note(Err(problem));
            }
        });
    }

    /// Shows why something that the user asked for failed.
    pub(super) fn note(self, outcome: Result<(), Problem>) {
        self.dismissed.set(None);
        self.problem.set(outcome.err());
    }

    pub(super) fn slot(self, analysis: usize) -> Slot {
        self.slots.with_value(|slots| slots.get(&analysis).cloned()).unwrap_or_default()
    }

    pub(super) fn snapshot(self, analysis: usize) -> (StoredWork, Vec<File>) {
        let (recipe, files) = (Recipe::clone(&self.editor.recipe()), self.files_to_keep());
        let shown = self.runs.shown().map(|run| run.number);
        let mut runs = self.runs.all();
        runs.retain(|run| (run.analysis == analysis || Some(run.number) == shown) && self.runs.is_of_present_data(run));
        let oldest_kept = runs.iter().rev().take(MOST_RUNS).map(|run| run.number).min().unwrap_or(0);
        runs.retain(|run| run.number >= oldest_kept || Some(run.number) == shown);
        let stored = |run: &Run| StoredRun {
            recipe: Recipe::clone(&run.recipe),
            report: Report::clone(&run.report),
            data: run.data.clone(),
            engine: run.engine.clone(),
            checked: run.checked.as_deref().cloned(),
        };
        let work = StoredWork {
            version: stored_work::VERSION,
            recipe,
            notes: self.editor.notes(),
            course: self.editor.course_state(Clone::clone),
            files: files.iter().map(FileStamp::of).collect(),
            main: self.table.reading.fresh().map(|summary| Imprint::of(&summary)).or(self.slot(analysis).main),
            shown: runs.iter().position(|run| Some(run.number) == shown).or(runs.len().checked_sub(1)),
            runs: runs.iter().map(stored).collect(),
        };
        (work, files)
    }

    pub(super) async fn write_all(self) {
        let mut outcome = Ok(SaveStatus::Saving);
        while let Some((analysis, (work, files))) = self.queue.try_update_value(BTreeMap::pop_first).flatten() {
            outcome = self.write(analysis, work, files).await;
        }
        self.is_writing.set_value(false);
        let (kept, problem) = match outcome {
            Ok(kept) => (kept, None),
            Err((kept, problem)) => (kept, Some(problem)),
        };
        self.status.set(kept);
        self.problem.maybe_update(|shown| std::mem::replace(shown, problem) != *shown);
    }

    /// The work goes first and by itself, so that it is kept where there is no room for its rows.
    pub(super) async fn write(
        self,
        analysis: usize,
        work: StoredWork,
        files: Vec<File>,
    ) -> Result<SaveStatus, (SaveStatus, Problem)> {
        let (mut slot, json) = (self.slot(analysis), serde_json::to_string(&work).unwrap_or_default());
        if json != slot.json {
            // Results of data that has since been replaced stay, as a work of their own.
            let keeps_runs =
                slot.digest.as_ref().is_none_or(|last| work.runs.iter().any(|run| run.report.digest == *last));
            let shelf = if keeps_runs { slot.shelf } else { Shelf::default() };
            let shelf =
                store::save(&shelf, &work.label(), &json).await.map_err(|problem| (SaveStatus::Nothing, problem))?;
            slot = Slot::new(shelf, json, &work);
            self.slots.write_value().insert(analysis, slot.clone());
        }
        if analysis == untrack(|| self.editor.analysis_number()) {
            store::set_tab_work(Some(&slot.shelf.id));
        }
        let is_whole = files.is_empty() || (store::keeps_rows() == Some(true) && total_size(&files) <= LARGEST_KEPT);
        let kept = store::keep_files(&slot.shelf, if is_whole { files } else { Vec::new() }).await;
        kept.map_err(|problem| (SaveStatus::WithoutRows, problem))?;
        Ok(if is_whole { SaveStatus::Whole } else { SaveStatus::WithoutRows })
    }
}
