//! Each column's measures, a page at a time, and the distribution of the chosen one.

use kernelwood_charts::table::{MEASURES, distribution_sparkline, measure_texts};
use kernelwood_charts::text::number::percent;
use kernelwood_charts::text::typeset::shorten;
use kernelwood_schema::text::count;
use kernelwood_schema::{ColumnType, Distribution, Request, Slots};
use leptos::html::Div;
use leptos::prelude::*;

use super::figures::DistributionFigure;
use super::listing::{PickedRows, Picking};
use super::parts::{Pager, Subject, finder, has_column, search_field, watch};
use crate::client::use_answer;
use crate::state::use_analysis;
use crate::ui::chart::reveal;

const PAGE_COLUMNS: usize = 12;

#[component]
pub fn Columns(subject: Subject) -> AnyView {
    let (choices, search) = (use_analysis().explore, RwSignal::new(String::new()));
    let found = Memo::new(move |_| {
        let is_found = finder(&search.read());
        subject.columns.read().iter().map(|column| column.name.clone()).filter(|name| is_found(name)).collect()
    });
    let pager = Pager::new(found, PAGE_COLUMNS);
    let described = use_answer::<Vec<Distribution>>(move || {
        Some(Request::Describe { lens: subject.lens.get()?, columns: pager.shown.get() })
    });
    let chosen = Memo::new(move |_| {
        let columns = subject.columns.read();
        let own = Some(choices.column.get()).filter(|name| has_column(&columns, name));
        own.or_else(|| subject.target.get()).or_else(|| Some(columns.first()?.name.clone()))
    });
    let chart = NodeRef::<Div>::new();
    let line = move |name: String| {
        let name = StoredValue::new(name);
        let own = Memo::new(move |_| {
            described.get()?.iter().find(|it| name.with_value(|name| it.scale.name == *name)).cloned()
        });
        let is_chosen = move || chosen.get() == Some(name.get_value());
        let is_target = move || subject.target.get() == Some(name.get_value());
        let choose = move |_| {
            choices.column.set(name.get_value());
            reveal(chart);
        };
        let waiting = || view! { <td class="text muted" colspan="11">"…"</td> }.into_any();
        view! {
            <tr class:selected=is_chosen on:click=choose>
                <th scope="row" class="text">
                    <div class="row">
                        <button class="clipped" title=name.get_value() aria-label=name.get_value() aria-pressed=move || is_chosen().to_string()>
                            {shorten(&name.read_value(), 170.0)}
                        </button>
                        {move || is_target().then(|| view! { <span class="badge accent">"Target"</span> })}
                    </div>
                </th>
                {move || own.read().as_ref().map_or_else(waiting, cells)}
            </tr>
        }
    };
    let picking = Picking::new(subject);
    let is_long = Memo::new(move |_| subject.columns.read().len() > PAGE_COLUMNS || !search.read().is_empty());
    view! {
        <section class="card flush measures">
            <header class="row spread wrap card-part" hidden=move || !is_long.get()>
                {search_field(search)}{pager.controls()}
            </header>
            <h2 class="visually-hidden">"Columns"</h2>
            <div class="measures-scroller">
                <table class="table" aria-label="Columns" aria-busy=move || described.is_pending().to_string()>
                    <thead>
                        <tr>
                            <th scope="col" class="text">"Column"</th>
                            <th scope="col" class="text lesser">"Type"</th>
                            <th scope="col" class="text">"Distribution"</th>
                            <th scope="col" class="lesser">"Count"</th>
                            <th scope="col">"Missing"</th>
                            {MEASURES.map(|name| view! { <th scope="col" class="lesser">{name}</th> })}
                        </tr>
                    </thead>
                    <tbody><For each=move || pager.shown.get() key=Clone::clone children=line /></tbody>
                </table>
            </div>
        </section>
        {watch(described, "Measuring the columns")}
        <div class="stack" node_ref=chart><DistributionFigure lens=subject.lens column=chosen picking=Some(picking) /></div>
        <PickedRows picking />
    }
    .into_any()
}

fn cells(distribution: &Distribution) -> AnyView {
    let Distribution { scale, missing, counts, .. } = distribution;
    let present: usize = counts.iter().sum();
    let kind = match (&scale.slots, scale.kind) {
        (Slots::Levels { names, .. }, kind) if kind.is_numeric() && !names.is_empty() => "Category",
        (_, ColumnType::Integer) => "Whole number",
        (_, ColumnType::Number) => "Number",
        (_, ColumnType::Boolean) => "True or false",
        (_, ColumnType::Text) => "Text",
        (_, ColumnType::Date) => "Date",
        (_, ColumnType::Time) => "Time",
        (_, ColumnType::Datetime) => "Date and time",
    };
    let measures = match (&scale.slots, measure_texts(distribution, false)) {
        (Slots::Bins(_), Some(texts)) => texts.map(|text| view! { <td class="lesser">{text}</td> }).into_any(),
        _ => {
            let words = commonest(distribution, present);
            view! { <td class="text lesser levels" colspan="7" title=words.clone()>{words.clone()}</td> }.into_any()
        }
    };
    view! {
        <td class="text lesser muted">{kind}</td>
        <td class="text">
            <svg class="spark" viewBox="0 0 96 20" role="img" aria-label=format!("{} bars", counts.len())>
                <path d=distribution_sparkline(distribution) />
            </svg>
        </td>
        <td class="lesser">{count(present)}</td>
        <td class:muted={*missing == 0}>{count(*missing)}</td>
        {measures}
    }
    .into_any()
}

/// `3 values: S 72 %, C 19 %, Q 9 %`.
fn commonest(distribution: &Distribution, present: usize) -> String {
    let Slots::Levels { names, others } = &distribution.scale.slots else { return String::new() };
    let mut levels: Vec<_> = names.iter().zip(&distribution.counts).filter(|level| *level.1 > 0).collect();
    levels.sort_by_key(|level| std::cmp::Reverse(*level.1));
    let share = |(name, rows): &(&String, &usize)| format!("{name} ({})", percent(**rows, present, 0));
    let first: Vec<_> = levels.iter().take(4).map(share).collect();
    match levels.len() + others {
        0 => "No values".to_owned(),
        different if different == present && present > 1 => "Every value is different".to_owned(),
        1 => format!("Always {}", levels[0].0),
        different => {
            format!("{} values: {}{}", count(different), first.join(", "), if different > 4 { ", …" } else { "" })
        }
    }
}
