//! The histogram of residuals, under the normal curve of the same RMSE.

use kernelwood_schema::text::{count, counted};
use kernelwood_schema::{ResidualBar, Residuals, RowFilter};

use super::subject::{Subset, Topic};
use crate::chart::{Chart, Labels, Readout};
use crate::csv::Csv;
use crate::frame::Frame;
use crate::scale::Ruler;
use crate::scene::{Anchor, Hit, Ink, Mark, Rect, Scene, Shape, Spot, Text};
use crate::text::number::{digits_to_resolve, extent, percent, rounded, signed};
use crate::text::typeset::text_width;

pub struct Histogram {
    residuals: Residuals,
    topic: Topic,
    /// What the axis counts in: 1, or the RMSE.
    unit: f64,
    is_in_rmse: bool,
    /// One for each spot: the rows below the bars, each bar's, and the rows above.
    subsets: Vec<Subset>,
}

impl Histogram {
    pub fn new(residuals: Residuals, topic: Topic, is_in_rmse: bool) -> Self {
        let is_in_rmse = is_in_rmse && residuals.rmse > 0.0;
        let unit = if is_in_rmse { residuals.rmse } else { 1.0 };
        let mut histogram = Self { residuals, topic, unit, is_in_rmse, subsets: Vec::new() };
        let (start, end) = histogram.span();
        let Residuals { below, above, ref bars, .. } = histogram.residuals;
        let below = (below > 0).then_some((None, Some(start), below));
        let above = (above > 0).then_some((Some(end), None, above));
        let bars = bars.iter().map(|bar| (Some(bar.from), Some(bar.to), rows_of(bar)));
        let subset = |(from, to, rows)| Subset {
            filter: RowFilter::Between { from, to },
            rows,
            which: histogram.range(from, to),
        };
        let subsets = below.into_iter().chain(bars).chain(above).map(subset).collect();
        histogram.subsets = subsets;
        histogram
    }

    pub fn subsets(&self) -> &[Subset] {
        &self.subsets
    }

    fn span(&self) -> (f64, f64) {
        extent(self.residuals.bars.iter().flat_map(|bar| [bar.from, bar.to]))
    }

    fn bar_width(&self) -> f64 {
        self.residuals.bars.first().map_or(0.0, |bar| bar.to - bar.from)
    }

    fn range(&self, from: Option<f64>, to: Option<f64>) -> String {
        let step = self.bar_width() / self.unit;
        let edge = |edge: f64| match edge / self.unit {
            edge if edge.abs() < step * 1e-9 => "0".to_owned(),
            edge => signed(edge, digits_to_resolve(edge, step)),
        };
        let range = match (from.map(edge), to.map(edge)) {
            (Some(from), Some(to)) => format!("from {from} to {to}"),
            (Some(from), None) => format!("of {from} or more"),
            (None, to) => format!("below {}", to.unwrap_or_default()),
        };
        if self.is_in_rmse { format!("{range} RMSE") } else { range }
    }

    /// The rows that a bar centred on `residual` would have, if errors were normal. Very wide bars have no such curve.
    fn normal(&self, residual: f64) -> Option<f64> {
        let Residuals { rows, rmse, .. } = self.residuals;
        let density = (-0.5 * (residual / rmse).powi(2)).exp() / std::f64::consts::TAU.sqrt();
        (rmse > 0.0 && self.bar_width() <= 2.01 * rmse).then(|| rows as f64 * (self.bar_width() / rmse) * density)
    }

    fn draw_borders(&self, frame: &Frame, scene: &mut Scene) {
        let (area, rmse) = (frame.area, self.residuals.rmse / self.unit);
        let apart = frame.x(rmse) - frame.x(0.0);
        for multiple in [-2.0, -1.0, 1.0, 2.0] {
            let x = frame.x(multiple * rmse);
            if apart < 18.0 || !(area.left + 8.0..area.right - 8.0).contains(&x) {
                continue;
            }
            scene.marks.push(Mark::rule((x, area.top - 4.0), (x, area.bottom), Ink::LINE));
            let short = signed(multiple, 1);
            let long = format!("{short} RMSE");
            let (words, x) = match text_width(&long) {
                width if width + 2.0 < apart => (long, x),
                width if multiple == 2.0 => (long, x + (width - text_width(&short)) / 2.0),
                _ => (short, x),
            };
            let x = scene.keep_inside(x, &words);
            scene.marks.push(Text::new(words, (x, area.top - 8.0), Anchor::Middle).muted());
        }
    }

    fn draw_bar(&self, bar: &ResidualBar, frame: &Frame, scene: &mut Scene) {
        let left = frame.x(bar.from / self.unit);
        let right = frame.x(bar.to / self.unit).max(left + 1.0);
        let gap = if right - left > 4.0 { 0.5 } else { 0.0 };
        let rows = rows_of(bar);
        // One row among thousands must still be seen.
        let height = if rows == 0 { 0.0 } else { (frame.area.bottom - frame.y(rows as f64)).max(1.5) };
        let whole = Rect { left: left + gap, right: right - gap, top: frame.area.bottom - height, ..frame.area };
        let mut bottom = whole.bottom;
        for (part, ink) in bar.bands.into_iter().zip(Ink::BANDS).filter(|(part, _)| *part > 0) {
            let top = bottom - height * part as f64 / rows as f64;
            scene.marks.push(Shape::Rect(Rect { top, bottom, ..whole }, 0.0).fill(ink));
            bottom = top;
        }
        let hit = Hit::Within(Rect { left, right, ..frame.area });
        let anchor = (whole.centre().0, whole.top);
        scene.spots.push(Spot { hit, outline: Shape::Rect(whole, 0.0), anchor, is_pickable: rows > 0 });
    }

    fn draw_curve(&self, frame: &Frame, scene: &mut Scene) -> Option<()> {
        let (start, end) = self.span();
        let at = |residual: f64| Some(frame.at(residual / self.unit, self.normal(residual)?));
        let points = (0..=120).map(|step| at(start + (end - start) * f64::from(step) / 120.0));
        let curve = Shape::line(points.collect::<Option<Vec<_>>>()?);
        scene.notes.extend([curve.clone().stroke(Ink::SURFACE, 3.0).faded(0.8), curve.stroke(Ink::TEXT_SOFT, 1.0)]);

        let (x, y) = at(-1.25 * self.residuals.rmse)?;
        let fits = |words: &&str| x - 24.0 - text_width(words) > frame.area.left;
        let words = ["Normal distribution", "Normal"].into_iter().find(fits)?;
        let rise = (y - 24.0).min(frame.area.bottom - 48.0);
        scene.notes.push(Shape::line([(x - 2.0, y - 2.0), (x - 20.0, rise)]).stroke(Ink::TEXT_SOFT, 1.0));
        scene.notes.push(Text::new(words, (x - 24.0, rise - 2.0), Anchor::End).haloed().ink(Ink::TEXT_SOFT));
        Some(())
    }
}

fn rows_of(bar: &ResidualBar) -> usize {
    bar.bands.iter().sum()
}

/// The note and the spot for rows beyond one end of the bars.
fn draw_overflow(words: String, anchor: Anchor, area: Rect, scene: &mut Scene) {
    let (width, baseline) = (text_width(&words), area.bottom - 20.0);
    let (x, left) = if anchor == Anchor::Start { (area.left, area.left) } else { (area.right, area.right - width) };
    let rect = Rect { left: left - 2.0, right: left + width + 2.0, top: baseline - 16.0, bottom: baseline + 8.0 };
    scene.notes.push(Text::new(words, (x, baseline), anchor).haloed().muted());
    let anchor = (rect.centre().0, rect.top);
    scene.spots.push(Spot { hit: Hit::Label(rect), outline: Shape::Rect(rect, 4.0), anchor, is_pickable: true });
}

impl Chart for Histogram {
    fn labels(&self) -> Labels {
        let unit = if self.is_in_rmse { ", in RMSEs" } else { "" };
        let x = format!("Actual minus predicted {}{unit}", self.topic.target);
        Labels { title: "Residuals".to_owned(), x: Some(x), y: Some("Rows".to_owned()) }
    }

    fn finding(&self) -> String {
        let size = rounded(self.residuals.median_error / self.unit, 2);
        let size = if self.is_in_rmse { format!("{size} RMSE") } else { size };
        match self.residuals {
            Residuals { largest_error: 0.0, .. } => "Every prediction is exactly right.".to_owned(),
            Residuals { rows: 1, .. } => format!("The one {} is off by {size}.", self.topic.noun),
            Residuals { median_error: 0.0, .. } => "At least half of the predictions are exactly right.".to_owned(),
            _ => format!("Half of the errors are no larger than {size}."),
        }
    }

    fn description(&self) -> String {
        let tallest = self.subsets.iter().max_by_key(|subset| subset.rows);
        let tallest = tallest.map(|bar| format!(" The tallest has {} {}.", counted(bar.rows, "row"), bar.which));
        format!(
            "A histogram of the errors on {}, in {}.{} The largest error is {}.",
            counted(self.residuals.rows, self.topic.noun),
            counted(self.residuals.bars.len(), "bar"),
            tallest.unwrap_or_default(),
            rounded(self.residuals.largest_error, 3)
        )
    }

    fn draw(&self, width: f64, labels: &Labels) -> Scene {
        let Residuals { below, above, ref bars, .. } = self.residuals;
        let (start, end) = self.span();
        let tallest = bars.iter().map(|bar| rows_of(bar) as f64).chain(self.normal(0.0)).fold(0.0, f64::max);
        let x = |length: f64| Ruler::numbers(start / self.unit, end / self.unit, (length / 44.0) as usize).signed();
        let (frame, mut scene) = Frame::draw((width, 272.0), labels, Ruler::counts(tallest, 5), x);
        self.draw_borders(&frame, &mut scene);
        self.draw_curve(&frame, &mut scene);
        if below > 0 {
            draw_overflow(format!("← {} more", count(below)), Anchor::Start, frame.area, &mut scene);
        }
        for bar in bars {
            self.draw_bar(bar, &frame, &mut scene);
        }
        if above > 0 {
            draw_overflow(format!("{} more →", count(above)), Anchor::End, frame.area, &mut scene);
        }
        scene
    }

    fn readout(&self, spot: usize) -> Option<Readout> {
        let Subset { rows, which: error, .. } = self.subsets.get(spot)?;
        Some(Readout {
            headline: format!(
                "{}, {}",
                counted(*rows, "row"),
                error.trim_start_matches("from ").trim_start_matches("of ")
            ),
            detail: format!("{} of the {}s", percent(*rows, self.residuals.rows, 1), self.topic.noun),
        })
    }

    fn csv(&self) -> Csv {
        let ends = if self.is_in_rmse { ["from_rmse", "to_rmse"] } else { ["from", "to"] };
        let mut csv = Csv::new([ends[0], ends[1], "rows"]);
        for subset in &self.subsets {
            if let RowFilter::Between { from, to } = subset.filter {
                let [from, to] = [from, to].map(|edge| Csv::number(edge.map(|edge| edge / self.unit)));
                csv.push([from, to, subset.rows.to_string()]);
            }
        }
        csv
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::fixtures::{drawn, topic};

    fn residuals(rmse: f64) -> Residuals {
        let bands = [[0, 5, 2], [30, 8, 0], [40, 9, 0], [0, 3, 0]];
        let bar = |(index, bands)| {
            let from = (index as f64 - 2.0) * 1.5 * rmse;
            ResidualBar { from, to: from + 1.5 * rmse, bands }
        };
        let bars = bands.into_iter().enumerate().map(bar).collect();
        let (median_error, largest_error) = (rmse / 2.0, rmse * 9.0);
        Residuals { rows: 100, rmse, median_error, largest_error, bands: [70, 25, 5], bars, below: 2, above: 1 }
    }

    #[test]
    fn every_row_is_behind_one_spot() {
        let histogram = Histogram::new(residuals(2.0), topic(), false);
        let scene = drawn(&histogram);
        assert_eq!(histogram.csv().text(), "from,to,rows\n,-6,2\n-6,-3,7\n-3,0,38\n0,3,49\n3,6,3\n6,,1\n");
        assert_eq!(histogram.readout(3).unwrap().headline, "49 rows, 0 to +3.0");
        let found: Vec<_> =
            scene.spots.iter().map(|spot| scene.spot_at((spot.anchor.0, spot.anchor.1 + 1.0))).collect();
        assert_eq!(found, [0, 1, 2, 3, 4, 5].map(Some));
    }

    #[test]
    fn in_multiples_of_rmse_the_scale_of_the_target_does_not_matter() {
        for rmse in [1e-9, 2.0, 1e12] {
            drawn(&Histogram::new(residuals(rmse), topic(), false));
            let histogram = Histogram::new(residuals(rmse), topic(), true);
            assert!(drawn(&histogram).words().contains(&"+3.0"));
            assert_eq!(histogram.subsets()[1].which, "from −3.0 to −1.5 RMSE");
            assert!((histogram.normal(0.0).unwrap() - 59.841).abs() < 0.001);
        }
    }

    #[test]
    fn a_perfect_fit_has_no_curve() {
        let histogram = Histogram::new(residuals(0.0), topic(), true);
        assert!(!drawn(&histogram).words().contains(&"Normal distribution"));
        assert_eq!(histogram.finding(), "Every prediction is exactly right.");
    }
}
