//! One column's histogram or bar counts, with its quartiles.

use kernelwood_schema::{Distribution, Measures};
use kernelwood_table::{Host, Result};

use super::grouping::Subject;
use super::{pass, select};

const MOST_BARS: usize = 60;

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
