//! The charts for acting on a classifier: cost against threshold, with the costs to type, calibration and lift.

use kernelwood_charts::SharedChart;
use kernelwood_charts::model::{Calibration, Cost, Lift};
use kernelwood_schema::Costs;
use leptos::prelude::*;

use super::parts::retraining;
use super::subject::Subject;
use super::threshold::Contest;
use crate::state::Runs;
use crate::ui::CostFields;
use crate::ui::chart::Figure;

/// `step` is where the threshold's slider stands.
#[component]
pub fn Decisions(
    subject: Memo<Subject>,
    contest: Memo<Option<Contest>>,
    waiting: [Signal<bool>; 2],
    step: RwSignal<Option<usize>>,
) -> AnyView {
    let [is_busy, is_stopped] = waiting;
    // Typed costs redraw the chart at once, and join the recipe only when asked to.
    let (typed, stated) = (RwSignal::new(None::<Costs>), Memo::new(move |_| subject.read().run.recipe.costs));
    let costs = Signal::derive(move || typed.get().or(stated.get()));
    let figure = move |name: &'static str, beside: AnyView, draw: fn(Contest, Option<usize>, Costs) -> SharedChart| {
        let chart = Memo::new(move |_| Some(draw(contest.get()?, step.get(), costs.get().unwrap_or(Costs::EQUAL))));
        let file_stem = Signal::derive(move || subject.read().file_stem(name));
        view! { <Figure name chart file_stem is_busy is_stopped beside /> }
    };
    let is_positive = Memo::new(move |_| contest.read().as_ref().is_some_and(|contest| contest.is_positive));
    let runs = expect_context::<Runs>();
    let cost = move || {
        let adopt = retraining(move |recipe| {
            recipe.set_costs(costs.get_untracked());
            step.set(None);
        });
        let is_in_use = move || costs.get() == stated.get() && subject.read().run.recipe.threshold.is_none();
        let fields = view! {
            <div class="stack tight costs">
                <CostFields costs on_change=move |costs| typed.set(costs) />
                <div hidden=move || costs.read().is_none() || is_in_use() || runs.is_outdated()>
                    <button class="button" on:click=move |_| adopt()>"Choose the threshold by these costs"</button>
                </div>
            </div>
        };
        figure(Cost::TITLE, fields.into_any(), |it, step, costs| {
            SharedChart::new(Cost { chosen: it.at(step), curves: it.curves, costs })
        })
    };
    view! {
    <div class="figures" class:three=is_positive>
        {figure(Calibration::TITLE, ().into_any(), |it, _, _| SharedChart::new(Calibration { curves: it.curves, class: it.name }))}
        {figure(Lift::TITLE, ().into_any(), |it, step, _| SharedChart::new(Lift { chosen: it.at(step), curves: it.curves, class: it.name }))}
        {move || is_positive.get().then(cost)}
    </div>
}.into_any()
}
