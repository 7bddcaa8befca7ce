//! Saves each analysis in the browser as it changes.

mod resume;
mod work;

use std::collections::BTreeMap;

use kernelwood_schema::{Problem, Recipe, Report};
use kernelwood_share::Imprint;
use leptos::ev;
use leptos::prelude::*;
use leptos::task::spawn_local;
use wasm_bindgen::closure::Closure;
use web_sys::File;

use self::work::{Stamp, StoredRun, Work};
use super::editor::Editor;
use super::files::{Files, total_size};
use super::library::Library;
use super::opener::Opener;
use super::runs::{Run, Runs};
use super::table::Table;
use crate::platform::route::Router;
use crate::platform::store;
use crate::platform::store::Shelf;

pub use self::work::Recent;

/// In bytes, of all the files of one analysis.
pub const LARGEST_KEPT: u64 = 100_000_000;
const MOST_RUNS: usize = 20;

/// How much of the open analysis is stored.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kept {
    Saving,
    Whole,
    WithoutRows,
    Nothing,
}

/// What is known of one analysis's place in the store.
#[derive(Clone, Default)]
struct Slot {
    shelf: Shelf,
    /// As last stored.
    json: String,
    main: Option<Imprint>,
    /// Of the last run that is stored.
    digest: Option<String>,
}

impl Slot {
    fn new(shelf: Shelf, json: String, work: &Work) -> Self {
        Self { shelf, json, main: work.main.clone(), digest: work.runs.last().map(|run| run.report.digest.clone()) }
    }
}

#[derive(Clone, Copy)]
pub struct Keeper {
    pub kept: RwSignal<Kept>,
    /// `None` until the user has answered.
    keeps_rows: RwSignal<Option<bool>>,
    problem: RwSignal<Option<Problem>>,
    dismissed: RwSignal<Option<Problem>>,
    /// Whether a reloaded page is still fetching its work.
    pub is_starting: RwSignal<bool>,
    pub recent: RwSignal<Vec<Recent>>,
    /// An analysis whose stored runs are not back yet, and must not be saved over.
    resuming: RwSignal<Option<usize>>,
    slots: StoredValue<BTreeMap<usize, Slot>>,
    /// The newest state of each analysis that is yet to be stored.
    queue: StoredValue<BTreeMap<usize, (Work, Vec<File>)>, LocalStorage>,
    is_writing: StoredValue<bool>,
    opener: Opener,
    router: Router,
    editor: Editor,
    files: Files,
    runs: Runs,
    table: Table,
}

impl Keeper {
    pub fn new() -> Self {
        let keeper = Self {
            kept: RwSignal::new(Kept::Saving),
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
            if store::keeps_rows() != keeper.keeps_rows.get_untracked() {
                keeper.keeps_rows.set(store::keeps_rows());
            }
        });
        let hear = move |id: String| {
            keeper.forget(&id);
            keeper.list();
        };
        store::on_removal(Closure::<dyn Fn(String)>::new(hear).into_js_value());
        Effect::new(move || {
            keeper.keeps_rows.track();
            let analysis = keeper.editor.analysis();
            if analysis > 0 && keeper.resuming.get() != Some(analysis) {
                keeper.queue.write_value().insert(analysis, keeper.snapshot(analysis));
                keeper.kept.maybe_update(|kept| {
                    *kept != Kept::Nothing && std::mem::replace(kept, Kept::Saving) != Kept::Saving
                });
                if !keeper.is_writing.get_value() {
                    keeper.is_writing.set_value(true);
                    spawn_local(keeper.write_all());
                }
            }
        });
        keeper.resume_after_reload();
        keeper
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
        self.own_files().into_iter().filter(|file| !Library::is_of_course(file)).collect()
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

    fn forget(self, id: &str) {
        if untrack(|| self.slot(self.editor.analysis())).shelf.id == id {
            self.kept.set(Kept::Nothing);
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
        self.resuming.set(Some(untrack(|| self.editor.analysis())));
        self.queue.write_value().clear();
        spawn_local(async move {
            if let Err(problem) = store::erase().await {
                self.resuming.set(None);
                self.note(Err(problem));
            }
        });
    }

    /// Shows why something that the user asked for failed.
    fn note(self, outcome: Result<(), Problem>) {
        self.dismissed.set(None);
        self.problem.set(outcome.err());
    }

    fn slot(self, analysis: usize) -> Slot {
        self.slots.with_value(|slots| slots.get(&analysis).cloned()).unwrap_or_default()
    }

    fn snapshot(self, analysis: usize) -> (Work, Vec<File>) {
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
        let work = Work {
            version: work::VERSION,
            recipe,
            notes: self.editor.notes(),
            schooling: self.editor.schooling(Clone::clone),
            files: files.iter().map(Stamp::of).collect(),
            main: self.table.reading.fresh().map(|summary| Imprint::of(&summary)).or(self.slot(analysis).main),
            shown: runs.iter().position(|run| Some(run.number) == shown).or(runs.len().checked_sub(1)),
            runs: runs.iter().map(stored).collect(),
        };
        (work, files)
    }

    async fn write_all(self) {
        let mut outcome = Ok(Kept::Saving);
        while let Some((analysis, (work, files))) = self.queue.try_update_value(BTreeMap::pop_first).flatten() {
            outcome = self.write(analysis, work, files).await;
        }
        self.is_writing.set_value(false);
        let (kept, problem) = match outcome {
            Ok(kept) => (kept, None),
            Err((kept, problem)) => (kept, Some(problem)),
        };
        self.kept.set(kept);
        self.problem.maybe_update(|shown| std::mem::replace(shown, problem) != *shown);
    }

    /// The work goes first and by itself, so that it is kept where there is no room for its rows.
    async fn write(self, analysis: usize, work: Work, files: Vec<File>) -> Result<Kept, (Kept, Problem)> {
        let (mut slot, json) = (self.slot(analysis), serde_json::to_string(&work).unwrap_or_default());
        if json != slot.json {
            // Results of data that has since been replaced stay, as a work of their own.
            let keeps_runs =
                slot.digest.as_ref().is_none_or(|last| work.runs.iter().any(|run| run.report.digest == *last));
            let shelf = if keeps_runs { slot.shelf } else { Shelf::default() };
            let shelf = store::save(&shelf, &work.label(), &json).await.map_err(|problem| (Kept::Nothing, problem))?;
            slot = Slot::new(shelf, json, &work);
            self.slots.write_value().insert(analysis, slot.clone());
        }
        if analysis == untrack(|| self.editor.analysis()) {
            store::set_tab_work(Some(&slot.shelf.id));
        }
        let is_whole = files.is_empty() || (store::keeps_rows() == Some(true) && total_size(&files) <= LARGEST_KEPT);
        let kept = store::keep_files(&slot.shelf, if is_whole { files } else { Vec::new() }).await;
        kept.map_err(|problem| (Kept::WithoutRows, problem))?;
        Ok(if is_whole { Kept::Whole } else { Kept::WithoutRows })
    }
}
