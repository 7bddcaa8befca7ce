//! The Prepare place: the steps, a form for one of them, suggestions, and the table that comes out.

mod chooser;
mod controls;
mod form;
mod lag_form;
mod list;
mod preview;
mod stepper;
mod suggestions;
mod unpack_form;

use leptos::prelude::*;

use self::chooser::Chooser;
use self::form::StepForm;
use self::list::StepList;
use self::preview::PreparedRows;
use self::suggestions::SuggestionList;
use crate::state::Prepared;
use crate::state::analysis::prepare::Task;
use crate::state::steps::summary;
use crate::ui::{TargetField, TrainControl};

pub use self::stepper::Stepper;

#[component]
pub fn Prepare() -> AnyView {
    let (prepared, stepper) = (expect_context::<Prepared>(), expect_context::<Stepper>());
    let headline =
        move || prepared.trace().map_or_else(|| "Waiting for the table…".to_owned(), |trace| summary::headline(&trace));
    let task = Memo::new(move |_| stepper.task());
    let main = move || match task.get() {
        Task::Looking => view! { <SuggestionList /><PreparedRows /> }.into_any(),
        Task::Choosing => view! { <Chooser /> }.into_any(),
        Task::Writing { index, op } => view! { <StepForm index op /> }.into_any(),
    };
    view! {
        <div class="lead">
            <div><h1>{headline}</h1><p>"Steps change the table in order, and never the files. Each can be edited, moved or undone."</p></div>
            // A form has the one filled button, and training would leave its step out.
            {move || (task.get() == Task::Looking).then(|| view! { <div class="aim"><TargetField /><TrainControl /></div> })}
        </div>
        <div class="with-side wide prepare">
            <StepList />
            <div class="stack">{main}</div>
        </div>
    }
    .into_any()
}
