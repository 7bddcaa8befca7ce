//! A chart laid out at one width: its marks, and the spots that can be pointed at.

use std::f64::consts::TAU;

use super::ink::Ink;
use super::mark::{Mark, Point, Rect, Shape, Text};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Scene {
    pub width: f64,
    pub height: f64,
    pub marks: Vec<Mark>,
    /// Drawn over the marks, and on the page on a canvas, since there may be thousands.
    pub dots: Vec<Dots>,
    /// Drawn over the dots.
    pub notes: Vec<Mark>,
    /// In the order that the arrow keys visit them.
    pub spots: Vec<Spot>,
    /// Where spots form a grid, how many are in a row.
    pub columns: Option<usize>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Dots {
    pub ink: Ink,
    pub radius: f64,
    pub points: Vec<Point>,
}

impl Dots {
    pub const OPACITY: f64 = 0.7;
}

#[derive(Clone, Debug, PartialEq)]
pub struct Spot {
    pub hit: Hit,
    /// Drawn while it is pointed at or chosen.
    pub outline: Shape,
    /// Where its read-out points.
    pub anchor: Point,
    /// Whether a click or Enter on it does something.
    pub is_pickable: bool,
}

/// Where the pointer must be.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Hit {
    Within(Rect),
    /// Within it, in front of any other spot there.
    Label(Rect),
    /// As in [`Shape::wedge`].
    Wedge {
        centre: Point,
        radius: f64,
        from: f64,
        to: f64,
    },
    /// Near the anchor, and nearer than to any other.
    Near,
}

impl Spot {
    /// How far off the pointer is, if it is close enough.
    fn distance(&self, (x, y): Point) -> Option<f64> {
        const REACH: f64 = 24.0;
        let is_within = |rect: Rect| (rect.left..rect.right).contains(&x) && (rect.top..=rect.bottom).contains(&y);
        match self.hit {
            Hit::Within(rect) => is_within(rect).then_some(0.0),
            Hit::Label(rect) => is_within(rect).then_some(-1.0),
            Hit::Wedge { centre, radius, from, to } => {
                let (right, up) = (x - centre.0, centre.1 - y);
                let turn = (right.atan2(up) / TAU).rem_euclid(1.0);
                (right.hypot(up) <= radius && (from..to).contains(&turn)).then_some(0.0)
            }
            Hit::Near => Some((x - self.anchor.0).hypot(y - self.anchor.1)).filter(|distance| *distance <= REACH),
        }
    }
}

impl Scene {
    pub fn new(width: f64, height: f64) -> Self {
        Self { width, height, ..Self::default() }
    }

    pub fn texts(&self) -> impl Iterator<Item = &Text> {
        self.marks.iter().chain(&self.notes).filter_map(|mark| match &mark.shape {
            Shape::Text(text) => Some(text),
            _ => None,
        })
    }

    pub fn spot_at(&self, pointer: Point) -> Option<usize> {
        let near = self.spots.iter().enumerate().filter_map(|(index, spot)| Some((index, spot.distance(pointer)?)));
        near.min_by(|a, b| a.1.total_cmp(&b.1)).map(|nearest| nearest.0)
    }

    /// The spot that a key leads to, or `None` if the key is not for moving.
    pub fn spot_after(&self, current: Option<usize>, key: &str) -> Option<usize> {
        let last = self.spots.len().checked_sub(1)?;
        let (row, page) = (self.columns.unwrap_or(1), last / 10 + 1);
        let from = current.unwrap_or(0).min(last);
        let to = match key {
            "Home" => return Some(0),
            "End" => return Some(last),
            "ArrowRight" => from + 1,
            "ArrowLeft" => from.saturating_sub(1),
            "ArrowDown" if from + row > last => from,
            "ArrowDown" => from + row,
            "ArrowUp" => from.checked_sub(row).unwrap_or(from),
            "PageDown" => from + page,
            "PageUp" => from.saturating_sub(page),
            _ => return None,
        };
        Some(if current.is_some() { to.min(last) } else { 0 })
    }
}

#[cfg(any(test, feature = "fixtures"))]
impl Scene {
    pub fn words(&self) -> Vec<&str> {
        self.texts().map(|text| text.words.as_str()).collect()
    }

    /// Every coordinate is a number, and every spot, dot and level text is in the picture.
    pub fn assert_sound(&self) {
        let drawn = format!("{self:?}");
        assert!(!drawn.contains("NaN") && !drawn.contains("inf"), "{drawn}");
        let is_inside = |(x, y): Point| (-3.0..=self.width + 3.0).contains(&x) && (0.0..=self.height).contains(&y);
        let dots = self.dots.iter().flat_map(|dots| dots.points.iter().copied());
        for point in self.spots.iter().map(|spot| spot.anchor).chain(dots) {
            assert!(is_inside(point), "{point:?}");
        }
        for text in self.texts().filter(|text| text.slant == 0.0) {
            let Rect { left, right, .. } = text.bounds();
            assert!(is_inside((left, text.at.1)) && is_inside((right, text.at.1)), "{text:?}");
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn scene(spots: impl IntoIterator<Item = (Hit, Point)>) -> Scene {
        let spot = |(hit, anchor)| Spot { hit, anchor, outline: Shape::Circle(anchor, 1.0), is_pickable: false };
        Scene { spots: spots.into_iter().map(spot).collect(), ..Scene::default() }
    }

    #[test]
    fn the_pointer_finds_the_nearest_point_or_the_slice_under_it() {
        let points = scene([(Hit::Near, (10.0, 10.0)), (Hit::Near, (20.0, 10.0))]);
        assert_eq!([14.0, 16.0, 90.0].map(|x| points.spot_at((x, 10.0))), [Some(0), Some(1), None]);
        let wedge = |from, to| (Hit::Wedge { centre: (0.0, 0.0), radius: 10.0, from, to }, (0.0, 0.0));
        let pie = scene([wedge(0.0, 0.75), wedge(0.75, 1.0)]);
        assert_eq!([(-2.0, 2.0), (-2.0, -2.0), (9.0, 9.0)].map(|at| pie.spot_at(at)), [Some(0), Some(1), None]);
    }

    #[test]
    fn keys_move_through_a_grid_and_stop_at_its_edges() {
        let grid = Scene { columns: Some(3), ..scene([(Hit::Near, (0.0, 0.0)); 6]) };
        let keys = ["ArrowDown", "ArrowUp", "ArrowLeft", "End", "Tab"];
        assert_eq!(keys.map(|key| grid.spot_after(Some(1), key)), [Some(4), Some(1), Some(0), Some(5), None]);
        assert_eq!(grid.spot_after(Some(5), "ArrowRight"), Some(5));
        assert_eq!(grid.spot_after(None, "ArrowRight"), Some(0));
        assert_eq!(scene([]).spot_after(None, "Home"), None);
    }
}
