//! The Results place.

use leptos::prelude::*;

#[component]
pub fn Results() -> AnyView {
    ().into_any()
}
