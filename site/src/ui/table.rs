//! The head of a plain table.

use leptos::prelude::*;

/// Each heading is its words and its class. A column of buttons gets one that only screen readers find.
pub fn table_head(headings: &[(&'static str, &'static str)], has_actions: bool) -> AnyView {
    let headings = headings.iter().map(|&(name, class)| view! { <th scope="col" class=class>{name}</th> });
    let actions = || view! { <th scope="col"><span class="visually-hidden">"Actions"</span></th> };
    view! { <thead><tr>{headings.collect_view()}{has_actions.then(actions)}</tr></thead> }.into_any()
}
