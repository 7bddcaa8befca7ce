//! Scores the widths on rows that are left out, and searches for better ones.

use std::sync::Arc;

use kernelwood_charts::text::number::{ABSENT, rounded};
use kernelwood_schema::text::count;
use kernelwood_schema::{Combine, FoundWidths, Kernel, KernelAsk, KernelScores, LeaveOut, LeftOutScores, TermKind};
use leptos::prelude::*;

use super::study::Study;
use super::terms::shapes;
use crate::client::use_answer;
use crate::state::use_analysis;
use crate::ui::{Select, options, trouble, work};

#[component]
pub fn Scores() -> AnyView {
    let study = expect_context::<Study>();
    // Both take a while, so they are asked for, and do not follow the sliders.
    let (scored, searched) = (RwSignal::new(None::<Kernel>), RwSignal::new(None::<(Kernel, LeaveOut)>));
    let scores = use_answer::<KernelScores>(move || scored.get().map(|kernel| study.ask(KernelAsk::Scores { kernel })));
    let search = use_answer::<FoundWidths>(move || {
        searched.get().map(|(kernel, leave_out)| {
            study.ask(KernelAsk::FindWidths { kernel, combine: Combine::Product, leave_out })
        })
    });
    let found = RwSignal::new(None::<Arc<FoundWidths>>);
    Effect::new(move || {
        let Some(widths) = search.fresh() else { return };
        untrack(|| {
            if shapes(&widths.terms) == *study.shapes.read() {
                study.change_kernel(|kernel| kernel.terms.clone_from(&widths.terms));
                scored.set(study.kernel.get());
                found.set(Some(widths));
            }
            searched.set(None);
        });
    });

    let by_station = use_analysis().kernel_map.leaves_out_stations;
    let has_stations = Memo::new(move |_| study.has(TermKind::Distance));
    let find = move |_| {
        let leave_out = if by_station.get() && has_stations.get() { LeaveOut::Station } else { LeaveOut::Row };
        match study.kernel.get().map(|kernel| (kernel, leave_out)) {
            same if same == searched.get() => search.ask_again(),
            other => searched.set(other),
        }
    };
    let score = move |_| {
        found.set(None);
        scored.set(study.kernel.get());
    };
    let is_outdated = Memo::new(move |_| *scored.read() != *study.kernel.read());
    let outcome = move || {
        let found = found.get().filter(|_| !is_outdated.get())?;
        let (before, after) = (rounded(found.rmse_before, 3), rounded(found.rmse, 3));
        Some(match before == after {
            true => format!("The search found nothing much better: the product’s RMSE stays at {after}."),
            false => {
                format!("The search took the product’s RMSE from {before} to {after}, on {} rows.", count(found.rows))
            }
        })
    };
    let (is_searching, is_scoring) =
        (Memo::new(move |_| search.job.is_running()), Memo::new(move |_| scores.job.is_running()));
    view! {
        <div class="scoring stack tight">
            <div class="row wrap">
                <button class="button" on:click=find>"Find widths"</button>
                <span hidden=move || !has_stations.get()>
                    <Select
                        label="What the search leaves out"
                        options=options(&[("row", "leaving one reading out"), ("station", "leaving one station out")])
                        value=Signal::derive(move || if by_station.get() { "station" } else { "row" }.to_owned())
                        on_change=move |choice: String| by_station.set(choice == "station")
                    />
                </span>
                <button class="button" on:click=score>"Score these widths"</button>
            </div>
            {move || is_searching.get().then(|| work(search, "Searching"))}
            {move || is_scoring.get().then(|| work(scores, "Scoring"))}
            {trouble(search)}
            {trouble(scores)}
            <p class="note" role="status">{outcome}</p>
            {move || scores.fresh().map(|scores| table(&scores, is_outdated))}
        </div>
    }
    .into_any()
}

fn table(scores: &KernelScores, is_outdated: Memo<bool>) -> AnyView {
    let rmse = |score: Option<f64>| score.map_or_else(|| ABSENT.to_owned(), |score| rounded(score, 3));
    let row = |(name, scores): (&'static str, Option<LeftOutScores>)| {
        let LeftOutScores { rows, sum, product } = scores?;
        Some(
            view! { <tr><th scope="row" class="text">{name}</th><td><strong>{rmse(product)}</strong></td><td>{rmse(sum)}</td><td>{count(rows)}</td></tr> },
        )
    };
    let notices: Vec<&str> = scores.notices.iter().map(|notice| notice.message.as_str()).collect();
    let why = scores.station.map(|_| "Leaving a whole station out shows the error at a place that has none. ");
    view! {
        <table class="table dense bare" aria-label="Left-out scores">
            <thead>
                <tr>
                    <th scope="col" class="text">"RMSE "<span class="badge warn" hidden=move || !is_outdated.get()>"Outdated"</span></th>
                    <th scope="col">"Product"</th><th scope="col">"Sum"</th><th scope="col">"Rows"</th>
                </tr>
            </thead>
            <tbody>{[("One reading out", Some(scores.row)), ("One station out", scores.station)].map(row)}</tbody>
        </table>
        <p class="hint">"Each row is predicted from the others. "{why}{notices.join(" ")}</p>
    }
    .into_any()
}
