//! The recipe, with undo and redo.

use std::sync::Arc;

use kernelwood_schema::{Kernel, Problem, Recipe, Source};
use leptos::prelude::*;
use serde_json::{Map, Value};

use super::analysis::Analysis;
use super::analysis::course::CourseState;
use super::analysis::kernel_map::Basis;
use super::files::Files;

const MOST_UNDO_STEPS: usize = 500;

#[derive(Clone, Copy)]
pub struct Editor {
    history: RwSignal<History>,
    /// By number. The first is in use until anything is opened.
    analyses: StoredValue<Vec<Analysis>>,
    /// Owns their signals, which must outlive the view in whose event an analysis begins.
    owner: StoredValue<Owner>,
    /// Is set each time that an assignment forbids an edit.
    pub forbidden: RwSignal<Option<Problem>>,
    files: Files,
}

impl Editor {
    pub fn new(files: Files) -> Self {
        Self {
            history: RwSignal::default(),
            analyses: StoredValue::new(vec![Analysis::new(files)]),
            owner: StoredValue::new(Owner::new()),
            forbidden: RwSignal::default(),
            files,
        }
    }

    /// Whether there is an analysis. Only Home is shown until there is.
    pub fn is_open(self) -> bool {
        self.history.with(|history| !history.done.is_empty())
    }

    /// The recipe, or a blank one while nothing is open.
    pub fn recipe(self) -> Arc<Recipe> {
        let present = self.history.with(|history| history.done.last().map(|step| step.recipe.clone()));
        present.unwrap_or_else(|| Arc::new(Recipe::new(Source::of_file(""), "")))
    }

    /// Each opening of data or a recipe begins an analysis, with a number of its own. Undo may lead back to another.
    pub fn analysis_number(self) -> usize {
        self.history.with(|history| history.done.last().map_or(0, |step| step.analysis))
    }

    pub fn analysis(self) -> Analysis {
        let number = self.analysis_number();
        self.analyses.with_value(|analyses| analyses[number])
    }

    pub fn notes(self) -> String {
        self.analysis().notes.get()
    }

    pub fn set_notes(self, notes: String) {
        untrack(|| self.analysis()).notes.set(notes);
    }

    pub fn course_state<T>(self, read: impl FnOnce(&CourseState) -> T) -> T {
        self.analysis().course.with(read)
    }

    pub fn set_course_state(self, change: impl FnOnce(&mut CourseState)) {
        untrack(|| self.analysis()).course.update(change);
    }

    pub fn is_assigned(self) -> bool {
        self.course_state(|course| course.assignment.is_some())
    }

    fn allows(self, recipe: &Recipe) -> bool {
        let verdict = untrack(|| self.course_state(|course| course.allow(&self.recipe(), recipe)));
        verdict.map_err(|problem| self.forbidden.set(Some(problem))).is_ok()
    }

    /// A part of the recipe, which notifies only when that part changes.
    pub fn select<T>(self, part: impl Fn(&Recipe) -> T + Send + Sync + 'static) -> Memo<T>
    where
        T: PartialEq + Send + Sync + 'static,
    {
        Memo::new(move |_| part(&self.recipe()))
    }

    /// Makes one step that can be undone, unless nothing changes.
    pub fn edit(self, change: impl FnOnce(&mut Recipe)) {
        let mut recipe = Recipe::clone(&untrack(|| self.recipe()));
        change(&mut recipe);
        self.replace(recipe);
    }

    /// Completes the last step, so that one undo takes back both.
    pub fn amend(self, change: impl FnOnce(&mut Recipe)) {
        let mut recipe = Recipe::clone(&untrack(|| self.recipe()));
        change(&mut recipe);
        if !self.allows(&recipe) {
            return;
        }
        self.history.maybe_update(|history| {
            let present = history.done.last_mut().filter(|present| *present.recipe != recipe);
            present.map(|present| present.recipe = Arc::new(recipe)).is_some()
        });
    }

    pub fn replace(self, recipe: Recipe) {
        if self.allows(&recipe) {
            self.replace_in(untrack(|| self.analysis_number()), recipe);
        }
    }

    pub(super) fn begin(self, recipe: Recipe) {
        let analysis = self.owner.get_value().with(|| Analysis::new(self.files));
        let number = self.analyses.with_value(Vec::len);
        self.analyses.write_value().push(analysis);
        self.replace_in(number, recipe);
    }

    pub(super) fn replace_in(self, analysis: usize, recipe: Recipe) {
        let (edition, is_other) = untrack(|| {
            let differs =
                |step: &Step| step.analysis != analysis || self.files.have_changed(&step.recipe, step.edition);
            (self.files.edition(), self.history.with(|history| history.done.last().is_some_and(differs)))
        });
        let map_kernel = self.analyses.with_value(|all| all[analysis].kernel_map.kernel.get_untracked());
        let step = Step { recipe: Arc::new(recipe), edition, analysis, map_kernel };
        self.history.maybe_update(|history| history.push(step, is_other));
    }

    /// Brings back stored choices, as part of the step that opened the analysis.
    pub(super) fn restore_choices(self, choices: &Map<String, Value>) {
        let analysis = untrack(|| self.analysis());
        analysis.restore_choices(choices);
        if let Some(step) = self.history.write().done.last_mut() {
            step.map_kernel = analysis.kernel_map.kernel.get_untracked();
        }
    }

    pub fn can_undo(self) -> bool {
        self.history.with(History::can_undo)
    }

    pub fn can_redo(self) -> bool {
        self.history.with(|history| !history.undone.is_empty())
    }

    pub fn undo(self) {
        self.travel(History::undo);
    }

    pub fn redo(self) {
        self.travel(History::redo);
    }

    fn travel(self, go: fn(&mut History)) {
        self.history.update(go);
        if let Some(step) = self.history.with_untracked(|history| history.done.last().cloned()) {
            self.files.reinstate(&step.recipe, step.edition);
            untrack(|| self.analysis()).kernel_map.kernel.set(step.map_kernel);
        }
    }
}

/// The open analysis, for a view inside a place. It does not track: the app builds the place anew for another one.
pub fn use_analysis() -> Analysis {
    untrack(|| expect_context::<Editor>().analysis())
}

/// A recipe names its files, and another file may since have taken a name.
#[derive(Clone)]
struct Step {
    recipe: Arc<Recipe>,
    edition: usize,
    analysis: usize,
    /// Widths that are not in the recipe are undone like those that are.
    map_kernel: Option<(Basis, Kernel)>,
}

#[derive(Default)]
struct History {
    /// The present recipe is the last.
    done: Vec<Step>,
    undone: Vec<Step>,
}

impl History {
    fn push(&mut self, step: Step, is_other: bool) -> bool {
        let is_same = |present: &Step| present.recipe == step.recipe && present.map_kernel == step.map_kernel;
        if !is_other && self.done.last().is_some_and(is_same) {
            return false;
        }
        if self.done.len() > MOST_UNDO_STEPS {
            self.done.remove(0);
        }
        self.done.push(step);
        self.undone.clear();
        true
    }

    fn can_undo(&self) -> bool {
        self.done.len() > 1
    }

    fn undo(&mut self) {
        if self.can_undo() {
            self.undone.extend(self.done.pop());
        }
    }

    fn redo(&mut self) {
        self.done.extend(self.undone.pop());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn undo_stops_at_the_first_recipe_and_an_edit_ends_redo() {
        let step = |target: &str| Step {
            recipe: Arc::new(Recipe::new(Source::of_file("a.csv"), target)),
            edition: 1,
            map_kernel: None,
            analysis: 1,
        };
        let targets =
            |history: &History| history.done.iter().map(|step| step.recipe.target.as_str()).collect::<String>();
        let mut history = History::default();
        assert_eq!(["a", "b", "b", "c"].map(|target| history.push(step(target), false)), [true, true, false, true]);
        (0..5).for_each(|_| history.undo());
        assert_eq!(targets(&history), "a");
        history.redo();
        history.push(step("d"), false);
        history.redo();
        assert_eq!(targets(&history), "abd");
    }
}
