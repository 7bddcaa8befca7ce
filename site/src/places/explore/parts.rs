//! What the parts of Explore share: the table that they are about, and a few controls.

use kernelwood_schema::text::count;
use kernelwood_schema::{ColumnHead, Lens, Preparation, TableRef};
use leptos::prelude::*;

use crate::client::{Answer, Reply};
use crate::state::{Editor, Prepared};
use crate::ui::{trouble, while_working};

/// The prepared table.
#[derive(Clone, Copy)]
pub struct Subject {
    pub lens: Memo<Option<Lens>>,
    pub columns: Memo<Vec<ColumnHead>>,
    pub rows: Memo<usize>,
    /// `None` if the table has no such column.
    pub target: Memo<Option<String>>,
}

impl Subject {
    pub fn new() -> Self {
        let (editor, prepared) = (expect_context::<Editor>(), expect_context::<Prepared>());
        let categorical = editor.select(|recipe| recipe.categorical.clone());
        let target = editor.select(|recipe| recipe.target.clone());
        let columns = Memo::new(move |_| prepared.with_columns(<[_]>::to_vec));
        let lens =
            move || Some(Lens { table: prepared.table()?, categorical: categorical.get(), has_full_range: false });
        Self {
            lens: Memo::new(move |_| lens()),
            columns,
            rows: Memo::new(move |_| prepared.trace().map_or(0, |trace| trace.outline.rows)),
            target: Memo::new(move |_| Some(target.get()).filter(|name| has_column(&columns.read(), name))),
        }
    }

    pub fn preparation(self) -> Option<Preparation> {
        match self.lens.get()?.table {
            TableRef::Prepared(preparation) => Some(preparation),
            TableRef::Query(_) | TableRef::Predicted(_) => None,
        }
    }
}

pub fn has_column(columns: &[ColumnHead], name: &str) -> bool {
    columns.iter().any(|column| column.name == name)
}

pub fn column_options(columns: &[ColumnHead]) -> Vec<(String, String)> {
    columns.iter().map(|column| (column.name.clone(), column.name.clone())).collect()
}

/// Whether a name has any of the parts of the text, which commas separate, in any case.
pub fn finder(text: &str) -> impl Fn(&str) -> bool + use<> {
    let parts = text.split(',').map(|part| part.trim().to_lowercase());
    let parts: Vec<String> = parts.filter(|part| !part.is_empty()).collect();
    move |name| parts.is_empty() || parts.iter().any(|part| name.to_lowercase().contains(part))
}

pub fn search_field(text: RwSignal<String>) -> AnyView {
    view! {
        <input
            class="input search"
            type="search"
            aria-label="Find columns"
            placeholder="Find columns"
            autocomplete="off"
            spellcheck="false"
            on:input=move |event| text.set(event_target_value(&event))
        />
    }
    .into_any()
}

/// One page of a list of names. It goes back to the first when the list changes.
#[derive(Clone, Copy)]
pub struct Pager {
    pub shown: Memo<Vec<String>>,
    names: Memo<Vec<String>>,
    start: Memo<usize>,
    wanted: RwSignal<usize>,
    length: usize,
}

impl Pager {
    pub fn new(names: Memo<Vec<String>>, length: usize) -> Self {
        let wanted = RwSignal::new(0);
        Effect::watch(move || names.track(), move |_, _, _| wanted.set(0), false);
        let start = Memo::new(move |_| Some(wanted.get()).filter(|start| *start < names.read().len()).unwrap_or(0));
        let shown = Memo::new(move |_| names.read().iter().skip(start.get()).take(length).cloned().collect());
        Self { shown, names, start, wanted, length }
    }

    /// Nothing while one page holds them all.
    pub fn controls(self) -> AnyView {
        let total = Memo::new(move |_| self.names.read().len());
        let position = move || match (self.start.get(), total.get()) {
            (_, 0) => "No column matches.".to_owned(),
            (start, total) => {
                format!("{}–{} of {}", count(start + 1), count(total.min(start + self.length)), count(total))
            }
        };
        let button = move |name: &'static str, step: isize| {
            let to = move || self.start.get().checked_add_signed(step).filter(|to| *to < total.get());
            let press = move |_| untrack(to).into_iter().for_each(|to| self.wanted.set(to));
            view! { <button class="button" data-repeats aria-disabled=move || to().is_none().then_some("true") on:click=press>{name}</button> }
        };
        view! {
            <div class="row pager" hidden=move || (1..=self.length).contains(&total.get())>
                <p class="note" role="status">{position}</p>
                {button("Previous", -(self.length as isize))}
                {button("Next", self.length as isize)}
            </div>
        }
        .into_any()
    }
}

/// A way to cancel an answer that takes long, and then its problem if it has one.
pub fn watch<T: Reply>(answer: Answer<T>, label: &'static str) -> AnyView {
    (while_working(answer, label, "card reading"), trouble(answer)).into_any()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_search_finds_any_of_its_parts() {
        let names = ["Soil_2011", "rain", "wind"];
        assert_eq!(names.map(finder("soil, WIND,")), [true, false, true]);
        assert_eq!(names.map(finder(" ")), [true; 3]);
    }
}
