//! A slider and a weight curve for each term.

use kernelwood_charts::SharedChart;
use kernelwood_charts::kernel::{WeightChart, Wording};
use kernelwood_charts::text::number::typed_number;
use kernelwood_schema::Term;
use leptos::prelude::*;

use super::scores::Scores;
use super::study::Study;
use super::terms::{ladder, nearest_rung};
use crate::ui::chart::Figure;
use crate::ui::{Draft, file_stem, unique_id};

#[component]
pub fn Widths() -> AnyView {
    let study = expect_context::<Study>();
    let shapes = move || study.shapes.get().into_iter().enumerate();
    let key = |(index, shape): &(usize, Term)| (*index, format!("{shape:?}"));
    view! {
        <section class="card stack tight" aria-label="Widths">
            <div class="row wrap">
                <h2 class="card-title">"Widths"</h2>
                <p class="note">"How fast a reading’s weight falls as it gets further away."</p>
            </div>
            <div class="widths"><For each=shapes key children=move |(index, shape)| width(study, index, shape) /></div>
            <Scores />
        </section>
    }
    .into_any()
}

fn width(study: Study, index: usize, shape: Term) -> AnyView {
    let wording = Wording::of(&shape);
    let (name, unit, period) = (wording.name.clone(), wording.unit, shape.period());
    let wording = StoredValue::new(wording);
    let width = Memo::new(move |_| {
        study.kernel.read().as_ref().and_then(|kernel| kernel.terms.get(index)).map_or(1.0, Term::width)
    });
    let set = move |width: f64| study.set_width(index, width);
    let rungs = Memo::new(move |_| {
        let range = study.outline.get().and_then(|outline| outline.ranges.get(index).copied());
        ladder(&shape, range.map_or(0.0, |[least, most]| most - least))
    });
    let slide = move |event| {
        let rung = event_target_value(&event).parse::<usize>().ok();
        rung.and_then(|rung| rungs.read_untracked().get(rung).copied()).into_iter().for_each(set);
    };
    let commit = move |text: String| {
        set(typed_number(&text)
            .filter(|width| (1e-100..=1e100).contains(width))
            .ok_or("Type a width above 0, such as 2.5.")?);
        Ok(())
    };
    let draft = Draft::new(Signal::derive(move || kernelwood_schema::text::exact(width.get())), commit.into());
    let (id, line_id) = (unique_id(), unique_id());
    let controls = view! {
        <label class="visually-hidden" for=id.clone()>{format!("{name} width, typed")}</label>
        <span class="in-place">{draft.input(id, line_id.clone(), None)}</span>
        <span class="note">{unit}</span>
    };
    let slider = view! {
        <div class="field">
            <input
                class="slider"
                type="range"
                aria-label=format!("{name} width")
                aria-valuetext=move || wording.read_value().amount(width.get())
                max=move || rungs.read().len().saturating_sub(1)
                prop:value=move || nearest_rung(&rungs.read(), width.get()).to_string()
                on:input=slide
            />
            {draft.line(line_id, Signal::stored(String::new()))}
        </div>
    };
    let chart = Memo::new(move |_| {
        Some(SharedChart::new(WeightChart { wording: wording.get_value(), width: width.get(), period }))
    });
    view! {
        <Figure
            name="Weight"
            own_name=Some(format!("{name} weight"))
            chart
            file_stem=file_stem(&format!("{name} weight"))
            controls=controls.into_any()
            beside=slider.into_any()
        />
    }
    .into_any()
}
