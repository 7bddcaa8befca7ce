//! The Results place: a verdict, the Models table, the chosen model in detail, and earlier runs.

mod charts;
mod checked;
mod checks;
mod claimed;
mod classes;
mod compare;
mod detail;
mod edges;
mod equation;
mod errors;
mod explain;
mod grid;
mod history;
#[cfg(test)]
mod made;
mod parts;
mod printed;
mod queries;
mod rows;
mod runs_csv;
mod subject;
mod table;
mod threshold;
mod trees;
mod verdict;
mod words;

use std::sync::Arc;

use kernelwood_schema::Recipe;
use kernelwood_schema::text::counted;
use leptos::prelude::*;

use self::checked::{CheckBadge, CheckDetails};
use self::checks::Checks;
use self::detail::Detail;
use self::history::History;
use self::queries::Queries;
use self::subject::Subject;
use self::table::ModelsTable;
use crate::platform::route::Place;
use crate::state::{Rerun, Run, Runs, Training};
use crate::ui::words::brief;
use crate::ui::{Glyph, Icon, NoticeList, TrainControl};

pub use self::claimed::{ClaimedResults, NotesCard};
pub use self::detail::Choices;
pub use self::printed::printed_report;
pub use self::verdict::{Verdict, contender, grounds, headline};
pub use self::words::Precision;

#[component]
pub fn Results() -> AnyView {
    let (runs, training) = (expect_context::<Runs>(), expect_context::<Training>());
    // While a new run trains, the one before it is not left up to be mistaken for it.
    let run = Memo::new(move |_| {
        let is_training =
            |run: &Run| training.recipe().is_none_or(|recipe| !run.is_finished && Arc::ptr_eq(&recipe, &run.recipe));
        runs.shown().filter(is_training)
    });
    let settled = Memo::new(move |_| run.get().filter(|_| !training.is_running()));
    let choices = expect_context::<Choices>();
    let subject = Memo::new(move |_| {
        let run = settled.get()?;
        let chosen = choices.model.read().as_ref().and_then(|name| run.report.model(name));
        let model = chosen.or_else(|| contender(&run.report)).or(run.report.models.first())?.name.clone();
        Subject::new(run, &model)
    });
    let notices = move || {
        let report = run.get()?.report;
        let is_check = |code: &str| code == "grid_edge" || report.checks.iter().any(|check| check.code.code() == code);
        let notices = report.notices.iter().filter(|notice| !is_check(&notice.code)).cloned().collect();
        Some(view! { <NoticeList notices /> })
    };
    let shown_model = Signal::derive(move || subject.get().map(|subject| subject.model().name.clone()));
    view! {
        <Lead run=settled />
        <CheckDetails run=settled />
        {while_some(run, move |run| view! { <ModelsTable run shown_model choices /> }.into_any())}
        {move || settled.get().map(|run| view! { <Checks run /> })}
        {notices}
        {move || settled.get().map(|run| view! { <Queries run is_full=choices.has_full_digits /> })}
        {while_some(subject, move |subject| view! { <Detail subject choices /> }.into_any())}
        <History />
    }
    .into_any()
}

/// Builds a view when there comes to be a value, and keeps it, and the focus in it, while the value changes.
fn while_some<T>(value: Memo<Option<T>>, view: impl Fn(Memo<T>) -> AnyView + Send + 'static) -> AnyView
where
    T: Clone + PartialEq + Send + Sync + 'static,
{
    let is_some = Memo::new(move |_| value.read().is_some());
    let build = move || {
        let first = is_some.get().then(|| value.get_untracked())??;
        Some(view(Memo::new(move |last: Option<&T>| value.get().unwrap_or_else(|| last.unwrap_or(&first).clone()))))
    };
    build.into_any()
}

#[component]
fn Lead(run: Memo<Option<Run>>) -> AnyView {
    let (runs, training) = (expect_context::<Runs>(), expect_context::<Training>());
    let rerun = expect_context::<Rerun>();
    let words = move || {
        let models = |recipe: &Recipe| counted(recipe.models.len(), "model");
        let plain = |opening: String| Verdict { opening, ..Verdict::default() };
        let (Verdict { opening, stress, ending }, line) = match (training.recipe(), run.get()) {
            (Some(recipe), _) => (
                plain(format!("Training {} to predict {}…", models(&recipe), brief(&recipe.target))),
                "Each appears here as it finishes.".into_any(),
            ),
            (None, Some(run)) if run.is_finished => {
                (Verdict::of(&run.report), grounds(&run.recipe, &run.report).into_any())
            }
            (None, Some(run)) => {
                let (done, all) = (run.report.models.len().saturating_sub(1), models(&run.recipe));
                (plain(format!("Training stopped after {done} of {all}.")), "What had finished is below.".into_any())
            }
            (None, None) if rerun.has_claim() => (
                plain("Nothing has been run on this device yet.".to_owned()),
                view! { "Train to check "<a href=Place::Claim.href()>"the results that came with it"</a>"." }
                    .into_any(),
            ),
            (None, None) => (
                plain("There are no results yet.".to_owned()),
                view! {
                    "Train to see how well the target can be predicted, or first "
                    <a href=Place::Models.href()>"choose what to try"</a>"."
                }
                .into_any(),
            ),
        };
        view! { <h1>{opening}<em>{stress}</em>{ending}</h1><p>{line}</p> }
    };
    let is_outdated = Memo::new(move |_| run.read().is_some() && runs.is_outdated());
    let can_train = Memo::new(move |_| is_outdated.get() || run.read().as_ref().is_none_or(|run| !run.is_finished));
    let mark = || {
        view! {
            <div class="outdated">
                <span class="badge warn large"><Icon glyph=Glyph::Warning />"Outdated"</span>
                <p class="hint">"These results are from before your last edit."</p>
            </div>
        }
    };
    let aside = move || {
        view! {
            <div class="lead-aside results-aside">{move || is_outdated.get().then(mark)}<TrainControl /></div>
        }
    };
    view! {
        <div class="lead">
            <div class="verdict" aria-live="polite">{words}</div>
            {move || if can_train.get() { aside().into_any() } else { view! { <CheckBadge run /> }.into_any() }}
        </div>
    }
    .into_any()
}
