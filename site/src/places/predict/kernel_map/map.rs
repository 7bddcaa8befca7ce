//! The map: stations shaded by their weight, or the predicted field.

mod camera;
mod countries;
mod same;
mod search;
mod surface;

use std::sync::Arc;

use kernelwood_charts::SharedChart;
use kernelwood_charts::map::{Atlas, Field, MapChart, Overlay, Position, Reach, Station, graticule, wrapped};
use kernelwood_charts::text::number::magnitude;
use kernelwood_charts::text::units::coordinates;
use kernelwood_schema::text::count;
use kernelwood_schema::{Combine, KernelAsk, Request, Spot, Term, TermKind};
use leptos::prelude::*;
use leptos::task::spawn_local;

use self::camera::Camera;
use self::countries::load_atlas;
use self::same::Same;
use self::search::Search;
use self::surface::Surface;
use super::study::{Study, when};
use super::terms::first;
use crate::client::{Answer, use_answer};
use crate::state::use_analysis;
use crate::ui::chart::Figure;
use crate::ui::{file_stem, segmented, trouble};

type Predictions = Vec<Option<f64>>;

#[component]
pub fn Map() -> AnyView {
    let (study, shows_field) = (expect_context::<Study>(), use_analysis().kernel_map.shows_field);
    // The stations are drawn at once, and the land under them when it has come.
    let (atlas, lacks_atlas) = (RwSignal::new(Arc::<Atlas>::default()), RwSignal::new(false));
    spawn_local(async move {
        match load_atlas().await {
            Some(loaded) => _ = atlas.try_set(loaded),
            None => _ = lacks_atlas.try_set(true),
        }
    });
    let stations = Memo::new(move |_| {
        Same(study.outline.get().iter().flat_map(|outline| &outline.places).map(station).collect::<Arc<[_]>>())
    });
    let stations = Signal::derive(move || stations.get().0);
    let total = Memo::new(move |_| study.outline.get().map_or(0, |outline| outline.place_count));
    let place =
        Memo::new(move |_| study.spot.get().and_then(|spot| Some(Position::new(spot.latitude?, spot.longitude?))));
    let reach = Memo::new(move |_| match *first(&study.kernel.get()?.terms, TermKind::Distance)? {
        Term::Distance { width, radius_km, .. } => Some(Reach { place: place.get()?, width_km: width, radius_km }),
        _ => None,
    });
    let camera = Camera::new(stations, place);
    let (field, overlay) = use_field(study, camera, shows_field);
    let chart = Memo::new(move |_| {
        Some(Same(Arc::new(MapChart {
            stations: stations.get(),
            total: total.get(),
            atlas: atlas.get(),
            map: camera.map.get()?,
            reach: reach.get()?,
            overlay: overlay.get().map(|overlay| overlay.0),
        })))
    });

    let go_exactly = Callback::new(move |to: Position| {
        study.change_spot(|spot| (spot.latitude, spot.longitude) = (Some(to.latitude), Some(to.longitude)));
    });
    let go_near = Callback::new(move |to: Position| {
        // As many decimals as a tenth of a pixel needs.
        let pixel = camera.map.get_untracked().map_or(1.0, |map| map.radians_per_pixel().to_degrees());
        let decimals = (1 - magnitude(pixel)).clamp(1, 8) as usize;
        let round = |degrees: f64| format!("{degrees:.decimals$}").parse().unwrap_or(degrees);
        go_exactly.run(Position::new(round(to.latitude), round(wrapped(to.longitude))));
    });
    let layers = [(false, "Weights"), (true, "Predicted field")];
    let controls = segmented("The map shows", &layers, shows_field.into(), move |it| shows_field.set(it));
    let thinned = move || {
        let shown = stations.read().len();
        (shown < total.get()).then(|| view! { <p class="hint">{format!("The map shows the {} with the most rows. All count in predictions.", count(shown))}</p> })
    };
    let foot = view! {
        <div class="map-foot stack tight">
            <Search stations on_move=go_exactly />
            {thinned}
            <p class="hint" hidden=move || !lacks_atlas.get()>"The countries’ outlines could not be loaded. Come back to this place to try again."</p>
            {trouble(field)}
        </div>
    };
    view! {
        <Figure
            name="Map"
            chart=Signal::derive(move || chart.get().map(|chart| SharedChart::shared(chart.0)))
            file_stem=Signal::derive(move || file_stem(&format!("{} map", study.target.read())))
            is_busy=Signal::derive(move || field.is_pending())
            controls
            own_plot=view! { <Surface chart camera on_move=go_near /> }.into_any()
            beside=foot.into_any()
        />
    }
    .into_any()
}

fn station(place: &kernelwood_schema::Station) -> Station {
    let name = place.name.clone().unwrap_or_else(|| coordinates(place.latitude, place.longitude));
    Station { name, position: Position::new(place.latitude, place.longitude) }
}

/// The product's predictions over the picture, while `is_shown`.
fn use_field(
    study: Study,
    camera: Camera,
    is_shown: RwSignal<bool>,
) -> (Answer<Predictions>, Memo<Option<Same<Overlay>>>) {
    let lines = Memo::new(move |_| camera.map.get().filter(|_| is_shown.get()).map(|map| graticule(&map)));
    let answer = use_answer::<Predictions>(move || {
        let (latitudes, longitudes) = lines.get()?;
        let spot = Spot { latitude: None, longitude: None, ..study.spot.get()? };
        Some(study.ask(KernelAsk::Field {
            kernel: study.kernel.get()?,
            combine: Combine::Product,
            spot,
            latitudes,
            longitudes,
        }))
    });
    let overlay = Memo::new(move |_| {
        let Request::Kernel { about: KernelAsk::Field { spot, latitudes, longitudes, .. }, .. } = answer.asked()?
        else {
            return None;
        };
        let values = answer.get().filter(|values| is_shown.get() && values.iter().any(Option::is_some))?.to_vec();
        let (target, precision) = (study.target.get(), study.precision.get());
        Some(Same(Arc::new(Overlay {
            field: Field { latitudes, longitudes, values },
            target,
            when: when(&spot),
            precision,
        })))
    });
    (answer, overlay)
}
