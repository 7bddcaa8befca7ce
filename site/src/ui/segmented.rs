//! Buttons of which one is pressed.

use leptos::prelude::*;

pub fn segmented<T: Copy + PartialEq + Send + Sync + 'static>(
    label: &'static str,
    named: &[(T, &'static str)],
    value: Signal<T>,
    choose: impl Fn(T) + Copy + 'static,
) -> AnyView {
    let buttons = segments(named.iter().copied(), value, choose);
    view! { <div class="segmented" role="group" aria-label=label>{buttons}</div> }.into_any()
}

/// The buttons alone, for a group that needs more of its own.
pub fn segments<T: Copy + PartialEq + Send + Sync + 'static>(
    named: impl IntoIterator<Item = (T, impl IntoView + 'static)>,
    value: Signal<T>,
    choose: impl Fn(T) + Copy + 'static,
) -> AnyView {
    let button = |(own, name)| {
        let is_pressed = move || (value.get() == own).to_string();
        view! { <button aria-pressed=is_pressed on:click=move |_| choose(own)>{name}</button> }
    };
    named.into_iter().map(button).collect_view().into_any()
}
