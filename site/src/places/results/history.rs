//! The runs so far, to compare, restore and download.

use std::collections::BTreeSet;

use kernelwood_charts::Holds;
use kernelwood_charts::text::names::{brief, first_of};
use kernelwood_charts::text::scores::{Precision, duration};
use leptos::prelude::*;

use super::compare;
use super::compare::{Fact, obstacle, score_text};
use super::parts::{download_recipe, download_report};
use super::runs_csv::runs_csv;
use super::subject::run_stem;
use crate::state::{Run, Runs, Training};
use crate::ui::{Glyph, Icon, download, go_to_top, table_head};

#[component]
pub fn History() -> AnyView {
    let (runs, training) = (expect_context::<Runs>(), expect_context::<Training>());
    let shown = Memo::new(move |_| runs.shown().map(|run| run.number));
    let is_visible =
        Memo::new(move |_| !training.is_running() && runs.all().iter().any(|run| Some(run.number) != shown.get()));
    let ticked = RwSignal::new(BTreeSet::new());
    // The shown run comes first, and the others are set against it.
    let compared = Memo::new(move |_| {
        let others = runs
            .all()
            .into_iter()
            .rev()
            .filter(|run| ticked.read().contains(&run.number) && Some(run.number) != shown.get());
        runs.shown().into_iter().chain(others).collect::<Vec<_>>()
    });
    let save = move |_| {
        let all = untrack(|| runs.all());
        if let Some(last) = all.last() {
            download(
                &format!("{}.csv", run_stem(&last.report, &["runs"])),
                "text/csv",
                Holds::NoRows,
                [runs_csv(&all).text()],
            );
        }
    };
    let rows = move || runs.all().into_iter().rev().map(|run| row(run, shown, ticked)).collect::<Vec<_>>();
    let section = move || {
        let headings =
            [("Run", "text"), ("Best", "text"), ("Target and features", "text"), ("Score", ""), ("Time", "")];
        view! {
            <div class="section-head">
                <div class="section-title">
                    <h2>"Earlier runs"</h2>
                    <p class="note">
                        "Tick a run to compare it with the one shown. Those of a file that has been replaced are under Recent work."
                    </p>
                </div>
                <button class="button" on:click=save><Icon glyph=Glyph::Download />"Download all runs"</button>
            </div>
            <div class="card flush">
                <div class="sideways">
                    <table class="table runs" aria-label="Earlier runs">
                        {table_head(&headings, true)}
                        <tbody>{rows}</tbody>
                    </table>
                </div>
            </div>
            {move || compared.with(|runs| (runs.len() > 1).then(|| comparison(runs)))}
        }
    };
    (move || is_visible.get().then(section)).into_any()
}

fn row(run: Run, shown: Memo<Option<usize>>, ticked: RwSignal<BTreeSet<usize>>) -> AnyView {
    let Run { is_of_other_version, is_claimed, .. } = run;
    let (runs, number, report) = (expect_context::<Runs>(), run.number, run.report.clone());
    let is_shown = move || shown.get() == Some(number);
    let is_present = move || is_shown() && !runs.is_outdated();
    let best = report.ranked().first().copied();
    let score = best.map(|model| score_text(&run, model, Precision::of(model.score(report.metric), 3)));
    let settings = best.map(|model| model.settings());
    let is_stopped = !run.is_finished;
    let run = StoredValue::new(run);
    let tick = move |event| {
        ticked.update(|ticked| {
            _ = if event_target_checked(&event) { ticked.insert(number) } else { ticked.remove(&number) }
        });
    };
    let restore = move |_| {
        runs.restore(number);
        go_to_top();
    };
    let saver = move |name: &'static str, what: &str, save: fn(&Run)| {
        let label = format!("Download the {what} of run {number}");
        view! { <button class="link" aria-label=label on:click=move |_| run.with_value(save)>{name}</button> }
    };
    view! {
        <tr class:selected=is_shown>
            <th scope="row" class="text">
                <label class="check">
                    <input
                        type="checkbox"
                        aria-label=format!("Compare run {number}")
                        disabled=is_shown
                        prop:checked=move || is_shown() || ticked.read().contains(&number)
                        on:change=tick
                    />
                    {number}
                </label>
            </th>
            <td class="text wraps run-best">
                <strong>{best.map(|model| brief(&model.title(report.task)))}</strong>" "<span class="note">{settings}</span>" "
                {is_stopped.then(|| view! { <span class="badge">"Stopped early"</span> })}
                {is_claimed.then(|| view! { <span class="badge">"From the project"</span> })}
            {is_of_other_version.then(|| view! { <span class="badge">"Earlier version"</span> })}
            </td>
            <td class="text wraps">
                {brief(&report.target)}<span class="muted">" from "</span>{first_of(report.features.iter(), 5)}
            </td>
            <td class="run-score">{score}</td>
            <td class="muted">{duration(report.seconds)}</td>
            <td>
                <div class="run-actions">
                    {saver("Recipe", "recipe", download_recipe)}
                    {saver("JSON", "JSON report", download_report)}
                    <button
                        class="button"
                        aria-label=format!("Restore run {number}")
                        disabled=is_present
                        on:click=restore
                    >
                        "Restore"
                    </button>
                </div>
            </td>
        </tr>
    }
    .into_any()
}

fn comparison(runs: &[Run]) -> AnyView {
    let warning = |other: &Run| {
        let obstacle = obstacle(&runs[0], other)?;
        let finding = format!("The scores of runs {} and {} are not comparable", runs[0].number, other.number);
        let cause = format!("Run {} {obstacle}, so a better score need not mean a better model.", other.number);
        Some(view! {
            <div class="notice warn">
                <Icon glyph=Glyph::Warning />
                <div><p class="finding">{finding}</p>" "<p>{cause}</p></div>
            </div>
        })
    };
    let part = |title: &'static str, facts: Vec<Fact>| {
        let line = |Fact { name, values }| {
            let cells = values.into_iter().map(|value| view! { <td class="text">{value}</td> }).collect_view();
            view! { <tr><th scope="row" class="text">{name}</th>{cells}</tr> }
        };
        view! {
            <tbody>
                <tr class="part"><th scope="rowgroup" class="text" colspan=runs.len() + 1>{title}</th></tr>
                {facts.into_iter().map(line).collect_view()}
            </tbody>
        }
    };
    let differences = compare::differences(runs);
    let title = if differences.is_empty() { "No setting differs" } else { "What differs" };
    let heading = |run: &Run| view! { <th scope="col" class="text">{format!("Run {}", run.number)}</th> };
    view! {
        <div class="card flush">
            <div role="status">{runs[1..].iter().map(warning).collect_view()}</div>
            <div class="sideways" tabindex="0" role="group" aria-label="Runs side by side">
                <table class="table dense comparison" aria-label="Comparison">
                    <thead><tr><td></td>{runs.iter().map(heading).collect_view()}</tr></thead>
                    {part(title, differences)}
                    {part("Scores", compare::scores(runs))}
                </table>
            </div>
        </div>
    }
    .into_any()
}
