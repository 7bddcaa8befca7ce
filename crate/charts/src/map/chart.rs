//! The map as a whole, for its caption, its text alternative and its downloads.

use std::sync::Arc;

use kernelwood_schema::text::counted;

use super::atlas::Atlas;
use super::field::Field;
use super::globe::Position;
use super::land::{Land, land};
use super::marks;
use super::marks::LEGEND;
use super::projection::Projection;
use crate::chart::{Chart, Labels, Readout};
use crate::csv::Csv;
use crate::holds::Holds;
use crate::kernel::weight;
use crate::scene::{Mark, Point, Scene};
use crate::text::number::fixed;
use crate::text::units::{Rounding, kilometres, short};

/// A place that has rows.
#[derive(Clone, Debug, PartialEq)]
pub struct Station {
    pub name: String,
    pub position: Position,
}

/// The query's place, and how weight falls away from it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Reach {
    pub place: Position,
    pub width_km: f64,
    pub radius_km: f64,
}

impl Reach {
    pub fn km_to(&self, station: &Station) -> f64 {
        self.place.angle_to(station.position) * self.radius_km
    }

    pub fn weight_at(&self, km: f64) -> f64 {
        weight(km, self.width_km)
    }

    pub fn readout(&self, station: &Station) -> Readout {
        let km = self.km_to(station);
        let detail = format!("{} away, distance weight {}", kilometres(km), fixed(self.weight_at(km), 2));
        Readout { headline: station.name.clone(), detail }
    }

    pub fn nearest<'a>(&self, stations: &'a [Station]) -> Option<(&'a Station, f64)> {
        stations.iter().map(|station| (station, self.km_to(station))).min_by(|a, b| a.1.total_cmp(&b.1))
    }
}

/// A field, and the words for it.
#[derive(Clone, Debug, PartialEq)]
pub struct Overlay {
    pub field: Field,
    pub target: String,
    /// As in ` at 14:00 on 12 August 2013`.
    pub when: String,
    pub precision: Rounding,
}

pub struct MapChart {
    pub stations: Arc<[Station]>,
    /// How many places the table has, of which `stations` may be only some.
    pub total: usize,
    pub atlas: Arc<Atlas>,
    pub map: Projection,
    pub reach: Reach,
    pub overlay: Option<Arc<Overlay>>,
}

/// What changes only with the projection.
#[derive(Clone, PartialEq)]
pub struct Backdrop {
    pub land: Land,
    pub points: Vec<Point>,
}

impl Backdrop {
    pub fn new(atlas: &Atlas, map: &Projection, stations: &[Station]) -> Self {
        let points: Vec<Point> = stations.iter().map(|station| map.point(station.position)).collect();
        Self { land: land(atlas, map, &points, LEGEND), points }
    }

    pub fn marks(&self, map: &Projection) -> Vec<Mark> {
        self.land.marks().into_iter().chain([marks::specks(map, &self.points)]).collect()
    }
}

impl MapChart {
    /// What changes with the place and the width. `points` are the stations'.
    pub fn foreground(&self, points: &[Point]) -> Vec<Mark> {
        let Self { map, reach, .. } = self;
        let weights = self.stations.iter().map(|station| reach.weight_at(reach.km_to(station)));
        let (shaded, title, ends) = match &self.overlay {
            Some(overlay) => {
                let ends: [f64; 2] = overlay.field.range().into();
                (Vec::new(), overlay.target.clone(), ends.map(|end| overlay.precision.write(end)))
            }
            None => (marks::shaded(map, points, weights), "Distance weight".to_owned(), ["0", "1"].map(str::to_owned)),
        };
        let ring = marks::ring(map, reach.place, reach.width_km, reach.radius_km);
        [shaded, ring, marks::legend(map, reach.radius_km, &title, ends), marks::pin(map, reach.place)].concat()
    }
}

impl Chart for MapChart {
    fn labels(&self) -> Labels {
        Labels { title: counted(self.total, "station"), x: None, y: None }
    }

    fn finding(&self) -> String {
        if let Some(overlay) = &self.overlay {
            return format!("The product’s prediction{}.", overlay.when);
        }
        let Some((nearest, km)) = self.reach.nearest(&self.stations) else { return "No row has a place.".to_owned() };
        let among = if self.stations.len() < self.total { " of those drawn" } else { "" };
        format!("Nearest{among}: {}, {} away.", nearest.name, kilometres(km))
    }

    fn description(&self) -> String {
        let Reach { place, width_km, .. } = self.reach;
        let inside = self.stations.iter().filter(|station| self.reach.km_to(station) <= width_km).count();
        let field = self.overlay.as_ref().map(|overlay| {
            let (least, most) = overlay.field.range();
            format!(" It runs from {} to {}.", overlay.precision.write(least), overlay.precision.write(most))
        });
        format!(
            "A map of {}, with {inside} within {} km of latitude {}, longitude {}. {}{}",
            counted(self.stations.len(), "station"),
            short(width_km),
            fixed(place.latitude, 3),
            fixed(place.longitude, 3),
            self.finding(),
            field.unwrap_or_default()
        )
    }

    /// A file shows the same stretch as the page, which is what its field covers.
    fn draw(&self, _: f64, _: &Labels) -> Scene {
        let backdrop = Backdrop::new(&self.atlas, &self.map, &self.stations);
        let field =
            self.overlay.as_ref().map(|overlay| [overlay.field.marks(&self.map), backdrop.land.borders()].concat());
        let marks = [backdrop.marks(&self.map), field.unwrap_or_default(), self.foreground(&backdrop.points)].concat();
        Scene { marks, ..Scene::new(self.map.width, self.map.height) }
    }

    fn readout(&self, spot: usize) -> Option<Readout> {
        self.stations.get(spot).map(|station| self.reach.readout(station))
    }

    fn holds(&self) -> Holds {
        Holds::ValuesOfRows
    }

    fn csv(&self) -> Csv {
        if let Some(overlay) = &self.overlay {
            let mut csv = Csv::new(["latitude", "longitude", "prediction"]);
            for (at, value) in overlay.field.positions().zip(&overlay.field.values) {
                csv.push([Some(at.latitude), Some(at.longitude), *value].map(Csv::number));
            }
            return csv;
        }
        let mut csv = Csv::new(["station", "latitude", "longitude", "distance_km", "distance_weight"]);
        for station in self.stations.iter() {
            let km = self.reach.km_to(station);
            let numbers = [station.position.latitude, station.position.longitude, km, self.reach.weight_at(km)];
            csv.push([station.name.clone()].into_iter().chain(numbers.map(Csv::number)));
        }
        csv
    }
}
