//! The place where a teacher checks a class's hand-ins.

mod hand_in;
mod intake;
mod keeping;
mod marking;
mod memory;
mod room;
mod table;

use kernelwood_charts::text::names::with_capital;
use kernelwood_schema::base_name;
use kernelwood_schema::text::{count, counted};
use leptos::html::Textarea;
use leptos::prelude::*;
use leptos::task::spawn_local;

use self::hand_in::{HandIn, Standing};
use self::table::ClassTable;
use crate::state::{Inbox, Opener, ReceivedClaim};
use crate::ui::{FilePicker, Glyph, Icon, ProblemBox, Select, unique_id};

pub use self::room::Classroom;

#[component]
pub fn Class() -> AnyView {
    let (room, opener) = (expect_context::<Classroom>(), expect_context::<Opener>());
    opener.hand_files_to((move |files| room.take(files)).into());
    room.take_the_courses_assignment();
    let chosen_elsewhere = expect_context::<Inbox>().hand_ins;
    if chosen_elsewhere.read_untracked().is_empty() {
        spawn_local(room.reconsider(false));
    }
    Effect::new(move || {
        if !chosen_elsewhere.read().is_empty() {
            let files = std::mem::take(&mut *chosen_elsewhere.write_untracked());
            untrack(|| room.take(files));
        }
    });
    // The engine does one thing at a time, and other places would wait for it.
    on_cleanup(move || room.stop());
    let has_any = Memo::new(move |_| !room.hand_ins.read().is_empty());
    let (headline, line) =
        (move || room.hand_ins.with(|all| headline(all)), move || room.hand_ins.with(|all| findings(all)));
    view! {
        <div class="lead">
            <div><h1>{headline}</h1><p>{line}</p></div>
            <div class="lead-aside">{controls(room)}</div>
        </div>
        {move || room.problem.get().map(|problem| view! { <ProblemBox problem /> })}
        <div class="cols class-inputs">{assignment_card(room, opener)}{drop_card(room, opener)}</div>
        {move || barren(room)}
        {move || has_any.get().then(|| view! { {keeping::keeping(room)}<ClassTable /> })}
    }
    .into_any()
}

fn headline(all: &[HandIn]) -> String {
    let with = |standing| all.iter().filter(|hand_in| hand_in.mark.standing == standing).count();
    match (all.len(), with(Standing::Waiting)) {
        (0, _) => "Check a class’s hand-ins.".to_owned(),
        (all, 0) => format!("{} of {} reproduced.", count(with(Standing::Reproduced)), counted(all, "hand-in")),
        (all, waiting) => format!("{} of {} checked.", count(all - waiting), counted(all, "hand-in")),
    }
}

fn findings(all: &[HandIn]) -> String {
    let with = |is_so: &dyn Fn(&HandIn) -> bool| all.iter().filter(|hand_in| is_so(hand_in)).count();
    let standings = Standing::FAULTS.map(|fault| (fault.label(), with(&|it| it.mark.standing == fault)));
    let others = [
        ("A broken lock", with(&|it| !it.mark.breaches.is_empty())),
        ("Leakage", with(&|it| it.mark.leaks())),
        ("A column that you left out", with(&|it| !it.mark.left_out.is_empty())),
    ];
    let found = standings
        .into_iter()
        .chain(others)
        .filter(|it| it.1 > 0)
        .map(|(what, rows)| format!("{what}: {}.", count(rows)));
    Some(found.collect::<Vec<_>>().join(" "))
        .filter(|line| !line.is_empty())
        .unwrap_or_else(|| "Each is run again on this device. Nothing is uploaded.".to_owned())
}

fn controls(room: Classroom) -> AnyView {
    let waiting =
        Memo::new(move |_| room.hand_ins.read().iter().filter(|it| it.mark.standing == Standing::Waiting).count());
    let is_checking = Memo::new(move |_| room.at_work.read().is_some());
    let share_done = move || 1.0 - waiting.get() as f64 / room.hand_ins.read().len().max(1) as f64;
    let label = move || match (is_checking.get(), room.was_stopped.get(), room.assignment().is_some()) {
        (true, ..) => "Stop",
        (_, true, _) => "Resume",
        (.., true) => "Check",
        (.., false) => "Check with no assignment",
    };
    let progress = move || {
        let name = move || room.at_work.get().and_then(|id| Some(room.hand_ins.read().get(id)?.name()));
        view! {
            <div>
                <div class="row spread">
                    <strong class="clipped">"Running "<bdi>{name}</bdi></strong>
                    <button class="link" on:click=move |_| room.skip()>"Skip"</button>
                </div>
                <progress class="progress" aria-label="Progress" max="1" value=share_done></progress>
            </div>
        }
    };
    view! {
        <div class="work" hidden=move || waiting.get() == 0>
            {move || is_checking.get().then(progress)}
            <button class="button large" class:primary=move || !is_checking.get() on:click=move |_| if is_checking.get() { room.stop() } else { room.start() }>
                {label}
            </button>
        </div>
    }
    .into_any()
}

fn assignment_card(room: Classroom, opener: Opener) -> AnyView {
    let titles = Memo::new(move |_| {
        let title = |(place, parcel): (usize, &ReceivedClaim)| {
            (place.to_string(), format!("{}. {}", place + 1, parcel.claim.recipe.shown_title()))
        };
        room.assignments.with(|all| all.iter().enumerate().map(title).collect::<Vec<_>>())
    });
    let choice = move || {
        let choose = move |place: String| room.choose(place.parse().unwrap_or(0));
        view! {
            <p class="hint">"Several assignments were found. Make sure that this is yours."</p>
            <Select label="Assignment" options=titles value=Signal::derive(move || room.chosen.get().to_string()) on_change=choose />
        }
    };
    let content = move || {
        let Some(assignment) = room.assignment() else {
            let line = "Paste its link with the hand-ins, so that the locks are checked too. You made it under Share, Assignment.";
            return view! { <p class="note">{line}</p> }.into_any();
        };
        let (claim, lacking) = (assignment.claim(), room.lacking.get());
        let table = |(place, (source, imprint)): (usize, (&kernelwood_schema::Source, &kernelwood_share::Imprint))| {
            let names = source.files.iter().map(|path| base_name(path)).collect::<Vec<_>>().join(", ");
            let (class, word, how) = match lacking.as_ref().map(|lacking| lacking.iter().find(|it| it.0 == place)) {
                None => ("badge", "Looking", None),
                Some(Some((_, None))) => ("badge warn", "Still needed", None),
                Some(Some((_, how))) => ("badge bad", "Wrong data", how.clone()),
                Some(None) => ("badge good", "Found", None),
            };
            view! { <li><strong>{names}</strong>" "<span class="note">{imprint.size()}</span>" "<span class=class>{word}</span>{how.map(|how| view! { <p class="note">{how}</p> })}</li> }
        };
        let is_lacking = lacking.as_ref().is_some_and(|lacking| !lacking.is_empty());
        view! {
            <p><strong dir="auto">{assignment.title().to_owned()}</strong></p>
            <p class="status"><Icon glyph=Glyph::Lock />{with_capital(&assignment.locks())}</p>
            <ul>{claim.recipe.sources.iter().zip(&claim.data).enumerate().map(table).collect_view()}</ul>
            {is_lacking.then(|| view! { <div><FilePicker label="Choose the data" class="button primary" on_pick=move |files| opener.open(files) /></div> })}
        }
        .into_any()
    };
    view! {
        <section class="card stack tight" aria-label="The assignment">
            <h2 class="card-title">"The assignment"</h2>
            {move || (titles.read().len() > 1).then(choice)}
            {content}
        </section>
    }
    .into_any()
}

fn drop_card(room: Classroom, opener: Opener) -> AnyView {
    let (area, id) = (NodeRef::<Textarea>::new(), unique_id());
    let add = move |_| {
        if let Some(area) = area.get_untracked().filter(|area| !area.value().trim().is_empty()) {
            opener.open_text(&area.value());
            area.set_value("");
        }
    };
    view! {
        <section class="dropzone class-drop" aria-label="Hand-ins">
            <div class="row spread wrap">
                <div>
                    <h2 class="card-title" aria-live="polite">{move || if room.is_taking.get() { "Looking for links…" } else { "Drop hand-ins here" }}</h2>
                    <p class="note">"Any text, CSV, mail or zip that holds links."</p>
                </div>
                <FilePicker label="Choose files" class="button primary" on_pick=move |files| opener.open(files) />
            </div>
            <label class="visually-hidden" for=id.clone()>"Pasted links"</label>
            <div class="row">
                <textarea class="input" id=id placeholder="Or paste links" spellcheck="false" wrap="off" node_ref=area></textarea>
                <button class="button" on:click=add>"Add"</button>
            </div>
        </section>
    }
    .into_any()
}

/// A student whose file gave no link would otherwise seem to have handed nothing in.
fn barren(room: Classroom) -> Option<AnyView> {
    let files = Some(room.unused()).filter(|files| !files.is_empty())?;
    let summary = format!("No hand-in was found in {}", counted(files.len(), "item"));
    let line = |(name, why): (String, String)| view! { <li><strong><bdi>{name}</bdi></strong>" "<span class="note">{why}</span></li> };
    let items = files.into_iter().map(line).collect_view();
    Some(view! { <details class="card whole-text barren" open><summary>{summary}</summary><ul tabindex="0">{items}</ul></details> }.into_any())
}
