//! The steps in order, each with what it did.

use kernelwood_schema::text::counted;
use kernelwood_schema::{Notice, Step};
use leptos::prelude::*;

use super::stepper::{ADD_BUTTON, Stepper};
use crate::state::steps::{ops, summary};
use crate::state::{Editor, Prepared, Table};
use crate::ui::{Glyph, Icon, focus_soon};

#[component]
pub fn StepList() -> AnyView {
    let (editor, table, stepper) = (expect_context::<Editor>(), expect_context::<Table>(), expect_context::<Stepper>());
    let steps = editor.select(|recipe| recipe.steps.len());
    let read = move || {
        table.summary().map(|it| format!("{} and {}.", counted(it.rows, "row"), counted(it.columns.len(), "column")))
    };
    view! {
        <section class="card flush steps" aria-labelledby="steps-title">
            <div class="card-part">
                <h2 id="steps-title">"Steps"</h2>
                <p class="hint">"The table as it was read has "{read}</p>
            </div>
            <ol><For each=move || 0..steps.get() key=|index| *index children=move |index| view! { <Entry index steps /> } /></ol>
            <div class="card-foot">
                <button class="button" id=ADD_BUTTON on:click=move |_| stepper.choose()><Icon glyph=Glyph::Plus />"Add a step"</button>
            </div>
        </section>
    }
    .into_any()
}

#[component]
fn Entry(index: usize, steps: Memo<usize>) -> AnyView {
    let (editor, prepared, stepper) =
        (expect_context::<Editor>(), expect_context::<Prepared>(), expect_context::<Stepper>());
    let step = editor.select(move |recipe| recipe.steps.get(index).cloned());
    let spelt = move |spell: fn(&Step) -> String| move || step.read().as_ref().map(spell);
    // The trace may be of the steps as they were before an edit.
    let is_traced = editor.select(move |recipe| {
        prepared.preparation().is_some_and(|traced| traced.until(index + 1) == recipe.preparation().until(index + 1))
    });
    let outcome = move || {
        let trace = prepared.trace().filter(|_| is_traced.get());
        match trace.as_ref().map(|trace| (trace.effects.get(index), trace.effects.len() == index)) {
            None => view! { <p class="hint">"Working…"</p> }.into_any(),
            Some((None, true)) => {
                view! { <p class="status bad"><Icon glyph=Glyph::Warning />"Cannot be taken."</p> }.into_any()
            }
            Some((None, false)) => view! { <p class="hint">"Waits for the step that failed."</p> }.into_any(),
            Some((Some(effect), _)) => {
                let notice = |notice: &Notice| view! { <p class="hint">{notice.message.clone()}</p> };
                view! {
                    <p class="effect" class:removes={effect.rows_out < effect.rows_in}>{summary::effect(effect)}</p>
                    {effect.notices.iter().map(notice).collect_view()}
                }
                .into_any()
            }
        }
    };
    let button = move |verb: &str, glyph, is_possible: Signal<bool>, act: Box<dyn Fn() + Send>| {
        let label = verb.replace('#', &format!("step {}", index + 1));
        view! {
            <button
                class="button quiet square"
                id=button_id(glyph, index)
                aria-label=label.clone()
                title=label
                aria-disabled=move || (!is_possible.get()).then_some("true")
                on:click=move |_| if is_possible.get_untracked() { act() }
            >
                <Icon glyph />
            </button>
        }
    };
    let swap_with = move |other: usize, glyph| {
        Box::new(move || {
            stepper.change(|steps| steps.swap(index, other));
            focus_soon(button_id(glyph, other));
        })
    };
    let remove = Box::new(move || {
        stepper.change(|steps| drop(steps.remove(index)));
        focus_soon(ADD_BUTTON.to_owned());
    });
    let is_open = move || stepper.is_editing(index);
    view! {
        <li class:selected=is_open>
            <span class="number">{index + 1}</span>
            <h3 class="clipped">{spelt(|step| ops::named(step.op()).title.to_owned())}</h3>
            <div class="row">
                {button("Edit #", Glyph::Pencil, true.into(), Box::new(move || stepper.edit(index)))}
                {button("Move # up", Glyph::Up, (index > 0).into(), swap_with(index.saturating_sub(1), Glyph::Up))}
                {button("Move # down", Glyph::Down, Signal::derive(move || index + 1 < steps.get()), swap_with(index + 1, Glyph::Down))}
                {button("Remove #", Glyph::Close, true.into(), remove)}
            </div>
            <div class="about"><p class="settings">{spelt(summary::settings)}</p>{outcome}</div>
        </li>
    }
    .into_any()
}

fn button_id(glyph: Glyph, index: usize) -> String {
    format!("step-{index}-{}", glyph as u8)
}
