//! The chosen model in detail: its errors, or what it is made of.

use kernelwood_schema::text::{count, counted};
use kernelwood_schema::{ClassCurves, Residuals, THRESHOLD_STEPS, View, usual_bins};
use leptos::prelude::*;

use super::classes::Classes;
use super::equation::Equation;
use super::errors::Errors;
use super::parts::either;
use super::subject::Subject;
use super::trees::Trees;
use super::words::{brief, capitalised};
use crate::engine::use_answer;
use crate::route::Place;
use crate::state::Applying;
use crate::ui::{SaveModel, Work, trouble};

/// How the user likes to see results. It lasts from one run to the next.
#[derive(Clone, Copy)]
pub struct Choices {
    /// `None` is the best.
    pub model: RwSignal<Option<String>>,
    pub has_full_digits: RwSignal<bool>,
    /// Whether the equation or the trees are shown, and not the errors.
    pub is_inside: RwSignal<bool>,
    pub is_in_rmse: RwSignal<bool>,
    /// `None` suits the bins to the number of rows.
    pub bins: RwSignal<Option<usize>>,
    /// What the error is plotted against. `None` is the prediction.
    pub feature: RwSignal<Option<String>>,
    /// What the curves and the equation are for. See [`Self::class_of`].
    pub class: RwSignal<Option<usize>>,
    /// In [steps](THRESHOLD_STEPS).
    pub threshold: RwSignal<usize>,
}

impl Choices {
    pub fn new() -> Self {
        Self {
            model: RwSignal::default(),
            has_full_digits: RwSignal::default(),
            is_inside: RwSignal::default(),
            is_in_rmse: RwSignal::default(),
            bins: RwSignal::default(),
            feature: RwSignal::default(),
            class: RwSignal::default(),
            threshold: RwSignal::new(THRESHOLD_STEPS / 2),
        }
    }

    /// Unless another is chosen, the second of two classes or the first of more.
    pub fn class_of(self, subject: &Subject) -> usize {
        let classes = subject.run.report.classes.len();
        self.class.get().filter(|class| *class < classes).unwrap_or(usize::from(classes == 2))
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Tab {
    Errors,
    Equation,
    Trees,
}

#[component]
pub fn Detail(subject: Memo<Subject>, choices: Choices) -> AnyView {
    let bins = Memo::new(move |_| choices.bins.get().unwrap_or_else(|| usual_bins(subject.read().scored_rows())));
    let why_unscored = Memo::new(move |_| subject.read().why_unscored());
    let residuals = use_answer::<Residuals>(move || {
        let subject = subject.read();
        (subject.why_unscored().is_none() && !subject.has_classes())
            .then(|| subject.request(View::Residuals { bins: bins.get() }))
    });
    let curves = use_answer::<ClassCurves>(move || {
        let subject = subject.read();
        let class = choices.class_of(&subject);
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

    let inside = Memo::new(move |_| match subject.read().model() {
        model if model.coefficients.is_some() || !model.class_equations.is_empty() => Some((Tab::Equation, "Equation")),
        model if model.trees > 0 => Some((Tab::Trees, if model.trees == 1 { "Tree" } else { "Trees" })),
        _ => None,
    });
    let tab =
        Memo::new(move |_| inside.get().filter(|_| choices.is_inside.get()).map_or(Tab::Errors, |inside| inside.0));
    let tabs = move || {
        let names = ["Errors", inside.get()?.1].map(|name| Signal::stored(name.to_owned()));
        Some(either("What to show", names, choices.is_inside))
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
            Tab::Equation => format!("Fitted to the {} training rows.", count(subject.run.report.rows.train)),
            Tab::Trees => "Click a question to fold or unfold what follows it.".to_owned(),
        }
    };
    let body = move || match tab.get() {
        Tab::Errors if why_unscored.get().is_some() => ().into_any(),
        Tab::Errors if has_classes.get() => view! { <Classes subject trained curves choices /> }.into_any(),
        Tab::Errors => view! { <Errors subject trained residuals bins choices /> }.into_any(),
        Tab::Equation => view! { <Equation subject choices /> }.into_any(),
        Tab::Trees => view! { <Trees subject trained /> }.into_any(),
    };
    let has_failed = Memo::new(move |_| trained.read().is_none() && residuals.problem().or(curves.problem()).is_some());
    let (model, applying) = (Signal::derive(move || subject.read().model_ref()), expect_context::<Applying>());
    let name = Signal::derive(move || subject.read().model().name.clone());
    let use_it = move |_| {
        applying.model_file.set(None);
        applying.is_kernel.set(Some(false));
    };
    view! {
        <div class="section-head">
            <div class="section-title">
                <h2>{move || format!("{} in detail", capitalised(&brief(&subject.read().model().name)))}</h2>
                <p class="note">{line}</p>
            </div>
            <a class="link" href=Place::Predict.href() on:click=use_it>"Use on new rows"</a>
            <SaveModel model name />
            {tabs}
        </div>
        {move || is_training.get().then(work)}
        {trouble(residuals)}
        {trouble(curves)}
        <div class="stack" hidden=move || has_failed.get() && tab.get() != Tab::Equation>{body}</div>
    }
    .into_any()
}
