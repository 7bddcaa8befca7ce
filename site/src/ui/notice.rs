//! Problems and notices.

use kernelwood_schema::text::counted;
use kernelwood_schema::{Notice, Problem, ReadOptions};
use leptos::prelude::*;

use super::field::unique_id;
use super::icon::{Glyph, Icon};
use crate::platform::route::Place;

/// The cause and the remedy, as an alert. The children are buttons that apply a remedy.
#[component]
pub fn ProblemBox(problem: Problem, #[prop(optional)] children: Option<Children>) -> AnyView {
    view! {
        <div class="card notice bad" role="alert">
            <Icon glyph=Glyph::Warning />
            <div><p class="finding">{problem.message}</p>" "<p>{problem.remedy}</p></div>
            {children.map(|children| view! { <div class="row wrap">{children()}</div> })}
        </div>
    }
    .into_any()
}

/// A card of notices, of which a long list shows only the first until asked. Nothing if there are none.
/// With `on_alternative`, a notice that offers another reading has a button for it.
#[component]
pub fn NoticeList(
    notices: Vec<Notice>,
    #[prop(optional, into)] on_alternative: Option<Callback<(ReadOptions,)>>,
) -> AnyView {
    const AT_FIRST: usize = 4;
    let row = |notice: &Notice| {
        let id = unique_id();
        let button = notice.alternative.clone().zip(on_alternative).map(|(other, take)| {
            let label = other.label.clone();
            view! { <button class="button" aria-describedby=id.clone() on:click=move |_| take.run((other.read.clone(),))>{label}</button> }
        });
        let splitting = (notice.code == "packed_cells" && on_alternative.is_some())
            .then(|| view! { <a class="button" aria-describedby=id.clone() href=Place::Prepare.href()>"Split on Prepare"</a> });
        view! { <li class="notice"><Icon glyph=Glyph::Info /><p id=id>{notice.message.clone()}</p>{button}{splitting}</li> }
    };
    let (first, rest) = notices.split_at(notices.len().min(AT_FIRST));
    let rest = (!rest.is_empty()).then(|| {
        view! {
            <details>
                <summary class="card-foot">{counted(rest.len(), "more notice")}</summary>
                <ul>{rest.iter().map(row).collect_view()}</ul>
            </details>
        }
    });
    let list = || view! { <div class="card flush notices"><ul>{first.iter().map(row).collect_view()}</ul>{rest}</div> };
    (!first.is_empty()).then(list).into_any()
}
