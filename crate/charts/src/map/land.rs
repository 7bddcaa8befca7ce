//! What lies under the stations: sea, countries and their names.

use super::atlas::Atlas;
use super::polygon::{clip, contains, steps};
use super::projection::Projection;
use crate::scene::{Anchor, Ink, Mark, Point, Rect, Shape, Text};
use crate::text::number::extent;
use crate::text::typeset::text_width;

const NAME_SIZE: f64 = 11.0;
/// Between the places that are tried for a name.
const STRIDE: usize = 14;

#[derive(Clone, PartialEq)]
pub struct Land {
    whole: Rect,
    path: String,
    names: Vec<Mark>,
}

impl Land {
    pub fn marks(&self) -> Vec<Mark> {
        let ground = Shape::Path(self.path.clone()).fill(Ink::SURFACE).stroke(Ink::LINE_STRONG, 0.4);
        [Shape::Rect(self.whole, 0.0).fill(Ink::SUNKEN), ground].into_iter().chain(self.names.clone()).collect()
    }

    /// For drawing over a field, whose colours run from light to dark.
    pub fn borders(&self) -> Vec<Mark> {
        let line = |(ink, width)| Shape::Path(self.path.clone()).stroke(ink, width).faded(0.6);
        [(Ink::SURFACE, 1.6), (Ink::TEXT, 0.6)].map(line).into()
    }
}

/// Names keep clear of `stations`, of `legend` and of the zoom buttons.
pub fn land(atlas: &Atlas, map: &Projection, stations: &[Point], legend: Rect) -> Land {
    let whole = Rect { left: 0.0, top: 0.0, right: map.width, bottom: map.height };
    let (mut path, mut names) = (String::new(), Vec::new());
    for country in &atlas.countries {
        let polygons = country.rings.iter().flat_map(|ring| map.polygons(ring));
        let polygons: Vec<_> = polygons.map(|polygon| clip(polygon, (map.width, map.height))).collect();
        path.extend(polygons.iter().map(|polygon| steps(polygon)));
        let words = country.name.to_uppercase();
        let is_free = |room: Rect| {
            let is_over_legend = room.left < legend.right && room.top < legend.bottom;
            let holds = |(x, y): &Point| (room.left..room.right).contains(x) && (room.top..room.bottom).contains(y);
            let is_under_buttons = room.right > map.width - 48.0 && room.bottom > map.height - 88.0;
            !is_over_legend && !is_under_buttons && !stations.iter().any(holds)
        };
        if let Some((x, y)) = room_for(&words, &polygons, is_free) {
            names.push(Text { size: NAME_SIZE, ..Text::new(words, (x, y + 4.0), Anchor::Middle) }.muted());
        }
    }
    Land { whole, path, names }
}

/// Of the free places where a name is wholly inside its country, the most central.
fn room_for(words: &str, polygons: &[Vec<Point>], is_free: impl Fn(Rect) -> bool) -> Option<Point> {
    let largest = polygons.iter().map(|polygon| (polygon, bounds(polygon)));
    let (polygon, bounds) =
        largest.max_by(|a, b| (a.1.width() * a.1.height()).total_cmp(&(b.1.width() * b.1.height())))?;
    let half = text_width(words) / 2.0 + 2.0;
    let along = |from: f64, to: f64| (from as usize..to as usize).step_by(STRIDE).map(|at| at as f64);
    let mut places: Vec<Point> = along(bounds.top + 12.0, bounds.bottom - 12.0)
        .flat_map(|y| along(bounds.left + half + 2.0, bounds.right - half).map(move |x| (x, y)))
        .collect();
    let off_centre = |(x, y): &Point| (x - bounds.centre().0).hypot(y - bounds.centre().1);
    places.sort_by(|a, b| off_centre(a).total_cmp(&off_centre(b)));
    places.into_iter().find(|&(x, y)| {
        let room = Rect { left: x - half, top: y - 9.0, right: x + half, bottom: y + 9.0 };
        let mut corners = [room.left, x, room.right].into_iter().flat_map(|x| [(x, room.top), (x, room.bottom)]);
        is_free(room) && corners.all(|corner| contains(polygon, corner))
    })
}

fn bounds(polygon: &[Point]) -> Rect {
    let (left, right) = extent(polygon.iter().map(|at| at.0));
    let (top, bottom) = extent(polygon.iter().map(|at| at.1));
    Rect { left, top, right, bottom }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_set_only_where_it_fits_and_is_free() {
        let square = |side: f64| [vec![(0.0, 0.0), (side, 0.0), (side, side), (0.0, side)]];
        let (x, y) = room_for("NORWAY", &square(200.0), |room| room.top > 120.0).unwrap();
        assert!((x - 100.0).abs() < 14.0 && (129.0..144.0).contains(&y));
        assert_eq!(room_for("NORWAY", &square(40.0), |_| true), None);
    }
}
