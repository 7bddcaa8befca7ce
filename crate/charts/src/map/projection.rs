//! Flattens the globe so that some places fill a picture.
//!
//! Places within one region get a stereographic projection about their middle, and places all over the world an
//! equirectangular one. The result is then scaled and moved to fit the picture.

use super::globe::{Position, wrapped};
use crate::scene::Point;
use crate::text::number::extent;

/// Places further than this from their middle, in degrees, get a map of the world's kind.
const WIDEST_REGION: f64 = 55.0;
/// A region's map shows nothing further from its middle. No country is large enough to lie both
/// within this and around the opposite point, where the projection would turn it inside out.
const HORIZON: f64 = 100.0;
/// The least that a map spans, in radians: about 2 km.
const LEAST_SPAN: f64 = 3e-4;
/// What it spans if all rows are in one place: about 600 km.
const LONE_SPAN: f64 = 0.1;
const MARGIN: f64 = 28.0;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Lens {
    /// Stereographic. It keeps circles round, and has no seam at the date line or the poles.
    Region { middle: Position, axes: [[f64; 3]; 3] },
    /// Equirectangular, with its seam in the widest gap between the places.
    World { meridian: f64 },
}

impl Lens {
    fn around(places: &[Position]) -> Self {
        let vectors: Vec<[f64; 3]> = places.iter().map(|place| place.vector()).collect();
        // The middle of their box, which a crowd of places in one corner does not pull aside.
        let middle = Position::of_vector(std::array::from_fn(|axis| {
            let (least, most) = extent(vectors.iter().map(|vector| vector[axis]));
            least.midpoint(most)
        }));
        if places.iter().all(|place| middle.angle_to(*place).to_degrees() <= WIDEST_REGION) {
            return Self::Region { middle, axes: middle.axes() };
        }
        let mut longitudes: Vec<f64> = places.iter().map(|place| wrapped(place.longitude)).collect();
        longitudes.sort_by(f64::total_cmp);
        longitudes.extend(longitudes.first().map(|first| first + 360.0));
        let gap = longitudes.windows(2).max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])));
        Self::World { meridian: gap.map_or(0.0, |gap| wrapped(gap[0].midpoint(gap[1]) + 180.0)) }
    }

    /// East and north, in radians at the middle.
    fn flatten(self, place: Position) -> Point {
        match self {
            Self::Region { axes, .. } => {
                let vector = place.vector();
                let [east, north, up] = axes.map(|axis| (0..3).map(|index| axis[index] * vector[index]).sum::<f64>());
                let stretch = 2.0 / (1.0 + up).max(1e-9);
                (east * stretch, north * stretch)
            }
            Self::World { meridian } => (wrapped(place.longitude - meridian).to_radians(), place.latitude.to_radians()),
        }
    }

    fn restore(self, (x, y): Point) -> Position {
        match self {
            Self::Region { middle, .. } => middle.along([x, y, 1.0 - (x * x + y * y) / 4.0]),
            Self::World { meridian } => {
                Position::new(y.to_degrees().clamp(-90.0, 90.0), wrapped(x.to_degrees() + meridian))
            }
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Projection {
    pub width: f64,
    pub height: f64,
    lens: Lens,
    /// What is at the picture's centre, as the lens gives it.
    centre: Point,
    pixels_per_radian: f64,
}

impl Projection {
    /// As high as the places' shape asks for, within `heights`.
    pub fn fit(places: &[Position], width: f64, heights: (f64, f64)) -> Self {
        let lens = Lens::around(places);
        let flat: Vec<Point> = places.iter().map(|place| lens.flatten(*place)).collect();
        let (west, east) = extent(flat.iter().map(|point| point.0));
        let (south, north) = extent(flat.iter().map(|point| point.1));
        let least = if (east - west).max(north - south) < 1e-9 { LONE_SPAN } else { LEAST_SPAN };
        let (across, along) = ((east - west).max(least), (north - south).max(least));
        let room = |length: f64| (length - 2.0 * MARGIN).max(1.0);
        let height = (room(width) * along / across + 2.0 * MARGIN).clamp(heights.0, heights.1).round();
        let pixels_per_radian = (room(width) / across).min(room(height) / along);
        Self { width, height, lens, centre: (west.midpoint(east), south.midpoint(north)), pixels_per_radian }
    }

    /// `times` as large, with `place` in the middle.
    pub fn zoomed(self, place: Position, times: f64) -> Self {
        Self { centre: self.lens.flatten(place), pixels_per_radian: self.pixels_per_radian * times, ..self }
    }

    pub fn point(&self, place: Position) -> Point {
        self.in_pixels(self.lens.flatten(place))
    }

    pub fn position(&self, (x, y): Point) -> Position {
        let (east, north) = (x - self.width / 2.0, self.height / 2.0 - y);
        self.lens
            .restore((self.centre.0 + east / self.pixels_per_radian, self.centre.1 + north / self.pixels_per_radian))
    }

    pub fn shows(&self, (x, y): Point) -> bool {
        (0.0..=self.width).contains(&x) && (0.0..=self.height).contains(&y)
    }

    /// The angle that a pixel covers from west to east, in the middle of the picture.
    pub fn radians_per_pixel(&self) -> f64 {
        let [left, right] = [-0.5, 0.5].map(|side| self.position((self.width / 2.0 + side, self.height / 2.0)));
        left.angle_to(right)
    }

    /// A closed line as polygons in pixels: none if it is out of sight, several if it may cross the seam.
    pub fn polygons(&self, ring: &[Position]) -> Vec<Vec<Point>> {
        match self.lens {
            Lens::Region { middle, .. } if ring.iter().all(|place| middle.angle_to(*place).to_degrees() > HORIZON) => {
                Vec::new()
            }
            Lens::Region { .. } => vec![ring.iter().map(|place| self.point(*place)).collect()],
            Lens::World { meridian } => {
                let unrolled = unrolled(ring, meridian);
                let copy = |turn: f64| {
                    let point = |(x, y): &Point| self.in_pixels(((x + turn).to_radians(), y.to_radians()));
                    unrolled.iter().map(point).collect()
                };
                [-360.0, 0.0, 360.0].map(copy).into()
            }
        }
    }

    fn in_pixels(&self, (east, north): Point) -> Point {
        (
            self.width / 2.0 + (east - self.centre.0) * self.pixels_per_radian,
            self.height / 2.0 - (north - self.centre.1) * self.pixels_per_radian,
        )
    }
}

/// Degrees east of the meridian and north, with no jump at the seam. A ring around a pole is closed through it.
fn unrolled(ring: &[Position], meridian: f64) -> Vec<Point> {
    let mut east = 0.0;
    let follow = |place: &Position| {
        east += wrapped(place.longitude - meridian - east);
        (east, place.latitude)
    };
    let mut points: Vec<Point> = ring.iter().map(follow).collect();
    if let (Some(&first), Some(&last)) = (points.first(), points.last())
        && (last.0 - first.0).abs() > 180.0
    {
        let pole = 90.0_f64.copysign(points.iter().map(|point| point.1).sum());
        points.extend([(last.0, pole), (first.0, pole)]);
    }
    points
}

#[cfg(test)]
mod tests {
    use super::*;

    const SWEDEN: &[(f64, f64)] = &[(55.4, 12.8), (69.0, 20.5), (65.8, 24.1), (58.9, 11.0)];
    const FIJI: &[(f64, f64)] = &[(-16.0, 177.0), (-19.0, -178.0), (-17.0, 180.0)];
    const ANTARCTICA: &[(f64, f64)] = &[(-90.0, 0.0), (-78.0, 166.0), (-75.0, -26.0), (-68.0, 78.0), (-80.0, -120.0)];
    const WORLD: &[(f64, f64)] = &[(51.0, 0.0), (-34.0, 151.0), (37.0, -122.0), (-23.0, -46.0), (35.0, 139.0)];

    fn positions(places: &[(f64, f64)]) -> Vec<Position> {
        places.iter().map(|place| Position::new(place.0, place.1)).collect()
    }

    fn fit(places: &[(f64, f64)]) -> Projection {
        Projection::fit(&positions(places), 400.0, (300.0, 660.0))
    }

    #[test]
    fn places_fill_the_picture_and_are_found_again_from_their_pixels() {
        for places in [SWEDEN, FIJI, ANTARCTICA, WORLD] {
            let map = fit(places);
            let points: Vec<Point> = positions(places).into_iter().map(|place| map.point(place)).collect();
            let (across, down) = (extent(points.iter().map(|at| at.0)), extent(points.iter().map(|at| at.1)));
            let margins = [across.0, map.width - across.1, down.0, map.height - down.1];
            assert!((extent(margins).0 - MARGIN).abs() < 1e-6, "{margins:?}");
            for (place, point) in positions(places).into_iter().zip(points) {
                assert!(map.position(point).angle_to(place) < 1e-9, "{place:?}");
            }
        }
    }

    #[test]
    fn north_is_up_and_east_is_right_across_the_date_line() {
        let map = fit(FIJI);
        let [west, east] = [(-16.0, 179.0), (-17.0, -179.0)].map(|at| map.point(Position::new(at.0, at.1)));
        assert!(west.0 < east.0 && west.1 < east.1);
        assert!(map.radians_per_pixel() * map.width < 8.0_f64.to_radians());
    }

    #[test]
    fn the_scale_holds_across_a_country() {
        let map = fit(SWEDEN);
        let [south, north] = [SWEDEN[0], SWEDEN[1]].map(|at| Position::new(at.0, at.1));
        let (from, to) = (map.point(south), map.point(north));
        let drawn = (to.0 - from.0).hypot(to.1 - from.1) * map.radians_per_pixel();
        assert!((drawn / south.angle_to(north) - 1.0).abs() < 0.01);
        assert!((map.radians_per_pixel() / map.zoomed(south, 4.0).radians_per_pixel() - 4.0).abs() < 0.05);
    }

    #[test]
    fn one_place_or_none_still_makes_a_map() {
        for places in [&[(90.0, 0.0)][..], &[(1.0, 2.0), (1.0, 2.0)], &[]] {
            let map = fit(places);
            assert!((0.05..0.2).contains(&(map.radians_per_pixel() * map.width)));
        }
    }

    #[test]
    fn the_far_side_of_the_globe_is_not_drawn() {
        let around_the_opposite = positions(&[(-50.0, -170.0), (-70.0, -170.0), (-60.0, -140.0)]);
        assert!(fit(SWEDEN).polygons(&around_the_opposite).is_empty());
    }

    #[test]
    fn a_ring_is_not_torn_at_the_seam_and_closes_through_its_pole() {
        let over = positions(&[(0.0, 170.0), (5.0, -170.0), (9.0, 175.0)]);
        assert_eq!(unrolled(&over, 0.0), [(170.0, 0.0), (190.0, 5.0), (175.0, 9.0)]);
        let coast = positions(&[(-70.0, 0.0), (-70.0, 120.0), (-70.0, -120.0), (-70.0, 0.0)]);
        assert_eq!(unrolled(&coast, 0.0)[3..], [(360.0, -70.0), (360.0, -90.0), (0.0, -90.0)]);
    }
}
