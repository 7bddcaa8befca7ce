//! A line under a chart that says what its colours stand for.

use crate::scene::{Anchor, Ink, Mark, Rect, Scene, Shape, Text};
use crate::text::typeset::text_width;

const SWATCH: f64 = 12.0;

pub struct Legend<'a> {
    scene: &'a mut Scene,
    x: f64,
}

impl<'a> Legend<'a> {
    /// The scene grows by a line whenever an entry needs one.
    pub fn under(scene: &'a mut Scene) -> Self {
        Self { x: f64::INFINITY, scene }
    }

    /// The middle of the line, once there is this much room on it.
    fn reserve(&mut self, room: f64) -> f64 {
        if self.x + room > self.scene.width {
            (self.x, self.scene.height) = (0.0, self.scene.height + 22.0);
        }
        self.scene.height - 8.0
    }

    fn write(&mut self, words: &str, y: f64) {
        self.scene.notes.push(Text::new(words, (self.x, y + 4.0), Anchor::Start).muted());
        self.x += text_width(words) + 4.0;
    }

    /// Each swatch is an ink and its opacity.
    pub fn ramp(&mut self, low: &str, swatches: &[(Ink, f64)], high: &str) {
        let y = self.reserve(text_width(low) + swatches.len() as f64 * SWATCH + text_width(high) + 8.0);
        self.write(low, y);
        for (ink, opacity) in swatches {
            let swatch = Rect { left: self.x, right: self.x + SWATCH, top: y - 4.0, bottom: y + 4.0 };
            self.scene.notes.push(Mark::faded(Shape::Rect(swatch, 0.0).fill(*ink), *opacity));
            self.x += SWATCH;
        }
        self.x += 4.0;
        self.write(high, y);
        self.x += 12.0;
    }

    pub fn line(&mut self, ink: Ink, words: &str) {
        let y = self.reserve(22.0 + text_width(words));
        self.scene.notes.push(Shape::line([(self.x, y), (self.x + 16.0, y)]).stroke(ink, 2.0));
        self.x += 22.0;
        self.write(words, y);
    }
}
