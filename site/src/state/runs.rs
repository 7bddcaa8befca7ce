//! The runs so far, and which one Results shows.

use std::sync::Arc;

use kernelwood_schema::{ModelRef, Recipe, Report};
use leptos::prelude::*;

use super::{Editor, Files};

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
}

impl Run {
    pub fn model_ref(&self, name: &str) -> ModelRef {
        ModelRef::Trained { recipe: Box::new(Recipe::clone(&self.recipe)), name: name.to_owned() }
    }
}

#[derive(Clone, Copy)]
pub struct Runs {
    all: RwSignal<Vec<Run>>,
    shown: RwSignal<Option<usize>>,
    editor: Editor,
    files: Files,
}

impl Runs {
    pub fn new(editor: Editor, files: Files) -> Self {
        let runs = Self { all: RwSignal::default(), shown: RwSignal::new(None), editor, files };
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
            self.editor.replace(Recipe::clone(&run.recipe));
            self.show(number);
        }
    }

    /// Whether the recipe, its title apart, or a file has changed since the shown run.
    pub fn is_outdated(self) -> bool {
        self.shown().is_some_and(|run| !self.is_current(&run))
    }

    fn is_current(self, run: &Run) -> bool {
        let untitled = |recipe: &Recipe| Recipe { title: None, ..recipe.clone() };
        untitled(&run.recipe) == untitled(&self.editor.recipe()) && !self.files.have_changed(&run.recipe, run.edition)
    }

    fn numbered(self, number: usize) -> Option<Run> {
        self.all.with(|all| all.iter().find(|run| run.number == number).cloned())
    }

    pub(super) fn next_number(self) -> usize {
        self.all.with_untracked(Vec::len) + 1
    }

    /// Adds a run and shows it, or brings it up to date.
    pub(super) fn record(self, run: Run) {
        if run.number == self.next_number() {
            self.show(run.number);
            self.all.write().push(run);
        } else if let Some(known) = self.all.write().iter_mut().find(|known| known.number == run.number) {
            *known = run;
        }
    }
}
