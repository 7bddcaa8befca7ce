//! Classes so rare that a score can ignore them.

use kernelwood_learn::dataset::Target;
use kernelwood_schema::text::{cell_text, count, counted, quoted, sql_name};
use kernelwood_schema::{Cell, Change, Check, Concern, Metric, Step};
use kernelwood_table::Result;

use super::audit::Audit;
use super::evidence::percent;

/// The commonest class may have up to this many times the rows of the rarest.
const WIDEST_RATIO: usize = 5;
/// Too few to learn a class from, or to score it by.
const FEW_ROWS: usize = 10;

/// `None` for regression.
pub fn check(audit: &Audit) -> Result<Option<Check>> {
    let Target::Classes { names: classes, .. } = audit.target else { return Ok(None) };
    let concern = Concern::UnbalancedClasses;
    let rows = audit.dataset(&[], &audit.parts.train).rows_by_class()?;
    let Some(rarest) = (0..rows.len()).min_by_key(|class| rows[*class]) else { return Ok(None) };
    let (fewest, most) = (rows[rarest], rows.iter().copied().fold(0, usize::max));
    let share = |rows: usize| percent(rows as f64 / audit.parts.train.len() as f64);
    let mut evidence = format!(
        "The rarest class, {}, has {} ({}), and the commonest has {}.",
        quoted(&cell_text(&classes[rarest])),
        counted(fewest, "training row"),
        share(fewest),
        share(most)
    );
    let best = audit.models[0].report;
    if let Some(row) = best.test.as_ref().and_then(|test| test.of_classes()).map(|test| &test.confusion[rarest]) {
        let all = counted(row.iter().sum(), "test row");
        evidence += &format!(" Of the rarest's {all}, {} finds {}.", quoted(&best.name), count(row[rarest]));
    }
    let is_rare = |rows: usize| rows < FEW_ROWS && 2 * rows < most;
    let rare: Vec<String> = classes.iter().zip(&rows).filter(|it| is_rare(*it.1)).map(|it| literal(it.0)).collect();
    Ok(Some(if audit.report.metric == Metric::Accuracy && (most > WIDEST_RATIO * fewest || !rare.is_empty()) {
        evidence += " Accuracy hardly notices if a model misses them all.";
        Check::fired(concern, evidence, "Use balanced class weights".to_owned(), Change::Balance)
    } else if rare.is_empty() {
        Check::passed(concern, evidence)
    } else if classes.len() - rare.len() < 2 {
        Check::fired(concern, evidence, "Look at the rows".to_owned(), Change::Explore)
    } else {
        let sql = format!("{} NOT IN ({})", sql_name(&audit.recipe.target), rare.join(", "));
        let label = format!("Leave out the classes with under {FEW_ROWS} training rows");
        Check::fired(concern, evidence, label, Change::AddStep(Step::filter(sql)))
    }))
}

fn literal(cell: &Cell) -> String {
    cell.as_str().map_or_else(|| cell_text(cell), |text| format!("'{}'", text.replace('\'', "''")))
}
