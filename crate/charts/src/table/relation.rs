//! Two columns against each other: as dots while the rows are few, and then as shaded cells.

use std::fmt::Write;

use kernelwood_schema::text::{count, counted};
use kernelwood_schema::{ColumnType, Pair, PairPoint};

use super::axis::Axis;
use super::strips;
use super::subset::Subset;
use crate::chart::{Chart, Labels, Readout};
use crate::csv::Csv;
use crate::frame::Frame;
use crate::holds::Holds;
use crate::legend::Legend;
use crate::scene::{Anchor, Dots, Hit, Ink, Point, Rect, Scene, Shape, Spot, Text};
use crate::text::names::brief;
use crate::text::number::{percent, r_text, share as share_text};
use crate::text::typeset::text_width;

const MEAN_INK: Ink = Ink::BANDS[2];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Style {
    /// One of several, with the share of the target that its column explains.
    Small {
        share: f64,
    },
    Large,
    /// The points joined from left to right, or the means if they are too many for that.
    Line,
}

/// What the spots are.
enum Marks {
    /// From left to right.
    Points(Vec<PairPoint>),
    /// The two slots of each cell that has rows, and how many.
    Cells(Vec<(usize, usize, usize)>),
    /// The slots across that have a mean.
    Means(Vec<usize>),
}

pub struct Relation {
    pair: Pair,
    style: Style,
    marks: Marks,
    rows: usize,
    is_pickable: bool,
}

impl Relation {
    pub fn new(mut pair: Pair, style: Style, is_pickable: bool) -> Self {
        let (rows, height) = (pair.cells.iter().map(|rows| *rows as usize).sum(), pair.y.slots.count());
        // Dots would only pile up in the cells of a table.
        let is_table = Axis(&pair.x).is_discrete() && Axis(&pair.y).is_discrete() && pair.cells.len() <= 4 * rows;
        let marks = match pair.points.take().filter(|_| !is_table || style == Style::Line) {
            Some(mut points) => {
                points.sort_by(|a, b| a.1.total_cmp(&b.1));
                Marks::Points(points)
            }
            None if style == Style::Line => {
                Marks::Means((0..pair.means.len()).filter(|slot| pair.means[*slot].1 > 0).collect())
            }
            None => {
                let filled = pair.cells.iter().enumerate().filter(|cell| *cell.1 > 0);
                Marks::Cells(filled.map(|(index, rows)| (index / height, index % height, *rows as usize)).collect())
            }
        };
        Self { pair, style, marks, rows, is_pickable }
    }

    fn axes(&self) -> (Axis<'_>, Axis<'_>) {
        (Axis(&self.pair.x), Axis(&self.pair.y))
    }

    pub fn rows_of(&self, spot: usize) -> Option<Subset> {
        let (Marks::Cells(cells), (x, y)) = (&self.marks, self.axes()) else { return None };
        let (across, up, rows) = *cells.get(spot)?;
        let condition = format!("{} AND {}", x.condition(across), y.condition(up));
        Some(Subset { rows, words: format!("{} and {}", x.phrase(across), y.phrase(up)), condition })
    }

    fn draw_points(&self, points: &[PairPoint], frame: &Frame, scene: &mut Scene) {
        let (x, y) = self.axes();
        let radius = match points.len() {
            ..100 => 3.2,
            100..600 => 2.2,
            600..2000 => 1.7,
            _ => 1.3,
        };
        // The plastic number's powers spread any run of rows evenly over a square.
        let is_piled = |axis: Axis| self.style != Style::Line && points.len() > 2 * axis.0.slots.count();
        let jitter =
            |axis, row: u32, step: f64| if is_piled(axis) { 2.0 * (f64::from(row) * step).fract() - 1.0 } else { 0.0 };
        let place = |&(row, across, up): &PairPoint| {
            frame.at(x.place(across, jitter(x, row, 0.754_877_666_2)), y.place(up, jitter(y, row, 0.569_840_291)))
        };
        let points: Vec<Point> = points.iter().map(place).collect();
        self.draw_dots(points, radius, frame, scene);
    }

    fn draw_dots(&self, points: Vec<Point>, radius: f64, frame: &Frame, scene: &mut Scene) {
        let spot = |&anchor: &Point| Spot {
            hit: Hit::Near,
            outline: Shape::Circle(anchor, radius + 3.0),
            anchor,
            is_pickable: false,
        };
        scene.spots.extend(points.iter().map(spot));
        if self.style == Style::Line {
            scene.marks.push(Shape::line(points.iter().copied()).stroke(Ink::SERIES, 1.5));
        }
        if self.style != Style::Line || (points.len() as f64) < frame.area.width() / 8.0 {
            scene.dots.push(Dots { ink: Ink::SERIES, radius, points });
        }
    }

    fn draw_cells(&self, cells: &[(usize, usize, usize)], frame: &Frame, scene: &mut Scene) {
        let (x, y) = self.axes();
        let most = cells.iter().map(|cell| cell.2).max().unwrap_or(1) as f64;
        let mut paths = Ink::RAMP.map(|_| String::new());
        for &(across, up, rows) in cells {
            let ((left, right), (bottom, top)) = (x.span(across), y.span(up));
            let [left, right, top, bottom] =
                [frame.x(left), frame.x(right), frame.y(top), frame.y(bottom)].map(f64::round);
            let gap = |axis: Axis, room: f64| if axis.is_discrete() && room > 12.0 { 1.0 } else { 0.0 };
            let (side, end) = (gap(x, right - left), gap(y, bottom - top));
            let cell = Rect { left: left + side, right: right - side, top: top + end, bottom: bottom - end };
            // By the square root, so that both a thin haze and the crest of a ridge show.
            let shade = (((rows as f64 - 1.0) / (most - 1.0).max(1.0)).sqrt() * 5.0).min(4.0) as usize;
            _ = write!(paths[shade], "M{} {}H{}V{}H{}z", cell.left, cell.top, cell.right, cell.bottom, cell.left);
            if x.is_discrete()
                && y.is_discrete()
                && cell.height() >= 16.0
                && cell.width() >= text_width(&count(rows)) + 4.0
            {
                let (middle, line) = cell.centre();
                scene.notes.push(Text::new(count(rows), (middle, line + 4.0), Anchor::Middle).ink(Ink::ON_RAMP[shade]));
            }
            let (outline, anchor) = (Shape::Rect(cell, 0.0), (cell.centre().0, cell.top));
            scene.spots.push(Spot { hit: Hit::Within(cell), outline, anchor, is_pickable: self.is_pickable });
        }
        scene.marks.extend(paths.into_iter().zip(Ink::RAMP).map(|(path, ink)| Shape::Path(path).fill(ink)));
    }

    /// A dash for each level, or a line through groups of bins that have rows enough. Says whether it drew any.
    fn draw_means(&self, frame: &Frame, scene: &mut Scene) -> bool {
        let (x, means) = (self.axes().0, &self.pair.means);
        let (enough, near) = match x.bins() {
            Some(bins) if x.is_discrete() && bins.count <= 24 => (5, 1..bins.count + 1),
            Some(bins) => ((self.rows as f64).sqrt().max(self.rows as f64 / 60.0).max(12.0) as u32, 1..bins.count + 1),
            None => (0, 0..0),
        };

        let (mut lines, mut trend, mut group) = (Vec::new(), Vec::new(), (0.0, 0.0, 0));
        for (slot, &(mean, rows)) in means.iter().enumerate().filter(|(_, mean)| mean.1 > 0) {
            let at = (frame.x(x.middle(slot)), frame.y(mean).clamp(frame.area.top, frame.area.bottom));
            if !near.contains(&slot) {
                let reach = (0.4 * (frame.x(x.span(slot).1) - frame.x(x.span(slot).0))).min(60.0);
                lines.extend((rows > 1).then(|| vec![(at.0 - reach, at.1), (at.0 + reach, at.1)]));
                continue;
            }
            group = (group.0 + at.0 * f64::from(rows), group.1 + at.1 * f64::from(rows), group.2 + rows);
            if group.2 >= enough {
                trend.push((group.0 / f64::from(group.2), group.1 / f64::from(group.2)));
                group = (0.0, 0.0, 0);
            }
        }
        lines.extend((trend.len() > 1).then_some(trend));
        let strokes = |line: &Vec<Point>| {
            [(Ink::SURFACE, 4.0), (MEAN_INK, 2.0)].map(|(ink, width)| Shape::line(line.clone()).stroke(ink, width))
        };
        // Under the counts that a table's cells show.
        scene.notes.splice(0..0, lines.iter().flat_map(strokes));
        !lines.is_empty()
    }
}

impl Chart for Relation {
    fn labels(&self) -> Labels {
        let (x, y) = (&self.pair.x.name, &self.pair.y.name);
        let title = match self.style {
            Style::Small { .. } => brief(x),
            _ => format!("{} against {}", brief(y), brief(x)),
        };
        Labels { title, x: Some(x.clone()), y: Some(y.clone()) }
    }

    fn finding(&self) -> String {
        if self.rows == 0 {
            return "No row has both values.".to_owned();
        }
        let (x, y) = self.axes();
        let has_far = x.strips().len() + y.strips().len() > 0;
        let r = self.pair.correlation.map(|r| format!("r\u{a0}=\u{a0}{}", r_text(r)));
        // Far values can give an r that the picture belies, so it is then said to include them.
        let far = has_far.then(|| match r.as_ref().filter(|_| !matches!(self.style, Style::Small { .. })) {
            Some(r) => format!("Far values are set apart; with them, {r}."),
            None => "Far values are set apart.".to_owned(),
        });
        let r = r.filter(|_| !has_far).map(|r| format!(", {r}")).unwrap_or_default();
        let first = match (self.style, &self.marks) {
            (Style::Small { share }, _) => format!("Explains {}{r}.", share_text(share, 0)),
            (_, Marks::Means(_)) => format!(
                "{}, so the line joins the means of {} bins.",
                counted(self.rows, "row"),
                x.bins().map_or(0, |bins| bins.count)
            ),
            _ => format!("{}{r}.", counted(self.rows, "row")),
        };
        let missing = (self.pair.missing > 0)
            .then(|| format!("Left out for a missing value: {}.", counted(self.pair.missing, "row")));
        [Some(first), missing, far].into_iter().flatten().collect::<Vec<_>>().join(" ")
    }

    fn description(&self) -> String {
        let kind = match self.marks {
            _ if self.style == Style::Line => "A line chart",
            Marks::Points(_) => "A scatter plot",
            _ => "A density plot",
        };
        let ((x, y), means) = (self.axes(), &self.pair.means);
        let known = || means.iter().enumerate().filter(|(_, mean)| mean.1 as usize * 100 >= self.rows.max(1));
        let ends = known().min_by(|a, b| a.1.0.total_cmp(&b.1.0)).zip(known().max_by(|a, b| a.1.0.total_cmp(&b.1.0)));
        let end = |(slot, mean): (usize, &(f64, u32))| format!("{} at {}", y.about(mean.0), x.phrase(slot));
        let course = ends.map(|(low, high)| format!(" The mean runs from {} to {}.", end(low), end(high)));
        format!("{kind} of {} against {}. {}{}", y.0.name, x.0.name, self.finding(), course.unwrap_or_default())
    }

    fn draw(&self, width: f64, labels: &Labels) -> Scene {
        let (x, y) = self.axes();
        let tallest = if matches!(self.style, Style::Small { .. }) { 250.0 } else { 400.0 };
        let levels = if y.bins().is_some() { 0.0 } else { y.0.slots.count() as f64 };
        let height = (width * 0.75).clamp(230.0, tallest).max(16.0 * levels + 80.0).round();
        let up = y.ruler(((height - 76.0) / 30.0) as usize);
        let (frame, mut scene) = Frame::draw((width, height), labels, up, |length| x.ruler((length / 44.0) as usize));
        strips::draw_across(x, &frame, &mut scene);
        strips::draw_up(y, &frame, &mut scene);
        match &self.marks {
            Marks::Points(points) => self.draw_points(points, &frame, &mut scene),
            Marks::Cells(cells) => self.draw_cells(cells, &frame, &mut scene),
            Marks::Means(slots) => {
                let points = slots.iter().map(|&slot| frame.at(x.middle(slot), y.place(self.pair.means[slot].0, 0.0)));
                self.draw_dots(points.collect(), 2.2, &frame, &mut scene);
            }
        }
        let has_means = self.style != Style::Line && self.draw_means(&frame, &mut scene);
        let mut legend = Legend::under(&mut scene);
        if let Marks::Cells(cells) = &self.marks {
            let most = cells.iter().map(|cell| cell.2).max().unwrap_or(1);
            legend.ramp("1", &Ink::RAMP.map(|ink| (ink, 1.0)), &counted(most, "row"));
        }
        if has_means {
            legend.line(MEAN_INK, if y.0.kind == ColumnType::Boolean { "Share true" } else { "Mean" });
        }
        scene
    }

    fn readout(&self, spot: usize) -> Option<Readout> {
        let (x, y) = self.axes();
        let mean = |slot: usize| {
            let mean = self.pair.means.get(slot).filter(|mean| mean.1 > 0)?;
            Some(format!("Mean {} {} at {}", brief(&y.0.name), y.about(mean.0), x.phrase(slot)))
        };
        let (headline, detail) = match &self.marks {
            Marks::Points(points) => {
                let (row, across, up) = *points.get(spot)?;
                let value = |axis: Axis, value| format!("{} {}", brief(&axis.0.name), brief(&axis.text(value)));
                (format!("Row {}", count(row as usize)), format!("{}, {}", value(x, across), value(y, up)))
            }
            Marks::Cells(cells) => {
                let Subset { rows, words, .. } = self.rows_of(spot)?;
                let mean = mean(cells[spot].0).map(|mean| format!(". {mean}")).unwrap_or_default();
                (format!("{}, {}", counted(rows, "row"), percent(rows, self.rows, 1)), format!("{words}{mean}"))
            }
            Marks::Means(slots) => (counted(self.pair.means[*slots.get(spot)?].1 as usize, "row"), mean(slots[spot])?),
        };
        Some(Readout { headline, detail })
    }

    fn holds(&self) -> Holds {
        if matches!(self.marks, Marks::Points(_)) { Holds::ValuesOfRows } else { Holds::NoRows }
    }

    fn csv(&self) -> Csv {
        let (x, y) = self.axes();
        let own = |text: &str| vec![text.to_owned()];
        let (header, lines): (_, Vec<Vec<String>>) = match &self.marks {
            Marks::Points(points) => {
                let line = |&(row, across, up): &PairPoint| vec![row.to_string(), x.plain(across), y.plain(up)];
                ([own("row"), own(&x.0.name), own(&y.0.name)], points.iter().map(line).collect())
            }
            Marks::Cells(cells) => {
                let line = |&(across, up, rows): &(_, _, usize)| {
                    [x.cells(across), y.cells(up), own(&rows.to_string())].concat()
                };
                ([x.headings(), y.headings(), own("rows")], cells.iter().map(line).collect())
            }
            Marks::Means(slots) => {
                let line = |&slot: &usize| {
                    let (mean, rows) = self.pair.means[slot];
                    [x.cells(slot), vec![Csv::number(mean), rows.to_string()]].concat()
                };
                ([x.headings(), own(&format!("mean {}", y.0.name)), own("rows")], slots.iter().map(line).collect())
            }
        };
        let mut csv = Csv::new(header.iter().flatten().map(String::as_str));
        lines.into_iter().for_each(|line| csv.push(line));
        csv
    }
}
