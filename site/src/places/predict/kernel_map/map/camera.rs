//! Which part of the globe the map shows.

use std::sync::Arc;

use kernelwood_charts::map::{Position, Projection, Station};
use leptos::prelude::*;

use crate::state::use_analysis;

const MOST_ZOOM: f64 = 256.0;

#[derive(Clone, Copy)]
pub struct Camera {
    /// The room that the map has.
    pub width: RwSignal<f64>,
    /// `None` until the width is known.
    pub map: Memo<Option<Projection>>,
    zoom: RwSignal<Option<f64>>,
    /// What a zoomed map is centred on, and the whole map takes in besides the stations.
    focus: RwSignal<Option<Position>>,
    place: Memo<Option<Position>>,
}

impl Camera {
    /// It keeps `place` in the picture.
    pub fn new(stations: Signal<Arc<[Station]>>, place: Memo<Option<Position>>) -> Self {
        let (width, zoom) = (RwSignal::new(0.0), use_analysis().kernel_map.zoom);
        let focus = RwSignal::new(None);
        let map = Memo::new(move |_| {
            let width: f64 = Some(width.get()).filter(|width| *width > 0.0)?;
            let places: Vec<Position> =
                stations.read().iter().map(|station| station.position).chain(focus.get()).collect();
            // Beside the controls it must fit one screen with them. Above them, it should not push them far down.
            let layout = document().query_selector(".kernel").ok().flatten();
            let is_beside = layout.is_some_and(|layout| f64::from(layout.client_width()) > 1.5 * width);
            let whole = Projection::fit(&places, width, if is_beside { (430.0, 430.0) } else { (300.0, 480.0) });
            Some(focus.get().zip(zoom.get()).map_or(whole, |(focus, zoom)| whole.zoomed(focus, zoom)))
        });
        Effect::new(move || {
            let is_hidden = map.get().zip(place.get()).is_some_and(|(map, place)| !map.shows(map.point(place)));
            let lacks_focus = zoom.get().is_some() && focus.get_untracked().is_none();
            if (is_hidden || lacks_focus) && focus.get_untracked() != place.get() {
                focus.set(place.get());
            }
        });
        Self { width, map, zoom, focus, place }
    }

    pub fn can_zoom_by(self, times: f64) -> bool {
        (1.0..=MOST_ZOOM).contains(&(self.zoom.get().unwrap_or(1.0) * times))
    }

    pub fn zoom_by(self, times: f64) {
        let zoom = (self.zoom.get_untracked().unwrap_or(1.0) * times).clamp(1.0, MOST_ZOOM);
        self.zoom.set(Some(zoom).filter(|zoom| *zoom > 1.0));
        self.focus.set(self.place.get_untracked().filter(|_| zoom > 1.0));
    }
}
