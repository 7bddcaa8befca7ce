//! The chosen model in detail: its errors, or what it is made of.

use super::learnt;
use kernelwood_charts::text::names::{brief, capitalised};
use kernelwood_schema::Learnt;
use kernelwood_schema::text::{count, counted};
use kernelwood_schema::{ClassCurves, Kind, Residuals, View, usual_bins};
use leptos::prelude::*;

use super::classes::Classes;
use super::equation::Equation;
use super::errors::Errors;
use super::explain;
use super::explain::study::Study;
use super::subject::Subject;
use super::trees::Trees;
use crate::client::use_answer;
use crate::platform::route::Place;
use crate::state::analysis::results::{ResultsChoices, Tab};
use crate::state::{Runs, use_analysis};
use crate::ui::{SaveModel, Work, segments, trouble};

#[component]
pub fn Detail(subject: Memo<Subject>, choices: ResultsChoices) -> AnyView {
    let bins = Memo::new(move |_| choices.bins.get().unwrap_or_else(|| usual_bins(subject.read().scored_rows())));
    let why_unscored = Memo::new(move |_| subject.read().why_unscored());
    let residuals = use_answer::<Residuals>(move || {
        let subject = subject.read();
        (subject.why_unscored().is_none() && !subject.has_classes())
            .then(|| subject.request(View::Residuals { bins: bins.get() }))
    });
    let curves = use_answer::<ClassCurves>(move || {
        let subject = subject.read();
        let class = choices.class_of(&subject.run.report);
        (subject.why_unscored().is_none() && subject.has_classes()).then(|| subject.request(View::Curves { class }))
    });
    let has_classes = Memo::new(move |_| subject.read().has_classes());
    let job = move || if has_classes.get() { curves.job } else { residuals.job };
    // The engine may have to train the model again. That is watched and cancelled here, and the other views wait.
    let trained = Memo::new(move |known: Option<&Option<Subject>>| {
        let subject = subject.get();
        let is_known = known.is_some_and(|known| known.as_ref() == Some(&subject));
        (residuals.fresh().is_some() || curves.fresh().is_some() || is_known)
            .then_some(subject)
            .filter(|it| it.why_unscored().is_none())
    });
    let is_training = Memo::new(move |_| job().progress().is_some());
    let work = move || {
        let progress = Signal::derive(move || job().progress());
        view! { <Work label="Training again" progress cancel=move || job().cancel() /> }
    };

    let has_trees = Memo::new(move |_| subject.read().model().trees > 0);
    let offered = Memo::new(move |_| {
        let subject = subject.read();
        let (model, mut offered) = (subject.model(), vec![(Tab::Errors, "Errors")]);
        if model.kind != Kind::Baseline {
            offered.extend([(Tab::Importance, "Importance"), (Tab::Effects, "Effects")]);
            offered.extend([(Tab::Row, "SHAP values"), (Tab::Learning, "Learning")]);
        }
        if model.trees > 0 {
            offered.push((Tab::Inside, if model.trees == 1 { "Tree" } else { "Trees" }));
        } else if model.coefficients.is_some() || !model.class_equations.is_empty() {
            offered.push((Tab::Inside, "Equation"));
        }
        let Learnt { distance, loss_curves, words, .. } = &model.learnt;
        offered.extend(distance.as_ref().map(|_| (Tab::Distance, "Distance")));
        offered.extend(loss_curves.as_ref().map(|_| (Tab::Epochs, "Epochs")));
        offered.extend(words.first().map(|_| (Tab::Words, "Words")));
        offered
    });
    let tab = Memo::new(move |_| {
        Some(choices.tab.get()).filter(|tab| offered.read().iter().any(|it| it.0 == *tab)).unwrap_or(Tab::Errors)
    });
    let tabs = move || {
        let offered = Some(offered.get()).filter(|offered| offered.len() > 1)?;
        let buttons = segments(offered, tab.into(), move |tab| choices.tab.set(tab));
        Some(view! { <div class="segmented detail-tabs" role="group" aria-label="What to show">{buttons}</div> })
    };
    let line = move || {
        let subject = subject.read();
        let rows = counted(subject.scored_rows(), subject.topic().noun);
        let scored = if subject.model().test_rows.is_some() { " that were scored" } else { "" };
        match tab.get() {
            Tab::Errors => match subject.why_unscored() {
                Some(why) => why.to_owned(),
                None if subject.has_classes() => {
                    format!("On the {rows}{scored}. Click a cell or slice to list its rows.")
                }
                None => format!("Errors on the {rows}{scored}. Click a bar or slice to list its rows."),
            },
            Tab::Importance => "What the model leans on, which need not be a cause.".to_owned(),
            Tab::Effects => "How its predictions move with the features.".to_owned(),
            Tab::Row => "Why one row gets its prediction.".to_owned(),
            Tab::Learning => "Whether more rows, trees or depth would help.".to_owned(),
            Tab::Distance => {
                "Which features, and which mixes of them, the kernel learnt to measure nearness by.".to_owned()
            }
            Tab::Epochs => "How the network’s loss fell as it learnt.".to_owned(),
            Tab::Words => "The words and pairs of words that move a text’s score most.".to_owned(),
            Tab::Inside if has_trees.get() => "Click a split to fold or unfold what follows it.".to_owned(),
            Tab::Inside => format!("Fitted to the {} training rows.", count(subject.run.report.rows.train)),
        }
    };
    let body = move || match tab.get() {
        Tab::Errors if why_unscored.get().is_some() => ().into_any(),
        Tab::Errors if has_classes.get() => view! { <Classes subject trained curves choices /> }.into_any(),
        Tab::Errors => view! { <Errors subject trained residuals bins choices /> }.into_any(),
        Tab::Importance => explain::importance(Study { subject, choices }),
        Tab::Effects => explain::effects(Study { subject, choices }),
        Tab::Row => explain::one_row(Study { subject, choices }),
        Tab::Learning => explain::learning(Study { subject, choices }),
        Tab::Distance => learnt::distance(subject),
        Tab::Epochs => learnt::losses(subject),
        Tab::Words => learnt::words(subject),
        Tab::Inside if has_trees.get() => view! { <Trees subject trained /> }.into_any(),
        Tab::Inside => view! { <Equation subject choices /> }.into_any(),
    };
    let has_failed = Memo::new(move |_| trained.read().is_none() && residuals.problem().or(curves.problem()).is_some());
    let (model, inputs) = (Signal::derive(move || subject.read().model_ref()), use_analysis().predict);
    let name = Signal::derive(move || subject.read().model().name.clone());
    let use_it = move |_| {
        inputs.model_file.set(None);
        inputs.is_kernel.set(Some(false));
    };
    let (head, runs) = (NodeRef::<leptos::html::Div>::new(), expect_context::<Runs>());
    Effect::new(move || {
        if choices.is_called_for.get()
            && trained.read().is_some()
            && !runs.is_outdated()
            && let Some(head) = head.get()
        {
            choices.is_called_for.set(false);
            // Where a lesson's words are above the page, they must stay in view.
            if head.closest(".stage").ok().flatten().is_some_and(|stage| stage.get_bounding_client_rect().x() > 0.0) {
                request_animation_frame(move || head.scroll_into_view());
            }
        }
    });
    view! {
        <div class="section-head detail-head" node_ref=head>
            <div class="section-title">
                <h2>{move || format!("{} in detail", capitalised(&brief(&subject.read().title())))}</h2>
                <p class="note">{line}</p>
            </div>
            <a class="link" href=Place::Predict.href() on:click=use_it>"Use on new rows"</a>
            <SaveModel model name />
            {tabs}
        </div>
        {move || is_training.get().then(work)}
        {trouble(residuals)}
        {trouble(curves)}
        <div class="stack detail-body" hidden=move || has_failed.get() && (tab.get() == Tab::Errors || has_trees.get() && tab.get() == Tab::Inside)>{body}</div>
    }
    .into_any()
}
