//! Changes to the steps, and the form that is open. It outlasts a visit to another place.

use std::sync::Arc;

use kernelwood_schema::{Preparation, Step, Trace};
use leptos::prelude::*;

use super::draft::Draft;
use super::ops::{self, Op};
use crate::columns;
use crate::state::{Editor, Prepared};
use crate::ui::focus_soon;

/// The element that takes the focus when a form closes.
pub const ADD_BUTTON: &str = "add-step";

#[derive(Clone, Copy, PartialEq)]
pub enum Task {
    Looking,
    Choosing,
    /// The step at `index`, or a new one if that is past the end.
    Writing {
        index: usize,
        op: &'static Op,
    },
}

/// A change whose outcome the rest of the recipe has yet to follow.
struct Awaited {
    preparation: Preparation,
    before: Arc<Trace>,
    is_renaming: bool,
}

#[derive(Clone, Copy)]
pub struct Stepper {
    task: RwSignal<Task>,
    pub(super) draft: RwSignal<Draft>,
    awaited: StoredValue<Option<Awaited>>,
    editor: Editor,
    prepared: Prepared,
}

impl Stepper {
    pub fn new(editor: Editor, prepared: Prepared) -> Self {
        let stepper = Self {
            task: RwSignal::new(Task::Looking),
            draft: RwSignal::default(),
            awaited: StoredValue::new(None),
            editor,
            prepared,
        };
        // After an undo or another file, the form's place among the steps means nothing.
        let ground = editor.select(|recipe| (recipe.main_source().files.clone(), recipe.steps.clone()));
        Effect::watch(move || ground.get(), move |_, _, _| stepper.task.set(Task::Looking), false);
        Effect::watch(
            move || (prepared.preparation(), prepared.trace()),
            move |_, _, _| _ = untrack(|| stepper.follow()),
            false,
        );
        stepper
    }

    pub(super) fn task(self) -> Task {
        self.task.get()
    }

    pub fn is_editing(self, step: usize) -> bool {
        matches!(self.task(), Task::Writing { index, .. } if index == step)
    }

    pub(super) fn choose(self) {
        self.task.set(Task::Choosing);
    }

    pub(super) fn close(self) {
        self.task.set(Task::Looking);
        focus_soon(ADD_BUTTON.to_owned());
    }

    /// Opens a form for a new last step.
    pub(super) fn begin(self, op: &'static Op, draft: Draft) {
        self.draft.set(draft);
        self.task.set(Task::Writing { index: untrack(|| self.editor.recipe()).steps.len(), op });
    }

    pub fn edit(self, index: usize) {
        if let Some(step) = untrack(|| self.editor.recipe()).steps.get(index) {
            self.draft.set(Draft::of(step));
            self.task.set(Task::Writing { index, op: ops::named(step.op()) });
        }
    }

    /// Puts a step in place of the one at `index`, or last if there is none.
    pub(super) fn put(self, index: usize, step: Step) {
        self.change(|steps| match steps.get_mut(index) {
            Some(slot) => *slot = step,
            None => steps.push(step),
        });
    }

    pub(super) fn change(self, change: impl FnOnce(&mut Vec<Step>)) {
        let renames = || {
            untrack(|| self.editor.recipe())
                .steps
                .iter()
                .filter(|step| step.op() == "rename")
                .cloned()
                .collect::<Vec<_>>()
        };
        let renames_before = renames();
        self.editor.edit(|recipe| change(&mut recipe.steps));
        let (preparation, is_renaming) = (untrack(|| self.editor.recipe()).preparation(), renames() != renames_before);
        // While a step fails, the columns to follow are still those of the last table that was whole.
        let earlier = self.awaited.write_value().take();
        let is_renaming = is_renaming || earlier.as_ref().is_some_and(|earlier| earlier.is_renaming);
        let before = earlier.map(|earlier| earlier.before).or_else(|| untrack(|| self.prepared.trace()));
        self.awaited.set_value(before.map(|before| Awaited { preparation, before, is_renaming }));
    }

    /// The target and the features follow the columns that the change has renamed or taken away.
    fn follow(self) -> Option<()> {
        let (preparation, now) = (self.prepared.preparation()?, self.prepared.trace()?);
        let is_whole = now.problem.is_none() && self.editor.recipe().preparation() == preparation;
        let awaited = self.awaited.write_value().take_if(|_| is_whole)?;
        // Otherwise an undo has led here, and the recipe is already true to its table.
        if awaited.preparation == preparation {
            let before = if awaited.is_renaming { &awaited.before.outline.columns[..] } else { &[] };
            self.editor.amend(|recipe| columns::follow_steps(recipe, before, &now.outline.columns));
        }
        Some(())
    }
}
