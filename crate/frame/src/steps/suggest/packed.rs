//! Columns that hold several values in each cell.

use kernelwood_schema::text::quoted;
use kernelwood_schema::{Step, Suggestion, packed_parts};
use kernelwood_table::Distinct;

use crate::frame::{Frame, free_name};

const MARKS: [&str; 7] = [",", ";", "|", "/", ":", "x", " "];
const MOST_PARTS: usize = 32;
/// So many of a column's different cells, evenly spread, stand for them all.
const MOST_EXAMINED: usize = 2000;

/// Nearly every cell must have the same number of parts, and some part must be a number.
pub fn find(name: &str, distinct: &Distinct, frame: &Frame) -> Option<Suggestion> {
    let spread = (0..distinct.values.len()).step_by(distinct.values.len().div_ceil(MOST_EXAMINED).max(1));
    let cells: Vec<(&str, usize)> =
        spread.filter_map(|index| Some((distinct.values.text(index)?, distinct.rows_with(index)))).collect();
    let (commonest, _) = *cells.iter().max_by_key(|(_, rows)| *rows)?;
    let rows_where = |holds: &dyn Fn(&str) -> bool| cells.iter().filter(|it| holds(it.0)).map(|it| it.1).sum::<usize>();
    let spelling = frame.field(name).ok()?.spelling.of_parts();
    MARKS.into_iter().find_map(|by| {
        let width = packed_parts(commonest, by).count();
        let is_regular =
            || 20 * rows_where(&|cell| packed_parts(cell, by).count() == width) >= 19 * rows_where(&|_| true);
        if cells.len() < 2 || !(2..=MOST_PARTS).contains(&width) || !is_regular() {
            return None;
        }
        let part =
            |index| spelling.typed(&cells.iter().map(|it| packed_parts(it.0, by).nth(index)).collect::<Vec<_>>());
        let varying: Vec<_> = (0..width).map(|index| (index, part(index))).filter(|it| it.1.distinct() > 1).collect();
        varying.iter().find(|(_, part)| part.kind().is_numeric())?;
        let named =
            |(index, _): &(usize, _)| (free_name(&format!("{name}_{}", index + 1), |name| frame.has(name)), *index);
        // The commonest cell is often the one that stands for missing.
        let fitting: Vec<_> = cells.iter().filter(|it| packed_parts(it.0, by).count() == width).collect();
        Some(Suggestion {
            finding: format!("{} holds {width} values in each cell.", quoted(name)),
            evidence: format!(
                "One is {}. Models can use the parts only as columns of their own.",
                quoted(fitting[fitting.len() / 2].0)
            ),
            action: "Split it".to_owned(),
            step: Step::Unpack {
                column: name.to_owned(),
                by: by.to_owned(),
                into: varying.iter().map(named).collect(),
            },
        })
    })
}
