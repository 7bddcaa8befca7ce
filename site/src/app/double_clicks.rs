//! A double click presses a button once. Otherwise its second half would land on whatever took the button's place.

use leptos::prelude::*;
use wasm_bindgen::prelude::*;
use web_sys::{Element, MouseEvent};

/// Buttons that people press several times in a row say so.
const PRESSED_ONCE: &str = "button:not([data-repeats])";

pub fn count_once() {
    let swallow = |event: MouseEvent| {
        if event.detail() > 1 && event_target::<Element>(&event).closest(PRESSED_ONCE).is_ok_and(|it| it.is_some()) {
            event.prevent_default();
            event.stop_propagation();
        }
    };
    let listener = Closure::<dyn Fn(MouseEvent)>::new(swallow).into_js_value();
    _ = window().add_event_listener_with_callback_and_bool("click", listener.unchecked_ref(), true);
}
