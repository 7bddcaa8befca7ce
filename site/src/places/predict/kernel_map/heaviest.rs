//! The readings that carry a prediction, and a warning when they are too few or too far away.

use kernelwood_charts::kernel::Wording;
use kernelwood_charts::text::number::share;
use kernelwood_charts::text::units::{about, clock, coordinates, kilometres};
use kernelwood_schema::{FAR_WIDTHS, Focus, Reading, Term, TermKind, Weighing};
use leptos::prelude::*;

use super::study::{FEW_READINGS, Study};
use crate::ui::{Glyph, Icon, segmented};

/// An effective number of readings below this gets a warning.
pub const TOO_FEW: f64 = 10.0;
const MANY_READINGS: usize = 50;

pub fn station_of(reading: &Reading) -> Option<String> {
    reading.name.clone().or_else(|| Some(coordinates(reading.latitude?, reading.longitude?)))
}

/// A finding and its remedy.
fn warning(terms: &[Term], product: &Weighing) -> Option<(String, &'static str)> {
    if product.effective < TOO_FEW {
        let finding = format!("Too few readings carry the product: in effect only {}.", about(product.effective));
        return Some((finding, "One odd reading can swing it. Widen a width, or move nearer to the data."));
    }
    let (term, _) = terms.iter().zip(&product.far_shares).find(|(_, far)| **far > 0.5)?;
    let (wording, far) = (Wording::of(term), FAR_WIDTHS * term.width());
    let finding =
        format!("{}: most of the product’s weight is on readings over {} away.", wording.name, wording.amount(far));
    Some((finding, "Hardly any are nearer, so this is a guess from afar. Move nearer to the data."))
}

#[component]
pub fn Heaviest() -> AnyView {
    let study = expect_context::<Study>();
    let of_sum = RwSignal::new(false);
    let weighing = Memo::new(move |_| {
        study.with_focus(|focus: &Focus| if of_sum.get() { &focus.sum } else { &focus.product }.clone())
    });
    let parts = Memo::new(move |_| [TermKind::Distance, TermKind::Date, TermKind::Hour].map(|part| study.has(part)));
    let row = move |index: usize| {
        let reading = Memo::new(move |_| weighing.read().as_ref()?.heaviest.get(index).cloned());
        let cell = move |text: fn(&Reading) -> Option<String>| move || reading.read().as_ref().and_then(text);
        let length = move || {
            let most = weighing.read().as_ref()?.heaviest.first()?.share?;
            Some(format!("{:.1}rem", 5.0 * reading.get()?.share? / most))
        };
        view! {
            <tr>
                <td class="text name" hidden=move || !parts.get()[0]>{cell(station_of)}</td>
                <td hidden=move || !parts.get()[0]>{cell(|reading| reading.distance_km.map(kilometres))}</td>
                <td hidden=move || !parts.get()[1]>{cell(|reading| reading.date.clone())}</td>
                <td hidden=move || !parts.get()[2]>{cell(|reading| reading.hour.map(clock))}</td>
                <td class="strong">{move || reading.get().map(|reading| study.precision.get().write(reading.value))}</td>
                <td>
                    <div class="share" class:second=of_sum>
                        <span style:width=length></span>{cell(|reading| reading.share.map(|part| share(part, 2)))}
                    </div>
                </td>
            </tr>
        }
    };
    let warned = Memo::new(move |_| {
        let (kernel, _) = study.shown.get()?;
        study.with_focus(|focus| warning(&kernel.terms, &focus.product))?
    });
    let notice = |(finding, remedy): (String, &'static str)| {
        view! { <div class="notice warn"><Icon glyph=Glyph::Warning /><div><p class="finding">{finding}</p>" "<p>{remedy}</p></div></div> }
    };
    let line = move || {
        let at = study.shown.get()?.1.hour.map(|hour| format!(" at {}", clock(hour))).unwrap_or_default();
        let effective = about(weighing.read().as_ref()?.effective);
        Some(format!(
            "The effective number of readings{at} is {effective}: so many of equal weight would be as steady."
        ))
    };
    let choice = segmented("Weighed by", &[(false, "Product"), (true, "Sum")], of_sum.into(), move |it| of_sum.set(it));
    let is_long = move || study.listed.get() > FEW_READINGS;
    view! {
        <section class="card flush heaviest">
            <div class="card-part row spread wrap">
                <h2>"Readings that weigh most"</h2>
                {choice}
            </div>
            {move || warned.get().map(notice)}
            <div class="sideways long" tabindex="0" role="group" aria-label="Heaviest readings">
                <table class="table" aria-label="Readings that weigh most">
                    <thead>
                        <tr>
                            <th scope="col" class="text" hidden=move || !parts.get()[0]>"Station"</th>
                            <th scope="col" hidden=move || !parts.get()[0]>"Distance"</th>
                            <th scope="col" hidden=move || !parts.get()[1]>"Date"</th>
                            <th scope="col" hidden=move || !parts.get()[2]>"Hour"</th>
                            <th scope="col">{study.target}</th>
                            <th scope="col">"Share of the weight"</th>
                        </tr>
                    </thead>
                    <tbody>
                        <For each=move || 0..weighing.read().as_ref().map_or(0, |weighing| weighing.heaviest.len()) key=|index| *index children=row />
                    </tbody>
                </table>
            </div>
            <div class="card-foot row spread">
                <p class="hint">{move || line().unwrap_or_else(|| "No reading has any weight.".to_owned())}</p>
                <button class="link" on:click=move |_| study.listed.set(if is_long() { FEW_READINGS } else { MANY_READINGS })>
                    {move || if is_long() { "Show fewer" } else { "Show more" }}
                </button>
            </div>
        </section>
    }
    .into_any()
}
