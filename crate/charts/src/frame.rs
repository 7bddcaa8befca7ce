//! Two titled axes around a plotting area.

use crate::chart::Labels;
use crate::scale::Ruler;
use crate::scene::{Anchor, Ink, Mark, Point, Rect, Scene, Text};
use crate::text::typeset::{shorten, text_width};

const GAP: f64 = 8.0;
const LINE_HEIGHT: f64 = 16.0;
const LONGEST_SLANTED: f64 = 96.0;

pub struct Frame {
    pub area: Rect,
    x: Ruler,
    y: Ruler,
}

impl Frame {
    /// Starts a scene with the axes drawn. `x` is given the width of the area, to choose its ticks.
    pub fn draw(size: Point, labels: &Labels, y: Ruler, x: impl Fn(f64) -> Ruler) -> (Self, Scene) {
        let (width, height) = size;
        let left = (widest(&y).min(width * 0.42) + GAP).ceil();
        let right = width - 2.0;
        let x = x(right - left);
        let slant: f64 = match (right - left) / x.ticks.len() as f64 {
            _ if !x.is_nominal || is_roomy(&x, right - left, 1) => 0.0,
            band if band >= 20.0 => 45.0,
            _ => 90.0,
        };
        let extra = (widest(&x).min(LONGEST_SLANTED) * slant.to_radians().sin() - 8.0).max(0.0).ceil();
        let frame = Self { area: Rect { left, top: 34.0, right, bottom: height - 42.0 }, x, y };
        let mut scene = Scene::new(width, height + extra);
        frame.draw_y(&mut scene);
        frame.draw_x(&mut scene, slant);

        let title = |words: &Option<String>, at, anchor| {
            let words = shorten(words.as_deref().unwrap_or_default(), width);
            Text { weight: 500, ..Text::new(words, at, anchor) }
        };
        let mut below = title(&labels.x, (0.0, scene.height - 4.0), Anchor::Middle);
        below.at.0 = scene.keep_inside(frame.area.centre().0, &below.words);
        let above = title(&labels.y, (0.0, 12.0), Anchor::Start);
        scene.marks.extend([below, above].map(|title| title.ink(Ink::TEXT_SOFT)));
        (frame, scene)
    }

    pub fn x(&self, value: f64) -> f64 {
        self.area.left + self.x.share(value) * self.area.width()
    }

    pub fn y(&self, value: f64) -> f64 {
        self.area.bottom - self.y.share(value) * self.area.height()
    }

    pub fn at(&self, x: f64, y: f64) -> Point {
        (self.x(x), self.y(y))
    }

    fn draw_y(&self, scene: &mut Scene) {
        let Rect { left, right, .. } = self.area;
        let apart = self.area.height() / self.y.ticks.len().max(1) as f64;
        let stride = (LINE_HEIGHT / apart).ceil().max(1.0) as usize;
        for (value, label) in self.y.ticks.iter().step_by(stride) {
            let y = self.y(*value);
            if !self.y.is_nominal {
                scene.marks.push(Mark::rule((left, y), (right, y), Ink::LINE));
            }
            scene.marks.push(Text::new(shorten(label, left - GAP), (left - GAP, y + 4.0), Anchor::End).muted());
        }
    }

    fn draw_x(&self, scene: &mut Scene, slant: f64) {
        let Rect { left, right, bottom, .. } = self.area;
        scene.marks.push(Mark::rule((left, bottom), (right, bottom), Ink::LINE_STRONG));
        let fits = |stride: &usize| slant > 0.0 || is_roomy(&self.x, self.area.width(), *stride);
        let stride = (1..self.x.ticks.len()).find(fits).unwrap_or(1);
        // Of the ticks that may keep their labels, prefer the set that has zero.
        let first = self.x.ticks.iter().position(|tick| tick.0 == 0.0).unwrap_or(0) % stride;
        let mut taken = f64::NEG_INFINITY;
        for (value, label) in self.x.ticks.iter().skip(first).step_by(stride) {
            let x = self.x(*value);
            scene.marks.push(Mark::rule((x, bottom), (x, bottom + 4.0), Ink::LINE_STRONG));
            if slant > 0.0 {
                let words = shorten(label, LONGEST_SLANTED.min((x + 12.0) / slant.to_radians().cos()));
                let text = Text::new(words, (x + 4.0, bottom + if slant < 90.0 { 14.0 } else { 8.0 }), Anchor::End);
                scene.marks.push(Text { slant, ..text }.muted());
                continue;
            }
            let (x, half) = (scene.keep_inside(x, label), text_width(label) / 2.0);
            if x - half >= taken {
                taken = x + half + 2.0;
                scene.marks.push(Text::new(label, (x, bottom + 18.0), Anchor::Middle).muted());
            }
        }
    }
}

impl Scene {
    /// Where to centre a text so that it is as near `x` as the picture's edges allow.
    pub fn keep_inside(&self, x: f64, words: &str) -> f64 {
        let half = text_width(words) / 2.0;
        x.min(self.width - half).max(half)
    }
}

fn widest(ruler: &Ruler) -> f64 {
    ruler.ticks.iter().map(|tick| text_width(&tick.1)).fold(0.0, f64::max)
}

/// Whether level labels on every so many ticks stay clear of each other.
fn is_roomy(ruler: &Ruler, length: f64, stride: usize) -> bool {
    ruler.ticks.iter().zip(ruler.ticks.iter().skip(stride)).all(|(a, b)| {
        (ruler.share(b.0) - ruler.share(a.0)) * length >= text_width(&a.1).midpoint(text_width(&b.1)) + GAP
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn draw(y: Ruler, x: &Ruler) -> (Frame, Scene) {
        let labels = Labels { title: String::new(), x: Some("long ".repeat(40)), y: Some("Rows".to_owned()) };
        let (frame, scene) = Frame::draw((300.0, 260.0), &labels, y, |_| x.clone());
        scene.assert_sound();
        (frame, scene)
    }

    #[test]
    fn values_map_to_the_corners_of_the_area() {
        let (frame, scene) = draw(Ruler::counts(10.0, 2), &Ruler::numbers(-1.0, 1.0, 2));
        assert_eq!(frame.at(-1.0, 0.0), (frame.area.left, frame.area.bottom));
        assert_eq!(frame.at(1.0, 10.0), (frame.area.right, frame.area.top));
        assert_eq!(scene.words()[..6], ["0", "5", "10", "−1", "0", "1"]);
    }

    #[test]
    fn crowded_numbers_are_thinned_around_zero() {
        let (_, scene) = draw(Ruler::counts(1.0, 2), &Ruler::numbers(-5e5, 5e5, 10));
        assert_eq!(scene.words()[2..5], ["−300,000", "0", "300,000"]);
    }

    #[test]
    fn crowded_categories_slant_and_keep_every_name() {
        let names: Vec<String> = (0..20).map(|index| format!("class {index}")).collect();
        let (_, scene) = draw(Ruler::counts(1.0, 2), &Ruler::categories(&names));
        assert_eq!(scene.words()[2..22], names);
        assert!(scene.height > 260.0);
    }
}
