//! The figure of a model's grid, with the choice of its axes.

use kernelwood_charts::SharedChart;
use kernelwood_charts::model::Grid;
use kernelwood_charts::text::scores::param_label;
use leptos::prelude::*;

use super::subject::Subject;
use crate::ui::Select;
use crate::ui::chart::Figure;

/// Nothing for a model that was not tuned.
#[component]
pub fn GridFigure(subject: Memo<Subject>) -> AnyView {
    let tuned = Memo::new(move |_| Grid::params(subject.read().model()).len().min(2));
    (move || (tuned.get() > 0).then(|| figure(subject, Grid::title_for(tuned.get())))).into_any()
}

fn figure(subject: Memo<Subject>, name: &'static str) -> AnyView {
    let params = Memo::new(move |_| Grid::params(subject.read().model()));
    let chosen = RwSignal::new(Vec::<String>::new());
    let axes = Memo::new(move |_| {
        let (chosen, params) = (chosen.get(), params.get());
        let is_valid = params.len() > 2 && !chosen.is_empty() && chosen.iter().all(|param| params.contains(param));
        if is_valid { chosen } else { params.into_iter().take(2).collect() }
    });
    let chart = Memo::new(move |_| {
        let (subject, axes) = (subject.get(), axes.get());
        let grid = Grid::new(
            subject.model().clone(),
            subject.run.report.metric,
            axes.first()?,
            axes.get(1).map(String::as_str),
        );
        Some(SharedChart::new(grid))
    });
    let options = Signal::derive(move || {
        let kind = subject.read().model().kind;
        params.get().into_iter().map(|param| (param.clone(), param_label(kind, &param))).collect::<Vec<_>>()
    });
    let chooser = move |(axis, label): (usize, &'static str)| {
        let value = Signal::derive(move || axes.read().get(axis).cloned().unwrap_or_default());
        let on_change = move |param: String| {
            let mut axes = axes.get_untracked();
            if axes.contains(&param) {
                axes.reverse()
            } else {
                axes[axis] = param
            }
            chosen.set(axes);
        };
        view! { <Select label is_quiet=true options value on_change /> }
    };
    let has_choice = Memo::new(move |_| params.read().len() > 2);
    let controls = (move || has_choice.get().then(|| [(0, "Across"), (1, "Down")].map(chooser))).into_any();
    let file_stem = Signal::derive(move || subject.read().file_stem("grid"));
    view! { <Figure name chart file_stem controls /> }.into_any()
}
