//! The kernel map: kernel regression's prediction for a place and a day, and where its weight lies.
//!
//! `study` holds the kernel and the query that are shown, with the engine's answers that all parts share. `stated` reads
//! them out of the recipe, and `to_recipe` puts them back. The other files each show one card.

mod day;
mod day_table;
mod drift;
mod heaviest;
mod lead;
mod map;
mod query;
mod scores;
mod stated;
mod study;
mod term_list;
mod terms;
mod to_recipe;
mod widths;

use kernelwood_schema::text::quoted;
use kernelwood_schema::{Step, TermKind};
use leptos::prelude::*;

use self::day::{Day, DayCurve};
use self::day_table::{DayTable, RealReadings};
use self::drift::Drift;
use self::heaviest::Heaviest;
use self::lead::{Lead, NoTerms};
use self::map::Map;
use self::query::Query;
use self::study::Study;
use self::term_list::TermList;
use self::to_recipe::Keeping;
use self::widths::Widths;
use crate::platform::route::Place;
use crate::state::Editor;
use crate::ui::{Glyph, Icon, NoticeList, trouble, work};

#[component]
pub fn KernelMap() -> AnyView {
    let study = Study::new();
    provide_context(study);
    let has_terms = Memo::new(move |_| study.kernel.read().is_some());
    let is_starting = Memo::new(move |_| study.proposal.get().is_none() && study.proposal.problem().is_none());
    let body = move || {
        match (is_starting.get(), has_terms.get()) {
        (true, _) => view! { <div class="lead"><h1>"Looking for places, dates and times…"</h1>{work(study.proposal, "Reading")}</div> }.into_any(),
        (false, true) => view! { <KernelView /> }.into_any(),
        (false, false) => view! { <NoTerms /><Unjoined /> }.into_any(),
    }
    };
    let is_sound = Memo::new(move |_| study.proposal.get().is_some());
    let settings = move || view! { <div class="with-side wide"><Keeping /><TermList /></div> };
    view! { {body}{trouble(study.proposal)}{move || is_sound.get().then(settings)} }.into_any()
}

#[component]
fn KernelView() -> AnyView {
    let (study, day) = (expect_context::<Study>(), Day::new());
    let has_map = Memo::new(move |_| study.has(TermKind::Distance));
    let has_hours = Memo::new(move |_| study.has(TermKind::Hour));
    let has_date = Memo::new(move |_| study.has(TermKind::Date));
    let notices = Memo::new(move |_| study.outline.get().map(|outline| outline.notices.clone()).unwrap_or_default());
    view! {
        <Lead />
        {move || (!has_map.get()).then(|| view! { <Unjoined /> })}
        {trouble(study.outline)}
        {move || study.outline.problem().is_none().then(|| trouble(study.curve))}
        <h2 class="visually-hidden">"The query and its prediction"</h2>
        <div class="wide kernel" class:with-side=has_map>
            {move || has_map.get().then(|| view! { <div class="stack"><Map /><Query /></div> })}
            <div class="stack">
                {move || (!has_map.get()).then(|| view! { <Query /> })}
                {move || has_hours.get().then(|| view! { <DayCurve day /> })}
                <Widths />
            </div>
        </div>
        <div class="wide" class:with-side=has_date>
            {move || has_date.get().then(|| view! { <RealReadings day /> })}
            <DayTable day />
        </div>
        <div class="with-side wide"><Drift /><Heaviest /></div>
        {move || view! { <NoticeList notices=notices.get() /> }}
    }
    .into_any()
}

/// Coordinates often come in a second file.
#[component]
fn Unjoined() -> AnyView {
    let unjoined = expect_context::<Editor>().select(|recipe| {
        let uses = |name: &str, step: &Step| match step {
            Step::Join { source, .. } => source == name,
            step => matches!(step, Step::Sql { .. }),
        };
        let mut names = recipe.sources.iter().skip(1).map(|source| &source.name);
        names.find(|name| !recipe.steps.iter().any(|step| uses(name, step))).cloned()
    });
    let notice = |name: String| {
        view! {
            <div class="card notice">
                <Icon glyph=Glyph::Info />
                <div>
                    <p class="finding">{format!("The table {} is not joined yet.", quoted(&name))}</p>
                    <p>"If it holds latitudes and longitudes, joining it gives this page a map."</p>
                </div>
                <a class="button" href=Place::Prepare.href()>"Join it on Prepare"</a>
            </div>
        }
    };
    (move || unjoined.get().map(notice)).into_any()
}
