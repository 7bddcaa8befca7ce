//! Problems and progress that belong to no one place.

use kernelwood_schema::{Plan, Problem};
use leptos::html::Div;
use leptos::prelude::*;

use super::remedies::RunProblem;
use crate::client::Answer;
use crate::places::prepare::Stepper;
use crate::platform::route::{Place, Router};
use crate::state::{Opener, Prepared, Table, Training};
use crate::ui::{ProblemBox, Work};

/// One problem at a time: the one that the user should deal with first.
#[component]
pub fn Alerts(plan: Answer<Plan>) -> AnyView {
    let (router, table) = (expect_context::<Router>(), expect_context::<Table>());
    let (opener, training) = (expect_context::<Opener>(), expect_context::<Training>());
    let unread = Memo::new(move |_| table.reading.problem().filter(|_| router.place().is_of_analysis()));
    let unfit =
        Memo::new(move |_| training.problem().or_else(|| plan.problem()).filter(|_| router.place().is_of_analysis()));
    let (prepared, stepper) = (expect_context::<Prepared>(), expect_context::<Stepper>());
    let unprepared = Memo::new(move |_| {
        prepared.tracing.problem().filter(|_| router.place().is_of_analysis() && !prepared.tracing.is_pending())
    });
    // The step's own form says what is wrong with it as it is edited.
    let is_being_mended = move |index: usize| router.place() == Place::Prepare && stepper.is_editing(index);
    let failed_step = Memo::new(move |_| {
        prepared.failure().filter(|(index, _)| router.place().is_of_analysis() && !is_being_mended(*index))
    });

    let alert = move || {
        if let Some(refusal) = opener.refusal.get() {
            let button = refusal.way_out.map(|way_out| {
                let label = way_out.label();
                view! { <button class="button" on:click=move |_| opener.take(way_out.clone())>{label}</button> }
            });
            return Some(view! { <ProblemBox problem=refusal.problem>{button}</ProblemBox> }.into_any());
        }
        if let Some(problem) = unread.get() {
            let again =
                view! { <button class="button" on:click=move |_| table.reading.ask_again()>"Read again"</button> };
            return Some(view! { <ProblemBox problem>{again}</ProblemBox> }.into_any());
        }
        if let Some(problem) = unprepared.get() {
            let again = view! { <button class="button" on:click=move |_| prepared.tracing.ask_again()>"Take the steps again"</button> };
            return Some(view! { <ProblemBox problem>{again}</ProblemBox> }.into_any());
        }
        if let Some((index, problem)) = failed_step.get() {
            let problem = Problem { message: format!("Step {}: {}", index + 1, problem.message), ..problem };
            let mend = move |_| {
                router.go(Place::Prepare);
                stepper.edit(index);
            };
            return Some(view! { <ProblemBox problem><button class="button" on:click=mend>"Mend the step"</button></ProblemBox> }.into_any());
        }
        unfit.get().map(|problem| view! { <RunProblem problem /> }.into_any())
    };
    let place = NodeRef::<Div>::new();
    Effect::new(move || {
        if opener.refusal.with(Option::is_some) || training.problem().is_some() {
            request_animation_frame(move || {
                _ = place.get_untracked().map(|place| place.scroll_into_view_with_bool(false))
            });
        }
    });
    view! { <div class="alerts" node_ref=place>{alert}</div> }.into_any()
}

/// Progress while a file is being read, or the steps are being taken.
#[component]
pub fn Reading() -> AnyView {
    let (opener, table, training) =
        (expect_context::<Opener>(), expect_context::<Table>(), expect_context::<Training>());
    let jobs = [opener.job, table.reading.job, expect_context::<Prepared>().tracing.job];
    let job = move || jobs.into_iter().find(|job| job.is_running()).unwrap_or(opener.job);
    let is_reading = Memo::new(move |_| job().is_running());
    let work = move || {
        let label = if untrack(|| training.is_running()) {
            "Waiting for the models"
        } else if untrack(|| jobs[2].is_running()) {
            "Preparing"
        } else {
            "Reading"
        };
        let progress = Signal::derive(move || job().progress());
        view! { <div class="card reading" role="region" aria-label="Work under way"><Work label progress cancel=move || job().cancel() /></div> }
    };
    (move || is_reading.get().then(work)).into_any()
}
