//! What the Share and Export dialogs have in common: making a claim, and its notes.

use kernelwood_schema::{Plan, Problem, Recipe, Request};
use kernelwood_share::Claim;
use leptos::prelude::*;

use crate::client::Job;
use crate::state::{Editor, Files, Run};
use crate::ui::long_field;

/// Makes claims for a dialog, and stops when that closes.
#[derive(Clone, Copy)]
pub struct ClaimMaker {
    pub(super) job: Job,
    pub(super) editor: Editor,
    pub(super) files: Files,
}

impl ClaimMaker {
    pub(super) fn new() -> Self {
        let job = Job::new();
        // Without threads, cancelling costs all that the engine has read, so only real work is worth it.
        on_cleanup(move || job.cancel_if_busy());
        Self { job, editor: expect_context(), files: expect_context() }
    }

    /// Of the run, or else of the present recipe with no results. It has the present title, and no notes.
    pub(super) async fn claim(self, run: Option<&Run>) -> Result<Claim, Problem> {
        let recipe = untrack(|| self.editor.recipe());
        let mut claim = match run {
            Some(run) => run.claim(self.job, self.files).await?,
            None => {
                let files = self.files.along_with(&[]);
                let plan: Plan =
                    self.job.ask(&Request::Plan { recipe: Recipe::clone(&recipe) }, files.clone(), drop).await?;
                let data = self.job.imprints(&recipe, &files).await?;
                Claim::untrained(self.job.engine_version().await?, &recipe, data, plan.task, &plan.features)
            }
        };
        claim.recipe.title = Some(recipe.shown_title().to_owned());
        Ok(claim)
    }
}

pub fn notes_field() -> AnyView {
    let editor = expect_context::<Editor>();
    let (notes, set) = (Signal::stored(untrack(|| editor.notes())), move |notes| editor.set_notes(notes));
    long_field("Notes", "What you found, for whoever opens it", kernelwood_share::LONGEST_NOTES, notes, set.into())
}
