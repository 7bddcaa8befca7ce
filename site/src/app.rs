//! The frame around every place.

mod alerts;
mod drop;
mod json_editor;
mod offline;
mod paste;
mod remedies;
mod storage;
mod stray_words;
mod topbar;

use kernelwood_schema::{Recipe, Request};
use leptos::html::Main;
use leptos::prelude::*;

use self::alerts::{Alerts, Reading};
use self::drop::DropAnywhere;
use self::json_editor::JsonEditor;
pub use self::offline::Offline;
use self::offline::UpdateOffer;
use self::storage::{RowsQuestion, StorageAlert};
use self::stray_words::StrayWordsOffer;
use self::topbar::Topbar;
use crate::chart::LabelEdits;
use crate::data::Data;
use crate::engine::use_answer;
use crate::explore::Exploration;
use crate::home::Home;
use crate::models::BeforeSpark;
use crate::pieces::{Later, Pieces};
use crate::predict::Sketch;
use crate::prepare::Stepper;
use crate::results::Choices;
use crate::route::{Place, Router};
use crate::state::{self, Applying, Editor, Inbox, Keeper};
use crate::ui::Downloaded;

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
    provide_context(Offline::new());
    let (router, editor) = (expect_context::<Router>(), expect_context::<Editor>());
    provide_context(Stepper::new(editor, expect_context()));
    // A model file needs no analysis.
    let applying = expect_context::<Applying>();
    let (inbox, keeper) = (expect_context::<Inbox>(), expect_context::<Keeper>());
    let is_open = move || match router.place() {
        Place::Claim => router.fragment() != Place::Claim.href() || inbox.parcel().is_some(),
        place => editor.is_open() || (place == Place::Predict && applying.model_file.read().is_some()),
    };
    let place = Memo::new(move |_| if is_open() { router.place() } else { Place::Home });

    // Models says what would stop a run as soon as it is so.
    let plan = use_answer(move || {
        (place.get() == Place::Models).then(|| Request::Plan { recipe: Recipe::clone(&editor.recipe()) })
    });
    provide_context(plan);

    let pieces = Pieces::new();
    provide_context(pieces);
    let is_at_work = Memo::new(move |_| place.get() != Place::Home);
    Effect::new(move || {
        if is_at_work.get() {
            pieces.fetch_ahead()
        }
    });

    let was_turned_away = RwSignal::new(false);
    Effect::new(move || {
        if is_open() {
            was_turned_away.set(false);
        } else if router.place() != Place::Home && !keeper.is_starting.get() {
            was_turned_away.set(true);
            router.redirect(Place::Home);
        }
    });
    Effect::new(move || match place.get() {
        Place::Home => document().set_title("Kernelwood: machine learning on tables"),
        Place::Claim => document().set_title("Shared results · Kernelwood"),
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
            <StorageAlert />
            <UpdateOffer />
            <RowsQuestion place />
            <StrayWordsOffer place />
            {move || match place.get() {
                Place::Home if keeper.is_starting.get() => ().into_any(),
                Place::Claim => pieces.view(Later::Claim),
                Place::Home => view! { <Home was_turned_away /> }.into_any(),
                Place::Data => view! { <Data /> }.into_any(),
                Place::Prepare => pieces.view(Later::Prepare),
                Place::Explore => pieces.view(Later::Explore),
                Place::Models => pieces.view(Later::Models),
                Place::Results => pieces.view(Later::Results),
                Place::Predict => pieces.view(Later::Predict),
            }}
            <Reading />
        </main>
        <JsonEditor />
        <DropAnywhere />
        <Downloaded />
    }
    .into_any()
}
