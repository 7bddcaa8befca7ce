//! The rows that the steps give, and those that the step being written would.

use std::collections::HashSet;
use std::sync::Arc;
use std::time::Duration;

use kernelwood_schema::{ColumnHead, ColumnType, Preparation, Problem, Request, Step, TableRef, Trace};
use leptos::prelude::*;

use crate::client::{Answer, use_answer};
use crate::state::steps::summary;
use crate::state::{Editor, Prepared};
use crate::ui::{GridColumn, ProblemBox, RowGrid, Stretch, Work};

/// Long enough that half a word is not tried.
const PAUSE: Duration = Duration::from_millis(350);

#[component]
pub fn PreparedRows() -> AnyView {
    let (editor, prepared) = (expect_context::<Editor>(), expect_context::<Prepared>());
    let columns = editor.select(move |recipe| {
        prepared.with_columns(|all| all.iter().map(|it| grid_column(it, it.name == recipe.target)).collect())
    });
    let note = move || match prepared.failure() {
        Some((index, _)) => format!("As it is before step {}, which failed.", index + 1),
        None => "The models, Explore and SQL see these rows.".to_owned(),
    };
    let is_made = Memo::new(move |_| prepared.trace().is_some());
    view! {
        <section class="card flush rows" aria-labelledby="prepared-title">
            <div class="card-part"><h2 id="prepared-title">"The prepared table"</h2><p class="hint">{note}</p></div>
            {move || is_made.get().then(|| grid("Prepared rows", columns, Signal::derive(move || prepared.table())))}
        </section>
    }
    .into_any()
}

fn grid_column(column: &ColumnHead, is_marked: bool) -> GridColumn {
    GridColumn {
        is_wide: column.kind == ColumnType::Datetime,
        name: column.name.clone(),
        is_text: column.kind == ColumnType::Text,
        is_marked,
        ..GridColumn::default()
    }
}

fn grid(label: &'static str, columns: Memo<Vec<GridColumn>>, table: Signal<Option<TableRef>>) -> AnyView {
    let request =
        move |Stretch { columns, start, count }| Some(Request::Rows { table: table.get()?, columns, start, count });
    view! { <RowGrid label columns request rows=10 least_column_width=156.0 /> }.into_any()
}

/// Tries a step out after the steps before it, once the typing has paused.
#[derive(Clone, Copy)]
pub struct Trial {
    wanted: Memo<Option<Preparation>>,
    answer: Answer<Trace>,
    /// The last steps that were tried, with their outcome.
    tried: Memo<Option<(Preparation, Arc<Trace>)>>,
}

impl Trial {
    pub fn new(before: Memo<Preparation>, step: Memo<Result<Step, String>>) -> Self {
        let wanted = Memo::new(move |_| {
            let mut preparation = before.get();
            preparation.steps.push(step.get().ok()?);
            Some(preparation)
        });
        let (asked, timer) = (RwSignal::new(wanted.get_untracked()), StoredValue::new(None::<TimeoutHandle>));
        let wait = move || {
            let ask = move || _ = wanted.try_get_untracked().map(|wanted| asked.try_set(wanted));
            timer.get_value().inspect(|timer| timer.clear());
            timer.set_value(set_timeout_with_handle(ask, PAUSE).ok());
        };
        Effect::watch(move || wanted.track(), move |_, _, _| wait(), false);
        let answer = use_answer::<Trace>(move || Some(Request::Trace { preparation: asked.get()? }));
        let tried = Memo::new(move |last: Option<&Option<_>>| match answer.is_pending() {
            true => last.cloned().flatten(),
            false => Some((asked.get()?, answer.get()?)),
        });
        Self { wanted, answer, tried }
    }

    fn is_current(self) -> bool {
        self.tried.with(|tried| self.wanted.with(|wanted| tried.as_ref().map(|tried| &tried.0) == wanted.as_ref()))
    }

    /// Why the step as it now stands cannot be taken, if that is known.
    pub fn problem(self) -> Option<Problem> {
        let (preparation, trace) = self.tried.get().filter(|_| self.is_current())?;
        trace.problem.clone().filter(|_| trace.effects.len() + 1 == preparation.steps.len())
    }
}

#[component]
pub fn Preview(trial: Trial, #[prop(into)] needed: Signal<Option<String>>) -> AnyView {
    // The rows stay while the next are on their way, so that the page does not jump.
    let made =
        Memo::new(move |_| trial.tried.get().filter(|(_, trace)| trace.problem.is_none() && needed.read().is_none()));
    let effect = Memo::new(move |_| made.get()?.1.effects.last().cloned());
    let columns = Memo::new(move |_| {
        let Some(((preparation, trace), effect)) = made.get().zip(effect.get()) else { return Vec::new() };
        let touched: HashSet<&String> = effect.touched.iter().collect();
        let input = match preparation.steps.last() {
            Some(Step::Unpack { column, .. } | Step::DateParts { column, .. }) => Some(column),
            _ => None,
        };
        let mut columns: Vec<_> =
            trace.outline.columns.iter().map(|it| grid_column(it, touched.contains(&it.name))).collect();
        columns.sort_by_key(|column| (Some(&column.name) != input, !column.is_marked));
        columns
    });
    let status = move || match (needed.get(), effect.get()) {
        (Some(needed), _) => needed,
        _ if trial.answer.problem().is_some_and(|it| it.is_cancelled()) => "The preview was stopped.".to_owned(),
        _ if let Some(problem) = trial.answer.problem() => problem.to_string(),
        _ if !trial.is_current() => "Trying it out…".to_owned(),
        (_, Some(effect)) => summary::effect(&effect),
        _ if trial.problem().is_some() => "The step cannot be taken as it is.".to_owned(),
        _ => "A step before this one fails, so there is nothing to try it on.".to_owned(),
    };
    let notices = move || {
        let effect = effect.get()?;
        let order = (!effect.touched.is_empty())
            .then(|| "The columns that it makes or changes are tinted, and shown first.".to_owned());
        Some(
            effect
                .notices
                .into_iter()
                .map(|notice| notice.message)
                .chain(order)
                .map(|text| view! { <p class="hint">{text}</p> })
                .collect_view(),
        )
    };
    let (has_rows, job) = (Memo::new(move |_| made.read().is_some()), trial.answer.job);
    let table = Signal::derive(move || made.get().map(|(preparation, _)| preparation.into()));
    let is_working = Memo::new(move |_| job.is_running());
    let problem = Memo::new(move |_| trial.problem());
    let work = move || view! { <div class="card reading"><Work label="Trying the step" progress=Signal::derive(move || job.progress()) cancel=move || job.cancel() /></div> };
    view! {
        {move || problem.get().map(|problem| view! { <ProblemBox problem /> })}
        <section class="card flush rows" aria-labelledby="preview-title">
            <div class="card-part">
                <h2 id="preview-title">"Preview"</h2>
                <p class="effect" role="status">{status}</p>
                <button class="link" hidden=move || trial.answer.problem().is_none() on:click=move |_| trial.answer.ask_again()>"Try again"</button>
                {notices}
            </div>
            {move || has_rows.get().then(|| grid("Rows after the step", columns, table))}
        </section>
        {move || is_working.get().then(work)}
    }
    .into_any()
}
