//! The place that a link or a project opens on: what its sender claims, and the way to check it.

use kernelwood_course::Bundled;
use kernelwood_schema::text::{listed_of, quoted};
use kernelwood_schema::{Source, base_name};
use kernelwood_share::{Claim, Imprint};
use leptos::prelude::*;

use super::claimed::{ClaimedResults, NotesCard};
use crate::state::verdict::{Verdict, grounds};
use crate::state::{Autosave, Find, Inbox, Library, Opener, ReceivedClaim, RecentLabel, Rerun};
use crate::ui::{FilePicker, Glyph, Icon, ProblemBox};

#[component]
pub fn Claimed(
    /// Is shown in place of a claim that cannot be read.
    otherwise: fn() -> AnyView,
) -> AnyView {
    let inbox = expect_context::<Inbox>();
    let page = move || match (inbox.parcel(), inbox.problem()) {
        (Some(parcel), _) => untrack(|| page(parcel)),
        (None, problem) => {
            view! { {problem.map(|problem| view! { <ProblemBox problem /> })}{untrack(otherwise)} }.into_any()
        }
    };
    page.into_any()
}

fn page(parcel: ReceivedClaim) -> AnyView {
    let (rerun, claim) = (expect_context::<Rerun>(), parcel.claim.clone());
    let (Verdict { opening, stress, ending }, line) = match claim.report() {
        Some(report) => (Verdict::of(&report), grounds(&claim.recipe, &report)),
        None if let Some(assignment) = &parcel.assignment => {
            let line = "An assignment. Build your best model, and hand it in as a link.".to_owned();
            (Verdict { opening: assignment.title().to_owned(), ..Verdict::default() }, line)
        }
        None => {
            let opening = format!("This is a recipe for predicting {}.", quoted(&claim.recipe.target));
            (Verdict { opening, ..Verdict::default() }, "It was sent before anything was trained.".to_owned())
        }
    };
    let badge = claim.results.is_some().then(|| {
        let word = if parcel.draft.is_some() { "Project’s claim" } else { "Sender’s claim" };
        view! {
            <div class="lead-aside standing">
                <span class="badge warn large"><Icon glyph=Glyph::Info />{word}</span>
                <p class="hint">"Nothing here has been computed on this device."</p>
            </div>
        }
    });
    let words = match parcel.assignment.as_ref().filter(|_| claim.results.is_none()) {
        Some(assignment) => view! {
            <section class="card stack tight" aria-label="Instructions">
                <h2 class="card-title">"Instructions"</h2>
                <p class="sender-notes" dir="auto">{claim.notes.clone()}</p>
                <p class="status"><Icon glyph=Glyph::Lock />{format!("Locked: {}", assignment.locks())}</p>
            </section>
        }
        .into_any(),
        None => view! { <NotesCard notes=claim.notes.clone() /> }.into_any(),
    };
    let student = (!claim.student.is_empty()).then(|| view! { " Handed in by "<bdi>{claim.student.clone()}</bdi>"." });
    view! {
        <div class="lead">
            <div class="verdict"><h1>{opening}<em>{stress}</em>{ending}</h1><p>{line}{student}</p></div>
            {badge}
        </div>
        {move || rerun.refusal.get().map(|problem| view! { <ProblemBox problem /> })}
        {other_data(claim.results.is_some())}
        {saved_work(&parcel)}
        {data_card(parcel)}
        {words}
        <ClaimedResults claim=claim.clone() />
        <details class="card whole-text">
            <summary>"The recipe, with its defaults written out"</summary>
            <pre tabindex="0">{claim.recipe.to_json()}</pre>
        </details>
    }
    .into_any()
}

/// Whoever opens an assignment a second time has usually begun it already.
fn saved_work(parcel: &ReceivedClaim) -> AnyView {
    let (autosave, parcel) = (expect_context::<Autosave>(), StoredValue::new_local(parcel.clone()));
    autosave.list();
    let found = Memo::new(move |_| {
        let parcel = parcel.get_value();
        let title = parcel.assignment.as_ref().map(|it| it.title());
        let is_on_it =
            |work: &RecentLabel| work.assignment.as_deref() == title && work.main.as_ref() == parcel.claim.data.first();
        autosave.recent.get().into_iter().find(is_on_it).filter(|_| title.is_some() || !parcel.files.is_empty())
    });
    let offer = move |RecentLabel { id, title, about, .. }| {
        view! {
            <section class="card notice slim" aria-label="Saved work">
                <Icon glyph=Glyph::Info />
                <p>"This browser has work on the same data: "<strong dir="auto">{title}</strong>". "{about}"."</p>
                <button class="button" on:click=move |_| autosave.resume(id.clone(), parcel.get_value().files)>"Carry on with it"</button>
            </section>
        }
    };
    (move || found.get().map(offer)).into_any()
}

fn other_data(has_results: bool) -> AnyView {
    let rerun = expect_context::<Rerun>();
    let alert = move || {
        let finds = rerun.finds.get();
        let how: Vec<&str> =
            finds.iter().filter_map(|find| if let Find::Other(_, how) = find { Some(&**how) } else { None }).collect();
        let message = format!("The data differs from the sender’s. {}", how.join(" "));
        let problem = kernelwood_schema::Problem::new(
            "other_data",
            message,
            "Choose the sender’s own file, or go on with this one.",
        );
        let label = if has_results { "Run on this data anyway" } else { "Open with this data anyway" };
        let anyway = (!finds.contains(&Find::Nothing))
            .then(|| view! { <button class="button" on:click=move |_| rerun.run()>{label}</button> });
        (!how.is_empty()).then(|| view! { <ProblemBox problem>{anyway}</ProblemBox> })
    };
    alert.into_any()
}

fn data_card(parcel: ReceivedClaim) -> AnyView {
    let (rerun, opener) = (expect_context::<Rerun>(), expect_context::<Opener>());
    let Claim { recipe, data, results, .. } = &*parcel.claim;
    let (whole, has_results) = (StoredValue::new_local(parcel.clone()), results.is_some());
    let to_open = if parcel.assignment.is_some() { "Start the assignment" } else { "Open it" };
    let is_ready = Memo::new(move |_| {
        whole.with_value(|parcel| rerun.has_data(parcel))
            && rerun.finds.read().iter().all(|find| matches!(find, Find::Same(_)))
    });
    let tables = recipe
        .sources
        .iter()
        .zip(data)
        .enumerate()
        .map(|(at, (source, imprint))| table_line(&parcel, at, source, imprint));
    let (title, line) = (
        move || match (is_ready.get(), has_results) {
            (true, true) => "See whether the numbers hold",
            (true, false) => "Its data is here",
            (false, true) => "Choose the data, and it is run again",
            (false, false) => "Choose the data to open it",
        },
        move || match is_ready.get() {
            true => "It all happens on this device.",
            false => "It is known by its cells, so the file may have another name. It stays on this device.",
        },
    );
    let is_project = parcel.draft.is_some();
    let actions = move || {
        match is_ready.get() {
        true => view! {
            {is_project.then(|| view! { <button class="button large" on:click=move |_| rerun.open_untrained()>"Open without running"</button> })}
            <button class="button primary large" on:click=move |_| rerun.start()>{if has_results { "Run it again" } else { to_open }}</button>
        }
        .into_any(),
        false => view! { <FilePicker label="Choose files" class="button primary large" on_pick=move |files| opener.open(files) /> }.into_any(),
    }
    };
    view! {
        <section class="card claim-data" aria-label="Data">
            <div class="stack tight">
                <h2 class="card-title">{title}</h2>
                <ul>{tables.collect_view()}</ul>
                <p class="hint">{line}</p>
            </div>
            <div class="row wrap">{actions}</div>
        </section>
    }
    .into_any()
}

fn table_line(parcel: &ReceivedClaim, at: usize, source: &Source, imprint: &Imprint) -> AnyView {
    const MOST_NAMED: usize = 4;
    let names: Vec<&str> = source.files.iter().map(|path| base_name(path)).collect();
    let whence = match &names[..] {
        names if names.iter().all(|name| parcel.files.iter().any(|file| file.name() == *name)) => Some("Came with it"),
        [name] if Bundled::is_simulated(name) => Some("Simulated on this page"),
        _ => None,
    };
    let (library, own) = (expect_context::<Library>(), source.files.clone());
    let whence = move || whence.or(own.iter().all(|path| library.has(base_name(path))).then_some("Included"));
    let finds = expect_context::<Rerun>().finds;
    let badge = move || {
        let (class, word) = match finds.read().get(at) {
            Some(Find::Same(_)) => ("badge good", "Found"),
            Some(Find::Other(..)) => ("badge bad", "Differs"),
            Some(Find::Nothing) => ("badge warn", "Still needed"),
            None => ("badge", whence()?),
        };
        Some(view! { <span class=class>{word}</span> })
    };
    let names = listed_of(names.iter().take(MOST_NAMED).map(|name| (*name).to_owned()).collect(), names.len());
    view! { <li><strong>{names}</strong>" "<span class="note">{imprint.size()}</span>" "{badge}</li> }.into_any()
}
