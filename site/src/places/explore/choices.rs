//! What the user has chosen and typed on Explore. It outlasts a visit to another place.

use kernelwood_schema::Query;
use leptos::prelude::*;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Tab {
    #[default]
    Columns,
    Target,
    Pairs,
    Rows,
    Sql,
}

impl Tab {
    pub const NAMED: [(Self, &str); 5] = [
        (Self::Columns, "Columns"),
        (Self::Target, "Target"),
        (Self::Pairs, "Pairs"),
        (Self::Rows, "Rows"),
        (Self::Sql, "SQL"),
    ];
}

#[derive(Clone, Copy, Default)]
pub struct Exploration {
    pub(super) tab: RwSignal<Tab>,
    /// Whose distribution is shown. A name that the table lacks gives way to a default, here and in `pair`.
    pub(super) column: RwSignal<String>,
    /// Across and up.
    pub(super) pair: RwSignal<[String; 2]>,
    pub(super) has_full_range: RwSignal<bool>,
    pub(super) sql: RwSignal<String>,
    /// The last query, if it gave a result. One that did not is never run again unasked.
    pub(super) answered: RwSignal<Option<Query>>,
    pub(super) queries_run: RwSignal<usize>,
    pub(super) is_result_drawn: RwSignal<bool>,
}

impl Exploration {
    /// By the name on its button. Any other is the first.
    pub fn show_tab(self, name: &str) {
        self.tab.set(Tab::NAMED.into_iter().find(|tab| tab.1 == name).map(|tab| tab.0).unwrap_or_default());
    }
}
