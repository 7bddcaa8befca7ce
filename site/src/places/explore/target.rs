//! Each column against the target, side by side.

use kernelwood_charts::table::Style;
use kernelwood_charts::text::names::brief;
use kernelwood_charts::text::number;
use kernelwood_schema::text::count;
use kernelwood_schema::{Ranking, Request};
use leptos::prelude::*;

use super::figures::PairFigure;
use super::parts::{Pager, Subject, column_options, finder, has_column, search_field, watch};
use crate::client::{Answer, use_answer};
use crate::state::analysis::explore::Tab;
use crate::state::columns::set_target;
use crate::state::{Editor, use_analysis};
use crate::ui::{Glyph, Icon, Select, lead_to};

const PAGE_CHARTS: usize = 12;

pub fn use_ranking(subject: Subject, is_wanted: impl Fn() -> bool + Send + Sync + 'static) -> Answer<Ranking> {
    use_answer(move || {
        Some(Request::Rank { lens: subject.lens.get().filter(|_| is_wanted())?, target: subject.target.get()? })
    })
}

pub fn target_headline(ranking: &Ranking) -> AnyView {
    let target = brief(&ranking.target);
    match ranking.shares.first() {
        Some((name, share)) if *share >= 0.02 => {
            let amount = format!("about {}", number::share(*share, 0));
            view! { {brief(name)}" alone explains "<em>{amount}</em>" of how "{target}" varies." }.into_any()
        }
        Some(_) => format!("No column alone says much about {target}.").into_any(),
        None => format!("The table has no column but {target}.").into_any(),
    }
}

#[component]
pub fn AgainstTarget(subject: Subject, ranking: Answer<Ranking>) -> AnyView {
    let (editor, choices) = (expect_context::<Editor>(), use_analysis().explore);
    let search = RwSignal::new(String::new());
    let found = Memo::new(move |_| {
        let is_found = finder(&search.read());
        let names =
            |ranking: &Ranking| ranking.shares.iter().map(|it| it.0.clone()).filter(|it| is_found(it)).collect();
        ranking.fresh().map(|ranking| names(&ranking)).unwrap_or_default()
    });
    let pager = Pager::new(found, PAGE_CHARTS);
    let figure = move |name: String| {
        let share = untrack(|| Some(ranking.get()?.shares.iter().find(|it| it.0 == name)?.1)).unwrap_or(0.0);
        let columns = Memo::new(move |_| {
            let is_ranked = ranking.fresh().is_some() && has_column(&subject.columns.read(), &name);
            Some([name.clone(), subject.target.get().filter(|_| is_ranked)?])
        });
        let enlarge = move |_| {
            choices.pair.set(columns.get_untracked().unwrap_or_default());
            choices.tab.set(Tab::Pairs);
            _ = document().query_selector("main").ok().flatten().map(lead_to);
        };
        let controls = view! {
            <button class="button quiet square" title="Enlarge" aria-label="Enlarge" on:click=enlarge>
                <Icon glyph=Glyph::Enlarge />
            </button>
        };
        view! { <PairFigure name="Against the target" lens=subject.lens columns style=Style::Small { share } controls=controls.into_any() /> }
    };
    let options = Signal::derive(move || {
        let absent = subject.target.read().is_none().then(|| (String::new(), "Choose…".to_owned()));
        absent.into_iter().chain(column_options(&subject.columns.read())).collect()
    });
    let choose = move |name: String| editor.edit(|recipe| set_target(recipe, name));
    let note = move || match (subject.target.get(), ranking.get().and_then(|ranking| ranking.sampled)) {
        (None, _) => "Choose the column to predict.".to_owned(),
        (_, Some(rows)) => format!("Ranked on {} rows, and drawn from all.", count(rows)),
        _ => "Curves and categories count, not only straight lines.".to_owned(),
    };
    let is_long = Memo::new(move |_| subject.columns.read().len() > PAGE_CHARTS + 1 || !search.read().is_empty());
    view! {
        <div class="row wrap toolbar">
            <h2>"Against"</h2>
            <Select label="Target" options value=Signal::derive(move || subject.target.get().unwrap_or_default()) on_change=choose />
            <p class="note">{note}</p>
            <div class="row wrap" hidden=move || !is_long.get() || ranking.fresh().is_none()>
                {search_field(search)}{pager.controls()}
            </div>
        </div>
        {watch(ranking, "Ranking the columns")}
        <div class="cols three multiples" class:four=move || pager.shown.read().len() == 4 aria-busy=move || ranking.is_pending().to_string()>
            {move || pager.shown.get().into_iter().map(figure).collect_view()}
        </div>
    }
    .into_any()
}
