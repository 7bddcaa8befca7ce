//! A query's first rows as a bar each, in the query's own order.

use kernelwood_schema::RowPage;
use kernelwood_schema::text::{cell_text, count, counted};

use crate::chart::{Chart, Labels, Readout};
use crate::csv::Csv;
use crate::frame::Frame;
use crate::scale::Ruler;
use crate::scene::{Hit, Ink, Rect, Scene, Shape, Spot};
use crate::text::names::brief;
use crate::text::number::{extent, typeset, whole_or_rounded};

pub const MOST_BARS: usize = 60;

pub struct Bars {
    x: String,
    y: String,
    names: Vec<String>,
    values: Vec<Option<f64>>,
    total: usize,
}

impl Bars {
    /// The page's two columns are the names and the heights.
    pub fn new(page: &RowPage) -> Option<Self> {
        let [x, y] = page.columns.clone().try_into().ok()?;
        let name = |cell| Some(cell_text(cell)).filter(|text| !text.is_empty()).unwrap_or_else(|| "missing".to_owned());
        let (names, values) = page.rows.iter().map(|row| (name(&row[0]), row[1].as_f64())).unzip();
        Some(Self { x, y, names, values, total: page.total })
    }
}

impl Chart for Bars {
    fn labels(&self) -> Labels {
        Labels {
            title: format!("{} by {}", brief(&self.y), brief(&self.x)),
            x: Some(self.x.clone()),
            y: Some(self.y.clone()),
        }
    }

    fn finding(&self) -> String {
        let known = self.names.iter().zip(&self.values).filter_map(|(name, value)| Some((name, (*value)?)));
        let Some((name, value)) = known.rev().max_by(|a, b| a.1.total_cmp(&b.1)) else {
            return "No row has a value.".to_owned();
        };
        let finding = format!("{} is highest, at {}.", brief(name), whole_or_rounded(value, 4));
        match self.names.len() {
            shown if shown < self.total => {
                format!("The first {shown} of {} rows. Of these, {finding}", count(self.total))
            }
            _ => finding,
        }
    }

    fn description(&self) -> String {
        format!(
            "A bar chart of {} by {}, with {}. {}",
            self.y,
            self.x,
            counted(self.names.len(), "bar"),
            self.finding()
        )
    }

    fn draw(&self, width: f64, labels: &Labels) -> Scene {
        let (least, greatest) = extent(self.values.iter().flatten().copied().chain([0.0]));
        let x = |length: f64| {
            if length >= 13.0 * self.names.len() as f64 {
                Ruler::categories(&self.names)
            } else {
                Ruler::sequence(&self.names)
            }
        };
        let (frame, mut scene) = Frame::draw((width, 340.0), labels, Ruler::rounded(least, greatest, 6), x);
        for (place, value) in self.values.iter().enumerate() {
            let column = Rect { left: frame.x(place as f64 - 0.5), right: frame.x(place as f64 + 0.5), ..frame.area };
            let (middle, reach) = (column.centre().0, (column.width() * 0.4).min(48.0));
            let [zero, end] = [0.0, value.unwrap_or(0.0)].map(|value| frame.y(value).clamp(column.top, column.bottom));
            let bar = Rect { left: middle - reach, right: middle + reach, top: zero.min(end), bottom: zero.max(end) };
            scene.marks.push(Shape::Rect(bar, 0.0).fill(Ink::SERIES));
            let (outline, anchor) = (Shape::Rect(bar, 0.0), (middle, bar.top));
            scene.spots.push(Spot { hit: Hit::Within(column), outline, anchor, is_pickable: false });
        }
        scene
    }

    fn readout(&self, spot: usize) -> Option<Readout> {
        let value = self.values.get(spot)?.map_or("missing".to_owned(), |value| typeset(&Csv::number(value)));
        Some(Readout { headline: brief(&self.names[spot]), detail: format!("{} {value}", brief(&self.y)) })
    }

    fn csv(&self) -> Csv {
        let mut csv = Csv::new([&*self.x, &*self.y]);
        self.names.iter().zip(&self.values).for_each(|(name, value)| csv.push([name.clone(), Csv::number(*value)]));
        csv
    }
}
