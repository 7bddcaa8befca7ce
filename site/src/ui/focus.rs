//! Moving the focus, where a control takes itself or its surroundings away.

use leptos::prelude::*;
use wasm_bindgen::JsCast;
use web_sys::{Element, HtmlElement};

pub fn focus(element: Element) {
    _ = element.unchecked_into::<HtmlElement>().focus();
}

/// Once the element has been drawn.
pub fn focus_soon(id: String) {
    request_animation_frame(move || _ = document().get_element_by_id(&id).map(focus));
}

/// Gives an element the focus, and brings it into view.
pub fn lead_to(element: Element) {
    element.scroll_into_view();
    focus(element);
}

pub fn go_to_top() {
    _ = document().query_selector("main").ok().flatten().map(focus);
    window().scroll_to_with_x_and_y(0.0, 0.0);
}
