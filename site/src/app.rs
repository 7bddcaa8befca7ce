//! The frame around every place.

use leptos::prelude::*;

use crate::results::Results;
use crate::state;

#[component]
pub fn App() -> AnyView {
    state::provide();
    view! { <main class="page stack" tabindex="-1"><Results /></main> }.into_any()
}
