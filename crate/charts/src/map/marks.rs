//! What is drawn over the land: stations, the ring, the pin, the legend and the scale bar.

use std::collections::HashSet;
use std::f64::consts::{PI, TAU};
use std::fmt::Write;

use super::globe::Position;
use super::polygon::{clip, steps};
use super::projection::Projection;
use crate::scene::{Anchor, Ink, Mark, Point, Rect, Shape, Text};
use crate::text::number::{magnitude, rounded};
use crate::text::typeset::{shorten, text_width};
use crate::text::units::short;

pub const LEGEND: Rect = Rect { left: 8.0, top: 8.0, right: 152.0, bottom: 92.0 };
/// A station that weighs less stays a grey speck.
const LEAST_SHADED: f64 = 0.01;

/// Every station, whatever its weight.
pub fn specks(map: &Projection, points: &[Point]) -> Mark {
    discs(points.iter().copied().filter(|point| map.shows(*point)), 1.3).fill(Ink::LINE_STRONG)
}

/// One path for each shade, so that a slider changes five elements however many stations there are.
pub fn shaded(map: &Projection, points: &[Point], weights: impl Iterator<Item = f64>) -> Vec<Mark> {
    let mut shades: [Vec<Point>; Ink::RAMP.len()] = Default::default();
    for (point, weight) in points.iter().zip(weights) {
        if weight >= LEAST_SHADED && map.shows(*point) {
            shades[((weight * shades.len() as f64) as usize).min(shades.len() - 1)].push(*point);
        }
    }
    let draw = |(shade, points): (usize, Vec<Point>)| {
        discs(points.into_iter(), 2.2 + 0.3 * shade as f64).fill(Ink::RAMP[shade]).stroke(Ink::RAMP[3], 0.5)
    };
    shades.into_iter().enumerate().map(draw).collect()
}

/// Of points that would cover each other, only the first is drawn.
fn discs(points: impl Iterator<Item = Point>, radius: f64) -> Shape {
    let (mut path, mut taken) = (String::new(), HashSet::new());
    let disc = format!("m{:.1} 0a{radius:.1} {radius:.1} 0 1 0 0-.01z", -radius);
    for (x, y) in points.filter(|(x, y)| taken.insert(((x / radius) as i32, (y / radius) as i32))) {
        _ = write!(path, "M{x:.1} {y:.1}{disc}");
    }
    Shape::Path(path)
}

/// A ring `km` from the place, named on the side that has room.
pub fn ring(map: &Projection, place: Position, km: f64, radius_km: f64) -> Vec<Mark> {
    let angle = km / radius_km;
    if angle >= PI {
        return Vec::new();
    }
    let around: Vec<Position> = (0..=96).map(|step| place.towards(TAU * f64::from(step) / 96.0, angle)).collect();
    let polygons = map.polygons(&around).into_iter().map(|polygon| clip(polygon, (map.width, map.height)));
    let line = Shape::Path(polygons.map(|polygon| steps(&polygon)).collect());
    let mut marks = vec![line.clone().stroke(Ink::SURFACE, 2.6).faded(0.7), line.stroke(Ink::TEXT, 1.0)];

    let (words, centre) = (format!("Width {} km", short(km)), map.point(place));
    let label = |step: usize| {
        let (x, y) = map.point(around[step]);
        let (right, down) = (1.0_f64.copysign(x - centre.0), 1.0_f64.copysign(y - centre.1));
        let elbow = (x + 18.0 * right, y + 26.0 * down);
        let end = (elbow.0 + (text_width(&words) + 14.0) * right, elbow.1 + 10.0 * down);
        let is_on_legend = elbow.0.min(end.0) < LEGEND.right && end.1 < LEGEND.bottom + 8.0;
        (map.shows((x, y)) && map.shows(end) && !is_on_legend).then(|| {
            let anchor = if right > 0.0 { Anchor::Start } else { Anchor::End };
            let text = Text::new(words.clone(), (elbow.0 + 9.0 * right, elbow.1 + 4.0), anchor);
            let leader = Shape::line([(x, y), elbow, (elbow.0 + 6.0 * right, elbow.1)]);
            [leader.stroke(Ink::TEXT, 1.0), text.bold().haloed().ink(Ink::TEXT)]
        })
    };
    marks.extend([38, 58, 10, 86].into_iter().find_map(label).into_iter().flatten());
    marks
}

pub fn pin(map: &Projection, place: Position) -> Vec<Mark> {
    let (x, y) = map.point(place);
    let drop = Shape::Path(format!("M{x:.1} {y:.1}c-3-6-8-9-8-15a8 8 0 0 1 16 0c0 6-5 9-8 15z"));
    let marks = [drop.fill(Ink::TEXT).stroke(Ink::SURFACE, 1.5), Shape::Circle((x, y - 15.0), 2.8).fill(Ink::SURFACE)];
    if map.shows((x, y)) { marks.into() } else { Vec::new() }
}

/// The shades between two `ends`, and under them the scale bar.
pub fn legend(map: &Projection, radius_km: f64, title: &str, ends: [String; 2]) -> Vec<Mark> {
    const SWATCH: f64 = 22.0;
    let (left, top) = (LEGEND.left + 8.0, LEGEND.top);
    let title = Text::new(shorten(title, LEGEND.width() - 8.0), (left, top + 17.0), Anchor::Start);
    let [least, most] = ends;
    let mut marks = vec![
        Shape::Rect(LEGEND, 6.0).fill(Ink::SURFACE).faded(0.85),
        Text { weight: 500, ..title }.ink(Ink::TEXT_SOFT),
        Text::new(least, (left, top + 48.0), Anchor::Start).ink(Ink::TEXT_SOFT),
        Text::new(most, (left + 5.0 * SWATCH - 1.0, top + 48.0), Anchor::End).ink(Ink::TEXT_SOFT),
    ];
    for (index, ink) in Ink::RAMP.into_iter().enumerate() {
        let left = left + SWATCH * index as f64;
        marks.push(
            Shape::Rect(Rect { left, top: top + 25.0, right: left + SWATCH - 1.0, bottom: top + 33.0 }, 0.0).fill(ink),
        );
    }
    let (km, length) = scale_bar(map.radians_per_pixel() * radius_km);
    let (right, y) = (left + length, top + 72.5);
    marks.push(Shape::line([(left, y - 4.0), (left, y), (right, y), (right, y - 4.0)]).stroke(Ink::TEXT_SOFT, 1.0));
    marks.push(Text::new(format!("{} km", rounded(km, 1)), (right + 6.0, y + 1.5), Anchor::Start).ink(Ink::TEXT_SOFT));
    marks
}

/// The longest round distance that fits the legend, and its length in pixels.
fn scale_bar(km_per_pixel: f64) -> (f64, f64) {
    let most = 68.0 * km_per_pixel.max(1e-9);
    let power = 10.0_f64.powi(magnitude(most));
    let km = [5.0, 2.0].into_iter().map(|digit| digit * power).find(|km| *km <= most).unwrap_or(power);
    (km, 68.0 * km / most)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_scale_bar_is_round_and_true() {
        for (km_per_pixel, km) in [(2.5, 100.0), (0.01, 0.5), (30.0, 2000.0)] {
            let (found, length) = scale_bar(km_per_pixel);
            assert!((found - km).abs() < 1e-9 && (length * km_per_pixel - km).abs() < 1e-9);
        }
    }

    #[test]
    fn a_station_gets_the_shade_of_its_weight() {
        let map = Projection::fit(&[], 100.0, (100.0, 100.0));
        let points = [(10.0, 10.0), (20.0, 10.0), (30.0, 10.0), (40.0, 10.0), (-5.0, 10.0)];
        let marks = shaded(&map, &points, [1.0, 0.85, 0.5, 0.001, 1.0].into_iter());
        let count = |mark: &Mark| if let Shape::Path(path) = &mark.shape { path.matches('M').count() } else { 9 };
        assert_eq!(marks.iter().map(count).collect::<Vec<_>>(), [0, 0, 1, 0, 2]);
    }
}
