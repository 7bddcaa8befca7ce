//! The sentence that opens the place.

use kernelwood_charts::text::units::{about, clock};
use kernelwood_schema::text::{counted, quoted};
use kernelwood_schema::{Focus, Kernel};
use leptos::prelude::*;

use super::drift::drifts;
use super::heaviest::TOO_FEW;
use super::study::{Study, day_of};
use crate::platform::route::Place;
use crate::ui::{Glyph, Icon};

#[component]
pub fn Lead() -> AnyView {
    let study = expect_context::<Study>();
    let words = Memo::new(move |_| {
        let (kernel, spot) = study.shown.get()?;
        let write = |value| study.precision.get().write(value);
        study.with_focus(|focus| {
            let when = spot
                .hour
                .map(|hour| format!("At {} the", clock(hour)))
                .or_else(|| Some(format!("On {} the", day_of(&spot)?)));
            let (who, sum) = match (kernel.terms.len(), write(focus.sum.prediction)) {
                (1, _) => ("kernel", "With one term, the sum and the product agree.".to_owned()),
                (_, sum) if drifts(focus, study.precision.get()) => {
                    ("product of the kernels", format!("Their sum says {sum}, pulled towards the mean."))
                }
                (_, sum) => ("product of the kernels", format!("Their sum says {sum}.")),
            };
            let start = format!("{} {who} ", when.as_deref().unwrap_or("The"));
            [
                start,
                format!("predicts {}", write(focus.product.prediction)),
                sum,
                basis(&study.target.read(), &kernel, focus),
            ]
        })
    });
    let has_words = Memo::new(move |_| words.read().is_some());
    let part = move |index: usize| move || words.read().as_ref().map(|words| words[index].clone());
    let heading = move || match has_words.get() {
        true => view! { {part(0)}<em>{part(1)}</em>". "<br />{part(2)} }.into_any(),
        false if study.curve.get().is_some() => {
            "No reading is earlier than this, so there is no prediction.".into_any()
        }
        false if study.curve.problem().or(study.outline.problem()).is_some() => {
            "These terms give no prediction.".into_any()
        }
        false => "Weighing the readings…".into_any(),
    };
    let is_thin = Memo::new(move |_| study.with_focus(|focus| focus.product.effective < TOO_FEW).unwrap_or(false));
    view! {
        <div class="lead kernel-lead">
            <div>
                <h1>{heading}</h1>
                <p>{move || part(3)().or_else(|| study.curve.get()?.reason.clone())}</p>
            </div>
            <span class="badge warn" class:absent=move || !is_thin.get()><Icon glyph=Glyph::Warning />"Too few readings"</span>
        </div>
    }
    .into_any()
}

fn basis(target: &str, kernel: &Kernel, focus: &Focus) -> String {
    let rows = counted(focus.rows, if kernel.past_only { "earlier reading" } else { "reading" });
    let carried = about(focus.product.effective);
    let verb = if carried == "1" { "carries" } else { "carry" };
    format!("A weighted mean of {target} over {rows}. For the product, about {carried} {verb} the answer.")
}

#[component]
pub fn NoTerms() -> AnyView {
    let study = expect_context::<Study>();
    let heading = |words| view! { <div class="lead"><h1>{words}</h1></div> }.into_any();
    let is_cancelled = Memo::new(move |_| study.proposal.problem().map(|problem| problem.is_cancelled()));
    let body = move || match is_cancelled.get() {
        Some(true) => heading("The table has not been searched for places and dates."),
        Some(false) => heading("This table is not ready for a prediction."),
        None => ways_to_terms(study),
    };
    body.into_any()
}

fn ways_to_terms(study: Study) -> AnyView {
    let link = |place: Place| view! { <a href=place.href()>{place.label()}</a> };
    view! {
        <div class="lead">
            <div>
                <h1>"This table has no coordinates, date or time."</h1>
                <p>{move || format!("A kernel predicts {} from the rows that are near in place, season and hour.", quoted(&study.target.read()))}</p>
            </div>
        </div>
        <ul class="card stack tight">
            <li>"If it has coordinates, name them latitude and longitude on "{link(Place::Data)}", or add a distance below."</li>
            <li>"If a date or a time was read as text, set its type on "{link(Place::Data)}"."</li>
            <li>"Any column of numbers can be a term too. Add one below."</li>
        </ul>
    }
    .into_any()
}
