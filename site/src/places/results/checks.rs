//! What the run's checks found, with a button for each remedy.

use kernelwood_schema::{Change, Check, Finding, Remedy};
use leptos::prelude::*;

use super::edges::GridEdges;
use crate::platform::route::Place;
use crate::state::{Editor, Run, Runs, Training};
use crate::ui::{Glyph, Icon, go_to_top};

/// Of the checks that have passed, the line under the warnings names this many.
const NAMED: usize = 3;

#[component]
pub fn Checks(run: Run) -> AnyView {
    let (report, is_open) = (run.report.clone(), RwSignal::new(false));
    if report.checks.is_empty() && report.models.iter().all(|model| model.grid_edges.is_empty()) {
        return ().into_any();
    }
    let with = |finding: Finding| report.checks.iter().filter(move |check| check.finding == finding);
    let warnings: Vec<_> = with(Finding::Fired).map(|check| row(check, &run)).collect();
    let others: Vec<_> = with(Finding::Passed).chain(with(Finding::Skipped)).map(|check| row(check, &run)).collect();
    let tick = |check: &Check| view! { <li><Icon glyph=Glyph::Check />{check.heading()}</li> };
    let ticks: Vec<_> = with(Finding::Passed).take(NAMED).map(tick).collect();
    view! {
        <section class="card flush checks" aria-label="Checks">
            {warnings}
            <GridEdges run />
            <div class="card-foot table-foot" hidden=others.is_empty()>
                <ul class="ticks">{ticks}</ul>
                <button class="link" aria-expanded=move || is_open.get().to_string() on:click=move |_| is_open.set(!is_open.get_untracked())>
                    "All checks"
                </button>
            </div>
            <div hidden=move || !is_open.get()>{others}</div>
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
    let (editor, training, runs) = (expect_context::<Editor>(), expect_context::<Training>(), expect_context::<Runs>());
    let report = run.report.clone();
    let mend = move |_| {
        editor.edit(|recipe| change.apply(recipe, &report.features));
        training.start();
        go_to_top();
    };
    // After an edit, what was found may no longer be there.
    view! { <button class="button" hidden=move || runs.is_outdated() on:click=mend>{label}</button> }.into_any()
}
