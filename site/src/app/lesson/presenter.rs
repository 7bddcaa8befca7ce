//! Presenter mode: the whole page larger, and a clicker's keys for the steps.

use leptos::ev;
use leptos::prelude::*;
use web_sys::Element;

use crate::ui::{Glyph, Icon};

/// `step_by` is given 1 or -1.
#[component]
pub fn Presenter(step_by: Callback<isize>) -> AnyView {
    let is_on = RwSignal::new(false);
    let mark =
        |is_on: bool| _ = document().body().map(|body| body.toggle_attribute_with_force("data-presenting", is_on));
    Effect::new(move || mark(is_on.get()));
    let keys = window_event_listener(ev::keydown, move |event| {
        // A clicker sends these keys wherever the focus is, so a slider or a list does not get them.
        let is_in_dialog = event_target::<Element>(&event).closest("dialog").is_ok_and(|it| it.is_some());
        if !is_on.get_untracked() || event.default_prevented() || is_in_dialog {
            return;
        }
        match event.key().as_str() {
            "PageDown" => step_by.run(1),
            "PageUp" => step_by.run(-1),
            _ => return,
        }
        event.prevent_default();
    });
    on_cleanup(move || {
        keys.remove();
        mark(false);
    });
    view! {
        <button
            class="button quiet"
            title="Enlarges the page for a projector. Page Down and Page Up then change the step"
            aria-pressed=move || is_on.get().to_string()
            on:click=move |_| is_on.set(!is_on.get_untracked())
        >
            <Icon glyph=Glyph::Enlarge />"Present"
        </button>
    }
    .into_any()
}
