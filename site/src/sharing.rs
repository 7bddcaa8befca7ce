//! Share and Export: the ways in which work leaves the page.

mod export;
mod qr;
mod reveals;
mod share;

use kernelwood_schema::{Plan, Problem, Recipe, Request};
use kernelwood_share::Claim;
use leptos::prelude::*;

pub use self::export::export_dialog;
pub use self::share::share_dialog;
use crate::engine::Job;
use crate::pieces::{Later, Pieces};
use crate::route::Place;
use crate::state::{Editor, Files, Run};
use crate::ui::{Dialog, Glyph, Icon};

/// The two buttons of the top bar, with their dialogs.
#[component]
pub fn Sharing(place: Memo<Place>) -> AnyView {
    let pieces = expect_context::<Pieces>();
    let (is_exporting, is_sharing) = (RwSignal::new(false), RwSignal::new(false));
    view! {
        <button class="button shrinks" on:click=move |_| is_exporting.set(true)>
            <Icon glyph=Glyph::Download /><span>"Export"</span>
        </button>
        <button class="button shrinks" class:primary=move || place.get() == Place::Results on:click=move |_| is_sharing.set(true)>
            <Icon glyph=Glyph::Share /><span>"Share"</span>
        </button>
        <Dialog title="Export" is_open=is_exporting body=move || pieces.view(Later::Export) />
        <Dialog title="Share" is_open=is_sharing body=move || pieces.view(Later::Share) />
    }
    .into_any()
}

/// Makes claims for a dialog, and stops when that closes.
#[derive(Clone, Copy)]
struct Claimant {
    job: Job,
    editor: Editor,
    files: Files,
}

impl Claimant {
    fn new() -> Self {
        let job = Job::new();
        // Without threads, cancelling costs all that the engine has read, so only real work is worth it.
        on_cleanup(move || job.cancel_if_busy());
        Self { job, editor: expect_context(), files: expect_context() }
    }

    /// Of the run, or else of the present recipe with no results. It has the present title, and no notes.
    async fn claim(self, run: Option<&Run>) -> Result<Claim, Problem> {
        let recipe = untrack(|| self.editor.recipe());
        let mut claim = match run {
            Some(run) => run.claim(self.job, self.files).await?,
            None => {
                let files = self.files.along_with(&[]);
                let plan: Plan =
                    self.job.ask(&Request::Plan { recipe: Recipe::clone(&recipe) }, files.clone(), drop).await?;
                Claim::untrained(&recipe, self.job.imprints(&recipe, &files).await?, plan.task, &plan.features)
            }
        };
        claim.recipe.title = Some(recipe.shown_title().to_owned());
        Ok(claim)
    }
}

fn notes_field() -> AnyView {
    let (editor, id) = (expect_context::<Editor>(), crate::ui::unique_id());
    view! {
        <div class="field">
            <label for=id.clone()>"Notes"</label>
            <textarea
                id=id
                class="input notes-box"
                dir="auto"
                maxlength=kernelwood_share::LONGEST_NOTES
                placeholder="What you found, for whoever opens it"
                prop:value=untrack(|| editor.notes())
                on:input=move |event| editor.set_notes(event_target_value(&event))
            ></textarea>
        </div>
    }
    .into_any()
}
