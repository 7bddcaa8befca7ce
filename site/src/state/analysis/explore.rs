//! What the user has chosen and typed on Explore.

use kernelwood_schema::Query;
use leptos::prelude::*;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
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
pub struct ExploreChoices {
    pub tab: RwSignal<Tab>,
    /// Whose distribution is shown. A name that the table lacks gives way to a default, here and in `pair`.
    pub column: RwSignal<String>,
    /// Across and up.
    pub pair: RwSignal<[String; 2]>,
    pub has_full_range: RwSignal<bool>,
    pub sql: RwSignal<String>,
    /// The last query, if it gave a result. One that did not is never run again unasked.
    pub answered: RwSignal<Option<Query>>,
    pub queries_run: RwSignal<usize>,
    pub is_result_drawn: RwSignal<bool>,
}

impl ExploreChoices {
    /// By the name on its button. Any other is the first.
    pub fn show_tab(self, name: &str) {
        self.tab.set(Tab::NAMED.into_iter().find(|tab| tab.1 == name).map(|tab| tab.0).unwrap_or_default());
    }
}
