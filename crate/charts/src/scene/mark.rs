//! What a chart is drawn with. Everything is in pixels from its top left corner.

use std::f64::consts::{PI, TAU};

use super::ink::Ink;
use crate::text::typeset::{TEXT_SIZE, text_width};

pub type Point = (f64, f64);

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rect {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Rect {
    pub fn at((x, y): Point) -> Self {
        Self { left: x, top: y, right: x, bottom: y }
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        self.left < other.right && other.left < self.right && self.top < other.bottom && other.top < self.bottom
    }

    pub fn width(&self) -> f64 {
        self.right - self.left
    }

    pub fn height(&self) -> f64 {
        self.bottom - self.top
    }

    pub fn inset(&self, by: f64) -> Self {
        Self { left: self.left + by, top: self.top + by, right: self.right - by, bottom: self.bottom - by }
    }

    pub fn centre(&self) -> Point {
        (self.left.midpoint(self.right), self.top.midpoint(self.bottom))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    /// With the radius of its corners.
    Rect(Rect, f64),
    Circle(Point, f64),
    Path(String),
    Text(Text),
}

impl Shape {
    pub fn line(points: impl IntoIterator<Item = Point>) -> Self {
        let step = |(index, (x, y)): (usize, Point)| format!("{}{x:.1} {y:.1}", if index == 0 { 'M' } else { 'L' });
        Self::Path(points.into_iter().enumerate().map(step).collect())
    }

    /// A part of a disc, between two shares of a turn clockwise from the top.
    pub fn wedge(centre: Point, radius: f64, from: f64, to: f64) -> Self {
        if to - from >= 1.0 {
            return Self::Circle(centre, radius);
        }
        // Two arcs, because the ends of a single one that is nearly a circle round to the same point.
        let [start, middle, end] = [from, from.midpoint(to), to].map(|turn| Self::around(centre, radius, turn));
        let arc = |(x, y): Point| format!("A{radius:.2} {radius:.2} 0 0 1 {x:.2} {y:.2}");
        Self::Path(format!(
            "M{:.2} {:.2}L{:.2} {:.2}{}{}Z",
            centre.0,
            centre.1,
            start.0,
            start.1,
            arc(middle),
            arc(end)
        ))
    }

    /// The point at a share of a turn clockwise from the top.
    pub fn around(centre: Point, radius: f64, turn: f64) -> Point {
        let (sine, cosine) = (turn * TAU - PI / 2.0).sin_cos();
        (centre.0 + radius * cosine, centre.1 + radius * sine)
    }

    pub fn fill(self, ink: Ink) -> Mark {
        Mark { fill: Some(ink), ..self.into() }
    }

    pub fn stroke(self, ink: Ink, width: f64) -> Mark {
        Mark::from(self).stroke(ink, width)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Mark {
    pub shape: Shape,
    pub fill: Option<Ink>,
    pub stroke: Option<(Ink, f64)>,
    pub opacity: f64,
    pub is_dashed: bool,
}

impl From<Shape> for Mark {
    fn from(shape: Shape) -> Self {
        Self { shape, fill: None, stroke: None, opacity: 1.0, is_dashed: false }
    }
}

impl Mark {
    /// A level or upright hairline, moved to the middle of its pixels so that it is sharp.
    pub fn rule(from: Point, to: Point, ink: Ink) -> Self {
        Shape::line([from, to].map(|(x, y)| (x.floor() + 0.5, y.floor() + 0.5))).stroke(ink, 1.0)
    }

    pub fn stroke(self, ink: Ink, width: f64) -> Self {
        Self { stroke: Some((ink, width)), ..self }
    }

    pub fn faded(self, opacity: f64) -> Self {
        Self { opacity, ..self }
    }

    pub fn dashed(self) -> Self {
        Self { is_dashed: true, ..self }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Text {
    pub words: String,
    /// On its baseline.
    pub at: Point,
    pub anchor: Anchor,
    pub size: f64,
    pub weight: u16,
    /// In degrees, anticlockwise.
    pub slant: f64,
    /// Whether a rim of the background's colour keeps it legible over other marks.
    pub has_halo: bool,
}

impl Text {
    pub fn new(words: impl Into<String>, at: Point, anchor: Anchor) -> Self {
        Self { words: words.into(), at, anchor, size: TEXT_SIZE, weight: 400, slant: 0.0, has_halo: false }
    }

    /// As if it were level.
    pub fn bounds(&self) -> Rect {
        let width = text_width(&self.words);
        let left = self.at.0 - width * f64::from(self.anchor as u8) / 2.0;
        Rect { left, top: self.at.1 - self.size, right: left + width, bottom: self.at.1 + 2.0 }
    }

    pub fn bold(self) -> Self {
        Self { weight: 600, ..self }
    }

    pub fn haloed(self) -> Self {
        Self { has_halo: true, ..self }
    }

    pub fn ink(self, ink: Ink) -> Mark {
        Shape::Text(self).fill(ink)
    }

    pub fn muted(self) -> Mark {
        self.ink(Ink::TEXT_MUTED)
    }
}
