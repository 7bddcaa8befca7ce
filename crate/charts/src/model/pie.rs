//! The pie of rows within 1 RMSE, within 2, and beyond.

use std::cmp::Ordering;

use kernelwood_schema::text::counted;
use kernelwood_schema::{Band, Residuals, RowFilter};

use super::subject::{Subset, Topic};
use crate::chart::{Chart, Labels, Readout};
use crate::csv::Csv;
use crate::scene::{Anchor, Hit, Ink, Point, Scene, Shape, Spot, Text};
use crate::text::number::{ABSENT, percent, rounded};

const ERRORS: [&str; 3] = ["within 1 RMSE", "of 1 to 2 RMSE", "beyond 2 RMSE"];
const NAMES: [&str; 3] = ["within 1 RMSE", "1 to 2", "beyond 2"];
/// A normal distribution's share of each band.
const NORMAL: [f64; 3] = [0.682_689_492_137_085_9, 0.271_810_243_966_555_7, 0.045_500_263_896_358_4];

#[derive(Clone, PartialEq)]
pub struct Pie {
    residuals: Residuals,
    topic: Topic,
}

/// A row of the table beside the pie. The first two count from no error at all, as the 68 % and 95 % do.
pub struct Tally {
    pub name: &'static str,
    pub up_to: String,
    pub share: String,
    pub normal: String,
}

impl Pie {
    pub fn new(residuals: Residuals, topic: Topic) -> Self {
        Self { residuals, topic }
    }

    pub fn subset(&self, band: Band) -> Subset {
        let (rows, error) = (self.residuals.bands[band as usize], ERRORS[band as usize].to_owned());
        Subset { filter: RowFilter::Band(band), rows, which: error }
    }

    /// One for each spot.
    pub fn subsets(&self) -> Vec<Subset> {
        self.slices().map(|band| self.subset(band)).collect()
    }

    pub fn tallies(&self) -> [Tally; 3] {
        let Residuals { rmse, largest_error, bands: [near, middling, far], .. } = self.residuals;
        let tally = |name, up_to: Option<f64>, rows, normal: f64| Tally {
            name,
            up_to: up_to.map_or(ABSENT.to_owned(), |error| rounded(error, 3)),
            share: self.share(rows),
            normal: format!("{:.0}\u{a0}%", 100.0 * normal),
        };
        [
            tally("Within 1 RMSE", Some(rmse), near, NORMAL[0]),
            tally("Within 2 RMSE", Some(2.0 * rmse), near + middling, NORMAL[0] + NORMAL[1]),
            tally("Beyond", (far > 0).then_some(largest_error), far, NORMAL[2]),
        ]
    }

    fn slices(&self) -> impl Iterator<Item = Band> {
        Band::ALL.into_iter().filter(|band| self.residuals.bands[*band as usize] > 0)
    }

    fn share(&self, rows: usize) -> String {
        percent(rows, self.residuals.rows, 0)
    }
}

impl Chart for Pie {
    fn labels(&self) -> Labels {
        Labels { title: "Share of rows by error".to_owned(), x: None, y: None }
    }

    fn finding(&self) -> String {
        let Residuals { rows, rmse, bands: [near, ..], .. } = self.residuals;
        if rmse == 0.0 {
            return "No row has any error.".to_owned();
        }
        let relation = match (100.0 * near as f64 / rows as f64).round().total_cmp(&68.0) {
            Ordering::Greater => "more than",
            Ordering::Equal => "the same as",
            Ordering::Less => "fewer than",
        };
        format!("{} of rows are within 1 RMSE, {relation} a normal distribution’s 68\u{a0}%.", self.share(near))
    }

    fn description(&self) -> String {
        let parts =
            Band::ALL.map(|band| self.subset(band)).map(|part| format!("{} {}", self.share(part.rows), part.which));
        format!(
            "A pie of {} by the size of their error: {}.",
            counted(self.residuals.rows, self.topic.noun),
            parts.join(", ")
        )
    }

    fn draw(&self, width: f64, _: &Labels) -> Scene {
        let radius = (width / 2.0 - 4.0).clamp(40.0, 104.0);
        let is_thin = |band: &Band| self.residuals.bands[*band as usize] * 7 < self.residuals.rows;
        // Each thin slice is labelled on a line of its own above the pie.
        let (thin, mut labelled) = (self.slices().filter(is_thin).count(), 0);
        let centre = (width / 2.0, radius + 12.0 + 17.0 * thin as f64);
        let mut scene = Scene::new(width, centre.1 + radius + 4.0);
        let mut before = 0;
        for band in self.slices() {
            let (index, rows) = (band as usize, self.residuals.bands[band as usize]);
            let [from, to] = [before, before + rows].map(|rows| rows as f64 / self.residuals.rows as f64);
            before += rows;
            let along = |share: f64| Shape::around(centre, radius * share, from.midpoint(to));
            let outline = Shape::wedge(centre, radius, from, to);
            let rim = if to - from < 0.01 { Ink::BANDS[index] } else { Ink::SURFACE };
            scene.marks.push(outline.clone().fill(Ink::BANDS[index]).stroke(rim, 1.5));
            let anchor = if is_thin(&band) {
                label_outside(
                    format!("{} {}", self.share(rows), NAMES[index].replace("1 to", "from 1 to")),
                    along(1.0),
                    labelled,
                    &mut scene,
                );
                labelled += 1;
                along(0.8)
            } else {
                let (x, y) = along(if rows == self.residuals.rows {
                    0.0
                } else if to - from > 0.5 {
                    0.42
                } else if to - from > 0.3 {
                    0.5
                } else {
                    0.62
                });
                let size = if to - from > 0.5 { 17.0 } else { 12.0 };
                let share = Text { size, ..Text::new(self.share(rows), (x, y - 2.0), Anchor::Middle).bold() };
                let name = Text::new(NAMES[index], (x, y + 13.0), Anchor::Middle);
                scene.notes.extend([share, name].map(|text| text.ink(Ink::ON_BANDS[index])));
                (x, y - 16.0)
            };
            scene.spots.push(Spot { hit: Hit::Wedge { centre, radius, from, to }, outline, anchor, is_pickable: true });
        }
        scene
    }

    fn readout(&self, spot: usize) -> Option<Readout> {
        let band = self.slices().nth(spot)?;
        let Subset { rows, which: error, .. } = self.subset(band);
        let (share, normal) = (percent(rows, self.residuals.rows, 1), 100.0 * NORMAL[band as usize]);
        Some(Readout {
            headline: format!("{}, {}", counted(rows, "row"), error.trim_start_matches("of ")),
            detail: format!("{share} of the {}s; normal is {normal:.1}\u{a0}%", self.topic.noun),
        })
    }

    fn csv(&self) -> Csv {
        let mut csv = Csv::new(["error", "rows", "share", "normal_share"]);
        for ((error, rows), normal) in ERRORS.into_iter().zip(self.residuals.bands).zip(NORMAL) {
            let share = Csv::number(rows as f64 / self.residuals.rows.max(1) as f64);
            csv.push([error.trim_start_matches("of ").to_owned(), rows.to_string(), share, Csv::number(normal)]);
        }
        csv
    }
}

/// Sets words on a line above the pie, with a leader down to the slice's `edge`.
fn label_outside(words: String, edge: Point, line: usize, scene: &mut Scene) {
    let baseline = 14.0 + 17.0 * line as f64;
    // A later slice lies further right, so its words start there, clear of the earlier leader.
    let (x, anchor) =
        if line == 0 { (scene.keep_inside(edge.0, &words), Anchor::Middle) } else { (edge.0, Anchor::Start) };
    scene.marks.push(Shape::line([edge, (edge.0, baseline + 4.0)]).stroke(Ink::TEXT_SOFT, 1.0));
    scene.notes.push(Text::new(words, (x, baseline), anchor).haloed().ink(Ink::TEXT));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::fixtures::{drawn, topic};

    fn pie(bands: [usize; 3]) -> Pie {
        let (rows, bars) = (bands.iter().sum(), Vec::new());
        Pie::new(
            Residuals { rows, rmse: 2.0, median_error: 1.0, largest_error: 9.0, bands, bars, below: 0, above: 0 },
            topic(),
        )
    }

    #[test]
    fn the_table_counts_from_zero_as_the_normal_shares_do() {
        let pie = pie([74, 21, 5]);
        let rows = pie.tallies().map(|row| format!("{} {} {}", row.up_to, row.share, row.normal).replace('\u{a0}', ""));
        assert_eq!(rows, ["2.00 74% 68%", "4.00 95% 95%", "9.00 5% 5%"]);
        assert!(pie.finding().contains("more than"));
    }

    #[test]
    fn each_slice_with_rows_can_be_pointed_at() {
        for bands in [[74, 21, 5], [1, 0, 0], [9990, 0, 10], [96, 2, 2], [1, 99, 0]] {
            let pie = pie(bands);
            let scene = drawn(&pie);
            let found = scene.spots.iter().map(|spot| pie.subsets()[scene.spot_at(spot.anchor).unwrap()].rows);
            assert!(found.eq(bands.into_iter().filter(|rows| *rows > 0)), "{bands:?}");
        }
    }
}
