//! A student's side of an assignment: its instructions, its locks, and handing in.

use kernelwood_charts::text::names::with_capital;
use kernelwood_course::{Assignment, Breach};
use kernelwood_schema::{Recipe, Request, Seal};
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::breaches::breach_notice;
use super::sharing::share_dialog;
use crate::client::{Job, use_answer};
use crate::state::{Editor, Files, Prepared, Runs};
use crate::ui::{Dialog, Glyph, Icon};

#[component]
pub fn AssignmentPanel() -> AnyView {
    let editor = expect_context::<Editor>();
    let assignment = Memo::new(move |_| editor.course_state(|course| course.assignment.clone()));
    (move || assignment.get().map(|assignment| untrack(|| panel(editor, assignment)))).into_any()
}

fn panel(editor: Editor, assignment: Assignment) -> AnyView {
    let is_handing_in = RwSignal::new(false);
    let breaches = watch_locks(editor, assignment.clone());
    let state = move || match &breaches.get()?[..] {
        [] => Some(view! { <p class="status good"><Icon glyph=Glyph::Check />"Every lock holds"</p> }.into_any()),
        breaches => Some(breach_notice(breaches, "Undo that change, or your teacher will see this.")),
    };
    view! {
        <aside class="panel" aria-label="Assignment">
            <div class="row panel-head"><strong>"Assignment"</strong></div>
            <div class="panel-text stack" tabindex="0" role="group" aria-label="Instructions">
                <h2 dir="auto">{assignment.title().to_owned()}</h2>
                <p class="sender-notes" dir="auto">{assignment.claim().notes.clone()}</p>
                <div class="lesson-part"><h3>"Locked"</h3><p>{with_capital(&assignment.locks())}</p></div>
                <div class="lesson-part"><h3>"Yours to change"</h3><p>"The steps, the features and the models. The model that leads your table is the one that counts."</p></div>
                <div aria-live="polite">{state}</div>
            </div>
            <div class="row panel-foot"><button class="button primary" on:click=move |_| is_handing_in.set(true)>"Hand in"</button></div>
            <Dialog title="Hand in" is_open=is_handing_in body=|| untrack(share_dialog) />
        </aside>
    }
    .into_any()
}

/// `None` while it is not known, as when the recipe can't be run.
fn watch_locks(editor: Editor, assignment: Assignment) -> Signal<Option<Vec<Breach>>> {
    let (files, prepared) = (expect_context::<Files>(), expect_context::<Prepared>());
    // The models and features have no say in which rows are scored.
    let subject = editor.select(|recipe| Recipe { title: None, features: None, models: Vec::new(), ..recipe.clone() });
    let seal = use_answer::<Seal>(move || prepared.tracing.fresh().map(|_| Request::Seal { recipe: subject.get() }));
    let data = RwSignal::new(None);
    Effect::new(move || {
        let (recipe, edition) = (subject.get(), files.edition());
        let (job, at_hand) = (Job::new(), files.as_of(edition));
        spawn_local(async move {
            let imprints = job.imprints(&recipe, &at_hand).await.ok();
            if subject.try_get_untracked() == Some(recipe) {
                data.set(imprints);
            }
        });
    });
    let runs = expect_context::<Runs>();
    Signal::derive(move || {
        let report = runs.shown().filter(|run| run.is_finished && !runs.is_outdated()).map(|run| run.report);
        Some(assignment.breaches(&editor.recipe(), &data.get()?, Some(&*seal.get()?), report.as_deref()))
    })
}
