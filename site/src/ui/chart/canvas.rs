//! What needs a canvas: dense points on the page, and PNG files.

use std::f64::consts::TAU;

use js_sys::Promise;
use kernelwood_charts::scene::{Dots, Picture, Scene};
use leptos::prelude::{document, window};
use wasm_bindgen::JsCast;
use wasm_bindgen_futures::JsFuture;
use web_sys::{Blob, CanvasRenderingContext2d, HtmlCanvasElement, HtmlElement, HtmlImageElement};

use crate::ui::zoom::zoom_of;

/// Enough for print.
const PNG_SCALE: f64 = 3.0;
/// The largest canvas that every browser makes.
const MOST_PIXELS: f64 = 16e6;
const LONGEST_SIDE: f64 = 16e3;

/// Clears the canvas and sizes it, at `scale` of its pixels to each of ours.
fn prepare(canvas: &HtmlCanvasElement, width: f64, height: f64, scale: f64) -> Option<CanvasRenderingContext2d> {
    canvas.set_width((width * scale).round() as u32);
    canvas.set_height((height * scale).round() as u32);
    let context: CanvasRenderingContext2d = canvas.get_context("2d").ok()??.unchecked_into();
    context.scale(scale, scale).ok()?;
    Some(context)
}

/// The canvas reaches `bleed` beyond the scene on every side, for dots on its edge.
pub fn paint_dots(canvas: &HtmlCanvasElement, scene: &Scene, bleed: f64) -> Option<()> {
    let context = prepare(
        canvas,
        scene.width + 2.0 * bleed,
        scene.height + 2.0 * bleed,
        window().device_pixel_ratio() * zoom_of(canvas),
    )?;
    context.set_global_alpha(Dots::OPACITY);
    for dots in &scene.dots {
        // A canvas knows no tokens, so the browser is asked what this one comes to.
        HtmlElement::style(canvas).set_property("color", &dots.ink.on_page()).ok()?;
        context.set_fill_style_str(&window().get_computed_style(canvas).ok()??.get_property_value("color").ok()?);
        for (x, y) in &dots.points {
            context.begin_path();
            context.arc(x + bleed, y + bleed, dots.radius, 0.0, TAU).ok()?;
            context.fill();
        }
    }
    Some(())
}

pub async fn png(picture: &Picture) -> Option<Blob> {
    let Picture { svg, width, height } = picture;
    let image = HtmlImageElement::new().ok()?;
    image.set_src(&format!("data:image/svg+xml,{}", js_sys::encode_uri_component(svg)));
    JsFuture::from(image.decode()).await.ok()?;
    let scale = PNG_SCALE.min((MOST_PIXELS / (width * height)).sqrt()).min(LONGEST_SIDE / width.max(*height));
    let canvas: HtmlCanvasElement = document().create_element("canvas").ok()?.unchecked_into();
    let context = prepare(&canvas, *width, *height, scale)?;
    context.draw_image_with_html_image_element_and_dw_and_dh(&image, 0.0, 0.0, *width, *height).ok()?;
    let encoded = Promise::new(&mut |resolve, reject| {
        if let Err(error) = canvas.to_blob(&resolve) {
            _ = reject.call1(&error, &error);
        }
    });
    JsFuture::from(encoded).await.ok()?.dyn_into().ok()
}
