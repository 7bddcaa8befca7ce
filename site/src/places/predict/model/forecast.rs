//! The periods after a model's last row: how many, the values that it can't know, and their forecast.

use std::collections::BTreeMap;
use std::sync::Arc;

use kernelwood_charts::model::OverTime;
use kernelwood_charts::text::number::typed_count;
use kernelwood_charts::{Holds, SharedChart};
use kernelwood_schema::text::cell_text;
use kernelwood_schema::{
    Cell, Forecast, ForecastAsk, ForecastFacts, MOST_PERIODS, ModelCard, ModelRef, PredictAsk, Request,
};
use leptos::prelude::*;

use crate::client::use_answer;
use crate::state::{Editor, Training};
use crate::ui::chart::Figure;
use crate::ui::{Draft, Glyph, Icon, NoticeList, TextField, download, file_stem, series_chooser, trouble, unique_id};

/// Nothing unless the model forecasts.
#[component]
pub fn NextPeriods(model: StoredValue<ModelRef>, card: StoredValue<Arc<ModelCard>>) -> AnyView {
    let Some(ForecastFacts { horizon, calendar, asked }) = card.read_value().forecast.clone() else {
        return ().into_any();
    };
    let typical =
        |name: &String| card.read_value().inputs.iter().find(|it| it.name == *name).map(|it| cell_text(&it.typical));
    let typed =
        RwSignal::new(BTreeMap::from_iter(asked.iter().map(|name| (name.clone(), typical(name).unwrap_or_default()))));
    let (periods, series) = (RwSignal::new(horizon), RwSignal::new(0));
    let answer = use_answer::<Forecast>(move || {
        let given =
            typed.read().iter().map(|(name, text)| (name.clone(), text.split(';').map(Cell::from).collect())).collect();
        let ask = ForecastAsk { periods: Some(periods.get()), given, interval: None, series: series.get() };
        Some(Request::Predict { model: model.try_get_value()?, about: PredictAsk::Forecast(ask) })
    });

    let (editor, training) = (expect_context::<Editor>(), expect_context::<Training>());
    let is_file = matches!(*model.read_value(), ModelRef::File(_));
    let most = if is_file { horizon } else { MOST_PERIODS };
    let set_periods = move |text: String| {
        let wanted = typed_count(&text).map(|count| count as usize).filter(|count| (1..=most).contains(count));
        match wanted.ok_or_else(|| format!("Type 1 to {most}."))? {
            wanted if is_file || wanted == horizon => periods.set(wanted),
            // The scores and the ranges must be those of the horizon that is asked for.
            wanted => {
                editor.edit(|recipe| recipe.set_horizon(wanted));
                training.start_towards(None);
            }
        }
        Ok(())
    };
    let given = move |name: String| {
        let (key, id, line_id) = (StoredValue::new(name.clone()), unique_id(), unique_id());
        let commit = move |text: String| {
            typed.write().insert(key.get_value(), text);
            Ok(())
        };
        let draft = Draft::new(Signal::derive(move || typed.read()[&*key.read_value()].clone()), commit.into());
        let hint = Signal::stored("One value, or one for each period with ; between.".to_owned());
        view! { <div class="field"><label class="wrapped" for=id.clone()>{name}</label>{draft.input(id, line_id.clone(), None)}{draft.line(line_id, hint)}</div> }
    };

    let target = card.read_value().target.clone();
    let stem = StoredValue::new(file_stem(&format!("{target} forecast")));
    let save = move |_| {
        untrack(|| answer.fresh())
            .into_iter()
            .for_each(|it| download(&(stem.get_value() + ".csv"), "text/csv", Holds::ValuesOfRows, [it.csv.clone()]))
    };
    let chart = Memo::new(move |_| Some(SharedChart::new(OverTime::forecast(&answer.get()?.lines, &target))));
    let controls =
        series_chooser(Memo::new(move |_| answer.get().map(|it| it.series.clone()).unwrap_or_default()), series);
    let (is_busy, is_stopped) =
        (Signal::derive(move || answer.is_pending()), Signal::derive(move || answer.is_stopped()));
    let hint = if is_file {
        "Up to the model’s horizon."
    } else {
        "Another number trains the models again, for that horizon."
    };
    let beside = view! {
    <div class="stack forecast-fields">
        <p class="note">{format!("A period is {}. Each is forecast from values at least {} old.", calendar.step(), calendar.span(horizon))}</p>
        <TextField label="Periods ahead" hint value=Signal::derive(move || periods.get().to_string()) commit=set_periods />
        {asked.into_iter().map(given).collect_view()}
        <div><button class="button primary" disabled=move || answer.fresh().is_none() on:click=save><Icon glyph=Glyph::Download />"Download the forecast"</button></div>
    </div>
}.into_any();
    view! {
        <h2>"The next periods"</h2>
        <Figure name=OverTime::FORECAST chart file_stem=stem.get_value() is_busy is_stopped controls beside />
        {trouble(answer)}
        {move || answer.get().map(|forecast| view! { <NoticeList notices=forecast.notices.clone() /> })}
    }
    .into_any()
}
