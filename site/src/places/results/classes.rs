//! The charts of a classifier, and the rows behind them.

use kernelwood_charts::SharedChart;
use kernelwood_charts::model::{ClassPie, Confusion, Curve, Tradeoff};
use kernelwood_charts::text::names::brief;
use kernelwood_charts::text::number::percent;
use kernelwood_schema::text::count;
use kernelwood_schema::{ClassCurves, Request, View};
use leptos::prelude::*;

use super::decisions::Decisions;
use super::figures::{latest, list_link, pickable_figure, waiting_for};
use super::grid::GridFigure;
use super::parts::class_chooser;
use super::rows::{Narrowing, ScoredRows};
use super::subject::Subject;
use super::threshold::{Contest, Threshold};
use crate::client::Answer;
use crate::state::analysis::results::ResultsChoices;
use crate::ui::chart::Figure;
use crate::ui::table_head;

/// `trained` is the subject once the engine has its model at hand.
#[component]
pub fn Classes(
    subject: Memo<Subject>,
    trained: Memo<Option<Subject>>,
    curves: Answer<ClassCurves>,
    choices: ResultsChoices,
) -> AnyView {
    let narrowing = Narrowing::new(subject);
    let outcomes = Memo::new(move |_| subject.read().outcomes());
    let matrix = Memo::new(move |_| {
        let confusion = Confusion::new(outcomes.get()?);
        let subsets = confusion.subsets();
        Some((SharedChart::new(confusion), subsets))
    });
    let pie = Memo::new(move |_| outcomes.get().map(ClassPie::new));
    let slices = Memo::new(move |_| pie.get().map(|pie| (SharedChart::new(pie.clone()), pie.subsets())));
    let contest = latest(move || {
        let Request::View { view: View::Curves { class }, .. } = curves.asked()? else { return None };
        let curves = curves.fresh()?;
        let is_positive = subject.with(|it| {
            it.run.report.positive.as_ref().is_some_and(|own| it.run.report.classes.get(class) == Some(own))
        });
        Some(Contest { class, is_positive, name: outcomes.read().as_ref()?.name(class), curves })
    });
    let [is_busy, is_stopped] = waiting_for(curves);
    let curve = move |tradeoff: Tradeoff| {
        let chart = Memo::new(move |_| {
            let contest = contest.get()?;
            let chosen = contest.at(choices.threshold.get());
            Some(SharedChart::new(Curve { tradeoff, curves: contest.curves, class: contest.name, chosen }))
        });
        let file_stem = Signal::derive(move || subject.read().file_stem(tradeoff.title()));
        view! { <Figure name=tradeoff.title() chart file_stem is_busy is_stopped /> }
    };
    let never = [Signal::stored(false); 2];
    view! {
        <GridFigure subject />
        <div class="figures">
            {pickable_figure("Confusion matrix", subject, never, matrix, narrowing, [().into_any(), ().into_any()])}
            {pickable_figure("Right and wrong by class", subject, never, slices, narrowing, [().into_any(), tallies(pie, narrowing)])}
        </div>
        <div class="figures three">
            {curve(Tradeoff::Roc)}
            {curve(Tradeoff::PrecisionRecall)}
            <Threshold contest is_busy step=choices.threshold narrowing chooser=class_chooser(subject, choices) />
        </div>
        <Decisions subject contest waiting=[is_busy, is_stopped] step=choices.threshold />
        <ScoredRows subject trained narrowing />
    }
    .into_any()
}

fn tallies(pie: Memo<Option<ClassPie>>, narrowing: Narrowing) -> AnyView {
    let rows = move || {
        let rows = pie.get()?.groups.into_iter().map(|group| {
            let [right, wrong] = group.rows;
            view! {
                <tr>
                    <th scope="row" class="text"><span class="wrapped class-name" title=group.name.clone()>{brief(&group.name)}</span></th>
                    <td>{count(right)}</td><td>{count(wrong)}</td><td><strong>{percent(right, right + wrong, 0)}</strong></td>
                </tr>
            }
        });
        Some(rows.collect_view())
    };
    let wrong = Memo::new(move |_| Some(pie.read().as_ref()?.subset(None, false)).filter(|subset| subset.rows > 0));
    view! {
        <div class="tallies">
            <table class="table bare dense" aria-label="Rows by class">
                {table_head(&[("Class", "text"), ("Right", ""), ("Wrong", ""), ("Recall", "")], false)}
                <tbody>{rows}</tbody>
            </table>
            {move || wrong.get().map(|subset| list_link(subset, narrowing))}
        </div>
    }
    .into_any()
}
