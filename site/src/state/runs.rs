//! The runs of the open analysis, and which one Results shows.

use std::collections::BTreeMap;
use std::sync::Arc;

use kernelwood_schema::{ModelRef, Problem, Recipe, Report};
use kernelwood_share::{Check, Claim, Imprint, charted};
use leptos::prelude::*;
use serde::{Deserialize, Serialize};
use web_sys::File;

use super::editor::Editor;
use super::files::{Files, file_names};
use crate::client::Job;

#[derive(Clone, Debug, PartialEq)]
pub struct Run {
    /// From 1, in its analysis.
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
    /// Whether it came in a project, and so was not computed on this device.
    pub is_claimed: bool,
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
            is_claimed: false,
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
    /// Of every analysis, since undo may lead back to one.
    all: RwSignal<Vec<Run>>,
    /// By analysis.
    shown: RwSignal<BTreeMap<usize, usize>>,
    analysis: Memo<usize>,
    editor: Editor,
    files: Files,
}

impl Runs {
    pub fn new(editor: Editor, files: Files) -> Self {
        let analysis = Memo::new(move |_| editor.analysis_number());
        Self { all: RwSignal::default(), shown: RwSignal::default(), analysis, editor, files }
    }

    /// Oldest first. A run joins when its first model finishes.
    pub fn all(self) -> Vec<Run> {
        let analysis = self.analysis.get();
        self.all.read().iter().filter(|run| run.analysis == analysis).cloned().collect()
    }

    pub fn shown(self) -> Option<Run> {
        let number = self.shown.read().get(&self.analysis.get()).copied();
        self.numbered(number?)
    }

    pub fn show(self, number: usize) {
        self.shown.write().insert(self.analysis.get_untracked(), number);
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

    /// Whether it is finished, and the present recipe has all its files, however they are read now.
    pub fn is_of_present_files(self, run: &Run) -> bool {
        let present = self.editor.recipe();
        let has_files = file_names(&run.recipe).all(|name| file_names(&present).any(|other| other == name));
        run.is_finished && has_files && !self.files.have_changed(&run.recipe, run.edition)
    }

    fn numbered(self, number: usize) -> Option<Run> {
        let analysis = self.analysis.get();
        self.all.with(|all| all.iter().find(|run| (run.analysis, run.number) == (analysis, number)).cloned())
    }

    pub(super) fn next_number(self, analysis: usize) -> usize {
        let last = |all: &Vec<Run>| all.iter().filter(|run| run.analysis == analysis).map(|run| run.number).max();
        self.all.with_untracked(last).unwrap_or(0) + 1
    }

    /// Adds a run and shows it, or brings it up to date.
    pub(super) fn record(self, run: Run) {
        let mut all = self.all.write();
        match all.iter_mut().find(|known| (known.analysis, known.number) == (run.analysis, run.number)) {
            Some(known) => *known = run,
            None => {
                self.shown.write().insert(run.analysis, run.number);
                all.push(run);
            }
        }
    }
}
