//! One column's distribution as bars, and its measures as text.

use kernelwood_schema::text::{counted, exact};
use kernelwood_schema::{ColumnType, Distribution, Slots};

use super::axis::Axis;
use super::strips;
use super::subset::Subset;
use crate::chart::{Chart, Labels, Readout};
use crate::csv::Csv;
use crate::frame::Frame;
use crate::legend::Legend;
use crate::scale::{Clock, Ruler};
use crate::scene::{Hit, Ink, Rect, Scene, Shape, Spot};
use crate::text::names::brief;
use crate::text::number::{ABSENT, digits_to_resolve, fixed, magnitude, percent, rounded, typeset};

pub const MEASURES: [&str; 7] = ["Mean", "Spread (sd)", "Least", "25 %", "Median", "75 %", "Greatest"];

/// One for each of [`MEASURES`], rounded to what the spread makes worth reading unless `is_full`.
pub fn measure_texts(distribution: &Distribution, is_full: bool) -> Option<[String; 7]> {
    let (measures, axis) = (distribution.measures?, Axis(&distribution.scale));
    let [least, lower, median, upper, greatest] = measures.quartiles;
    let spread = [upper - lower, measures.sd.unwrap_or(0.0)].into_iter().filter(|it| it.is_normal()).reduce(f64::min);
    let number = |value: f64| match spread.map(magnitude) {
        _ if is_full => typeset(&exact(format!("{value:.11e}").parse().unwrap_or(value))),
        _ if distribution.scale.kind == ColumnType::Integer && value.fract() == 0.0 && value.abs() < 1e15 => {
            fixed(value, 0)
        }
        Some(power @ -4..=8) if value.abs() < 1e9 => {
            fixed(value, if power > 1 { 0 } else { (1 - power).max(1) as usize })
        }
        _ => rounded(value, spread.map_or(3, |spread| digits_to_resolve(value, spread).clamp(3, 6))),
    };
    let value = |value: f64| match axis.clock() {
        // Over weeks, the time of day would only crowd the table.
        Some(Clock::DateTime) if !is_full && greatest - least > 2e6 => Clock::Date.text(value / 86_400.0),
        Some(clock) => clock.text(value),
        None => number(value),
    };
    let sd = measures.sd.map_or(ABSENT.to_owned(), |sd| match axis.clock() {
        Some(clock) => duration(if clock == Clock::Date { sd * 86_400.0 } else { sd }),
        None => number(sd),
    });
    Some([value(measures.mean), sd, value(least), value(lower), value(median), value(upper), value(greatest)])
}

fn duration(seconds: f64) -> String {
    let units = [(31_557_600.0, "years"), (86_400.0, "days"), (3600.0, "h"), (60.0, "min")];
    let (unit, name) = units.into_iter().find(|unit| seconds >= 2.0 * unit.0).unwrap_or((1.0, "s"));
    format!("{}\u{a0}{name}", rounded(seconds / unit, 2))
}

pub struct Histogram {
    distribution: Distribution,
    /// The slot of each bar.
    slots: Vec<usize>,
    present: usize,
    is_pickable: bool,
}

impl Histogram {
    pub fn new(distribution: Distribution, is_pickable: bool) -> Self {
        let Distribution { scale, counts, .. } = &distribution;
        let is_shown =
            |slot: &usize| Axis(scale).bins().is_none_or(|bins| (1..=bins.count).contains(slot) || counts[*slot] > 0);
        Self {
            slots: (0..counts.len()).filter(is_shown).collect(),
            present: counts.iter().sum(),
            distribution,
            is_pickable,
        }
    }

    fn axis(&self) -> Axis<'_> {
        Axis(&self.distribution.scale)
    }

    pub fn rows_of(&self, spot: usize) -> Option<Subset> {
        let (slot, axis) = (*self.slots.get(spot)?, self.axis());
        Some(Subset { rows: self.distribution.counts[slot], words: axis.phrase(slot), condition: axis.condition(slot) })
    }

    /// The slot that several rare levels share.
    fn is_shared(&self, slot: usize) -> bool {
        matches!(&self.distribution.scale.slots, Slots::Levels { names, .. } if slot == names.len())
    }

    fn draw_quartiles(&self, frame: &Frame, scene: &mut Scene) {
        let axis = self.axis();
        let Some((measures, bins)) = self.distribution.measures.zip(axis.bins()) else { return };
        let [_, lower, median, upper, _] = measures.quartiles;
        if [lower, upper].iter().all(|value| (1..=bins.count).contains(&bins.slot(*value))) {
            let (x, top) = (frame.x(median), frame.area.top);
            let half = Rect { left: frame.x(lower), right: frame.x(upper), top: top - 2.0, bottom: top + 2.0 };
            scene.notes.extend([
                Shape::Rect(half, 2.0).fill(Ink::LINE_STRONG),
                Shape::Circle((x, top), 4.0).fill(Ink::TEXT).stroke(Ink::SURFACE, 1.5),
            ]);
            Legend::under(scene).line(Ink::LINE_STRONG, "The middle half, with a dot at the median");
        }
    }
}

impl Chart for Histogram {
    fn labels(&self) -> Labels {
        let name = &self.distribution.scale.name;
        Labels { title: format!("Distribution of {}", brief(name)), x: Some(name.clone()), y: Some("Rows".to_owned()) }
    }

    fn finding(&self) -> String {
        let (axis, counts) = (self.axis(), &self.distribution.counts);
        let commonest =
            self.slots.iter().rev().filter(|slot| !self.is_shared(**slot)).max_by_key(|slot| counts[**slot]);
        let quartiles = self.distribution.measures.map(|measures| measures.quartiles).unwrap_or_default();
        // Rounding must not make values that differ read as one.
        let is_blurred = |texts: &[String; 7]| {
            [(0, 4), (1, 3)].into_iter().any(|(a, b)| quartiles[a] != quartiles[b] && texts[2 + a] == texts[2 + b])
        };
        let is_full = measure_texts(&self.distribution, false).is_some_and(|texts| is_blurred(&texts));
        let finding = match (measure_texts(&self.distribution, is_full).filter(|_| axis.bins().is_some()), commonest) {
            _ if self.present == 0 => return "No row has a value.".to_owned(),
            (Some([_, _, least, .., greatest]), _) if least == greatest => format!("Every value is {least}."),
            (Some([_, _, _, lower, _, upper, _]), _) if lower == upper => {
                format!("Half of the values or more are {lower}.")
            }
            (Some([_, _, _, lower, _, upper, _]), _) => format!("Half of the values lie between {lower} and {upper}."),
            (None, Some(&slot)) => {
                format!(
                    "The commonest value is {}, with {}.",
                    brief(&axis.words(slot)),
                    percent(counts[slot], self.present, 0)
                )
            }
            (None, None) => String::new(),
        };
        match axis.strips().iter().map(|strip| counts[strip.0]).sum() {
            0 => finding,
            far => format!("{finding} Set apart in grey: {} far from the rest.", counted(far, "row")),
        }
    }

    fn description(&self) -> String {
        let name = &self.distribution.scale.name;
        format!("A bar chart of {name}, for {}. {}", counted(self.present, "row"), self.finding())
    }

    fn draw(&self, width: f64, labels: &Labels) -> Scene {
        let (axis, counts) = (self.axis(), &self.distribution.counts);
        let y = Ruler::counts(counts.iter().max().map_or(0.0, |most| *most as f64), 5);
        let (frame, mut scene) = Frame::draw((width, 288.0), labels, y, |length| axis.ruler((length / 56.0) as usize));
        strips::draw_across(axis, &frame, &mut scene);
        let far: Vec<usize> = axis.strips().iter().map(|strip| strip.0).collect();
        for &slot in &self.slots {
            let ((from, to), rows) = (axis.span(slot), counts[slot]);
            let column = Rect { left: frame.x(from), right: frame.x(to), ..frame.area };
            let gap = match column.width() {
                room if axis.is_discrete() && room > 8.0 => (room * 0.1).max((room - 96.0) / 2.0),
                room => (room / 8.0).min(0.5),
            };
            let top = frame.y(rows as f64).min(column.bottom - if rows > 0 { 1.5 } else { 0.0 });
            let bar = Rect { left: column.left + gap, right: column.right - gap, top, ..column };
            let ink = if far.contains(&slot) || self.is_shared(slot) { Ink::LINE_STRONG } else { Ink::SERIES };
            scene.marks.push(Shape::Rect(bar, 0.0).fill(ink));
            let (outline, anchor) = (Shape::Rect(bar, 0.0), (bar.centre().0, top));
            scene.spots.push(Spot {
                hit: Hit::Within(column),
                outline,
                anchor,
                is_pickable: self.is_pickable && rows > 0,
            });
        }
        self.draw_quartiles(&frame, &mut scene);
        scene
    }

    fn readout(&self, spot: usize) -> Option<Readout> {
        let Subset { rows, words, .. } = self.rows_of(spot)?;
        Some(Readout {
            headline: format!("{}, {}", counted(rows, "row"), percent(rows, self.present, 1)),
            detail: words,
        })
    }

    fn csv(&self) -> Csv {
        let axis = self.axis();
        let mut csv = Csv::new(axis.headings().iter().map(String::as_str).chain(["rows"]));
        for &slot in &self.slots {
            csv.push(axis.cells(slot).into_iter().chain([self.distribution.counts[slot].to_string()]));
        }
        csv
    }
}
