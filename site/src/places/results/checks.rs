//! What the run's checks found, with a button for each remedy.

use kernelwood_schema::text::counted;
use kernelwood_schema::{Change, Check, Concern, Finding, Notice, Recipe, Remedy, SKEWED_TARGET, TargetScale};
use leptos::prelude::*;

use super::edges::GridEdges;
use super::parts::retraining;
use super::queries::is_about_queries;
use crate::platform::route::Place;
use crate::state::{Run, Runs};
use crate::ui::{Glyph, Icon};

/// The gravest warning, and one line that unfolds to the other checks and the notices.
#[component]
pub fn Checks(run: Run) -> AnyView {
    let (report, is_open) = (run.report.clone(), RwSignal::new(false));
    let with = |finding: Finding| report.checks.iter().filter(move |check| check.finding == finding);
    // That two models are level is worth knowing, but casts no doubt on a score.
    let (ties, mut grave): (Vec<_>, Vec<_>) =
        with(Finding::Fired).partition(|check| check.code == Concern::WithinNoise);
    grave.sort_by_key(|check| check.code as u8);
    let has_edges = report.models.iter().any(|model| !model.grid_edges.is_empty());
    let edges = has_edges.then(|| view! { <GridEdges run=run.clone() /> }.into_any());
    let mut warnings = grave.iter().map(|check| row(check, &run)).chain(edges).collect::<Vec<_>>().into_iter();
    let first = warnings.next();
    let offer = report.notices.iter().find(|notice| notice.code == SKEWED_TARGET).map(|notice| {
        let button = edit_button("Use a log target".to_owned(), |recipe| recipe.target_scale = TargetScale::Log);
        view! { <div class="notice"><Icon glyph=Glyph::Info /><p>{notice.message.clone()}</p>{button}</div> }
    });
    let is_check = |code: &str| {
        ["grid_edge", SKEWED_TARGET].contains(&code) || report.checks.iter().any(|check| check.code.code() == code)
    };
    let notices: Vec<_> =
        report.notices.iter().filter(|notice| !is_check(&notice.code) && !is_about_queries(notice)).collect();
    let some = |number: usize, noun: &str| (number > 0).then(|| counted(number, noun));
    let line = [
        (Glyph::Warning, some(warnings.len(), "more warning")),
        (Glyph::Info, ties.first().map(|check| check.heading().to_owned())),
        (Glyph::Check, some(with(Finding::Passed).count(), "check").map(|checks| checks + " passed")),
        (Glyph::Info, some(notices.len(), "notice")),
    ];
    let entry = |(glyph, words): (Glyph, Option<String>)| {
        words.map(|words| view! { <li class:warn=matches!(glyph, Glyph::Warning) class:plain=matches!(glyph, Glyph::Info)><Icon glyph />{words}</li> })
    };
    let notice = |it: &Notice| {
        view! { <div class="notice"><Icon glyph=Glyph::Info /><p>{it.message.clone()}</p></div> }.into_any()
    };
    let rest: Vec<_> = warnings
        .chain(ties.into_iter().map(|check| row(check, &run)))
        .chain(notices.into_iter().map(notice))
        .chain(with(Finding::Passed).chain(with(Finding::Skipped)).map(|check| row(check, &run)))
        .collect();
    let (is_empty, has_rest) = (first.is_none() && offer.is_none() && rest.is_empty(), !rest.is_empty());
    view! {
        <section class="card flush checks" aria-label="Checks" hidden=is_empty>
            {first}{offer}
            <div class="card-foot table-foot" hidden=!has_rest>
                <ul class="ticks">{line.map(entry)}</ul>
                <button class="link" aria-expanded=move || is_open.get().to_string() on:click=move |_| is_open.set(!is_open.get_untracked())>
                    "All checks"
                </button>
            </div>
            <div hidden=move || !is_open.get()>{rest}</div>
        </section>
    }
    .into_any()
}

fn row(check: &Check, run: &Run) -> AnyView {
    let (class, glyph, prefix) = match check.finding {
        Finding::Fired => ("notice warn", Glyph::Warning, ""),
        Finding::Passed => ("notice passed", Glyph::Check, ""),
        Finding::Skipped => ("notice", Glyph::Minus, "Not checked: "),
    };
    view! {
        <div class=class>
            <Icon glyph />
            <div><p class="finding">{format!("{prefix}{}", check.heading())}</p><p>{check.evidence.clone()}</p></div>
            {check.remedy.clone().map(|remedy| button(remedy, run))}
        </div>
    }
    .into_any()
}

fn button(Remedy { label, change }: Remedy, run: &Run) -> AnyView {
    if change == Change::Explore {
        return view! { <a class="button" href=Place::Explore.href()>{label}</a> }.into_any();
    }
    let report = run.report.clone();
    edit_button(label, move |recipe| change.apply(recipe, &report.features))
}

fn edit_button(label: String, edit: impl Fn(&mut Recipe) + 'static) -> AnyView {
    let (runs, mend) = (expect_context::<Runs>(), retraining(edit));
    // After an edit, what was found may no longer be there.
    view! { <button class="button" hidden=move || runs.is_outdated() on:click=move |_| mend()>{label}</button> }
        .into_any()
}
