//! Changes to the steps, and the form that is open. It outlasts a visit to another place.

use std::sync::Arc;

use kernelwood_schema::{Preparation, Step, Trace};
use leptos::prelude::*;

use crate::state::analysis::prepare::{StepForm, Task};
use crate::state::steps::draft::Draft;
use crate::state::steps::ops;
use crate::state::steps::ops::Op;
use crate::state::{Editor, Prepared, columns};
use crate::ui::focus_soon;

/// The element that takes the focus when a form closes.
pub const ADD_BUTTON: &str = "add-step";

/// A change whose outcome the rest of the recipe has yet to follow.
struct Awaited {
    preparation: Preparation,
    before: Arc<Trace>,
    is_renaming: bool,
}

#[derive(Clone, Copy)]
pub struct Stepper {
    awaited: StoredValue<Option<Awaited>>,
    editor: Editor,
    prepared: Prepared,
}

impl Stepper {
    pub fn new(editor: Editor, prepared: Prepared) -> Self {
        let stepper = Self { awaited: StoredValue::new(None), editor, prepared };
        // After an undo, the form's place among the steps means nothing.
        let steps = editor.select(move |recipe| (editor.analysis_number(), recipe.steps.clone()));
        let close = move |now: &(usize, _), before: Option<&(usize, _)>| match before {
            Some(before) if before.0 == now.0 => stepper.form().task.set(Task::Looking),
            _ => stepper.awaited.set_value(None),
        };
        Effect::watch(move || steps.get(), move |now, before, _| close(now, before), false);
        Effect::watch(
            move || (prepared.preparation(), prepared.trace()),
            move |_, _, _| _ = untrack(|| stepper.follow()),
            false,
        );
        stepper
    }

    pub(super) fn form(self) -> StepForm {
        untrack(|| self.editor.analysis()).step_form
    }

    pub(super) fn task(self) -> Task {
        self.editor.analysis().step_form.task.get()
    }

    pub fn is_editing(self, step: usize) -> bool {
        matches!(self.task(), Task::Writing { index, .. } if index == step)
    }

    pub(super) fn choose(self) {
        self.form().task.set(Task::Choosing);
    }

    pub(super) fn close(self) {
        let form = self.form();
        if matches!(form.task.get_untracked(), Task::Writing { .. }) {
            form.beginning.set(None);
        }
        form.task.set(Task::Looking);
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
        let form = self.form();
        let (beginning, mut unfinished) = ((op.name.to_owned(), draft.clone()), form.unfinished.write());
        let left = form.beginning.get_untracked().map(|left| (left, form.draft.get_untracked()));
        unfinished.extend(left.filter(|((_, first), last)| first != last));
        let kept = unfinished.iter().position(|it| it.0 == beginning).map(|place| unfinished.remove(place).1);
        form.beginning.set(Some(beginning));
        form.draft.set(kept.unwrap_or(draft));
        form.task.set(Task::Writing { index, op });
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
        self.editor.edit(|recipe| {
            let was_forecast = recipe.forecast_step().is_some();
            change(&mut recipe.steps);
            if !was_forecast {
                recipe.divide_by_forecast_time();
            }
        });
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
            let lost = self.editor.analysis().lost_columns;
            self.editor.amend(|recipe| columns::follow_steps(recipe, before, &now.outline.columns, &mut lost.write()));
        }
        Some(())
    }
}
