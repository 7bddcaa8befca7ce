//! The fields that say where and when to predict.

use jiff::civil::Date;
use kernelwood_charts::text::number::{decimal_number, typed_number};
use kernelwood_charts::text::units::clock;
use kernelwood_schema::text::exact;
use kernelwood_schema::{Spot, TermKind};
use leptos::prelude::*;

use super::study::Study;
use super::terms::has_clock;
use crate::ui::{Draft, SelectField, unique_id};

#[component]
pub fn Query() -> AnyView {
    let study = expect_context::<Study>();
    let shown = move |kind, field: fn(Study) -> AnyView| {
        let is_shown = Memo::new(move |_| study.has(kind));
        move || is_shown.get().then(|| field(study))
    };
    let numbers = move || study.spot.get().map(|spot| spot.numbers.into_keys().collect::<Vec<_>>()).unwrap_or_default();
    let number = move |column: String| {
        let (read, written) = (column.clone(), column.clone());
        let set = move |spot: &mut Spot, value| _ = spot.numbers.insert(written.clone(), value);
        number_field(study, column, f64::MAX, move |spot| spot.numbers.get(&read).copied(), set)
    };
    view! {
        <section class="card query" aria-label="Query">
            {shown(TermKind::Distance, place_fields)}
            {shown(TermKind::Date, date_field)}
            {shown(TermKind::Hour, hour_field)}
            <For each=numbers key=Clone::clone children=number />
            <label class="check" hidden=move || !has_clock(&study.shapes.read())>
                <input
                    type="checkbox"
                    prop:checked=move || study.kernel.get().is_some_and(|kernel| kernel.past_only)
                    on:change=move |event| study.change_kernel(|kernel| kernel.past_only = event_target_checked(&event))
                />
                "Earlier rows only"
            </label>
        </section>
    }
    .into_any()
}

fn place_fields(study: Study) -> AnyView {
    view! {
        {number_field(study, "Latitude".to_owned(), 90.0, |spot| spot.latitude, |spot, value| spot.latitude = Some(value))}
        {number_field(study, "Longitude".to_owned(), 360.0, |spot| spot.longitude, |spot, value| spot.longitude = Some(value))}
    }
    .into_any()
}

/// It takes numbers from `-limit` to `limit`.
fn number_field(
    study: Study,
    label: String,
    limit: f64,
    get: impl Fn(&Spot) -> Option<f64> + Send + Sync + 'static,
    set: impl Fn(&mut Spot, f64) + Send + Sync + 'static,
) -> AnyView {
    let value = Signal::derive(move || study.spot.read().as_ref().and_then(&get).map(exact).unwrap_or_default());
    let commit = move |text: String| {
        let mistake = || {
            if limit < f64::MAX {
                format!("Type degrees from −{limit} to {limit}.")
            } else {
                "Type a number.".to_owned()
            }
        };
        let read = if limit < 1000.0 { decimal_number } else { typed_number };
        let value = read(&text).filter(|value| value.abs() <= limit).ok_or_else(mistake)?;
        study.change_spot(|spot| set(spot, value));
        Ok(())
    };
    let (draft, id, line_id) = (Draft::new(value, commit.into()), unique_id(), unique_id());
    view! {
        <div class="field">
            <label class="clipped" for=id.clone()>{label}</label>
            {draft.input(id, line_id.clone(), None)}
            {draft.line(line_id, Signal::stored(String::new()))}
        </div>
    }
    .into_any()
}

fn date_field(study: Study) -> AnyView {
    let date = Memo::new(move |_| study.spot.get().and_then(|spot| spot.date).unwrap_or_default());
    let input = NodeRef::<leptos::html::Input>::new();
    // Setting the value that it already has would end the typing of a year.
    let show = move || {
        let date = date.try_get()?;
        input.try_get()?.filter(|input| input.value() != date).map(|input| input.set_value(&date))
    };
    Effect::new(move || _ = show());
    let pick = move |event| {
        if let Some(day) = event_target_value(&event).parse::<Date>().ok().filter(|day| day.year() >= 1000) {
            study.change_spot(|spot| spot.date = Some(day.to_string()));
        }
    };
    view! {
        <label class="field">
            "Date"
            <input class="input" type="date" min="1000-01-01" max="9999-12-31" node_ref=input on:change=pick on:blur=move |_| _ = untrack(show) />
        </label>
    }
    .into_any()
}

fn hour_field(study: Study) -> AnyView {
    let options: Vec<(String, String)> = (0..=24).map(|hour| (hour.to_string(), clock(f64::from(hour)))).collect();
    let value = Memo::new(move |_| {
        study.spot.get().and_then(|spot| spot.hour).map(|hour| hour.to_string()).unwrap_or_default()
    });
    let choose = move |hour: String| hour.parse().into_iter().for_each(|hour| study.set_hour(hour));
    view! { <SelectField label="Hour" options value on_change=choose /> }.into_any()
}
