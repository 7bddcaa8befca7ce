//! The lesson's words, with the numbers of the step's own run in them.

use std::sync::Arc;

use kernelwood_course::Bundled;
use kernelwood_course::lesson::{Facts, Lesson, Role, Span, Step};
use kernelwood_schema::Problem;
use leptos::html::Div;
use leptos::prelude::*;
use leptos::task::spawn_local;
use serde_json::Value;

use super::presenter::Presenter;
use super::stand_in::StandIn;
use crate::client::Engine;
use crate::platform::route::{Place, Router};
use crate::state::{Editor, Opener, Tutor};
use crate::ui::{FilePicker, Glyph, Icon};

#[component]
pub fn LessonPanel() -> AnyView {
    let tutor = expect_context::<Tutor>();
    let lesson = Memo::new(move |_| tutor.lesson.get().map(|(lesson, _)| lesson));
    (move || lesson.get().map(|lesson| untrack(|| panel(tutor, lesson)))).into_any()
}

fn panel(tutor: Tutor, lesson: Arc<Lesson>) -> AnyView {
    let (router, count) = (expect_context::<Router>(), lesson.steps.len());
    let number = Memo::new(move |_| tutor.lesson.get().map_or(0, |(_, bookmark)| bookmark.step));
    let step_by = Callback::new(move |by: isize| {
        number
            .get_untracked()
            .checked_add_signed(by)
            .filter(|next| *next < count)
            .into_iter()
            .for_each(|next| tutor.enter(next));
    });
    let is_last = move || number.get() + 1 == count;
    let go_on = move |_| {
        if is_last() {
            tutor.leave();
            router.go(Place::Home);
        } else {
            step_by.run(1);
        }
    };
    let text = NodeRef::<Div>::new();
    Effect::watch(
        move || number.track(),
        move |_, _, _| {
            let Some(text) = text.get_untracked() else { return };
            text.set_scroll_top(0);
            // The next step takes over these elements, and would show its answer at once.
            while let Ok(Some(answer)) = text.query_selector("details[open]") {
                _ = answer.remove_attribute("open");
            }
        },
        false,
    );
    view! {
        <aside class="panel" aria-label="Lesson">
            <div class="row panel-head">
                <strong class="clipped" dir="auto">{lesson.title.clone()}</strong>
                <Presenter step_by />
                <button class="button quiet square" aria-label="Leave the lesson" title="Leave the lesson" on:click=move |_| tutor.leave()>
                    <Icon glyph=Glyph::Close />
                </button>
            </div>
            <div class="panel-text stack" node_ref=text tabindex="0" role="group" aria-label="The step">
                <div class="stack" aria-live="polite">{move || tutor.step.get().map(|step| untrack(|| words(tutor, step)))}</div>
                {drift(tutor)}
                {provenance(tutor, lesson)}
            </div>
            <div class="row spread panel-foot">
                <button class="button" data-repeats aria-disabled=move || (number.get() == 0).then_some("true") on:click=move |_| step_by.run(-1)>"Back"</button>
                <span class="note">{move || format!("Step {} of {count}", number.get() + 1)}</span>
                <button class="button primary" data-repeats=move || !is_last() on:click=go_on>{move || if is_last() { "Finish" } else { "Next step" }}</button>
            </div>
        </aside>
    }
    .into_any()
}

fn words(tutor: Tutor, step: Arc<Step>) -> AnyView {
    let (engine, asked, requests) = (expect_context::<Engine>(), RwSignal::new(Facts::default()), step.requests());
    spawn_local(async move {
        for request in requests {
            let answer: Result<Value, Problem> = engine.ask(request.clone()).await;
            asked.try_update(|facts| facts.learn(&request, answer.unwrap_or_default()));
        }
    });
    let facts = Memo::new(move |_| {
        let mut facts = asked.get();
        tutor.run.get().into_iter().for_each(|run| facts.learn_report(&run.report));
        facts
    });
    let paragraph = |(role, spans): &(Role, Vec<Span>)| {
        let text = view! { <p dir="auto">{shown(spans, facts.into())}</p> };
        match (role, role.label()) {
            (Role::Answer, _) => {
                view! { <details class="lesson-answer"><summary>"Show the answer"</summary>{text}</details> }.into_any()
            }
            (_, Some(label)) => {
                view! { <div class="lesson-part" class:asks=*role == Role::Question><h3>{label}</h3>{text}</div> }
                    .into_any()
            }
            (_, None) => text.into_any(),
        }
    };
    view! { <h2 dir="auto">{step.title.clone()}</h2>{step.paragraphs.iter().map(paragraph).collect_view()} }.into_any()
}

fn shown(spans: &[Span], facts: Signal<Facts>) -> Vec<AnyView> {
    let span = |span: &Span| match span.clone() {
        Span::Text(text) => text.into_any(),
        Span::Strong(text) => view! { <strong>{text}</strong> }.into_any(),
        Span::Code(text) => view! { <code>{text}</code> }.into_any(),
        Span::Address(address) => {
            let host = address.split('/').nth(2).unwrap_or_default().to_owned();
            view! { <a href=address target="_blank" rel="noreferrer">{host}</a> }.into_any()
        }
        Span::Figure { path, is_percent } => {
            let text = move || match facts.read().covers(&path) {
                true => facts.read().text(&path, is_percent).unwrap_or_else(|| "(no value)".to_owned()),
                false => "…".to_owned(),
            };
            view! { <b class="lesson-figure">{text}</b> }.into_any()
        }
    };
    spans.iter().map(span).collect()
}

/// Says when the page no longer shows the step.
fn drift(tutor: Tutor) -> AnyView {
    let editor = expect_context::<Editor>();
    let words = Memo::new(move |_| match editor.recipe().runs_as(&tutor.step.get()?.recipe) {
        false => Some(("You have changed the recipe. The numbers above are the step’s own.", "Reset the step")),
        true => tutor.is_unrun().then_some(("The numbers above need the step’s run.", "Run the step")),
    });
    let again = move |_| tutor.lesson.get_untracked().into_iter().for_each(|(_, bookmark)| tutor.enter(bookmark.step));
    let notice = move |(line, label)| view! { <div class="panel-note"><p>{line}</p><button class="button" on:click=again>{label}</button></div> };
    (move || words.get().map(notice)).into_any()
}

/// Whose the data is, and how to run the lesson on the real file.
fn provenance(tutor: Tutor, lesson: Arc<Lesson>) -> AnyView {
    let (stand_in, opener) = ((!lesson.needs.is_empty()).then(StandIn::new), expect_context::<Opener>());
    let files = Memo::new(move |_| tutor.lesson.get().map(|(_, bookmark)| bookmark.files.concat()).unwrap_or_default());
    let content = move || match files.read().first().and_then(|path| Bundled::named(path)) {
        Some(Bundled::Simulated(_)) => {
            let lacking = stand_in.map(|it| it.lacking(&lesson).join(", ")).filter(|names| !names.is_empty());
            view! {
                <p><span class="badge">"Simulated data"</span>" "{shown(&lesson.real, Signal::stored(Facts::default()))}</p>
                {stand_in.map(|_| view! { <FilePicker label="Use the real data" on_pick=move |files| opener.open(files) /> })}
                {lacking.map(|names| view! { <p role="status"><strong>{format!("Now choose the file of the {names}.")}</strong></p> })}
            }
            .into_any()
        }
        Some(published) => view! { <p>{published.credit()}</p> }.into_any(),
        None => view! { <p>{format!("On {}.", files.read().join(" and "))}</p> }.into_any(),
    };
    view! { <div class="provenance hint">{content}</div> }.into_any()
}
