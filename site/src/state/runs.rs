//! The runs so far, and which one Results shows.

use std::sync::Arc;

use kernelwood_schema::{ModelRef, Problem, Recipe, Report};
use kernelwood_share::{Check, Claim, Imprint, charted};
use leptos::prelude::*;
use serde::{Deserialize, Serialize};
use web_sys::File;

use super::editor::Editor;
use super::files::Files;
use crate::client::Job;

#[derive(Clone, Debug, PartialEq)]
pub struct Run {
    /// From 1.
    pub number: usize,
    pub recipe: Arc<Recipe>,
    /// Only the models that have finished.
    pub report: Arc<Report>,
    /// False while it trains, and for good if it was cancelled or failed.
    pub is_finished: bool,
    /// Of the [`Files`] that it read.
    pub edition: usize,
    /// The [one](Editor::analysis_number) that it was made in.
    pub analysis: usize,
    /// One for each source that it used.
    pub data: Vec<Imprint>,
    pub engine: String,
    /// Whether it was stored by another version, which may have read the file or computed a score differently.
    pub is_of_other_version: bool,
    /// If it was a claim that was run again.
    pub checked: Option<Arc<Checked>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Checked {
    pub check: Check,
    /// The sender's.
    pub notes: String,
}

impl Run {
    /// A finished one that is in no list, and has read no files.
    pub fn loose(engine: &str, recipe: Arc<Recipe>, report: Report) -> Self {
        Self {
            number: 0,
            recipe,
            report: Arc::new(report),
            is_finished: true,
            edition: 0,
            analysis: 0,
            data: Vec::new(),
            engine: engine.to_owned(),
            is_of_other_version: false,
            checked: None,
        }
    }

    /// The engine may have to train the models again for their histograms.
    pub async fn claim(&self, job: Job, files: Files) -> Result<Claim, Problem> {
        self.claim_on(job, &files.as_of(self.edition)).await
    }

    pub async fn claim_on(&self, job: Job, files: &[File]) -> Result<Claim, Problem> {
        let mut residuals = Vec::new();
        for (model, request) in charted(&self.recipe, &self.report) {
            residuals.push((model, job.ask(&request, files.to_vec(), drop).await?));
        }
        Ok(Claim::of_run(&self.engine, &self.recipe, self.data.clone(), &self.report, &residuals))
    }

    pub fn model_ref(&self, name: &str) -> ModelRef {
        ModelRef::Trained { recipe: Box::new(Recipe::clone(&self.recipe)), name: name.to_owned() }
    }
}

#[derive(Clone, Copy)]
pub struct Runs {
    all: RwSignal<Vec<Run>>,
    shown: RwSignal<Option<usize>>,
    last_number: StoredValue<usize>,
    editor: Editor,
    files: Files,
}

impl Runs {
    pub fn new(editor: Editor, files: Files) -> Self {
        let runs = Self {
            all: RwSignal::default(),
            shown: RwSignal::new(None),
            last_number: StoredValue::new(0),
            editor,
            files,
        };
        // Undoing the opening of other data brings back the results that it put away.
        Effect::watch(move || editor.recipe(), move |_, _, _| runs.show_match_if_none(), false);
        runs
    }

    fn show_match_if_none(self) {
        if self.shown.get_untracked().is_none()
            && let Some(number) = untrack(|| Some(self.all.read().iter().rfind(|run| self.is_current(run))?.number))
        {
            self.show(number);
        }
    }

    /// Oldest first. A run joins when its first model finishes.
    pub fn all(self) -> Vec<Run> {
        self.all.get()
    }

    pub fn shown(self) -> Option<Run> {
        self.numbered(self.shown.get()?)
    }

    pub fn show(self, number: usize) {
        self.shown.set(Some(number));
    }

    /// Shows none, as when other data is opened. The runs stay in the list.
    pub fn put_away(self) {
        self.shown.set(None);
    }

    /// Shows a run and makes its recipe and files the present ones, as a step that can be undone.
    pub fn restore(self, number: usize) {
        if let Some(run) = untrack(|| self.numbered(number)) {
            self.files.reinstate(&run.recipe, run.edition);
            self.editor.replace_in(run.analysis, Recipe::clone(&run.recipe));
            self.show(number);
        }
    }

    /// Whether the recipe, its title apart, or a file has changed since the shown run.
    pub fn is_outdated(self) -> bool {
        self.shown().is_some_and(|run| !self.is_current(&run))
    }

    fn is_current(self, run: &Run) -> bool {
        run.recipe.runs_as(&self.editor.recipe()) && !self.files.have_changed(&run.recipe, run.edition)
    }

    /// Whether it is finished, and the present recipe has all its tables, with the same files read in the same way.
    pub fn is_of_present_data(self, run: &Run) -> bool {
        let present = self.editor.recipe();
        let has_sources = run.recipe.sources.iter().all(|source| present.sources.contains(source));
        run.is_finished && has_sources && !self.files.have_changed(&run.recipe, run.edition)
    }

    fn numbered(self, number: usize) -> Option<Run> {
        self.all.with(|all| all.iter().find(|run| run.number == number).cloned())
    }

    pub(super) fn take_number(self) -> usize {
        *self.last_number.write_value() += 1;
        self.last_number.get_value()
    }

    /// For a run that ended before it had a model to show.
    pub(super) fn give_back(self, number: usize) {
        if self.last_number.get_value() == number && untrack(|| self.numbered(number)).is_none() {
            self.last_number.set_value(number - 1);
        }
    }

    /// Adds a run and shows it, or brings it up to date.
    pub(super) fn record(self, run: Run) {
        if untrack(|| self.numbered(run.number)).is_none() {
            self.show(run.number);
            self.all.write().push(run);
        } else if let Some(known) = self.all.write().iter_mut().find(|known| known.number == run.number) {
            *known = run;
        }
    }
}
