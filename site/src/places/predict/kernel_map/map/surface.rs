//! The map on the page. It has layers, so that a slider redraws only the top one.

use std::sync::Arc;

use kernelwood_charts::map::{Backdrop, MapChart, Position};
use kernelwood_charts::scene::{Ink, Point, Shape, markup};
use kernelwood_charts::{Chart, Readout};
use leptos::ev::{KeyboardEvent, MouseEvent};
use leptos::html::Div;
use leptos::prelude::*;

use super::camera::Camera;
use super::same::Same;
use crate::ui::chart::follow_width;
use crate::ui::{Glyph, Icon, point_in};

/// How near the pointer must be to name a station, and how far a key moves the place, in pixels.
const REACH: f64 = 12.0;
const STEP: f64 = 6.0;

#[component]
pub fn Surface(chart: Memo<Option<Same<MapChart>>>, camera: Camera, on_move: Callback<Position>) -> AnyView {
    let room = NodeRef::<Div>::new();
    Effect::new(move || _ = follow_width(room, camera.width));
    let ground = Memo::new(move |_| {
        chart.get().map(|chart| (Same(chart.atlas.clone()), Same(chart.stations.clone()), chart.map))
    });
    let backdrop = Memo::new(move |_| {
        ground.get().map(|(atlas, stations, map)| Same(Arc::new(Backdrop::new(&atlas, &map, &stations))))
    });
    let overlay = Memo::new(move |_| chart.get()?.overlay.clone().map(Same));

    let pointer = RwSignal::new(None::<Point>);
    let under = move |event: &MouseEvent| Some(point_in(&*room.get_untracked()?, event));
    let go = move |point: Point| _ = untrack(|| camera.map.get()).map(|map| on_move.run(map.position(point)));
    let press = move |event: KeyboardEvent| {
        let Some(chart) = chart.get_untracked().filter(|_| !(event.alt_key() || event.ctrl_key() || event.meta_key()))
        else {
            return;
        };
        let ((x, y), step) = (chart.map.point(chart.reach.place), if event.shift_key() { 5.0 * STEP } else { STEP });
        match event.key().as_str() {
            "ArrowLeft" => go((x - step, y)),
            "ArrowRight" => go((x + step, y)),
            "ArrowUp" => go((x, y - step)),
            "ArrowDown" => go((x, y + step)),
            "+" | "=" => camera.zoom_by(2.0),
            "-" => camera.zoom_by(0.5),
            "Escape" => pointer.set(None),
            _ => return,
        }
        event.prevent_default();
    };

    let pointed = Memo::new(move |_| {
        let (at, chart) = (pointer.get()?, chart.get()?);
        if let Some(overlay) = &chart.overlay {
            let headline = overlay.precision.write(overlay.field.at(chart.map.position(at))?);
            return Some((at, Readout { headline, detail: format!("Predicted {} near here", overlay.target) }));
        }
        let backdrop = backdrop.get()?;
        let away = backdrop.points.iter().map(|point| (point.0 - at.0).hypot(point.1 - at.1)).enumerate();
        let (index, _) = away.filter(|(_, away)| *away <= REACH).min_by(|a, b| a.1.total_cmp(&b.1))?;
        Some((backdrop.points[index], chart.readout(index)?))
    });
    let readout = move || {
        let ((x, y), readout) = pointed.get()?;
        let slide = format!("clamp({:.0}px, -50%, {:.0}px - 100%)", 4.0 - x, camera.width.get() - x - 4.0);
        Some(view! {
            <svg aria-hidden="true" inner_html=markup(&[Shape::Circle((x, y), 5.0).stroke(Ink::TEXT, 1.5)])></svg>
            <div class="readout" style:left=format!("{x:.0}px") style:top=format!("{y:.0}px") style=("--slide", slide)>
                <strong>{readout.headline}</strong>" "<span>{readout.detail}</span>
            </div>
        })
    };
    // Said when the place moves, and not for each move of a slider.
    let finding = Memo::new(move |_| chart.get().map(|chart| chart.finding()));

    let land = move || Some(markup(&backdrop.get()?.marks(&ground.get()?.2)));
    let field =
        move || Some(markup(&[overlay.get()?.field.marks(&ground.get()?.2), backdrop.get()?.land.borders()].concat()));
    let foreground = move || Some(markup(&chart.get()?.foreground(&backdrop.get()?.points)));
    let zoom = move |label: &'static str, glyph, times: f64| {
        let is_spent = move || (!camera.can_zoom_by(times)).then_some("true");
        view! {
            <button class="button square" data-repeats aria-label=label title=label aria-disabled=is_spent on:click=move |_| camera.zoom_by(times)>
                <Icon glyph />
            </button>
        }
    };
    view! {
        <div class="map">
            <div
                class="sheet"
                node_ref=room
                style:height=move || camera.map.get().map(|map| format!("{}px", map.height))
                tabindex="0"
                role="application"
                aria-roledescription="map"
                aria-label="Arrow keys move the place, further with Shift. Plus and minus zoom"
                on:keydown=press
                on:mousemove=move |event| pointer.set(under(&event))
                on:mouseleave=move |_| pointer.set(None)
                on:click=move |event| under(&event).into_iter().for_each(go)
            >
                <div role="img" aria-label=move || chart.get().map_or_else(|| "No map yet".to_owned(), |chart| chart.description())>
                    <svg class="land" aria-hidden="true" inner_html=move || land().unwrap_or_default()></svg>
                    <svg aria-hidden="true" inner_html=move || field().unwrap_or_default()></svg>
                    <svg aria-hidden="true" inner_html=move || foreground().unwrap_or_default()></svg>
                </div>
                {readout}
                <p class="visually-hidden" aria-live="polite">{finding}</p>
            </div>
            <div class="map-zoom">{zoom("Zoom in", Glyph::Plus, 2.0)}{zoom("Zoom out", Glyph::Minus, 0.5)}</div>
        </div>
    }
    .into_any()
}
