//! The frame around every place: the top bar, alerts, the panels of lessons and assignments, and the dialogs that share.
//!
//! [`App`] provides the contexts, and shows the place that the address names. This is the top layer, so it alone may use
//! several places.

mod alerts;
mod assignment;
mod breaches;
mod double_clicks;
mod drop;
mod json_editor;
mod lesson;
mod offline;
mod paste;
mod remedies;
mod sharing;
mod storage;
mod stray_words;
mod topbar;

use kernelwood_schema::{Recipe, Request};
use leptos::html::Main;
use leptos::prelude::*;

use self::alerts::{Alerts, Reading};
use self::assignment::AssignmentPanel;
use self::drop::DropAnywhere;
use self::json_editor::JsonEditor;
use self::lesson::LessonPanel;
use self::offline::UpdateOffer;
use self::storage::{LenderOffer, RowsQuestion, StorageAlert};
use self::stray_words::StrayWordsOffer;
use self::topbar::Topbar;
use crate::client::use_answer;
use crate::places::class::{Class, Classroom};
use crate::places::data::Data;
use crate::places::explore::Explore;
use crate::places::guide::Guide;
use crate::places::home::Home;
use crate::places::models::Models;
use crate::places::predict::Predict;
use crate::places::prepare::{Prepare, Stepper};
use crate::places::results::{Claimed, Results};
use crate::platform::route::{Place, Router};
use crate::state;
use crate::state::{Autosave, Editor, Inbox, Offline, Tutor};
use crate::ui::Downloaded;
use crate::ui::chart::LabelEdits;

#[component]
pub fn App() -> AnyView {
    state::provide();
    paste::open_what_is_pasted();
    double_clicks::count_once();
    // What outlasts a visit to another place.
    provide_context(Offline::new());
    let (router, editor) = (expect_context::<Router>(), expect_context::<Editor>());
    provide_context(LabelEdits(editor));
    provide_context(Stepper::new(editor, expect_context()));
    let (inbox, autosave) = (expect_context::<Inbox>(), expect_context::<Autosave>());
    let is_open = move || match router.place() {
        Place::Claim => router.fragment() != Place::Claim.href() || inbox.parcel().is_some(),
        Place::Class | Place::Guide => true,
        // A model file needs no data.
        place => editor.is_open() || (place == Place::Predict && editor.analysis().predict.model_file.read().is_some()),
    };
    let place = Memo::new(move |_| if is_open() { router.place() } else { Place::Home });

    // Models says what would stop a run as soon as it is so.
    let plan = use_answer(move || {
        (place.get() == Place::Models).then(|| Request::Plan { recipe: Recipe::clone(&editor.recipe()) })
    });
    provide_context(plan);

    provide_context(Tutor::new());
    provide_context(Classroom::new().remembered());

    let was_turned_away = RwSignal::new(false);
    Effect::new(move || {
        if is_open() {
            was_turned_away.set(false);
        } else if router.place() != Place::Home && !autosave.is_starting.get() {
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

    let analysis = Memo::new(move |_| editor.analysis_number());
    // These places hold the signals of one analysis, so they are built anew for another.
    let of_analysis = move |build: fn() -> AnyView| {
        // A memo that is tracked but never read would count the first edit as a change.
        analysis.with(|_| ());
        untrack(build)
    };
    let shown = move || match place.get() {
        Place::Claim => {
            let home: fn() -> AnyView = || view! { <Home was_turned_away=RwSignal::new(false) /> }.into_any();
            view! { <Claimed otherwise=home /> }.into_any()
        }
        Place::Class => untrack(Class),
        Place::Guide => untrack(Guide),
        Place::Data => untrack(Data),
        Place::Prepare => of_analysis(Prepare),
        Place::Explore => of_analysis(Explore),
        Place::Models => of_analysis(Models),
        Place::Results => of_analysis(Results),
        Place::Predict => of_analysis(Predict),
        Place::Home if autosave.is_starting.get() => {
            view! { <p class="note late" aria-busy="true">"Opening your saved work…"</p> }.into_any()
        }
        Place::Home => view! { <Home was_turned_away /> }.into_any(),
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
                        <LenderOffer place />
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
