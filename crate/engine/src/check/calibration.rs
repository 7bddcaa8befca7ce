//! Probabilities that come true far more or less often than they say.

use kernelwood_schema::{Change, Check, Concern, Reliability, param};

use super::audit::Audit;
use super::evidence::percent;

const FEWEST_ROWS: usize = 50;
/// Of the root mean square gap that luck does not explain.
const WIDEST_GAP: f64 = 0.08;
/// Chance passes it once in 1,000 times, for χ² with ten degrees of freedom.
const BORDER: f64 = 29.6;

/// Of the best model. `None` for regression.
pub fn check(audit: &Audit) -> Option<Check> {
    let (concern, best) = (Concern::Miscalibration, &audit.models[0]);
    audit.target.class_names().first()?;
    let (bins, name) = (&best.reliability, audit.title(best));
    let rows: usize = bins.iter().map(|bin| bin.rows).sum();
    if rows < FEWEST_ROWS {
        return Some(Check::skipped(concern, format!("It needs {FEWEST_ROWS} test rows.")));
    }
    if best.params.get(param::CLASS_WEIGHT.name) == "balanced"
        && audit.recipe.costs.is_none()
        && !audit.recipe.calibrate
    {
        return Some(Check::skipped(
            concern,
            format!("Balanced class weights shift the probabilities of {name} on purpose."),
        ));
    }
    let gap = |bin: &Reliability| (bin.observed - bin.predicted).abs();
    // A share that is said to be 0 may still be met once by luck.
    let variance =
        |bin: &Reliability| (bin.predicted * (1.0 - bin.predicted)).max(1.0 / bin.rows as f64) / bin.rows as f64;
    let chi_square: f64 = bins.iter().map(|bin| gap(bin) * gap(bin) / variance(bin)).sum();
    let beyond_luck =
        bins.iter().map(|bin| bin.rows as f64 * (gap(bin) * gap(bin) - variance(bin))).sum::<f64>() / rows as f64;
    let worst = bins.iter().max_by(|a, b| gap(a).total_cmp(&gap(b)))?;
    let (said, seen) = (percent(worst.predicted), percent(worst.observed));
    let evidence = format!("At worst, what {name} gives {said} comes true in {seen} of the test rows.");
    Some(match (chi_square > BORDER && beyond_luck > WIDEST_GAP * WIDEST_GAP, audit.recipe.calibrate) {
        (false, _) => Check::passed(concern, evidence),
        (true, false) => Check::fired(concern, evidence, "Calibrate the probabilities".to_owned(), Change::Calibrate),
        (true, true) => {
            let evidence =
                evidence + " They were calibrated on the training rows, so the test rows may be unlike those.";
            Check::fired(concern, evidence, "Look at the rows".to_owned(), Change::Explore)
        }
    })
}
