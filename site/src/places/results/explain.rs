//! The tabs that show what a model has learnt. Each figure asks the engine only while it is shown.

mod ranking;
mod slider;
pub mod study;

use std::sync::Arc;

use kernelwood_charts::SharedChart;
use kernelwood_charts::model::{About, Bars, Dependence, Landscape, Learning, Measure};
use kernelwood_charts::text::names::brief;
use kernelwood_schema::{Explain, Explanation, Lines, Shares, Surface, param};
use leptos::prelude::*;

use self::ranking::Ranking;
use self::slider::Slider;
use self::study::Study;
use super::parts::{class_chooser, count_field};
use crate::client::{Reply, use_answer};
use crate::ui::chart::Figure;
use crate::ui::{Select, trouble, while_working};

impl Study {
    fn figure<T: Reply>(
        self,
        name: &'static str,
        about: Signal<Explain>,
        controls: AnyView,
        draw: impl Fn(Arc<T>, About) -> SharedChart + 'static,
    ) -> AnyView {
        self.figure_after(None, name, about, controls, draw)
    }

    /// Waits for the ranking, until the user has chosen the features in these slots.
    fn figure_after<T: Reply>(
        self,
        ranking: Option<(Ranking, &'static [usize])>,
        name: &'static str,
        about: Signal<Explain>,
        controls: AnyView,
        draw: impl Fn(Arc<T>, About) -> SharedChart + 'static,
    ) -> AnyView {
        let is_waiting = Memo::new(move |_| ranking.is_some_and(|(ranking, slots)| ranking.is_awaited(slots)));
        let answer = use_answer::<T>(move || (!is_waiting.get()).then(|| self.request(about.get())));
        let chart = RwSignal::new(None);
        Effect::new(move || {
            let made = answer.get().zip(answer.asked()).map(|(data, asked)| draw(data, untrack(|| self.about(&asked))));
            chart.set(made);
        });
        let ranking = move || ranking.filter(|_| is_waiting.get()).map(|(ranking, _)| ranking);
        let own_status = move || (trouble(answer), while_working(answer, "Explaining", "")).into_any();
        let status = move || ranking().map_or_else(own_status, Ranking::status);
        let is_stopped =
            Signal::derive(move || ranking().map_or_else(|| answer.is_stopped(), |it| it.answer.is_stopped()));
        let is_busy = Signal::derive(move || is_waiting.get() || answer.is_pending());
        let file_stem = Signal::derive(move || self.subject.read().file_stem(name));
        view! { <div class="explained"><Figure name chart file_stem is_busy is_stopped controls /><div class="explaining">{status}</div></div> }
            .into_any()
    }

    /// One of the model's features but `other`, and the list that chooses it.
    fn feature(
        self,
        ranking: Ranking,
        slot: usize,
        label: &'static str,
        other: Option<Memo<String>>,
    ) -> (Memo<String>, AnyView) {
        let chosen = self.choices.explaining.features[slot];
        let offered = Memo::new(move |_| {
            let mut features = self.subject.read().model().features.clone();
            features.retain(|feature| other.is_none_or(|other| *other.read() != *feature));
            features
        });
        let value = Memo::new(move |_| {
            let (offered, wanted) = (offered.get(), [chosen.get()].into_iter().chain(ranking.features()));
            wanted.chain(offered.first().cloned()).find(|it| offered.contains(it)).unwrap_or_default()
        });
        let options =
            Signal::derive(move || offered.read().iter().map(|name| (name.clone(), brief(name))).collect::<Vec<_>>());
        (
            value,
            view! { <Select label is_quiet=true options value on_change=move |name| chosen.set(name) /> }.into_any(),
        )
    }

    fn class_chooser(self) -> AnyView {
        let has_classes = Memo::new(move |_| self.subject.read().has_classes());
        (move || has_classes.get().then(|| class_chooser(self.subject, self.choices))).into_any()
    }
}

pub fn importance(study: Study) -> AnyView {
    let has_splits = Memo::new(move |_| {
        study.subject.with(|it| it.model().trees > 0 && it.model().params.get(param::PCA.name).is_null())
    });
    let has_pairs = Memo::new(move |_| study.subject.read().model().features.len() > 1);
    let bars = move |measure: Measure, what, controls| {
        let about = Signal::derive(move || Explain { what, ..study.plain(what == Explanation::Interactions) });
        study.figure(measure.title(), about, controls, move |shares: Arc<Shares>, about| {
            SharedChart::new(Bars { shares, measure, about })
        })
    };
    view! {
        <div class="figures" class:three=move || has_splits.get() && has_pairs.get()>
            {bars(Measure::Permutation, Explanation::Permutation, ().into_any())}
            {move || has_splits.get().then(|| bars(Measure::Splits, Explanation::Splits, ().into_any()))}
            {move || has_pairs.get().then(|| bars(Measure::Interactions, Explanation::Interactions, study.class_chooser()))}
        </div>
    }
    .into_any()
}

pub fn effects(study: Study) -> AnyView {
    let ranking = Ranking::new(study);
    let (along, chooser) = study.feature(ranking, 0, "Feature", None);
    let about = Signal::derive(move || Explain {
        what: Explanation::Dependence,
        features: vec![along.get()],
        ..study.plain(true)
    });
    let controls = (chooser, study.class_chooser()).into_any();
    let chart = |lines: Arc<Lines>, about| SharedChart::new(Dependence { lines, about });
    let has_pairs = Memo::new(move |_| study.subject.read().model().features.len() > 1);
    view! {
        <div class="figures">
            {study.figure_after(Some((ranking, &[0])), "Partial dependence", about, controls, chart)}
            {move || has_pairs.get().then(|| surface(study, ranking))}
        </div>
    }
    .into_any()
}

fn surface(study: Study, ranking: Ranking) -> AnyView {
    let (x, across) = study.feature(ranking, 1, "Across", None);
    let (y, up) = study.feature(ranking, 2, "Up", Some(x));
    let slider = Slider::new(study.subject);
    let about = Signal::derive(move || {
        let (param, value) = slider.moved().unwrap_or_default();
        Explain { what: Explanation::Surface, features: vec![x.get(), y.get()], param, value, ..study.plain(true) }
    });
    let chart = |surface: Arc<Surface>, about| SharedChart::new(Landscape::new(surface, about));
    let figure = study.figure_after(Some((ranking, &[1, 2])), "Surface", about, (across, up).into_any(), chart);
    view! { <div class="stack tight explained">{figure}{slider.view()}</div> }.into_any()
}

pub fn one_row(study: Study) -> AnyView {
    let rows = Signal::derive(move || {
        study.subject.with(|it| it.run.report.steps.last().map_or(it.run.report.rows.read, |step| step.rows_out))
    });
    let (row, shown) = (study.choices.explaining.row, RwSignal::new(1));
    let chosen = Memo::new(move |_| row.get().filter(|row| *row <= rows.get()));
    let about =
        Signal::derive(move || Explain { what: Explanation::Contributions, row: chosen.get(), ..study.plain(true) });
    let number = Signal::derive(move || chosen.get().unwrap_or_else(|| shown.get()));
    let field = count_field("Row", number, rows, Callback::new(move |number| row.set(Some(number))));
    let controls = (view! { <div class="wide-count">{field}</div> }, study.class_chooser()).into_any();
    study.figure(Measure::Contributions.title(), about, controls, move |shares: Arc<Shares>, about| {
        shown.set(shares.row);
        SharedChart::new(Bars { shares, measure: Measure::Contributions, about })
    })
}

pub fn learning(study: Study) -> AnyView {
    let kind = Memo::new(move |_| study.subject.read().model().kind);
    let curve = move |param: &'static str| {
        let about = Signal::derive(move || Explain {
            what: Explanation::Learning,
            param: param.to_owned(),
            ..study.plain(false)
        });
        study.figure(Learning::title(param), about, ().into_any(), |lines: Arc<Lines>, _| {
            SharedChart::new(Learning(lines))
        })
    };
    let curves = move || {
        let params =
            ["trees", "max_depth", "rows"].into_iter().filter(|it| *it == "rows" || kind.get().param(it).is_some());
        params.map(curve).collect_view()
    };
    view! { <div class="figures" class:three=move || kind.get().param("trees").is_some()>{curves}</div> }.into_any()
}
