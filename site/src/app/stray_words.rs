//! What is offered for a target of numbers with a word among them, such as counts with an `X`.

use kernelwood_charts::text::number::typed_number;
use kernelwood_schema::text::{counted, exact, quoted, sql_name};
use kernelwood_schema::{ColumnHead, Recipe, Request, Step, StrayWords, json_number};
use leptos::prelude::*;

use crate::client::use_answer;
use crate::platform::route::Place;
use crate::state::columns::set_target;
use crate::state::{Editor, Prepared};
use crate::ui::{Glyph, Icon, TextField};

#[component]
pub fn StrayWordsOffer(place: Memo<Place>) -> AnyView {
    let (editor, prepared) = (expect_context::<Editor>(), expect_context::<Prepared>());
    let target = editor.select(|recipe| Some(recipe.target.clone()).filter(|it| !recipe.categorical.contains(it)));
    let answer = use_answer::<Option<StrayWords>>(move || {
        let is_text =
            |name: &String| prepared.with_columns(|all| all.iter().any(|it| it.name == *name && !it.kind.is_numeric()));
        let column = target.get().filter(|name| matches!(place.get(), Place::Data | Place::Models) && is_text(name))?;
        Some(Request::StrayWords { table: prepared.table().filter(|_| !prepared.tracing.is_pending())?, column })
    });
    let found = Memo::new(move |_| Some((target.get()?, Option::clone(&*answer.fresh()?)?)));
    (move || found.get().map(|(target, found)| offer(&target, found))).into_any()
}

fn offer(target: &str, StrayWords { words, rows }: StrayWords) -> AnyView {
    let (editor, prepared) = (expect_context::<Editor>(), expect_context::<Prepared>());
    let listed = words.iter().map(|word| quoted(word)).collect::<Vec<_>>().join(", ");
    let (words, worth, limit) = (StoredValue::new(words), RwSignal::new(1.0), RwSignal::new(0.0));
    let field = |label, number: RwSignal<f64>| {
        let commit = move |text: String| {
            let mistake = || "Make it a number, such as 1000 or 2.5.".to_owned();
            typed_number(&text).map(|typed| number.set(typed)).ok_or_else(mistake)
        };
        view! { <TextField label value=Signal::derive(move || exact(number.get())) commit /> }
    };
    let apply = move |is_above: bool| {
        if document().query_selector(".stray-words [aria-invalid]").ok().flatten().is_some() {
            return;
        }
        editor.edit(|recipe| {
            let values = words.get_value().into_iter().map(|word| (word, json_number(worth.get_untracked()))).collect();
            recipe.steps.push(Step::Replace { columns: vec![recipe.target.clone()], values });
            if is_above {
                untrack(|| prepared.with_columns(|columns| predict_above(recipe, limit.get(), columns)));
            }
        });
    };
    view! {
        <section class="card notice warn stray-words" aria-label="Words in the target">
            <Icon glyph=Glyph::Warning />
            <div class="stack tight">
                <p class="finding">{format!("{} is numbers, but for {listed} in {}.", quoted(target), counted(rows, "row"))}</p>
                <p>"Say what the word stands for. Then predict the number, or only whether it is above a value."</p>
                <div class="offers">
                    {field("The word counts as", worth)}
                    <button class="button" on:click=move |_| apply(false)>"Replace the word"</button>
                    {field("Above", limit)}
                    <button class="button" on:click=move |_| apply(true)>"Predict whether it is above a value"</button>
                </div>
            </div>
        </section>
    }
    .into_any()
}

/// The answer takes the number's place, since a model that saw the number would need nothing else.
fn predict_above(recipe: &mut Recipe, limit: f64, columns: &[ColumnHead]) {
    let old = recipe.target.clone();
    let mut new = format!("{old}_above_{}", exact(limit));
    while columns.iter().any(|column| column.name == new) {
        new.push('_');
    }
    recipe.steps.push(Step::Derive {
        name: old.clone(),
        sql: format!("{} > {}", sql_name(&old), exact(limit)),
        sql_version: None,
    });
    recipe.steps.push(Step::Rename { names: vec![(old, new.clone())] });
    set_target(recipe, new);
}
