//! A model's predictions over two features as shades, with rows on top in the shades of their targets.

use std::sync::Arc;

use kernelwood_schema::text::counted;
use kernelwood_schema::{ColumnType, Positions, Surface};

use super::positions;
use super::subject::About;
use crate::chart::{Chart, Labels, Readout};
use crate::csv::Csv;
use crate::frame::Frame;
use crate::holds::Holds;
use crate::legend::Legend;
use crate::scene::{Dots, Hit, Ink, Rect, Scene, Shape, Spot};
use crate::text::names::brief;
use crate::text::number::extent;
use crate::text::scores::Precision;
use crate::text::typeset::shorten;

/// Each ink of the ramp is laid over the one before at this many opacities.
const BLENDS: usize = 4;
const SHADES: usize = (Ink::RAMP.len() - 1) * BLENDS + 1;

pub struct Landscape {
    surface: Arc<Surface>,
    about: About,
    /// Of the lightest and the darkest shade. The rows' targets set them, so they stay while a slider moves.
    ends: (f64, f64),
}

/// Half of the way from one place to the next.
fn half_step(side: &Positions) -> f64 {
    let (from, to) = extent(side.values.iter().copied());
    if to > from { (to - from) / (2 * side.values.len() - 2) as f64 } else { 0.5 }
}

/// Where a place's cell begins and ends.
fn edges(side: &Positions, place: usize) -> [f64; 2] {
    let value = side.values[place];
    let edge = |other: Option<usize>, sign: f64| {
        other
            .and_then(|other| side.values.get(other))
            .map_or(value + sign * half_step(side), |other| value.midpoint(*other))
    };
    [edge(place.checked_sub(1), -1.0), edge(Some(place + 1), 1.0)]
}

impl Landscape {
    pub fn new(surface: Arc<Surface>, about: About) -> Self {
        let mut targets: Vec<f64> = surface.points.iter().map(|point| point[2]).collect();
        targets.sort_by(f64::total_cmp);
        // A few extreme rows must not take all the shades.
        let usual =
            extent(targets.iter().copied().skip(targets.len() / 50).take(targets.len() - targets.len() / 50 * 2));
        let predicted = surface.cells.iter().flatten();
        let usual = if usual.0 < usual.1 { usual } else { extent(targets.iter().chain(predicted).copied()) };
        Self { ends: if about.class.is_some() { (0.0, 1.0) } else { usual }, surface, about }
    }

    fn shade(&self, value: f64, shades: usize) -> usize {
        (((value - self.ends.0) / (self.ends.1 - self.ends.0)).clamp(0.0, 1.0) * (shades - 1) as f64).round() as usize
    }

    /// Spots go from the top left, and cells from the bottom left.
    fn cell_of(&self, spot: usize) -> Option<(usize, usize, Option<f64>)> {
        let Surface { x, y, cells, .. } = &*self.surface;
        let (column, row) = (spot % x.values.len(), y.values.len().checked_sub(1 + spot / x.values.len())?);
        Some((column, row, cells[row * x.values.len() + column]))
    }

    fn precision(&self) -> Precision {
        if self.about.class.is_some() {
            Precision::Decimals(2)
        } else {
            Precision::to_tell_apart([self.ends.0, self.ends.1])
        }
    }
}

impl Chart for Landscape {
    fn labels(&self) -> Labels {
        Labels {
            title: "Surface".to_owned(),
            x: Some(self.surface.x.name.clone()),
            y: Some(self.surface.y.name.clone()),
        }
    }

    fn finding(&self) -> String {
        let refit = self.surface.refitted_rows.map(|rows| format!(" Fitted again to {}.", counted(rows, "row")));
        format!(
            "Other features are at their usual values.{}",
            refit.unwrap_or_else(|| " Dots are training rows.".to_owned())
        )
    }

    fn description(&self) -> String {
        let (Surface { x, y, cells, .. }, text) = (&*self.surface, |value: f64| self.precision().text(value));
        let (least, most) = extent(cells.iter().flatten().copied());
        format!(
            "The {} over {} and {}. It runs from {} to {}.",
            self.about.prediction(),
            x.name,
            y.name,
            text(least),
            text(most)
        )
    }

    fn draw(&self, width: f64, labels: &Labels) -> Scene {
        let Surface { x, y, points, .. } = &*self.surface;
        let size = (width, (width * 0.66).clamp(270.0, 360.0).round());
        let across = |length: f64| positions::ruler(x, half_step(x), (length / 50.0) as usize);
        let (frame, mut scene) = Frame::draw(size, labels, positions::ruler(y, half_step(y), 6), across);
        // One path for each shade, since a mark for each cell would be too slow to follow a slider.
        let mut paths = vec![String::new(); SHADES];
        for (column, row, value) in (0..).map_while(|spot| self.cell_of(spot)) {
            let [left, right] =
                edges(x, column).map(|edge| frame.x(edge).clamp(frame.area.left, frame.area.right).round());
            let [bottom, top] =
                edges(y, row).map(|edge| frame.y(edge).clamp(frame.area.top, frame.area.bottom).round());
            if let Some(value) = value {
                paths[self.shade(value, SHADES)] += &format!("M{left} {top}H{right}V{bottom}H{left}Z");
            }
            let cell = Rect { left, top, right, bottom };
            scene.spots.push(Spot {
                hit: Hit::Within(cell),
                outline: Shape::Rect(cell, 0.0),
                anchor: cell.centre(),
                is_pickable: false,
            });
        }
        scene.columns = Some(x.values.len());
        for (shade, path) in paths.into_iter().enumerate().filter(|(_, path)| !path.is_empty()) {
            let (ink, blend) = (shade / BLENDS, (shade % BLENDS) as f64 / BLENDS as f64);
            scene.marks.push(Shape::Path(path.clone()).fill(Ink::RAMP[ink]));
            scene.marks.extend((blend > 0.0).then(|| Shape::Path(path).fill(Ink::RAMP[ink + 1]).faded(blend)));
        }
        let radius = if points.len() > 200 { 2.2 } else { 3.2 };
        let rims = [(Ink::TEXT, radius + 1.2), (Ink::SURFACE, radius + 0.5)];
        let layers = rims.into_iter().chain(Ink::RAMP.map(|ink| (ink, radius)));
        scene.dots = layers.map(|(ink, radius)| Dots { ink, radius, points: Vec::new() }).collect();
        for (index, [across, up, target]) in points.iter().enumerate() {
            // Rows of one level or whole number are spread over its band, the same way every time.
            let jitter = |side: &Positions, step: f64| {
                let is_banded = !side.levels.is_empty() || side.kind == ColumnType::Integer;
                if is_banded { ((index as f64 * step).fract() - 0.5) * 0.7 } else { 0.0 }
            };
            let point = frame.at(across + jitter(x, 0.754_877_7), up + jitter(y, 0.569_840_3));
            [0, 1, 2 + self.shade(*target, Ink::RAMP.len())]
                .into_iter()
                .for_each(|layer| scene.dots[layer].points.push(point));
        }
        let [low, high] = [self.ends.0, self.ends.1].map(|end| self.precision().text(end));
        let mut legend = Legend::under(&mut scene);
        legend.ramp(&low, &Ink::RAMP.map(|ink| (ink, 1.0)), &high);
        legend.ramp(&shorten(&self.about.heading(), width - 20.0), &[], "");
        scene
    }

    fn readout(&self, spot: usize) -> Option<Readout> {
        let (Surface { x, y, .. }, (column, row, value)) = (&*self.surface, self.cell_of(spot)?);
        let [across, up] = [(x, column), (y, row)]
            .map(|(side, place)| format!("{} {}", brief(&side.name), positions::text(side, place)));
        let headline = format!("{} {}", self.about.heading(), self.precision().text(value));
        Some(Readout { headline, detail: format!("{across}, {up}") })
    }

    fn csv(&self) -> Csv {
        let Surface { x, y, .. } = &*self.surface;
        let mut csv = Csv::new([&*x.name, &*y.name, "prediction"]);
        for (column, row, value) in (0..).map_while(|spot| self.cell_of(spot)) {
            csv.push([positions::cell(x, column), positions::cell(y, row), Csv::number(value)]);
        }
        csv
    }

    fn holds(&self) -> Holds {
        Holds::ValuesOfRows
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::fixtures::{about, drawn};

    #[test]
    fn the_first_spot_is_the_top_left_cell() {
        let (x, y) =
            (positions::made(ColumnType::Number, &[1e-9, 2e-9]), positions::made(ColumnType::Text, &[0.0, 1.0]));
        let cells = vec![Some(1.0), None, Some(3.0), Some(4.0)];
        let surface = Surface { x, y, cells, points: vec![[1e-9, 0.0, 1.0], [2e-9, 1.0, 4.0]], refitted_rows: None };
        let chart = Landscape::new(Arc::new(surface), about());
        let scene = drawn(&chart);
        assert!(scene.spots[0].anchor.0 < scene.spots[1].anchor.0 && scene.spots[0].anchor.1 < scene.spots[2].anchor.1);
        assert_eq!(chart.readout(0).unwrap().headline, "Predicted PE 3.00");
        assert_eq!([2, 6].map(|layer| scene.dots[layer].points.len()), [1, 1]);
    }
}
