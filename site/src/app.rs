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

use std::time::Duration;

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
use crate::assignment::AssignmentPanel;
use crate::chart::LabelEdits;
use crate::class::Classroom;
use crate::data::Data;
use crate::engine::use_answer;
use crate::explore::Exploration;
use crate::home::Home;
use crate::lesson::{LessonPanel, Tutor};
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
        Place::Class | Place::Guide => true,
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
    provide_context(Tutor::new());
    provide_context(Classroom::new());
    let is_at_work = Memo::new(move |_| place.get() != Place::Home);
    Effect::new(move || {
        if is_at_work.get() {
            // A lesson has asked for the piece that its first chart needs, and the others would hold that up.
            let is_lesson = untrack(|| editor.schooling(|schooling| schooling.bookmark.is_some()));
            set_timeout(move || pieces.fetch_ahead(), Duration::from_secs(if is_lesson { 2 } else { 0 }));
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
        Place::Class => document().set_title("Check hand-ins · Kernelwood"),
        // It names its own pages.
        Place::Guide => {}
        _ if !editor.is_open() => document().set_title("Predict · Kernelwood"),
        place => document().set_title(&format!("{} · {} · Kernelwood", place.label(), editor.recipe().shown_title())),
    });
    let main = NodeRef::<Main>::new();
    let arrive = move || {
        // Whoever steps through a lesson stays with its buttons.
        if document().query_selector(".panel :focus").ok().flatten().is_none() {
            _ = main.get_untracked().map(|main| main.focus());
        }
        window().scroll_to_with_x_and_y(0.0, 0.0);
    };
    Effect::watch(move || place.track(), move |_, _, _| arrive(), false);

    let shown = move || match (place.get(), Later::of(place.get())) {
        (_, Some(later)) => pieces.view(later),
        (Place::Data, _) => view! { <Data /> }.into_any(),
        _ if keeper.is_starting.get() => {
            view! { <p class="note late" aria-busy="true">"Opening your saved work…"</p> }.into_any()
        }
        _ => view! { <Home was_turned_away /> }.into_any(),
    };
    let is_in_analysis = Memo::new(move |_| place.get().is_of_analysis());
    view! {
        <div class="frame">
            <Topbar place />
            <div class="desk">
                {move || is_in_analysis.get().then(|| view! { <LessonPanel /><AssignmentPanel /> })}
                <div class="stage">
                    <main class="page stack" tabindex="-1" node_ref=main>
                        <Alerts plan />
                        <StorageAlert />
                        <UpdateOffer />
                        <RowsQuestion place />
                        <StrayWordsOffer place />
                        {shown}
                    </main>
                </div>
            </div>
            <JsonEditor />
        </div>
        <Reading />
        <DropAnywhere />
        <Downloaded />
    }
    .into_any()
}
