//! The values of a column that mark the test rows, to tick.

use kernelwood_schema::text::{counted, spelt};
use kernelwood_schema::{Cell, Plan, Split, SplitDetail};
use leptos::prelude::*;

use crate::client::Answer;
use crate::state::Editor;
use crate::ui::{TextField, unique_id};

#[component]
pub fn TestValues(plan: Answer<Plan>) -> AnyView {
    let editor = expect_context::<Editor>();
    let column = editor.select(|recipe| recipe.split.column().map(str::to_owned));
    let chosen = editor.select(|recipe| match &recipe.split {
        Split::Column { test_values, .. } => test_values.clone(),
        _ => Vec::new(),
    });
    // The list outlives a plan that fails, so that the tick which caused that can be taken back.
    let found = Memo::new(move |before: Option<&Option<SplitDetail>>| {
        let is_current = |detail: &SplitDetail| matches!(detail, SplitDetail::Values { column: of, .. } if column.read().as_ref() == Some(of));
        let latest = plan.get().and_then(|plan| plan.split.clone()).filter(is_current);
        latest.or_else(|| before.cloned().flatten().filter(is_current))
    });
    let entries = Memo::new(move |_| {
        let listed = match found.get() {
            Some(SplitDetail::Values { listed, .. }) => listed,
            _ => Vec::new(),
        };
        let is_listed = |value: &Cell| listed.iter().any(|(other, _)| is_same(value, other));
        let others: Vec<_> =
            chosen.get().into_iter().filter(|value| !is_listed(value)).map(|value| (value, None)).collect();
        others.into_iter().chain(listed.into_iter().map(|(value, rows)| (value, Some(rows)))).collect::<Vec<_>>()
    });
    let set = move |value: Cell, is_test: bool| {
        editor.edit(|recipe| {
            if let Split::Column { test_values, .. } = &mut recipe.split {
                test_values.retain(|other| !is_same(other, &value));
                test_values.extend(is_test.then_some(value));
            }
        });
    };
    let entry = move |(value, rows): (Cell, Option<usize>)| {
        let text = if value.is_null() { "(missing)".to_owned() } else { spelt(&value) };
        let value = StoredValue::new(value);
        let is_chosen = move || chosen.read().iter().any(|other| is_same(other, &value.read_value()));
        let toggle = move |event| set(value.get_value(), event_target_checked(&event));
        view! {
            <li>
                <label class="check" title=text.clone()>
                    <input type="checkbox" prop:checked=is_chosen on:change=toggle />
                    <span class="clipped">{text.clone()}</span>
                </label>
                <span class="hint">{rows.map(|rows| counted(rows, "row"))}</span>
            </li>
        }
    };
    let is_partial = Memo::new(move |_| match &*found.read() {
        Some(SplitDetail::Values { unlisted, .. }) => *unlisted > 0,
        _ => plan.problem().is_some(),
    });
    let another = move || {
        let commit = move |text: String| {
            if !text.trim().is_empty() {
                set(text.trim().into(), true);
            }
            Ok(())
        };
        view! { <TextField label="Another test value" hint="One that is not listed." value=String::new() commit /> }
    };
    let label_id = unique_id();
    view! {
        <div class="field test-values" role="group" aria-labelledby=label_id.clone()>
            <span id=label_id.clone()>"Test values"</span>
            <ul><For each=move || entries.get() key=|(value, rows)| (value.to_string(), *rows) children=entry /></ul>
            <p class="hint">"Rows with a ticked value are held back."</p>
        </div>
        {move || is_partial.get().then(another)}
    }
    .into_any()
}

/// As for the engine, `2019` and `"2019"` are one value.
fn is_same(a: &Cell, b: &Cell) -> bool {
    a.is_null() == b.is_null() && spelt(a) == spelt(b)
}
