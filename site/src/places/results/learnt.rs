//! The figures of what only some models learn: a distance, the weights of words, a network's loss by epoch.

use kernelwood_charts::SharedChart;
use kernelwood_charts::model::{About, Bars, Losses, Measure};
use kernelwood_charts::text::names::brief;
use kernelwood_schema::{Direction, TextWeights};
use leptos::prelude::*;

use super::subject::Subject;
use crate::ui::chart::Figure;

/// More columns of text and classes than this would bury the page.
const MOST_WORD_FIGURES: usize = 12;

fn figure(subject: &Subject, name: &'static str, own_name: Option<String>, chart: SharedChart) -> AnyView {
    let file_stem = subject.file_stem(own_name.as_deref().unwrap_or(name));
    view! { <Figure name own_name chart=Signal::derive(move || Some(chart.clone())) file_stem /> }.into_any()
}

fn bars(subject: &Subject, own_name: Option<String>, bars: Bars) -> AnyView {
    figure(subject, bars.measure.title(), own_name, SharedChart::new(bars))
}

pub fn distance(subject: Memo<Subject>) -> AnyView {
    let figures = move || {
        let subject = subject.get();
        let (distance, about) =
            (subject.model().learnt.distance.as_ref()?, || About { topic: subject.topic(), class: None });
        let direction = |(number, Direction { share, loadings }): (usize, &Direction)| {
            let name = Some(format!("{} {number}", Measure::Direction.title()));
            bars(&subject, name, Bars::of_weights(loadings, *share, Measure::Direction, about()))
        };
        let features = bars(&subject, None, Bars::of_weights(&distance.features, 1.0, Measure::Distance, about()));
        Some((features, (1..).zip(&distance.directions).map(direction).collect_view()))
    };
    view! { <div class="figures">{figures}</div> }.into_any()
}

pub fn words(subject: Memo<Subject>) -> AnyView {
    let figures = move || {
        let subject = subject.get();
        let of_score = |TextWeights { column, class, words }: &TextWeights| {
            let class = class.and_then(|class| subject.classes().get(class).map(|class| brief(class)));
            let name = format!(
                "Words of {}{}",
                brief(column),
                class.as_ref().map(|it| format!(" for {it}")).unwrap_or_default()
            );
            bars(
                &subject,
                Some(name),
                Bars::of_weights(words, 0.0, Measure::Words, About { topic: subject.topic(), class }),
            )
        };
        subject.model().learnt.words.iter().take(MOST_WORD_FIGURES).map(of_score).collect_view()
    };
    view! { <div class="figures">{figures}</div> }.into_any()
}

pub fn losses(subject: Memo<Subject>) -> AnyView {
    let own = move || {
        let subject = subject.get();
        let chart = SharedChart::new(Losses::new(subject.model().learnt.loss_curves.as_ref()?));
        Some(figure(&subject, Losses::TITLE, None, chart))
    };
    view! { <div class="figures">{own}</div> }.into_any()
}
