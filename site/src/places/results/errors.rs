//! The charts of a model's errors, and the rows behind them.

use kernelwood_charts::SharedChart;
use kernelwood_charts::model::{Cloud, Comparison, Histogram, Pie, Tally};
use kernelwood_charts::text::names::{brief, capitalised};
use kernelwood_charts::text::scores::short_or;
use kernelwood_schema::{Axis, Band, MOST_RESIDUAL_BINS, Residuals, Scatter, View};
use leptos::prelude::*;

use super::coverage::IntervalCoverage;
use super::figures::{latest, list_link, pickable_figure, waiting_for};
use super::grid::GridFigure;
use super::parts::{count_field, either};
use super::rows::{Narrowing, ScoredRows};
use super::subject::Subject;
use super::timeline::TimelineFigure;
use crate::client::{Answer, use_answer};
use crate::state::analysis::results::ResultsChoices;
use crate::ui::chart::Figure;
use crate::ui::{Select, trouble};

/// `trained` is the subject once the engine has its model at hand.
#[component]
pub fn Errors(
    subject: Memo<Subject>,
    trained: Memo<Option<Subject>>,
    residuals: Answer<Residuals>,
    bins: Memo<usize>,
    choices: ResultsChoices,
) -> AnyView {
    let narrowing = Narrowing::new(subject);

    let feature =
        Memo::new(move |_| choices.feature.get().filter(|feature| subject.read().model().features.contains(feature)));
    // A feature's key has a prefix, since a column may have any name.
    let options = Signal::derive(move || {
        let features = subject.read().model().features.clone();
        let features = features.into_iter().map(|feature| (format!(":{feature}"), brief(&feature)));
        [(String::new(), "Predicted".to_owned())].into_iter().chain(features).collect::<Vec<_>>()
    });
    let value = Signal::derive(move || feature.get().map(|feature| format!(":{feature}")).unwrap_or_default());
    let on_change = move |key: String| choices.feature.set(key.strip_prefix(':').map(str::to_owned));
    let chooser = view! { <Select label="Plot against" is_quiet=true options value on_change /> }.into_any();
    let to_feature =
        Signal::derive(move || feature.get().map_or(Comparison::ResidualToPredicted, Comparison::ResidualToFeature));
    let to_actual =
        Signal::derive(move || Comparison::PredictedToActual(subject.read().metrics().and_then(|metrics| metrics.r2)));
    view! {
        <TimelineFigure subject trained />
        <GridFigure subject />
        <div class="figures">
            {histogram(subject, residuals, bins, choices, narrowing)}
            {pie(subject, residuals, narrowing)}
        </div>
        <div class="figures">
            {cloud("Predicted against actual", subject, trained, to_actual, ().into_any())}
            {cloud("Error against a feature", subject, trained, to_feature, chooser)}
        </div>
        <IntervalCoverage subject />
        <ScoredRows subject trained narrowing />
    }
    .into_any()
}

fn histogram(
    subject: Memo<Subject>,
    residuals: Answer<Residuals>,
    bins: Memo<usize>,
    choices: ResultsChoices,
    narrowing: Narrowing,
) -> AnyView {
    let pickable = latest(move || {
        let histogram =
            Histogram::new(Residuals::clone(&*residuals.fresh()?), subject.read().topic(), choices.is_in_rmse.get());
        let subsets = histogram.subsets().to_vec();
        Some((SharedChart::new(histogram), subsets))
    });
    let target = Signal::derive(move || short_or(&subject.read().run.report.target, "Units"));
    let has_error = Memo::new(move |_| residuals.get().is_none_or(|residuals| residuals.rmse > 0.0));
    let units = move || {
        has_error.get().then(|| either("Unit", [target, Signal::stored("× RMSE".to_owned())], choices.is_in_rmse))
    };
    let set_bins = Callback::new(move |bins| choices.bins.set(Some(bins)));
    let controls = (count_field("Bins", bins.into(), Signal::stored(MOST_RESIDUAL_BINS), set_bins), units).into_any();
    pickable_figure("Residuals", subject, waiting_for(residuals), pickable, narrowing, [controls, ().into_any()])
}

fn pie(subject: Memo<Subject>, residuals: Answer<Residuals>, narrowing: Narrowing) -> AnyView {
    let pie = latest(move || Some(Pie::new(Residuals::clone(&*residuals.fresh()?), subject.read().topic())));
    let pickable = Memo::new(move |_| pie.get().map(|pie| (SharedChart::new(pie.clone()), pie.subsets())));
    let beyond = Memo::new(move |_| Some(pie.read().as_ref()?.subset(Band::Beyond)).filter(|subset| subset.rows > 0));
    let beside = view! {
        <div class="tallies">
            {tallies(subject, pie)}
            {move || beyond.get().map(|subset| list_link(subset, narrowing))}
        </div>
    };
    pickable_figure(
        "Share of rows by error",
        subject,
        waiting_for(residuals),
        pickable,
        narrowing,
        [().into_any(), beside.into_any()],
    )
}

/// The table beside the pie.
pub fn tallies(subject: Memo<Subject>, pie: Memo<Option<Pie>>) -> AnyView {
    let row = |Tally { name, up_to, share, normal }| {
        view! {
            <tr>
                <th scope="row" class="text">{name}</th><td>{up_to}</td><td><strong>{share}</strong></td>
                <td class="muted">{normal}</td>
            </tr>
        }
    };
    view! {
        <table class="table bare" aria-label="Errors beside a normal distribution">
            <thead>
                <tr>
                    <th scope="col" class="text">"Error"</th>
                    <th scope="col">"Up to"</th>
                    <th scope="col">{move || short_or(&capitalised(&subject.read().title()), "Model")}</th>
                    <th scope="col">"Normal"</th>
                </tr>
            </thead>
            <tbody>{move || pie.get().map(|pie| pie.tallies().map(row))}</tbody>
        </table>
    }
    .into_any()
}

fn cloud(
    name: &'static str,
    subject: Memo<Subject>,
    trained: Memo<Option<Subject>>,
    comparison: Signal<Comparison>,
    controls: AnyView,
) -> AnyView {
    let points = use_answer::<Scatter>(move || {
        let x = match comparison.get() {
            Comparison::PredictedToActual(_) => Axis::Actual,
            Comparison::ResidualToPredicted => Axis::Predicted,
            Comparison::ResidualToFeature(feature) => Axis::Feature(feature),
        };
        Some(trained.get()?.request(View::Scatter { x }))
    });
    let chart = latest(move || {
        Some(SharedChart::new(Cloud::new(Scatter::clone(&*points.fresh()?), comparison.get(), subject.read().topic())))
    });
    let file_stem = Signal::derive(move || subject.read().file_stem(name));
    let [is_busy, is_stopped] = waiting_for(points);
    view! { <Figure name chart file_stem is_busy is_stopped controls beside=trouble(points) /> }.into_any()
}
