//! The form of `unpack`, which shows the parts of some cells so that they can be named.

use kernelwood_schema::text::cell_text;
use kernelwood_schema::{ColumnType, MOST_PARTS, Preparation, Request, RowPage, packed_parts};
use leptos::prelude::*;

use super::controls::{Slot, select_field, text_field};
use crate::client::use_answer;
use crate::state::Table;
use crate::state::steps::draft::Draft;

const SAMPLED_ROWS: usize = 2000;
const MOST_EXAMPLES: usize = 4;
/// Unless more are asked for.
const MOST_LINES: usize = 40;

pub fn fields(draft: RwSignal<Draft>, before: Memo<Preparation>, names: Signal<Vec<String>>) -> AnyView {
    let column = Slot::new(move || draft.read().column.clone(), move |name| draft.write().column = name);
    let (by, read) = (Slot::text(draft), expect_context::<Table>());
    let sample = use_answer::<RowPage>(move || {
        let columns = vec![Some(column.value.get()).filter(|name| names.read().contains(name))?];
        // The step reads a file's column again as text, where `10105,1` has been taken for a number.
        let mut source = before.read().sources[0].clone();
        let is_respelt =
            read.with_columns(|all| all.iter().any(|it| it.name == columns[0] && it.kind == ColumnType::Number));
        source.read.types.insert(columns[0].clone(), ColumnType::Text);
        let table = if is_respelt { source.into() } else { before.get().into() };
        Some(Request::Rows { table, columns, start: 0, count: SAMPLED_ROWS })
    });
    let examples = Memo::new(move |_| sample.get().map(|page| examples(&page, &by.value.read())).unwrap_or_default());
    let least_lines = RwSignal::new(0);
    let lines = Memo::new(move |_| {
        let named = draft
            .read()
            .pairs
            .iter()
            .filter_map(|(_, index)| index.parse::<usize>().ok())
            .max()
            .map_or(0, |last| last + 1);
        examples.read().len().min(MOST_LINES).max(named).max(least_lines.get())
    });
    let line = move |index: usize| {
        let name = move || {
            draft
                .read()
                .pairs
                .iter()
                .find(|pair| pair.1 == index.to_string())
                .map(|pair| pair.0.clone())
                .unwrap_or_default()
        };
        let slot = Slot::new(name, move |name| {
            // A line must not vanish under the cursor when its name is cleared.
            least_lines.set(lines.get_untracked());
            name_part(&mut draft.write(), index, name);
        });
        view! {
            <span class="clipped">"Part "{index + 1}": "<span class="hint">{move || examples.read().get(index).map(|some| some.join(", "))}</span></span>
            {slot.input(None, Some(format!("Name of part {}", index + 1)), "Left out")}
        }
    };
    view! {
        {select_field("Column", "Its cells hold several values.", column, names)}
        {text_field("Mark between the parts", "Such as a comma, a slash or a space.", by)}
        <div class="field whole" hidden=move || column.value.read().is_empty()>
            <div class="lines named"><For each=move || 0..lines.get() key=|index| *index children=line /></div>
            <div class="row spread wrap">
                <p class="hint">"Name the parts that you want as columns. Zeros in front, as in 0046, only pad a number."</p>
                <button type="button" class="link" data-repeats on:click=move |_| least_lines.set((lines.get_untracked() + 1).min(MOST_PARTS))>"Add a part"</button>
            </div>
        </div>
    }
    .into_any()
}

/// A few different values of each part.
fn examples(page: &RowPage, by: &str) -> Vec<Vec<String>> {
    let mut examples: Vec<Vec<String>> = Vec::new();
    for cell in page.rows.iter().flatten().filter(|cell| !cell.is_null() && !by.is_empty()).map(cell_text) {
        for (index, part) in packed_parts(&cell, by).take(MOST_PARTS).enumerate() {
            examples.resize(examples.len().max(index + 1), Vec::new());
            if examples[index].len() < MOST_EXAMPLES && !examples[index].iter().any(|known| known == part) {
                examples[index].push(part.to_owned());
            }
        }
    }
    examples
}

/// A part with no name is left out.
fn name_part(draft: &mut Draft, index: usize, name: String) {
    let pairs = &mut draft.pairs;
    match pairs.iter().position(|pair| pair.1 == index.to_string()) {
        Some(place) if name.trim().is_empty() => drop(pairs.remove(place)),
        Some(place) => pairs[place].0 = name,
        None if name.trim().is_empty() => {}
        None => {
            let place = pairs.iter().position(|pair| pair.1.parse().is_ok_and(|other: usize| other > index));
            pairs.insert(place.unwrap_or(pairs.len()), (name, index.to_string()));
        }
    }
}
