//! Figures that follow an answer of the engine, and list the rows behind a bar or a cell.

use kernelwood_charts::SharedChart;
use kernelwood_charts::model::Subset;
use kernelwood_schema::text::counted;
use leptos::prelude::*;

use super::rows::Narrowing;
use super::subject::Subject;
use crate::client::{Answer, Reply};
use crate::ui::chart::Figure;

/// Follows `make`, but keeps its last value while it has none, so that a chart stays up until the next has come.
pub fn latest<T>(make: impl Fn() -> Option<T> + Send + Sync + 'static) -> Memo<Option<T>>
where
    T: Clone + PartialEq + Send + Sync + 'static,
{
    Memo::new(move |last: Option<&Option<T>>| make().or_else(|| last?.clone()))
}

/// Whether what is [kept up](latest) may be another model's, and whether nothing more will come.
pub fn waiting_for<T: Reply>(answer: Answer<T>) -> [Signal<bool>; 2] {
    [Signal::derive(move || answer.fresh().is_none()), Signal::derive(move || answer.is_stopped())]
}

pub fn list_link(subset: Subset, narrowing: Narrowing) -> AnyView {
    let words = format!("List the {} {}", counted(subset.rows, "row"), subset.which);
    view! { <button class="link" on:click=move |_| narrowing.narrow(subset.clone())>{words}</button> }.into_any()
}

/// A chart whose spots stand for rows.
type Pickable = Memo<Option<(SharedChart, Vec<Subset>)>>;

pub fn pickable_figure(
    name: &'static str,
    subject: Memo<Subject>,
    [is_busy, is_stopped]: [Signal<bool>; 2],
    pickable: Pickable,
    narrowing: Narrowing,
    [controls, beside]: [AnyView; 2],
) -> AnyView {
    let chart = Signal::derive(move || Some(pickable.read().as_ref()?.0.clone()));
    let chosen = Signal::derive(move || {
        let filter = narrowing.filter();
        pickable.read().as_ref()?.1.iter().position(|subset| subset.filter == filter)
    });
    let on_pick = Callback::new(move |spot: usize| {
        let subset = pickable.read_untracked().as_ref().and_then(|(_, subsets)| subsets.get(spot).cloned());
        if let Some(subset) = subset.filter(|_| !is_busy.get_untracked()) {
            narrowing.narrow(subset);
        }
    });
    let file_stem = Signal::derive(move || subject.read().file_stem(name));
    view! { <Figure name chart file_stem is_busy is_stopped chosen on_pick controls beside /> }.into_any()
}
