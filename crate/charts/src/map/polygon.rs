//! Polygons in pixels, cut to the picture so that a downloaded map needs no mask.

use std::fmt::Write;

use crate::scene::Point;

/// The part within a picture of this size, by Sutherland and Hodgman's method.
pub fn clip(mut polygon: Vec<Point>, (width, height): Point) -> Vec<Point> {
    let sides: [&dyn Fn(Point) -> f64; 4] = [&|at| at.0, &|at| at.1, &|at| width - at.0, &|at| height - at.1];
    for depth in sides {
        let mut kept = Vec::new();
        for (from, to) in edges(&polygon) {
            if (depth(from) < 0.0) != (depth(to) < 0.0) {
                let share = depth(from) / (depth(from) - depth(to));
                kept.push((from.0 + (to.0 - from.0) * share, from.1 + (to.1 - from.1) * share));
            }
            kept.extend((depth(to) >= 0.0).then_some(to));
        }
        polygon = kept;
    }
    polygon
}

pub fn contains(polygon: &[Point], (x, y): Point) -> bool {
    let crosses = |(from, to): &(Point, Point)| {
        (from.1 > y) != (to.1 > y) && x < from.0 + (to.0 - from.0) * (y - from.1) / (to.1 - from.1)
    };
    edges(polygon).filter(crosses).count() % 2 == 1
}

/// The steps of an SVG path, without those too short to see.
pub fn steps(polygon: &[Point]) -> String {
    let (mut path, mut last) = (String::new(), None::<Point>);
    for &(x, y) in polygon {
        if last.is_none_or(|last| (x - last.0).abs() + (y - last.1).abs() >= 0.8) {
            _ = write!(path, "{}{x:.1} {y:.1}", if last.is_none() { 'M' } else { 'L' });
            last = Some((x, y));
        }
    }
    if path.contains('L') { path + "Z" } else { String::new() }
}

fn edges(polygon: &[Point]) -> impl Iterator<Item = (Point, Point)> {
    polygon.last().into_iter().chain(polygon).copied().zip(polygon.iter().copied())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_polygon_keeps_its_inside_when_cut() {
        let cut = clip(vec![(-10.0, 5.0), (5.0, -10.0), (5.0, 5.0)], (10.0, 10.0));
        assert!(cut.iter().all(|(x, y)| (0.0..=5.0).contains(x) && (0.0..=5.0).contains(y)));
        assert_eq!([(1.0, 1.0), (6.0, 1.0), (-1.0, 1.0)].map(|at| contains(&cut, at)), [true, false, false]);
        assert_eq!(clip(vec![(20.0, 0.0), (30.0, 0.0), (20.0, 5.0)], (10.0, 10.0)), []);
    }

    #[test]
    fn a_path_leaves_out_what_is_smaller_than_a_pixel() {
        assert_eq!(steps(&[(0.0, 0.0), (0.1, 0.1), (4.0, 0.0), (0.0, 3.0)]), "M0.0 0.0L4.0 0.0L0.0 3.0Z");
        assert_eq!(steps(&[(0.0, 0.0), (0.1, 0.1), (0.2, 0.0)]), "");
    }
}
