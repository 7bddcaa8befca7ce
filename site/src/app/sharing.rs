//! Share and Export: the ways in which work leaves the page.

mod address;
mod assign;
mod export;
mod pack;
mod qr;
mod reveals;
mod scripts;
mod share;

use kernelwood_schema::{Plan, Problem, Recipe, Request};
use kernelwood_share::Claim;
use leptos::prelude::*;

use self::assign::assign_dialog;
use self::export::export_dialog;
use self::pack::pack_dialog;
use self::scripts::{pyspark_dialog, sklearn_dialog};
use crate::client::Job;
use crate::platform::route::Place;
use crate::state::{Editor, Files, Run};
use crate::ui::{Dialog, Glyph, Icon, long_field, segments};

pub use self::share::share_dialog;

/// A dialog's tabs.
type Ways = [(&'static str, fn() -> AnyView); 3];

const SHARES: Ways = [("Results", share_dialog), ("Assignment", assign_dialog), ("Course pack", pack_dialog)];
const EXPORTS: Ways = [("Files", export_dialog), ("PySpark", pyspark_dialog), ("scikit-learn", sklearn_dialog)];

/// The two buttons of the top bar, with their dialogs.
#[component]
pub fn Sharing(place: Memo<Place>) -> AnyView {
    let (is_exporting, is_sharing) = (RwSignal::new(false), RwSignal::new(false));
    view! {
        <button class="button shrinks" on:click=move |_| is_exporting.set(true)>
            <Icon glyph=Glyph::Download /><span>"Export"</span>
        </button>
        <button class="button shrinks" class:primary=move || place.get() == Place::Results on:click=move |_| is_sharing.set(true)>
            <Icon glyph=Glyph::Share /><span>"Share"</span>
        </button>
        <Dialog title="Export" is_open=is_exporting body=|| tabs("What to export", EXPORTS, false) />
        <Dialog title="Share" is_open=is_sharing body=ways_to_share />
    }
    .into_any()
}

fn ways_to_share() -> AnyView {
    tabs("What to share", SHARES, untrack(|| expect_context::<Editor>().is_assigned()))
}

fn tabs(label: &'static str, ways: Ways, has_only_first: bool) -> AnyView {
    let chosen = RwSignal::new(0);
    let buttons = segments(ways.iter().map(|way| way.0).enumerate(), chosen.into(), move |way| chosen.set(way));
    view! {
        <div class="segmented share-ways" role="group" aria-label=label hidden=has_only_first>{buttons}</div>
        {move || untrack(ways[chosen.get()].1)}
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
                let data = self.job.imprints(&recipe, &files).await?;
                Claim::untrained(self.job.engine_version().await?, &recipe, data, plan.task, &plan.features)
            }
        };
        claim.recipe.title = Some(recipe.shown_title().to_owned());
        Ok(claim)
    }
}

fn notes_field() -> AnyView {
    let editor = expect_context::<Editor>();
    let (notes, set) = (Signal::stored(untrack(|| editor.notes())), move |notes| editor.set_notes(notes));
    long_field("Notes", "What you found, for whoever opens it", kernelwood_share::LONGEST_NOTES, notes, set.into())
}
