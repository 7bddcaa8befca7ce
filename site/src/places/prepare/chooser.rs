//! The kinds of step to choose from.

use leptos::prelude::*;

use super::stepper::Stepper;
use crate::state::steps::draft::Draft;
use crate::state::steps::ops::{GROUPS, Op};
use crate::ui::focus_soon;

#[component]
pub fn Chooser() -> AnyView {
    let stepper = expect_context::<Stepper>();
    let choice = move |op: &'static Op| {
        view! {
            <button class="card kind" on:click=move |_| stepper.begin(op, Draft::blank(op.name))>
                <strong>{op.title}</strong>" "<span class="note">{op.help}</span>
            </button>
        }
    };
    let group = |(title, ops): (&'static str, &'static [Op])| {
        view! { <div class="stack tight"><h3>{title}</h3><div class="choices">{ops.iter().map(choice).collect_view()}</div></div> }
    };
    focus_soon("chooser-title".to_owned());
    view! {
        <section class="card stack" aria-labelledby="chooser-title">
            <div class="row spread">
                <h2 id="chooser-title" tabindex="-1">"What should the step do?"</h2>
                <button class="button" on:click=move |_| stepper.close()>"Close"</button>
            </div>
            {GROUPS.map(group)}
        </section>
    }
    .into_any()
}
