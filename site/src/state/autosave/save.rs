//! Watches the open analysis, and writes each change to the store, one write at a time.

use std::collections::{BTreeMap, BTreeSet};

use kernelwood_schema::Problem;
use kernelwood_share::Imprint;
use leptos::ev;
use leptos::prelude::*;
use leptos::task::spawn_local;
use wasm_bindgen::closure::Closure;
use web_sys::File;

use crate::platform::route::Router;
use crate::platform::store;
use crate::platform::store::Shelf;
use crate::state::editor::Editor;
use crate::state::files::{Files, total_size};
use crate::state::opener::Opener;
use crate::state::runs::Runs;
use crate::state::stored_work::{RecentLabel, StoredWork};
use crate::state::table::Table;

/// In bytes, of all the files of one analysis.
pub const LARGEST_KEPT: u64 = 100_000_000;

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

pub struct Unsaved {
    work: StoredWork,
    files: Vec<File>,
    /// Whether the analysis has rows that `work` and `files` leave out.
    lacks_rows: bool,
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
    /// Whether the browser has declined to spare this storage when it runs short of room.
    pub may_be_evicted: RwSignal<bool>,
    pub(super) at_risk: RwSignal<BTreeSet<&'static str>>,
    /// An analysis whose stored runs are not back yet, and must not be saved over.
    pub(super) resuming: RwSignal<Option<usize>>,
    pub(super) slots: StoredValue<BTreeMap<usize, Slot>>,
    /// The newest state of each analysis that is yet to be stored.
    pub(super) queue: StoredValue<BTreeMap<usize, Unsaved>, LocalStorage>,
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
            may_be_evicted: RwSignal::default(),
            at_risk: RwSignal::default(),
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
            let analysis = autosave.editor.analysis_number();
            if analysis > 0 && autosave.resuming.get() != Some(analysis) {
                autosave.queue.write_value().insert(analysis, autosave.unsaved());
                autosave.status.maybe_update(|kept| {
                    *kept != SaveStatus::Nothing && std::mem::replace(kept, SaveStatus::Saving) != SaveStatus::Saving
                });
                if !autosave.is_writing.get_value() {
                    autosave.is_writing.set_value(true);
                    spawn_local(autosave.write_all());
                }
            }
        });
        autosave.warn_before_leaving();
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
            spawn_local(async move { self.note(store::remove_files(None).await) });
        }
    }

    /// Takes the open analysis's files out of the store, and leaves those of other work.
    pub fn remove_own_rows(self) {
        let shelf = untrack(|| self.slot(self.editor.analysis_number())).shelf;
        spawn_local(async move {
            let outcome = store::remove_files(Some(&shelf.id)).await;
            outcome.iter().for_each(|()| self.status.set(SaveStatus::WithoutRows));
            self.note(outcome);
        });
    }

    /// The bytes of the files that the open analysis would store, if it has any rows to store at all.
    pub fn rows_to_keep(self) -> Option<u64> {
        let files: Vec<File> =
            self.files_to_keep().into_iter().chain(self.predict_files().into_iter().flatten()).collect();
        (!files.is_empty() || self.editor.analysis().has_typed_cells()).then(|| total_size(&files))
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
            if !self.recent.read_untracked().is_empty() {
                self.may_be_evicted.set(!store::persist().await);
            }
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

    pub fn erase(self, with_version_1: bool) {
        self.resuming.set(Some(untrack(|| self.editor.analysis_number())));
        self.queue.write_value().clear();
        spawn_local(async move {
            if let Err(problem) = store::erase(with_version_1).await {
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

    /// The data comes first, so that a large file to predict does not push it out.
    fn unsaved(self) -> Unsaved {
        let (mut files, may_keep) = (self.files_to_keep(), self.keeps_rows() == Some(true));
        let all = self.rows_to_keep();
        let has_all = may_keep && store::is_private() && all.is_none_or(|size| size <= LARGEST_KEPT);
        let has_data = may_keep && total_size(&files) <= LARGEST_KEPT;
        let has_more = self.editor.analysis().has_typed_cells() || self.predict_files().iter().any(Option::is_some);
        let lacks_rows = (!files.is_empty() && !has_data) || (has_more && !has_all);
        files.retain(|_| has_data);
        files.extend(self.predict_files().into_iter().flatten().filter(|_| has_all));
        Unsaved { work: self.snapshot(has_all), files, lacks_rows }
    }

    pub(super) async fn write_all(self) {
        let mut outcome = Ok(SaveStatus::Saving);
        while let Some((analysis, unsaved)) = self.queue.try_update_value(BTreeMap::pop_first).flatten() {
            outcome = self.write(analysis, unsaved).await;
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
        Unsaved { work, files, lacks_rows }: Unsaved,
    ) -> Result<SaveStatus, (SaveStatus, Problem)> {
        let (mut slot, json) = (self.slot(analysis), serde_json::to_string(&work).unwrap_or_default());
        if json != slot.json {
            // Results of data that has since been replaced stay, as a work of their own.
            let keeps_runs =
                slot.digest.as_ref().is_none_or(|last| work.runs.iter().any(|run| run.report.digest == *last));
            let shelf = if keeps_runs { slot.shelf } else { Shelf::default() };
            let saved = store::save(&shelf, &work.label(), &work.identity(), &json).await;
            let (shelf, twins) = saved.map_err(|problem| (SaveStatus::Nothing, problem))?;
            self.slots.write_value().retain(|_, slot| !twins.contains(&slot.shelf.id));
            slot = Slot::new(shelf, json, &work);
            self.slots.write_value().insert(analysis, slot.clone());
        }
        if analysis == untrack(|| self.editor.analysis_number()) {
            store::set_tab_work(Some(&slot.shelf.id));
        }
        let kept = store::keep_files(&slot.shelf, files).await;
        let has_files = kept.map_err(|problem| (SaveStatus::WithoutRows, problem))?;
        Ok(if has_files && !lacks_rows { SaveStatus::Whole } else { SaveStatus::WithoutRows })
    }
}
