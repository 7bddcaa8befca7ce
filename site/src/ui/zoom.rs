//! Measures in an element's own pixels, which presenter mode makes larger than the window's.

use web_sys::{Element, MouseEvent};

pub fn zoom_of(element: &Element) -> f64 {
    js_sys::Reflect::get(element, &"currentCSSZoom".into()).ok().and_then(|zoom| zoom.as_f64()).unwrap_or(1.0)
}

/// Its width and height.
pub fn extent_of(element: &Element) -> (f64, f64) {
    let (bounds, zoom) = (element.get_bounding_client_rect(), zoom_of(element));
    (bounds.width() / zoom, bounds.height() / zoom)
}

pub fn point_in(element: &Element, event: &MouseEvent) -> (f64, f64) {
    let (bounds, zoom) = (element.get_bounding_client_rect(), zoom_of(element));
    ((f64::from(event.client_x()) - bounds.x()) / zoom, (f64::from(event.client_y()) - bounds.y()) / zoom)
}
