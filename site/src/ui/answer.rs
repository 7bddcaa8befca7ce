//! What stands in for an answer from the engine that is on its way, or has failed.

use leptos::prelude::*;

use super::{ProblemBox, Work};
use crate::engine::{Answer, Reply};

pub fn work<T: Reply>(answer: Answer<T>, label: &'static str) -> AnyView {
    let progress = Signal::derive(move || answer.job.progress());
    view! { <Work label progress cancel=move || answer.job.cancel() /> }.into_any()
}

pub fn trouble<T: Reply>(answer: Answer<T>) -> AnyView {
    let problem = Memo::new(move |_| answer.problem().filter(|_| !answer.job.is_running()));
    let show = move |problem| {
        view! {
            <ProblemBox problem><button class="button" on:click=move |_| answer.ask_again()>"Try again"</button></ProblemBox>
        }
    };
    (move || problem.get().map(show)).into_any()
}
