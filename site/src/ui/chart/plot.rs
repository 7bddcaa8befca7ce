//! A scene on the page, which answers the pointer and the keyboard.

use kernelwood_charts::SharedChart;
use kernelwood_charts::scene::{Ink, Mark, Scene, markup};
use leptos::ev::{KeyboardEvent, MouseEvent};
use leptos::html::{Canvas, Div};
use leptos::prelude::*;
use wasm_bindgen::prelude::*;
use web_sys::{ResizeObserver, ScrollIntoViewOptions, ScrollLogicalPosition};

use super::canvas::paint_dots;
use crate::ui::zoom::{extent_of, point_in};

const BLEED: f64 = 4.0;

/// `width` is kept at the room that the plot has. A wider scene scrolls.
#[component]
pub fn Plot(
    chart: Signal<Option<SharedChart>>,
    scene: Memo<Scene>,
    width: RwSignal<f64>,
    chosen: Signal<Option<usize>>,
    on_pick: Option<Callback<usize>>,
) -> AnyView {
    let (room, sheet, bubble) = (NodeRef::<Div>::new(), NodeRef::<Div>::new(), NodeRef::<Div>::new());
    Effect::new(move || _ = follow_width(room, width));

    let active = RwSignal::new(None::<usize>);
    // Where the keyboard left off, so that coming back from the list of rows goes on from there.
    let resume = StoredValue::new(None);
    let activate = move |spot| _ = active.try_maybe_update(|active| (std::mem::replace(active, spot) != spot, ()));
    let spot = move |index: Option<usize>| scene.with(|scene| scene.spots.get(index?).cloned());
    let under = move |event: &MouseEvent| scene.read_untracked().spot_at(point_in(&*sheet.get_untracked()?, event));
    let pick = move |index: Option<usize>| {
        if let Some((index, on_pick)) =
            index.zip(on_pick).filter(|_| untrack(|| spot(index)).is_some_and(|spot| spot.is_pickable))
        {
            on_pick.run(index);
        }
    };
    let press = move |event: KeyboardEvent| {
        if event.alt_key() || event.ctrl_key() || event.meta_key() {
            return;
        }
        let next = scene.read_untracked().spot_after(active.get_untracked(), &event.key());
        match event.key().as_str() {
            "Enter" | " " => pick(active.get_untracked()),
            "Escape" => activate(None),
            _ if next.is_some() => {
                activate(if active.get_untracked().is_none() && event.key().starts_with("Arrow") {
                    resume.get_value().or(next)
                } else {
                    next
                });
                resume.set_value(active.get_untracked());
                request_animation_frame(move || _ = reveal(bubble));
            }
            _ => return,
        }
        event.prevent_default();
    };
    let spot_count = Memo::new(move |_| scene.read().spots.len());
    Effect::watch(move || spot_count.get(), move |_, _, _| resume.set_value(None), false);

    let outlines = move || {
        let outline = |index, width: f64| {
            let shape = spot(index)?.outline;
            Some([shape.clone().stroke(Ink::SURFACE, width + 2.5), shape.stroke(Ink::TEXT, width)])
        };
        let outlines = [outline(chosen.get(), 2.5), outline(active.get(), 1.5)];
        markup(&outlines.into_iter().flatten().flatten().collect::<Vec<Mark>>())
    };
    let readout = move || {
        let (x, y) = spot(active.get())?.anchor;
        let readout = chart.get()?.readout(active.get()?)?;
        let scrolled = room.get_untracked().map_or(0.0, |room| room.scroll_left().into());
        // It leans away from the middle, where most marks are, as far as the plot's edge lets it.
        let (before, after) = (x - scrolled, width.get() - (x - scrolled));
        let slide = if before < after {
            format!("max(16px - 100%, {})", px(-before))
        } else {
            format!("min(-16px, {} - 100%)", px(after))
        };
        Some(view! {
            <div
                class="readout"
                class:below=y < 96.0
                node_ref=bubble
                style:left=px(x)
                style:top=px(y)
                style:max-width=px((width.get() - 16.0).min(320.0))
                style=("--slide", slide)
            >
                <strong>{readout.headline}</strong>" "<span>{readout.detail}</span>
            </div>
        })
    };
    let layer = move |marks: fn(&Scene) -> &[Mark]| move || markup(marks(&scene.read()));
    let description = move || chart.get().map_or_else(|| "No chart yet".to_owned(), |chart| chart.description());
    let has_dots = Memo::new(move |_| !scene.read().dots.is_empty());
    let keys = if on_pick.is_some() {
        "Arrow keys read the values, and Enter opens one"
    } else {
        "Arrow keys read the values"
    };
    view! {
        <div
            class="plot"
            class:scrolls=move || { scene.read().width > width.get() }
            class:pickable=move || spot(active.get()).is_some_and(|spot| spot.is_pickable)
            node_ref=room
            tabindex="0"
            role="application"
            aria-roledescription="chart"
            aria-label=keys
            on:keydown=press
            on:blur=move |_| activate(None)
        >
            <div
                class="sheet"
                node_ref=sheet
                style:width=move || px(scene.read().width)
                style:height=move || px(scene.read().height)
                on:mousemove=move |event| activate(under(&event))
                on:mouseleave=move |_| activate(None)
                on:click=move |event| pick(under(&event))
            >
                <div role="img" aria-label=description>
                    <svg aria-hidden="true" inner_html=layer(|scene| &scene.marks)></svg>
                    {move || has_dots.get().then(|| dots(scene))}
                    <svg aria-hidden="true" inner_html=layer(|scene| &scene.notes)></svg>
                    <svg aria-hidden="true" inner_html=outlines></svg>
                </div>
                <div aria-live="polite" aria-atomic="true">{readout}</div>
            </div>
        </div>
    }
    .into_any()
}

fn px(length: f64) -> String {
    format!("{length:.1}px")
}

fn dots(scene: Memo<Scene>) -> AnyView {
    let canvas = NodeRef::<Canvas>::new();
    let paint = move || paint_dots(&canvas.try_get_untracked()??, &scene.read_untracked(), BLEED);
    Effect::new(move || {
        canvas.track();
        scene.track();
        paint();
    });
    if let Ok(Some(theme)) = window().match_media("(prefers-color-scheme: dark)") {
        let repaint = Closure::<dyn Fn()>::new(move || _ = paint());
        theme.set_onchange(Some(repaint.as_ref().unchecked_ref()));
        let watching = StoredValue::new_local((theme, repaint));
        on_cleanup(move || watching.with_value(|(theme, _)| theme.set_onchange(None)));
    }
    view! { <canvas node_ref=canvas style=("--bleed", px(BLEED))></canvas> }.into_any()
}

pub fn follow_width(room: NodeRef<Div>, width: RwSignal<f64>) -> Option<()> {
    let measure = move || {
        let found = extent_of(&*room.try_get_untracked()??).0.floor();
        (found > 0.0 && found != width.get_untracked()).then(|| width.set(found))
    };
    let element = room.get()?;
    // Drawing from inside the observer's own callback is reported as a loop.
    let remeasure = Closure::<dyn Fn()>::new(move || request_animation_frame(move || _ = measure()));
    let observer = ResizeObserver::new(remeasure.as_ref().unchecked_ref()).ok()?;
    observer.observe(&element);
    let watching = StoredValue::new_local((observer, remeasure));
    on_cleanup(move || watching.with_value(|(observer, _)| observer.disconnect()));
    measure()
}

/// Scrolls no more than it takes to bring an element into view.
pub fn reveal(element: NodeRef<Div>) -> Option<()> {
    let options = ScrollIntoViewOptions::new();
    options.set_block(ScrollLogicalPosition::Nearest);
    element.try_get_untracked()??.scroll_into_view_with_scroll_into_view_options(&options);
    Some(())
}
