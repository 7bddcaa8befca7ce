//! The charts of one trained model, as arithmetic only.

mod bars;
mod class_pie;
mod confusion;
mod curves;
mod grid;
mod histogram;
mod landscape;
mod lines;
mod pie;
mod positions;
mod scatter;
mod tree;

use kernelwood_schema::RowFilter;

#[cfg(test)]
use crate::ui::chart::{Chart, Scene};
use crate::ui::words::{brief, with_capital};

pub use self::bars::{Bars, Measure};
pub use self::class_pie::ClassPie;
pub use self::confusion::Confusion;
pub use self::curves::{Curve, Tradeoff};
pub use self::grid::Grid;
pub use self::histogram::Histogram;
pub use self::landscape::Landscape;
pub use self::lines::{Dependence, Learning};
pub use self::pie::{Pie, Tally};
pub use self::scatter::{Cloud, Comparison};
pub use self::tree::Tree;

/// The rows behind a bar or a slice.
#[derive(Clone, Debug, PartialEq)]
pub struct Subset {
    pub filter: RowFilter,
    pub rows: usize,
    /// Completes "rows with an error …", or with classes, "rows …".
    pub which: String,
}

/// What the error charts are about.
#[derive(Clone, Debug, PartialEq)]
pub struct Topic {
    pub target: String,
    /// `test row`, or `training row` where there are none.
    pub noun: &'static str,
}

/// What an explanation is about.
#[derive(Clone, Debug, PartialEq)]
pub struct About {
    pub topic: Topic,
    /// The one whose probability is explained.
    pub class: Option<String>,
}

impl About {
    /// Inside a sentence.
    fn prediction(&self) -> String {
        self.class
            .as_ref()
            .map_or_else(|| format!("predicted {}", self.topic.target), |class| format!("probability of “{class}”"))
    }

    /// The same, to start a line. Its first word is ours, so a capital never changes a name.
    fn heading(&self) -> String {
        with_capital(&self.prediction())
    }
}

/// How the scored rows of each class were predicted.
#[derive(Clone, Debug, PartialEq)]
pub struct Outcomes {
    pub topic: Topic,
    pub classes: Vec<String>,
    /// A row for each true class.
    pub confusion: Vec<Vec<usize>>,
}

impl Outcomes {
    pub fn rows_of(&self, class: usize) -> usize {
        self.confusion[class].iter().sum()
    }

    pub fn rows(&self) -> usize {
        self.confusion.iter().flatten().sum()
    }

    pub fn right(&self) -> usize {
        (0..self.classes.len()).map(|class| self.confusion[class][class]).sum()
    }

    /// At most that many of the classes, those with the most rows, in their own order.
    fn commonest(&self, most: usize) -> Vec<usize> {
        let mut classes: Vec<usize> = (0..self.classes.len()).collect();
        classes.sort_by_cached_key(|class| std::cmp::Reverse(self.rows_of(*class)));
        classes.truncate(most);
        classes.sort_unstable();
        classes
    }

    /// In quotes, for a sentence.
    pub fn name(&self, class: usize) -> String {
        format!("“{}”", brief(&self.classes[class]))
    }
}

#[cfg(test)]
fn outcomes(classes: usize) -> Outcomes {
    let row = |actual: usize| {
        (0..classes)
            .map(|predicted| if actual == predicted { 90 / (1 + actual) } else { (actual + 2 * predicted) % 4 })
            .collect()
    };
    let names = (0..classes).map(|class| format!("class {}", "x".repeat(class * 7 % 50))).collect();
    Outcomes { topic: topic(), classes: names, confusion: (0..classes).map(row).collect() }
}

#[cfg(test)]
fn topic() -> Topic {
    Topic { target: "PE".to_owned(), noun: "test row" }
}

#[cfg(test)]
fn about() -> About {
    About { topic: topic(), class: None }
}

/// Draws a chart on a phone and on a desk, checks both, and gives the second.
#[cfg(test)]
fn drawn(chart: &dyn Chart) -> Scene {
    let [_, wide] = [296.0, 560.0].map(|width| {
        let scene = chart.draw(width, &chart.labels());
        scene.assert_sound();
        assert!((0..scene.spots.len()).all(|spot| chart.readout(spot).is_some()));
        scene
    });
    wide
}
