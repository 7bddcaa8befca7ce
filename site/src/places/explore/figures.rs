//! One column's distribution and two columns' relation, each fetched and shown in a card.

use kernelwood_charts::SharedChart;
use kernelwood_charts::table::{Histogram, MEASURES, Relation, Style, measure_texts};
use kernelwood_schema::text::count;
use kernelwood_schema::{Distribution, Lens, Pair, Request, Scale, Slots};
use leptos::prelude::*;

use super::listing::Picking;
use super::parts::watch;
use crate::client::use_answer;
use crate::state::analysis::explore::ExploreChoices;
use crate::state::use_analysis;
use crate::ui::chart::Figure;
use crate::ui::{file_stem, trouble};

fn ranged(lens: Memo<Option<Lens>>, choices: ExploreChoices) -> Option<Lens> {
    Some(Lens { has_full_range: choices.has_full_range.get(), ..lens.get()? })
}

fn has_far_values(scale: &Scale) -> bool {
    matches!(scale.slots, Slots::Bins(bins) if bins.below.or(bins.above).is_some())
}

/// It is there only while it would change something, or has.
fn range_switch(has_far_values: impl Fn() -> bool + Send + Sync + 'static) -> AnyView {
    let is_full = use_analysis().explore.has_full_range;
    view! {
        <label class="check" hidden=move || !is_full.get() && !has_far_values()>
            <input type="checkbox" prop:checked=is_full on:change=move |event| is_full.set(event_target_checked(&event)) />
            "Full range"
        </label>
    }
    .into_any()
}

#[component]
pub fn DistributionFigure(lens: Memo<Option<Lens>>, column: Memo<Option<String>>, picking: Option<Picking>) -> AnyView {
    let choices = use_analysis().explore;
    let answer = use_answer::<Vec<Distribution>>(move || {
        Some(Request::Describe { lens: ranged(lens, choices)?, columns: vec![column.get()?] })
    });
    let distribution = Memo::new(move |_| answer.get()?.first().cloned());
    let chart =
        Memo::new(move |_| distribution.get().map(|it| SharedChart::new(Histogram::new(it, picking.is_some()))));
    let facts = move || {
        let distribution = distribution.get()?;
        let rows = [("Count", distribution.counts.iter().sum()), ("Missing", distribution.missing)];
        let measures = MEASURES.into_iter().zip(measure_texts(&distribution, true).into_iter().flatten());
        let facts = rows.map(|(term, rows)| (term, count(rows))).into_iter().chain(measures);
        Some(facts.map(|(term, value)| view! { <dt>{term}</dt><dd>{value}</dd> }).collect_view())
    };
    let on_pick = picking.map(|picking| {
        Callback::new(move |spot| {
            picking.pick(distribution.get_untracked().and_then(|it| Histogram::new(it, true).rows_of(spot)));
        })
    });
    view! {
        <Figure
            name="Distribution"
            chart
            file_stem=Signal::derive(move || file_stem(&format!("distribution of {}", column.get().unwrap_or_default())))
            is_busy=Signal::derive(move || answer.is_pending())
            is_stopped=Signal::derive(move || answer.is_stopped())
            nostrip:on_pick=on_pick
            controls=range_switch(move || distribution.read().as_ref().is_some_and(|it| has_far_values(&it.scale)))
            beside=view! { <dl class="facts in-full">{facts}</dl>{watch(answer, "Measuring the column")} }.into_any()
        />
    }
    .into_any()
}

#[component]
pub fn PairFigure(
    name: &'static str,
    lens: Memo<Option<Lens>>,
    /// Across and up.
    #[prop(into)]
    columns: Signal<Option<[String; 2]>>,
    style: Style,
    controls: AnyView,
    #[prop(optional)] picking: Option<Picking>,
) -> AnyView {
    let (choices, is_small) = (use_analysis().explore, matches!(style, Style::Small { .. }));
    let answer = use_answer::<Box<Pair>>(move || {
        let ([x, y], lens) = (columns.get()?, if is_small { lens.get() } else { ranged(lens, choices) }?);
        Some(Request::Pair { lens, x, y, is_small })
    });
    let relation = move || answer.get().map(|pair| Relation::new(Pair::clone(&pair), style, picking.is_some()));
    let chart = Memo::new(move |_| relation().map(SharedChart::new));
    let on_pick = picking
        .map(|picking| Callback::new(move |spot| picking.pick(untrack(relation).and_then(|it| it.rows_of(spot)))));
    let words = move || columns.get().map(|[x, y]| format!("{y} against {x}")).unwrap_or_default();
    let has_far = move || answer.get().is_some_and(|pair| has_far_values(&pair.x) || has_far_values(&pair.y));
    view! {
        <Figure
            name
            own_name=is_small.then(|| untrack(words))
            chart
            file_stem=Signal::derive(move || file_stem(&words()))
            is_busy=Signal::derive(move || answer.is_pending())
            is_stopped=Signal::derive(move || answer.is_stopped())
            nostrip:on_pick=on_pick
            controls=view! { {controls}{(!is_small).then(|| range_switch(has_far))} }.into_any()
            beside=if is_small { trouble(answer) } else { watch(answer, "Counting the rows") }
        />
    }
    .into_any()
}
