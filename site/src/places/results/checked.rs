//! Whether a claim that was run again holds, and what differs if not.

use kernelwood_charts::text::names::with_capital;
use kernelwood_schema::text::count;
use kernelwood_share::{Check, Difference};
use leptos::prelude::*;

use super::claimed::NotesCard;
use crate::state::{Rerun, Run};
use crate::ui::{Glyph, Icon, ProblemBox, table_head};

const MOST_SHOWN: usize = 12;

#[component]
pub fn CheckBadge(run: Memo<Option<Run>>) -> AnyView {
    let rerun = expect_context::<Rerun>();
    let badge = move || {
        let (class, glyph, word, line) = match run.get()?.checked {
            Some(checked) if checked.check.reproduced => ("good", Glyph::Check, "Reproduced", checked.check.finding()),
            Some(_) => ("bad", Glyph::Warning, "Does not match", "The table below shows what came out.".to_owned()),
            None if rerun.checking.is_running() => ("", Glyph::Info, "Checking", String::new()),
            None => return None,
        };
        Some(view! {
            <span class=format!("badge large {class}")><Icon glyph />{word}</span>
            <p class="hint"><span>"Recomputed on this device. "</span><span>{line}</span></p>
        })
    };
    view! { <div class="lead-aside standing" aria-live="polite">{badge}</div> }.into_any()
}

#[component]
pub fn CheckDetails(run: Memo<Option<Run>>) -> AnyView {
    let rerun = expect_context::<Rerun>();
    let checked = Memo::new(move |_| run.get()?.checked);
    view! {
        {move || rerun.failure.get().map(|problem| view! { <ProblemBox problem /> })}
        {move || checked.get().filter(|checked| !checked.check.reproduced).map(|checked| differences(&checked.check))}
        {move || checked.get().map(|checked| view! { <NotesCard notes=checked.notes.clone() /> })}
    }
    .into_any()
}

fn differences(check: &Check) -> AnyView {
    let row = |difference: &Difference| {
        let cells = difference.texts().map(|text| view! { <td>{text}</td> });
        view! { <tr><th scope="row" class="text">{with_capital(&difference.what)}</th><td class="text">{difference.model.clone()}</td>{cells}</tr> }
    };
    let more = check.differing.saturating_sub(MOST_SHOWN);
    let table = || {
        let headings = [("Number", "text"), ("Model", "text"), ("Claimed", ""), ("Found here", ""), ("Difference", "")];
        view! {
            <div class="sideways" tabindex="0" role="group" aria-label="Numbers that differ">
                <table class="table dense" aria-label="Differences">
                    {table_head(&headings, false)}
                    <tbody>{check.differences.iter().take(MOST_SHOWN).map(row).collect_view()}</tbody>
                </table>
            </div>
            {(more > 0).then(|| view! { <p class="card-foot hint">{format!("And {} more.", count(more))}</p> })}
        }
    };
    view! {
        <div class="card flush">
            <div class="notice bad" role="alert">
                <Icon glyph=Glyph::Warning />
                <div><p class="finding">"These results are not the ones that were claimed."</p>" "<p>{check.finding()}</p></div>
            </div>
            {(check.differing > 0).then(table)}
        </div>
    }
    .into_any()
}
