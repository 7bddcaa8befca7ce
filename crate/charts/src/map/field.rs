//! Predictions on a grid of latitudes and longitudes, drawn as bands between contours.
//!
//! The bands come from marching squares. The picture is cut into small cells, and each corner gets a value by bilinear
//! interpolation in the grid. For each level, a cell keeps the corners at or above it, and the points where its edges
//! cross it. Bands are painted from low to high, so none needs a hole.

use std::fmt::Write;

use super::globe::{Position, wrapped};
use super::projection::Projection;
use crate::scene::{Ink, Mark, Point, Shape};
use crate::text::number::extent;

/// How many latitudes a map asks about, and how many longitudes.
const LINES: usize = 48;
/// The side of the cells in which contours are straight, in pixels.
const CELL: f64 = 8.0;

/// Evenly spaced latitudes and longitudes, both from low to high, that cover the picture.
/// The longitudes run on past 180 at the date line.
pub fn graticule(map: &Projection) -> (Vec<f64>, Vec<f64>) {
    let places: Vec<Position> = corners(map, 2.0 * CELL).concat().into_iter().map(|at| map.position(at)).collect();
    let middle = map.position((map.width / 2.0, map.height / 2.0)).longitude;
    let (mut south, mut north) = extent(places.iter().map(|place| place.latitude));
    let (mut west, mut east) = extent(places.iter().map(|place| wrapped(place.longitude - middle)));
    if east - west > 300.0 {
        (west, east) = (-180.0, 180.0);
        let shows = |latitude| map.shows(map.point(Position::new(latitude, middle)));
        (south, north) = (if shows(-90.0) { -90.0 } else { south }, if shows(90.0) { 90.0 } else { north });
    }
    let lines = |from: f64, to: f64| {
        (0..LINES).map(move |line| (from + (to - from) * line as f64 / (LINES - 1) as f64).min(to))
    };
    let (up, along) = ((north - south) / 100.0, (east - west) / 100.0);
    (
        lines((south - up).max(-90.0), (north + up).min(90.0)).collect(),
        lines((west - along).max(-180.0) + middle, (east + along).min(180.0) + middle).collect(),
    )
}

/// Rows of points from corner to corner of the picture, about so far apart.
fn corners(map: &Projection, apart: f64) -> Vec<Vec<Point>> {
    let along = |length: f64| {
        let cells = (length / apart).ceil();
        (0..=cells as usize).map(move |index| length * index as f64 / cells)
    };
    along(map.height).map(|y| along(map.width).map(|x| (x, y)).collect()).collect()
}

#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    /// As [`graticule`] gives them.
    pub latitudes: Vec<f64>,
    pub longitudes: Vec<f64>,
    /// For each latitude, one for each longitude.
    pub values: Vec<Option<f64>>,
}

impl Field {
    pub fn range(&self) -> (f64, f64) {
        extent(self.values.iter().flatten().copied())
    }

    pub fn positions(&self) -> impl Iterator<Item = Position> {
        self.latitudes.iter().flat_map(|north| self.longitudes.iter().map(|east| Position::new(*north, wrapped(*east))))
    }

    /// Between the four predictions around the place.
    pub fn at(&self, place: Position) -> Option<f64> {
        let west = *self.longitudes.first()?;
        let (row, up) = locate(&self.latitudes, place.latitude)?;
        let (column, right) = locate(&self.longitudes, west + (place.longitude - west).rem_euclid(360.0))?;
        let value = |row: usize, column: usize| *self.values.get(row * self.longitudes.len() + column)?;
        let mix = |a: f64, b: f64, share: f64| a + (b - a) * share;
        let along = |row: usize| Some(mix(value(row, column)?, value(row, column + 1)?, right));
        Some(mix(along(row)?, along(row + 1)?, up))
    }

    /// Each band covers all that is at least so high, and the next is painted over it.
    pub fn marks(&self, map: &Projection) -> Vec<Mark> {
        let sample = |row: Vec<Point>| row.into_iter().map(|at| (at, self.at(map.position(at)))).collect::<Vec<_>>();
        let rows: Vec<_> = corners(map, CELL).into_iter().map(sample).collect();
        let (least, most) = self.range();
        let bands = if most - least > most.abs() * 1e-9 { Ink::RAMP.len() } else { 1 };
        let band = |index: usize| {
            let level = if index == 0 { f64::MIN } else { least + (most - least) * index as f64 / bands as f64 };
            let cells = rows.windows(2).flat_map(|pair| pair[0].windows(2).zip(pair[1].windows(2)));
            let mut path = String::new();
            for part in cells.filter_map(|(top, bottom)| part_above([top[0], top[1], bottom[1], bottom[0]], level)) {
                for (index, (x, y)) in part.into_iter().enumerate() {
                    _ = write!(path, "{}{x:.1} {y:.1}", if index == 0 { 'M' } else { 'L' });
                }
            }
            Shape::Path(path).fill(Ink::RAMP[index])
        };
        (0..bands).map(band).collect()
    }
}

/// The line before a value, and how far it is from there to the next.
fn locate(lines: &[f64], value: f64) -> Option<(usize, f64)> {
    let (first, last, intervals) = (*lines.first()?, *lines.last()?, lines.len() as f64 - 1.0);
    let along = (first..=last).contains(&value).then(|| (value - first) / (last - first) * intervals)?;
    let before = along.floor().min(intervals - 1.0);
    along.is_finite().then_some((before as usize, along - before))
}

/// The part of a cell that is at least at `level`. `None` if a corner has no value.
fn part_above(cell: [(Point, Option<f64>); 4], level: f64) -> Option<Vec<Point>> {
    let mut part = Vec::new();
    for (index, (from, here)) in cell.into_iter().enumerate() {
        let (to, there) = cell[(index + 1) % 4];
        let (here, there) = (here?, there?);
        part.extend((here >= level).then_some(from));
        if (here >= level) != (there >= level) {
            let share = (level - here) / (there - here);
            part.push((from.0 + (to.0 - from.0) * share, from.1 + (to.1 - from.1) * share));
        }
    }
    Some(part)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_contour_runs_between_the_corners_and_a_missing_value_is_left_bare() {
        let cell =
            |last| [((0.0, 0.0), Some(0.0)), ((10.0, 0.0), Some(5.0)), ((10.0, 10.0), Some(5.0)), ((0.0, 10.0), last)];
        assert_eq!(part_above(cell(Some(0.0)), 4.0).unwrap(), [(8.0, 0.0), (10.0, 0.0), (10.0, 10.0), (8.0, 10.0)]);
        assert_eq!(part_above(cell(None), 4.0), None);
    }

    #[test]
    fn a_field_covers_its_map_across_the_date_line_and_around_a_pole() {
        let regions: [&[(f64, f64)]; 3] = [
            &[(-16.0, 177.0), (-19.0, -178.0)],
            &[(80.0, 0.0), (80.0, 120.0), (80.0, -120.0)],
            &[(50.0, 0.0), (-34.0, 151.0), (37.0, -122.0)],
        ];
        for places in regions {
            let places: Vec<Position> = places.iter().map(|at| Position::new(at.0, at.1)).collect();
            let map = Projection::fit(&places, 400.0, (400.0, 400.0));
            let (latitudes, longitudes) = graticule(&map);
            let mut field = Field { latitudes, longitudes, values: Vec::new() };
            let truth = |place: Position| place.vector().iter().sum::<f64>();
            field.values = field.positions().map(|place| Some(truth(place))).collect();
            for place in corners(&map, CELL).concat().into_iter().map(|at| map.position(at)) {
                assert!((field.at(place).unwrap() - truth(place)).abs() < 0.01, "{place:?}");
            }
        }
    }
}
