//! The day's numbers: predicted, typed and measured.

use kernelwood_charts::text::number::{ABSENT, typed_number, typeset};
use kernelwood_charts::text::units::{about, clock, kilometres};
use kernelwood_schema::text::{count, exact};
use kernelwood_schema::{Reading, TermKind};
use leptos::prelude::*;

use super::day::Day;
use super::heaviest::{TOO_FEW, station_of};
use super::study::{Study, day_of, hours};
use crate::state::use_analysis;
use crate::ui::{Draft, trouble, unique_id, work};

#[component]
pub fn DayTable(day: Day) -> AnyView {
    let study = expect_context::<Study>();
    let names = Memo::new(move |_| day.series.read().iter().map(|series| series.name.clone()).collect::<Vec<_>>());
    let rows = Memo::new(move |_| study.shown.get().map(|(_, spot)| hours(&spot)).unwrap_or_default());
    let chosen = Memo::new(move |_| study.shown.get().and_then(|(_, spot)| spot.hour));
    let has_hours = Memo::new(move |_| study.has(TermKind::Hour));
    let is_full = use_analysis().kernel_map.has_full_digits;

    let row = move |(at, hour): (usize, f64)| {
        let value = move |index: usize| {
            let value = Memo::new(move |_| *day.series.read().get(index)?.values.get(at)?);
            let write =
                move |value| if is_full.get() { typeset(&exact(value)) } else { study.precision.get().write(value) };
            view! { <td class:strong=index == 0>{move || value.get().map_or_else(|| ABSENT.to_owned(), write)}</td> }
        };
        let effective = Memo::new(move |_| study.curve.get()?.points.get(at)?.effective);
        let carried = move || match effective.get() {
            Some(effective) if effective < TOO_FEW => format!("only {}", about(effective)),
            effective => effective.map_or_else(|| ABSENT.to_owned(), about),
        };
        let name = move || if has_hours.get() { clock(hour) } else { "Any".to_owned() };
        view! {
            <tr class:selected=move || chosen.get() == Some(hour)>
                <th scope="row" class="text">{name}</th>
                {move || (0..names.read().len()).map(value).collect_view()}
                <td class="reference">{carried}</td>
                <td>{typed_field(day, hour, untrack(name))}</td>
            </tr>
        }
    };
    let misses = move || {
        let miss = |values: &[Option<f64>]| {
            let errors = rows
                .get()
                .into_iter()
                .zip(values)
                .filter_map(|(hour, value)| Some(((*value)? - day.typed(hour)?).abs()));
            let errors: Vec<f64> = errors.collect();
            (!errors.is_empty()).then(|| study.precision.get().write(errors.iter().sum::<f64>() / errors.len() as f64))
        };
        let series = day.series.get();
        let misses: Vec<String> = series
            .iter()
            .filter_map(|series| Some(format!("{} {}", series.name.to_lowercase(), miss(&series.values)?)))
            .collect();
        match misses.is_empty() {
            true => "Under Yours, type real values from elsewhere to compare them.".to_owned(),
            false => format!("Mean distance from your values: {}.", misses.join(", ")),
        }
    };
    let trained = move || {
        day.trees.fresh().map(|trees| {
            format!("The trees learnt from {} rows, with {}.", count(trees.rows), trees.features.join(", "))
        })
    };
    let reason = move || study.curve.get().filter(|curve| curve.focus.is_some())?.reason.clone();
    let is_training = Memo::new(move |_| day.trees.job.is_running());
    view! {
        <section class="card flush day-table">
            <div class="card-part row spread wrap">
                <h2>"The day’s table"</h2>
                <div class="row wrap">
                    {move || (!has_hours.get()).then(|| day.trees_switch())}
                    <label class="check">
                        <input type="checkbox" prop:checked=is_full on:change=move |event| is_full.set(event_target_checked(&event)) />"Full digits"
                    </label>
                </div>
            </div>
            <div class="sideways">
                <table class="table dense" aria-label="The day’s predictions" aria-busy=move || study.curve.is_pending().to_string()>
                    <thead>
                        <tr>
                            <th scope="col" class="text">"Hour"</th>
                            {move || names.get().into_iter().map(|name| view! { <th scope="col">{name}</th> }).collect_view()}
                            <th scope="col">"Carried by"</th>
                            <th scope="col">"Yours"</th>
                        </tr>
                    </thead>
                    <tbody>{move || rows.get().into_iter().enumerate().map(row).collect_view()}</tbody>
                </table>
            </div>
            <div class="card-foot stack tight">
                {move || reason().map(|reason| view! { <p class="note">{reason}</p> })}
                <p class="hint">"Carried by is the product’s effective number of readings. "{misses}" "{trained}</p>
                {move || is_training.get().then(|| work(day.trees, "Training the trees"))}
                {trouble(day.trees)}
            </div>
        </section>
    }
    .into_any()
}

fn typed_field(day: Day, hour: f64, name: String) -> AnyView {
    let commit = move |text: String| {
        let value = Some(text.trim())
            .filter(|text| !text.is_empty())
            .map(|text| typed_number(text).ok_or("Type a number, such as 2.5."));
        day.set_typed(hour, value.transpose()?);
        Ok(())
    };
    let draft = Draft::new(Signal::derive(move || day.typed(hour).map(exact).unwrap_or_default()), commit.into());
    let (id, line_id) = (unique_id(), unique_id());
    view! {
        <div class="field">
            <label class="visually-hidden" for=id.clone()>{format!("Your value, {name}")}</label>
            {draft.input(id, line_id.clone(), None)}
            {draft.line(line_id, Signal::stored(String::new()))}
        </div>
    }
    .into_any()
}

#[component]
pub fn RealReadings(day: Day) -> AnyView {
    let study = expect_context::<Study>();
    let table = move |readings: &[Reading]| {
        let (has_hours, has_places) = (study.has(TermKind::Hour), study.has(TermKind::Distance));
        let row = |reading: &Reading| {
            view! {
                <tr>
                    {has_hours.then(|| view! { <td class="text">{reading.hour.map(clock)}</td> })}
                    {has_places.then(|| view! { <td class="text name">{station_of(reading)}</td><td>{reading.distance_km.map(kilometres)}</td> })}
                    <td class="strong">{study.precision.get().write(reading.value)}</td>
                </tr>
            }
        };
        view! {
            <div class="sideways long" tabindex="0" role="group" aria-label="Real readings">
                <table class="table dense" aria-label="That day’s real readings">
                    <thead>
                        <tr>
                            {has_hours.then(|| view! { <th scope="col" class="text">"Hour"</th> })}
                            {has_places.then(|| view! { <th scope="col" class="text">"Station"</th><th scope="col">"Distance"</th> })}
                            <th scope="col">"Value"</th>
                        </tr>
                    </thead>
                    <tbody>{readings.iter().map(row).collect_view()}</tbody>
                </table>
            </div>
        }
    };
    let date = Memo::new(move |_| study.spot.read().as_ref().and_then(day_of).unwrap_or_default());
    let line = move || match day.measured.get() {
        Some(readings) if readings.is_empty() => format!("The table has no reading on {}.", date.get()),
        _ if study.has(TermKind::Distance) => {
            format!("The nearest at each time on {}, from before any filter.", date.get())
        }
        _ if study.has(TermKind::Hour) => {
            format!("The first row at each time on {}, from before any filter.", date.get())
        }
        _ => format!("The first row on {}, from before any filter.", date.get()),
    };
    view! {
        <section class="card flush">
            <div class="card-part stack tight"><h2>"That day’s real readings"</h2><p class="note">{line}</p></div>
            {move || day.measured.get().filter(|readings| !readings.is_empty()).map(|readings| table(&readings))}
            {move || study.outline.problem().is_none().then(|| trouble(day.measured))}
        </section>
    }
    .into_any()
}
