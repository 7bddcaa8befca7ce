//! What stands in for an answer from the engine that is on its way, or has failed.

use kernelwood_schema::Problem;
use leptos::prelude::*;

use super::notice::ProblemBox;
use super::progress::Work;
use crate::client::{Answer, Reply};

pub fn work<T: Reply>(answer: Answer<T>, label: &'static str) -> AnyView {
    let progress = Signal::derive(move || answer.job.progress());
    view! { <Work label progress cancel=move || answer.job.cancel() /> }.into_any()
}

/// [`work`] in a box of this class, for as long as the engine is at it.
pub fn while_working<T: Reply>(answer: Answer<T>, label: &'static str, class: &'static str) -> AnyView {
    let is_running = Memo::new(move |_| answer.job.is_running());
    (move || is_running.get().then(|| view! { <div class=class>{work(answer, label)}</div> })).into_any()
}

pub fn trouble<T: Reply>(answer: Answer<T>) -> AnyView {
    let problem = Memo::new(move |_| answer.problem().filter(|_| !answer.job.is_running()));
    (move || problem.get().map(|problem| retry(problem, move || answer.ask_again()))).into_any()
}

pub fn retry(problem: Problem, again: impl Fn() + Send + 'static) -> AnyView {
    view! { <ProblemBox problem><button class="button" on:click=move |_| again()>"Try again"</button></ProblemBox> }
        .into_any()
}
