//! How one term's weight falls as a reading gets further away.

use std::f64::consts::LN_2;

use super::term::{Wording, weight};
use crate::chart::{Chart, Labels, Readout};
use crate::csv::Csv;
use crate::frame::Frame;
use crate::scale::Ruler;
use crate::scene::{Hit, Ink, Mark, Rect, Scene, Shape, Spot};
use crate::text::number::fixed;
use crate::text::units::to_digits;

const STEPS: usize = 60;
/// Every so many steps has a read-out.
const STRIDE: usize = 3;

pub struct WeightChart {
    pub wording: Wording,
    pub width: f64,
    /// Nothing is further away than half of it.
    pub period: Option<f64>,
}

impl WeightChart {
    fn weight(&self, distance: f64) -> f64 {
        weight(distance, self.width)
    }

    fn halving(&self) -> f64 {
        self.width * LN_2.sqrt()
    }

    /// It ends on a round number, so that the curve moves on it as the width changes.
    fn ruler(&self) -> Ruler {
        let end = Ruler::rounded(0.0, 2.5 * self.width, 2).to;
        Ruler::numbers(0.0, self.period.map_or(end, |period| end.min(period / 2.0)), 4)
    }

    fn distances(&self) -> impl Iterator<Item = f64> + Clone + use<> {
        let end = self.ruler().to;
        (0..=STEPS).map(move |step| end * step as f64 / STEPS as f64)
    }
}

impl Chart for WeightChart {
    fn labels(&self) -> Labels {
        Labels { title: self.wording.name.clone(), x: Some(self.wording.axis.clone()), y: Some("Weight".to_owned()) }
    }

    fn finding(&self) -> String {
        match self.period.is_some_and(|period| self.halving() > period / 2.0) {
            true => "The weight never falls to half.".to_owned(),
            false => format!("Half weight at {}.", self.wording.amount(to_digits(self.halving(), 2))),
        }
    }

    fn description(&self) -> String {
        format!("A bell curve of weight, with a width of {}. {}", self.wording.amount(self.width), self.finding())
    }

    fn draw(&self, width: f64, labels: &Labels) -> Scene {
        let size = (width, (width * 0.5).clamp(132.0, 260.0).round());
        let (frame, mut scene) = Frame::draw(size, labels, Ruler::counts(1.0, 2), |_| self.ruler());
        let area = frame.area;
        let curve = self.distances().map(|distance| frame.at(distance, self.weight(distance)));
        let under = Shape::line(curve.clone().chain([(area.right, area.bottom), (area.left, area.bottom)]));
        scene.marks.extend([under.fill(Ink::SERIES).faded(0.15), Shape::line(curve.clone()).stroke(Ink::SERIES, 2.0)]);
        let half = frame.at(self.halving(), 0.5);
        if half.0 <= area.right {
            scene.marks.push(Mark::rule(half, (half.0, area.bottom), Ink::TEXT_SOFT).dashed());
            scene.marks.push(Shape::Circle(half, 4.0).fill(Ink::SERIES).stroke(Ink::SURFACE, 1.5));
        }
        let reach = area.width() * STRIDE as f64 / STEPS as f64 / 2.0;
        let spot = |anchor: (f64, f64)| Spot {
            hit: Hit::Within(Rect { left: anchor.0 - reach, right: anchor.0 + reach, ..area }),
            outline: Shape::Circle(anchor, 4.0),
            anchor,
            is_pickable: false,
        };
        scene.spots = curve.step_by(STRIDE).map(spot).collect();
        scene
    }

    fn readout(&self, spot: usize) -> Option<Readout> {
        let distance = self.distances().nth(spot * STRIDE)?;
        let headline = format!("Weight {}", fixed(self.weight(distance), 2));
        Some(Readout { headline, detail: format!("at {}", self.wording.amount(distance)) })
    }

    fn csv(&self) -> Csv {
        let mut csv = Csv::new([self.wording.axis.as_str(), "weight"]);
        self.distances().for_each(|distance| csv.push([distance, self.weight(distance)].map(Csv::number)));
        csv
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_weight_halves_where_it_says_unless_the_period_ends_first() {
        let wording = Wording { name: "Hour".to_owned(), unit: "hours", axis: "Hours apart".to_owned() };
        let chart = |width| WeightChart { wording: wording.clone(), width, period: Some(24.0) };
        assert!((chart(2.0).weight(chart(2.0).halving()) - 0.5).abs() < 1e-12);
        assert_eq!(chart(2.0).finding(), "Half weight at 1.7\u{a0}hours.");
        assert_eq!(chart(20.0).finding(), "The weight never falls to half.");
        for width in [1e-9, 2.0, 1e9] {
            chart(width).draw(220.0, &chart(width).labels()).assert_sound();
        }
    }
}
