//! The column that a grid is sorted by, and the buttons that choose it.

use kernelwood_charts::text::typeset::shorten;
use kernelwood_schema::{Request, Sort};
use leptos::prelude::*;

use super::column::GridColumn;

#[derive(Clone, Copy)]
pub struct Sorting {
    chosen: RwSignal<Option<Sort>>,
    /// The chosen one, while the table has its column.
    pub sort: Memo<Option<Sort>>,
}

impl Sorting {
    pub fn new(columns: Memo<Vec<GridColumn>>, first: Option<Sort>) -> Self {
        let chosen = RwSignal::new(first);
        let is_there = move |sort: &Sort| columns.read().iter().any(|column| column.name == sort.column);
        Self { chosen, sort: Memo::new(move |_| chosen.get().filter(is_there)) }
    }

    pub fn apply(self, request: Request) -> Request {
        match (request, self.sort.get()) {
            (Request::Rows { table, columns, start, count }, Some(sort)) => {
                Request::SortedRows { table, sort, columns, start, count }
            }
            (request, _) => request,
        }
    }

    fn is_descending(self, name: &str) -> Option<bool> {
        self.sort.read().as_ref().filter(|sort| sort.column == name).map(|sort| sort.is_descending)
    }

    /// As `aria-sort` says it.
    pub fn direction(self, name: &str) -> Option<&'static str> {
        self.is_descending(name).map(|is_descending| if is_descending { "descending" } else { "ascending" })
    }

    /// Goes from ascending to descending to off. It shows the column's name, or else the word Sort.
    pub fn button(self, column: Memo<GridColumn>, index: usize, is_in_view: Signal<bool>, is_named: bool) -> AnyView {
        let name = move || column.get().name;
        let press = move |_| {
            let column = untrack(name);
            self.chosen.set(match untrack(|| self.is_descending(&column)) {
                Some(true) => None,
                present => Some(Sort { column, is_descending: present.is_some() }),
            });
        };
        let arrow = move || match self.is_descending(&name()) {
            None => "m5 6.25 3-3 3 3m-6 3.5 3 3 3-3",
            Some(false) => "M8 13V3M4.5 6.5 8 3l3.5 3.5",
            Some(true) => "M8 3v10M4.5 9.5 8 13l3.5-3.5",
        };
        view! {
            <button
                class="sort"
                class:under=!is_named
                title=move || is_named.then(name)
                aria-label=(!is_named).then(|| format!("Sort by column {}", index + 1))
                tabindex=move || (!is_in_view.get()).then_some("-1")
                data-repeats
            on:click=press
            >
                <span class="clipped">{move || if is_named { shorten(&name(), 90.0) } else { "Sort".to_owned() }}</span>
                <svg class="icon" viewBox="0 0 16 16" aria-hidden="true"><path d=arrow /></svg>
            </button>
        }
        .into_any()
    }
}
