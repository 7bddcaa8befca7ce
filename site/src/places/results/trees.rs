//! Any one tree of a model, as a diagram and as if/else text.

use std::sync::Arc;

use kernelwood_charts::model::Tree;
use kernelwood_charts::{Holds, SharedChart};
use kernelwood_schema::text::count;
use kernelwood_schema::{TreeView, View};
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::figures::latest;
use super::parts::count_field;
use super::subject::Subject;
use crate::client::{Engine, use_answer};
use crate::ui::chart::Figure;
use crate::ui::{Glyph, Icon, ProblemBox, copy_button, download, trouble};

/// How many levels are fetched at a time, and can be unfolded all at once.
const FETCHED_LEVELS: usize = 6;
const LEVELS_AT_FIRST: usize = 3;
/// A deep tree has tens of thousands, which only its copy and its download hold.
const MOST_SHOWN_LINES: usize = 2000;

#[component]
pub fn Trees(subject: Memo<Subject>, trained: Memo<Option<Subject>>) -> AnyView {
    let trees = Memo::new(move |_| subject.read().model().trees.max(1));
    let asked = RwSignal::new(1);
    let number = Memo::new(move |_| asked.get().min(trees.get()));
    let file_stem = Signal::derive(move || subject.read().file_stem(&format!("tree {}", number.get())));
    let request = move |view: View| Some(trained.get()?.request(view));
    let branch = move |root| request(View::Tree { index: number.get() - 1, root, levels: FETCHED_LEVELS });

    let top = use_answer::<TreeView>(move || branch(0));
    let (tree, levels, problem) = (RwSignal::new(None::<Tree>), RwSignal::new(LEVELS_AT_FIRST), RwSignal::new(None));
    Effect::new(move || {
        if let Some(top) = top.fresh() {
            tree.set(Some(Tree::new(TreeView::clone(&top), levels.get_untracked())));
            problem.set(None);
        }
    });
    let engine = expect_context::<Engine>();
    let on_pick = Callback::new(move |spot| {
        let unfetched = tree.write().as_mut().and_then(|tree| tree.toggle(spot));
        let Some((root, request)) = unfetched.and_then(|root| Some((root, untrack(|| branch(root))?))) else { return };
        spawn_local(async move {
            let outcome = engine.ask::<TreeView>(request.clone()).await;
            if !tree.is_disposed() && untrack(|| branch(root)) == Some(request) {
                problem.set(outcome.map(|branch| tree.write().as_mut().map(|tree| tree.graft(branch))).err());
            }
        });
    });

    let most_levels =
        Signal::derive(move || tree.read().as_ref().map_or(FETCHED_LEVELS, |tree| tree.depth.clamp(1, FETCHED_LEVELS)));
    let set_levels = Callback::new(move |wanted| {
        levels.set(wanted);
        tree.write().iter_mut().for_each(|tree| tree.unfold_to(wanted));
    });
    let is_ensemble = Memo::new(move |_| trees.get() > 1);
    let which = move || {
        is_ensemble
            .get()
            .then(|| count_field("Tree", number.into(), trees.into(), Callback::new(move |number| asked.set(number))))
    };
    let shown_levels = Signal::derive(move || levels.get().min(most_levels.get()));
    let controls = (which, count_field("Levels", shown_levels, most_levels, set_levels)).into_any();
    let chart = Memo::new(move |_| tree.get().map(SharedChart::new));
    let is_busy = Signal::derive(move || top.fresh().is_none());

    let answer = use_answer::<String>(move || request(View::TreeText { index: number.get() - 1 }));
    view! {
        {trouble(top)}
        {move || problem.get().map(|problem| view! { <ProblemBox problem /> })}
        <Figure name="Tree diagram" chart file_stem is_busy is_stopped=Signal::derive(move || top.is_stopped()) on_pick controls />
        {trouble(answer)}
        {rules(latest(move || answer.fresh()), file_stem)}
    }
    .into_any()
}

fn rules(text: Memo<Option<Arc<String>>>, file_stem: Signal<String>) -> AnyView {
    let whole = move || text.get_untracked().map(|text| String::clone(&text)).unwrap_or_default();
    let start = move || text.get().map(|text| text.split_inclusive('\n').take(MOST_SHOWN_LINES).collect::<String>());
    let line = move || match text.get().map_or(0, |text| text.lines().count()) {
        ..=MOST_SHOWN_LINES => "The whole tree, to read from the top.".to_owned(),
        lines => format!(
            "The first {} of {} lines. The copy and the download have them all.",
            count(MOST_SHOWN_LINES),
            count(lines)
        ),
    };
    let save = move |_| download(&format!("{}.txt", file_stem.get_untracked()), "text/plain", Holds::NoRows, [whole()]);
    view! {
        <section class="card flush" hidden=move || text.read().is_none()>
            <header class="card-head">
                <div><h3>"As if and else"</h3><p class="note">{line}</p></div>
                {copy_button(whole)}
                <button class="button" on:click=save><Icon glyph=Glyph::Download />"Download text"</button>
            </header>
            <pre class="rules" tabindex="0" role="group" aria-label="The tree as text">{start}</pre>
        </section>
    }
    .into_any()
}
