//! The frame around every place.

mod alerts;
mod drop;
mod json_editor;
mod paste;
mod remedies;
mod stray_words;
mod topbar;

use kernelwood_schema::{Recipe, Request};
use leptos::html::Main;
use leptos::prelude::*;

use self::alerts::{Alerts, Reading};
use self::drop::DropAnywhere;
use self::json_editor::JsonEditor;
use self::stray_words::StrayWordsOffer;
use self::topbar::Topbar;
use crate::chart::LabelEdits;
use crate::data::Data;
use crate::engine::use_answer;
use crate::explore::{Exploration, Explore};
use crate::home::Home;
use crate::models::{BeforeSpark, Models};
use crate::predict::{Predict, Sketch};
use crate::prepare::{Prepare, Stepper};
use crate::results::{Choices, Results};
use crate::route::{Place, Router};
use crate::state::{self, Applying, Editor};

#[component]
pub fn App() -> AnyView {
    state::provide();
    paste::open_what_is_pasted();
    // What outlasts a visit to another place.
    provide_context(LabelEdits::default());
    provide_context(Exploration::default());
    provide_context(Choices::new());
    provide_context(Sketch::default());
    provide_context(BeforeSpark::default());
    let (router, editor) = (expect_context::<Router>(), expect_context::<Editor>());
    provide_context(Stepper::new(editor, expect_context()));
    // A model file needs no analysis.
    let applying = expect_context::<Applying>();
    let is_open =
        move || editor.is_open() || (router.place() == Place::Predict && applying.model_file.read().is_some());
    let place = Memo::new(move |_| if is_open() { router.place() } else { Place::Home });

    // Models says what would stop a run as soon as it is so.
    let plan = use_answer(move || {
        (place.get() == Place::Models).then(|| Request::Plan { recipe: Recipe::clone(&editor.recipe()) })
    });

    let was_turned_away = RwSignal::new(false);
    Effect::new(move || {
        if is_open() {
            was_turned_away.set(false);
        } else if router.place() != Place::Home {
            was_turned_away.set(true);
            router.redirect(Place::Home);
        }
    });
    Effect::new(move || match place.get() {
        Place::Home => document().set_title("Kernelwood: machine learning on tables"),
        _ if !editor.is_open() => document().set_title("Predict · Kernelwood"),
        place => document().set_title(&format!("{} · {} · Kernelwood", place.label(), editor.recipe().shown_title())),
    });
    let main = NodeRef::<Main>::new();
    let arrive = move || {
        _ = main.get_untracked().map(|main| main.focus());
        window().scroll_to_with_x_and_y(0.0, 0.0);
    };
    Effect::watch(move || place.track(), move |_, _, _| arrive(), false);

    view! {
        <Topbar place />
        <main class="page stack" tabindex="-1" node_ref=main>
            <Alerts plan />
            <StrayWordsOffer place />
            {move || match place.get() {
                Place::Home => view! { <Home was_turned_away /> }.into_any(),
                Place::Data => view! { <Data /> }.into_any(),
                Place::Prepare => view! { <Prepare /> }.into_any(),
                Place::Explore => view! { <Explore /> }.into_any(),
                Place::Models => view! { <Models plan /> }.into_any(),
                Place::Results => view! { <Results /> }.into_any(),
                Place::Predict => view! { <Predict /> }.into_any(),
            }}
            <Reading />
        </main>
        <JsonEditor />
        <DropAnywhere />
    }
    .into_any()
}
