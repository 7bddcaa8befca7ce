//! The strips at the ends of an axis that hold its far values.

use super::axis::Axis;
use crate::frame::Frame;
use crate::scene::{Anchor, Ink, Rect, Scene, Shape, Text};
use crate::text::typeset::shorten;

pub fn draw_across(axis: Axis, frame: &Frame, scene: &mut Scene) {
    for (slot, far) in axis.strips() {
        let (from, to) = axis.span(slot);
        let strip = Rect { left: frame.x(from), right: frame.x(to), ..frame.area };
        let (x, anchor) = if slot == 0 { (strip.left, Anchor::Start) } else { (strip.right, Anchor::End) };
        let words = shorten(&axis.strip_label(slot, far), frame.area.width() / 2.0);
        scene.marks.push(Shape::Rect(strip, 0.0).fill(Ink::SUNKEN));
        scene.notes.push(Text::new(words, (x, strip.top - 5.0), anchor).ink(Ink::TEXT_SOFT));
    }
}

pub fn draw_up(axis: Axis, frame: &Frame, scene: &mut Scene) {
    for (slot, far) in axis.strips() {
        let (from, to) = axis.span(slot);
        let strip = Rect { top: frame.y(to), bottom: frame.y(from), ..frame.area };
        let words = shorten(&axis.strip_label(slot, far), frame.area.width() / 2.0);
        scene.marks.push(Shape::Rect(strip, 0.0).fill(Ink::SUNKEN));
        let label = Text::new(
            words,
            (strip.centre().0, if slot == 0 { strip.top - 3.0 } else { strip.top - 5.0 }),
            Anchor::Middle,
        );
        scene.notes.push(label.haloed().ink(Ink::TEXT_SOFT));
    }
}
