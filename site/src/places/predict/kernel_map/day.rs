//! All that is known of the query's day: each model's predictions, real readings and typed values.

use kernelwood_charts::SharedChart;
use kernelwood_charts::kernel::{DayChart, Measured, Series};
use kernelwood_charts::scene::Ink;
use kernelwood_schema::{CurvePoint, FAR_WIDTHS, Kernel, KernelAsk, Reading, Spot, TermKind, TreeCurves};
use leptos::prelude::*;

use super::stated::HOURS;
use super::study::{Study, day_of, hours};
use super::terms::first;
use crate::client::{Answer, use_answer};
use crate::state::analysis::kernel_map::{KernelMapChoices, Occasion, Typed};
use crate::state::use_analysis;
use crate::ui::chart::Figure;
use crate::ui::file_stem;

#[derive(Clone, Copy)]
pub struct Day {
    pub trees: Answer<TreeCurves>,
    pub measured: Answer<Vec<Reading>>,
    pub series: Memo<Vec<Series>>,
    /// Whatever its hour.
    occasion: Memo<Option<Occasion>>,
    map_choices: KernelMapChoices,
}

impl Day {
    pub fn new() -> Self {
        let (study, map_choices) = (expect_context::<Study>(), use_analysis().kernel_map);
        let spot = Memo::new(move |_| study.spot.get().map(|spot| Spot { hour: spot.hour.map(|_| 12.0), ..spot }));
        let trees = use_answer::<TreeCurves>(move || {
            let spot = spot.get().filter(|_| map_choices.shows_trees.get())?;
            let kernel = Kernel { terms: study.shapes.get(), past_only: study.kernel.get()?.past_only };
            Some(study.ask(KernelAsk::Trees { kernel, hours: hours(&spot), spot }))
        });
        let measured = use_answer(move || {
            let spot = spot.get().filter(|_| study.has(TermKind::Date))?;
            Some(study.ask(KernelAsk::Measured { terms: study.shapes.get(), spot }))
        });
        let series = Memo::new(move |_| {
            let Some(curve) = study.curve.get() else { return Vec::new() };
            let [second, third, fourth] = Ink::OTHER_SERIES;
            let of_kernel = |name: &str, ink, value: fn(&CurvePoint) -> Option<f64>| Series {
                name: name.to_owned(),
                ink,
                values: curve.points.iter().map(value).collect(),
            };
            let mut series = vec![
                of_kernel("Product", Ink::SERIES, |point| point.product),
                of_kernel("Sum", second, |point| point.sum),
            ];
            if let Some(trees) = trees.fresh().filter(|trees| trees.forest.len() == curve.points.len()) {
                let of_trees = |name: &str, ink, values: &[f64]| Series {
                    name: name.to_owned(),
                    ink,
                    values: values.iter().copied().map(Some).collect(),
                };
                series
                    .extend([of_trees("Forest", third, &trees.forest), of_trees("Boosting", fourth, &trees.boosting)]);
            }
            series
        });
        let occasion = Memo::new(move |_| Some(study.occasion(spot.get()?)));
        Self { trees, measured, series, occasion, map_choices }
    }

    pub fn typed(self, hour: f64) -> Option<f64> {
        let occasion = self.occasion.get()?;
        self.map_choices
            .typed
            .read()
            .iter()
            .find(|typed| typed.occasion == occasion)?
            .values
            .get(&(hour as u8))
            .copied()
    }

    pub fn set_typed(self, hour: f64, value: Option<f64>) {
        let Some(occasion) = self.occasion.get_untracked() else { return };
        let mut days = self.map_choices.typed.write();
        let index = days.iter().position(|typed| typed.occasion == occasion).unwrap_or_else(|| {
            days.push(Typed { occasion, ..Typed::default() });
            days.len() - 1
        });
        match value {
            Some(value) => days[index].values.insert(hour as u8, value),
            None => days[index].values.remove(&(hour as u8)),
        };
    }

    /// The button that adds a forest and boosting to the curve and the table.
    pub fn trees_switch(self) -> AnyView {
        let is_on = self.map_choices.shows_trees;
        view! {
            <label class="check">
                <input type="checkbox" role="switch" prop:checked=is_on on:change=move |event| is_on.set(event_target_checked(&event)) />
                {move || if self.trees.job.is_running() { "Forest and boosting…" } else { "Forest and boosting" }}
            </label>
        }
        .into_any()
    }
}

#[component]
pub fn DayCurve(day: Day) -> AnyView {
    let study = expect_context::<Study>();
    let chart = Memo::new(move |_| {
        let (kernel, spot) = study.shown.get().filter(|(_, spot)| spot.hour.is_some())?;
        let mut series = Some(day.series.get()).filter(|series| !series.is_empty())?;
        let typed: Vec<Option<f64>> = HOURS.map(|hour| day.typed(hour)).into();
        if typed.iter().any(Option::is_some) {
            series.push(Series { name: "Yours".to_owned(), ink: Ink::TEXT, values: typed });
        }
        let far = first(&kernel.terms, TermKind::Distance).map(|term| FAR_WIDTHS * term.width());
        let real = |reading: &Reading| {
            Some(Measured {
                hour: reading.hour?,
                value: reading.value,
                station: reading.name.clone(),
                is_far: reading.distance_km > far,
                km: reading.distance_km,
            })
        };
        Some(SharedChart::new(DayChart {
            target: study.target.get(),
            date: day_of(&spot),
            hours: HOURS.into(),
            chosen_hour: spot.hour,
            series,
            mean: study.with_focus(|focus| focus.mean),
            measured: day.measured.get().map(|readings| readings.iter().filter_map(real).collect()).unwrap_or_default(),
            precision: study.precision.get(),
        }))
    });
    let pick = Callback::new(move |spot: usize| HOURS.get(spot).into_iter().for_each(|hour| study.set_hour(*hour)));
    let has_failed = Memo::new(move |_| study.curve.problem().or(study.outline.problem()).is_some());
    let figure = move || {
        view! {
            <Figure
                name="The day’s curve"
                chart
                file_stem=Signal::derive(move || file_stem(&format!("{} by hour", study.target.read())))
                is_busy=Signal::derive(move || study.curve.is_pending())
                on_pick=pick
                controls=day.trees_switch()
            />
        }
    };
    (move || (!has_failed.get()).then(figure)).into_any()
}
