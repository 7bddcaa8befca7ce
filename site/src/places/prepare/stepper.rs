//! Changes to the steps, and the form that is open. It outlasts a visit to another place.

use std::sync::Arc;

use kernelwood_schema::{Preparation, Step, Trace};
use leptos::prelude::*;

use crate::state::steps::draft::Draft;
use crate::state::steps::ops;
use crate::state::steps::ops::Op;
use crate::state::{Editor, Prepared, columns};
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

/// A kind of step, and what its form held when it opened.
type Beginning = (&'static str, Draft);

#[derive(Clone, Copy)]
pub struct Stepper {
    task: RwSignal<Task>,
    pub(super) draft: RwSignal<Draft>,
    /// Of the draft, until its step is kept or discarded.
    beginning: StoredValue<Option<Beginning>>,
    /// Drafts that were left for something else. Each comes back when its form is opened again.
    unfinished: StoredValue<Vec<(Beginning, Draft)>>,
    awaited: StoredValue<Option<Awaited>>,
    editor: Editor,
    prepared: Prepared,
}

impl Stepper {
    pub fn new(editor: Editor, prepared: Prepared) -> Self {
        let stepper = Self {
            task: RwSignal::new(Task::Looking),
            draft: RwSignal::default(),
            beginning: StoredValue::new(None),
            unfinished: StoredValue::default(),
            awaited: StoredValue::new(None),
            editor,
            prepared,
        };
        // After an undo or another file, the form's place among the steps means nothing.
        let ground = editor.select(|recipe| (recipe.main_source().files.clone(), recipe.steps.clone()));
        Effect::watch(move || ground.get(), move |_, _, _| stepper.task.set(Task::Looking), false);
        let analysis = Memo::new(move |_| editor.analysis_number());
        let forget = move || (stepper.beginning.set_value(None), stepper.unfinished.write_value().clear());
        Effect::watch(move || analysis.get(), move |_, _, _| forget(), false);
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
        if matches!(self.task.get_untracked(), Task::Writing { .. }) {
            self.beginning.set_value(None);
        }
        self.task.set(Task::Looking);
        focus_soon(ADD_BUTTON.to_owned());
    }

    /// Opens a form for a new last step.
    pub(super) fn begin(self, op: &'static Op, draft: Draft) {
        self.open(untrack(|| self.editor.recipe()).steps.len(), op, draft);
    }

    pub fn edit(self, index: usize) {
        if let Some(step) = untrack(|| self.editor.recipe()).steps.get(index) {
            // What the form keeps is read as today's SQL.
            let upgraded =
                untrack(|| self.prepared.trace()).and_then(|trace| trace.effects.get(index)?.upgraded_sql.clone());
            let draft = Draft::of(step);
            self.open(index, ops::named(step.op()), Draft { sql: upgraded.unwrap_or(draft.sql.clone()), ..draft });
        }
    }

    fn open(self, index: usize, op: &'static Op, draft: Draft) {
        let (beginning, mut unfinished) = ((op.name, draft.clone()), self.unfinished.write_value());
        unfinished.extend(self.beginning.get_value().map(|left| (left, self.draft.get_untracked())));
        let kept = unfinished.iter().position(|it| it.0 == beginning).map(|place| unfinished.remove(place).1);
        self.beginning.set_value(Some(beginning));
        self.draft.set(kept.unwrap_or(draft));
        self.task.set(Task::Writing { index, op });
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
