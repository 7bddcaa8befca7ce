//! The test rows of a time split, over time.

use kernelwood_charts::SharedChart;
use kernelwood_charts::model::OverTime;
use kernelwood_schema::{Timeline, View};
use leptos::prelude::*;

use super::figures::{latest, waiting_for};
use super::subject::Subject;
use crate::client::use_answer;
use crate::ui::chart::Figure;
use crate::ui::{series_chooser, trouble};

/// `trained` is the subject once the engine has its model at hand.
#[component]
pub fn TimelineFigure(subject: Memo<Subject>, trained: Memo<Option<Subject>>) -> AnyView {
    let is_timed = Memo::new(move |_| subject.read().run.report.seasonal_baseline.is_some());
    let figure = move || {
        let series = RwSignal::new(0);
        let answer =
            use_answer::<Timeline>(move || Some(trained.get()?.request(View::Timeline { series: series.get() })));
        let chart = latest(move || {
            let (timeline, subject) = (answer.fresh()?, subject.read());
            Some(SharedChart::new(OverTime::tested(
                &timeline,
                &subject.run.report.target,
                subject.metrics().and_then(|it| it.rmse),
            )))
        });
        let controls =
            series_chooser(Memo::new(move |_| answer.get().map(|it| it.series.clone()).unwrap_or_default()), series);
        let (name, [is_busy, is_stopped]) = (OverTime::TESTED, waiting_for(answer));
        let file_stem = Signal::derive(move || subject.read().file_stem("over time"));
        view! { <Figure name chart file_stem is_busy is_stopped controls beside=trouble(answer) /> }
    };
    (move || is_timed.get().then(figure)).into_any()
}
