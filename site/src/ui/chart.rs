//! A small chart kit. A [`Chart`] is plain arithmetic that turns data and a width into a [`Scene`] of marks;
//! [`Figure`] shows one, with read-outs, editable labels and downloads.

mod canvas;
mod figure;
mod frame;
mod ink;
mod legend;
mod mark;
mod moment;
mod plot;
mod ruler;
mod scene;
mod svg;
mod typeset;

use kernelwood_schema::csv::CsvWriter;
use kernelwood_schema::text::exact;

use super::download::Holds;

pub use self::figure::{Figure, LabelEdits, Shown};
pub use self::frame::Frame;
pub use self::ink::Ink;
pub use self::legend::Legend;
pub use self::mark::{Anchor, Mark, Point, Rect, Shape, Text};
pub use self::moment::Clock;
pub use self::plot::{follow_width, reveal};
pub use self::ruler::{Ruler, extent};
pub use self::scene::{Dots, Hit, Scene, Spot};
pub use self::svg::{escape, markup};
pub use self::typeset::{shorten, text_width};

pub trait Chart: Send + Sync {
    /// Its title and axis labels, until the user edits them.
    fn labels(&self) -> Labels;

    /// One line that says what to see in it.
    fn finding(&self) -> String;

    /// What it shows, for someone who can't see it.
    fn description(&self) -> String;

    fn draw(&self, width: f64, labels: &Labels) -> Scene;

    /// The words for one of the scene's spots.
    fn readout(&self, spot: usize) -> Option<Readout>;

    /// The numbers behind it.
    fn csv(&self) -> Csv;

    /// What its downloads give away.
    fn holds(&self) -> Holds {
        Holds::NoRows
    }
}

/// A chart without one of the axes has no label for it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Labels {
    pub title: String,
    pub x: Option<String>,
    pub y: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Readout {
    pub headline: String,
    pub detail: String,
}

/// The text of a CSV download, built a row at a time.
pub struct Csv(CsvWriter);

impl Csv {
    pub fn new<'a>(header: impl IntoIterator<Item = &'a str>) -> Self {
        let mut csv = Self(CsvWriter::default());
        csv.0.text_row(header);
        csv
    }

    pub fn push(&mut self, cells: impl IntoIterator<Item = String>) {
        self.0.text_row(cells);
    }

    /// A cell with every digit, or an empty one.
    pub fn number(value: impl Into<Option<f64>>) -> String {
        value.into().map(exact).unwrap_or_default()
    }

    pub fn text(&self) -> &str {
        self.0.as_str()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_csv_keeps_names_as_text_and_numbers_whole() {
        let mut csv = Csv::new(["=cmd", "a,b", "gap"]);
        csv.push([Csv::number(-1e-9), Csv::number(0.1 + 0.2), Csv::number(None)]);
        assert_eq!(csv.text(), "'=cmd,\"a,b\",gap\n-1e-9,0.30000000000000004,\n");
    }
}
