//! Looks at a table's columns before any model does: their order, their distributions and how they relate.
//! Everything is done in a few passes over blocks, so its memory does not grow with the rows.

mod correlate;
mod grouping;
mod order;
mod pair;
mod pass;
mod select;
mod strength;
mod survey;

use kernelwood_schema::{Distribution, Measures, Slots};
use kernelwood_table::{Column, Host, Result};

pub use self::correlate::correlations;
pub use self::grouping::Outlook;
pub use self::order::{WINDOW_ROWS, sorted_rows};
pub use self::pair::pair;
pub use self::pass::needs_pool;
pub use self::strength::{explained_share, sampled_rows};
pub use self::survey::Survey;

const MOST_BARS: usize = 60;

/// A column, with what one needs to know to draw it.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub name: &'a str,
    pub column: &'a Column,
    pub outlook: &'a Outlook,
    pub has_full_range: bool,
}

pub fn distribution(subject: Subject, host: &dyn Host) -> Result<Distribution> {
    let (column, grouping) = (subject.column, subject.grouping(MOST_BARS));
    let slots = grouping.scale.slots.count();
    let tally = |counts: &mut Vec<usize>, _, blocks: &[Vec<f64>]| {
        blocks[0].iter().filter(|value| !value.is_nan()).for_each(|&value| counts[grouping.slot(value)] += 1);
    };
    let pieces = pass::in_pieces(&[column], host, || vec![0; slots], tally)?;
    let counts = (0..slots).map(|slot| pieces.iter().map(|counts| counts[slot]).sum()).collect();
    let is_measured = subject.is_amount(&grouping.scale.slots);
    let measures = match subject.outlook.survey.as_ref().filter(|_| is_measured) {
        Some(survey) => {
            let [lower, median, upper] = select::quartiles(column, host)?;
            let quartiles = [survey.least, lower, median, upper, survey.greatest];
            Some(Measures { mean: survey.mean, sd: survey.sd, quartiles })
        }
        None => None,
    };
    Ok(Distribution { scale: grouping.scale, missing: column.missing(), counts, measures })
}

impl Subject<'_> {
    /// Whether a mean of its values means something.
    fn is_amount(&self, slots: &Slots) -> bool {
        matches!(slots, Slots::Bins(_)) || self.column.kind() == kernelwood_schema::ColumnType::Boolean
    }
}
