//! The Results place: a verdict, the Models table, the chosen model in detail, and earlier runs.

mod checked;
mod checks;
mod claim;
mod claimed;
mod classes;
mod compare;
mod coverage;
mod decisions;
mod detail;
mod edges;
mod equation;
mod errors;
mod explain;
mod figures;
mod grid;
mod history;
mod learnt;
mod members;
mod parts;
mod printed;
mod queries;
mod rows;
mod runs_csv;
mod subject;
mod table;
mod threshold;
mod timeline;
mod trees;
mod validation_text;
mod watch;

use std::sync::Arc;

use kernelwood_charts::text::names::brief;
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
use crate::state::verdict::{Verdict, contender, grounds};
use crate::state::{Rerun, Run, Runs, Training, use_analysis};
use crate::ui::{Glyph, Icon, NewFileOffer, TrainControl, while_some};

pub use self::claim::Claimed;
use self::members::BlendMembers;
pub use self::printed::printed_report;
use self::watch::Watch;
use crate::ui::FindBest;

use kernelwood_schema::{Kind, ModelSpec, param};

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
    let choices = use_analysis().results;
    let subject = Memo::new(move |_| {
        let run = settled.get()?;
        let chosen = choices.model.read().as_ref().and_then(|name| run.report.model(name));
        let model = chosen.or_else(|| contender(&run.report)).or(run.report.models.first())?.name.clone();
        Subject::new(run, &model)
    });
    let shown_model = Signal::derive(move || subject.get().map(|subject| subject.model().name.clone()));
    view! {
           <Lead run=settled />
           <CheckDetails run=settled />
           {while_some(run, move |run| view! { <ModelsTable run shown_model choices /> }.into_any())}
           <Watch />
        {while_some(subject, move |subject| view! { <NewFileOffer model=Signal::derive(move || subject.read().model_ref()) /> }.into_any())}
    {move || settled.get().map(|run| view! { <Checks run /> })}
    <BlendMembers subject />
           {move || settled.get().map(|run| view! { <Queries run is_full=choices.has_full_digits /> })}
           {while_some(subject, move |subject| view! { <Detail subject choices /> }.into_any())}
           <History />
       }
    .into_any()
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
            (None, None) if rerun.has_unchecked_claim() => (
                plain("Nothing has been run on this device yet.".to_owned()),
                "Run it again to check the results that came with it.".into_any(),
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
    let mark = Memo::new(move |_| match run.get()? {
        run if run.is_claimed => {
            Some(("Project’s claim", "These results came in a project, and were not computed on this device."))
        }
        run if run.is_of_other_version => {
            Some(("Earlier version", "An earlier version made these results. Training again may give other numbers."))
        }
        run if run.is_finished && !runs.is_of_present_files(&run) => Some((
            "Outdated",
            "These results are of files that you have replaced. After a reload they are under Recent work.",
        )),
        _ => runs.is_outdated().then_some(("Outdated", "These results are from before your last edit.")),
    });
    let can_train = Memo::new(move |_| mark.read().is_some() || run.read().as_ref().is_none_or(|run| !run.is_finished));
    let badge = |(badge, hint): (&'static str, &'static str)| {
        view! {
            <div class="outdated">
                <span class="badge warn large"><Icon glyph=Glyph::Warning />{badge}</span>
                <p class="hint">{hint}</p>
            </div>
        }
    };
    let is_checked = Memo::new(move |_| {
        run.read().as_ref().is_some_and(|run| run.checked.is_some()) && (!runs.is_outdated() || rerun.is_as_received())
    });
    let can_check =
        Memo::new(move |_| rerun.has_unchecked_claim() && !training.is_running() && !rerun.checking.is_running());
    let aside = move || {
        view! {
            <div class="lead-aside results-aside">
                {move || is_checked.get().then(|| view! { <CheckBadge run /> })}
                {move || mark.get().map(badge)}
                {move || can_check.get().then(|| view! { <button class="button large" on:click=move |_| rerun.run_claim()>"Run it again"</button> })}
                <TrainControl offers_search=true />
            </div>
        }
    };
    let can_search = Memo::new(move |_| {
        let is_whole_search =
            |model: &ModelSpec| model.kind == Kind::Auto && model.stated(param::MAX_MEMBERS.name).is_empty();
        run.read().as_ref().is_some_and(|run| !run.recipe.models.iter().any(is_whole_search))
    });
    let settled = move || view! { <CheckBadge run />{move || can_search.get().then(|| view! { <div class="lead-aside"><FindBest /></div> })} };
    view! {
        <div class="lead">
            <div class="verdict" aria-live="polite">{words}</div>
            {move || if can_train.get() { aside().into_any() } else { settled().into_any() }}
        </div>
    }
    .into_any()
}
