//! What each model predicts for the recipe's queries.

use kernelwood_charts::Holds;
use kernelwood_charts::kernel::asked_day;
use kernelwood_charts::text::names::brief;
use kernelwood_charts::text::number::{ABSENT, fixed};
use kernelwood_charts::text::scores::Precision;
use kernelwood_schema::csv::CsvWriter;
use kernelwood_schema::text::{cell_text, count, listed};
use kernelwood_schema::{Cell, FinalFit, Notice, Report};
use leptos::prelude::*;

use super::subject::run_stem;
use crate::state::Run;
use crate::ui::chart::Figure;
use crate::ui::{NoticeList, download};

pub const DAY_CURVE: &str = "The day’s curve";
const MOST_SHOWN: usize = 100;
const MOST_COLUMNS: usize = 40;

/// Such a notice stands beside the predictions that it explains.
pub fn is_about_queries(notice: &Notice) -> bool {
    ["no_prediction", "no_earlier_rows", "gap_from_steps", "unseen_level"].contains(&&*notice.code)
}

#[component]
pub fn Queries(run: Run, is_full: RwSignal<bool>) -> AnyView {
    let report = &run.report;
    let Some(first) = report.queries.first() else { return ().into_any() };
    let (mut shared, mut varied) = report.query_columns();
    let is_wide = shared.len().max(varied.len()) > MOST_COLUMNS;
    shared.truncate(MOST_COLUMNS);
    varied.truncate(MOST_COLUMNS);
    let text =
        |cell: Option<&Cell>| cell.filter(|cell| !cell.is_null()).map_or(ABSENT.to_owned(), |it| brief(&cell_text(it)));
    let shared: Vec<String> = shared.iter().map(|name| format!("{} {}", brief(name), text(first.get(*name)))).collect();
    let line = [
        (!shared.is_empty()).then(|| format!("For {}.", listed(&shared))),
        (report.queries.len() > MOST_SHOWN)
            .then(|| format!("These are the first {MOST_SHOWN} of {} queries.", count(report.queries.len()))),
        (run.recipe.final_fit == FinalFit::All && report.rows.test > 0)
            .then(|| "They come from the models fitted again to all rows.".to_owned()),
        is_wide.then(|| "The download has all their columns.".to_owned()),
    ];
    // By the largest, or one prediction near 0 would give them all many decimals.
    let all = report.models.iter().flat_map(|model| model.predictions.iter().filter_map(|cell| cell.as_f64()));
    let usual = Precision::of([all.fold(0.0, |most: f64, next| most.max(next.abs()))], 4);
    let rows = report.queries.iter().take(MOST_SHOWN).enumerate().map(|(index, query)| {
        let cells = varied.iter().map(|name| view! { <td class="text">{text(query.get(*name))}</td> });
        let predictions = report.models.iter().map(|model| {
            let value = model.predictions.get(index).and_then(|cell| cell.as_f64());
            let class = model.probabilities.get(index).map(|probabilities| {
                let class = report.classes.iter().position(|class| Some(class) == model.predictions.get(index));
let own = probabilities.as_ref().zip(class).and_then(|(all, class)| all.get(class).copied());
                text(model.predictions.get(index)) + &own.map(|it| format!(" ({})", fixed(it, 2))).unwrap_or_default()
            });
            let number = move || if is_full.get() { Precision::FULL } else { usual }.text(value);
            let range = model.ranges.get(index).copied().flatten().map(|[lower, upper]| format!("90 % interval: {} to {}", usual.text(lower), usual.text(upper)));
view! { <td title=range>{move || class.clone().unwrap_or_else(number)}</td> }
        });
        view! { <tr><th scope="row" class="text">{index + 1}</th>{cells.collect_view()}{predictions.collect_view()}</tr> }
    });
    let columns = varied.iter().map(|name| view! { <th scope="col" class="text">{brief(name)}</th> });
    let models = report.models.iter().map(|model| view! { <th scope="col">{brief(&model.title(report.task))}</th> });
    let curve = asked_day(report).map(|chart| {
        view! { <Figure name=DAY_CURVE chart=Signal::stored(Some(chart)) file_stem=run_stem(report, &["by hour"]) /> }
    });
    let notices = report.notices.iter().filter(|notice| is_about_queries(notice)).cloned().collect();
    let kept = run.clone();
    let save = move |_| {
        download(&(run_stem(&kept.report, &["predictions"]) + ".csv"), "text/csv", Holds::NoRows, [csv(&kept.report)])
    };
    view! {
        <div class="section-head">
            <div class="section-title">
                <h2>{format!("Predictions of {}", brief(&report.target))}</h2>
                <p class="note">{line.into_iter().flatten().collect::<Vec<_>>().join(" ")}</p>
            </div>
            <button class="link" on:click=save>"Download predictions"</button>
        </div>
        {curve}
        <NoticeList notices />
        <div class="card flush">
            <div class="sideways" tabindex="0" role="group" aria-label="Queries">
                <table class="table" aria-label="Predictions">
                    <thead>
                        <tr><th scope="col" class="text">"Query"</th>{columns.collect_view()}{models.collect_view()}</tr>
                    </thead>
                    <tbody>{rows.collect_view()}</tbody>
                </table>
            </div>
        </div>
    }
    .into_any()
}

fn csv(report: &Report) -> String {
    let (shared, varied) = report.query_columns();
    let names = [shared, varied].concat();
    let header = names.iter().copied().chain(report.models.iter().map(|model| &*model.name)).map(Cell::from);
    let mut csv = CsvWriter::default();
    csv.row(header);
    for (index, query) in report.queries.iter().enumerate() {
        let predictions = report.models.iter().map(|model| model.predictions.get(index).cloned().unwrap_or_default());
        csv.row(names.iter().map(|name| query.get(*name).cloned().unwrap_or_default()).chain(predictions));
    }
    csv.finish()
}
