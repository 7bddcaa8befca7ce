//! What a chart of a model is about, and the rows behind a part of it.

use kernelwood_schema::RowFilter;

use crate::text::names::{brief, with_capital};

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
    pub fn prediction(&self) -> String {
        self.class
            .as_ref()
            .map_or_else(|| format!("predicted {}", self.topic.target), |class| format!("probability of “{class}”"))
    }

    /// The same, to start a line. Its first word is ours, so a capital never changes a name.
    pub fn heading(&self) -> String {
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
    pub fn commonest(&self, most: usize) -> Vec<usize> {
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
